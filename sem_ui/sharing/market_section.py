"""The report's market: both curves crossing, and the shift and the tax that the student tried. Text is plain."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import exp, expm1
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.fitting import trust
from sem_engine.formatting import number, unquoted
from sem_engine.model import Term, crossing_market
from sem_engine.teaching.curves import (
    Crossing,
    Estimate,
    Lever,
    Rows,
    demand_first,
    is_log,
    levers,
    responses,
    scale_of,
)
from sem_ui.charts.crossing import Mark, crossing_figure
from sem_ui.session.tried import Tried
from sem_ui.session.work import Work

_ROUNDING = 1e-9  # of the data's range; a curve that is fixed upright leaves no more than this


class Scene(NamedTuple):
    title: str
    sentence: str
    caveats: list[str]
    figure: go.Figure | None = None
    caption: str = ""


def market_scenes(work: Work, fits: sem.Comparison, tried: Tried) -> list[Scene]:
    """By the advised method. There are none unless the model is a market of two curves, with rows to draw."""
    with suppress(sem.SemError):
        market, rows = crossing_market(fits.model), Rows(fits)
        method = trust(next(iter(fits.values()), None) or fits["2sls"]).method
        fit = (fits if method in fits else work.compare(method))[method]
        trusted = trust(fit)
        if trusted.verdict == "unidentified" and trusted.caveat:
            return [
                Scene("", "The curves cannot both be drawn, so no shift or tax is shown.", [trusted.caveat])
            ]
        pair, _ = demand_first(market, {key: float(fit.params[key]) for key in fit.params.index})
        crossing = Crossing(rows, market, pair, fit)
        if np.isfinite(crossing.equilibrium).all():
            return list(_scenes(work, crossing, fits.get("ols"), tried))
    return []


def _scenes(work: Work, crossing: Crossing, ols: sem.Fit | None, tried: Tried) -> Iterator[Scene]:
    trusted = trust(crossing.fit)
    caveats: list[str] = [trusted.caveat] if trusted.caveat else []
    yield _curves(work, crossing, ols, caveats)
    if not (crossing.sensible or (trusted.caveat and trusted.caveat.kind == "sign")):
        caveats = [*caveats, "A curve slopes the wrong way, so this result makes no economic sense."]
    if scale_of(crossing.market.price).changes:
        caveats = [
            *caveats,
            "The curves are in changes, so this moves one period's change, and the level for good.",
        ]
    elif crossing.fit.model.longest_lag:
        caveats = [*caveats, "Lags are held still, so this is the first period alone."]
    for lever in levers(crossing.rows, crossing.pair):
        named = tried.shifter in (lever.column.text, lever.column.title, unquoted(lever.column.title))
        if named and tried.value is not None and tried.value != lever.values[lever.rest]:
            value = float(np.clip(tried.value, lever.values[0], lever.values[-1]))
            yield _shift(work, crossing, lever, value, caveats)
    if tried.tax:
        yield _tax(work, crossing, tried.tax, caveats)


def _curves(work: Work, crossing: Crossing, ols: sem.Fit | None, caveats: list[str]) -> Scene:
    sets = trust(crossing.fit).sets
    fans = {
        side: sets[key].intervals
        for side, curve in enumerate(crossing.pair)
        if (key := (curve.label, curve.slope.text)) in sets
    }
    (quantity, price), (x, y) = _axes(crossing), crossing.equilibrium
    sentence = (
        f"{_by(crossing)}, the curves of the average period cross at {_level(price, y)} for "
        f"{_name(work, price)} and {_level(quantity, x)} for {_name(work, quantity)}."
    )
    caption = "The data, and both curves with their shifters at their means."
    caption += " The shaded fan holds every slope in the 95% Anderson–Rubin set." * bool(fans)
    rival = None
    if ols and ols is not crossing.fit and len(ols.equations) == 2:
        rival = replace(crossing, fit=ols)
        caption += " The dotted lines are by OLS, which is biased here."
    return Scene("", sentence, caveats, crossing_figure(crossing, work.describe, (), fans, rival), caption)


def _shift(work: Work, crossing: Crossing, lever: Lever, value: float, caveats: list[str]) -> Scene:
    changes = {term: float(np.interp(value, lever.values, path)) for term, path in lever.changes.items()}
    pushes, moves = crossing.pushes(changes), responses(crossing.fit, crossing.pair, changes)
    moved = [side for side, push in enumerate(pushes) if push]
    shifts = [
        f"{crossing.pair[side].label} {_direction(crossing.pair[side].inverse, pushes[side])}"
        for side in moved
    ]
    effects = [_change(work, crossing, i, moves[i]) for i in (1, 0)]
    name = work.describe(lever.column)
    ranged = moves[0].low is not None
    doubt = "" if ranged else _doubt(crossing, "how far the market moves")
    sentence = (
        f"{doubt}{_by(crossing)}, moving {name} from its mean of "
        f"{number(lever.values[lever.rest], 3)} to {number(value, 3)} shifts {listed(shifts) or 'neither curve'}: "
        f"{listed(effects)}."
    )
    if ranged and trust(crossing.fit).doubted:
        sentence += " The intervals are the reduced form's, which needs no strong instrument."
    after = Mark("After", crossing.equilibrium + [move.value for move in moves], moved)
    figure = crossing_figure(crossing, work.describe, [after])
    return Scene(f"A change in {name}", sentence, caveats, figure, "The market before and after the shift.")


def _tax(work: Work, crossing: Crossing, tax: float, caveats: list[str]) -> Scene:
    scale, (paid, kept) = scale_of(crossing.market.price), crossing.taxed(tax)
    ad_valorem = scale.percent and scale.changes
    title = (
        f"A tax of {_amount(crossing.market.price, tax)}"
        if ad_valorem
        else f"A tax of {number(tax, 3)} on each unit"
    )
    if not np.isfinite([paid, kept]).all():
        return Scene(title, f"{_by(crossing)}, no price clears the market under so large a tax.", caveats)
    (share, low, high), price = crossing.share(tax), crossing.market.price
    borne, opening = f"buyers bear {_percent(share)} of the tax", ""
    if low is None or high is None:
        opening = _doubt(crossing, "who bears the tax") or "These data cannot tell who bears the tax. "
    elif not trust(crossing.fit).doubted:
        borne += f" (95% interval {_percent(low)} to {_percent(high)})"
    else:
        opening = f"If demand slopes down and supply up, buyers bear {_percent(low)} to {_percent(high)} of the tax. "
    before = crossing.equilibrium[1]
    paying, keeping, had = (_level(price, each) for each in (paid[1], kept[1], before))
    prices = f"{paying} and sellers keep {keeping}, where both had {had}"
    if scale.changes:
        prices = f"{_amount(price, paid[1] - before)} more and sellers keep {_amount(price, before - kept[1])} less"
    sentence = (
        f"{opening}{_by(crossing)}, {borne}. They pay {prices}, and "
        f"{_change(work, crossing, 0, Estimate(paid[0] - crossing.equilibrium[0]))}."
    )
    figure = crossing_figure(crossing, work.describe, [Mark("Buyers pay", paid), Mark("Sellers keep", kept)])
    return Scene(title, sentence, caveats, figure, "The tax is a wedge between the two curves.")


def _by(crossing: Crossing) -> str:
    return trust(crossing.fit).by(crossing.fit.method)


def _doubt(crossing: Crossing, what: str) -> str:
    return f"These estimates cannot tell {what}. " if trust(crossing.fit).doubted else ""


def _axes(crossing: Crossing) -> tuple[Term, Term]:
    return crossing.market.quantity, crossing.market.price


def _name(work: Work, term: Term) -> str:
    """An axis in logs is spoken of as the variable inside the log."""
    return work.describe(scale_of(term).variable if is_log(term) else term)


def _level(term: Term, position: float) -> str:
    return number(exp(min(position, 700)) if is_log(term) else position)


def _amount(term: Term, step: float) -> str:
    return f"{number(100 * expm1(min(step, 700)), 3)}%" if scale_of(term).percent else number(step, 3)


def _change(work: Work, crossing: Crossing, axis: int, move: Estimate) -> str:
    term = _axes(crossing)[axis]
    name, amount = work.describe(scale_of(term).variable), partial(_amount, term)
    value, low, high = move
    if abs(value) <= _ROUNDING * np.ptp(crossing.rows.observed(term.expr)):
        return f"{name} would not change"
    interval = "" if low is None or high is None else f" (95% interval {amount(low)} to {amount(high)})"
    return f"{name} would change by {'+' * bool(value > 0)}{amount(value)}{interval}"


def _direction(inverse: bool, push: float) -> str:
    return (("to the left", "to the right"), ("down", "up"))[inverse][bool(push > 0)]


def _percent(share: float) -> str:
    return f"{round(100 * share)}%".replace("-", "−")
