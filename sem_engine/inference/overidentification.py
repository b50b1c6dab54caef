"""Tests of the overidentifying restrictions. Each is χ², with one degree of freedom per surplus restriction.

Sargan          T e′Pe / e′e at the 2SLS residuals
Hansen J        the criterion of two-step GMM, with a robust, clustered or HAC weight
LIML root       T ln κ
Hansen–Sargan   e′(Σ̂⁻¹ ⊗ P)e at the 3SLS residuals
FIML LR         twice the gain in log-likelihood of the unrestricted reduced form
"""

import numpy as np

from sem_engine.arrays import Array, positive_inverse
from sem_engine.estimators import (
    Cosines,
    Dependence,
    Options,
    Problem,
    Solution,
    k_class_theta,
    liml_kappa,
    restricted_sigma,
    three_stage,
)
from sem_engine.inference.partial import Partialled, partialled
from sem_engine.inference.result import Hypothesis, Test

EXACT = "It is exactly identified, so there is no surplus restriction to test."


def _hypothesis(name: str) -> Hypothesis:
    return Hypothesis(
        name,
        "the instruments are uncorrelated with the error",
        "the instruments disagree, so at least one belongs in the equation or is not exogenous.",
        "the instruments agree with one another, which does not prove them valid.",
    )


def _system_hypothesis(name: str) -> Hypothesis:
    return Hypothesis(
        name,
        "all the overidentifying restrictions of the system hold",
        "some restriction fails, and a system estimator spreads that fault to every equation.",
        "the data do not contradict the restrictions, which does not prove them.",
    )


SARGAN, HANSEN_J, LIML_ROOT = map(_hypothesis, ("Sargan", "Hansen J", "LIML root"))
HANSEN_SARGAN, LIKELIHOOD_RATIO, SYSTEM_J = map(
    _system_hypothesis, ("Hansen–Sargan", "FIML likelihood ratio", "Hansen J for the system")
)


def surplus(problem: Problem) -> int:
    links = problem.design.links
    free = problem.size if links is None else links[1].shape[1]
    return problem.equations * len(problem.moments.instruments) - free


def residual_moments(problem: Problem, theta: Array) -> tuple[Array, Array]:
    """E′PE and E′E in the first sample of the batch."""
    errors = (problem.columns @ problem.by_equation(problem.weights(theta)))[0]
    projected = errors[: len(problem.moments.instruments)]
    return projected.T @ projected, errors.T @ errors


def gmm_conditions(part: Partialled) -> tuple[Array, Array]:
    """X′[Y, e] for the excluded instruments and the 2SLS residual e, and the sandwich variance of X′e.

    Partialling out leaves J as it is, and spares the variance the included dummies that could make it singular.
    """
    assert part.dependence is not None
    part.require_observations()
    weights = part.two_stage_residual(part.regressors)[:, None]
    factor = part.dependence.test_factor(part.problem.nobs, part.problem.absorbed)
    moments = np.column_stack([part.explained[0, :, :-1], part.explained[0] @ weights])
    return moments, factor * part.variance(weights, under_null=True)[0]


def gmm_criterion(moments: Array, variance: Array) -> float:
    """The least value of (X′y − X′Zθ)′ variance⁻¹ (X′y − X′Zθ), where `moments` is X′[Z, y]."""
    form = moments.T @ positive_inverse(variance[None])[0][0] @ moments
    return float(form[-1, -1] - form[-1, :-1] @ positive_inverse(form[None, :-1, :-1])[0][0] @ form[-1, :-1])


def sargan(problem: Problem) -> Test:
    projected, total = residual_moments(problem, k_class_theta(problem, 1.0)[0])
    return _tested(SARGAN, problem.freedom * projected[0, 0] / total[0, 0], surplus(problem))


def hansen_j(problem: Problem, dependence: Dependence) -> Test:
    if surplus(problem) < 1:
        return HANSEN_J.declined(EXACT)
    statistic = gmm_criterion(*gmm_conditions(partialled(problem, 0, dependence)))
    if isinstance(dependence, Cosines):  # J cannot exceed the cosines, so χ² would seldom let it reject
        share = min(statistic / dependence.observations(problem.nobs), 1 - 1e-15)
        centred = dependence.count * share / (1 - share)
        return HANSEN_J.tested(*dependence.f_test(centred, surplus(problem), 0), cov=dependence.cov)
    return HANSEN_J.tested(statistic, surplus(problem), cov=dependence.cov)


def liml_root(problem: Problem) -> Test:
    return _tested(LIML_ROOT, problem.freedom * np.log(liml_kappa(problem)[0, 0]), surplus(problem))


def hansen_sargan(problem: Problem) -> Test:
    solution = three_stage(problem, Options())
    assert solution.weighting is not None
    projected = residual_moments(problem, solution.theta)[0]
    return _tested(
        HANSEN_SARGAN, (positive_inverse(solution.weighting)[0][0] * projected).sum(), surplus(problem)
    )


def system_j(problem: Problem, solution: Solution, dependence: Dependence) -> Test:
    assert solution.criterion is not None
    statistic = solution.criterion[0] / dependence.test_factor(problem.nobs, problem.absorbed)
    return _tested(SYSTEM_J, statistic, surplus(problem), dependence.cov)


def likelihood_ratio(problem: Problem, fiml: Solution) -> Test:
    """Multiplying both reduced forms' residuals by Γ cancels in the ratio, and leaves E′E against E′ME."""
    projected, total = residual_moments(problem, fiml.theta)
    correlated = problem.design.correlated
    restricted = positive_inverse(restricted_sigma(total[None], correlated))[1][0]
    unrestricted = positive_inverse((total - projected)[None])[1][0]
    df = surplus(problem) + int((~correlated).sum()) // 2
    return _tested(LIKELIHOOD_RATIO, problem.freedom * (restricted - unrestricted), df)


def _tested(hypothesis: Hypothesis, statistic: float, df: int, cov: str = "classical") -> Test:
    return hypothesis.tested(statistic, df, cov=cov) if df > 0 else hypothesis.declined(EXACT)
