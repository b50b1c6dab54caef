"""Check that the data obey the model's identities, allowing for the rounding of published figures."""

import numpy as np

from sem_engine.arrays import Array, Indices
from sem_engine.data.columns import Columns
from sem_engine.model import ONE, Column, Identity, Model, linear_form
from sem_engine.notes import Note, warning

_SINGLE_PRECISION = 3e-7  # Stata and spreadsheets often store no more
_RESCALED = 5e-3
_TRANSFORMED = 1e-3  # the rounding behind a log or a ratio cannot be read from its digits


def broken_rows(identity: Identity, columns: Columns, positions: Indices) -> Indices:
    """Which of these rows miss the identity by more than rounding can explain."""
    weighted = [(1.0, identity.left), *((-float(weight), term) for weight, term in identity.right)]
    parts = [
        (weight * float(inner), atom, columns.evaluate(atom)[positions])
        for weight, term in weighted
        for atom, inner in linear_form(term.expr).items()
    ]
    gap = np.abs(np.sum([weight * values for weight, _, values in parts], axis=0))
    size = np.sum([np.abs(weight * values) for weight, _, values in parts], axis=0)
    allowed = size * _SINGLE_PRECISION
    if (gap > allowed).any():
        visible = np.zeros(len(gap))
        for weight, atom, values in parts:
            if atom != ONE:
                visible += abs(weight) * (
                    rounding(values) if isinstance(atom, Column) else _TRANSFORMED * np.abs(values)
                )
        # Figures that were rescaled after rounding show no last digit; their usual gap stands in for it.
        hidden = (visible <= 1e-5 * size).all()
        allowed += visible + hidden * np.minimum(4 * np.quantile(gap, 0.8), _RESCALED * size)
    return np.flatnonzero(gap > allowed)


def moment_warnings(model: Model, root: Array) -> list[Note]:
    """The same check from a moment matrix, which can only tell that some row is off."""
    weights = model.structure.dense(model.structure.identities)
    gaps, sizes = np.linalg.norm(root @ weights, axis=0), np.linalg.norm(root, axis=0) @ np.abs(weights)
    return [
        warning(
            "broken_identity",
            f"the identity {identity} does not hold in these moments. Check both: FIML takes it as exact.",
            [identity],
        )
        for identity, gap, size in zip(model.identities, gaps, sizes, strict=True)
        if gap > _RESCALED * size
    ]


def rounding(values: Array) -> Array:
    """Half a unit of the last digit, whether the column was rounded to decimals or to significant figures."""
    size = np.abs(values)
    if not size.any():
        return size
    top = np.floor(np.log10(size.max()))
    leading = np.floor(np.log10(np.where(size > 0, size, size[size > 0].min())))
    unit = np.maximum(_last_digit(size, np.full(len(size), top)), _last_digit(size, leading))
    return (unit if len(np.unique(size)) > 5 else np.minimum(unit, 1)) / 2  # a few round values prove nothing


def _last_digit(size: Array, leading: Array) -> Array:
    for digits in range(2, 8):
        unit = 10.0 ** (leading - digits + 1)
        if np.allclose(size / unit, np.round(size / unit), rtol=_SINGLE_PRECISION, atol=0):
            return unit
    return np.zeros(len(size))
