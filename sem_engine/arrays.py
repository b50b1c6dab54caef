"""Linear algebra over a leading batch axis, where one bad matrix gives NaN and spares the others."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

_SMALLEST_PIVOT = 1e-13  # relative to the diagonal; below it a matrix counts as singular
_LARGEST_SWEPT = 24  # up to this size, a loop over columns beats one LAPACK call per matrix


def diagonal(matrices: Array) -> Array:
    return np.diagonal(matrices, axis1=-2, axis2=-1)


def outer(vectors: Array) -> Array:
    return vectors[..., :, None] * vectors[..., None, :]


def times(matrices: Array, vectors: Array) -> Array:
    """Matrix times vector, for each member of the batch."""
    return (matrices @ vectors[..., None])[..., 0]


def lengths(matrices: Array) -> Array:
    """Of the columns."""
    return np.asarray(np.sqrt(np.einsum("...ij,...ij->...j", matrices, matrices)))


def spread(matrices: Array, owner: Indices) -> Array:
    """Give entry (a, b) the value at (owner[a], owner[b]): the pattern of Σ ⊗ I without its size."""
    return matrices.take(owner, axis=2).take(owner, axis=1)


def positive_inverse(matrices: Array) -> tuple[Array, Array]:
    """Inverse and log determinant of symmetric matrices; NaN where one is not positive definite."""
    with np.errstate(all="ignore"):
        inverse, pivots = (_sweep if matrices.shape[-1] <= _LARGEST_SWEPT else _cholesky)(matrices)
        bad = ~(pivots > _SMALLEST_PIVOT * np.abs(diagonal(matrices))).all(axis=-1)
        log_determinant = np.log(pivots).sum(axis=-1)
    inverse[bad] = log_determinant[bad] = np.nan
    return inverse, log_determinant


def general_inverse(matrices: Array) -> tuple[Array, Array]:
    """Inverse and log |determinant| of square matrices; NaN where one is singular."""
    with np.errstate(all="ignore"):
        log_determinant = np.linalg.slogdet(matrices).logabsdet
        bad = ~np.isfinite(log_determinant)
        inverse = np.linalg.inv(np.where(bad[:, None, None], np.eye(matrices.shape[-1]), matrices))
    inverse[bad] = log_determinant[bad] = np.nan
    return inverse, log_determinant


def triangular_inverse(upper: Array) -> Array:
    """By back substitution; not finite where a matrix is singular."""
    inverse = np.zeros(upper.shape)
    with np.errstate(all="ignore"):
        reciprocals = 1 / diagonal(upper)
        scaled = -upper * reciprocals[:, :, None]
        for k in reversed(range(upper.shape[-1])):
            inverse[:, k : k + 1] = scaled[:, k : k + 1] @ inverse
            inverse[:, k, k] = reciprocals[:, k]
    return inverse


def smallest_eigenvalue(matrices: Array) -> Array:
    """Of symmetric matrices; NaN where one holds a NaN."""
    finite = np.isfinite(matrices.sum(axis=(-2, -1)))
    values = np.linalg.eigvalsh(np.where(finite[:, None, None], matrices, 0.0))[:, 0]
    return np.where(finite, values, np.nan)


def _sweep(matrices: Array) -> tuple[Array, Array]:
    """Gauss–Jordan elimination with the batch as the fast axis."""
    work = matrices.transpose(1, 2, 0).copy()
    pivots = np.empty(work.shape[1:])
    for k, row in enumerate(work):
        pivots[k] = row[k]
        row[k] = -1
        scaled = row / pivots[k]
        work -= scaled[:, None] * row
        work[k] = work[:, k] = scaled
    return np.negative(work.transpose(2, 0, 1), order="C"), pivots.T


def _cholesky(matrices: Array) -> tuple[Array, Array]:
    inverse, pivots = np.zeros(matrices.shape), np.zeros(matrices.shape[:-1])
    for index, matrix in enumerate(matrices):
        try:
            lower = np.linalg.cholesky(matrix)
            root = np.linalg.inv(lower.T)
        except np.linalg.LinAlgError:
            continue
        inverse[index], pivots[index] = root @ root.T, np.diag(lower) ** 2
    return inverse, pivots
