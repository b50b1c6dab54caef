"""Robust, clustered and HAC covariances, from one pass over the rows."""

import numpy as np

from sem_engine.arrays import Array, outer
from sem_engine.estimators.dependence import Dependence
from sem_engine.estimators.problem import Problem
from sem_engine.estimators.solution import Options


def sandwich(
    problem: Problem, theta: Array, bread: Array, weight: Array, kappa: Array | float, dependence: Dependence
) -> Array:
    """For an estimator that solves Z̃′(weight ⊗ I)ε = 0, with Z̃ = (1 − κ)Z + κPZ and κ for each equation."""
    p, owner = problem.size, problem.owner
    to_errors = problem.loadings @ (problem.by_equation(problem.weights(theta)) @ weight)[:, :, owner]
    share = np.broadcast_to(kappa, (problem.batch, problem.equations))[:, None, owner]
    fitted = problem.instrument_loadings @ problem.on_instruments[:, :, :p]
    effective = (1 - share) * problem.loadings[:, :, :p] + share * fitted
    return bread @ dependence.meat_of(problem.row_blocks(effective, to_errors)) @ bread


def corrected(problem: Problem, covariance: Array, options: Options) -> Array:
    """Apply each equation's small-sample factor if asked. A classical one counts the absorbed effects already."""
    if not options.small_sample:
        return covariance
    if options.dependence is None:
        factors = problem.freedom / problem.divisors(True)
    else:
        factor = options.dependence.factor
        factors = np.array([factor(problem.nobs, problem.absorbed, size) for size in problem.design.sizes])
    return covariance * outer(np.sqrt(factors)[problem.owner])
