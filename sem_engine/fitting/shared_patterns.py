"""Trends and seasons that one series' residuals share with its instruments, which no standard error allows for.

Both must show the pattern, since an estimate goes wrong only through their product. `columns` are the regressors as
the instruments predict them. docs/methods.md gives the rules.
"""

import numpy as np

from sem_engine.arrays import Array, Mask
from sem_engine.data import Sample
from sem_engine.estimators import Cosines, Problem, default_cosines, drift_loadings
from sem_engine.fitting.over_time import period_ranks
from sem_engine.inference import distributions, omitted_variable, shared_within, slow_swings

_FEWEST_PERIODS = 40
_SWINGS = 0.1  # a lenient p-value, because two series must pass it and the test has few swings to go on
_LONG_SERIES = 200  # periods, beyond which that p-value shrinks, since a trend then stands out
_EXPOSED = 1.5  # what the allowance for drift adds to a slope's variance, as a multiple of it
_SEASONS = 0.01
_CYCLES = (4, 7, 12)  # quarters, weekdays and months


def share_a_trend(sample: Sample, problem: Problem, errors: Array, columns: Array) -> bool:
    """A straight or a wandering one, even under so much noise that the autocorrelations are low."""
    if len(errors) < _FEWEST_PERIODS:
        return False
    level = _SWINGS * min(1, _LONG_SERIES / len(errors))
    if not any(slow_swings(column) < level / len(columns.T) for column in columns.T):
        return False
    return slow_swings(errors) < level or _omitted_trend(sample, problem) < level / 2


def exposed_to_drift(columns: Array) -> Mask:
    """Which trend so much that a drift in the errors, too faint for `share_a_trend`, would spoil their intervals."""
    added = (drift_loadings(columns) ** 2).sum(axis=0)
    return np.asarray(added > _EXPOSED * (columns**2).sum(axis=0))


def shared_season(sample: Sample, errors: Array, columns: Array) -> int | None:
    """The periods after which a pattern in both repeats."""
    periods = sample.positions if sample.periods is None else sample.periods
    found = {}
    for cycle in (cycle for cycle in _CYCLES if len(errors) >= 4 * cycle):
        seasons = np.unique(periods % cycle, return_inverse=True)[1]
        p = shared_within(errors, seasons)
        if p < _SEASONS and any(shared_within(c, seasons) < _SEASONS / len(columns.T) for c in columns.T):
            found[cycle] = p
    return min(found, key=found.__getitem__, default=None)


def _omitted_trend(sample: Sample, problem: Problem) -> float:
    """The p-value. An instrument that trends moves the error's trend into the slope, where no residual shows it."""
    assert problem.moments.rows is not None
    ranks = period_ranks(sample)
    trend = (ranks - ranks.mean()) * (1 if sample.root_weights is None else sample.root_weights)
    instruments = problem.moments.rows[0][:, list(problem.moments.instruments)]
    left = trend - instruments @ np.linalg.lstsq(instruments, trend)[0]
    if left @ left < 1e-3 * (trend @ trend):  # the model has one already
        return 1.0
    cosines = Cosines(ranks, default_cosines(int(ranks.max()) + 1))
    # Under the null, the statistic over the number of cosines is an R², as for an Anderson–Rubin set.
    explained = omitted_variable(problem, trend, cosines)[0] / cosines.observations(len(ranks))
    return distributions.upper_tail(cosines.count * explained / (1 - explained), (1, cosines.count))
