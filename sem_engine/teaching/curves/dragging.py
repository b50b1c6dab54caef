"""The columns that shift a market, and what becomes of its terms when one of them is moved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sem_engine.arrays import Array
from sem_engine.model import Column, Curve, Expr, Lag, Term, columns_in, evaluate, shifted
from sem_engine.teaching.curves.outcomes import scale_of
from sem_engine.teaching.curves.placing import shifters
from sem_engine.teaching.curves.rows import Rows

MOST_LEVERS = 30
_STOPS = 60  # at least, along a lever


@dataclass(frozen=True, eq=False)
class Lever:
    """Every term with the column moves, so age and age^2 move together. Other columns stay at their means."""

    column: Term
    values: Array  # round numbers across the range of the data, and the mean
    rest: int  # where the mean is among them
    changes: dict[str, Array]  # of each term from its value at rest, by spelling


def round_step(span: float, stops: int) -> float:
    """The largest of 1, 2 and 5 times a power of ten that cuts `span` into at least so many steps."""
    power = 10 ** np.floor(np.log10(span / stops))
    return float(power * max(factor for factor in (1, 2, 5) if factor == 1 or factor * power <= span / stops))


def levers(rows: Rows, curves: Sequence[Curve]) -> list[Lever]:
    """Those that move one curve alone come first, and dummies last."""
    own = [shifters(rows.model, curve) for curve in curves]
    terms = {term.text: _opened(term) for side in own for term in side}
    changes: dict[Expr, Term] = {
        Column(term.text): term for side in own for term in side if scale_of(term).changes
    }
    # A column inside the price or the quantity, such as a deflator, would move the axes as well.
    fixed = {
        c for curve in curves for term in (curve.left, curve.slope) for c in columns_in(shifted(term.expr))
    }
    means: dict[Expr, float] = {}
    spans: dict[Column, tuple[float, float]] = {}
    ranks: dict[Column, tuple[bool, bool]] = {}
    for column in dict.fromkeys(column for expr in terms.values() for column in columns_in(expr)):
        values = rows.observed(changes[column].expr if column in changes else column)
        low, high, means[column] = float(values.min()), float(values.max()), rows.mean(values)
        if column not in fixed and low < high:
            in_both = all(any(column in columns_in(terms[term.text]) for term in side) for side in own)
            spans[column], ranks[column] = (low, high), (bool(np.isin(values, (low, high)).all()), in_both)
    found = (_lever(column, spans[column], means, terms) for column in sorted(ranks, key=ranks.__getitem__))
    named = (replace(each, column=changes.get(each.column.expr, each.column)) for each in found if each)
    return list(named)[:MOST_LEVERS]


def _opened(term: Term) -> Expr:
    """A change stands as a column of its own, since its level and its lag cannot be moved apart."""
    return Column(term.text) if scale_of(term).changes else shifted(term.expr)


def _lever(
    column: Column, span: tuple[float, float], means: dict[Expr, float], terms: dict[str, Expr]
) -> Lever | None:
    step = round_step(span[1] - span[0], _STOPS)
    stops = step * np.arange(np.ceil(span[0] / step), np.floor(span[1] / step) + 1)
    values = np.union1d(stops, [means[column]])
    given = {**means, column: values}
    moved = {
        text: evaluate(expr, given.__getitem__) for text, expr in terms.items() if column in columns_in(expr)
    }
    usable = np.logical_and.reduce([np.isfinite(path) for path in moved.values()])
    at_rest = values == means[column]
    if not usable[at_rest].all():
        return None
    changes = {text: (path - path[at_rest])[usable] for text, path in moved.items()}
    name = Lag(replace(column, lag=0), column.lag) if column.lag else column
    return Lever(Term.of(name), values[usable], int(at_rest[usable].argmax()), changes)
