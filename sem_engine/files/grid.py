"""The cells below the header, from a file of any format, before their types are settled."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sem_engine.errors import DataError, listed
from sem_engine.files.numbers import at_own_precision


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` has numbered columns, is indexed by the file's row numbers and has NaN where nothing is given.

    A column is numeric, a factor, text, or (from a workbook) mixed. `empty` marks rows with nothing in
    them, not even NA. For text files, `lengths` counts each row's cells, and `decimal` is the mark
    with which numeric columns were read. `labels` says what the named columns are.
    """

    names: list[str]
    cells: pd.DataFrame
    empty: NDArray[np.bool_]
    lengths: pd.Series | None = None
    decimal: str | None = None
    labels: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Variable:
    """A column as a statistical package stores it. A `coded` one has numbers that stand for words.

    `levels` are those of a factor, in their order.
    """

    name: str
    values: Any
    label: str = ""
    coded: bool = False
    levels: Sequence[str] = ()


def package_grid(package: str, variables: Sequence[Variable], notes: list[str]) -> Grid:
    """Labelled values stay numbers, as in the packages' own regressions."""
    if not variables or not len(variables[0].values):
        raise DataError(f"The {package} file has no observations. Save it again with the data in memory.")
    notes.append(f"The file is a data set from {package}.")
    if coded := [
        variable.name for variable in variables if variable.coded and not isinstance(variable.values, list)
    ]:
        notes.append(f"The numbers behind the value labels are used in {listed(coded, 6)}.")
    cells = pd.DataFrame({j: _series(variable) for j, variable in enumerate(variables)})
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    names, labels = [each.name for each in variables], {each.name: each.label for each in variables}
    return Grid(names, cells, np.zeros(len(cells), dtype=bool), labels=labels)


def _series(variable: Variable) -> pd.Series:
    values = variable.values
    if variable.levels:
        levels = list(dict.fromkeys(filter(None, map(str.strip, variable.levels))))
        return pd.Series(pd.Categorical([(cell or "").strip() or None for cell in values], levels))
    if isinstance(values, list):
        return pd.Series(values, dtype=object)
    return pd.Series(at_own_precision(np.asarray(values)), dtype=object if values.dtype.kind == "O" else None)
