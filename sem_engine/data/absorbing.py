"""What fixed effects do to a model: its constants go, and so does whatever varies only as they do."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from sem_engine.arrays import Array, Indices
from sem_engine.data.effects import Effects
from sem_engine.data.rank import SUSPECT, Precision
from sem_engine.errors import DataError, counted, listed
from sem_engine.model import CONSTANT, Identity, Model, Term, edited

_WIPED = 1e-9  # of a variable's spread
_LAST_DIGITS = 1e-14  # of its size


def absorb(
    model: Model, values: Array, groups: Sequence[Indices], weights: Array | None, precision: Precision
) -> tuple[Model, Array, int, list[Term]]:
    """The model that is left, its variables × rows, the number of effects absorbed, and the terms wiped out.

    `values` holds the variables of `model`, and is overwritten.
    """
    effects, structure = Effects(groups, weights), model.structure
    negligible = np.zeros(len(values))
    for j, term in enumerate(structure.variables):
        low, high = values[j].min(), values[j].max()
        negligible[j] = _WIPED * (high - low) + _LAST_DIGITS * max(-low, high)
        if term != CONSTANT:
            effects.sweep(values[j])
        left = max(-values[j].min(), values[j].max())
        if term != CONSTANT and negligible[j] < left <= SUSPECT * max(-low, high):
            stored = values[j].std() <= precision.error([term], np.ones(1))
            negligible[j] = left if stored else negligible[j]
        if term == CONSTANT or left <= negligible[j]:
            values[j] = 0

    def swept(term: Term) -> Array:
        loading = structure.loadings.get(term) or {structure.variables.index(term): Fraction(1)}
        (first, weight), *others = ((j, float(weight)) for j, weight in loading.items())
        if not others and weight == 1:
            return np.asarray(values[first])
        total = sum((w * values[j] for j, w in others), weight * values[first])
        return np.asarray(
            total * (np.abs(total).max() > sum(abs(float(w)) * negligible[j] for j, w in loading.items()))
        )

    wiped = [term for term in structure.loadings if not swept(term).any()]
    within = _without(model, wiped)
    own = [
        structure.variables.index(term) if term in structure.variables else -1
        for term in within.structure.variables
    ]
    if own == list(range(own[0], own[0] + len(own))) and own[0] >= 0:
        values = values[own[0] : own[0] + len(own)]
    else:
        values = np.array([swept(term) for term in within.structure.variables])
    return within, values, effects.absorbed, [term for term in wiped if term != CONSTANT]


def effects_note(model: Model, groups: Sequence[Indices], absorbed: int) -> str:
    sets = (
        f"{name} ({counted(int(codes.max()) + 1, 'group')})"
        for name, codes in zip(model.effects, groups, strict=True)
    )
    return (
        f"Fixed effects for {listed(sets)} take the place of the constant, and use up "
        f"{counted(absorbed, 'degree')} of freedom."
    )


def _without(model: Model, wiped: list[Term]) -> Model:
    effects = f"The fixed effects for {listed(model.effects)}"
    for restriction in model.restrictions:
        for _, coefficient in restriction.weights:
            if coefficient.term in wiped:
                raise DataError(
                    f"{effects} absorb {coefficient.term}, so {restriction} cannot hold. Remove either."
                )
    for equation in model.equations:
        if equation.left in wiped:
            raise DataError(
                f"{effects} explain {equation.left} completely. Remove them, or explain something else."
            )
        if all(term in wiped for term in equation.regressors):
            raise DataError(
                f"{effects} leave nothing to estimate in {equation.label}. Add a regressor that varies within "
                "each group, or remove them."
            )
    return edited(
        model,
        equations=tuple(
            replace(item, regressors=tuple(t for t in item.regressors if t not in wiped), constant=False)
            for item in model.equations
        ),
        identities=tuple(
            Identity(item.left, tuple(part for part in item.right if part[1] not in wiped))
            for item in model.identities
            if not all(term in wiped for _, term in item.right)
        ),
        instruments=tuple(term for term in model.instruments if term not in wiped),
        exogenous=tuple(term for term in model.exogenous if term not in wiped),
    )
