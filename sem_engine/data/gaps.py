"""What the gap in a broken identity looks like, and the models in which the identity holds."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Literal

import numpy as np

from sem_engine.arrays import Array, Indices
from sem_engine.data.columns import Columns
from sem_engine.data.identities import broken_rows
from sem_engine.errors import ModelError, counted, listed
from sem_engine.formatting import number
from sem_engine.model import CONSTANT, Identity, Model, edited, spell_number, with_gap
from sem_engine.notes import Note, Offer, warning

Cause = Literal["slips", "units", "discrepancy", "missing_part"]

_KIND = "broken_identity"
_MOST_NAMED = 5  # rows
_FEW = 0.25  # of the rows
_MATERIAL = 0.005  # this and the next two are shares of the identity's largest term
_SMALL = 0.01
_DRIFT = 0.05  # chained volumes add up in their base year, and drift apart on either side of it
_OUT_OF_SCALE = 200  # the largest term over the smallest
_CONVERSIONS = [Fraction(n) ** sign for n in (1, 4, 12, 100, 10**3, 10**6, 10**9) for sign in (1, -1)]


@dataclass(frozen=True)
class Gap:
    """An identity that the data break by more than their rounding."""

    identity: Identity
    cause: Cause
    share: float  # of the identity's largest term; the gap is at least this in a quarter of the rows
    note: Note
    offers: tuple[Offer, ...]  # each with the note as its reason

    @property
    def material(self) -> bool:
        """Whether solving the model with this identity would mislead."""
        return self.share > _MATERIAL


def gaps(model: Model, columns: Columns, positions: Indices) -> Iterator[Gap]:
    for identity in model.identities:
        if len(broken := broken_rows(identity, columns, positions)):
            yield _gap(model, identity, columns, positions, broken)


def _gap(model: Model, identity: Identity, columns: Columns, positions: Indices, broken: Indices) -> Gap:
    weights = [1.0, *(float(weight) for weight, _ in identity.right)]
    parts = np.array(
        [w * columns.evaluate(t.expr)[positions] for w, t in zip(weights, identity.terms, strict=True)]
    )
    gap = parts[0] - parts[1:].sum(axis=0)
    shares = np.zeros(len(gap))
    shares[broken] = np.abs(gap[broken]) / np.abs(parts[:, broken]).max(axis=0)
    few = len(broken) < _FEW * len(gap)
    rescaled = None if few else _rescaled(identity, parts, shares)
    cause: Cause = (
        "slips" if few else "units" if rescaled or _out_of_scale(parts, shares) else _by_size(gap, shares)
    )

    worst = broken[np.argsort(-np.abs(gap[broken]), kind="stable")[:_MOST_NAMED]]
    where = listed(columns.row_name(row) for row in positions[np.sort(worst)])
    if len(broken) > len(worst):
        where = counted(len(broken), "row") + f", most of all {where}" * few
    reason = (
        f"the identity {identity} does not hold in {where} (off by up to {number(np.abs(gap[broken]).max(), 3)}). "
        + _diagnosis(cause, identity, parts, float(np.median(shares[broken])), rescaled)
    )
    offers = tuple(_cures(model, identity, rescaled, _unused_name(model, columns), reason))
    return Gap(
        identity, cause, float(np.quantile(shares, 1 - _FEW)), warning(_KIND, reason, [identity]), offers
    )


def _by_size(gap: Array, shares: Array) -> Cause:
    typical, passes_zero = np.median(shares), gap.min() < 0 < gap.max() or shares.min() == 0
    return "discrepancy" if typical < (_DRIFT if passes_zero else _SMALL) else "missing_part"


def _out_of_scale(parts: Array, shares: Array) -> bool:
    """Whether most of the total is unaccounted for, and one term is dwarfed by another."""
    sizes = np.abs(parts[np.ptp(parts, axis=1) > 0]).mean(axis=1)
    return bool(np.median(shares) > 0.5 and sizes.max(initial=0) > _OUT_OF_SCALE * sizes.min(initial=np.inf))


def _rescaled(identity: Identity, parts: Array, shares: Array) -> Identity | None:
    """The identity with the usual conversions, such as millions to billions, if they close nearly all of its gap."""
    sizes = np.linalg.norm(parts[1:], axis=1)
    if not sizes.all() or parts.shape[1] <= 2 * len(parts):
        return None
    slopes = np.linalg.lstsq(parts[1:].T / sizes, parts[0])[0] / sizes
    if (slopes <= 0).any():
        return None
    factors = [min(_CONVERSIONS, key=lambda factor: abs(np.log(slope / float(factor)))) for slope in slopes]
    left_over = np.abs(parts[0] - np.array(factors, dtype=float) @ parts[1:]).mean() / np.abs(parts[0]).mean()
    if left_over > min(_SMALL, shares.mean() / 10):
        return None
    return replace(
        identity, right=tuple((w * f, term) for (w, term), f in zip(identity.right, factors, strict=True))
    )


def _diagnosis(
    cause: Cause, identity: Identity, parts: Array, typical: float, rescaled: Identity | None
) -> str:
    largest = identity.terms[int(np.abs(parts).mean(axis=1).argmax())]
    size = f"The gap is typically {number(100 * typical, 2)}% of {'the constant' if largest == CONSTANT else largest}"
    if rescaled:
        changes = (
            f"{term} multiplied by {spell_number(new / old)}"
            for (old, term), (new, _) in zip(identity.right, rescaled.right, strict=True)
            if new != old
        )
        return f"That looks like a difference of units: it holds with {listed(changes)}."
    return {
        "slips": "The other rows agree, so check the data there: FIML takes it as exact.",
        "units": f"{largest} dwarfs another term, which looks like a difference of units, such as "
        "millions and billions. Put all the terms in one unit first.",
        "discrepancy": f"{size}, which looks like the small discrepancy of chained prices or of separate surveys: "
        "such parts do not add up exactly.",
        "missing_part": f"{size}, which looks like a missing part.",
    }[cause]


def _cures(
    model: Model, identity: Identity, rescaled: Identity | None, name: str, reason: str
) -> Iterator[Offer]:
    subject = (str(identity),)
    if rescaled:
        changed = edited(
            model, identities=tuple(rescaled if item == identity else item for item in model.identities)
        )
        yield Offer(reason, "Convert the units", str(changed), _KIND, subject)
    with suppress(ModelError):
        whole = with_gap(model, identity, name)
        yield Offer(reason, "Add the gap as an exogenous variable", str(whole), _KIND, subject, new_name=name)


def _unused_name(model: Model, columns: Columns) -> str:
    taken = {str(name).casefold() for name in (*columns.frame.columns, *model.names, *model.sources)}
    return next(name for n in count(1) if (name := "rest" if n == 1 else f"rest_{n}") not in taken)
