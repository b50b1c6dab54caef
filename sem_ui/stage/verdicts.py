"""How far the visitor's own market can be trusted, as web/own/ shows it. Every verdict is the engine's `trust`."""

from math import isfinite
from typing import Any

import numpy as np

import sem_engine as sem
from sem_engine.estimators import METHODS
from sem_engine.fitting import advised_set, trust
from sem_engine.formatting import unquoted
from sem_engine.model import Curve
from sem_engine.teaching.curves import Lever, buyers_share, effects_of

Data = dict[str, Any]


def trust_in(fit: sem.Fit | None, label: str | None = None) -> Data:
    """In one curve, or in what depends on both. No fit stands for the true coefficients."""
    if fit is None:
        return {"verdict": "report", "kind": "", "caveat": ""}
    found = trust(fit, label)
    kind, caveat = (found.caveat.kind, unquoted(found.caveat.body)) if found.caveat else ("", "")
    return {"verdict": found.verdict, "kind": kind, "caveat": caveat}


def share_range(fit: sem.Fit, pair: tuple[Curve, Curve]) -> list[float] | None:
    """For the buyers' share of a small tax. None where the data cannot tell."""
    _, low, high = buyers_share(fit, pair)
    return None if low is None or high is None else [low, high]


def shift_ranges(fit: sem.Fit, pair: tuple[Curve, Curve], levers: list[Lever]) -> list[Data] | None:
    """For each lever, the `Effects` of its terms on each axis. None where the data cannot tell."""
    terms = list(dict.fromkeys(term for lever in levers for term in lever.changes))
    effects = effects_of(fit, pair, terms) if terms else None
    if effects is None or not all(np.isfinite(each.spread).all() for each in effects):
        return None
    places = ([terms.index(term) for term in lever.changes] for lever in levers)
    return [
        {
            "terms": [terms[i] for i in own],
            **{
                axis: {"centre": centre[own].tolist(), "spread": spread[np.ix_(own, own)].tolist()}
                for axis, (centre, spread) in zip("xy", effects, strict=True)
            },
        }
        for own in places
    ]


def evidence(fits: sem.Comparison, curve: Curve) -> Data:
    """The instruments' strength, and the Anderson–Rubin set with None for an open end, where they apply."""
    try:
        fit, key = fits["2sls"], (curve.label, curve.slope.text)
        judged = trust(fit, curve.label)
        inside = advised_set(fit, *key)
    except sem.SemError:
        return {}
    allowed = inside.usual or inside
    found = {
        "trust": trust_in(fit, curve.label),
        "weak": judged.verdict == "weak",
        "allowed": [[finite(end) for end in interval] for interval in allowed.intervals],
        "allowedInWords": allowed.words,
        "allowedBy": "2SLS's t-test" if inside.usual else "the Anderson–Rubin test",
    }
    if strength := judged.strengths.get(curve.label):
        found |= {"f": finite(strength.statistic), "fName": strength.name, "strength": strength.comparison}
    return found


def agreement(fits: sem.Comparison) -> str:
    """Why the estimators agree, if they have no choice."""
    instrumented = [fit for key, fit in fits.items() if METHODS[key].instrumented]
    note = trust(instrumented[0]).agreement if len(instrumented) > 1 else None
    return note.body if note else ""


def finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None
