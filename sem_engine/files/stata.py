"""Stata's .dta files."""

import io
import re
import warnings

import numpy as np
import pandas as pd
from pandas.io.stata import StataReader

from sem_engine.errors import DataError
from sem_engine.files import limits
from sem_engine.files.dates import counted_period
from sem_engine.files.grid import Grid, Variable, package_grid

_EPOCH = 1960
_PER_YEAR = {"h": 2, "q": 4, "m": 12}


def read_stata(content: bytes, notes: list[str]) -> Grid:
    try:
        with warnings.catch_warnings(), StataReader(io.BytesIO(content)) as reader:
            warnings.simplefilter("ignore")
            labels = reader.variable_labels()
            # pandas has no public way to the size, the display formats or the value labels' owners.
            limits.check_shape(getattr(reader, "_nobs", 0), len(labels))
            frame = pd.read_stata(io.BytesIO(content), convert_dates=False, convert_categoricals=False)
            described = zip(frame.items(), vars(reader)["_fmtlist"], vars(reader)["_lbllist"], strict=True)
            variables = [
                Variable(str(name), _column(values, form), labels.get(str(name), ""), bool(coded))
                for (name, values), form, coded in described
            ]
    except DataError:
        raise
    except Exception as error:
        raise DataError(
            "The Stata file is damaged, or in a format that is not known here. "
            "In Stata, save it again or use export delimited."
        ) from error
    return package_grid("Stata", variables, notes)


def _column(values: pd.Series, form: str) -> pd.Series:
    if values.dtype.kind not in "iuf":
        return values.astype(object)
    calendar = re.match(r"%-?t?([dcChqm])", form)
    if calendar is None:
        return values if values.dtype.kind == "f" else values.astype(np.int64)
    return values.map({count: _time(int(count), calendar[1]) for count in values.dropna().unique()})


def _time(count: int, calendar: str) -> str:
    if calendar in _PER_YEAR:
        return counted_period(_EPOCH * _PER_YEAR[calendar] + count, _PER_YEAR[calendar])
    step = np.timedelta64(count, "D") if calendar == "d" else np.timedelta64(count // 1000, "s")
    return str(np.datetime64(f"{_EPOCH}-01-01") + step).replace("T", " ")
