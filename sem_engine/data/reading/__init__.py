"""Read a data file as students really save it."""

from sem_engine.data.reading.decoding import ENCODINGS
from sem_engine.data.reading.delimiters import DELIMITERS
from sem_engine.data.reading.reader import read_table
from sem_engine.data.reading.table import AmbiguityError, Table

__all__ = ["DELIMITERS", "ENCODINGS", "AmbiguityError", "Table", "read_table"]
