"""Heteroskedasticity-robust covariances, from one pass over the rows."""

from collections.abc import Iterable

import numpy as np

from sem_engine.arrays import Array, outer
from sem_engine.estimators.problem import Problem


def outer_product(scores: Iterable[Array]) -> Array:
    """Σₜ sₜsₜ′ over blocks of rows (B, rows, size)."""
    return np.asarray(sum(block.mT @ block for block in scores))


def sandwich(problem: Problem, theta: Array, bread: Array, weight: Array, kappa: Array | float) -> Array:
    """For an estimator that solves Z̃′(weight ⊗ I)ε = 0, with Z̃ = (1 − κ)Z + κPZ and κ for each equation."""
    p, owner = problem.size, problem.owner
    to_errors = problem.by_equation(problem.weights(theta)) @ weight
    share = np.broadcast_to(kappa, (problem.batch, problem.equations))[:, None, owner]

    def scores(columns: Array, instruments: Array) -> Array:
        effective = (1 - share) * columns[:, :, :p] + share * (instruments @ problem.on_instruments[:, :, :p])
        return effective * (columns @ to_errors)[:, :, owner]

    return bread @ outer_product(scores(*block) for block in problem.row_blocks()) @ bread


def corrected(problem: Problem, covariance: Array, small_sample: bool) -> Array:
    """Scale each equation's variances by T / (T − kᵢ) if asked."""
    return covariance * outer(np.sqrt(problem.nobs / problem.divisors(small_sample))[problem.owner])
