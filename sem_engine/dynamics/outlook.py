"""The exogenous values that follow a sample: the data's own later rows, and then each series continued."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Indices
from sem_engine.data import Columns
from sem_engine.dynamics.history import History, period_name
from sem_engine.dynamics.system import variables_used
from sem_engine.dynamics.timing import decided_columns
from sem_engine.dynamics.trends import Trend, trend_of
from sem_engine.errors import counted, listed
from sem_engine.model import Column, columns_in, grouping_names
from sem_engine.notes import Note

MOST_ROWS = 40  # of the data's own
_PAST = 400  # rows from which a trend is judged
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
    """What follows a history, which in a panel is one unit's. Without `growth`, only exact patterns go on."""

    def __init__(self, history: History, growth: bool = True) -> None:
        self.system, self.last, self._growth = history.system, int(history.positions[-1]), growth
        self._periods = history.periods

    @property
    def in_time(self) -> bool:
        model = self.system.fit.model
        return bool(model.time or model.longest_lag)

    @property
    def has_neighbours(self) -> bool:
        """Whether some rows are one period apart, so that a residual can be seen to carry forward."""
        return self.in_time and bool((np.diff(self._periods) == 1).any())

    @property
    def trending(self) -> list[str]:
        """The columns that go on at their recent growth."""
        return [name for name in self.needed if self._trends[name].pace]

    @cached_property
    def needed(self) -> list[str]:
        """The columns that a forecast must be given."""
        model = self.system.fit.model
        exprs = [term.expr for term in variables_used(self.system).values()]
        groups = (name for effect in model.effects for name in grouping_names(effect))
        exprs += [model.names.get(name, Column(name)) for name in (*groups, model.weights) if name]
        names = dict.fromkeys(column.name for expr in exprs for column in columns_in(expr))
        settled = {*decided_columns(model), model.panel, self._columns.trend}
        return [name for name in names if name not in settled]

    @cached_property
    def appended(self) -> Indices:
        """The data's own rows that follow the sample without a gap, and have every column that is needed."""
        complete = self._values(self._later)[self.needed].notna().all(axis=1).to_numpy()
        return self._later[np.logical_and.accumulate(complete)]

    def rows(self, count: int) -> pd.DataFrame:
        """Each column as far as the data give it, and then continued. The index names the periods."""
        columns, known = self._columns, self.appended[:count]
        more = count - len(known)
        rows = {name: [*own, *self._trends[name].ahead(count)][:count] for name, own in self._own.items()}
        labels = [period_name(columns, position) for position in [*self._past[-MOST_ROWS:], *known]]
        names = [
            *(period_name(columns, row) for row in known.tolist()),
            *_later_labels(labels, more, self._unit),
        ]
        return pd.DataFrame(rows, names if self.in_time else [f"case {k + 1}" for k in range(count)])

    def assumption(self, count: int) -> Note:
        """Where the values in `rows` come from."""
        known = min(len(self.appended), count)
        said = [f"The data give the exogenous values for {counted(known, 'period')}."] * bool(known)
        if not self.in_time:
            said = ["The exogenous values are the last that the data give."]
        elif count > known and self.needed:
            if longer := [name for name in self.needed if len(self._own[name]) > known]:
                said.append(f"The data{' also' * bool(known)} give later values of {listed(longer, 4)}.")
            said.append(f"{'After that' if said else 'From here'}, {'; '.join(self._continuations())}.")
        return Note("projection", " ".join(said), self.needed)

    def _continuations(self) -> Iterator[str]:
        period = "period" if self._unit[:1].isdigit() else self._unit or "period"
        if growing := self.trending:
            paces = listed((f"{name} {self._trends[name].pace} a {period}" for name in growing), 4)
            yield f"{paces}, as over the last {counted(self._trends[growing[0]].window, period)}"
        if exact := [name for name in self.needed if self._trends[name].exact]:
            yield f"{listed(exact, 4)} {'keeps its' if len(exact) == 1 else 'keep their'} pattern"
        if held := [name for name in self.needed if name not in (*growing, *exact)]:
            yield f"{listed(held, 4)} {'stays at its' if len(held) == 1 else 'stay at their'} last value"

    def observed(self, variable: int, count: int) -> Array:
        """What an endogenous variable turned out to be in the new rows; NaN where the data do not say."""
        known = self._columns.evaluate(self.system.timing.variables[variable].expr)[self.appended[:count]]
        return np.append(known, np.full(count - len(known), np.nan))

    @cached_property
    def _past(self) -> Indices:
        """The unit's rows up to the sample's last."""
        rows, units = np.arange(max(self.last + 1 - _PAST, 0), self.last + 1), self._columns.units
        return rows if units is None else rows[units[rows] == units[self.last]]

    @cached_property
    def _later(self) -> Indices:
        """The unit's rows that follow those without a gap."""
        periods, units = self._columns.periods, self._columns.units
        later = np.arange(self.last + 1, min(self.last + 1 + MOST_ROWS, len(self._columns)))
        follows = np.ones(len(later), dtype=bool) if units is None else units[later] == units[self.last]
        if periods is not None:
            follows &= periods.index[later] - periods.index[self.last] == later - self.last
        return later[np.logical_and.accumulate(follows)]

    @cached_property
    def _own(self) -> dict[str, pd.Series]:
        """Each column in the later rows, up to its first blank. Downloads seldom end in the same period."""
        values = self._values(self._later if self.in_time else self.appended)
        return {str(name): column[column.notna().cummin()] for name, column in values.items()}

    @cached_property
    def _trends(self) -> dict[str, Trend]:
        past = self._values(self._past)
        return {
            name: trend_of(pd.concat([past[name], own]), self._unit, self.in_time, self._growth)
            for name, own in self._own.items()
        }

    @property
    def _unit(self) -> str:
        return self._columns.periods.unit if self._columns.periods else ""

    @property
    def _columns(self) -> Columns:
        columns = self.system.fit._sample.columns
        assert columns is not None
        return columns

    def _values(self, positions: Indices) -> pd.DataFrame:
        columns = self._columns
        frame = columns.frame.iloc[columns.rows[positions]].rename(columns=str)
        return frame[[*self.needed, *([columns.panel] if columns.panel in frame else [])]]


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
