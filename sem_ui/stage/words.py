"""The names, units and small print of the visitor's own market. All of it is plain text."""

from collections.abc import Sequence
from typing import Any

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.estimators import METHODS
from sem_engine.fitting import WEAK, side_by_side
from sem_engine.formatting import is_warning, unquoted
from sem_engine.model import Column, Curve, Market, Term
from sem_engine.teaching.curves import Rows, is_log, scale_of
from sem_ui.session.labels import name_and_unit
from sem_ui.session.work import Work

_LONGEST_NAME = 14  # in a sentence, a longer one gives way to the plain word


def name_of(term: Term) -> str:
    return unquoted(term.title)


def wording(
    work: Work, fits: sem.Comparison, rows: Rows, market: Market, pair: Sequence[Curve], named: bool
) -> dict[str, Any]:
    uploaded = (
        f"The HTML file contains uploaded data: {len(rows.drawn):,} rows of the market in {work.name}. "
        "Anyone who has the file can read them."
    )
    return {
        "title": work.name,
        "axes": {"x": _axis(work, market.quantity, "quantity"), "y": _axis(work, market.price, "price")},
        "units": unquoted(_units(market, pair)),
        "names": _period_names(work, rows),
        "total": rows.count,
        "effects": [f"{name} effects" for name in work.model.effects],
        "notes": list(map(unquoted, _notes(work, fits, rows, pair, named))),
        "uploaded": uploaded if work.has_own_data else "",
    }


def _axis(work: Work, term: Term, role: str) -> dict[str, Any]:
    """An axis in logs is named and numbered as the variable inside the log. One in changes is only named so."""
    inner, percent, changes = scale_of(term)
    plain = isinstance(inner.expr, Column) and inner.expr == Column(inner.expr.name)
    label = work.labels.get(inner.title, "") if plain else ""
    return {
        "title": name_of(term) if changes else label or name_of(inner),
        "name": name_of(inner) if len(name_of(inner)) <= _LONGEST_NAME else role,
        "term": _called(term, role),
        "percent": percent,
        "changes": changes,
        "unit": name_and_unit(label)[1],
        "log": is_log(term),
    }


def _called(term: Term, role: str) -> str:
    """In a sentence about a slope, which is the same in changes as in levels."""
    inner, percent, changes = scale_of(term)
    name = f"log({name_of(inner)})" if changes and percent else name_of(inner if changes else term)
    return name if len(name) <= _LONGEST_NAME else f"log {role}" if percent else role


def _units(market: Market, pair: Sequence[Curve]) -> str:
    elastic = scale_of(market.price).percent and scale_of(market.quantity).percent

    def slope(curve: Curve) -> str:
        axes = [(market.quantity, "quantity"), (market.price, "price")]
        left, right = reversed(axes) if curve.inverse else axes
        if elastic:
            return f"% change in {left[1]} per 1% of {right[1]}"
        return f"change in {_called(*left)} per unit of {_called(*right)}"

    if pair[0].inverse != pair[1].inverse:
        return "Slopes: " + "; ".join(f"{curve.label}, {slope(curve)}" for curve in pair) + "."
    return f"Slopes: {slope(pair[0])}{'' if pair[0].inverse else ', so steep means small'}."


def _period_names(work: Work, rows: Rows) -> list[str]:
    """A bare number is given its column's name: "year 1930", or "day 12" from a first column that counts."""
    first, time = work.table.frame.iloc[:, 0], rows.model.time
    counts = first.dtype.kind in "iuf" and first.is_unique and first.is_monotonic_increasing
    if time is None and counts and (first % 1 == 0).all() and str(first.name) not in rows.model.columns:
        return [f"{first.name} {value:.0f}" for value in rows.observed(Column(str(first.name)))[rows.drawn]]
    return [f"{time} {name}" if time and name.isdecimal() else name for name in rows.names()]


def _notes(work: Work, fits: sem.Comparison, rows: Rows, pair: Sequence[Curve], named: bool) -> list[str]:
    model = rows.model
    found: list[str] = [note for note in side_by_side(fits).notes if is_warning(note) and note.kind != WEAK]
    if len(rows.drawn) == rows.count:
        found.append(f"{rows.count:,} observations.")
    else:
        found.append(
            f"{len(rows.drawn):,} of {rows.count:,} rows are drawn, evenly spaced. The estimates use all."
        )
    if not named:
        found.append(
            f"{pair[0].label} is taken as demand and {pair[1].label} as supply. To say otherwise, call the "
            "equations demand and supply."
        )
    if work.model.sample:
        found.append(f"Only rows with {listed(map(str, work.model.sample))}.")
    if work.model.weights:
        found.append(f"Estimates and means are weighted by {work.model.weights}. The points are drawn alike.")
    if work.model.effects:
        found.append(f"The effects of {listed(work.model.effects)} count as shifters of both curves.")
    if scale_of(pair[0].left).changes:
        found.append(
            "The curves are in changes, so a shift or a tax moves one period's change, and the level for good."
        )
    elif model.longest_lag:
        found.append(
            "Lags are held still, so a shift or a tax shows the first period alone. Multipliers has the rest."
        )
    if all(verdict.identified for verdict in sem.identify(model).values()):
        found += [f"No {METHODS[key].title}: {why}" for key, why in fits.failures.items()]
    return found
