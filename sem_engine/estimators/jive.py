"""Angrist, Imbens and Krueger's jackknife IV estimator, JIVE1, one equation at a time:

    θ̂ = (Z̃′Z)⁻¹ Z̃′y,        z̃ₜ = zₜ − vₜ / (1 − hₜ)

v = MZ are the first-stage residuals and hₜ = Pₜₜ is a row's leverage, so z̃ₜ is the first stage's prediction for row
t from all the other rows. It holds none of that row's error, which is what biases 2SLS when instruments are many.
The covariance is that of IV with Z̃ for instruments.
"""

from collections.abc import Iterator

import numpy as np

from sem_engine.arrays import Array, general_inverse, spread, times
from sem_engine.estimators.problem import Problem
from sem_engine.estimators.sandwiches import corrected
from sem_engine.estimators.solution import Options, Solution

_ALONE = 1 - 1e-9  # the leverage of a row that the instruments fit by itself


def jive(problem: Problem, options: Options) -> Solution:
    p, owner = problem.size, problem.owner
    cross, squares = np.zeros((problem.batch, p, p + problem.equations)), np.zeros((problem.batch, p, p))
    for predicted, columns in _left_out_predictions(problem):
        cross += predicted.mT @ columns
        squares += predicted.mT @ predicted
    cross *= owner[:, None] == problem.column_owner
    bread = general_inverse(cross[:, :, :p])[0]
    theta = times(bread, cross[:, np.arange(p), p + owner])
    if options.dependence is None:
        meat = spread(problem.sigma(theta, options.small_sample), owner) * squares
        return Solution(theta, bread @ meat @ bread.mT)
    to_errors = problem.by_equation(problem.weights(theta))[:, :, owner]
    meat = options.dependence.meat_of((z, w @ to_errors) for z, w in _left_out_predictions(problem))
    return Solution(theta, corrected(problem, bread @ meat @ bread.mT, options))


def _left_out_predictions(problem: Problem) -> Iterator[tuple[Array, Array]]:
    """Z̃ and W, in blocks of rows.

    The other rows cannot predict one that has a dummy of its own. That is harmless in an equation which holds the
    dummy, since the row then has no say; in any other it gives NaN.
    """
    p, same_equation = problem.size, problem.owner[:, None] == problem.owner
    for columns, instruments in problem.row_blocks():
        regressors = columns[:, :, :p]
        leverage = (instruments**2).sum(axis=2, keepdims=True)
        residuals = regressors - instruments @ problem.on_instruments[:, :, :p]
        predicted = regressors - residuals / np.where(leverage < _ALONE, 1 - leverage, np.inf)
        if (leverage >= _ALONE).any():
            instrumented = problem.design.endogenous @ same_equation
            has_a_say = regressors**2 @ same_equation < _ALONE
            predicted[(leverage >= _ALONE) & has_a_say & instrumented] = np.nan
        yield predicted, columns
