"""Two-step GMM on the conditions E[xₜ εₜᵢ] = 0:

    θ̂ = (Z′X Ω̂⁻¹ X′Z)⁻¹ Z′X Ω̂⁻¹ X′y,        Ω̂ = Σₜ (eₜ ⊗ xₜ)(eₜ ⊗ xₜ)′ from the 2SLS residuals

Equation by equation, Ω̂ keeps only its diagonal blocks. The covariance is the sandwich of that weight and
the second step's residuals.
"""

from collections.abc import Iterator

import numpy as np

from sem_engine.arrays import Array, positive_inverse, times
from sem_engine.estimators.kclass import k_class_theta
from sem_engine.estimators.problem import Problem
from sem_engine.estimators.sandwich import corrected, outer_product
from sem_engine.estimators.solution import Options, Solution


def gmm(problem: Problem, options: Options) -> Solution:
    p, owner = problem.size, problem.owner
    weights = equation_weights(problem, k_class_theta(problem, 1.0)[0])
    weighted = np.empty_like(problem.on_instruments)  # Ω̂ᵢ⁻¹ X′Wᵢ
    for weight, members in zip(weights, problem.members, strict=True):
        weighted[:, :, members] = weight @ problem.on_instruments[:, :, members]
    moments = (problem.on_instruments.mT @ weighted)[:, :p] * (owner[:, None] == problem.column_owner)
    theta, bread = problem.solve(moments[:, :, :p], moments[:, np.arange(p), p + owner])
    scores = (x @ weighted[:, :, :p] * e[:, :, owner] for e, x in _errors_and_instruments(problem, theta))
    return Solution(theta, corrected(problem, bread @ outer_product(scores) @ bread, options.small_sample))


def system_gmm(problem: Problem, options: Options) -> Solution:
    p = problem.size
    weight = positive_inverse(outer_product(_conditions(problem, k_class_theta(problem, 1.0)[0])))[0]
    in_equation = np.eye(problem.equations)[:, None, problem.column_owner]
    stacked = (problem.on_instruments[:, None] * in_equation).reshape(problem.batch, len(weight[0]), -1)
    weighted = weight @ stacked[:, :, :p]
    moments = weighted.mT @ stacked
    theta, bread = problem.solve(moments[:, :, :p], moments[:, :, p:].sum(axis=2))
    covariance = bread @ outer_product(block @ weighted for block in _conditions(problem, theta)) @ bread
    gap = times(stacked, problem.weights(theta))
    hansen_j = (gap * times(weight, gap)).sum(axis=1)
    return Solution(theta, corrected(problem, covariance, options.small_sample), criterion=hansen_j)


def equation_weights(problem: Problem, theta: Array) -> list[Array]:
    """Ω̂ᵢ⁻¹ for each equation, from the residuals at θ."""
    size = len(problem.moments.instruments)
    omegas = np.zeros((problem.equations, problem.batch, size, size))
    for errors, instruments in _errors_and_instruments(problem, theta):
        for i, omega in enumerate(omegas):
            omega += outer_product([instruments * errors[:, :, i, None]])
    return [positive_inverse(omega)[0] for omega in omegas]


def _errors_and_instruments(problem: Problem, theta: Array) -> Iterator[tuple[Array, Array]]:
    to_errors = problem.by_equation(problem.weights(theta))
    for columns, instruments in problem.row_blocks():
        yield columns @ to_errors, instruments


def _conditions(problem: Problem, theta: Array) -> Iterator[Array]:
    for errors, instruments in _errors_and_instruments(problem, theta):
        yield (errors[:, :, :, None] * instruments[:, :, None, :]).reshape(*errors.shape[:2], -1)
