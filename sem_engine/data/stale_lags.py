"""Notice a predetermined column that is really the lag of an endogenous variable, as Klein's K1 is of K."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from sem_engine.arrays import Array, Indices
from sem_engine.data.columns import Columns
from sem_engine.data.identities import rounding
from sem_engine.errors import SemError
from sem_engine.model import Definition, Lag, Model, Term, columns_in, current_columns, edited
from sem_engine.notes import Offer

_LAGS = (1, 2, 3, 4)
_ROWS = 500  # enough to tell
_FEWEST = 6
_AGREEING = 0.9  # a misprint or a revision does not break the link


def lag_links(model: Model, columns: Columns, positions: Indices) -> Iterator[Offer]:
    structure, rows = model.structure, positions[:_ROWS]
    inside = [*structure.endogenous]
    inside += [Term.column(*names) for t in inside if len(names := current_columns(t.expr)) == 1]
    names = {column.name for term in inside for column in columns_in(term.expr)}
    outside = {c.name: None for t in structure.exogenous for c in columns_in(t.expr) if c.name not in names}
    with suppress(SemError):
        series = {
            term: columns.evaluate(term.expr) for term in dict.fromkeys(inside) if _numeric(term, columns)
        }
        earlier = {lag: columns.earlier(lag)[rows] for lag in _LAGS}
        pasts = {
            Term.of(Lag(term.written or term.expr, lag)): np.where(before < 0, np.nan, values[before])
            for lag, before in earlier.items()
            for term, values in series.items()
        }
        table = np.array(list(pasts.values())).reshape(len(pasts), len(rows))
        for name in outside:
            if (found := _match(columns.cells(name).values[rows], table)) is not None:
                link = Definition(name, past := list(pasts)[found])
                yield Offer(
                    f"in the data {name} equals {past}, but the model takes it as given from outside. The estimates "
                    f"stand, but multipliers and simulations miss that feedback until you link the two ({link}).",
                    f"Link {name} to {past}",
                    str(edited(model, definitions=(*model.definitions, link))),
                    "unlinked_lag",
                    (name,),
                )


def _numeric(term: Term, columns: Columns) -> bool:
    return not any(columns.cells(column.name).levels for column in columns_in(term.expr))


def _match(values: Array, pasts: Array) -> int | None:
    """The first of `pasts` that these values repeat, up to rounding that is small beside their changes."""
    steps = np.abs(np.diff(values[np.isfinite(values)]))
    if len(steps) < _FEWEST or np.median(steps) == 0:
        return None
    with np.errstate(invalid="ignore"):
        gaps = np.abs(pasts - values)
    known = np.isfinite(gaps).sum(axis=1)
    near = ((gaps <= 0.2 * np.median(steps)).sum(axis=1) >= _AGREEING * known) & (known >= _FEWEST)
    for index in np.flatnonzero(near):
        both = np.isfinite(gaps[index])
        allowed = rounding(values[both]) + rounding(pasts[index, both]) + 1e-6 * np.abs(values[both])
        if (gaps[index, both] <= 2 * allowed).mean() >= _AGREEING:
            return int(index)
    return None
