"""Four covariances for FIML. They agree in large samples when the errors are normal."""

from collections.abc import Iterator

import numpy as np

from sem_engine.arrays import Array, positive_inverse, spread
from sem_engine.estimators.likelihood import Likelihood
from sem_engine.estimators.sandwich import outer_product
from sem_engine.estimators.zero_covariances import free_entries, profiled_curvature, restricted_sigma


def fiml_covariance(likelihood: Likelihood, theta: Array, kind: str) -> Array:
    at = _Estimates(likelihood, theta)
    problem, p = likelihood.problem, likelihood.problem.size
    if kind == "classical":
        return problem.restricted_inverse(at.expected_information())
    if kind == "bhhh":
        products = outer_product(np.concatenate(block, axis=2) for block in at.scores())
        through_sigma = products[:, :p, p:] @ positive_inverse(products[:, p:, p:])[0] @ products[:, p:, :p]
        return problem.restricted_inverse(products[:, :p, :p] - through_sigma)
    curvature = likelihood(np.arange(problem.batch), problem.weights(theta)).curvature
    inverse_hessian = problem.restricted_inverse(problem.nobs * curvature[:, :p, :p])
    if kind == "hessian":
        return inverse_hessian
    adaptation = at.adaptation()
    meat = outer_product(for_theta - for_sigma @ adaptation for for_theta, for_sigma in at.scores())
    return inverse_hessian @ meat @ inverse_hessian


class _Estimates:
    """What the covariances share. Derivatives are in the weights on Z, which are −θ."""

    def __init__(self, likelihood: Likelihood, theta: Array) -> None:
        self.problem = problem = likelihood.problem
        self.correlated = problem.design.correlated
        self.mixing = problem.by_equation(problem.weights(theta))
        self.squares = problem.sigma(theta)
        self.sigma = restricted_sigma(self.squares, self.correlated)
        self.precision = positive_inverse(self.sigma)[0]
        self.feedback = likelihood.feedback(slice(None), self.mixing)[0][:, :, : problem.size]
        self.identity_gaps = problem.moments.root @ problem.design.identities / likelihood.identity_sizes

    def expected_information(self) -> Array:
        """Z̄′(Σ⁻¹ ⊗ I)Z̄, where Z̄ holds the regressors as the restricted reduced form predicts them."""
        problem, owner = self.problem, self.problem.owner
        errors = np.concatenate([problem.columns @ self.mixing, self.identity_gaps], axis=2)
        predicted = problem.columns[:, :, : problem.size] - errors @ self.feedback
        information = spread(self.precision, owner) * (predicted.mT @ predicted)
        if self.correlated.all():
            return information
        # Zero covariances add information of their own; with a free Σ these three terms cancel.
        feedback = self.feedback[:, : problem.equations]
        extra = spread(self.precision, owner) * (feedback.mT @ self.sigma @ feedback)
        extra += feedback[:, owner] * feedback[:, owner].mT
        extra -= profiled_curvature(self.precision, self.sigma, feedback, owner, self.correlated)[0]
        return information + problem.nobs * extra

    def adaptation(self) -> Array:
        problem = self.problem
        slopes = self.precision @ self.mixing.mT @ problem.total[:, :, : problem.size] / problem.nobs
        return profiled_curvature(self.precision, self.squares, slopes, problem.owner, self.correlated)[1]

    def scores(self) -> Iterator[tuple[Array, Array]]:
        """Each row's derivative of its log density, in the coefficients and in the free entries of Σ."""
        p, owner = self.problem.size, self.problem.owner
        i, j = free_entries(self.correlated)
        for columns, _ in self.problem.row_blocks():
            weighted = columns @ self.mixing @ self.precision
            yield (
                self.feedback[:, None, owner, np.arange(p)] - weighted[:, :, owner] * columns[:, :, :p],
                weighted[:, :, i] * weighted[:, :, j] - self.precision[:, None, i, j],
            )
