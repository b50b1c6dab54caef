"""How one exogenous series goes on: in its exact pattern, at its recent growth, or where it ended."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sem_engine.arrays import Array
from sem_engine.formatting import amount, number

_PATTERN_ROWS = 36  # in which an exact trend or season must hold to be continued
_LONGEST_SEASON = 12
_RECENT = {"year": 5, "half-year": 10, "quarter": 20, "month": 60}  # five years
_RECENT_OTHERWISE = 12
_FEWEST_VALUES = 8  # distinct ones; fewer are codes, or too few to show a trend
_DRIFT = 2  # the t-ratio of the mean change
_STRAIGHT = 0.9  # the correlation with time, which finds a trend under noise that hides the drift
_COMPOUND = 3  # a series that changed by more than this factor may be near zero, where rates mislead


@dataclass(frozen=True)
class Trend:
    ahead: Callable[[int], Sequence[object]]  # that many further values
    exact: bool = False  # it follows a pattern, such as 1, 2, 3 or the seasons
    pace: str = ""  # such as "grows 0.8%"
    window: int = 0  # the periods that the pace was measured over


def trend_of(column: pd.Series, unit: str, in_time: bool, growth: bool) -> Trend:
    column = column.dropna()
    held = Trend(lambda count: [column.iloc[-1] if len(column) else None] * count)
    if not in_time or not len(column):
        return held
    numeric = column.dtype.kind in "iuf"
    codes, levels = pd.factorize(column)
    values = column.to_numpy(dtype=float) if numeric else codes.astype(float)
    if (steps := _repeating_steps(values[-_PATTERN_ROWS:])) is None:
        trending = growth and numeric and _is_trending(values)
        return _recent_growth(values, _RECENT.get(unit, _RECENT_OTHERWISE)) if trending else held

    def ahead(count: int) -> list[object]:
        found = values[-1] + np.resize(steps, count).cumsum()
        if numeric:
            return list(found)
        return [levels[int(code)] if 0 <= code < len(levels) else column.iloc[-1] for code in found]

    return Trend(ahead, exact=True) if steps.any() else held


def _repeating_steps(values: Array) -> Array | None:
    """Steps that repeat exactly are those of a trend, of a season, or of the year in quarterly data."""
    steps = np.diff(values)
    for length in range(1, min(len(steps) // 2, _LONGEST_SEASON) + 1):
        if np.allclose(steps[length:], steps[:-length], rtol=1e-9, atol=0):
            return steps[-length:]
    return None


def _is_trending(values: Array) -> bool:
    if len(np.unique(values)) < _FEWEST_VALUES:
        return False
    for series in (values, *([np.log(values)] if values.min() > 0 else [])):
        steps = np.diff(series)
        drifts = abs(steps.mean()) * np.sqrt(len(steps)) > _DRIFT * steps.std()
        if drifts or abs(np.corrcoef(series, np.arange(len(series)))[0, 1]) > _STRAIGHT:
            return True
    return False


def _recent_growth(values: Array, window: int) -> Trend:
    recent = values[-window - 1 :]
    first, last, window = recent[0], recent[-1], len(recent) - 1
    verb = "falls" if last < first else "grows"
    if recent.min() > 0 and recent.max() < _COMPOUND * recent.min():
        factor = (last / first) ** (1 / window)
        pace = f"{verb} {number(100 * abs(factor - 1), 2)}%"
        return Trend(lambda count: list(last * factor ** np.arange(1, count + 1)), pace=pace, window=window)
    step = (last - first) / window
    pace = f"{verb} by {amount(abs(step), 3)}"
    return Trend(lambda count: list(last + step * np.arange(1, count + 1)), pace=pace, window=window)
