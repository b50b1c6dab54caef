"""From days, weeks or months to longer periods. A period that the data do not cover in full stays blank."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sem_engine.errors import DataError, counted, listed
from sem_engine.files.dates import MONTHS_IN, counted_period
from sem_engine.files.keys import Key, check_repeats, read_key
from sem_engine.files.table import Table, quoted
from sem_engine.notes import Note

RULES = {"average": "mean", "sum": "sum", "last": "last"}  # and what pandas calls them
FREQUENCIES = ("day", "week", *reversed(MONTHS_IN))  # the finest first

_DAY = 86_400
_LONGEST_CLOSURE = 9  # days without trading: a week, with both its weekends
_LONGEST_WEEK = 10  # days, when a holiday moves a date


def adjective(frequency: str) -> str:
    return {"day": "daily", "year": "annual"}.get(frequency, f"{frequency}ly")


@dataclass(frozen=True, eq=False)
class _Calendar:
    """Each row's time, and the first and last time of its longer period: all in days, or in the rows' own unit."""

    period: np.ndarray
    time: np.ndarray
    first: np.ndarray
    last: np.ndarray
    inner_gap: int = 0  # how many times in a row may have no value
    outer_gap: int = 0  # the same, at either end of a period
    trading_days: bool = False


def aggregated(table: Table, time: str, units: Sequence[str], frequency: str, rule: str, name: str) -> Table:
    """One row for each period of `frequency` and each of the `units`. `name` is what messages call the table.

    Text is kept where it is the same throughout a period.
    """
    if rule not in RULES:
        raise DataError(f"The rule cannot be {quoted(rule)}. Choose {listed(RULES, word='or')}.")
    frame = table.frame.dropna(subset=[time, *units]).reset_index(drop=True)
    check_repeats(frame.duplicated([*units, time]), frame[[*units, time]], name)
    key = read_key(frame[time])
    frame = frame.iloc[np.argsort(np.array(key.periods)[key.codes], kind="stable")].reset_index(drop=True)
    calendar = _calendar(read_key(frame[time]), MONTHS_IN[frequency])
    unit = frame.groupby(list(units), sort=False).ngroup().to_numpy() if units else np.zeros(len(frame), int)
    group = frame.groupby([unit, calendar.period]).ngroup().to_numpy()
    starts = np.unique(group, return_index=True)[1]
    columns: dict[Hashable, pd.Series] = {}
    partial = np.zeros(len(starts), dtype=bool)
    for label, column in frame.items():
        grouped = column.groupby(group)
        if label == time:
            columns[label] = _labels(calendar.period[starts], 12 // MONTHS_IN[frequency])
        elif label in units or column.dtype.kind not in "if":
            columns[label] = grouped.first().where(grouped.nunique() == 1)
        else:
            whole = _covered(calendar, column.notna().to_numpy(), unit, group)
            partial |= ~whole & (grouped.count() > 0).to_numpy()
            columns[label] = grouped.agg(RULES[rule]).where(whole)
    taken = "last value" if rule == "last" else rule
    note = f"In {name} the rows are {adjective(str(key.frequency))}, so each {frequency} takes their {taken}."
    if partial.any():
        blank = listed(dict.fromkeys(columns[time][partial]), 3)
        note += f" Left blank as incomplete: {counted(int(partial.sum()), frequency)} ({blank})."
    return replace(table, frame=pd.DataFrame(columns), notes=[Note("aggregated", note, [name])])


def _labels(periods: np.ndarray, per_year: int) -> pd.Series:
    counts = 1970 * per_year + periods
    return pd.Series(counts if per_year == 1 else [counted_period(n, per_year) for n in counts.tolist()])


def _calendar(key: Key, months: int) -> _Calendar:
    time = np.array(key.periods)[key.codes]
    if key.frequency in MONTHS_IN:
        parts = months // MONTHS_IN[key.frequency]
        period = time // parts
        return _Calendar(period, time, period * parts, (period + 1) * parts - 1)
    days = time // _DAY
    period = days.astype("M8[D]").astype("M8[M]").astype(np.int64) // months
    first, after = (((period + i) * months).astype("M8[M]").astype("M8[D]").astype(np.int64) for i in (0, 1))
    calendar = _Calendar(period, days, first, after - 1)
    if key.frequency == "week":
        return replace(calendar, inner_gap=_LONGEST_WEEK - 1, outer_gap=6)
    if len(np.unique(days % 7)) < 7:
        return replace(calendar, inner_gap=_LONGEST_CLOSURE, outer_gap=_LONGEST_CLOSURE, trading_days=True)
    return calendar


def _covered(calendar: _Calendar, given: np.ndarray, unit: np.ndarray, group: np.ndarray) -> np.ndarray:
    """For each group of rows, whether the values that are given run through its whole period."""
    rows = pd.DataFrame({"time": calendar.time, "first": calendar.first, "last": calendar.last})[given]
    times = rows["time"].groupby(group[given])
    early, late = times.transform("min") - rows["first"], rows["last"] - times.transform("max")
    short = (times.diff() > calendar.inner_gap + 1) | (np.maximum(early, late) > calendar.outer_gap)
    if calendar.trading_days:
        # A series that starts or stops within a period is not on holiday, but for New Year's Day.
        series = rows["time"].groupby(unit[given])
        short |= _weekdays(rows["first"], series.transform("min")) > 1
        short |= _weekdays(series.transform("max") + 1, rows["last"] + 1) > 0
    whole = ~short.groupby(group[given]).any()
    return whole.reindex(range(group.max() + 1), fill_value=False).to_numpy()


def _weekdays(start: pd.Series, stop: pd.Series) -> np.ndarray:
    return np.busday_count(start.to_numpy().astype("M8[D]"), stop.to_numpy().astype("M8[D]"))
