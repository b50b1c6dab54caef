"""Settle whether each column holds numbers, yes and no, times or text, and convert it."""

import re
import unicodedata
from collections import defaultdict
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sem_engine.errors import counted, listed
from sem_engine.files.cells import ALWAYS_MISSING, TRUTH, cell_text, is_among_codes, is_missing, kind
from sem_engine.files.dates import read_times, shown_order, spacing, stamp
from sem_engine.files.numbers import Numerals, is_whole
from sem_engine.files.table import quoted

_STRAY_SHARE = 0.2
_MOST_LEVELS = 200
_MOST_COLUMN_NOTES = 20
_NOTES = {
    "comma": "Numbers have a decimal comma in {}.",
    "grouped": "Thousands separators were removed in {}.",
    "mixed": "Both decimal points and decimal commas were found, and read as decimal marks, in {}.",
    "brackets": "Numbers in brackets were read as negative in {}.",
    "percent": "Percent signs were removed in {}, so 5% is 5.",
    "currency": "Currency signs were removed in {}.",
    "flags": "Flags after numbers, such as p for provisional, were removed in {}. The numbers were kept.",
    "truth": "Yes and true became 1, and no and false became 0, in {}.",
    "infinite": "Infinite values were read as missing in {}.",
    "codes": "NA was kept as a code like the others in {}. If it means missing there, filter those rows out.",
    "empty": "There are no values in {}.",
}


class Changes:
    """What was done to which columns: one sentence for each kind of change, and some for single cells."""

    def __init__(self) -> None:
        self.columns: dict[str, list[str]] = defaultdict(list)
        self.marks: dict[str, None] = {}
        self.details: list[str] = []

    def notes(self) -> list[str]:
        notes = [
            text.format(listed(self.columns[key], 6)) for key, text in _NOTES.items() if self.columns[key]
        ]
        if self.marks:
            marks, names = listed(map(quoted, self.marks), 6), listed(self.columns["marks"], 6)
            notes.append(f"Cells marked {marks} were read as missing in {names}.")
        notes += self.details[:_MOST_COLUMN_NOTES]
        if (more := len(self.details) - _MOST_COLUMN_NOTES) > 0:
            notes.append(f"There are notes like these for {counted(more, 'more column')}.")
        return notes


class TextColumn:
    """A column with text in it, held as its distinct cells. A workbook's true numbers are `stored`."""

    def __init__(self, name: str, cells: pd.Series) -> None:
        self.name, self.rows = name, cells.index
        self.codes, distinct = pd.factorize(cells.to_numpy(dtype=object))
        values = distinct.tolist()
        self.stored = np.array([np.nan if isinstance(value, str) else value for value in values], dtype=float)
        self.labels = [value.strip() if isinstance(value, str) else cell_text(value) for value in values]
        self.counts = np.bincount(self.codes[self.codes >= 0], minlength=len(values))

    @cached_property
    def numerals(self) -> Numerals:
        typed = np.isnan(self.stored).tolist()
        return Numerals([label if is_text else "" for label, is_text in zip(self.labels, typed, strict=True)])

    @cached_property
    def numbers(self) -> NDArray[np.bool_]:
        return self.numerals.where(bool) | ~np.isnan(self.stored)

    @cached_property
    def words(self) -> NDArray[np.bool_]:
        words = ~self.numbers
        words[words] = [not is_missing(self.labels[i]) for i in np.flatnonzero(words)]
        return words

    @cached_property
    def is_numeric(self) -> bool:
        """Numbers with a few stray words, or measurements with a word or two for "no answer"."""
        if len(self.labels) > 1000 and all(kind(label) in ("word", "time") for label in self.labels[:1000]):
            return False
        numbers, words = self.counts[self.numbers].sum(), self.counts[self.words].sum()
        if not numbers:
            return not words and not any(map(str.isalpha, self.labels))
        measured = self.numbers.sum() > 10 and self.words.sum() <= 3
        return bool(words <= max(1, _STRAY_SHARE * (numbers + words)) or measured)

    @cached_property
    def truth(self) -> NDArray[np.float64] | None:
        """The values of a yes/no column, which may have one stray cell. Yes, no and maybe are categories."""
        if len(self.labels) > 30 or not any(label.lower() in TRUTH for label in self.labels):
            return None
        values = np.array([{**TRUTH, "1": 1, "0": 0}.get(label.lower(), np.nan) for label in self.labels])
        other = np.isnan(values) & (self.words | self.numbers)
        return values if self.counts[other].sum() <= (self.counts.sum() >= 10) else None

    @cached_property
    def is_time(self) -> bool:
        sample = [label for label in self.labels[:50] if not is_missing(label)]
        return sum(stamp(label) is not None for label in sample) > 0.7 * len(sample)

    @cached_property
    def is_measured(self) -> bool:
        """Many numbers with decimals, which one stray cell makes a factor in R."""
        return self.is_numeric and sum("." in label for label in self.labels) > 10

    @cached_property
    def na_is_code(self) -> bool:
        return "NA" in self.labels and is_among_codes(self.labels)

    def row(self, label: int) -> int:
        return int(self.rows[int(np.argmax(self.codes == label))])

    def where(self, label: int) -> str:
        return f"row {self.row(label):,} of column {self.name}"

    def spread(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.append(values, np.nan)[self.codes]

    def spread_text(self, labels: list[str]) -> pd.Series:
        blank = set(ALWAYS_MISSING) - ({"NA"} if self.na_is_code else set())
        values = np.array([*(np.nan if label in blank else label for label in labels), np.nan], dtype=object)
        return pd.Series(values[self.codes])


def convert(
    cells: pd.DataFrame,
    parsed_with: str | None,
    decimal: str | None,
    day_first: bool | None,
    notes: list[str],
) -> pd.DataFrame:
    """Give each named column its type. Columns that are numeric already were read with `parsed_with`."""
    changes = Changes()
    texts = {str(n): TextColumn(str(n), c) for n, c in cells.items() if c.dtype.kind not in "if"}
    texts = {name: column for name, column in texts.items() if not _stays_factor(cells[name], column)}
    numeric = [column for column in texts.values() if column.truth is None and column.is_numeric]
    proofs = {mark for column in numeric for mark in column.numerals.proofs}
    parsed = [
        str(name) for name, c in cells.items() if c.dtype.kind == "f" and not is_whole(c.to_numpy(), True)
    ]
    if parsed_with and parsed:
        proofs.add(parsed_with)
        changes.columns["comma"] += parsed if parsed_with == "," else []
    elif parsed_with == "." and not any("," in label for c in numeric for label in c.labels):
        proofs.add(".")
    if day_first is None:
        day_first = _shared_order([c for c in texts.values() if c not in numeric and c.is_time])
    converted: dict[str, pd.Series | NDArray[np.generic]] = {}
    for name in cells.columns:
        values = cells[name]
        if name not in texts and isinstance(values.dtype, pd.CategoricalDtype):
            converted[name] = values.reset_index(drop=True)
        elif (column := texts.get(name)) is None:
            given = values.to_numpy()
            finite = _finite(name, given, parsed_with is None, changes)
            converted[name] = values.reset_index(drop=True) if finite is given else finite
        elif column.truth is not None:
            changes.columns["truth"].append(name)
            _note_unread(column, np.isnan(column.truth), "yes or no", changes)
            converted[name] = _finite(name, column.spread(column.truth), True, changes)
        elif column.is_numeric:
            numbers = _numbers(column, decimal or column.numerals.settle(proofs, column.where), changes)
            converted[name] = _finite(name, numbers, True, changes)
        else:
            labels = _times(column, day_first, changes) if column.is_time else _text(column, changes)
            converted[name] = column.spread_text(labels)
    notes += changes.notes()
    return pd.DataFrame(converted, copy=False)


def _stays_factor(cells: pd.Series, column: TextColumn) -> bool:
    """A factor keeps its levels and their order, unless it holds yes and no, dates or measurements."""
    if not isinstance(cells.dtype, pd.CategoricalDtype):
        return False
    yes_or_no = all(label.lower() in TRUTH for label in column.labels)
    return not (yes_or_no or column.is_measured or (column.is_time and not column.is_numeric))


def _finite(name: str, values: NDArray[np.float64], to_int: bool, changes: Changes) -> NDArray[np.generic]:
    if values.dtype.kind == "i":
        return values
    if (infinite := np.isinf(values)).any():
        changes.columns["infinite"].append(name)
        values = np.where(infinite, np.nan, values)
    if np.isnan(values).all():
        changes.columns["empty"].append(name)
    return values.astype(np.int64) if to_int and is_whole(values) else values


def _numbers(column: TextColumn, mark: str, changes: Changes) -> NDArray[np.float64]:
    numerals = column.numerals
    values = np.where(np.isnan(column.stored), numerals.values(mark), column.stored)
    negative = np.flatnonzero(numerals.where(lambda form: form.negative))
    currencies = [sign for sign in numerals.signs if sign != "%"]
    decimals = numerals.decimal_marks(mark)
    found = {
        "comma": decimals == {","},
        "mixed": len(decimals) == 2,
        "grouped": numerals.grouped(mark),
        "flags": numerals.where(lambda form: form.flagged).any(),
        "brackets": any("(" in numerals.texts[i] for i in negative),
        "percent": "%" in numerals.signs,
        "currency": bool(currencies),
    }
    for key in filter(found.__getitem__, found):
        changes.columns[key].append(column.name)
    if len(currencies) > 1:
        changes.details.append(f"Column {column.name} mixes {listed(currencies)}. Nothing was converted.")
    if found["percent"] and (bare := column.numbers & ~numerals.where(lambda form: form.signs)).any():
        where = column.where(int(np.argmax(bare)))
        changes.details.append(f"Unlike others, the number in {where} has no percent sign. Check its scale.")
    _note_unread(column, ~column.numbers, "a number", changes)
    return column.spread(values)


def _note_unread(column: TextColumn, unread: NDArray[np.bool_], expected: str, changes: Changes) -> None:
    strays = np.flatnonzero(unread & (column.words | column.numbers))
    marks = {column.labels[i]: None for i in np.flatnonzero(unread & ~column.words & ~column.numbers)}
    if marks := {mark: None for mark in marks if mark not in ALWAYS_MISSING}:
        changes.marks |= marks
        changes.columns["marks"].append(column.name)
    if not len(strays):
        return
    first = f"{quoted(column.labels[strays[0]])} in {column.where(strays[0])}"
    rows = column.rows[np.isin(column.codes, strays)][1:]
    others = f" So {'was the cell in row' if len(rows) == 1 else 'were the cells in rows'} {listed(rows, 5)}."
    changes.details.append(f"{first} is not {expected} and was read as missing.{others if len(rows) else ''}")


def _text(column: TextColumn, changes: Changes) -> list[str]:
    if column.na_is_code:
        changes.columns["codes"].append(column.name)
    sample = column.labels[:1000]
    if 2 * sum(kind(label) == "number" and label.lower() not in TRUTH for label in sample) > len(sample):
        word = int(np.argmax(column.words))
        changes.details.append(
            f"Column {column.name} stays text, since {column.counts[column.words].sum():,} cells "
            f"are not numbers, such as {quoted(column.labels[word])} in row {column.row(word):,}."
        )
    labels = [
        label if label.isascii() else unicodedata.normalize("NFC", label).replace("\xa0", " ")
        for label in column.labels
    ]
    if len(labels) <= _MOST_LEVELS:
        _note_respelling(column, labels, changes)
    return labels


def _note_respelling(column: TextColumn, labels: list[str], changes: Changes) -> None:
    """Male and male would become two categories."""
    seen: dict[str, str] = {}
    for i, label in enumerate(labels):
        first = seen.setdefault(unicodedata.normalize("NFKC", label).casefold().rstrip("."), label)
        if first != label and len(first) > 1:
            changes.details.append(
                f"{quoted(label)} in {column.where(i)} and {quoted(first)} count as different categories. "
                "If they are one, spell them alike."
            )
            return


def _shared_order(columns: list[TextColumn]) -> bool | None:
    """One column's 31/01/2024 settles another's 01/02/2024, unless the columns disagree."""
    if len(columns) < 2:
        return None
    orders = {shown_order(column.labels[:5000]) for column in columns} - {None}
    return orders.pop() if len(orders) == 1 else None


def _times(column: TextColumn, day_first: bool | None, changes: Changes) -> list[str]:
    """Rewrite what could be misread alone: dates that do not start with the year, and short years."""
    labels = ["" if is_missing(label) else label for label in column.labels]
    given = [i for i, label in enumerate(labels) if label]
    if all(re.match(r"[0-9]{4}", labels[i]) for i in given):
        return labels
    times = read_times([labels[i] for i in given], lambda k: column.where(given[k]), day_first)
    unread = np.isnat(times.starts)
    if unread.any():
        stray = given[int(np.argmax(unread))]
        changes.details.append(f"{quoted(labels[stray])} in {column.where(stray)} is not a {times.unit}.")
    if unread.all() or not (times.unit == "date" or times.short_years):
        return labels
    if times.unit == "date" and len({labels[i][:4].isdigit() for i in np.array(given)[~unread]}) > 1:
        changes.details.append(
            f"Column {column.name} has dates written in two ways. A spreadsheet does that when it expects the "
            "day and month in the other order, and swaps them where it can. Check the dates."
        )
    example = given[int(np.argmin(unread))]
    before = labels[example]
    for i, label, failed in zip(given, times.labels(), unread, strict=True):
        labels[i] = labels[i] if failed else label
    if times.by_spacing:
        shown = next(i for i in given if labels[i][5:7] != labels[i][8:10])
        changes.details.append(
            f"The dates in column {column.name} are evenly spaced only if they are read as "
            f"{spacing(times.starts)[0]}s, so {quoted(column.labels[shown])} is {labels[shown]}."
        )
    elif labels[example] != before:
        changes.details.append(
            f"The times in column {column.name} were rewritten: {quoted(before)} is {labels[example]}."
        )
    return labels
