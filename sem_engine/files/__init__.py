"""From the bytes of a data file to a `Table`. Nothing here knows about models."""

from sem_engine.files import limits
from sem_engine.files.aggregation import RULES
from sem_engine.files.cells import TRUTH
from sem_engine.files.dates import MONTHS_IN, TIME_NAME, read_times, stamp
from sem_engine.files.decoding import ENCODINGS, to_utf8
from sem_engine.files.delimiters import DELIMITERS
from sem_engine.files.formats import PACKAGES
from sem_engine.files.joining import Join, adds_to, joined, joined_to
from sem_engine.files.keys import likely_keys
from sem_engine.files.limits import MAX_CELLS, MAX_UNPACKED_BYTES, MEGABYTE, check_bytes, check_shape
from sem_engine.files.merging import conversion, merged, with_periods_in_rows
from sem_engine.files.names import tidy
from sem_engine.files.reader import read_table
from sem_engine.files.reshaping import Wide, as_wide, renamed, years_into_rows
from sem_engine.files.source import recognise
from sem_engine.files.table import AmbiguityError, Table, quoted
from sem_engine.files.workbook import open_sheet

__all__ = [
    "DELIMITERS",
    "ENCODINGS",
    "MAX_CELLS",
    "MAX_UNPACKED_BYTES",
    "MEGABYTE",
    "MONTHS_IN",
    "PACKAGES",
    "RULES",
    "TIME_NAME",
    "TRUTH",
    "AmbiguityError",
    "Join",
    "Table",
    "Wide",
    "adds_to",
    "as_wide",
    "check_bytes",
    "check_shape",
    "conversion",
    "joined",
    "joined_to",
    "likely_keys",
    "limits",
    "merged",
    "open_sheet",
    "quoted",
    "read_table",
    "read_times",
    "recognise",
    "renamed",
    "stamp",
    "tidy",
    "to_utf8",
    "with_periods_in_rows",
    "years_into_rows",
]
