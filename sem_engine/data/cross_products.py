"""Data given only as sums of squares and cross-products, as textbook exercises give them."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, outer
from sem_engine.errors import DataError, suggestion
from sem_engine.model import MAX_VARIABLES, ONE, Column, Expr, Model, linear_form, rebuilt, spell


@dataclass(frozen=True, eq=False)
class MomentMatrix:
    """`frame` holds Σₜ aₜbₜ for each pair of variables. The column of ones, if there is one, is `const`."""

    frame: pd.DataFrame
    nobs: int

    def root(self, model: Model) -> Array:
        """A matrix with one column per variable of the model, and the same cross-products as the data."""
        if model.sample or model.panel or model.effects or model.weights:
            what = "A sample" if model.sample else "Weights" if model.weights else "A panel or fixed effects"
            raise DataError(
                f"{what} would need the individual rows, and a moment matrix has none. Use the data."
            )
        names = list(self.frame.columns)
        variables = model.structure.variables
        given: dict[Expr, Expr] = {
            Column(name): expr for name, expr in model.given.items() if name not in names
        }
        loadings = np.zeros((len(names), len(variables)))
        for j, term in enumerate(variables):
            for atom, weight in linear_form(rebuilt(term.expr, lambda part: given.get(part, part))).items():
                loadings[names.index(_name(atom, names)), j] = float(weight)
        size, values, vectors = _spectrum(self.frame.to_numpy())
        kept = np.where(values > 1e-13, values, 0)
        return (vectors * np.sqrt(kept)).T * size @ loadings


def moment_matrix(matrix: str | pd.DataFrame, nobs: int) -> MomentMatrix:
    """Data for `estimate` from a moment matrix and the number of observations behind it.

    As text, the first line names the variables and each further line is a row, with or without its name.
    One triangle is enough.
    """
    if not isinstance(nobs, int | np.integer) or not 1 < nobs < 10**12:
        raise DataError("The number of observations, T, must be a whole number above 1.")
    if not isinstance(matrix, str | pd.DataFrame):
        raise DataError("Give the moment matrix as text, or as a DataFrame whose columns name the variables.")
    names, values = _parsed(matrix if isinstance(matrix, str) else _as_text(matrix))
    i, j = np.unravel_index(np.abs(values - values.T).argmax(), values.shape)
    if not np.isclose(values[i, j], values[j, i], rtol=1e-9, atol=0):
        raise DataError(
            f"A moment matrix is symmetric, but {names[i]} × {names[j]} is {values[i, j]:g} in one place "
            f"and {values[j, i]:g} in the other. Correct one."
        )
    if (np.diag(values) <= 0).any() or _spectrum(values)[1][0] < -1e-9:
        raise DataError("No data have these moments: the matrix is not positive definite. Check the entries.")
    if "const" in names and not np.isclose(values[names.index("const"), names.index("const")], nobs):
        raise DataError("The sum of squares of const is the number of observations. Make it equal to T.")
    return MomentMatrix(pd.DataFrame(values, index=names, columns=names), int(nobs))


def _as_text(matrix: pd.DataFrame) -> str:
    return matrix.to_csv(sep="\t", index=False)


def _spectrum(values: Array) -> tuple[Array, Array, Array]:
    size = np.sqrt(np.diag(values))
    return size, *np.linalg.eigh(values / outer(size))


def _name(atom: Expr, names: list[str]) -> str:
    name = "const" if atom == ONE else atom.name if isinstance(atom, Column) and not atom.lag else spell(atom)
    if name in names:
        return name
    if atom == ONE:
        raise DataError("The moment matrix has no row for const. Add one, or drop each constant with - 1.")
    raise DataError(f"The moment matrix has no row for {name}. {suggestion(name, names)}")


def _parsed(text: str) -> tuple[list[str], Array]:
    separator = r"\s*[\t;]\s*" if re.search(r"[\t;]", text) else r"[\s,]+"
    lines = [[cell for cell in re.split(separator, line.strip()) if cell] for line in text.splitlines()]
    names, *rows = [line for line in lines if line] or [[]]
    if not 1 < len(names) <= MAX_VARIABLES or len(set(names)) < len(names) or len(rows) != len(names):
        raise DataError(
            f"Found {len(set(names))} different names and {len(rows)} rows of numbers. Put the variables' names "
            f"(2 to {MAX_VARIABLES}) on the first line, then one row of the matrix for each."
        )
    rows = [row[1:] if row[0] == name else row for name, row in zip(names, rows, strict=True)]
    size, lengths = len(names), [len(row) for row in rows]
    upper = lengths == list(range(size, 0, -1))
    if not upper and lengths not in ([size] * size, list(range(1, size + 1))):
        raise DataError(
            f"The rows have {', '.join(map(str, lengths))} numbers. Give {size} in each, or a triangle."
        )
    values = np.full((size, size), np.nan)
    for i, row in enumerate(rows):
        start = i if upper else 0
        values[i, start : start + len(row)] = [_number(cell, names[i]) for cell in row]
    return names, np.where(np.isnan(values), values.T, values)


def _number(cell: str, row: str) -> float:
    try:
        value = float(cell.replace("−", "-"))
    except ValueError:
        value = np.nan
    if not (value == 0 or 1e-100 < abs(value) < 1e100):
        raise DataError(f"“{cell[:30]}” in the row of {row} is not a usable number. Write it as 12 or -3.5.")
    return value
