"""How long errors and instruments remember, which decides whether any standard error can be believed.

A coefficient's error is a sum of scores, instrument × error. If both are near AR(1), the scores' root is the product
of their roots. As it nears one the sample holds only a few independent swings, as in a spurious regression.
"""

import numpy as np

from sem_engine.arrays import Array, Indices
from sem_engine.estimators import Problem, cosine_transform, k_class_theta
from sem_engine.inference.distributions import chance_positive, upper_tail

REACH = 4  # periods; a trend under noise shows in this autocorrelation more than in the first
_SLOW = 20  # cosines, or a quarter of the periods
_DRIFT = 10  # Müller and Watson's g: the random walk, relative to the noise, that the test is best at finding


def influence_rows(problem: Problem) -> tuple[Array, Array]:
    """Of one equation by 2SLS: (T,) residuals, and (T, k) columns whose products with them move each coefficient."""
    theta, inverse = k_class_theta(problem, 1.0)
    fitted = problem.instrument_loadings @ problem.on_instruments[:, :, : problem.size]
    blocks = list(problem.row_blocks(problem.error_loadings(theta), fitted @ inverse @ problem.jacobian.mT))
    errors, columns = (np.concatenate([block[i][0] for block in blocks]) for i in (0, 1))
    return errors[:, 0], columns


def roots(values: Array, clock: Array) -> Array:
    """For each column, the root of an AR(1) that remembers as long, corrected for its bias towards zero."""
    values, size = values - values.mean(axis=0), len(values)
    near, far = (_autocorrelations(values, clock, lag) for lag in (1, REACH))
    beyond_chance = np.maximum(far - 1 / np.sqrt(size), 0)
    root = np.where(beyond_chance > 0, np.maximum(near, beyond_chance ** (1 / REACH)), near)
    return np.asarray(np.minimum(root + (1 + 3 * root) / size, 1))


def slow_swings(values: Array) -> float:
    """The p-value for a series' slowest swings being no larger than the next, as they are when its memory is short.

    This is Müller and Watson's (2008) low-frequency stationarity test.
    """
    order = np.arange(1, min(_SLOW, len(values) // 4) + 1)
    power = cosine_transform(values, len(order) + 1)[1:] ** 2
    weights = 1 / (1 + (_DRIFT / np.pi / order) ** 2)
    return chance_positive(power @ weights / power.sum() - weights) if power.any() else 1.0


def effective_clusters(column: Array, groups: Indices) -> float:
    """Carter, Schnepel and Steigerwald's count, for an influence column and errors half shared within a group."""
    shares = np.bincount(groups, column) ** 2 + np.bincount(groups, column**2)
    return float(shares.sum() ** 2 / (shares @ shares))


def shared_within(values: Array, groups: Indices) -> float:
    """The p-value of the analysis of variance: do the rows of a group share a part of their values?"""
    sizes, values = np.bincount(groups), values - values.mean()
    between = float((np.bincount(groups, values) ** 2 / sizes).sum())
    within, df = float(values @ values) - between, (len(sizes) - 1, len(values) - len(sizes))
    return upper_tail(between / within * df[1] / df[0], df) if min(df) > 0 and within > 0 else 1.0


def _autocorrelations(values: Array, clock: Array, lag: int) -> Array:
    earlier = rows_before(clock, lag)
    now, then = values[earlier >= 0], values[earlier[earlier >= 0]]
    scale = np.sqrt((now**2).sum(axis=0) * (then**2).sum(axis=0))
    return np.asarray((now * then).sum(axis=0) / np.where(scale > 0, scale, np.inf))


def rows_before(clock: Array, lag: int) -> Indices:
    """For each row, the one that is `lag` periods earlier by a rising clock, or −1."""
    found = np.searchsorted(clock, clock - lag)
    return np.where(clock[found] == clock - lag, found, -1)
