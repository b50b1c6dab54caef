"""The one kind of standard error that suits a model's data. docs/methods.md gives the rules."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sem_engine.arrays import Indices
from sem_engine.errors import SemError
from sem_engine.estimators import COSINES, Clusters, Options, default_cosines
from sem_engine.fitting.estimates import Estimates
from sem_engine.fitting.findings import Findings
from sem_engine.fitting.groupings import Grouping, groupings
from sem_engine.fitting.notes import FEW_CLUSTERS
from sem_engine.fitting.one_equation import own_problem
from sem_engine.fitting.over_time import ENOUGH_UNITS, period_ranks
from sem_engine.inference import critical_value, distributions, partialled, shared_within

Cause = Literal["clusters", "drift", "serial_correlation", "heteroskedasticity", "strength", "few_rows"]

_SHARED = 0.01  # the p-value below which the rows of a group are taken to share a shock
_FEWEST_PERIODS = 5  # to cluster by
_FEWEST_FOR_DRIFT = 12  # periods; fewer give a single cosine, and intervals too wide to teach anything
_WORST_MISSES = 0.1  # of a 95% interval, for want of the small-sample correction


@dataclass(frozen=True, eq=False)
class Switch:
    options: Options
    cause: Cause
    witnesses: tuple[str, ...] = ()  # the equations that show it, unless it lies in the layout of the data


def suitable_errors(fit: Estimates, equations: Sequence[Findings]) -> Switch | None:
    """The most general kind that any equation needs, if the fit has another. One fit has one kind."""
    usable = [found for found in equations if not (found.unidentified or found.fault)]
    asked = fit._options
    if not usable:
        return None
    if isinstance(asked.dependence, Clusters):
        uncorrected = asked.dependence.count < FEW_CLUSTERS and not asked.small_sample
        return Switch(replace(asked, small_sample=True), "clusters") if uncorrected else None
    plain = replace(asked, lags=None, related=None)
    if columns := _clusters(fit, usable):
        return Switch(replace(plain, cov="cluster", cluster=columns, small_sample=True), "clusters")
    # No standard error mends the other faults that serial correlation brings.
    timed = [f for f in usable if (f.lingering or f.trending) and not (f.spoilt_lags or f.spurious)]
    cosines = bool(timed) and _enough_cosines(usable)
    if cosines and fit.nobs >= _FEWEST_FOR_DRIFT and (trending := _labels([f for f in timed if f.trending])):
        return None if asked.cov == "drift" else Switch(replace(plain, cov="drift"), "drift", trending)
    if serial := [found for found in timed if found.lingering]:
        wanted = replace(plain, cov="ewc") if cosines else replace(plain, cov="hac", small_sample=True)
        chosen = asked.cov in (*COSINES, wanted.cov) and asked.small_sample >= wanted.small_sample
        return None if chosen else Switch(wanted, "serial_correlation", _labels(serial))
    if asked.cov != "classical":
        return None
    cramped = _is_cramped(fit, usable)
    robust = replace(plain, cov="robust", small_sample=asked.small_sample or cramped)
    if uneven := [found for found in usable if found.errors[1].rejects and not found.persistent]:
        return Switch(robust, "heteroskedasticity", _labels(uneven))
    if flattered := [found for found in usable if found.flattered and not found.persistent]:
        return Switch(robust, "strength", _labels(flattered))
    return (
        Switch(replace(asked, small_sample=True), "few_rows") if cramped and not asked.small_sample else None
    )


def _labels(equations: Sequence[Findings]) -> tuple[str, ...]:
    return tuple(found.label for found in equations)


def _clusters(fit: Estimates, equations: Sequence[Findings]) -> tuple[str, ...]:
    for units in groupings(fit._sample):
        enough = units.size >= min(ENOUGH_UNITS, fit.nobs / units.size)
        if (units.is_panel and enough) or _share_shocks(equations, units.codes):
            return (units.column, *_periods(fit, equations, units))
    return ()


def _periods(fit: Estimates, equations: Sequence[Findings], units: Grouping) -> tuple[str, ...]:
    """The time column, if shocks hit all units at once and no effects absorb them."""
    with suppress(SemError):
        codes = fit._sample.codes(units.time) if units.time else None
        if (
            units.time
            and codes is not None
            and codes.max() >= _FEWEST_PERIODS - 1
            and _share_shocks(equations, codes)
        ):
            return (units.time,)
    return ()


def _share_shocks(equations: Sequence[Findings], groups: Indices) -> bool:
    """In the residuals and in an instrument, since a standard error is wrong only if it is in both."""
    rows = [found.rows for found in equations if found.rows]
    return any(
        shared_within(errors, groups) < _SHARED / len(rows)
        and any(shared_within(column, groups) < _SHARED / len(columns.T) for column in columns.T)
        for errors, columns in rows
    )


def _enough_cosines(equations: Sequence[Findings]) -> bool:
    """For an Anderson–Rubin set."""
    cosines = default_cosines(int(period_ranks(equations[0].fit._sample).max()) + 1)
    excluded = [partialled(own_problem(f.fit, f.label), 0).excluded for f in equations if f.endogenous]
    return cosines >= max(excluded, default=1)


def _is_cramped(fit: Estimates, equations: Sequence[Findings]) -> bool:
    """Whether dividing by T and using the normal distribution would alone make intervals miss too often."""
    problems = [own_problem(fit, found.label) for found in equations]
    spare = min(problem.freedom - problem.size for problem in problems)
    reach = critical_value(0.95, None) * np.sqrt(spare / problems[0].freedom)
    return bool(distributions.two_sided(reach, np.asarray(spare)) > _WORST_MISSES)
