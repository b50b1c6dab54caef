"""Reduce T rows of data to a small factor with the same cross-products.

Householder QR treats each column on its own scale, and does not square the condition number as X′X would.
"""

from dataclasses import dataclass

import numpy as np

from sem_engine.arrays import Array, diagonal

BLOCK_ROWS = 4096
COLLINEAR = 1e-10  # a column is a combination of others when less than this share of its length is left


@dataclass(frozen=True, eq=False)
class Moments:
    """root′root = W′W for W = [predetermined, endogenous].

    The first L rows of `root` are the coordinates of each variable in an orthonormal basis of the
    instruments, so they give W′PW. The other rows give W′MW.
    """

    root: Array  # (B, n + 1, n); the last row is zero, which leaves room for an equation that fits exactly
    nobs: int
    instruments: tuple[int, ...]  # the L predetermined variables that are not combinations of earlier ones
    rows: Array | None = None  # (B, T, n), for robust covariances and GMM


def triangular_factor(rows: Array) -> Array:
    """R of the QR decomposition of (B, T, n), taken a block of rows at a time."""
    batch, nobs, size = rows.shape
    parts = [_upper(rows[:, start : start + BLOCK_ROWS]) for start in range(0, nobs, BLOCK_ROWS)]
    found = parts[0] if len(parts) == 1 else _upper(np.concatenate(parts, axis=1))
    root = np.zeros((batch, size + 1, size))
    root[:, : found.shape[1]] = found
    return root


def _upper(matrices: Array) -> Array:
    return np.asarray(np.linalg.qr(matrices, "r"))


def factor(root: Array, nobs: int, exogenous: int, rows: Array | None = None) -> Moments:
    """Moments from a triangular factor, setting aside instruments that are redundant in the whole batch."""
    size = root.shape[-1]
    lengths = np.linalg.norm(root[:, :, :exogenous], axis=1)
    kept = list(range(exogenous))
    ordered = root
    while True:
        new_part = np.abs(diagonal(ordered))[:, : len(kept)]
        redundant = np.flatnonzero((new_part <= COLLINEAR * lengths[:, kept]).all(axis=0))
        if not len(redundant):
            break
        del kept[redundant[0]]
        order = kept + sorted(set(range(size)) - set(kept))
        ordered = triangular_factor(root[:, :, order])
    if len(kept) < exogenous:
        ordered = ordered[:, :, np.argsort(order)]
    return Moments(ordered, nobs, tuple(kept), rows)


def moments_of(rows: Array, exogenous: int) -> Moments:
    """Moments of complete data (B, T, n) whose first `exogenous` columns are predetermined."""
    return factor(triangular_factor(rows), rows.shape[1], exogenous, rows)
