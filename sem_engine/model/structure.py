"""The variables of a model, and how each term is made of them.

With the predetermined variables x and the endogenous variables y of one period, the system is
y′Γ + x′B = ε′. A term such as (Wp + Wg) has one coefficient but loads on two rows of [B; Γ].
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from sem_engine.arrays import Array
from sem_engine.errors import ModelError, suggestion
from sem_engine.model.algebra import Form
from sem_engine.model.endogeneity import Endogeneity, occurs_in
from sem_engine.model.exact import Span, add_multiple
from sem_engine.model.limits import MAX_VARIABLES
from sem_engine.model.lines import Equation, Identity
from sem_engine.model.terms import CONSTANT, Expr, Term

Loading = dict[int, Fraction]  # weights on positions in `Structure.variables`


@dataclass(frozen=True)
class Structure:
    exogenous: tuple[Term, ...]  # the K predetermined variables, which are the instruments
    endogenous: tuple[Term, ...]  # the G endogenous variables
    loadings: Mapping[Term, Loading]  # every term of the model
    equations: tuple[tuple[Loading, tuple[Loading, ...]], ...]  # left side and terms
    identities: tuple[Loading, ...]  # left side minus right side
    rival_forms: tuple[Term, ...]  # forms of one endogenous variable, such as p and p^2
    redundant: tuple[Term, ...]  # predetermined terms that are sums of the others

    @property
    def variables(self) -> tuple[Term, ...]:
        return self.exogenous + self.endogenous

    @property
    def unwritten(self) -> int:
        """Endogenous variables minus equations and identities: zero in a complete system."""
        return len(self.endogenous) - len(self.equations) - len(self.identities)

    def is_endogenous(self, term: Term) -> bool:
        return any(position >= len(self.exogenous) for position in self.loadings[term])

    def dense(self, loadings: Sequence[Loading]) -> Array:
        """(K + G) × len(loadings)."""
        matrix = np.zeros((len(self.variables), len(loadings)))
        for column, loading in enumerate(loadings):
            matrix[list(loading), column] = [float(weight) for weight in loading.values()]
        return matrix

    def matrices(self, params: Array) -> tuple[Array, Array]:
        """Γ and B at `params` (..., coefficients): one column per equation, then one per identity."""
        columns, start = [], 0
        for left, terms in self.equations:
            own = params[..., start : start + len(terms)]
            columns.append(self.dense([left])[:, 0] - own @ self.dense(terms).T)
            start += len(terms)
        columns += [np.broadcast_to(column, columns[0].shape) for column in self.dense(self.identities).T]
        both = np.stack(columns, axis=-1)
        return both[..., len(self.exogenous) :, :], both[..., : len(self.exogenous), :]


def derive_structure(
    equations: Sequence[Equation],
    identities: Sequence[Identity],
    declared: Sequence[Term],
    instruments: Sequence[Term],
) -> Structure:
    lefts = [equation.left for equation in equations] + [identity.left for identity in identities]
    rights = [term for equation in equations for term in equation.terms]
    rights += [term for identity in identities for _, term in identity.right]
    used = list(dict.fromkeys(lefts + rights))
    _check_count(len(used) + len(declared) + len(instruments), 4 * MAX_VARIABLES)
    rules = Endogeneity(lefts, declared, used)
    forms = {term: rules.form(term) for term in (*used, *instruments)}
    atoms = list(dict.fromkeys(atom for term in used for atom in forms[term] if rules.is_endogenous(atom)))
    _check_declarations(rules, declared, instruments, used)

    spelled = {next(iter(form)): t for t, form in reversed(forms.items()) if list(form.values()) == [1]}

    def named(atom: Expr) -> Term:
        return spelled.get(atom) or Term.of(atom)

    candidates: dict[Term, Form] = {}
    for term, form in forms.items():
        if form.keys().isdisjoint(atoms) and list(form.values()) != [1]:
            candidates[term] = form
        else:
            candidates |= {named(atom): {atom: Fraction(1)} for atom in form if atom not in atoms}
    _check_count(len(candidates) + len(atoms), MAX_VARIABLES)
    exogenous = _independent(candidates)

    span: Span[Expr] = Span()
    for position, form in enumerate(
        [*map(candidates.__getitem__, exogenous), *({a: Fraction(1)} for a in atoms)]
    ):
        span.add(position, form)
    loadings = {term: span.add(-1, form) or {} for term, form in forms.items()}
    return Structure(
        exogenous,
        tuple(map(named, atoms)),
        loadings,
        tuple((loadings[item.left], tuple(loadings[term] for term in item.terms)) for item in equations),
        tuple(_gap(identity, loadings) for identity in identities),
        tuple(map(named, rules.rival_forms(atoms))),
        tuple(term for term in candidates if term not in exogenous),
    )


def _independent(candidates: dict[Term, Form]) -> tuple[Term, ...]:
    """Drop sums such as diff(x) whose parts are there already. The constant comes first."""
    span: Span[Expr] = Span()
    simplest_first = sorted(candidates, key=lambda term: len(candidates[term]))
    kept = {term for index, term in enumerate(simplest_first) if span.add(index, candidates[term]) is None}
    return tuple(sorted((term for term in candidates if term in kept), key=lambda term: term != CONSTANT))


def _gap(identity: Identity, loadings: Mapping[Term, Loading]) -> Loading:
    gap = dict(loadings[identity.left])
    for weight, term in identity.right:
        add_multiple(gap, loadings[term], -weight)
    return gap


def _check_count(variables: int, limit: int) -> None:
    if variables > limit:
        raise ModelError(
            f"The model has more than {MAX_VARIABLES} variables, which is the limit. Remove some."
        )


def _check_declarations(
    rules: Endogeneity, declared: Sequence[Term], instruments: Sequence[Term], used: Sequence[Term]
) -> None:
    for term in instruments:
        if any(map(rules.is_endogenous, rules.form(term))):
            raise ModelError(
                f"{term} is endogenous, so it cannot also be an instrument. "
                "Take it off the instruments, or use its lag."
            )
    for term in declared:
        if not occurs_in(term, used):
            raise ModelError(
                f"{term} is listed as endogenous but is in no equation. "
                + suggestion(term.text, (other.text for other in used if other != CONSTANT))
            )
