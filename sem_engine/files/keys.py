"""The columns that say which row is which: how their cells compare, and which they are likely to be."""

import re
import unicodedata
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sem_engine.errors import DataError, listed
from sem_engine.files.cells import cell_text
from sem_engine.files.dates import MONTHS_IN, TIME_NAME, read_times, spacing, stamp
from sem_engine.files.numbers import is_whole
from sem_engine.files.table import Table, quoted

_RUN_TOGETHER = re.compile(r"^([12]\d{3})(0[1-9]|1[0-2])([0-3]\d)?$")  # 192607 or 19260701


@dataclass(frozen=True, eq=False)
class Key:
    """A column to match on: each row's place among its distinct cells (-1 if blank), and those as periods.

    `periods` count from 1970: in seconds for days and weeks, and otherwise in units of the `frequency`.
    """

    name: str
    codes: np.ndarray
    cells: list[str]
    frequency: str | None = None
    periods: list[int] = field(default_factory=list)

    def by_row(self, values: list[str] | list[int]) -> np.ndarray:
        """From a value for each distinct cell to one for each row, with None where it is blank."""
        return np.array([*values, None], dtype=object)[self.codes]


def read_key(column: pd.Series) -> Key:
    """A period has one number, whether it is written 1950Q1, 1950-01-01 or 1950-03-31."""
    codes, distinct = pd.factorize(column)
    cells = distinct.to_numpy().astype(str).astype(float) if column.dtype == np.float32 else distinct
    key = Key(str(column.name), codes, list(map(cell_text, cells.tolist())))
    labels = [_RUN_TOGETHER.sub(lambda found: "-".join(filter(None, found.groups())), c) for c in key.cells]
    if not labels or not all(map(stamp, labels[:20])):
        return key
    times = read_times(labels, lambda _: f"column {key.name}")
    if np.isnat(times.starts).any():
        return key
    frequency = spacing(times.starts)[0] if times.unit == "date" else times.unit
    counts = times.starts.astype("M8[M]" if frequency in MONTHS_IN else "M8[s]").astype(np.int64)
    return replace(key, frequency=frequency, periods=(counts // MONTHS_IN.get(frequency, 1)).tolist())


def folded(text: str) -> str:
    """Without regard to letter case or stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def likely_keys(table: Table, other: Table) -> list[tuple[str, str]]:
    """The columns that seem to identify the other table's rows: the two time columns, and one of a shared name."""
    times = time_column(table.frame), time_column(other.frame)
    pairs = [(times[0], times[1])] if times[0] and times[1] else []
    if pairs and other.frame[pairs[0][1]].is_unique:
        return pairs
    ours = {folded(str(name)): str(name) for name in table.frame if name != times[0]}
    shared = [
        (name if name in table.frame else ours[folded(name)], name)
        for name in map(str, other.frame)
        if folded(name) in ours and name != times[1]
    ]
    for pair in shared:
        keys = [theirs for _, theirs in (pair, *pairs)]
        if not is_measured(other.frame[pair[1]]) and not other.frame.duplicated(keys).any():
            return [pair, *pairs]
    labels = [pair for pair in shared if other.frame[pair[1]].dtype.kind not in "if"]
    return [*labels[:1], *pairs] or shared[:1]


def is_measured(column: pd.Series) -> bool:
    """Numbers with decimals say nothing about which row is which."""
    return column.dtype.kind == "f" and not is_whole(column.to_numpy(dtype=float), blanks=True)


def time_column(frame: pd.DataFrame) -> str | None:
    """The first column of times. Numbers count only under a name for time, or in the first column."""
    for j, (name, column) in enumerate(frame.items()):
        cells = list(map(cell_text, column.dropna().iloc[:20].tolist()))
        plausible = j == 0 or column.dtype.kind not in "if" or TIME_NAME.fullmatch(str(name))
        if plausible and cells and all(stamp(cell) or _RUN_TOGETHER.match(cell) for cell in cells):
            return str(name)
    return None


def check_repeats(repeats: pd.Series, keys: pd.DataFrame, where: str) -> None:
    """`repeats` is indexed by the rows' positions."""
    if repeats.any():
        raise DataError(
            f"{shown(keys, repeats[repeats].index[0])} comes more than once in {listed(keys.columns)} of {where}, "
            "so it does not say which row is meant. Match on a second column too, or delete the repeats."
        )


def shown(keys: pd.DataFrame, row: int) -> str:
    return quoted(", ".join(cell_text(column.iloc[row : row + 1].tolist()[0]) for _, column in keys.items()))
