"""Decide which parts of each term are endogenous."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from sem_engine.errors import ModelError
from sem_engine.model.algebra import Form, current_columns, linear_form, shifted
from sem_engine.model.terms import ONE, Expr, Term, walk


def occurs_in(declared: Term, used: Sequence[Term]) -> bool:
    """Whether declaring this term endogenous has any effect on the `used` terms."""
    names, whole, form = current_columns(declared.expr), shifted(declared.expr), linear_form(declared.expr)
    return any(
        (len(names) == 1 and names <= current_columns(term.expr))
        or whole in walk(shifted(term.expr))
        or form == linear_form(term.expr)
        for term in used
    )


class Endogeneity:
    """The consequences of declaring `lefts` and `declared` endogenous, for a model that has the `used` terms.

    A declared term of one column makes that column endogenous in every form. A declared term of several
    columns makes only itself endogenous.
    """

    def __init__(self, lefts: Sequence[Term], declared: Sequence[Term], used: Sequence[Term]) -> None:
        self._current = {term: current_columns(term.expr) for term in (*used, *declared)}
        for term in lefts:
            if not self._current[term]:
                raise ModelError(f"{term} is known in advance, so it cannot be a left side. Remove the lag.")
        named = (*lefts, *declared)
        self._columns = {name for t in named if len(self._current[t]) == 1 for name in self._current[t]}
        self._lefts = {shifted(term.expr) for term in lefts}
        self._whole = {shifted(term.expr): term for term in named if self._stays_whole(term, used)}
        self._named = named
        self._by_form = {frozenset(linear_form(atom).items()): atom for atom in self._whole}

    def form(self, term: Term) -> Form:
        """The term as a sum of atoms, where an endogenous term that stays whole is one atom."""
        form = linear_form(term.expr)
        whole = self._by_form.get(frozenset(form.items()))
        return form if whole is None else {whole: Fraction(1)}

    def is_endogenous(self, atom: Expr) -> bool:
        return bool(current_columns(atom) & self._columns) or any(part in self._whole for part in walk(atom))

    def reaches(self, expr: Expr) -> bool:
        """Whether any part of an expression is endogenous."""
        return any(map(self.is_endogenous, self.form(Term.of(expr))))

    def is_multiple(self, form: Form) -> bool:
        """Whether a sum without a constant is a multiple of a left side or of a declared term."""
        others = ({a: w for a, w in linear_form(term.expr).items() if a != ONE} for term in self._named)
        return any(
            other.keys() == form.keys() and len({form[atom] / other[atom] for atom in form}) == 1
            for other in others
        )

    def rival_forms(self, atoms: Sequence[Expr]) -> list[Expr]:
        """Endogenous atoms that are functions of the same variable, and so make the system nonlinear."""
        forms: dict[object, list[Expr]] = defaultdict(list)
        for atom in atoms:
            names = current_columns(atom)
            brings_its_own_column = atom in self._lefts and not names <= self._columns
            sources = [] if brings_its_own_column else sorted(names & self._columns)
            for source in (*sources, *{part for part in walk(atom) if part in self._whole}):
                forms[source].append(atom)
        return next((group for group in forms.values() if len(group) > 1), [])

    def _stays_whole(self, term: Term, used: Sequence[Term]) -> bool:
        """Whether a declared term is a variable of its own, rather than a sum of other variables."""
        names, form = self._current[term], linear_form(term.expr)
        if len(names) == 1:
            return all(linear_form(other.expr) == form for other in used if self._current[other] & names)
        if shifted(term.expr) in self._lefts:
            return not names <= self._columns
        return not names & self._columns
