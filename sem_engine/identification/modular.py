"""Linear algebra modulo a large prime.

A rank found this way involves no rounding and no tolerance. At random parameter values it is the generic
rank, except with a probability of the order of the matrix's size over the prime.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Residues = NDArray[np.int64]
PRIMES = (2_147_483_647, 2_147_483_629, 2_147_483_587)  # below 2^31, so that a product fits in 64 bits


def residue(value: Fraction, prime: int) -> int:
    return value.numerator * pow(value.denominator, prime - 2, prime) % prime


def product(left: Residues, right: Residues, prime: int) -> Residues:
    high, low = np.divmod(right, 1 << 16)
    return (((left @ high) % prime << 16) + left @ low) % prime


def row_reduce(matrix: Residues, prime: int, columns: int | None = None) -> tuple[Residues, list[int]]:
    """Reduced row echelon form over the first `columns` columns, and the pivot columns."""
    work = matrix % prime
    pivots: list[int] = []
    for column in range(work.shape[1] if columns is None else columns):
        top = len(pivots)
        rows = work[:, column].nonzero()[0]
        if not len(rows) or rows[-1] < top:
            continue
        chosen = rows[-1]
        row = work[chosen] * pow(int(work[chosen, column]), -1, prime) % prime
        work[rows] = (work[rows] - work[rows, column, None] * row) % prime
        work[chosen] = work[top]
        work[top] = row
        pivots.append(column)
    return work, pivots


def null_space(matrix: Residues, prime: int) -> Residues:
    """Columns that span the solutions of matrix @ v = 0."""
    reduced, pivots = row_reduce(matrix, prime)
    free = sorted(set(range(matrix.shape[1])) - set(pivots))
    basis = np.zeros((matrix.shape[1], len(free)), dtype=np.int64)
    basis[free, range(len(free))] = 1
    basis[pivots] = -reduced[: len(pivots), free] % prime
    return basis
