"""Two-step GMM on the conditions E[xₜ εₜᵢ] = 0:

    θ̂ = (Z′X Ω̂⁻¹ X′Z)⁻¹ Z′X Ω̂⁻¹ X′y,        Ω̂ = Σₛ Σₜ w(s, t) (eₛ ⊗ xₛ)(eₜ ⊗ xₜ)′ from the 2SLS residuals

The weights w are those of the covariance: robust, unless it is clustered or HAC. Equation by equation, Ω̂ keeps
only its diagonal blocks. The covariance is the sandwich of that weight and the second step's residuals.
"""

from dataclasses import replace

import numpy as np

from sem_engine.arrays import Array, positive_inverse, times
from sem_engine.errors import EstimationError, counted
from sem_engine.estimators.dependence import Dependence, Factors
from sem_engine.estimators.kclass import k_class_theta
from sem_engine.estimators.problem import Problem
from sem_engine.estimators.sandwiches import corrected
from sem_engine.estimators.solution import COSINES, Options, Solution


def gmm(problem: Problem, options: Options) -> Solution:
    p, owner = problem.size, problem.owner
    options, dependence = _weighting(problem, options, len(problem.moments.instruments))
    weights = _equation_weights(problem, k_class_theta(problem, 1.0)[0], dependence)
    weighted = np.empty_like(problem.on_instruments)  # Ω̂ᵢ⁻¹ X′Wᵢ
    for weight, members in zip(weights, problem.members, strict=True):
        weighted[:, :, members] = weight @ problem.on_instruments[:, :, members]
    moments = (problem.on_instruments.mT @ weighted)[:, :p] * (owner[:, None] == problem.column_owner)
    theta, bread = problem.solve(moments[:, :, :p], moments[:, np.arange(p), p + owner])
    blocks = problem.row_blocks(
        problem.instrument_loadings @ weighted[:, :, :p], problem.error_loadings(theta)[:, :, owner]
    )
    covariance = bread @ dependence.meat_of(blocks) @ bread
    return Solution(theta, corrected(problem, covariance, options))


def system_gmm(problem: Problem, options: Options) -> Solution:
    p = problem.size
    options, dependence = _weighting(problem, options, problem.equations * len(problem.moments.instruments))
    first_errors = problem.error_loadings(k_class_theta(problem, 1.0)[0])
    weight = positive_inverse(dependence.meat_of(conditions(problem, first_errors)))[0]
    in_equation = np.eye(problem.equations)[:, None, problem.column_owner]
    stacked = (problem.on_instruments[:, None] * in_equation).reshape(problem.batch, len(weight[0]), -1)
    weighted = weight @ stacked[:, :, :p]
    moments = weighted.mT @ stacked
    theta, bread = problem.solve(moments[:, :, :p], moments[:, :, p:].sum(axis=2))
    meat = weighted.mT @ dependence.meat_of(conditions(problem, problem.error_loadings(theta))) @ weighted
    gap = times(stacked, problem.weights(theta))
    hansen_j = (gap * times(weight, gap)).sum(axis=1)
    return Solution(theta, corrected(problem, bread @ meat @ bread, options), criterion=hansen_j)


def _equation_weights(problem: Problem, theta: Array, dependence: Dependence) -> list[Array]:
    """Ω̂ᵢ⁻¹ for each equation, from the residuals at θ."""
    errors = problem.error_loadings(theta)
    omegas = (dependence.meat_of(conditions(problem, errors[:, :, [i]])) for i in range(problem.equations))
    return [positive_inverse(omega)[0] for omega in omegas]


def conditions(problem: Problem, errors: Array, instruments: Array | None = None) -> Factors:
    """The factors of eₜ ⊗ xₜ. Both are given as loadings on the variables, x by default all instruments."""
    for e, x in problem.row_blocks(
        errors, problem.instrument_loadings if instruments is None else instruments
    ):
        yield x[:, :, None, :], e[:, :, :, None]


def _weighting(problem: Problem, options: Options, count: int) -> tuple[Options, Dependence]:
    options = options if options.dependence else replace(options, cov="robust")
    assert options.dependence is not None
    if options.cov in ("cluster", *COSINES) and options.dependence.observations(problem.nobs) <= count:
        raise EstimationError(
            f"GMM weights {counted(count, 'moment condition')} here, and needs more "
            f"{'clusters' if options.cov == 'cluster' else 'cosines'} than that. "
            "Use 2SLS or 3SLS, or fewer instruments."
        )
    return options, options.dependence
