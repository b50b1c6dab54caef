"""Which cells of a column meet a condition, by what the column holds: numbers, times or text."""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sem_engine.arrays import Mask
from sem_engine.data.cells import as_numbers
from sem_engine.errors import DataError, listed
from sem_engine.files import MONTHS_IN, TRUTH, quoted, read_times, stamp
from sem_engine.model import OPERATORS, RELATIONS, WITHOUT_VALUE, Condition


def meets(values: pd.Series, condition: Condition) -> Mask:
    """A blank cell meets only "is missing"."""
    if condition.operator not in OPERATORS:
        choices = listed(OPERATORS, word="or")
        raise DataError(f"A filter cannot use {quoted(condition.operator)}. Choose from {choices}.")
    present = values.notna().to_numpy()
    if condition.operator in WITHOUT_VALUE:
        return ~present if condition.operator == "is missing" else present
    if condition.value is None or not str(condition.value).strip():
        raise DataError(f"The filter on {condition.column} has no value. Type one, or remove the filter.")
    if values.dtype.kind in "iufb" and condition.operator != "contains":
        return present & RELATIONS[condition.operator](as_numbers(values), _number(condition))
    codes, distinct = pd.factorize(as_numbers(values) if values.dtype.kind == "f" else values)
    labels = [str(label).strip() for label in distinct]
    return np.append(_labels_meet(labels, codes, condition), False)[codes]


def _number(condition: Condition) -> float:
    text = str(condition.value).strip().lower().replace("−", "-")
    try:
        number = TRUTH[text] if text in TRUTH else float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise DataError(
            f"{condition.column} holds numbers, and {quoted(condition.value)} is not one. "
            "Type a number such as 1250.5, with a decimal point and no separators."
        )
    return number


def _labels_meet(labels: list[str], codes: NDArray[np.intp], condition: Condition) -> Mask:
    value = str(condition.value).strip()
    if condition.operator == "contains":
        return np.array([value.casefold() in label.casefold() for label in labels], dtype=bool)
    compare = RELATIONS[condition.operator]
    if labels and stamp(labels[0]):
        times = read_times(labels, lambda i: f"row {np.argmax(codes == i) + 1:,} of {condition.column}")
        if not np.isnat(times.starts).any():
            start, end = _span(condition)
            return compare((times.starts >= end).astype(int) - (times.starts < start), 0)
    if labels and condition.operator not in ("=", "!="):
        raise DataError(f"{condition.column} holds text, which has no order. Use =, != or contains.")
    if value not in labels:
        labels, value = [label.casefold() for label in labels], value.casefold()
    return np.array([compare(label, value) for label in labels], dtype=bool)


def _span(condition: Condition) -> tuple[np.datetime64, np.datetime64]:
    """The stretch of time that a value names, so that `<= 1960` keeps all four quarters of 1960."""
    text = str(condition.value).strip().removesuffix(".0")
    times = read_times([text], lambda _: f"the filter on {condition.column}")
    start = times.starts[0]
    if np.isnat(start):
        raise DataError(
            f"{condition.column} holds times, and {quoted(text)} is not one. "
            "Type a time such as 1960, 1960Q1, 1960-01 or 1960-01-31."
        )
    if times.unit in MONTHS_IN:
        return start, start.astype("M8[M]") + np.timedelta64(MONTHS_IN[times.unit], "M")
    if ":" in text:
        return start, start + np.timedelta64(1, "s")
    return start, start + np.timedelta64(7 if times.unit == "week" else 1, "D")
