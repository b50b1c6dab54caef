"""Judge collinearity at the precision that the data have.

A column depends on others when what they leave of it is no more than the error in that very combination. The error
comes from the size of the values before any effects were swept out, from sums over many rows, and from columns
that were stored in single precision.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sem_engine.arrays import Array, Indices, Mask
from sem_engine.data.columns import Columns
from sem_engine.data.moments import COLLINEAR, triangular_factor
from sem_engine.model import COMPARISONS, Binary, Column, Expr, Term, evaluate, rebuilt, shifted

SUSPECT = 1e-3  # of a column's length; where more than this is left, its errors are not worked out
_LAST_DIGITS = 1e-13  # of a variable's size
_SWEPT = 1e-11  # of its range, to which each row adds one rounding
_NEGLIGIBLE = 1e-5  # of a dependent column's length: a part this small is not named as one of its set
_ROWS_READ = 2000


class Precision:
    """The errors in terms over the `kept` rows, each as a root mean square. `swept` is for fixed effects."""

    def __init__(self, columns: Columns, kept: Mask, swept: bool) -> None:
        self._columns, self._kept, self._swept = columns, kept, swept
        self._errors: dict[Term, tuple[float, Array]] = {}
        self._jitters: dict[Column, Array] = {}

    @cached_property
    def nobs(self) -> int:
        return int(self._kept.sum())

    def values(self, term: Term) -> Array:
        """As in the data, before weights and effects."""
        return self._columns.evaluate(term.expr)[self._kept]

    def error(self, terms: Sequence[Term], weights: Array) -> float:
        """Of a weighted sum of terms."""
        parts = [(weight, *self._of(term)) for term, weight in zip(terms, weights, strict=True) if weight]
        stored = np.sum([weight * moved for weight, _, moved in parts], axis=0)
        return float(
            sum(abs(weight) * computed for weight, computed, _ in parts) + 2 * np.sqrt(np.mean(stored**2))
        )

    def _of(self, term: Term) -> tuple[float, Array]:
        if term not in self._errors:
            values = self.values(term)
            low, high = values.min(), values.max()
            sweeping = self._swept * (_SWEPT + np.finfo(float).eps * self.nobs) * (high - low)
            self._errors[term] = _LAST_DIGITS * max(-low, high) + sweeping, self._moved(term.expr)
        return self._errors[term]

    @cached_property
    def _rows(self) -> Indices:
        return np.flatnonzero(self._kept)[:: -(-self.nobs // _ROWS_READ)]

    def _moved(self, expr: Expr) -> Array:
        """How far it moves when each single-precision value moves to a neighbour. Conditions stay as they are."""
        conditions: dict[Expr, Array] = {}

        def settled(part: Expr) -> Expr:
            if not (isinstance(part, Binary) and part.operator in COMPARISONS):
                return part
            conditions[stand_in := Column("", level=str(len(conditions)))] = evaluate(part, exact)
            return stand_in

        def exact(leaf: Expr) -> Array:
            return conditions[leaf] if leaf in conditions else self._columns.evaluate(leaf)[self._rows]

        def jittered(leaf: Expr) -> Array:
            return exact(leaf) + (
                self._jitter(leaf) if isinstance(leaf, Column) and leaf.level is None else 0
            )

        expr = rebuilt(shifted(self._columns.from_the_data(expr)), settled)
        moved = np.zeros(len(self._rows)) + evaluate(expr, jittered) - evaluate(expr, exact)
        return np.asarray(np.where(np.isfinite(moved), moved, 0))

    def _jitter(self, column: Column) -> Array:
        if column not in self._jitters:
            values = self._columns.evaluate(column)[self._rows]
            signs = np.random.default_rng(len(self._jitters)).choice([-1, 1], len(values))
            self._jitters[column] = signs * _single_steps(values, self._columns.cells(column.name).single)
        return self._jitters[column]


def _single_steps(values: Array, single: bool) -> Array:
    """The distance to the next single-precision number, where these were rounded to one. Counts are exact."""
    with np.errstate(over="ignore"):
        short = values.astype(np.float32)
    rounded = (single or (short == values).all()) and (short.view(np.uint32) & 15).any()
    steps = np.abs(np.spacing(short)).astype(float)
    return np.asarray(np.where(rounded & ((values % 1 != 0) | (steps > 1)), steps, 0))


def dependencies(
    triangle: Array, variables: Sequence[Term], loadings: Array, precision: Precision | None
) -> dict[int, Array]:
    """Each column that depends on those before it, with the weights on all columns that sum to nothing.

    `triangle` is R of the columns' QR, and `loadings` makes them from the `variables`.
    """
    lengths, kept, start = np.linalg.norm(triangle, axis=0), list(range(triangle.shape[1])), 0
    found: dict[int, Array] = {}
    while len(
        suspects := np.flatnonzero(np.abs(np.diag(triangle)[start:]) <= SUSPECT * lengths[kept[start:]])
    ):
        last = start + int(suspects[0])
        weights, left = np.zeros(len(lengths)), abs(triangle[last, last])
        weights[kept[: last + 1]] = *np.linalg.solve(triangle[:last, :last], triangle[:last, last]), -1
        if left <= COLLINEAR * lengths[kept[last]] or (
            precision and left <= np.sqrt(precision.nobs) * precision.error(variables, loadings @ weights)
        ):
            weights[np.abs(weights) * lengths < _NEGLIGIBLE * lengths[kept[last]]] = 0
            found[kept.pop(last)] = weights
            if last == len(kept):
                break
            triangle, start = triangular_factor(np.delete(triangle, last, axis=1)[None])[0], last
        else:
            start = last + 1
    return found
