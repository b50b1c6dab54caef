"""Solve the model over its sample, with the errors at zero.

The data satisfy the model with its residuals, and a solution satisfies it without them. So a solution is the
data plus the path that minus the residuals cause, and no starting value or constant has to be looked up.
"""

from functools import cached_property

import numpy as np
import pandas as pd

from sem_engine.arrays import Array
from sem_engine.data import Columns, Sample
from sem_engine.dynamics.effects import MAX_HORIZON
from sem_engine.dynamics.noted import noted
from sem_engine.dynamics.shocks import Change
from sem_engine.dynamics.system import System
from sem_engine.errors import DataError, EstimationError
from sem_engine.fitting import Fit


def solve(
    fit: Fit,
    *,
    dynamic: bool = True,
    change: Change | None = None,
    start: object = None,
    permanent: bool = True,
    levels: bool = False,
) -> pd.DataFrame:
    """The endogenous variables that the model gives for each row of its sample. See docs/multipliers.md.

    A dynamic solution feeds on its own past, and a static one on the observed past. `change` alters the
    exogenous variables from the row `start` (by default the first), for good or for that period alone.
    In a panel, `start` is a period and every unit has the change. The result has `notes`.
    """
    history = History(System(fit, levels=levels))
    values = history.dynamic if dynamic else history.static
    if change is not None:
        if not dynamic:
            raise EstimationError(
                "A change needs a dynamic solution to carry it forward. Leave dynamic=True."
            )
        values = values + history.effect(change, history.row_of(start), permanent)
    return noted(pd.DataFrame(values, history.index, history.system.names), [history.system.trust().caveat])


class History:
    """The sample, or one `unit` of a panel, or the `last` periods `until` a row. Arrays are rows × variables."""

    def __init__(
        self, system: System, last: int | None = None, unit: int | None = None, until: int | None = None
    ) -> None:
        sample = system.fit._sample
        if sample.columns is None:
            raise DataError(
                "A moment matrix has no rows to solve the model over. Use rows of data, or the multipliers."
            )
        system.require_true_identities()
        self.system, self._columns = system, sample.columns
        periods = _periods(sample, system.static)
        units = np.zeros(len(periods), dtype=np.intp) if sample.units is None else sample.units
        clock = periods + units * (np.ptp(periods) + system.lags[-1] + 1)
        rows = np.arange(len(periods)) if unit is None else np.flatnonzero(units == unit)
        rows = rows if until is None else rows[rows <= until]
        count = len(rows)
        if last is not None:
            rows = rows[-last:] if system.static else rows[clock[rows] > clock[rows[-1]] - last]
        self._rows, self.positions, self._clock = rows, sample.positions[rows], clock[rows]
        self.cut = len(rows) < count
        self.periods: Array = periods[rows] - periods[rows].min()

    @property
    def index(self) -> pd.Index:
        return self._columns.index[self.positions]

    @cached_property
    def labels(self) -> list[str]:
        return [period_name(self._columns, position) for position in self.positions.tolist()]

    @cached_property
    def actual(self) -> Array:
        observed = (self._columns.evaluate(term.expr) for term in self.system.timing.variables)
        return np.column_stack([values[self.positions] for values in observed])

    @cached_property
    def static(self) -> Array:
        return self.actual - self.residuals @ self.system.inverse.T

    @cached_property
    def dynamic(self) -> Array:
        """A lag that reaches outside the rows, to before the first or into a gap, takes the observed value."""
        return self.actual - self.system.run(self.residuals[..., None], self._clock)[..., 0]

    def effect(self, change: Change, row: int, permanent: bool) -> Array:
        """Of a change that starts in a row's period, in every unit. It goes on working through any gap."""
        since = (self.periods - self.periods[row]).astype(np.intp)
        if since.max() > len(since) + 100 * MAX_HORIZON:
            raise DataError(
                "The gaps in the sample are too long to follow a change across. Start after them."
            )
        path = self.system.response(self.system.levers.shock(change), since.max() + 1)
        with np.errstate(all="ignore"):
            effect = (path.cumsum(axis=0) if permanent else path)[np.maximum(since, 0)]
        return np.where(since[:, None] < 0, 0.0, effect)

    def row_of(self, start: object) -> int:
        if start is None:
            return int(self.periods.argmin())
        for row, (value, label) in enumerate(zip(self.index.get_level_values(-1), self.labels, strict=True)):
            if str(start) in (label, str(value).removesuffix(" 00:00:00")) or (
                pd.api.types.is_scalar(start) and value == start
            ):
                return row
        first, last = self.labels[self.periods.argmin()], self.labels[self.periods.argmax()]
        raise DataError(
            f"{start} is not a row of the sample, which runs from {first} to {last}. "
            "Start the change in one of its rows."
        )

    @cached_property
    def residuals(self) -> Array:
        """By equation and then identity. They are net of the fixed effects, which therefore stay in a solution."""
        return self.system.residuals(self.system.observed(self._rows))


def period_name(columns: Columns, position: int) -> str:
    """A row's name without its panel unit."""
    return columns.row_name(position).partition(f" of {columns.panel} ")[0]


def _periods(sample: Sample, static: bool) -> Array:
    """Without a time column, rows count as periods, from each unit's first."""
    assert sample.columns is not None
    if static and sample.units is None:
        return np.arange(sample.moments.nobs, dtype=float)
    if sample.periods is not None:
        return sample.periods
    units = sample.columns.units
    counts = np.arange(len(sample.columns)) if units is None else pd.Series(units).groupby(units).cumcount()
    return np.asarray(counts, dtype=float)[sample.positions]
