"""Characteristic roots, and what they say about stability."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from sem_engine.arrays import Array, Indices
from sem_engine.errors import EstimationError, capitalised
from sem_engine.formatting import number

MAX_STATES = 2000  # the longest lags of all endogenous variables, added up
_ON_THE_CIRCLE = 1e-7  # a double root is computed to only half the digits of a single one
_NEAR_THE_CIRCLE = 1e-4  # and a triple root to a third
_ZERO = 1e-7


@dataclass(frozen=True, eq=False)
class Stability:
    roots: NDArray[np.complex128]  # those that are not zero, the largest modulus first
    accumulates: bool = False  # a root at 1 is there by construction, as in a model in differences

    @property
    def largest(self) -> float:
        return float(np.abs(self.roots).max(initial=0))

    @property
    def kind(self) -> Literal["stable", "unit", "explosive"]:
        if self.largest < 1 - _ON_THE_CIRCLE:
            return "stable"
        near = np.abs(self.roots[np.abs(self.roots - self.roots[0]) < _NEAR_THE_CIRCLE])
        return "unit" if np.mean(near) < 1 + _ON_THE_CIRCLE else "explosive"

    @property
    def stable(self) -> bool:
        return self.kind == "stable"

    @property
    def cycle(self) -> float | None:
        """The periods in one cycle of the largest root, if it is complex or negative."""
        angle = abs(np.angle(self.roots[0])) if self.roots.size else 0
        return float(2 * np.pi / angle) if angle > _NEAR_THE_CIRCLE else None

    @property
    def transient(self) -> "Stability":
        """Without the roots at 1."""
        return Stability(self.roots[np.abs(self.roots - 1) > _NEAR_THE_CIRCLE])

    @property
    def modulus(self) -> str:
        """The largest, with enough digits to tell it from 1."""
        spelled = (number(self.largest, digits) for digits in range(3, 10))
        return "1" if self.kind == "unit" else next(text for text in spelled if text.rstrip("0") != "1.")

    @property
    def sentence(self) -> str:
        return capitalised(self.clause)

    @property
    def clause(self) -> str:
        """The sentence, for where other words open it."""
        if not self.roots.size:
            return "no endogenous variable feeds back on its own future, so the model is stable."
        cycle = f" It swings up and down in cycles of {number(self.cycle, 3)} periods." if self.cycle else ""
        if self.kind == "unit" and self.accumulates and self.transient.stable:
            return (
                "the model adds up changes into levels, so a one-off shock can shift them for good: it has a root "
                "on the unit circle, and none outside."
            )
        if self.kind == "unit":
            return (
                "the model is on the edge of stability, with a root on the unit circle: a one-off shock need never "
                "fade, and a permanent one can build up without limit."
            )
        pace = f"{number(100 * abs(self.largest - 1), 2)}% a period"
        if self.kind == "explosive":
            return f"the model is explosive: the effect of a shock never fades, but in the end grows by {pace}.{cycle}"
        half_life = number(np.log(0.5) / np.log(self.largest), 2)
        return (
            f"the model is stable: the effect of a one-off shock dies away, in the end by {pace}, "
            f"so that it halves every {half_life} periods.{cycle}"
        )


def stability_of(feedback: Array, lags: Indices, depths: Indices, accumulates: bool = False) -> Stability:
    """Eigenvalues of the companion matrix that has `feedback` at `lags`, and `depths[g]` lags of variable g."""
    size = int(depths.sum())
    if size > MAX_STATES:
        raise EstimationError(
            f"The longest lags of the endogenous variables add up to {size:,}; the limit for finding the "
            f"roots is {MAX_STATES:,}. Shorten some lags."
        )
    lagged = np.flatnonzero(depths)
    first = (np.cumsum(depths) - depths)[lagged]
    companion = np.eye(size, k=-1)
    companion[first] = 0
    for matrix, lag in zip(feedback, lags, strict=True):
        deep = depths[lagged] >= lag
        companion[np.ix_(first, first[deep] + lag - 1)] = matrix[np.ix_(lagged, lagged[deep])]
    roots = np.linalg.eigvals(companion).astype(np.complex128)
    roots = roots[np.abs(roots) > _ZERO]
    return Stability(roots[np.lexsort((-roots.imag, -np.abs(roots)))], accumulates)
