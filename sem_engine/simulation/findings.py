"""What a Monte Carlo study shows, in sentences computed from it."""

import math

import numpy as np

from sem_engine.errors import counted, listed
from sem_engine.estimators import METHODS
from sem_engine.formatting import number
from sem_engine.identification import identify
from sem_engine.simulation.runs import Key, Runs, Score, draws_of, true_value

_POOR_COVERAGE = 0.8
_NOTICEABLE = 0.25  # a median bias, as a share of the interquartile range


def finite_moments(runs: Runs, method: str, label: str) -> float:
    """How many moments an estimator has with normal errors, or NaN if it does not say.

    2SLS and its relatives have as many as the equation has spare instruments, and the maximum-likelihood
    estimators have none. Where restrictions tie equations together there is no such rule, and none is claimed.
    """
    model, verdict = runs.model, identify(runs.model)[label]
    instrumented = any(map(model.structure.is_endogenous, model.equation(label).terms))
    if not instrumented or model.constraints.links or verdict.relies_on != "own":
        return math.inf
    moments, kappa = METHODS[method].moments, runs._options.kappa or 0
    if moments == "kappa":
        moments = "none" if kappa > 1 else "spare" if kappa == 1 else "all"
    return {"all": math.inf, "spare": verdict.surplus, "none": 0, "unknown": math.nan}[moments]


def moment_note(runs: Runs, label: str) -> str:
    """Which estimators have no mean or no variance in this equation, or "" if all have both."""
    methods = [method for method in runs.methods if label not in runs.skipped[method]]
    parts = []
    for moments, lack in ((0, "no mean or variance"), (1, "a mean but no variance")):
        if found := [method for method in methods if finite_moments(runs, method, label) == moments]:
            parts.append(f"{_titles(found)} {'has' if len(found) == 1 else 'have'} {lack}")
    if not parts:
        return ""
    return f"Here {'; '.join(parts)}, so the RMSE never settles. Trust the median and the IQR."


def finding(runs: Runs, key: Key, scores: dict[str, Score]) -> str:
    """Which estimators are off centre, and which of the others is tightest."""
    truth = true_value(runs, key)
    if math.isnan(truth):
        return f"The true model has no equation like {key[0]}, so there is no truth to compare with."
    draws = list(draws_of(runs, key).values())
    if len(draws) > 1 and all(len(d) == len(draws[0]) and np.allclose(d, draws[0], 1e-6, 0) for d in draws):
        median = number(next(iter(scores.values())).median, 3)
        return (
            f"{_titles(list(scores))} agree in all {counted(len(draws[0]), 'sample')}. "
            f"Their median is {median}, and the truth is {number(truth, 3)}."
        )
    # The median's own simulation error is 0.93 IQR / √replications; stay three of those clear of it.
    threshold = max(_NOTICEABLE, 2.8 / math.sqrt(runs.replications))
    off = [
        method for method, score in scores.items() if abs(score.median_bias) > threshold * score.iqr + 1e-12
    ]
    centred = [method for method in scores if method not in off]
    parts = [f"The truth is {number(truth, 3)}."]
    if off:
        places = listed(f"{METHODS[method].title} at {number(scores[method].median, 3)}" for method in off)
        parts.append(f"Off centre: {places}.")
    if centred:
        parts.append(f"{_titles(centred)} {'centres' if len(centred) == 1 else 'centre'} near the truth.")
        tightest, widest = (pick(centred, key=lambda method: scores[method].iqr) for pick in (min, max))
        if fooled := [method for method in centred if scores[method].coverage < _POOR_COVERAGE]:
            worst = min(fooled, key=lambda method: scores[method].coverage)
            misses = 1 - scores[worst].coverage
            parts.append(f"Yet {METHODS[worst].title}'s 95% interval misses it in {misses:.0%} of samples.")
        elif scores[tightest].iqr < 0.9 * scores[widest].iqr:
            gain = 1 - scores[tightest].iqr / scores[widest].iqr
            parts.append(f"{METHODS[tightest].title} is {gain:.0%} tighter than {METHODS[widest].title}.")
    return " ".join(parts)


def _titles(methods: list[str]) -> str:
    return listed((METHODS[method].title for method in methods), most=len(METHODS))
