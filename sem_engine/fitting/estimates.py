"""The numbers of one method, which the tests and verdicts read. `Fit` adds what they conclude."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, outer
from sem_engine.data import Sample
from sem_engine.errors import EstimationError
from sem_engine.estimators import INDEPENDENT, Method, Options, Problem, Solution, across_equations
from sem_engine.fitting import notes
from sem_engine.fitting.over_time import unweighted
from sem_engine.inference import distributions, r_squared, residual_rows
from sem_engine.model import Model, Term


@dataclass(eq=False)
class Run:
    """What the fits made in one call share, so that they are judged once and alike."""

    sample: Sample
    options: Options  # with the covariance that was asked for
    estimated: dict[str, tuple[str, ...]]  # the equations for which each method has usable estimates
    judgement: object = None  # which `judging.py` keeps here

    @classmethod
    def of(cls, sample: Sample, fits: Collection["Estimates"]) -> "Run":
        """GMM is never classical, and only FIML has some covariances, so the others say what was asked."""
        usual = sorted(fits, key=lambda fit: not {"classical", "robust"} <= {*fit._method.covariances})
        options = usual[0]._options if usual else Options()
        options = options if options.dependence else replace(options, cov="classical")
        return cls(sample, options, {fit.method: fit.equations * fit.converged for fit in fits})


class Estimates:
    """Attributes with a leading underscore are shared within the engine and may change."""

    def __init__(
        self,
        sample: Sample,
        method: Method,
        options: Options,
        skipped: dict[str, str],
        solved: tuple[Problem, Solution] | None,
    ) -> None:
        self._sample, self._method, self._options, self._solved = sample, method, options, solved
        self.model: Model = sample.model
        self.method: str = method.key
        self.nobs: int = sample.moments.nobs
        self.skipped: dict[str, str] = skipped
        self.equations: tuple[str, ...] = solved[0].design.labels if solved else ()
        solution = solved[1] if solved else Solution(np.empty((1, 0)), np.empty((1, 0, 0)))
        self.loglik: float | None = None if solution.loglik is None else float(solution.loglik[0])
        self.converged: bool = solution.converged is None or bool(solution.converged[0])
        self.iterations: int = 0 if solution.iterations is None else int(solution.iterations[0])
        self._run = Run.of(sample, [self])  # a comparison puts its own in place of this

    @cached_property
    def params(self) -> pd.Series:
        values = self._solved[0].coefficients(self._solved[1].theta)[0] if self._solved else np.empty(0)
        return pd.Series(values, self._index, name="estimate")

    @cached_property
    def std_errors(self) -> pd.Series:
        values = (
            self._solved[0].standard_errors(self._solved[1].covariance)[0] if self._solved else np.empty(0)
        )
        return pd.Series(values, self._index, name="std_error")

    @cached_property
    def covariance(self) -> pd.DataFrame:
        """Of all the estimates, between equations too."""
        if self._solved is None:
            return pd.DataFrame(np.empty((0, 0)), self._index, self._index)
        jacobian = self._solved[0].jacobian[0]
        return pd.DataFrame(jacobian @ self._theta_covariance @ jacobian.T, self._index, self._index)

    @property
    def t_values(self) -> pd.Series:
        """NaN for a coefficient that a restriction fixes."""
        return (self.params / self.std_errors.where(self.std_errors > 0)).rename("t")

    @property
    def p_values(self) -> pd.Series:
        values = distributions.two_sided(self.t_values.to_numpy(), self._degrees_of_freedom)
        return pd.Series(values, self._index, name="p")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        margin = distributions.critical_value(level, self._degrees_of_freedom) * self.std_errors.to_numpy()
        ends = self.params.to_numpy()[:, None] + margin[:, None] * [-1, 1]
        return pd.DataFrame(ends, self._index, ["lower", "upper"])

    @cached_property
    def sigma(self) -> pd.DataFrame:
        """The covariance matrix of this fit's residuals."""
        problem, solution = self._parts
        values = problem.sigma(solution.theta, self._options.small_sample) * outer(problem.scale)
        return pd.DataFrame(values[0], list(self.equations), list(self.equations))

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """One column per equation, indexed by the time column or like the data."""
        problem, solution = self._parts
        values = unweighted(self._sample, residual_rows(problem, solution.theta))
        assert self._sample.columns is not None
        return pd.DataFrame(values, self._sample.columns.index[self._sample.positions], list(self.equations))

    @cached_property
    def fitted_values(self) -> pd.DataFrame:
        """Each left side less its residual, so that absorbed effects are part of the fit."""
        residuals = self.residuals
        lefts = [self._values(self.model.equation(label).left) for label in self.equations]
        return -residuals + np.column_stack(lefts)

    @cached_property
    def r_squared(self) -> pd.Series:
        """1 − e′e over the left side's variation, around zero without a constant and within any effects."""
        values = r_squared(self.model, *self._solved) if self._solved else np.empty(0)
        return pd.Series(values, list(self.equations), dtype=float, name="r_squared")

    @property
    def kappa(self) -> pd.Series | None:
        """κ for each equation, for a method of the k-class."""
        if self._solved is None or self._solved[1].kappa is None:
            return None
        return pd.Series(self._solved[1].kappa[0], list(self.equations), name="kappa")

    @property
    def instruments(self) -> tuple[str, ...]:
        """The model's instruments, without any that were redundant in this sample."""
        return tuple(self.model.structure.exogenous[j].text for j in self._sample.moments.instruments)

    @property
    def convention(self) -> str:
        """How the standard errors were computed, in a sentence."""
        return notes.convention(self._options, self._sample.moments.absorbed)

    def _values(self, term: Term) -> Array:
        """A term in the rows used, as it is in the data."""
        assert self._sample.columns is not None
        return self._sample.columns.evaluate(term.expr)[self._sample.positions]

    @property
    def _parts(self) -> tuple[Problem, Solution]:
        if self._solved is None:
            raise EstimationError(
                f"{self._method.title} estimated no equation. {' '.join(self.skipped.values())}"
            )
        return self._solved

    @cached_property
    def _theta_covariance(self) -> Array:
        problem, solution = self._parts
        if solution.kappa is not None and self._options.cov == "classical" and problem.design.links is None:
            return across_equations(problem, solution, self._options.small_sample)[0]
        return solution.covariance[0]

    @cached_property
    def _index(self) -> pd.MultiIndex:
        return coefficient_index(tuple(key for key in self.model.coefficients if key[0] in self.equations))

    @property
    def _degrees_of_freedom(self) -> Array | None:
        """For each coefficient; None stands for the normal distribution."""
        if self._solved is None or not self._options.uses_t:
            return None
        return np.array([self._spare_rows([label]) for label, _ in self._index])

    def _spare_rows(self, labels: Iterable[str]) -> int:
        """Σ(T − kᵢ) over these equations, or one less than the clusters."""
        spare = self._parts[0].divisors(True)
        total = int(sum(spare[self.equations.index(label)] for label in labels))
        return (self._options.dependence or INDEPENDENT).degrees_of_freedom(total)


def require_fit(fit: object) -> None:
    if not isinstance(fit, Estimates):
        raise EstimationError(
            f"Expected one fit, but got {type(fit).__name__}. Pass the result of estimate(...), or one "
            'method of a comparison, such as fits["3sls"].'
        )


def coefficient_index(keys: tuple[tuple[str, str], ...]) -> pd.MultiIndex:
    return _index_of(keys).view()


@lru_cache(maxsize=128)
def _index_of(keys: tuple[tuple[str, str], ...]) -> pd.MultiIndex:
    """Levels stay in the order written, so that selecting one equation needs no sorting."""
    levels = [list(dict.fromkeys(key[part] for key in keys)) for part in (0, 1)]
    codes = [[levels[part].index(key[part]) for key in keys] for part in (0, 1)]
    return pd.MultiIndex(levels, codes, names=["equation", "term"])
