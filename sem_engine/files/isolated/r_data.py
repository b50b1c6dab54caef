"""Read a data frame, a matrix or a time series from R's .rda or .rds file.

rdata parses the file. Its own conversion drops the labels and the time index, so the parsed objects are used.
"""

import warnings
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data

Values = bytes | list[str | None]
Variable = tuple[str, Values, str, bool, list[str]]  # name, values, label, whether coded, a factor's levels

VECTORS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL, RObjectType.STR)
LATIN1 = 4
DAY = 86400
CALENDARS = {4: ("quarter", "{}Q{}"), 12: ("month", "{}-{:02}")}


class Item:
    """An R object, with its attributes by name."""

    def __init__(self, parsed: RObject, encoding: str | None) -> None:
        parsed = parsed.referenced_object or parsed
        self.type, self.value, self.encoding = parsed.info.type, parsed.value, encoding
        self.attributes = {name: Item(value, encoding) for name, value in pairs(parsed.attributes, encoding)}

    def words(self, attribute: str) -> list[str]:
        found = self.attributes.get(attribute)
        return [word or "" for word in found.texts()] if found and found.type == RObjectType.STR else []

    def texts(self) -> list[str | None]:
        return [text(cell, self.encoding) for cell in self.value]

    def numbers(self) -> Any:
        numbers = np.ma.filled(np.ma.asarray(self.value).astype(float), np.nan)
        return np.where(np.isnan(numbers), np.nan, numbers)  # R's NA is a NaN that makes numpy warn

    def members(self) -> list[tuple[str, "Item"]]:
        names = self.words("names") or [f"[[{i + 1}]]" for i in range(len(self.value))]
        return [(name, Item(value, self.encoding)) for name, value in zip(names, self.value, strict=True)]

    def is_a(self, *classes: str) -> bool:
        return bool(set(classes) & set(self.words("class")))

    def shape(self) -> tuple[int, int] | None:
        """The rows and columns, if this is a table."""
        if self.type == RObjectType.VEC and self.is_a("data.frame"):
            return max((len(c.value) for _, c in self.members() if c.is_column()), default=0), len(self.value)
        if self.type not in VECTORS:
            return None
        if "dim" in self.attributes:
            size = self.attributes["dim"].value.tolist()
            return (size[0], size[1]) if len(size) == 2 else None
        return (len(self.value), 1) if self.is_a("ts", "zoo") else None

    def is_column(self) -> bool:
        """A vector, or a matrix of one column such as scale() returns."""
        size = self.attributes.get("dim")
        return self.type in VECTORS and (size is None or size.value[0] == len(self.value))


def pairs(node: RObject | None, encoding: str | None) -> Iterator[tuple[str, RObject]]:
    while node is not None and node.info.type == RObjectType.LIST:
        symbol = node.tag and (node.tag.referenced_object or node.tag)
        yield (symbol and text(symbol.value, encoding)) or "", node.value[0]
        node = node.value[1]


def text(cell: RObject, encoding: str | None) -> str | None:
    if cell.value is None:
        return None
    raw: bytes = cell.value.replace(b"\0", b"")
    try:
        return raw.decode("cp1252" if cell.info.gp & LATIN1 else "utf-8")
    except UnicodeDecodeError:
        return raw.decode(encoding or "cp1252", "replace")


def periods(years: Any, per_year: int) -> list[str | None]:
    """From 1950.25 to 1950Q2."""
    counts, spelling = np.round(years * per_year).tolist(), CALENDARS[per_year][1]
    return [spelling.format(int(n // per_year), int(n % per_year) + 1) if n == n else None for n in counts]


def dates(seconds: Any) -> list[str | None]:
    moments = np.floor(seconds).astype("m8[s]") + np.datetime64("1970-01-01")
    written = moments.astype(str).tolist()
    return [None if each == "NaT" else each.removesuffix("T00:00:00").replace("T", " ") for each in written]


def local_clock(seconds: Any, zone: str) -> Any:
    """R counts from midnight UTC, and shows the time in the column's zone.

    Where the clocks going back would make two moments one, all stay in UTC.
    """
    moments, places = np.unique(seconds, return_inverse=True)
    known = moments[~np.isnan(moments)]
    try:
        rules = ZoneInfo(zone)
        offsets = (datetime.fromtimestamp(moment, rules).utcoffset() for moment in known.tolist())
        local = known + [offset.total_seconds() if offset else 0 for offset in offsets]
    except (LookupError, ValueError, OSError, OverflowError):
        local = midnights(known)
    if len(np.unique(local)) < len(known):
        return seconds
    return np.append(local, np.nan)[places]


def midnights(seconds: Any) -> Any:
    """With no zone given, the midnights that these moments plainly were where the file was saved."""
    days = np.floor(seconds / DAY + 13 / 24)  # zones run from 11 hours behind to 13 ahead
    offsets = days * DAY - seconds
    if not len(seconds) or np.ptp(offsets) > 3600 or (offsets % 900).any():
        return seconds
    calendar = days.astype("M8[D]")
    firsts = (calendar == calendar.astype("M8[M]")).all()
    return days * DAY if firsts or np.abs(offsets).max() <= 7200 else seconds


def declared_missing(column: Item) -> Any:
    """Which cells hold a code for "no answer", as haven keeps them from SPSS."""
    codes, span = (column.attributes.get(name) for name in ("na_values", "na_range"))
    if column.type == RObjectType.STR:
        return np.isin(np.array(column.texts(), dtype=object), column.words("na_values"))
    numbers = column.numbers()
    low, high = span.numbers() if span else (np.inf, -np.inf)
    return np.isin(numbers, codes.numbers() if codes else []) | ((low <= numbers) & (numbers <= high))


def declares_missing(column: Item) -> bool:
    return bool(column.attributes.keys() & {"na_values", "na_range"}) and bool(declared_missing(column).any())


def values(column: Item) -> Values:
    missing = declared_missing(column) if declares_missing(column) else np.zeros(len(column.value), bool)
    if column.type == RObjectType.STR:
        return [None if gone else cell for cell, gone in zip(column.texts(), missing.tolist(), strict=True)]
    numbers = np.where(missing, np.nan, column.numbers())
    if column.is_a("factor"):
        levels = column.words("levels")
        return [levels[int(code) - 1] if code == code else None for code in numbers.tolist()]
    if column.is_a("Date"):
        return dates(np.floor(numbers) * DAY)
    if column.is_a("POSIXct") or "tzone" in column.attributes:
        return dates(local_clock(np.floor(numbers), "".join(column.words("tzone")[:1])))
    if column.is_a("yearqtr", "yearmon"):
        return periods(numbers, 4 if column.is_a("yearqtr") else 12)
    if column.is_a("integer64"):  # whole numbers in the bits of floats
        whole = column.value.astype(float).view(np.int64)
        numbers = np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    return numbers.tobytes()


def frame_variables(frame: Item) -> list[Variable]:
    labels = frame.words("var.labels") or frame.words("variable.labels")
    labels += [""] * (len(frame.value) - len(labels))
    return [
        (
            name,
            values(column),
            " ".join(column.words("label")) or label,
            "labels" in column.attributes,
            column.words("levels") if column.is_a("factor") else [],
        )
        for (name, column), label in zip(frame.members(), labels, strict=False)
        if column.is_column()
    ]


def dimension_names(matrix: Item, axis: int) -> list[str | None]:
    names = matrix.attributes.get("dimnames")
    along = names and names.members()[axis][1]
    return along.texts() if along and along.type == RObjectType.STR else []


def matrix_variables(matrix: Item, name: str, width: int) -> list[Variable]:
    names = dimension_names(matrix, 1) or ([name] if width == 1 else [f"x{j + 1}" for j in range(width)])
    cells = values(matrix)
    size = len(cells) // max(width, 1)
    return [(each or "", cells[j * size : (j + 1) * size], "", False, []) for j, each in enumerate(names)]


def index(table: Item, rows: int) -> tuple[str, Values] | None:
    """The times of a series, or else the rows' names if they are not just numbers."""
    if table.is_a("zoo"):
        return "date", values(table.attributes["index"])
    if "tsp" in table.attributes:
        start, _, per_year = table.attributes["tsp"].value.tolist()
        times = start + np.arange(rows) / per_year
        if per_year in CALENDARS:
            return CALENDARS[per_year][0], periods(times, int(per_year))
        return "year" if per_year == 1 and 1000 < start < 3000 else "period", times.tobytes()
    names = list(table.words("row.names") or dimension_names(table, 0))
    is_year = all(str(name).isdigit() and 1500 < int(str(name)) < 2200 for name in names)
    if names and (is_year or not all(str(name).isdigit() for name in names)):
        return "year" if is_year else "row", names
    return None


def descriptions(tables: dict[str, Item]) -> dict[str, str]:
    """Wooldridge's files keep the labels in a second data frame, with the columns variable and label."""
    for table in tables.values():
        if table.is_a("data.frame") and table.words("names") == ["variable", "label"]:
            names, labels = (values(column) for _, column in table.members())
            return {str(name): str(label or "") for name, label in zip(names, labels, strict=True)}
    return {}


def limited_sequences(most_cells: int) -> dict[bytes, Any]:
    """R saves 1:1e9 in a few bytes, and not every system lets us limit the memory in which it is written out."""
    lengths = []

    def expand(name: bytes, state: RObject) -> Any:
        lengths.append(state.value[0])
        if sum(lengths) > most_cells:
            raise MemoryError
        return DEFAULT_ALTREP_MAP[name](state)

    return {
        **DEFAULT_ALTREP_MAP,
        **{name: partial(expand, name) for name in (b"compact_intseq", b"compact_realseq")},
    }


def tables_in(content: bytes, encoding: str | None, most_cells: int) -> dict[str, Item]:
    """The saved objects that are tables, and the tables in saved lists."""
    with warnings.catch_warnings(action="ignore"):
        top = parse_data(content, altrep_constructor_dict=limited_sequences(most_cells)).object
    saved = pairs(top, encoding) if content.startswith(b"RD") else [("data", top)]
    tables = {}
    for name, parsed in saved:
        item = Item(parsed, encoding)
        if item.shape():
            tables[name] = item
        elif item.type == RObjectType.VEC:
            tables |= {f"{name}${inner}": each for inner, each in item.members() if each.shape()}
    return tables


def read(
    content: bytes, wanted: str | int | None, encoding: str | None, most: tuple[int, int, int]
) -> dict[str, Any]:
    """The named or numbered table, or else the largest."""
    tables = tables_in(content, encoding, most[2])
    shapes = {name: table.shape() or (0, 0) for name, table in tables.items()}
    names = sorted(tables, key=lambda name: -shapes[name][0] * shapes[name][1])
    name = next((n for i, n in enumerate(names) if wanted in (None, i, n) or len(names) == 1), None)
    if name is None:
        return {"failure": "table", "tables": names}
    table, (rows, width) = tables[name], shapes[name]
    if rows > most[0] or width > most[1] or rows * width > most[2]:
        return {"shape": (rows, width)}
    is_frame = table.type == RObjectType.VEC
    variables = frame_variables(table) if is_frame else matrix_variables(table, name, width)
    described = descriptions(tables)
    members = table.members() if is_frame else []
    return {
        "shape": (rows, width),
        "tables": names,
        "name": name,
        "index": index(table, rows),
        "variables": [
            (n, cells, label or described.get(n, ""), *rest) for n, cells, label, *rest in variables
        ],
        "nested": [n for n, column in members if not column.is_column()],
        "declared": [n for n, column in members if column.is_column() and declares_missing(column)],
    }
