"""Tail areas and critical values. scipy is loaded on first use, which keeps `import sem_engine` quick."""

from numbers import Real
from typing import Any

import numpy as np

from sem_engine.arrays import Array
from sem_engine.errors import EstimationError


def _special() -> Any:
    from scipy import special

    return special


def checked_level(level: float) -> float:
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise EstimationError("A confidence level lies between 0 and 1, such as 0.95.")
    return float(level)


def two_sided(t: Array, df: Array | None) -> Array:
    """p-values from the t distribution, or from the normal if `df` is None."""
    return np.asarray(2 * (_special().ndtr(-np.abs(t)) if df is None else _special().stdtr(df, -np.abs(t))))


def critical_value(level: float, df: Array | float | None) -> Array:
    upper = (1 + checked_level(level)) / 2
    return np.asarray(_special().ndtri(upper) if df is None else _special().stdtrit(df, upper))


def upper_tail(statistic: float, df: tuple[int, ...]) -> float:
    """Of χ² with one number of degrees of freedom, or of F with two."""
    return float((_special().chdtrc if len(df) == 1 else _special().fdtrc)(*df, max(statistic, 0)))


def chance_positive(weights: Array) -> float:
    """That a weighted sum of independent χ²(1) variables is positive: Imhof's integral, on a logarithmic grid."""
    step = 0.1
    scaled = np.exp(np.arange(-16, 10, step))[:, None] * weights / np.abs(weights).max()
    heights = np.sin(np.arctan(scaled).sum(axis=1) / 2) * np.exp(-np.log1p(scaled**2).sum(axis=1) / 4)
    return float(0.5 + heights.sum() * step / np.pi)


def noncentral_quantile(level: float, df: float, noncentrality: float) -> float:
    """Of the noncentral χ²."""
    return float(_special().chndtrix(level, df, noncentrality))


def f_quantile(level: float, df: tuple[int, int]) -> float:
    return float(_special().fdtri(*df, checked_level(level)))
