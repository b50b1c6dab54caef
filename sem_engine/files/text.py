"""Read delimited text into a grid, leaving to pandas' fast parser every column that it can take."""

import io
import re
import warnings
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sem_engine.errors import DataError
from sem_engine.files import limits
from sem_engine.files.aligned import with_tabs
from sem_engine.files.cells import (
    ALWAYS_MISSING,
    ascii_digits,
    cell_text,
    is_among_codes,
    is_value,
    kind,
    number_form,
)
from sem_engine.files.choice import Options
from sem_engine.files.decoding import to_utf8
from sem_engine.files.delimiters import (
    DELIMITERS,
    ONE_COLUMN,
    detect_delimiter,
    later_lines,
    records,
    split_line,
)
from sem_engine.files.grid import Grid
from sem_engine.files.layout import HEAD_ROWS, Layout, find_layout
from sem_engine.files.stacked import stacked_tables

_SAME_FORM = str.maketrans("23456789", "11111111")  # of its digits, only zeros bear on the form of a number
_SEP_LINE = re.compile(rb'"?sep=([^\w\n"\x80-\xff])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_DECORATION = re.compile(rb"(?m)^(?:```\w*|(?=[^\n]*[-=]{3})(?![^\n]*[,;\t])[-=+|: ]+)$")
_GAP = re.compile(rb"\n(?=[ ,;\t]*\n)")
_ENDS = 2**16


@dataclass(frozen=True, eq=False)
class Text:
    """UTF-8 with line feeds, what separates its cells, and how many lines it has."""

    data: bytes
    delimiter: str
    height: int

    def tables(self) -> list[tuple[str, range]]:
        gaps = (int(self._line_starts.searchsorted(gap.end())) for gap in _GAP.finditer(self.data))
        return stacked_tables(self._row, gaps, self.height)

    def grid(self, rows: range, options: Options, notes: list[str]) -> Grid:
        data, delimiter = self.data, self.delimiter
        if len(rows) < self.height:  # Empty lines keep the rows' numbers.
            data = b"\n" * rows.start + self._lines(rows.start, rows.stop)
        if delimiter == " ":
            data, delimiter = with_tabs(data), "\t"
        lengths = _row_lengths(data, delimiter)
        limits.check_shape(len(lengths) - HEAD_ROWS, int(lengths.max(initial=0)))
        top = HEAD_ROWS + min(max(options.header_row or 0, rows.start), len(lengths))
        head = list(islice(records(data, delimiter), top))
        later = [split_line(line, delimiter) for line in later_lines(data, top)]
        layout = _with_row_names(find_layout(head, later, options.header_row, notes), head, data, delimiter)
        mark = options.decimal or _only_decimal(data, head[layout.start :] + later, delimiter)
        return _read_body(data, delimiter, mark, layout, head, lengths[layout.start :])

    @cached_property
    def _line_starts(self) -> NDArray[np.int64]:
        ends = np.flatnonzero(np.frombuffer(self.data, dtype=np.uint8) == ord("\n"))
        return np.concatenate([[0], ends + 1, [len(self.data) + 1]])

    def _lines(self, start: int, stop: int) -> bytes:
        return self.data[self._line_starts[start] : self._line_starts[stop] - 1]

    def _row(self, i: int) -> list[str]:
        return split_line(self._lines(i, i + 1).decode(errors="replace"), self.delimiter)


def open_text(data: bytes, delimiter: str | None, notes: list[str]) -> Text:
    if data[-2:-1].isspace() or data.endswith(b" "):
        data = data.rstrip(b"\n ")
    data = _without_decoration(data)
    if declared := _SEP_LINE.match(data):
        data, delimiter = data[declared.end() :], delimiter or declared[1].decode()
    height = data.count(b"\n") + 1
    limits.check_shape(height - HEAD_ROWS, 1)
    delimiter = delimiter or detect_delimiter(data)
    if delimiter not in (",", ONE_COLUMN):
        name = next((name for name, sign in DELIMITERS.items() if sign == delimiter), f"“{delimiter}”")
        notes.append(f"The cells are separated by {name}.")
    return Text(data, delimiter, height)


def unsplit_lines(grid: Grid) -> bytes | None:
    """The text of a CSV file that a spreadsheet opened with the wrong separator, all in one column."""
    if len(grid.names) != 1 or grid.cells.shape[1] != 1:
        return None
    name, sample = grid.names[0], grid.cells[0].dropna()[:100].map(cell_text)
    if sample.empty or all(kind(cell) == "number" for cell in sample):
        return None
    if not any(sign in name and (sample.str.count(sign) >= name.count(sign)).all() for sign in ",;\t"):
        return None
    above = [""] * (grid.cells.index[0] - 2)
    return to_utf8("\n".join([*above, name, *map(cell_text, grid.cells[0])]), None, [])


def _without_decoration(data: bytes) -> bytes:
    """Empty the code fences and ruled lines at either end, keeping the rows' numbers."""
    top = data.rfind(b"\n", 0, _ENDS) + 1 if len(data) > 2 * _ENDS else len(data)
    bottom = max(top, data.find(b"\n", max(len(data) - _ENDS, 0)))
    if not (_DECORATION.search(data, 0, top) or _DECORATION.search(data, bottom)):
        return data
    ends = _DECORATION.sub(b"", data[:top]), _DECORATION.sub(b"", data[bottom:])
    return (ends[0] + data[top:bottom] + ends[1]).rstrip(b"\n")


def _row_lengths(data: bytes, delimiter: str) -> NDArray[np.int64]:
    """The number of cells in each row. pandas would pad a short row in silence."""
    others = bytes(set(range(256)) - set(f'{delimiter}\n"'.encode()))
    skeleton = data.translate(None, others).replace(b'""', b"")
    if b'"' not in skeleton:
        skeleton += b"" if data.endswith(b"\n") else b"\n"
        ends = np.flatnonzero(np.frombuffer(skeleton, dtype=np.uint8) == ord("\n"))
        return np.diff(ends, prepend=-1)
    lengths: list[int] = []
    swallowed = re.compile(rf"\n[^\n]*(?:\d{re.escape(delimiter)}|{re.escape(delimiter)}-?\d)")
    for row in records(data, delimiter):
        if "\n" in (joined := "".join(row)) and joined.count(delimiter) >= (lengths or [1])[-1] - 1:
            for cell in row:
                if delimiter in cell and swallowed.search(cell[:1000]):
                    raise _open_quote(f"in row {len(lengths) + 1:,}")
        lengths.append(len(row))
    return np.array(lengths, dtype=np.int64)


def _open_quote(where: str) -> DataError:
    return DataError(f'A quotation mark (") {where} is not closed. Close it or delete it.')


def _with_row_names(layout: Layout, head: list[list[str]], data: bytes, delimiter: str) -> Layout:
    """R's write.table, and many a printed table, leave the column that names the rows out of the header."""
    rows = [row for row in head[layout.start :] if any(row)]
    rows = [row for row in rows if any(map(is_value, row[1:30]))] or rows  # not the remarks below
    if not layout.names or {len(row) for row in rows} != {len(layout.names) + 1}:
        return layout
    labels = [row[0].strip() for row in rows]
    if len(set(labels)) < len(labels) or not any(row[-1].strip() for row in rows):
        return layout
    # With commas, the extra cell could as well come from a decimal comma.
    if delimiter == "," and not data.startswith(b'"'):
        return layout
    rising = all(map(str.isdecimal, labels)) and labels == sorted(labels, key=lambda n: (len(n), n))
    if rising or data.startswith(b'"') or all(kind(label) in ("word", "time") for label in labels):
        return replace(layout, names=["", *layout.names])
    return layout


def _only_decimal(data: bytes, rows: list[list[str]], delimiter: str) -> str | None:
    """The decimal mark, if these rows leave no doubt of it and no number in the file has the other."""
    some = rows[:: 1 + sum(map(len, rows)) // 20_000]
    cells = {cell.strip().translate(_SAME_FORM) for row in some for cell in row}
    forms = filter(None, (number_form(ascii_digits(cell)) for cell in cells))
    marks = {form.marks for form in forms if len(form.marks) == 1} | ({"."} if delimiter == "," else set())
    if len(marks) != 1:
        return None
    mark = marks.pop()
    return None if _has_fraction(data, "," if mark == "." else ".", delimiter) else mark


def _has_fraction(data: bytes, mark: str, delimiter: str) -> bool:
    """Whether some cell must have this decimal mark. Each pattern begins with a sign that is quick to find."""
    if mark == delimiter:
        return re.search(rb'"-?(?:\d+,(?:\d\d?|\d{4,})|(?:0|[\d.]{4,}),\d+)"', data) is not None
    sign = re.escape(mark)
    not_date = rf"(?<!{sign}\d.)(?<!{sign}\d\d.)"
    digits = r"(?<=\d.)(?:\d\d?|\d{4,}|(?<=\D0.)\d+|(?<=[\d.,]\d{3}.)\d+)"
    cell_end = rf'[ "%]*(?:{re.escape(delimiter)}|\n|$)'
    return re.search((sign + not_date + digits + cell_end).encode(), data) is not None


def _read_body(
    data: bytes,
    delimiter: str,
    mark: str | None,
    layout: Layout,
    head: list[list[str]],
    lengths: NDArray[np.int64],
) -> Grid:
    rows = [row for row in head[layout.start :] if row]
    width = max(int(lengths.max(initial=1)), len(layout.names))
    limits.check_shape(len(lengths), width)
    if mark == delimiter:
        mark = None
    source = _under_full_header(data, delimiter, head[: layout.start], width)
    words = {j for row in rows[:3] for j, cell in enumerate(row) if kind(cell) in ("word", "time")}
    cells = _parse(source, delimiter, width, decimal=mark or ".", dtype={str(j): object for j in words})
    again = [
        name
        for j, (name, dtype) in enumerate(cells.dtypes.items())
        if j not in words and dtype.kind not in ("if" if mark else "i")
    ]

    def as_text(names: list[Hashable], **options: Any) -> pd.DataFrame:
        text = _parse(source, delimiter, width, usecols=names, dtype=object, **options)
        return pd.concat([cells.drop(columns=names), text], axis=1)[cells.columns]

    if again:
        cells = as_text(again)
    if codes := [name for name, column in cells.items() if _may_hold_code_na(column, source)]:
        cells = as_text(codes, na_values=[mark for mark in ALWAYS_MISSING if mark != "NA"])
    if len(cells) != len(lengths):
        raise _open_quote("somewhere in the file")
    cells.columns, cells.index = pd.RangeIndex(width), pd.RangeIndex(len(cells)) + layout.start + 1
    empty = _empty_rows(cells, source, delimiter)
    return Grid(layout.names, cells, empty, pd.Series(lengths, index=cells.index), mark, layout.labels)


def _may_hold_code_na(column: pd.Series, source: bytes) -> bool:
    """Totals and remarks are still among the rows. R quotes its text, and not an NA that is missing."""
    if column.dtype != object or not (blank := column.isna()).any():
        return False
    labels = [cell_text(cell) for cell in column[~blank].iloc[:5000].unique()]
    if not is_among_codes(labels, strays=0.9):
        return False
    return (b'"NA"' if f'"{labels[0]}"'.encode() in source else b"NA") in source


def _under_full_header(data: bytes, delimiter: str, above: list[list[str]], width: int) -> bytes:
    """The rows of data below one row of full width, from which pandas takes the number of columns."""
    if [len(row) for row in above] == [width]:
        return data
    body = io.BytesIO(data)
    for _ in range(len(above) + sum(cell.count("\n") for row in above for cell in row)):
        body.readline()
    return b"".join([delimiter.join("x" * width).encode(), b"\n", memoryview(data)[body.tell() :]])


def _parse(source: bytes, delimiter: str, width: int, **options: Any) -> pd.DataFrame:
    options.setdefault("na_values", list(ALWAYS_MISSING))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            return pd.read_csv(
                io.BytesIO(source),
                sep=delimiter,
                header=0,
                names=list(map(str, range(width))),
                index_col=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                keep_default_na=False,
                **options,
            )
    except pd.errors.ParserError as error:
        raise _open_quote("near the end of the file") from error
    except OverflowError:
        return _parse(source, delimiter, width, dtype=object)


def _empty_rows(cells: pd.DataFrame, source: bytes, delimiter: str) -> NDArray[np.bool_]:
    """A row of NAs is an observation, and counts in lags; a row of nothing is not."""
    empty = np.ones(len(cells), dtype=bool)
    for _, column in cells.items():
        empty &= column.isna().to_numpy()
        if not empty.any():
            return empty
    for i, row in enumerate(islice(records(source, delimiter), 1, int(np.flatnonzero(empty)[-1]) + 2)):
        if empty[i]:
            empty[i] = not "".join(row).strip()
    return empty
