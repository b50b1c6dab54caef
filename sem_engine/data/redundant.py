"""Leave out the regressors that are redundant through no fault of the model's text.

Such are one of the dummies that a single term stands for, and a regressor that repeats the others only once the
fixed effects are in, as one of the units' trends does. Any other collinear set is refused, by name, when it is fitted.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from sem_engine.arrays import Array
from sem_engine.data.moments import triangular_factor
from sem_engine.data.rank import Precision, dependencies
from sem_engine.errors import listed
from sem_engine.model import CONSTANT, Equation, Model, Term, edited
from sem_engine.notes import Note, Severity

_MOST_NAMED = 6
_CANCELLED = 1e-5  # of the size of a sum's parts


def without_redundant(
    model: Model, values: Array, root: Array, dummies: Sequence[Term], precision: Precision
) -> tuple[Model, Array, list[Term]]:
    """The model that is left, its variables × rows, and what was left out. Of the `dummies`, the last go first."""
    found = {item.label: list(_redundant(model, item, root, dummies, precision)) for item in model.equations}
    if not any(found.values()):
        return model, values, []
    equations = tuple(
        replace(item, regressors=tuple(term for term in item.regressors if term not in found[item.label]))
        for item in model.equations
    )
    smaller, structure = edited(model, equations=equations), model.structure
    loadings = [
        structure.loadings.get(term) or {structure.variables.index(term): Fraction(1)}
        for term in smaller.structure.variables
    ]
    left_out = dict.fromkeys(term for terms in found.values() for term in terms)
    return smaller, structure.dense(loadings).T @ values, list(left_out)


def _redundant(
    model: Model, equation: Equation, root: Array, dummies: Sequence[Term], precision: Precision
) -> Iterator[Term]:
    structure, place = model.structure, {term: i for i, term in enumerate((CONSTANT, *dummies))}
    terms = sorted(equation.terms, key=lambda term: place.get(term, len(place)))
    restricted = {
        c.term for item in model.restrictions for _, c in item.weights if c.equation == equation.label
    }
    loadings = structure.dense([structure.loadings[term] for term in terms])
    triangle = triangular_factor((root @ loadings)[None])[0]
    for last, weights in dependencies(triangle, structure.variables, loadings, precision).items():
        involved = {terms[j]: float(weights[j]) for j in np.flatnonzero(weights)}
        written = involved.keys() - place.keys()
        if involved.keys() & restricted or any(map(structure.is_endogenous, written)):
            continue
        if not written or (model.effects and not _cancel(involved, precision)):
            yield terms[last]


def _cancel(weights: dict[Term, float], precision: Precision) -> bool:
    """Whether the terms are collinear as they stand in the data, with no effects."""
    total, size = np.zeros(precision.nobs), 0.0
    for term, weight in weights.items():
        part = weight * precision.values(term)
        total, size = total + part, max(size, np.abs(part).max())
    return bool(np.abs(total).max() <= _CANCELLED * size)


def left_out_notes(
    model: Model, wiped: Sequence[Term], redundant: Sequence[Term], dummies: Sequence[Term]
) -> Iterator[Note]:
    """One note for all. It is a mere remark where the only loss is a dummy that the others are measured against."""
    sentences = []
    if wiped:
        sentences.append(
            f"the fixed effects wipe out {listed(wiped, _MOST_NAMED)}, which {'varies' if len(wiped) == 1 else 'vary'} "
            f"only with {listed(model.effects)}. No effect can be estimated for such a variable, so it is left out."
        )
    if redundant:
        one = len(redundant) == 1
        sentences.append(
            f"{listed(redundant, _MOST_NAMED)} {'is' if one else 'are'} dropped as redundant: the other regressors"
            f"{' and the fixed effects' * bool(model.effects)} already add up to {'it' if one else 'each'}. The "
            f"coefficients of those regressors are measured against {'it' if one else 'them'}."
        )
    if sentences:
        severity: Severity = "warning" if wiped or not set(redundant) <= set(dummies) else "remark"
        yield Note("absorbed" if wiped else "redundant", " ".join(sentences), [*wiped, *redundant], severity)
