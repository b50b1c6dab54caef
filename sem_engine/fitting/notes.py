"""The sentences that go with a fit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from sem_engine.arrays import outer
from sem_engine.errors import counted, listed
from sem_engine.estimators.methods import Method
from sem_engine.estimators.solution import Options
from sem_engine.fitting import suspicions
from sem_engine.inference.strength import WEAK_F, cragg_donald_f
from sem_engine.report.numbers import number

if TYPE_CHECKING:
    from sem_engine.fitting.fit import Fit

_CLOSE_PEAK = 3  # in log-likelihood
WEAK = "Warning: weak instruments"
_COVARIANCES = {
    "classical": "Classical standard errors",
    "robust": "Heteroskedasticity-robust (sandwich) standard errors",
    "hessian": "Standard errors from the Hessian",
    "bhhh": "Standard errors from the outer product of the scores (BHHH)",
}


def convention(method: Method, options: Options) -> str:
    kind = _COVARIANCES["robust" if "gmm" in method.key else options.cov]
    if options.small_sample:
        return f"{kind}; variances divide by T − k, and intervals use the t distribution."
    return f"{kind}; variances divide by T, and intervals use the normal distribution."


def method_notes(fit: Fit) -> Iterator[str]:
    if fit._solved is None:
        return
    problem, solution = fit._solved
    method, design = fit._method, problem.design
    if not fit.converged:
        yield (
            f"Warning: {method.title} did not converge in {counted(fit.iterations, 'iteration')}, so these numbers "
            f"are only where it stopped. {_why_stuck(fit)}"
        )
    if fit.std_errors.isna().any():
        yield (
            f"Warning: {method.title} has no standard errors of this kind here, because their matrix is "
            "singular. Choose another covariance, or use more rows."
        )
    for restriction in fit.model.constraints.repeated:
        yield f"The restriction {restriction} repeats what the others say, and is counted once."
    if design.lost_links:
        yield f"Warning: {method.title} cannot impose the restrictions that involve {listed(fit.skipped)}."
    if fit.model.zero_covariances and method.key != "fiml":
        yield "Only FIML imposes the zero covariances (uncorrelated:); the other estimators do not use them."
    if method.system and not method.instrumented and design.endogenous.any():
        yield f"Warning: {method.title} treats every regressor as exogenous, so like OLS it is inconsistent here."
    yield from suspicions.disguised_identities(fit.model, problem, fit.r_squared.to_numpy())
    yield from suspicions.left_side_warnings(fit.model)
    if method.instrumented:
        yield from suspicions.instrument_warnings(fit.model, problem)
    if fit.loglik is not None and fit.converged and (gap := fit.loglik - solution.rival) < _CLOSE_PEAK:
        yield (
            "Warning: the likelihood has another peak just as high, so the data cannot choose between these "
            "estimates and others. The model is identified only locally; it needs another restriction."
            if gap < 1e-6
            else f"The likelihood has another peak, {number(gap, 3)} lower, where other packages may stop. "
            "The standard errors describe the highest peak alone."
        )
    if weak := weak_instruments(fit):
        yield (
            f"{WEAK} in {listed(f'{label} ({figure})' for label, figure in weak.items())}. With F below "
            f"{WEAK_F}, estimates can be biased and intervals too short; Anderson–Rubin sets stay valid."
        )
    if negative := list(fit.r_squared.index[fit.r_squared < -1e-9]):
        yield (
            f"A negative R² ({listed(negative)}) is no error: only unrestricted OLS minimises the squared "
            "residuals, and a curve with large shocks need not pass close to the points."
        )


def _why_stuck(fit: Fit) -> str:
    if np.linalg.eigvalsh(fit.sigma / outer(np.sqrt(np.diag(fit.sigma))))[0] < 1e-6:
        return (
            "Σ is turning singular: a combination of the equations can be made to fit exactly, so there is no "
            "optimum to find. Use a two-step estimator, fewer equations or more rows."
        )
    return "Weak instruments or too few rows are the usual cause."


def weak_instruments(fit: Fit) -> dict[str, str]:
    """For each equation with weak instruments, the figure that shows it."""
    if fit._solved is None or not fit._method.instrumented:
        return {}
    problem, found = fit._solved[0], {}
    for i, label in enumerate(fit.equations):
        strength = cragg_donald_f(problem, i)
        if strength is not None and strength < WEAK_F:
            several = problem.design.endogenous[problem.owner == i].sum() > 1
            found[label] = f"{'Cragg–Donald' if several else 'first-stage'} F = {number(strength, 3)}"
    return found
