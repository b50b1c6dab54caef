"""Rows that follow a sample: where they stand in time, and the value of each column and lag in them."""

from functools import cached_property

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Indices
from sem_engine.data import (
    Columns,
    Data,
    Effects,
    Sample,
    as_frame,
    as_numbers,
    categories_in,
    with_index_columns,
)
from sem_engine.dynamics.timing import decided_columns
from sem_engine.errors import DataError, listed, same_but_for_case
from sem_engine.model import Column, Expr, Model, Term, columns_in, edited, evaluate, shifted


class Future:
    """Arrays are over the new rows, in the order given.

    A column that the model decides holds a stand-in, its last value in the sample, whatever the new rows say.
    The rows are placed in time if the model has lags, or if `in_time` asks for it.
    """

    def __init__(self, sample: Sample, rows: Data, in_time: bool = False) -> None:
        if sample.columns is None:
            raise DataError("A moment matrix has no rows for a forecast to follow. Use rows of data.")
        self._sample, self._past, model = sample, sample.columns, sample.model
        self.index = as_frame(rows).index
        frame = with_index_columns(model, as_frame(rows))
        known = list(map(str, self._past.frame.columns))
        self.frame = frame.rename(columns=lambda name: same_but_for_case(str(name), known))
        if len(repeated := self.frame.columns[self.frame.columns.duplicated()]):
            raise DataError(f"Two columns of the new rows are named {repeated[0]}. Remove one.")
        self.frame = _with_given(model, self.frame)
        self._decided = decided_columns(model)
        self.in_time = in_time or bool(model.longest_lag or self._past.trend)
        self._dated = bool(self.in_time and model.time) and all(
            name in self.frame for name in (model.time, model.subperiod) if name
        )
        # Read together, old and new rows share their levels, units and periods.
        past = self._past.frame.set_axis(known, axis=1).loc[:, ~pd.Index(known).duplicated()]
        new = self.frame[[n for n in past if n in self.frame and n not in self._decided]]
        together = pd.concat([_as_typed(past), _as_typed(new)])
        undated = {} if self._dated else {"time": None, "subperiod": None}
        self._both = Columns(edited(model, sample=(), **undated), together.reset_index(drop=True))
        place = np.argsort(self._both.rows)
        self._old, self._new = place[self._past.rows], place[len(past) :]
        self._check_levels()

    def __len__(self) -> int:
        return len(self._new)

    def supplies(self, term: Term) -> bool:
        """Whether a column named as the term, such as log(income), stands in for the columns behind it."""
        plain = isinstance(term.expr, Column) and term.expr == Column(term.title)
        return not plain and term.title in self.frame and not self._past.has(term.title)

    def values(self, term: Term) -> Array:
        if self.supplies(term):
            values = pd.to_numeric(self.frame[term.title], errors="coerce").to_numpy(dtype=float)
        else:
            values = np.broadcast_to(evaluate(shifted(term.expr), self._leaf), len(self))
        if (lacking := ~np.isfinite(values)).any():
            raise DataError(self._why_unknown(term, int(lacking.argmax())))
        return values

    def less_effects(self, expr: Expr, values: Array) -> Array:
        """Less the fixed effects that the sample gives to this variable."""
        if not self._sample.effects:
            return values
        together = np.concatenate([self._past.evaluate(expr)[self._sample.positions], values])
        self._effects.sweep(together)
        return together[-len(self) :]

    @cached_property
    def clock(self) -> Array:
        """Periods on one line, on which no lag reaches from one unit to another."""
        return self._clocks[1]

    @cached_property
    def sample_clock(self) -> Array:
        """The rows of the sample, on the same line."""
        return self._clocks[0][self._sample.positions]

    @cached_property
    def origins(self) -> Indices:
        """For each new row, the sample's last row before its unit's new rows begin."""
        order, units = np.argsort(self.sample_clock), self._units[self._old[self._sample.positions]]
        first = pd.Series(self.clock).groupby(self.units).transform("min").to_numpy()
        before = np.searchsorted(self.sample_clock[order], first) - 1
        if (lacking := (before < 0) | (units[order[before]] != self.units)).any():
            raise DataError(
                f"No row of the sample comes before new row {lacking.argmax() + 1}, so there is no residual to "
                "carry forward. Forecast without add factors."
            )
        return order[before]

    @cached_property
    def steps(self) -> Indices:
        """The periods from each row's origin to the row."""
        return np.asarray(self.clock - self.sample_clock[self.origins], dtype=np.intp)

    @cached_property
    def units(self) -> Indices:
        return self._units[self._new]

    @cached_property
    def weights(self) -> Array:
        """Relative to the sample's mean."""
        weights, name = self._both.weights, self._sample.model.weights
        if weights is None:
            return np.ones(len(self))
        if not (weights[self._new] > 0).all():
            raise DataError(
                f"With weights: {name}, the width of an interval depends on the row's weight. Give {name} a "
                "positive value in every new row."
            )
        return weights[self._new] / weights[self._old[self._sample.positions]].mean()

    @cached_property
    def effects_variance(self) -> Array:
        """Of the estimated fixed effects, as a multiple of the errors' variance."""
        sizes = (np.bincount(codes, self._sample_weights)[codes[-len(self) :]] for codes in self._groups)
        return sum((1 / size for size in sizes), np.zeros(len(self)))

    def _leaf(self, column: Expr) -> Array:
        assert isinstance(column, Column)
        current = Column(column.name, level=column.level)
        past = self._past.evaluate(current)
        if column.name in self._decided:
            known = past[np.isfinite(past)]
            new = np.full(len(self), known[-1] if len(known) else np.nan)
        elif column.name == self._past.trend:
            new = self.clock - np.nanmin(self._clocks[0]) + 1
        else:
            new = self._both.evaluate(current)[self._new]
        return np.concatenate([past, new, [np.nan]])[self._earlier(column.lag)] if column.lag else new

    def _earlier(self, lag: int) -> Indices:
        """Among the old rows and then the new, or -1. A new row takes the place of an old one of its period."""
        clock = np.concatenate(self._clocks)
        order = np.argsort(clock, kind="stable")
        found = order[np.searchsorted(clock[order], self.clock - lag, side="right") - 1]
        return np.where(clock[found] == self.clock - lag, found, -1)

    @cached_property
    def _units(self) -> Indices:
        units, model = self._both.units, self._sample.model
        if units is None or not self.in_time:
            return np.zeros(len(self._both), dtype=np.intp)
        if (units[self._new] < 0).any():
            raise DataError(
                f"With panel: {model.panel}, every new row must say which {model.panel} it is. Add that."
            )
        return units

    @cached_property
    def _clocks(self) -> tuple[Array, Array]:
        """Of the old rows and the new."""
        old, new = self._stated_periods() if self._dated else self._following_periods()
        every = np.concatenate([old, new])
        span = np.nanmax(every) - np.nanmin(every) + self._sample.model.longest_lag + 2
        return old + span * self._units[self._old], new + span * self.units

    def _stated_periods(self) -> tuple[Array, Array]:
        found, known, time = self._both.periods, self._past.periods, self._sample.model.time
        assert found is not None and known is not None
        new = found.index[self._new]
        if np.isnan(new).any() or pd.MultiIndex.from_arrays([self.units, new]).has_duplicates:
            raise DataError(
                f"{time} is blank or repeated in the new rows. Give each row a period of its own."
            )
        if found.unit != known.unit:
            raise DataError(
                f"The data move by one {known.unit}, and {time} in the new rows does not. Correct it."
            )
        return found.index[self._old], new

    def _following_periods(self) -> tuple[Array, Array]:
        """Each unit's new rows follow its last row in the sample."""
        periods, used = self._past.periods, self._sample.positions
        old = np.arange(len(self._past), dtype=float) if periods is None else periods.index
        last = np.full(self._units.max() + 1, np.nanmin(old))
        np.maximum.at(last, self._units[self._old[used]], old[used])
        return old, last[self.units] + 1 + pd.Series(self.units).groupby(self.units).cumcount().to_numpy()

    @cached_property
    def _groups(self) -> list[Indices]:
        """For each set of fixed effects, over the sample's rows and then the new ones."""
        groups = []
        for name, known in zip(self._sample.model.effects, self._sample.effects, strict=True):
            codes = self._both.codes(name)
            renumbered = np.full(codes.max() + 2, -1)
            renumbered[codes[self._old[self._sample.positions]]] = known
            new = renumbered[codes[self._new]]
            if (new < 0).any():
                raise DataError(
                    f"With effects: {name}, a forecast needs the fixed effect of its {name}, and new row "
                    f"{new.argmin() + 1} has no {name} that is in the sample. Give it one, or remove those effects."
                )
            groups.append(np.concatenate([known, new]))
        return groups

    @cached_property
    def _sample_weights(self) -> Array:
        """The new rows count for nothing in estimating the effects."""
        roots = self._sample.root_weights
        return np.append(
            np.ones(self._sample.moments.nobs) if roots is None else roots**2, np.zeros(len(self))
        )

    @cached_property
    def _effects(self) -> Effects:
        if Effects(self._groups, None).absorbed != self._sample.moments.absorbed:
            raise DataError(
                f"A new row pairs a {' and a '.join(self._sample.model.effects)} that the sample never links, so the "
                "sum of their fixed effects is unknown. Remove that row."
            )
        return Effects(self._groups, self._sample_weights)

    def _check_levels(self) -> None:
        """An unknown level would pass for the base level."""
        written = self._sample.written or self._sample.model
        categories = {
            name for term in written.structure.loadings for name in categories_in(term, self._past).values()
        }
        for name in self._sample.model.columns:
            if name in self._decided or name not in self.frame or not self._past.has(name):
                continue
            cells = self._both.cells(name)
            if cells.levels and not self._past.cells(name).levels:
                raise DataError(
                    f"{name} holds text in the new rows and numbers in the data. Give it numbers."
                )
            if name in categories or cells.levels:
                new = cells.values[self._new]
                unseen = ~np.isin(new, cells.values[self._old[self._sample.positions]]) & ~np.isnan(new)
                if unseen.any():
                    raise DataError(
                        f"{name} is “{self.frame[name].iloc[unseen.argmax()]}” in a new row but never in the sample, "
                        "so it has no coefficient. Use one of the sample's levels."
                    )

    def _why_unknown(self, term: Term, row: int) -> str:
        blank = [c for c in columns_in(shifted(term.expr)) if not np.isfinite(self._leaf(c)[row])]
        if self.supplies(term) or not blank:
            return f"{term} cannot be computed in new row {row + 1}. Correct the values in that row."
        if absent := [c.name for c in blank if c.name not in self.frame and c.name not in self._decided]:
            return f"The new rows have no column named {listed(dict.fromkeys(absent))}. Add it."
        if not blank[0].lag:
            return f"{blank[0].name} is blank in new row {row + 1}. Give it a value."
        return (
            f"New row {row + 1} needs {Term.of(blank[0])}, which neither the data nor the other new rows give. "
            "Let the new rows follow the data, with no gap and no blank."
        )


def _with_given(model: Model, frame: pd.DataFrame) -> pd.DataFrame:
    """Rows held back from the sample have what a declared name is computed from, if not the name itself."""
    for name, formula in model.given.items():
        sources = columns_in(shifted(formula))
        if name not in frame and all(column.name in frame and not column.lag for column in sources):
            columns = Columns(edited(model, sample=(), time=None, subperiod=None, panel=None), frame)
            frame = frame.assign(**{name: columns.evaluate(formula)})
    return frame


def _as_typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Joining single precision to double would turn 0.3 into 0.30000001."""
    single = [name for name, dtype in frame.dtypes.items() if str(dtype).lower() == "float32"]
    return frame.assign(**{str(name): as_numbers(frame[name]) for name in single})
