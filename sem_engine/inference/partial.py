"""One equation with its included predetermined variables partialled out."""

from dataclasses import dataclass

import numpy as np

from sem_engine.arrays import Array
from sem_engine.errors import EstimationError
from sem_engine.estimators import INDEPENDENT, Cosines, Dependence, Problem, conditions


@dataclass(frozen=True, eq=False)
class Partialled:
    """[Y, y], the g endogenous regressors and the left side in the user's units, split in two."""

    problem: Problem
    dependence: Dependence | None  # None for classical errors
    loadings: Array  # (n, g + 1): [Y, y] as combinations of the model's variables
    explained: Array  # (B, q, g + 1): by the q excluded instruments
    unexplained: Array  # (B, ·, g + 1): by any instrument
    basis: Array  # (B, L, q): the excluded instruments within the orthonormal basis of all L

    @property
    def excluded(self) -> int:
        return int(self.explained.shape[1])

    @property
    def regressors(self) -> int:
        return int(self.explained.shape[2]) - 1

    @property
    def spare_rows(self) -> int:
        """T − L."""
        return self.problem.freedom - int(self.basis.shape[1])

    @property
    def observations(self) -> int:
        """The rows, or the clusters."""
        return (self.dependence or INDEPENDENT).observations(self.problem.nobs)

    @property
    def ceiling(self) -> int:
        """The most that the statistic S of `robust_set.py` can be."""
        return (self.dependence or INDEPENDENT).ceiling(self.problem.nobs)

    def require_observations(self) -> None:
        """A variance that is to be inverted needs more of them than it has rows."""
        if self.observations <= self.excluded:
            kind = "cosines, and so more periods," if isinstance(self.dependence, Cosines) else "clusters"
            raise EstimationError(f"It needs more {kind} than excluded instruments.")

    def two_stage_residual(self, left: int) -> Array:
        """Weights on [Y, y] for the 2SLS residual of one column, on the endogenous regressors other than it."""
        others = [j for j in range(self.regressors) if j != left]
        right, weights = self.explained[0][:, others], np.eye(self.regressors + 1)[left]
        sizes = np.linalg.norm(right, axis=0) + 1e-300
        weights[others] = -np.linalg.lstsq(right / sizes, self.explained[0, :, left])[0] / sizes
        return weights

    def variance(self, weights: Array, under_null: bool) -> Array:
        """(B, mq, mq): the sandwich variance of `explained @ weights`, its m columns stacked.

        Under the null that the excluded instruments explain nothing, what they do explain stays in the errors.
        """
        problem = self.problem
        removed = problem.moments.root[:, : self.basis.shape[1]] @ self.loadings
        if under_null:
            removed = removed - self.basis @ self.explained
        errors = (self.loadings - problem.instrument_loadings @ removed) @ weights
        factors = conditions(problem, errors, problem.instrument_loadings @ self.basis)
        return (self.dependence or INDEPENDENT).meat_of(factors)


def partialled(problem: Problem, equation: int, dependence: Dependence | None = None) -> Partialled:
    instruments, block = len(problem.moments.instruments), problem.design.blocks[equation]
    columns = problem.moments.root @ block
    endogenous = np.append(problem.design.endogenous[problem.owner == equation], True)
    included = columns[:, :instruments, ~endogenous]
    basis = np.linalg.qr(included, "complete")[0][:, :, included.shape[2] :]
    rest = columns[:, :, endogenous]
    explained = basis.mT @ rest[:, :instruments]
    return Partialled(problem, dependence, block[:, endogenous], explained, rest[:, instruments:], basis)
