"""The sentences that go with a fit."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sem_engine.arrays import Array, outer
from sem_engine.data import Sample
from sem_engine.errors import counted, listed
from sem_engine.estimators import Bartlett, Clusters, Cosines, Dependence, Method, Options, Problem, Solution
from sem_engine.fitting import suspicions
from sem_engine.formatting import number
from sem_engine.inference import ERRORS, Strength, cragg_donald_f, partialled, r_squared, strength_of
from sem_engine.model import Model
from sem_engine.notes import Note, warning

_CLOSE_PEAK = 3  # in log-likelihood
WEAK = "weak_instruments"  # the kind of note
FEW_CLUSTERS = 30
_FEW_ROWS = 30
_COVARIANCES = {
    "classical": "Classical standard errors",
    "robust": "Heteroskedasticity-robust (sandwich) standard errors",
    "hessian": "Standard errors from the Hessian",
    "bhhh": "Standard errors from the outer product of the scores (BHHH)",
}


def convention(options: Options, absorbed: int) -> str:
    dependence = options.dependence
    distribution = f"intervals use the {'t' if options.small_sample else 'normal'} distribution"
    if isinstance(dependence, Clusters):
        count = f"{'the fewer has ' * (dependence.second is not None)}{counted(dependence.count, 'cluster')}"
        kind = f"Standard errors clustered by {listed(options.clusters)} ({count})"
        if options.small_sample:
            return f"{kind}, with Stata's small-sample factor; intervals use t({dependence.count - 1})."
        return f"{kind}, with no small-sample factor; {distribution}."
    if isinstance(dependence, Cosines):
        scaled = ", scaled by T / (T − k)" * options.small_sample
        drift = " and an allowance for drift" * (options.cov == "drift")
        return (
            f"Equal-weighted cosine (EWC) standard errors with {counted(dependence.count, 'cosine')}{drift}{scaled}; "
            f"intervals use t({dependence.count})."
        )
    if isinstance(dependence, Bartlett):
        kind = f"HAC (Newey–West) standard errors with {counted(dependence.lags, 'lag')}"
    else:
        kind = _COVARIANCES[options.cov]
    divisor = "T − k" if options.small_sample else "T"
    if absorbed and (options.small_sample or dependence is None):
        divisor += f" less the {counted(absorbed, 'absorbed effect')}"
    return f"{kind}; variances divide by {divisor}, and {distribution}."


def few_rows(sample: Sample) -> str:
    """What to say before any other warning, if the sample is small."""
    if sample.moments.nobs >= _FEW_ROWS:
        return ""
    periods = sample.columns.periods if sample.columns is not None and sample.units is None else None
    unit = periods.unit if periods and periods.unit.isalpha() else "row"
    return f"{counted(sample.moments.nobs, unit)} are few to learn from."


def covariance_notes(sample: Sample, options: Options, problem: Problem) -> Iterator[Note]:
    dependence = options.dependence
    if isinstance(dependence, Bartlett | Cosines) and sample.model.time is None:
        yield Note(
            "row_order",
            f"The model has no time column, so the {ERRORS[options.cov]} errors take the order of the rows for time.",
        )
    if isinstance(dependence, Clusters):
        if dependence.count < FEW_CLUSTERS:
            fewest = min(options.clusters, key=lambda column: int(sample.codes(column).max()))
            few = f"{fewest} has only {dependence.count} clusters"
            yield (
                Note(
                    "few_clusters", f"{few}, so intervals may still be a little too short.", options.clusters
                )
                if options.small_sample
                else warning(
                    "few_clusters",
                    f"{few}. With fewer than about {FEW_CLUSTERS}, clustered standard errors tend to be too small and "
                    "tests reject too often. Use the small-sample correction.",
                    options.clusters,
                )
            )
    elif dependence and not options.uses_t and problem.absorbed > problem.nobs / 10:
        yield (
            warning(
                "many_effects",
                f"the effects use up {problem.absorbed / problem.nobs:.0%} of the rows, which makes these "
                "standard errors too small. Use clustered errors, or the small-sample correction.",
            )
        )


def method_notes(
    model: Model, method: Method, problem: Problem, solution: Solution, skipped: Iterable[str]
) -> Iterator[Note]:
    design, quality = problem.design, r_squared(model, problem, solution)
    converged = solution.converged is None or bool(solution.converged[0])
    if not converged:
        steps = 0 if solution.iterations is None else int(solution.iterations[0])
        yield (
            warning(
                "not_converged",
                f"{method.title} did not converge in {counted(steps, 'iteration')}, so these numbers "
                f"are only where it stopped. {_why_stuck(problem.sigma(solution.theta)[0])}",
                [method.key],
            )
        )
    if np.isnan(problem.standard_errors(solution.covariance)).any():
        yield (
            warning(
                "no_standard_errors",
                f"{method.title} has no standard errors of this kind here, because their matrix is "
                "singular or has a negative variance. Choose another covariance, or use more rows.",
                [method.key],
            )
        )
    for restriction in model.constraints.repeated:
        yield Note(
            "repeated_restriction",
            f"The restriction {restriction} repeats what the others say, and is counted once.",
            [restriction],
        )
    if design.lost_links:
        yield warning(
            "lost_restrictions",
            f"{method.title} cannot impose the restrictions that involve {listed(skipped)}.",
            skipped,
        )
    if model.zero_covariances and not method.likelihood:
        yield Note(
            "unused_covariances",
            "Only FIML imposes the zero covariances (uncorrelated:); the other estimators do not use them.",
        )
    if method.system and not method.instrumented and design.endogenous.any():
        yield warning(
            "inconsistent",
            f"{method.title} treats every regressor as exogenous, so like OLS it is inconsistent here.",
            [method.key],
        )
    yield from suspicions.disguised_identities(model, problem, quality)
    yield from suspicions.left_side_warnings(model)
    if method.instrumented:
        yield from suspicions.instrument_warnings(model, problem)
    if (
        solution.loglik is not None
        and converged
        and (gap := float(solution.loglik[0]) - solution.rival) < _CLOSE_PEAK
    ):
        yield (
            warning(
                "rival_peak",
                "the likelihood has another peak just as high, so the data cannot choose between these "
                "estimates and others. The model is identified only locally; it needs another restriction.",
                [method.key],
            )
            if gap < 1e-6
            else Note(
                "rival_peak",
                f"The likelihood has another peak, {number(gap, 3)} lower, where other packages may stop. "
                "The standard errors describe the highest peak alone.",
                [method.key],
            )
        )
    if negative := [label for label, value in zip(design.labels, quality, strict=True) if value < -1e-9]:
        yield Note(
            "negative_r_squared",
            f"A negative R² ({listed(negative)}) is no error: only unrestricted OLS minimises the squared "
            "residuals, and a curve with large shocks need not pass close to the points.",
            negative,
        )


def _why_stuck(sigma: Array) -> str:
    if np.linalg.eigvalsh(sigma / outer(np.sqrt(np.diag(sigma))))[0] < 1e-6:
        return (
            "Σ is turning singular: a combination of the equations can be made to fit exactly, so there is no "
            "optimum to find. Use a two-step estimator, fewer equations or more rows."
        )
    return "Weak instruments or too few rows are the usual cause."


class Weakness(NamedTuple):
    strength: Strength
    joint: (
        float | None
    )  # Cragg–Donald's F, which other packages print, for several regressors and classical errors


def weak_instruments(model: Model, problem: Problem, dependence: Dependence | None) -> dict[str, Weakness]:
    found, design = {}, problem.design
    for i, label in enumerate(design.labels):
        names = [model.coefficients[j][1] for j in design.free[design.endogenous & (design.owner == i)]]
        strength = strength_of(partialled(problem, i, dependence), names) if names else None
        if strength and strength.weak:
            joint = cragg_donald_f(problem, i) if len(names) > 1 and not dependence else None
            found[label] = Weakness(strength, joint)
    return found


def weak_notes(weak: dict[str, Weakness], sample: Sample) -> Iterator[Note]:
    figures = [
        f"{label} ({'' if joint is None else f'Cragg–Donald F = {number(joint, 3)}; '}{strength.comparison}"
        + (f"; the advised errors give {strength.overruled_by.figure})" if strength.overruled_by else ")")
        for label, (strength, joint) in weak.items()
    ]
    if figures:
        opening = f"{few} There are weak" if (few := few_rows(sample)) else "weak"
        yield warning(
            WEAK,
            f"{opening} instruments in {listed(figures)}. Estimates can then be biased and intervals too short; "
            "Anderson–Rubin sets allow for that.",
            weak,
        )
