"""Evaluate terms on a DataFrame, in time order and with lags that respect gaps."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cached_property, partial, reduce

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Indices, Mask
from sem_engine.data.calendar import Periods, RepeatedPeriodError, periods
from sem_engine.data.cells import Cells, as_numbers, factorized, plain_numbers, read_cells, row_name
from sem_engine.data.filters import meets
from sem_engine.data.timeline import Timeline
from sem_engine.errors import DataError, listed, same_but_for_case, suggestion
from sem_engine.files import TRUTH
from sem_engine.model import (
    MAX_LEVELS,
    NO_LEADS,
    Column,
    Crossed,
    Expr,
    Identity,
    Model,
    Term,
    columns_in,
    edited,
    evaluate,
    grouping_names,
    rebuilt,
    shifted,
    spell,
)


class Columns:
    """The columns of `frame` as `model` sees them. Every array it returns is by unit and then in time order."""

    def __init__(self, model: Model, frame: pd.DataFrame) -> None:
        self._frame, self._model = frame, model
        self.time, self.subperiod, self.panel = model.time, model.subperiod, model.panel
        self._names = {str(name): name for name in frame.columns.tolist()}
        self._given = {name: expr for name, expr in model.given.items() if name not in self._names}
        self._bases = {item.column: item.level for item in model.bases}
        self._cells: dict[str, Cells] = {}
        self._codes: dict[str, Indices] = {}
        self._plain = plain_numbers(frame)
        self._definitions = {
            identity.left.expr.name: identity
            for identity in model.identities
            if isinstance(identity.left.expr, Column) and identity.left.expr.name not in self._names
        }
        self.derived: list[Identity] = []  # identities that supplied a column which the data lack
        dates = [self._series(name) for name in (self.time, self.subperiod) if name is not None]
        found = periods(*dates) if dates else None
        units = None if self.panel is None else factorized(self._series(self.panel))
        self._timeline = Timeline(len(frame), found, units)
        self._ordered = self._timeline.ordered
        self.order = self._timeline.order  # None where the frame is in order already
        self.periods = found and Periods(self._ordered(found.index), found.unit)
        self.units = None if units is None else self._ordered(units)  # from 0, and −1 where blank
        if self.panel is not None and self.units is not None:
            self._codes[self.panel] = self.units

    def __len__(self) -> int:
        return len(self._frame)

    def has(self, name: str) -> bool:
        return name in self._names or name in self._given

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The data in their own order, with a column for each defined name that is exogenous."""
        if not self._given:
            return self._frame
        frame, place = self._frame.copy(deep=False), np.argsort(self.rows)
        for name in self._given:
            frame[name] = self.cells(name).values[place]
        return frame

    @property
    def rows(self) -> Indices:
        """Where each row stands in the frame."""
        return np.arange(len(self)) if self.order is None else self.order

    @cached_property
    def index(self) -> pd.Index:
        """The periods, after the units if there are any, or else the frame's own index."""
        own = self._frame.index if self.time is None else pd.Index(self._series(self.time))
        if self.time is not None and self.subperiod is not None:
            year, part = (_as_text(self._series(name)) for name in (self.time, self.subperiod))
            quarterly = (
                self.periods is not None and self.periods.unit == "quarter" and set(part) <= set("1234")
            )
            own = pd.Index(year + ("Q" + part if quarterly else "-" + part.str.zfill(2)), name=self.time)
        if self.panel is not None and own.nlevels == 1:
            own = pd.MultiIndex.from_arrays([self._series(self.panel), own])
        return own[self.rows]

    def row_name(self, position: int) -> str:
        if self.periods is None or (clock := self._timeline.clock) is None or np.isnan(clock[position]):
            return row_name(self._frame.index, int(self.rows[position]))
        label = self.index[position]
        parts = label if isinstance(label, tuple) else (label,)
        *unit, period = (str(part).removesuffix(".0").removesuffix(" 00:00:00") for part in parts)
        if day := re.fullmatch(r"(\d{4})-(\d\d)-\d\d", period):
            year, month = day.groups()
            names = {"year": year, "quarter": f"{year}Q{(int(month) + 2) // 3}", "month": f"{year}-{month}"}
            period = names.get(self.periods.unit, period)
        return f"{period} of {self.panel} {unit[0]}" if unit else period

    @cached_property
    def chosen(self) -> Mask:
        """The rows that meet the conditions on the sample."""
        chosen = np.ones(len(self), dtype=bool)
        for condition in self._model.sample:
            subject = condition.column
            if isinstance(subject, Term):
                chosen &= meets(pd.Series(self.evaluate(subject.expr)), condition)
            elif (
                isinstance(meaning := self._meaning(subject), Column)
                and meaning.name in self._names
                and not meaning.level
            ):
                chosen &= self._ordered(meets(self._series(subject), condition))
            else:
                chosen &= meets(pd.Series(self.evaluate(meaning)), condition)
        if not chosen.any():
            raise DataError(f"No row has {listed(self._model.sample)}. Loosen or remove a condition.")
        return chosen

    @cached_property
    def weights(self) -> Array | None:
        if (name := self._model.weights) is None:
            return None
        meaning = self._meaning(name)
        if isinstance(meaning, Column) and meaning.level is None and self.cells(meaning.name).levels:
            raise DataError(
                f"{name} is text, so it cannot weight the rows. Choose a column of positive numbers."
            )
        weights = self.evaluate(meaning)
        if (negative := self.chosen & (weights < 0)).any():
            raise DataError(
                f"The weight {name} is negative in {self.row_name(int(negative.argmax()))}. "
                "Correct it, or choose other weights."
            )
        return weights

    def unusable(self) -> Iterator[tuple[str, Mask]]:
        """The rows that cannot be dated, grouped or weighted, under each reason."""
        if self.periods is not None:
            yield (
                f"{' or '.join(filter(None, (self.time, self.subperiod)))} is blank",
                np.isnan(self.periods.index),
            )
        groups = (name for effect in self._model.effects for name in grouping_names(effect))
        for name in dict.fromkeys(filter(None, (self.panel, *groups))):
            yield f"{name} is blank", self.codes(name) < 0
        if self.weights is not None:
            yield (
                f"the weight {self._model.weights} is blank, zero or infinite",
                ~((self.weights > 0) & np.isfinite(self.weights)),
            )

    @cached_property
    def usable(self) -> Mask:
        return reduce(lambda rows, reason: rows & ~reason[1], self.unusable(), self.chosen)

    def codes(self, name: str) -> Indices:
        """A column or a defined name as groups numbered from 0, with -1 where it is blank."""
        if name not in self._codes and isinstance(name, Crossed):
            self._codes[name] = reduce(_paired, map(self.codes, name.names))
        elif name not in self._codes:
            meaning = self._meaning(same_but_for_case(name, {*self._names, *self._model.names}))
            if (
                isinstance(meaning, Column)
                and meaning.level is None
                and meaning.name not in self._definitions
            ):
                self._codes[name] = self._ordered(factorized(self._column(meaning.name)))
            else:
                self._codes[name] = factorized(pd.Series(self.evaluate(meaning, codes=True)))
        return self._codes[name]

    def _meaning(self, name: str) -> Expr:
        return self._given.get(name) or self._model.names.get(name, Column(name))

    @cached_property
    def trend(self) -> str | None:
        """The time column, if it holds the dates of one series and is a regressor. It then counts the periods from 1.

        Where periods repeat, as in a panel, it stands for their dummies as any text does.
        """
        model, name = self._model, self.time
        if name not in self._names or name is None or self.panel or self.subperiod:
            return None
        terms = [*model.instruments, *(term for equation in model.equations for term in equation.regressors)]
        singled_out = any(c.name == name and c.level for term in terms for c in columns_in(term.expr))
        if Term.column(name) not in terms or singled_out or self._timeline.repeat is not None:
            return None
        column = self._column(name)
        dated = column.dtype.kind in "Mm" or isinstance(column.dtype, pd.PeriodDtype)
        return name if dated or read_cells(name, column).levels else None

    def cells(self, name: str) -> Cells:
        if name not in self._cells:
            if identity := self._definitions.pop(name, None):
                self._cells[name] = Cells(self._computed(name, identity))
            elif name in self._given:
                self._cells[name] = Cells(self.evaluate(self._given[name]))
            elif name == self.trend:
                assert self.periods is not None
                self._cells[name] = Cells(self.periods.index - np.nanmin(self.periods.index) + 1)
            else:
                cells = self._plain.get(name) or read_cells(name, self._column(name))
                if cells.levels and name in self._bases:
                    cells = cells.with_first(int(level_code(name, self._bases[name], cells)))
                self._cells[name] = Cells(self._ordered(cells.values), cells.levels, cells.single)
        return self._cells[name]

    def evaluate(self, expr: Expr, codes: bool = False) -> Array:
        """One value per row; NaN or infinite where it cannot be computed. With `codes`, text counts by its levels."""
        leaf = partial(self._leaf, codes=codes)
        values = leaf(expr) if isinstance(expr, Column) else evaluate(shifted(expr), leaf)
        return values if np.ndim(values) else np.full(len(self), values)

    def from_the_data(self, expr: Expr) -> Expr:
        """With its formula in place of each exogenous name that is computed here."""
        formulas: dict[Expr, Expr] = {Column(name): formula for name, formula in self._given.items()}
        return rebuilt(expr, lambda part: formulas.get(part, part))

    def earlier(self, lag: int) -> Indices:
        """For each row, the position of its unit's row `lag` periods before it, or -1."""
        if (repeat := self._timeline.repeat) is not None:
            raise RepeatedPeriodError(
                f"{self.time} is {self.row_name(repeat)} in more than one row, so lags are ambiguous."
            )
        return self._timeline.earlier(lag)

    def _series(self, name: str) -> pd.Series:
        """A column or a defined name, in the frame's own order."""
        meaning = self._meaning(name)
        if isinstance(meaning, Column) and meaning.level is None:
            column = self._column(meaning.name)
            return (
                pd.Series(as_numbers(column), column.index, name=column.name)
                if column.dtype.kind == "f"
                else column
            )
        undated = Columns(edited(self._model, time=None, panel=None), self._frame)
        return pd.Series(undated.evaluate(meaning), self._frame.index, name=name)

    def _column(self, name: str) -> pd.Series:
        if name not in self._names:
            raise DataError(f"The data have no column named {name}. {_hint(name, self._names)}")
        series = self._frame[self._names[name]]
        if not isinstance(series, pd.Series):
            raise DataError(f"Two columns are named {name}. Rename one.")
        return series

    def _computed(self, name: str, identity: Identity) -> Array:
        def lacks(expr: Expr) -> bool:
            return any(column.name == name for column in columns_in(expr))

        # Where a column of the data has been linked to this one's lag, that column starts the series off.
        right = [
            (weight, term.written or term.expr if lacks(term.expr) else term.expr)
            for weight, term in identity.right
        ]
        if any(lacks(expr) for _, expr in right):
            raise DataError(
                f"The data have no column named {name}, and “{identity}” cannot start without it. Add it."
            )
        total = np.zeros(len(self))
        with np.errstate(all="ignore"):
            for weight, expr in right:
                total += float(weight) * self.evaluate(expr)
        self.derived.append(identity)
        return total

    def _leaf(self, column: Expr, codes: bool) -> Array:
        assert isinstance(column, Column)
        cells = self.cells(column.name)
        values = cells.values
        if column.level is not None:
            values = np.where(
                np.isnan(values), np.nan, values == level_code(column.name, column.level, cells)
            )
        elif len(cells.levels) > 2 and not codes:
            refuse_many_levels(column.name, len(cells.levels), MAX_LEVELS, len(self))
            raise DataError(
                f"{column.name} is text with {len(cells.levels)} levels, so it can only be a regressor or "
                f"an instrument. To use one level elsewhere, write {spell(Column(column.name, level=cells.levels[1]))}."
            )
        if column.lag:
            earlier = self.earlier(column.lag)
            values = np.where(earlier < 0, np.nan, values[earlier])
        return values


def _paired(first: Indices, second: Indices) -> Indices:
    known = (first >= 0) & (second >= 0)
    codes = np.full(len(first), -1)
    codes[known] = pd.factorize((first * (second.max() + 1) + second)[known])[0]
    return codes


def _hint(name: str, columns: Collection[str]) -> str:
    if name == "const":
        return "The constant is added for you."
    if re.fullmatch(r"[Ff]\d*\..+", name):
        return f"It looks like a lead. {NO_LEADS}"
    if name.lower() in ("trend", "time", "t", "_n"):
        return f"For a trend, use a column that counts the periods, such as the year. {suggestion(name, columns)}"
    return suggestion(name, columns)


def _as_text(values: pd.Series) -> pd.Series:
    return values.astype(str).str.removesuffix(".0")


def refuse_many_levels(name: str, levels: int, limit: int, rows: int, text: bool = True) -> None:
    if levels > limit:
        cure = f"Absorb it as fixed effects (effects: {spell(Column(name))}), or group it into at most {limit} levels."
        raise DataError(
            f"{name} {'is text with' if text else 'has'} {levels:,} different levels, which would need {levels - 1:,} "
            f"dummies. {cure if 2 * levels <= rows else 'It does little more than name the rows, so leave it out.'}"
        )


def level_code(name: str, level: str, cells: Cells) -> float:
    if (level := same_but_for_case(level, cells.levels)) in cells.levels:
        return cells.levels.index(level)
    if not cells.levels:
        with suppress(ValueError):
            return float(TRUTH.get(level.lower(), level))
    hint = suggestion(level, cells.levels) if cells.levels else "It holds numbers: write a number there."
    raise DataError(f"{name} has no level {level}. {hint}")
