"""A wide search for other peaks of one sample's likelihood.

With weak instruments, or where only zero covariances identify the model, there can be several, and which
one a climb from 3SLS reaches depends on the choice of left sides. The climbs here run as one batch.
"""

from dataclasses import replace
from functools import reduce

import numpy as np

from sem_engine.arrays import Array
from sem_engine.estimators.fiml_sweep import swept
from sem_engine.estimators.likelihood import Likelihood
from sem_engine.estimators.newton import Ascent, better_of, maximise
from sem_engine.estimators.problem import Problem

STARTS = 32
LARGEST = 48  # free coefficients; the search costs their cube
_ITERATIONS = 120
_RESUMPTIONS = 2
_NEAR = 0.5  # in log-likelihood
_STEP = 0.05  # relative to the length of an equation's weights


def highest_peak(problem: Problem, first: Ascent, limit: int) -> tuple[Ascent, float]:
    """The best of `first` and the climbs from random starts, and the value at the next-best peak (or NaN)."""
    roots = np.repeat(problem.moments.root, STARTS, axis=0)
    copies = Problem(problem.design, replace(problem.moments, root=roots, rows=None))
    likelihood, everyone = Likelihood(copies), np.arange(STARTS)
    with np.errstate(all="ignore"):  # a start may lie at infinity, and then its climb is void
        start = copies.solve(np.tile(np.eye(problem.size), (STARTS, 1, 1)), _starts(problem))[0]
    start = swept(likelihood, start, everyone[::2])
    rounds = [first, *_climbs(copies, likelihood, start, min(limit, _ITERATIONS))]
    best = reduce(better_of, map(_highest, rounds[1:]), first)

    thetas = np.vstack([found.theta(problem) for found in rounds])
    values = np.concatenate([_peak_values(found) for found in rounds])
    with np.errstate(all="ignore"):
        apart = (np.abs(thetas - best.theta(problem)) > 1e-3 * (1 + np.abs(thetas))).any(axis=1)
    rival = values[apart].max(initial=-np.inf)
    return best, float(rival) if np.isfinite(rival) else np.nan


def _peak_values(found: Ascent) -> Array:
    return np.where(found.converged, found.value, -np.inf)


def _highest(found: Ascent) -> Ascent:
    top = [int(_peak_values(found).argmax())]
    path = [step[top] for step in found.path]
    return Ascent(
        found.weights[top], _peak_values(found)[top], found.converged[top], found.iterations[top], path
    )


def _climbs(copies: Problem, likelihood: Likelihood, start: Array, limit: int) -> list[Ascent]:
    """Climb from every start, and resume those that stall where two equations merge.

    Γ and Σ turn singular together there, and the likelihood goes on rising on the far side, where a narrow peak
    may lie that few starts reach directly. Each stall that stands above the best peak so far, or near it, is left
    in both directions of a short random step, since one of the two leads across.
    """
    random, everyone = np.random.default_rng(1), np.arange(STARTS)
    rounds = [maximise(copies, likelihood, start, everyone, limit)]
    for _ in range(_RESUMPTIONS):
        latest, best = rounds[-1], max(_peak_values(found).max() for found in rounds)
        stalled = np.flatnonzero(~latest.converged & (copies.nobs * (best - latest.value) < _NEAR))
        if not len(stalled):
            break
        stalled = stalled[np.argsort(-latest.value[stalled])][: STARTS // 2]
        weights = latest.weights[np.repeat(np.resize(stalled, STARTS // 2), 2)]
        step = np.repeat(random.normal(size=(STARTS // 2, weights.shape[1])), 2, axis=0)
        step[1::2] *= -1
        for members in copies.members:
            own = weights[:, members]
            weights[:, members] = own / np.linalg.norm(own, axis=1, keepdims=True) + _STEP * step[:, members]
        start = replace(latest, weights=weights).theta(copies)
        rounds.append(maximise(copies, likelihood, start, everyone, limit))
    return rounds


def _starts(problem: Problem) -> Array:
    """Random mixtures of each equation's stationary points of the LIML criterion, which no normalisation affects."""
    random = np.random.default_rng(0)
    starts = np.empty((STARTS, problem.size))
    for members in problem.members:
        points = problem.design.endogenous[members[:-1]].sum() + 1
        vectors = np.linalg.eigh(problem.projected[0, members[:, None], members])[1][:, :points]
        weights = (random.normal(size=(STARTS, points)) ** 3) @ vectors.T  # cubes favour one point at a time
        starts[:, members[:-1]] = -weights[:, :-1] / weights[:, -1:]
    return starts
