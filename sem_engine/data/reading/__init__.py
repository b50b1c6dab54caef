"""Read a data file as students really save it."""

import io
from typing import Any

import pandas as pd

from sem_engine.data.reading.table import AmbiguityError, Table
from sem_engine.errors import DataError

__all__ = ["AmbiguityError", "Table", "read_table"]


def read_table(source: Any, **options: Any) -> Table:
    """Read a path, bytes or a file object."""
    try:
        return Table(pd.read_csv(io.BytesIO(source) if isinstance(source, bytes) else source))
    except (OSError, ValueError) as error:
        raise DataError("The file cannot be read. Save it as CSV.") from error
