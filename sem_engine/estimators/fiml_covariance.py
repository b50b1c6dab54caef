"""The covariances for FIML. They agree in large samples when the errors are normal."""

from collections.abc import Iterator

import numpy as np

from sem_engine.arrays import Array, positive_inverse, product, spread
from sem_engine.estimators.dependence import INDEPENDENT, Factors
from sem_engine.estimators.likelihood import Likelihood
from sem_engine.estimators.solution import Options
from sem_engine.estimators.zero_covariances import free_entries, profiled_curvature, restricted_sigma


def fiml_covariance(likelihood: Likelihood, theta: Array, options: Options) -> Array:
    at, problem = _Estimates(likelihood, theta), likelihood.problem
    if options.dependence:
        bread, adaptation = problem.restricted_inverse(at.observed_information()), at.adaptation()
        scores = (for_theta - for_sigma @ adaptation for for_theta, for_sigma in at.scores())
        return bread @ (options.dependence.meat(scores) + options.dependence.allowance(at.factors())) @ bread
    information = {
        "classical": at.expected_information,
        "hessian": at.observed_information,
        "bhhh": at.score_products,
    }[options.cov]()
    # The likelihood's Σ̂ divides by all the rows, which is too small once effects are absorbed.
    return problem.restricted_inverse(information) * (problem.nobs / problem.freedom)


class _Estimates:
    """What the covariances share. Derivatives are in the weights on Z, which are −θ."""

    def __init__(self, likelihood: Likelihood, theta: Array) -> None:
        self.problem = problem = likelihood.problem
        self.likelihood, self.theta = likelihood, theta
        self.correlated = problem.design.correlated
        self.mixing = problem.by_equation(problem.weights(theta))
        self.squares = problem.sigma(theta) * (problem.freedom / problem.nobs)
        self.sigma = restricted_sigma(self.squares, self.correlated)
        self.precision = positive_inverse(self.sigma)[0]
        self.feedback = likelihood.feedback(slice(None), self.mixing)[0][:, :, : problem.size]
        self.identity_gaps = problem.moments.root @ problem.design.identities / likelihood.identity_sizes

    def expected_information(self) -> Array:
        """Z̄′(Σ⁻¹ ⊗ I)Z̄, where Z̄ holds the regressors as the restricted reduced form predicts them."""
        problem, owner = self.problem, self.problem.owner
        errors = np.concatenate([product(problem.columns, self.mixing), self.identity_gaps], axis=2)
        predicted = problem.columns[:, :, : problem.size] - product(errors, self.feedback)
        information = spread(self.precision, owner) * product(predicted.mT, predicted)
        if self.correlated.all():
            return information
        # Zero covariances add information of their own; with a free Σ these three terms cancel.
        feedback = self.feedback[:, : problem.equations]
        extra = spread(self.precision, owner) * (feedback.mT @ self.sigma @ feedback)
        extra += feedback[:, owner] * feedback[:, owner].mT
        extra -= profiled_curvature(self.precision, self.sigma, feedback, owner, self.correlated)[0]
        return information + problem.nobs * extra

    def observed_information(self) -> Array:
        problem, p = self.problem, self.problem.size
        curvature = self.likelihood(np.arange(problem.batch), problem.weights(self.theta)).curvature
        return problem.nobs * curvature[:, :p, :p]

    def score_products(self) -> Array:
        p = self.problem.size
        products = INDEPENDENT.meat(np.concatenate(block, axis=2) for block in self.scores())
        through_sigma = products[:, :p, p:] @ positive_inverse(products[:, p:, p:])[0] @ products[:, p:, :p]
        return products[:, :p, :p] - through_sigma

    def adaptation(self) -> Array:
        problem = self.problem
        slopes = self.precision @ self.mixing.mT @ problem.total[:, :, : problem.size] / problem.nobs
        return profiled_curvature(self.precision, self.squares, slopes, problem.owner, self.correlated)[1]

    def factors(self) -> Factors:
        """The regressors as the instruments predict them, and the weighted errors that they meet in the scores."""
        problem = self.problem
        predicted = problem.instrument_loadings @ problem.on_instruments[:, :, : problem.size]
        errors = (problem.loadings @ self.mixing @ self.precision)[:, :, problem.owner]
        yield from problem.row_blocks(predicted, errors)

    def scores(self) -> Iterator[tuple[Array, Array]]:
        """Each row's derivative of its log density, in the coefficients and in the free entries of Σ."""
        p, owner = self.problem.size, self.problem.owner
        i, j = free_entries(self.correlated)
        for (columns,) in self.problem.row_blocks(self.problem.loadings):
            weighted = columns @ self.mixing @ self.precision
            yield (
                self.feedback[:, None, owner, np.arange(p)] - weighted[:, :, owner] * columns[:, :, :p],
                weighted[:, :, i] * weighted[:, :, j] - self.precision[:, None, i, j],
            )
