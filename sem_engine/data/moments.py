"""Reduce T rows of data to a small factor with the same cross-products.

Householder QR treats each column on its own scale, and does not square the condition number as X′X would.
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass

import numpy as np

from sem_engine.arrays import Array, diagonal

BLOCK_ROWS = 4096
_BLOCK_CELLS = 8000  # few enough to stay in the cache, and for BLAS not to start threads that only wait
_NARROW = 32  # columns; wider data take BLOCK_ROWS at a time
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
    absorbed: int = 0  # fixed effects that have been swept out of the rows


def triangular_factor(rows: Array) -> Array:
    """R of the QR decomposition of (B, T, n), taken a block of rows at a time."""
    batch, nobs, size = rows.shape
    block = _BLOCK_CELLS // size if size <= _NARROW else BLOCK_ROWS
    if nobs > block:
        return triangular_factor(np.concatenate(list(_block_factors(rows, block)), axis=1))
    found = _upper(rows)
    root = np.zeros((batch, size + 1, size))
    root[:, : found.shape[1]] = found
    return root


def _block_factors(rows: Array, block: int) -> Iterator[Array]:
    """Stacked, the factors of the blocks have the same cross-products as the rows."""
    batch, nobs, size = rows.shape
    whole, step = nobs - nobs % block, block * max(16 * _BLOCK_CELLS // (block * size), 1)
    for start in range(0, whole, step):
        blocks = rows[:, start : min(start + step, whole)].reshape(batch, -1, block, size)
        yield _upper(blocks).reshape(batch, -1, size)
    yield rows[:, whole:]


def _upper(matrices: Array) -> Array:
    return np.asarray(np.linalg.qr(matrices, "r"))


def factor(
    root: Array, nobs: int, exogenous: int, rows: Array | None = None, idle: Container[int] = ()
) -> Moments:
    """Moments from a triangular factor, without the instruments that are `idle` or redundant in the whole batch."""
    size = root.shape[-1]
    lengths = np.linalg.norm(root[:, :, :exogenous], axis=1)
    kept = [j for j in range(exogenous) if j not in idle]
    while True:
        order = kept + sorted(set(range(size)) - set(kept))
        ordered = root if len(kept) == exogenous else triangular_factor(root[:, :, order])
        new_part = np.abs(diagonal(ordered))[:, : len(kept)]
        redundant = np.flatnonzero((new_part <= COLLINEAR * lengths[:, kept]).all(axis=0))
        if not len(redundant):
            break
        del kept[redundant[0]]
    if len(kept) < exogenous:
        ordered = ordered[:, :, np.argsort(order)]
    return Moments(ordered, nobs, tuple(kept), rows)
