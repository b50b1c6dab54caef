"""The visitor's own market, as the numbers and names that web/own/ draws. Every estimate is the engine's."""

from collections.abc import Callable, Iterable
from math import exp
from typing import Any

import numpy as np

import sem_engine as sem
from sem_engine.arrays import Array
from sem_engine.estimators import METHODS
from sem_engine.fitting import trust
from sem_engine.formatting import unquoted
from sem_engine.model import CONSTANT, Curve, Market, crossing_market
from sem_engine.teaching import curves
from sem_engine.teaching.curves import Coefficients, Rows
from sem_ui.session.systems import is_invented
from sem_ui.session.work import Work
from sem_ui.stage import knobs, verdicts, words
from sem_ui.stage.look import LOOK

Data = dict[str, Any]
ROLES = ("demand", "supply")
TRUTH = "truth"
_MOST_TOLD = 8


def own_stage(work: Work, fitted: Callable[[], sem.Comparison] | None = None) -> Data:
    """`fitted` may have the work's estimates already. Raises a SemError that says why, if it cannot be shown.

    Each method and each of its lines has a "trust". The one at the top is that of the method that opens.
    """
    crossing_market(work.model)
    if work.table.frame.empty:
        raise sem.DataError(
            " ".join(work.table.notes) or "The data have no rows. Open the file again on Build."
        )
    lacking = [method for method in ("ols", "2sls") if method not in work.settings.methods]
    fits = fitted() if fitted and not lacking else work.compare(*lacking, *work.settings.methods)
    rows, market = Rows(fits), crossing_market(fits.model)
    known = _coefficients(work, fits)
    opening = _opening_method(work, fits, known)
    pair, named = curves.demand_first(market, known.get(opening, {}))
    points = np.column_stack([rows.observed(term.expr) for term in (market.quantity, market.price)])
    levers = curves.levers(rows, pair)
    methods = [_method(key, coefficients, fits, rows, pair, levers) for key, coefficients in known.items()]
    spec = {
        **LOOK,
        **words.wording(work, fits, rows, market, pair, named),
        "points": _points(points[rows.drawn]),
        "mean": _point(np.average(points, axis=0, weights=rows.weights)),
        "columns": _columns(rows, pair),
        "curves": [_curve(fits, rows, role, curve) for role, curve in zip(ROLES, pair, strict=True)],
        "methods": methods,
        "agreement": verdicts.agreement(fits),
        "levers": [_lever(work, lever) for lever in levers],
        "tax": _tax(market, points[:, 1]),
        "knobs": [
            knob._asdict() | {"column": _short(knob.column[rows.drawn])}
            for knob in (knobs.knobs(work, rows, pair) if is_invented(work) else ())
        ],
    }
    # The browser builds its controls afresh when this changes.
    spec["cast"] = repr((str(work.model), work.name, list(known), pair[0].label, len(levers)))
    settings = {
        "view": "market",
        "method": opening,
        "n": len(rows.drawn),
        "period": 0,
        "curves": "shown",
        "lever": 0,
        "stop": None,
        "tax": spec["tax"]["start"],
        "trace": next((curve["name"] for curve in spec["curves"] if curve["status"] != "under"), "demand"),
        "turn": 25,
        "step": 1,
        "turned": None,
    }
    shown = next(method for method in methods if method["key"] == opening)
    return {"kind": "own", "spec": spec, "settings": settings, "trust": shown["trust"]}


def _coefficients(work: Work, fits: sem.Comparison) -> dict[str, Coefficients]:
    """By method. Whatever OLS makes of an unidentified curve is no estimate of it, and is left out."""
    identification = sem.identify(fits.model)
    found: dict[str, Coefficients] = {}
    if work.truth and all(key in work.truth for key in fits.model.coefficients):
        found[TRUTH] = work.truth
    for method, fit in fits.items():
        kept = {key: float(fit.params[key]) for key in fit.params.index if identification[key[0]].identified}
        if kept or method in ("ols", "2sls"):
            found[method] = kept
    if not found:
        raise sem.EstimationError(" ".join(dict.fromkeys(fits.failures.values())))
    return found


def _opening_method(work: Work, fits: sem.Comparison, known: dict[str, Coefficients]) -> str:
    if is_invented(work) and TRUTH in known:
        return TRUTH
    advised = next((trust(fit).method for _, fit in fits.items()), None)
    return max(
        known, key=lambda key: (key == advised, key != TRUTH and METHODS[key].instrumented, len(known[key]))
    )


def _method(
    key: str,
    known: Coefficients,
    fits: sem.Comparison,
    rows: Rows,
    pair: tuple[Curve, Curve],
    levers: list[curves.Lever],
) -> Data:
    fit = None if key == TRUTH else fits[key]

    def line(curve: Curve) -> Data | None:
        slope = curve.label, curve.slope.text
        if slope not in known:
            return None
        found = curves.placed(rows, curve, known)
        return {
            "coefficient": known[slope],
            "constant": known.get((curve.label, CONSTANT.text)),
            "se": None if fit is None else verdicts.finite(fit.std_errors[slope]),
            "trust": verdicts.trust_in(fit, curve.label),
            "effects": {
                term.text: known[curve.label, term.text] for term in curves.shifters(rows.model, curve)
            },
            "offset": found.offset,
            "shifts": _short(found.shifts),
            "residuals": _short(found.residuals),
            "movers": found.movers.tolist(),
            "high": found.high.astype(int).tolist(),
        }

    lines = list(map(line, pair))
    return {
        "key": key,
        "title": "Truth" if key == TRUTH else METHODS[key].title,
        "by": "In truth" if key == TRUTH else f"By {METHODS[key].title}",
        "instrumented": key != TRUTH and METHODS[key].instrumented,
        "lines": lines,
        "trust": verdicts.trust_in(fit),
        "share": verdicts.share_range(fit, pair) if fit is not None and all(lines) else None,
        "ranges": verdicts.shift_ranges(fit, pair, levers) if fit is not None and all(lines) else None,
    }


def _curve(fits: sem.Comparison, rows: Rows, role: str, curve: Curve) -> Data:
    verdict, found = sem.identify(fits.model)[curve.label], curves.partial(rows, curve)
    evidence = verdicts.evidence(fits, curve)
    grouped = evidence and len(found.means) > 1
    return {
        "name": role,
        "label": unquoted(curve.label),
        "left": words.name_of(curve.left),
        "right": words.name_of(curve.slope),
        "inverse": curve.inverse,
        "status": verdict.status,
        **evidence,
        "shifters": [
            {
                "term": term.text,
                "name": words.name_of(term),
                "dummy": _is_dummy(rows.observed(term.expr)),
            }
            for term in curves.shifters(rows.model, curve)
        ],
        "instruments": [words.name_of(term) for term in found.instruments],
        "points": _points(found.points),
        "levels": found.levels.tolist(),
        "means": {level: _point(mean) for level, mean in found.means.items()} if grouped else None,
    }


def _columns(rows: Rows, pair: Iterable[Curve]) -> list[Data]:
    """The shifters that a point tells of on hover, with dummies last."""
    terms = dict.fromkeys(term for curve in pair for term in curves.shifters(rows.model, curve))
    values = {term: rows.observed(term.expr)[rows.drawn] for term in terms}
    shown = sorted(terms, key=lambda term: _is_dummy(values[term]))[:_MOST_TOLD]
    return [{"name": words.name_of(term), "values": _short(values[term])} for term in shown]


def _is_dummy(values: Array) -> bool:
    return bool(np.isin(values, (0, 1)).all())


def _lever(work: Work, lever: curves.Lever) -> Data:
    return {
        "name": words.name_of(lever.column),
        "column": lever.column.text,
        "described": unquoted(work.describe(lever.column)),
        "values": _short(lever.values),
        "rest": lever.rest,
        "changes": {term: _short(change) for term, change in lever.changes.items()},
    }


def _tax(market: Market, prices: Array) -> Data:
    """A slider up to two standard deviations of the price, in its own units, and short of the price itself.

    It starts small, since in logs a large tax falls more on buyers than the elasticities say.
    """
    centre, spread = float(prices.mean()), float(prices.std()) or 1.0
    most = exp(centre) * min(2 * spread, 0.8) if curves.is_log(market.price) else 2 * spread
    step = curves.round_step(most, 40)
    stops = round(most / step)
    return {"step": step, "most": stops * step, "start": 5 * max(round(stops / 40), 1) * step}


def _short(values: Array) -> list[float]:
    return [float(f"{value:.10g}") for value in values]


def _point(point: Array) -> dict[str, float]:
    return dict(zip("xy", _short(point), strict=True))


def _points(points: Array) -> list[dict[str, float]]:
    """`t` is each one's place among the rows drawn."""
    return [_point(point) | {"t": t} for t, point in enumerate(points)]
