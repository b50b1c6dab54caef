"""Date every term of a model: which endogenous variables it holds, how many periods back, and what is left.

To an estimator lag(P) is one more instrument. To a solution it is the past of P, and lag(G) is the past of G.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

from sem_engine.errors import ModelError, listed
from sem_engine.identification import identify, why_unsolvable
from sem_engine.model import (
    ONE,
    Call,
    Expr,
    Form,
    Loading,
    Model,
    Span,
    Term,
    add_multiple,
    columns_in,
    current_columns,
    linear_form,
    shifted,
)

Inside = dict[tuple[int, int], Fraction]  # weights on (periods back, endogenous variable)


@dataclass(frozen=True)
class Dated:
    """A weighted sum of endogenous variables of any date, plus atoms that the model does not explain."""

    inside: Inside
    outside: Form


@dataclass(frozen=True, eq=False)
class Timing:
    """Row i of the system reads `rows[i] − Σ θⱼ terms[j] = error`, over the j with `owners[j] == i`."""

    variables: tuple[Term, ...]  # the endogenous variables, then levels such as y under diff(y)
    parents: tuple[int, ...]  # for each variable, the endogenous variable that it is or is the level of
    rows: tuple[Dated, ...]  # left sides, identities, then the definitions that tie in the levels
    terms: tuple[Dated, ...]  # one for each coefficient
    owners: tuple[int, ...]
    core: int  # the variables after these are levels that are only reported, and feed nothing

    @property
    def parts(self) -> tuple[Dated, ...]:
        return self.terms + self.rows


def timing_of(model: Model, levels: bool = False) -> Timing:
    """Raises a `ModelError` unless the model is complete, and linear in its past as well as its present.

    With `levels`, y is a variable beside every diff(y), even if no term needs its past.
    """
    return _timing(str(model), model, levels)


def latest(atom: Expr) -> int:
    """The shortest lag in a `shifted` atom."""
    return min(column.lag for column in columns_in(atom))


def decided_columns(model: Model) -> set[str]:
    """The data columns that a solution gives values to, and that it therefore does not need."""
    given = {name for term in model.structure.exogenous for name in current_columns(term.expr)}
    return _explained_columns(model) - given


@lru_cache(maxsize=64)
def _timing(_spelling: str, model: Model, levels: bool) -> Timing:
    verdicts = identify(model)
    if why := why_unsolvable(model) or (verdicts.notes[0] if verdicts.singular else ""):
        raise ModelError(f"The model cannot be solved. {why}")
    structure = model.structure
    rows = [*(left for left, _ in structure.equations), *structure.identities]
    terms = [term for _, right in structure.equations for term in right]
    owners = [i for i, (_, right) in enumerate(structure.equations) for _ in right]
    past = _Past(model)
    parts = [_split(model, loading) for loading in (*terms, *rows)]
    while None in (dated := [past.date(part) for part in parts]):
        parts.append(past.add_level(parts[dated.index(None)].outside))
    core = len(past.variables)
    if levels:
        dated += [past.date(row) for row in past.add_differenced_levels()]
    found = tuple(part for part in dated if part is not None)
    variables, parents = tuple(past.variables), tuple(past.parents)
    return Timing(variables, parents, found[len(terms) :], found[: len(terms)], tuple(owners), core)


def _split(model: Model, loading: Loading) -> Dated:
    """Current endogenous variables inside, and everything predetermined outside."""
    exogenous = model.structure.exogenous
    part = Dated({}, {})
    for position, weight in loading.items():
        if position < len(exogenous):
            add_multiple(part.outside, linear_form(exogenous[position].expr), weight)
        else:
            part.inside[0, position - len(exogenous)] = weight
    part.outside.pop(ONE, None)
    return part


class _Past:
    """Recognises lags of the endogenous variables among the predetermined atoms."""

    def __init__(self, model: Model) -> None:
        self.variables = list(model.structure.endogenous)
        self.parents = list(range(len(self.variables)))
        self._explained = _explained_columns(model)
        self._carriers = {g: linear_form(term.expr) for g, term in enumerate(self.variables)}

    def date(self, part: Dated) -> Dated | None:
        """Move the past of endogenous variables inside. None if it is no weighted sum of their lags."""
        wanted = self._past_in(part.outside)
        if not wanted:
            return part
        lags = [latest(atom) for atom in wanted]
        keys = [(k, g) for g in self._carriers_of(wanted) for k in range(max(min(lags), 1), max(lags) + 1)]
        forms = [_earlier(self._carriers[g], lag) for lag, g in keys]
        span: Span[Expr] = Span()
        for name, form in enumerate(forms):
            span.add(name, self._past_in(form))
        weights = span.add(-1, wanted)
        if weights is None:
            return None
        dated = Dated(dict(part.inside), dict(part.outside))
        for name, weight in weights.items():
            dated.inside[keys[name]] = weight
            add_multiple(dated.outside, forms[name], -weight)
        return dated

    def add_level(self, form: Form) -> Dated:
        """Make y a variable beside diff(y), because `form` needs its past. Returns the row that defines it."""
        wanted = self._past_in(form)
        related = self._carriers_of(wanted)
        for g in related:
            carrier = self._carriers[g]
            current = [atom for atom in carrier if current_columns(atom) & self._explained]
            if len(current) == 1 and len(carrier) > 1 and self.parents[g] == g:
                return self._level(g, current[0])
        raise ModelError(
            f"The model cannot be solved. It explains {listed(self.variables[g] for g in related)}, and "
            f"{listed(map(Term.of, wanted))} depends on the past of that but is no multiple of its lags, so the "
            f"system is not linear over time. Lag the variable in the form that is explained, such as "
            f"{Term.of(shifted(self.variables[related[0]].expr, 1))}."
        )

    def add_differenced_levels(self) -> list[Dated]:
        """The same for each variable that is a difference of something that is not yet a variable."""
        rows = []
        for g, carrier in list(self._carriers.items()):
            explained = [atom for atom in carrier if _names([atom]) & self._explained]
            undated = {shifted(atom, -latest(atom)) for atom in explained}
            fresh = undated & carrier.keys() - {shifted(term.expr) for term in self.variables}
            expr = self.variables[g].expr
            if isinstance(expr, Call) and expr.function == "diff" and len(linear_form(expr.argument)) > 1:
                if all(term.expr != expr.argument for term in self.variables):
                    rows.append(self._level_of_sum(g, expr.argument))
            elif len(explained) > 1 and len(undated) == 1 and fresh:
                rows.append(self._level(g, fresh.pop()))
        return rows

    def _level_of_sum(self, parent: int, level: Expr) -> Dated:
        """Such as inflation, where the model explains its change and it is itself a difference."""
        new = len(self.variables)
        self.variables.append(Term.of(level))
        self.parents.append(parent)
        return Dated({(0, new): Fraction(1), (1, new): Fraction(-1), (0, parent): Fraction(-1)}, {})

    def _level(self, parent: int, atom: Expr) -> Dated:
        rest, new = dict(self._carriers.pop(parent)), len(self.variables)
        weight = rest.pop(atom)
        rest.pop(ONE, None)
        self._carriers[new] = {atom: Fraction(1)}
        self.variables.append(Term.of(atom))
        self.parents.append(parent)
        return Dated({(0, new): weight, (0, parent): Fraction(-1)}, rest)

    def _past_in(self, form: Form) -> Form:
        return {
            atom: weight
            for atom, weight in form.items()
            if any(column.lag and column.name in self._explained for column in columns_in(atom))
        }

    def _carriers_of(self, form: Form) -> list[int]:
        """The variables that share an explained column with the form, directly or through one another."""
        names = _names(form) & self._explained
        while True:
            found = [g for g, carrier in self._carriers.items() if _names(carrier) & names]
            reached = _names(atom for g in found for atom in self._carriers[g]) & self._explained
            if reached <= names:
                return found
            names |= reached


def _explained_columns(model: Model) -> set[str]:
    """The data columns that move when the model is solved: cost and not pf in log(cost/pf) ~ log(pl/pf)."""
    lefts: Sequence[Term] = [*(e.left for e in model.equations), *(i.left for i in model.identities)]
    named = [current_columns(term.expr) for term in (*lefts, *model.endogenous)]
    plain = {name for names in named if len(names) == 1 for name in names}
    given = {name for term in model.structure.exogenous for name in current_columns(term.expr)}
    each = (current_columns(term.expr) for term in model.structure.endogenous)
    return {name for names in each for name in (names & plain or names - given or names)}


def _names(atoms: Iterable[Expr]) -> set[str]:
    return {column.name for atom in atoms for column in columns_in(atom)}


def _earlier(form: Form, periods: int) -> Form:
    return {shifted(atom, periods): weight for atom, weight in form.items() if atom != ONE}
