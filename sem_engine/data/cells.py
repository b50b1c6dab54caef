"""Turn one column of a DataFrame into numbers, or into categories."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Indices
from sem_engine.errors import DataError

_YES = {"yes", "y", "true", "t"}
_NO = {"no", "n", "false", "f"}
_BLANK = {"", "na", "n/a", "nan", "."}


@dataclass(frozen=True, eq=False)
class Cells:
    """A column's values, NaN where blank. With `levels`, each value is the position of a level."""

    values: Array
    levels: tuple[str, ...] = ()
    single: bool = False  # stored in single precision

    def with_first(self, code: int) -> "Cells":
        """The same categories, with this level moved to the front."""
        values = np.where(self.values == code, 0, self.values + (self.values < code))
        return Cells(values, (self.levels[code], *self.levels[:code], *self.levels[code + 1 :]))


def read_cells(name: str, column: pd.Series) -> Cells:
    kind = column.dtype.kind
    if kind in "fiub":
        return Cells(as_numbers(column), single=_is_single(column.dtype))
    if kind in "Mmc" or isinstance(column.dtype, pd.PeriodDtype):
        raise DataError(
            f"{name} holds dates or other values that are not plain numbers. "
            "Use it as the time column, or add a numeric trend."
        )
    codes, distinct = pd.factorize(column.astype("string").str.strip())
    words = [str(word) for word in distinct]
    blank = [word.casefold() in _BLANK for word in words]
    if "NA" in words and _is_code(
        column, [word for word, is_blank in zip(words, blank, strict=True) if not is_blank]
    ):
        blank[words.index("NA")] = False
    filled = [word for word, is_blank in zip(words, blank, strict=True) if not is_blank]
    levels: tuple[str, ...] = ()
    if {word.casefold() for word in filled} <= _YES | _NO:
        numbers = np.array([float(word.casefold() in _YES) for word in words])
    else:
        numbers = pd.to_numeric(pd.Series(words), errors="coerce").to_numpy(dtype=float)
        if isinstance(column.dtype, pd.CategoricalDtype):
            levels = tuple(word for c in column.cat.categories if (word := str(c).strip()) in filled)
        elif not _is_numeric(name, column, codes, numbers, np.array(blank)):
            levels = tuple(sorted(filled, key=lambda word: (word.casefold(), word)))
        if levels:
            position = {level: index for index, level in enumerate(levels)}
            numbers = np.array([position.get(word, np.nan) for word in words], dtype=float)
    return Cells(np.append(np.where(blank, np.nan, numbers), np.nan)[codes], levels)


def as_numbers(column: pd.Series) -> Array:
    """NaN where blank. A single-precision 0.3 becomes 0.3, as it was typed, and not 0.30000001192."""
    plain = isinstance(column.dtype, np.dtype)
    values = column.to_numpy(dtype=float) if plain else column.to_numpy(dtype=float, na_value=np.nan)
    return _shortest_decimals(values) if _is_single(column.dtype) else values


def _is_single(dtype: Any) -> bool:
    return bool(dtype.kind == "f" and getattr(dtype, "itemsize", 8) == 4)


def _shortest_decimals(values: Array) -> Array:
    """What printing each as a float32 and reading it back would give, without the text."""
    decimals = values.copy()
    todo = np.flatnonzero(np.isfinite(values) & (values != 0))
    leading = np.floor(np.log10(np.abs(values[todo])))
    for digits in range(
        6, 10
    ):  # any six digits survive single precision, and nine tell all its numbers apart
        own, places = values[todo], digits - 1 - leading
        scale = 10.0 ** np.abs(places)
        rounded = np.where(places < 0, np.round(own / scale) * scale, np.round(own * scale) / scale)
        with np.errstate(over="ignore"):
            same = rounded.astype(np.float32) == own
        decimals[todo[same]] = rounded[same]
        todo, leading = todo[~same], leading[~same]
    return decimals


def _is_code(column: pd.Series, others: list[str]) -> bool:
    """Whether NA is a level like the others, as Namibia is among countries."""
    if {word.casefold() for word in others} <= _YES | _NO:
        return False
    declared = isinstance(column.dtype, pd.CategoricalDtype)
    return declared or all(len(word) == 2 and word.isalpha() and word.isupper() for word in others)


def row_name(index: pd.Index, position: int) -> str:
    """Data rows count from 1, and keep their numbers when others are filtered out."""
    label = index[position]
    if isinstance(label, tuple):
        return " ".join(map(str, label))
    return f"row {label + 1}" if index.dtype.kind in "iu" and index.name is None else str(label)


def _is_numeric(name: str, column: pd.Series, codes: np.ndarray, numbers: Array, blank: np.ndarray) -> bool:
    """Whether text cells are all numbers. A few words among numbers are a mistake, never categories."""
    is_word = np.append(np.isnan(numbers) & ~blank, False)[codes]
    is_number = np.append(~np.isnan(numbers), False)[codes]
    if is_word.any() and is_number.sum() > is_word.sum():
        first = int(is_word.argmax())
        raise DataError(
            f"{name} holds numbers, but {row_name(column.index, first)} has “{str(column.iloc[first])[:40]}”. "
            "Correct that cell or leave it blank."
        )
    return not is_word.any()


def factorized(values: pd.Series) -> Indices:
    """Numbered as they first appear. Text that differs only in the spaces around it is the same."""
    codes, distinct = pd.factorize(values)
    if values.dtype.kind in "OSUT":
        labels = pd.Series(distinct).astype(str).str.strip()
        codes = np.append(pd.factorize(labels.where(labels != ""))[0], -1)[codes]
    return np.asarray(codes, dtype=np.intp)


def plain_numbers(frame: pd.DataFrame) -> dict[str, Cells]:
    """A small table of plain numbers, all at once: taking its columns one by one costs more than fitting them."""
    names = list(map(str, frame.columns.tolist()))
    small = len(frame) * len(names) <= 20_000 and len(set(names)) == len(names) <= 32
    if not (
        small
        and all(
            isinstance(kind, np.dtype) and kind.kind in "fi" and not _is_single(kind)
            for kind in frame.dtypes.tolist()
        )
    ):
        return {}
    return dict(zip(names, map(Cells, frame.to_numpy(dtype=float).T), strict=True))
