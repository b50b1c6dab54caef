"""Rosters and tables of answers. Their cells stay text, so that the student 007 is not the student 7."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence

from sem_engine.errors import DataError, listed
from sem_engine.files import open_sheet, recognise, to_utf8
from sem_engine.formatting import in_spreadsheet
from sem_engine.teaching.homework.documents import cleaned
from sem_engine.teaching.homework.key import MOST_STUDENTS
from sem_engine.teaching.homework.rosters import Student, students_in
from sem_engine.teaching.homework.sheets import MOST_QUESTIONS

MOST_TABLE_BYTES, MOST_TABLE_ROWS = 10_000_000, 2 * MOST_STUDENTS * MOST_QUESTIONS
_MOST_COLUMNS = 100


def file_names(students: Iterable[str]) -> list[str]:
    """A different stem for each, safe on any system. A name that is added last changes no other."""
    found: dict[str, str] = {}
    for student in students:
        stem = re.sub(r"[^\w-]+", "_", unicodedata.normalize("NFC", student)).strip("_-")[:50] or "student"
        name, copies = stem + "_" * bool(re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", stem)), 1
        while name.casefold() in found:
            copies += 1
            name = f"{stem}_{copies}"
        found[name.casefold()] = name
    return list(found.values())


def read_roster(content: bytes) -> list[Student]:
    """With a column student, or as Canvas or Moodle exports it."""
    return students_in(read_rows(content, []))


def read_rows(content: bytes, needed: Sequence[str]) -> list[dict[str, str]]:
    """The rows of delimited text or of a workbook, by column name. The `needed` names may be in any case."""
    if len(content) > MOST_TABLE_BYTES:
        raise DataError(f"The table has over {MOST_TABLE_BYTES:,} bytes. Check that it is the right file.")
    lines = _from_workbook(content) if recognise(content) == "workbook" else _from_text(content)
    rows = [[cleaned(cell) for cell in line[:_MOST_COLUMNS]] for line in lines if any(map(str.strip, line))]
    header = [name.lower() if name.lower() in needed else name for name in rows[0]] if rows else []
    if missing := [name for name in needed if name not in header]:
        raise DataError(
            f"The table has no column {listed(missing, word='or')}. Its first row must name {listed(needed)}."
        )
    padded = (row + [""] * (len(header) - len(row)) for row in rows[1:])
    # A comma that was typed without quotes, as in Smith, Jo or in 1,25, belongs to the last cell.
    whole = ([*row[: len(header) - 1], ",".join(row[len(header) - 1 :]).rstrip(",")] for row in padded)
    return [{name: cell for name, cell in zip(header, row, strict=True) if name} for row in whole]


def csv_text(rows: Iterable[Sequence[str | float]]) -> str:
    """No text in it is a formula to a spreadsheet. A lone dash is Moodle's blank."""
    text = io.StringIO()
    for row in rows:
        csv.writer(text, lineterminator="\n").writerow(
            in_spreadsheet(c) if isinstance(c, str) and c != "-" else c for c in row
        )
    return text.getvalue()


def _from_text(content: bytes) -> list[list[str]]:
    text = bytes(to_utf8(content, None, [])).decode(errors="replace").lstrip("\ufeff\n ")
    sign = max(",;\t", key=re.sub('"[^"]*"', "", text.partition("\n")[0]).count)
    _check_length(text.count("\n"))
    try:
        return list(csv.reader(io.StringIO(text), delimiter=sign, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise DataError(f"The table cannot be read ({error}). Save it again as CSV.") from None


def _from_workbook(content: bytes) -> list[list[str]]:
    columns = open_sheet(content, 0).columns[:_MOST_COLUMNS]
    _check_length(max(map(len, columns), default=0))
    return [
        [cell if isinstance(cell, str) else _spelled(cell) for cell in row]
        for row in zip(*columns, strict=True)
    ]


def _spelled(value: float) -> str:
    return "" if value != value else repr(value).removesuffix(".0")


def _check_length(rows: int) -> None:
    if rows > MOST_TABLE_ROWS:
        raise DataError(f"The table has over {MOST_TABLE_ROWS:,} rows. Check that it is the right file.")
