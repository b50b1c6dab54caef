"""The rows that a forecast starts from, before the visitor types over them."""

import re
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Indices
from sem_engine.data import Columns
from sem_engine.dynamics import History, decided_columns, period_name, variables_used
from sem_engine.fitting import sample_of
from sem_engine.model import Column, columns_in

MOST_ROWS = 40
_RECENT = 36  # rows in which a trend or a season must hold to be continued
_LONGEST_SEASON = 12
_DATES = {r"\d{4}-\d\d-\d\d": "%Y-%m-%d", r"[A-Za-z]{3,9} \d{4}": "%b %Y"}
_STEPS: dict[str, pd.offsets.BaseOffset] = {
    "year": pd.DateOffset(years=1),
    "quarter": pd.DateOffset(months=3),
    "month": pd.DateOffset(months=1),
    "week": pd.DateOffset(weeks=1),
    "weekday": pd.offsets.BDay(),
    "day": pd.DateOffset(days=1),
}


class Outlook:
    """What follows a history, which in a panel is one unit's."""

    def __init__(self, history: History) -> None:
        self.system, self.last = history.system, int(history.positions[-1])

    @property
    def in_time(self) -> bool:
        model = self.system.fit.model
        return bool(model.time or model.longest_lag)

    @cached_property
    def needed(self) -> list[str]:
        """The columns that the visitor chooses."""
        model = self.system.fit.model
        exprs = [term.expr for term in variables_used(self.system).values()]
        exprs += [model.names.get(name, Column(name)) for name in (*model.effects, model.weights) if name]
        names = dict.fromkeys(column.name for expr in exprs for column in columns_in(expr))
        settled = {*decided_columns(model), model.panel}
        return [name for name in names if name not in settled]

    @cached_property
    def appended(self) -> Indices:
        """The data's own rows that follow the sample without a gap, and have every column that is needed."""
        columns = self._columns
        later = np.arange(self.last + 1, min(self.last + 1 + MOST_ROWS, len(columns)))
        usable = self._values(later)[self.needed].notna().all(axis=1).to_numpy()
        if columns.periods is not None:
            usable = usable & (
                columns.periods.index[later] - columns.periods.index[self.last] == later - self.last
            )
        if columns.units is not None:
            usable = usable & (columns.units[later] == columns.units[self.last])
        return later[np.logical_and.accumulate(usable)]

    def rows(self, count: int) -> pd.DataFrame:
        """The appended rows, and then each column continued. They are indexed by the names of their periods."""
        columns, known = self._columns, self.appended[:count]
        recent = np.arange(max(self.last + 1 - _RECENT, 0), self.last + 1 + len(known))
        if columns.units is not None:
            recent = recent[columns.units[recent] == columns.units[self.last]]
        values, more = self._values(recent), count - len(known)
        rows = {
            name: [*column.iloc[len(recent) - len(known) :], *_continued(column, more, self.in_time)]
            for name, column in values.items()
        }
        labels = [period_name(columns, position) for position in recent.tolist()]
        names = [
            *labels[len(recent) - len(known) :],
            *_later_labels(labels, more, columns.periods.unit if columns.periods else ""),
        ]
        return pd.DataFrame(rows, names if self.in_time else [f"case {k + 1}" for k in range(count)])

    def observed(self, variable: int, count: int) -> Array:
        """What an endogenous variable turned out to be in the new rows; NaN where the data do not say."""
        known = self._columns.evaluate(self.system.timing.variables[variable].expr)[self.appended[:count]]
        return np.append(known, np.full(count - len(known), np.nan))

    @property
    def _columns(self) -> Columns:
        columns = sample_of(self.system.fit).columns
        assert columns is not None
        return columns

    def _values(self, positions: Indices) -> pd.DataFrame:
        columns = self._columns
        frame = columns.frame.iloc[columns.rows[positions]].rename(columns=str)
        return frame[[*self.needed, *([columns.panel] if columns.panel in frame else [])]]


def _continued(column: pd.Series, count: int, in_time: bool) -> list[object]:
    """A trend or a season goes on, and anything else stays at its last value."""
    column = column.dropna()
    if not len(column):
        return [None] * count
    if column.dtype.kind in "iuf":
        values = column.to_numpy(dtype=float)
        return list(_pattern(values, count) if in_time else np.full(count, values[-1]))
    codes, levels = pd.factorize(column)
    found = _pattern(codes.astype(float), count)
    return [levels[int(code)] if in_time and 0 <= code < len(levels) else column.iloc[-1] for code in found]


def _pattern(values: Array, count: int) -> Array:
    """Steps that repeat exactly are those of a trend, of a season, or of the year in quarterly data."""
    steps = np.diff(values)
    for length in range(1, min(len(steps) // 2, _LONGEST_SEASON) + 1):
        if np.allclose(steps[length:], steps[:-length], rtol=1e-9, atol=0):
            return np.asarray(values[-1] + np.resize(steps[-length:], count).cumsum())
    return np.full(count, values[-1])


def _later_labels(labels: list[str], count: int, unit: str) -> list[str]:
    ahead = range(1, count + 1)
    with suppress(ValueError, IndexError):
        if re.fullmatch(r"\d{4}(Q\d|-\d\d)", labels[-1]):
            last, before = pd.Period(labels[-1]), pd.Period(labels[-2])
            return [str(last + k * (last.ordinal - before.ordinal)) for k in ahead]
        for pattern, spelling in _DATES.items():
            if unit in _STEPS and re.fullmatch(pattern, labels[-1]):
                day = pd.Timestamp(labels[-1])
                return [(day + k * _STEPS[unit]).strftime(spelling) for k in ahead]
        if re.fullmatch(r"\d{1,4}", labels[-1]) and (
            step := np.gcd.reduce(np.diff([int(each) for each in labels]))
        ):
            return [str(int(labels[-1]) + k * step) for k in ahead]
    return [f"{k} ahead" for k in ahead]
