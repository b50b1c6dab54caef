"""The k-class, one equation at a time:

    θ̂ = [Z′(I − κM)Z]⁻¹ Z′(I − κM)y,        M = I − P

κ = 0 is OLS and κ = 1 is 2SLS. LIML takes the smallest ratio e′e / e′Me that any coefficients reach, and
Fuller's estimator takes a little less, which gives it finite moments.
"""

import numpy as np

from sem_engine.arrays import Array, diagonal, lengths, smallest_eigenvalue, spread
from sem_engine.estimators.problem import Problem, once_per_problem
from sem_engine.estimators.sandwiches import corrected, sandwich
from sem_engine.estimators.solution import Options, Solution


def ols(problem: Problem, options: Options) -> Solution:
    return k_class(problem, options, 0.0)


def two_stage(problem: Problem, options: Options) -> Solution:
    return k_class(problem, options, 1.0)


def given_kappa(problem: Problem, options: Options) -> Solution:
    assert options.kappa is not None
    return k_class(problem, options, options.kappa)


def liml(problem: Problem, options: Options) -> Solution:
    return k_class(problem, options, liml_kappa(problem))


def fuller(problem: Problem, options: Options) -> Solution:
    spare_rows = max(problem.freedom - len(problem.moments.instruments), 1)
    return k_class(problem, options, liml_kappa(problem) - options.fuller / spare_rows)


@once_per_problem
def liml_kappa(problem: Problem) -> Array:
    """(B, M). [Zᵢ, yᵢ] is orthonormal, so the least e′Pe / e′e is an ordinary eigenvalue."""
    least = np.zeros((problem.batch, problem.equations))
    for i, members in enumerate(problem.members):
        if len(members) <= len(problem.moments.instruments):  # otherwise it is exactly identified: κ = 1
            least[:, i] = smallest_eigenvalue(problem.projected[:, members[:, None], members])
    undefined = (least > 1 - 1e-12) | fits_exactly(problem)  # then κ has no effect on the estimates
    return 1 / (1 - np.where(undefined, 0, np.maximum(least, 0)))


def fits_exactly(problem: Problem) -> np.ndarray:
    """(B, M): the equations whose OLS residuals are only rounding error."""
    return np.abs(problem.scale) <= 1e-11 * lengths(problem.triangle[:, :, problem.size :])


@once_per_problem
def k_class_theta(problem: Problem, kappa: Array | float) -> tuple[Array, Array]:
    """θ̂, and the inverse of Z′(I − κM)Z."""
    p, owner = problem.size, problem.owner
    if isinstance(kappa, np.ndarray):
        kappa = kappa[:, owner, None]
    moments = (1 - kappa) * problem.total[:, :p] + kappa * problem.projected[:, :p]  # Z′(I − κM)W
    moments *= owner[:, None] == problem.column_owner
    if problem.design.links is not None:
        moments *= _importance(problem)[:, owner, None]
    matrix, vector = moments[:, :, :p], moments[:, np.arange(p), p + owner]
    if problem.design.links is None and not np.any(kappa):
        return vector, matrix  # Z is orthonormal, so for OLS the matrix is I
    return problem.solve(matrix, vector)


def k_class(problem: Problem, options: Options, kappa: Array | float) -> Solution:
    p, owner = problem.size, problem.owner
    theta, inverse = k_class_theta(problem, kappa)
    weight = _importance(problem)[:, :, None] * np.eye(problem.equations)
    if options.dependence:
        covariance = sandwich(problem, theta, inverse, weight, np.minimum(kappa, 1), options.dependence)
        covariance = corrected(problem, covariance, options)
    elif problem.design.links is None:
        covariance = diagonal(problem.sigma(theta, options.small_sample))[:, owner, None] * inverse
    else:
        moments = (1 - kappa) * problem.total[:, :p, :p] + kappa * problem.projected[:, :p, :p]
        sigma = weight @ problem.sigma(theta, options.small_sample) @ weight
        covariance = inverse @ (spread(sigma, owner) * moments) @ inverse
    return Solution(theta, covariance, kappa=np.broadcast_to(kappa, (problem.batch, problem.equations)))


def across_equations(problem: Problem, solution: Solution, small_sample: bool) -> Array:
    """The classical covariance with its blocks between equations, which `k_class` leaves at zero for speed.

    Block (i, j) is σᵢⱼ CᵢZ̃ᵢ′Z̃ⱼCⱼ. For OLS and 2SLS, Cᵢ = (Z̃ᵢ′Z̃ᵢ)⁻¹. For other κ it is the matrix that keeps
    the diagonal blocks at σ²[Z′(I − κM)Z]⁻¹, so that the whole stays positive semidefinite.
    """
    assert solution.kappa is not None
    p, owner = problem.size, problem.owner
    left_over = 1 - np.minimum(solution.kappa, 1)[:, None, owner]
    effective = problem.columns[:, :, :p].copy()
    effective[:, len(problem.moments.instruments) :] *= left_over
    cross = effective.mT @ effective
    ratio = k_class_theta(problem, solution.kappa)[1] @ np.linalg.inv(cross * (owner[:, None] == owner))
    root = np.zeros_like(ratio)
    for members in problem.members:
        block = (slice(None), members[:-1, None], members[:-1])
        values, vectors = np.linalg.eigh(ratio[block])
        root[block] = (vectors * np.sqrt(np.abs(values))[:, None]) @ vectors.mT
    return root @ (spread(problem.sigma(solution.theta, small_sample), owner) * cross) @ root


def _importance(problem: Problem) -> Array:
    """Restrictions across equations minimise the plain sum of squares over them, in the user's units."""
    if problem.design.links is None:
        return np.ones((problem.batch, problem.equations))
    return np.where(problem.design.linked, problem.scale**2, 1.0)
