"""Change a table's shape: rename a column, or turn years across the columns into rows."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from sem_engine.errors import DataError, counted, listed
from sem_engine.files import limits
from sem_engine.files.cells import cell_text, is_year
from sem_engine.files.dates import TIME_NAME, full_years, stamp
from sem_engine.files.names import tidy, tidy_labels, unused
from sem_engine.files.numbers import at_own_precision
from sem_engine.files.table import Table, quoted

_NAME_THEN_PERIOD = re.compile(r"(\D*?)[ _.]*([12]\d{3}(?:\D.*)?)")
_NAME_THEN_NUMBER = re.compile(r"(\D*?)[ _.]*([0-9]+)")
_ID_NAME = re.compile(r"(?i:(.*[ _.])?(id|code|nr|key))|.*[a-z]I[dD]")
_WORLD_BANK_CODE = re.compile(r" \[YR\w+\]$")
_NO_NAME = ("", "x", "y", "yr", "year", "fy")  # R puts an X before 1990
_SERIES_NAME = re.compile(r"(?i)(series|indicator|variable|subject|item|indic|na_item)\b.*")
_NAMELESS = re.compile(r"column\d+")


def renamed(table: Table, old: str, new: str) -> Table:
    """`new` is a name as `names.tidy` leaves it."""
    if not new:
        raise DataError(f"Type a new name for {old}.")
    if new in table.frame:
        raise DataError(f"There is a column called {new} already. Choose another name.")
    labels = {new if name == old else name: label for name, label in table.labels.items()}
    return replace(table, frame=table.frame.rename(columns={old: new}), labels=labels)


@dataclass(frozen=True, eq=False)
class Wide:
    """A table with periods in its column names, such as 1990, 1991 or gdp1990, gdp1991.

    `columns` gives each variable's column for each period; the variable is "" where the names are periods
    alone. `keys` are the other columns, which say what each row is. `twins` are two columns that stand for
    one variable and period.
    """

    table: Table
    columns: dict[str, dict[str, str]]
    keys: pd.DataFrame
    short_years: bool = False
    twins: tuple[str, str] | None = None

    @property
    def is_evident(self) -> bool:
        """Two digits may be ages or the numbers of questions, so such columns must be most of the table."""
        return not self.short_years or 2 * len(self.keys.columns) <= sum(map(len, self.columns.values()))

    @property
    def periods(self) -> list[str]:
        periods = dict.fromkeys(period for columns in self.columns.values() for period in columns)
        return sorted(periods, key=lambda period: (stamp(period) or ())[1:])

    @property
    def series_column(self) -> str | None:
        """The key that seems to say which variable a row holds. A code makes a shorter name than a title."""
        keys = [str(name) for name in self.keys if _SERIES_NAME.fullmatch(str(name))]
        keys.sort(key=lambda name: len(str(self.keys[name].iloc[0])))
        return keys[0] if keys and list(self.columns) == [""] else None


def as_wide(table: Table) -> Wide | None:
    """None unless some variable has columns for several periods. Of mixed frequencies, the commonest is used."""
    names = [str(name) for name in table.frame.columns]
    if any(TIME_NAME.fullmatch(name) and table.frame[name].dtype.kind in "if" for name in names):
        return None  # The periods are in rows already, and y1990 is a dummy.
    splits = {name: split for name in names if (split := _variable_and_period(name))}
    if short := len(splits) < 2:
        splits = _with_short_years(names)
    units = {name: _unit(period) for name, (_, period) in splits.items()}
    unit = max(units.values(), key=Counter(units.values()).__getitem__, default="")
    found: dict[str, dict[str, str]] = defaultdict(dict)
    twins = None
    for name, (variable, period) in splits.items():
        if units[name] == unit and found[variable].setdefault(period, name) != name:
            twins = found[variable][period], name
    if not (columns := {variable: each for variable, each in found.items() if len(each) > 1}):
        return None
    # A column without a name, after a period's, holds that period's flags.
    flags = [name for before, name in pairwise(names) if before in splits and _NAMELESS.fullmatch(name)]
    used = [name for name, (variable, _) in splits.items() if variable in columns]
    return Wide(table, columns, _unpacked(table.frame.drop(columns=[*used, *flags])), short, twins)


def _with_short_years(names: list[str]) -> dict[str, tuple[str, str]]:
    """inc80 and inc81, but not q10 and q11 beside q9."""
    parts = {name: (match[1], match[2]) for name in names if (match := _NAME_THEN_NUMBER.fullmatch(name))}
    counts = Counter(stem for stem, _ in parts.values())
    numbered = {stem for stem, digits in parts.values() if len(digits) != 2 or counts[stem] < 2}
    parts = {name: part for name, part in parts.items() if part[0] not in numbered}
    years = full_years({int(digits) for _, digits in parts.values()})
    return {
        name: ("" if stem.lower() in ("", "yr", "year", "fy") else stem, str(years[int(digits)]))
        for name, (stem, digits) in parts.items()
    }


def _variable_and_period(name: str) -> tuple[str, str] | None:
    name = _WORLD_BANK_CODE.sub("", name)
    match = _NAME_THEN_PERIOD.fullmatch(name)
    if match and match[1].lower() in _NO_NAME and stamp(match[2]):
        return "", match[2]
    if stamp(name):
        return "", name
    return (match[1], match[2]) if match and stamp(match[2]) else None


def _unit(period: str) -> str:
    unit = found.unit.removeprefix("iso ") if (found := stamp(period)) else ""
    return unit if unit in ("year", "quarter", "month", "week", "date") else "period"


def _unpacked(keys: pd.DataFrame) -> pd.DataFrame:
    """Eurostat packs the keys into one column, called unit,geo\\time and holding EUR,DE."""
    if keys.columns.empty or "\\" not in (packed := str(keys.columns[0])):
        return keys
    names, parts = packed.split("\\")[0].split(","), keys[packed].astype(str).str.split(",", expand=True)
    if parts.shape[1] != len(set(names) - set(keys.columns)) or len(set(names)) < len(names):
        return keys
    return pd.concat([parts.set_axis(names, axis=1), keys.drop(columns=packed)], axis=1)


def years_into_rows(wide: Wide, name: str = "value", series: str | None = None) -> Table:
    """One row for each of the table's rows and periods.

    The numbers are called `name`, unless the column `series` says which variable each row holds. Then each
    of its values gets a column.
    """
    periods, frame = wide.periods, wide.table.frame
    limits.check_shape(len(frame) * len(periods), len(wide.keys.columns) + len(wide.columns) + 1)
    if wide.twins:
        raise DataError(f"{listed(wide.twins)} are the same variable and period. Rename one of them.")
    keys = wide.keys if series is not None else _naming_each_row(wide.keys)
    time = unused(_unit(periods[0]), set(keys.columns))
    long = keys.iloc[np.repeat(np.arange(len(frame)), len(periods))].reset_index(drop=True)
    long[time] = np.tile(list(map(int, periods)) if all(map(is_year, periods)) else periods, len(frame))
    labels = {key: label for key, label in wide.table.labels.items() if key in keys}
    for variable, columns in wide.columns.items():
        cells = frame.reindex(columns=[columns.get(period, "") for period in periods]).to_numpy().ravel()
        kind, *others = set(frame.dtypes[list(columns.values())])
        factor = isinstance(kind, pd.CategoricalDtype) and not others
        column = pd.Series(cells, dtype=kind) if factor else at_own_precision(cells)
        long[unused(variable or tidy(name) or "value", set(long.columns))] = column
    if series is not None:
        long, labels = _spread(long, series)
    note = f"{counted(len(periods), 'period')}, {periods[0]} to {periods[-1]}, were turned into rows."
    return replace(wide.table, frame=long, notes=[note], labels=labels)


def _naming_each_row(keys: pd.DataFrame) -> pd.DataFrame:
    """Refuse a key that repeats. Columns that only describe the rows, as sex does, get a number beside them."""
    ids = [name for name in keys if _ID_NAME.fullmatch(str(name))]
    names = [name for name in keys if name in ids or keys[name].dtype.kind not in "if" or keys.shape[1] == 1]
    for columns in filter(None, (names, ids)):
        given = keys[columns].dropna(how="all")
        repeats = given.duplicated()
        # An id may repeat throughout, with another column to tell its rows apart.
        share = 0.1 if columns != names else 1 if ids else 0.5
        if 0 < repeats.sum() <= max(1, share * len(given)):
            row = quoted(", ".join(map(cell_text, given[repeats].iloc[0].tolist())))
            raise DataError(
                f"{row} comes more than once in {listed(columns, 4)}, so it would have two rows for each period. "
                "Delete the repeat, or give each row a name of its own."
            )
    if len(keys) < 2 or not (keys.columns.empty or keys.duplicated().any()):
        return keys
    return keys.assign(**{unused("unit", set(keys.columns)): range(1, len(keys) + 1)})


def _spread(long: pd.DataFrame, series: str) -> tuple[pd.DataFrame, dict[str, str]]:
    """A column for each series. Keys that only describe the series, as its title does, become its label."""
    long = long[long[series].notna()]
    *keys, value = map(str, long.columns)
    codes, names = pd.factorize(long[series])
    per_series = long.groupby(series, sort=False)[keys].nunique().max()
    describing = [
        key
        for key in keys
        if key == series
        or (per_series[key] <= 1 and (long[key].nunique() > 1 or _SERIES_NAME.fullmatch(key)))
    ]
    units = [key for key in keys if key not in describing]
    rows = long.groupby(units, sort=False, dropna=False).ngroup().to_numpy()
    limits.check_shape(int(rows.max(initial=0)) + 1, len(names) + len(units))
    if (repeated := long.duplicated([*units, series])).any():
        row = long[repeated].iloc[0]
        raise DataError(
            f"{quoted(row[series])} has more than one row for {listed(row[units], 4)}. "
            "Delete the repeats, or choose the column that names the variables."
        )
    spread = long.loc[~long.duplicated(units), units].reset_index(drop=True)
    columns: dict[str, pd.Series] = {}
    labels = {}
    for code, text in enumerate(names):
        own = long[codes == code]
        name = unused(tidy(cell_text(text)) or value, {*units, *columns})
        columns[name] = own[value].set_axis(rows[codes == code]).reindex(spread.index)
        labels[name] = max((cell_text(own[key].iloc[0]) for key in describing), key=len)
    spread = pd.concat([spread, pd.DataFrame(columns)], axis=1)
    return spread, tidy_labels(labels, spread)
