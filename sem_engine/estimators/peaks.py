"""A wide search for other peaks of one sample's likelihood.

With weak instruments, or where only zero covariances identify the model, there can be several, and which
one a climb from 3SLS reaches depends on the choice of left sides. The climbs here run as one batch.
"""

from dataclasses import replace

import numpy as np

from sem_engine.arrays import Array
from sem_engine.estimators.fiml_sweep import swept
from sem_engine.estimators.likelihood import Likelihood
from sem_engine.estimators.newton import Ascent, better_of, maximise
from sem_engine.estimators.problem import Problem

STARTS = 32
LARGEST = 48  # free coefficients; the search costs their cube
_ITERATIONS = 120


def highest_peak(problem: Problem, first: Ascent, limit: int) -> tuple[Ascent, float]:
    """The best of `first` and the climbs from random starts, and the value at the next-best peak (or NaN)."""
    roots = np.repeat(problem.moments.root, STARTS, axis=0)
    copies = Problem(problem.design, replace(problem.moments, root=roots, rows=None))
    likelihood, everyone = Likelihood(copies), np.arange(STARTS)
    with np.errstate(all="ignore"):  # a start may lie at infinity, and then its climb is void
        start = copies.solve(np.tile(np.eye(problem.size), (STARTS, 1, 1)), _starts(problem))[0]
    start = swept(likelihood, start, everyone[::2])
    found = maximise(copies, likelihood, start, everyone, min(limit, _ITERATIONS))
    values = np.where(found.converged, found.value, -np.inf)
    if not found.converged.any():
        return first, np.nan
    top = [int(values.argmax())]
    path = [step[top] for step in found.path]
    best = better_of(
        first, Ascent(found.weights[top], values[top], found.converged[top], found.iterations[top], path)
    )

    thetas = np.vstack([found.theta(copies), first.theta(problem)])
    values = np.append(values, first.value if first.converged[0] else -np.inf)
    with np.errstate(all="ignore"):
        apart = (np.abs(thetas - best.theta(problem)) > 1e-3 * (1 + np.abs(thetas))).any(axis=1)
    rival = values[apart].max(initial=-np.inf)
    return best, float(rival) if np.isfinite(rival) else np.nan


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
