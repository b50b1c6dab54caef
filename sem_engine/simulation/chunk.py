"""Estimate a batch of replications exactly as `estimate` would estimate each of them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sem_engine.arrays import Array, Mask, diagonal, lengths, smallest_eigenvalue
from sem_engine.data import COLLINEAR, Moments, Sample, factor
from sem_engine.errors import SemError
from sem_engine.estimators import Method, Options, Problem, design_of
from sem_engine.fitting import MAX_CONDITIONS, Study
from sem_engine.inference import anderson_rubin, f_quantile

LEVEL = 0.95
_SUSPECT = 10 * COLLINEAR


class Estimates(NamedTuple):
    """One method's results. NaN marks a failure, or an equation that the method skips."""

    values: Array  # (B, coefficients)
    std_errors: Array
    converged: Mask  # (B,)

    @classmethod
    def joined(cls, parts: list["Estimates"]) -> "Estimates":
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


class Chunk:
    """Samples are estimated together. The rare one that is nearly degenerate then goes alone through the
    checks of a single fit, which decide whether it fails."""

    def __init__(self, template: Sample, roots: Array, rows: Array | None) -> None:
        model = template.model
        self.model, self._template, self._roots = model, template, roots
        self.moments = self._factored(roots, rows)
        self._problems: dict[tuple[str, ...], Problem] = {}
        self._studies: dict[int, Study] = {}
        self._regressors = _doubtful_regressors(self._problem(model.labels))
        self._instruments = _doubtful_instruments(self._problem(model.labels))

    def estimate(self, method: Method, options: Options, skipped: dict[str, str], patience: int) -> Estimates:
        """Raises the reason if the first `patience` samples all fail."""
        shape = len(self._roots), len(self.model.coefficients)
        found = Estimates(np.full(shape, np.nan), np.full(shape, np.nan), np.ones(shape[0], dtype=bool))
        problem = self._problem(tuple(label for label in self.model.labels if label not in skipped))
        alone = self._regressors | (self._instruments & method.instrumented) | _too_large(problem, method)
        if not alone.all():
            with np.errstate(all="ignore"):
                solution = method.solve(problem, options)
                found.values[:, problem.design.positions] = problem.coefficients(solution.theta)
                found.std_errors[:, problem.design.positions] = problem.standard_errors(solution.covariance)
                alone |= ~np.isfinite(solution.theta.sum(axis=1))
            if solution.converged is not None:
                found.converged[:] = solution.converged
        for member in np.flatnonzero(alone).tolist():
            try:
                self._estimate_alone(member, method, options, found)
            except SemError:
                if member == patience - 1 and np.isnan(found.values[:patience]).all():
                    raise
        return found

    def diagnostics(self, truth: Array, options: Options) -> Array:
        """(B, M, 2): the classical first-stage F, and whether the Anderson–Rubin set holds the truth; or NaN."""
        problem, instruments = self._problem(self.model.labels), len(self.moments.instruments)
        found = np.full((problem.batch, problem.equations, 2), np.nan)
        for i, members in enumerate(problem.members):
            own = members[:-1]
            beta = truth[problem.design.free[own[problem.design.endogenous[own]]]]
            if len(beta) and len(own) <= instruments < problem.freedom:
                with np.errstate(all="ignore"):
                    statistic, df = anderson_rubin.statistic(problem, i, beta, options.dependence)
                    least = smallest_eigenvalue(problem.projected[:, own[:, None], own])
                    found[:, i, 0] = least / (1 - least) * (problem.freedom - instruments) / df[0]
                found[:, i, 1] = np.where(np.isnan(statistic), np.nan, statistic <= f_quantile(LEVEL, df))
        return found

    def _factored(self, roots: Array, rows: Array | None) -> Moments:
        shared = self._template.moments
        exogenous = len(self.model.structure.exogenous)
        held = (
            self._template.columns is not None
        )  # then their precision has decided which instruments are idle
        idle = set(range(exogenous)) - set(shared.instruments) if held else ()
        return replace(factor(roots, shared.nobs, exogenous, rows, idle), absorbed=shared.absorbed)

    def _problem(self, labels: tuple[str, ...]) -> Problem:
        if labels not in self._problems:
            with np.errstate(all="ignore"):
                self._problems[labels] = Problem(design_of(self.model, labels), self.moments)
        return self._problems[labels]

    def _estimate_alone(self, member: int, method: Method, options: Options, found: Estimates) -> None:
        found.values[member] = found.std_errors[member] = np.nan
        found.converged[member] = True
        if member not in self._studies:
            rows = None if self.moments.rows is None else self.moments.rows[[member]]
            moments = self._factored(self._roots[[member]], rows)
            self._studies[member] = Study(replace(self._template, moments=moments))
        fit = self._studies[member].fit(method, options)
        positions = fit._parts[0].design.positions
        found.values[member, positions], found.std_errors[member, positions] = fit.params, fit.std_errors
        found.converged[member] = fit.converged


def _doubtful_regressors(problem: Problem) -> Mask:
    """Too few rows, collinear regressors or an exact fit."""
    return _negligible(diagonal(problem.triangle), problem.triangle) | (
        problem.freedom <= problem.design.sizes.max()
    )


def _doubtful_instruments(problem: Problem) -> Mask:
    """Collinear instruments or a perfect first stage."""
    design, root, used = problem.design, problem.moments.root, list(problem.moments.instruments)
    instruments = root[:, : len(used), used]
    endogenous = root @ np.hstack([block[:, :-1] for block in design.blocks])[:, design.endogenous]
    collinear = _negligible(diagonal(instruments), instruments)
    return collinear | _negligible(lengths(endogenous[:, len(used) :]), endogenous)


def _negligible(parts: Array, columns: Array) -> Mask:
    return np.asarray(~(np.abs(parts) > _SUSPECT * lengths(columns)).all(axis=1))


def _too_large(problem: Problem, method: Method) -> bool:
    if method.system and problem.equations >= problem.freedom:
        return True
    conditions = problem.equations * len(problem.moments.instruments)
    return method.stacks_conditions and conditions > min(problem.freedom - 1, MAX_CONDITIONS)
