"""The part of the likelihood that depends on Σ, when some of its entries are restricted to zero."""

import numpy as np

from sem_engine.arrays import Array, Indices, Mask, general_inverse, outer, positive_inverse, times

_SWEEPS = 500


def restricted_sigma(squares: Array, correlated: Mask) -> Array:
    """The Σ with zeros outside `correlated` that fits E′E best. It has tr(Σ⁻¹E′E) = M, as E′E itself does."""
    if ((correlated @ correlated) == correlated).all():  # separate groups of equations: keep their blocks
        return squares * correlated
    sigma = squares * np.eye(len(correlated))
    scale = outer(np.sqrt(np.abs(np.einsum("bii->bi", squares))))
    moving = np.ones(len(squares), dtype=bool)
    for _ in range(_SWEEPS):
        before = sigma[moving]
        after = _conditional_sweep(before.copy(), squares[moving], correlated)
        sigma[moving] = after
        moving[moving] = (np.abs(after - before) > 1e-14 * scale[moving]).any(axis=(1, 2))
        if not moving.any():
            break
    return sigma


def _conditional_sweep(sigma: Array, squares: Array, correlated: Mask) -> Array:
    """Iterative conditional fitting: refit each error's row of Σ by a regression, holding the rest fixed."""
    for i in range(len(correlated)):
        others = np.flatnonzero(np.arange(len(correlated)) != i)
        allowed = correlated[i, others]
        block = (slice(None), others[:, None], others)
        regressors = positive_inverse(sigma[block])[0][:, allowed]
        cross = times(regressors, squares[:, i, others])
        row = times(positive_inverse(regressors @ squares[block] @ regressors.mT)[0], cross)
        sigma[:, i, others[allowed]] = sigma[:, others[allowed], i] = row
        sigma[:, i, i] = squares[:, i, i] + (row * (times(regressors[:, :, allowed], row) - cross)).sum(
            axis=1
        )
    return sigma


def free_entries(correlated: Mask) -> tuple[Indices, Indices]:
    rows, columns = np.nonzero(np.triu(correlated))
    return rows, columns


def profiled_curvature(
    precision: Array, squares: Array, slopes: Array, owner: Indices, correlated: Mask
) -> tuple[Array, Array]:
    """The curvature in the coefficients that is lost because Σ adapts to them, and that adaptation.

    With H minus the Hessian, these are H_θσ H_σσ⁻¹ H_σθ and H_σσ⁻¹ H_σθ, over the free entries σ of Σ.
    `slopes` is Σ⁻¹E′W.
    """
    i, j = free_entries(correlated)
    mixed = -(precision[:, i][:, :, owner] * slopes[:, j] + precision[:, j][:, :, owner] * slopes[:, i])
    other = precision @ squares @ precision - precision / 2
    own = np.zeros((len(precision), len(i), len(i)))
    for a, b in ((i, j), (j, i)):
        for c, d in ((i, j), (j, i)):
            own += precision[:, b[:, None], c] * other[:, a[:, None], d]
    size = np.sqrt(precision[:, i, i] * precision[:, j, j])
    adaptation = general_inverse(own / outer(size))[0] / outer(size) @ mixed
    return mixed.mT @ adaptation, adaptation
