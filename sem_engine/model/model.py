"""The immutable `Model`, which the text and the dropdowns are two views of."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations

from sem_engine.errors import ModelError, suggestion
from sem_engine.model.algebra import constant_value, linear_form, shifted
from sem_engine.model.conditions import Condition
from sem_engine.model.definitions import (
    as_definition,
    expanded,
    given_formulas,
    naming_identities,
    with_definitions,
)
from sem_engine.model.endogeneity import Endogeneity
from sem_engine.model.exogeneity import check_exogenous, stands_among
from sem_engine.model.hashes import Hash
from sem_engine.model.limits import (
    MAX_COEFFICIENTS,
    MAX_CONDITIONS,
    MAX_DEFINITIONS,
    MAX_EFFECTS,
    MAX_EQUATIONS,
    MAX_RESTRICTIONS,
)
from sem_engine.model.lines import (
    BaseLevel,
    Crossed,
    Definition,
    Equation,
    Identity,
    Restriction,
    dummies_for,
    grouping_names,
    terms_in,
)
from sem_engine.model.restrictions import Constraints, reduce_restrictions
from sem_engine.model.structure import Structure, derive_structure
from sem_engine.model.terms import CONSTANT, Call, Coefficient, Expr, Term, columns_in, quote, walk


@dataclass(frozen=True, repr=False)
class Model:
    """A system of equations. Make one with `parse_model`; `str(model)` gives its text back."""

    equations: tuple[Equation, ...]
    identities: tuple[Identity, ...] = ()
    endogenous: tuple[Term, ...] = ()  # as declared, besides the left sides
    instruments: tuple[Term, ...] = ()  # as declared, from outside the equations
    restrictions: tuple[Restriction, ...] = ()
    uncorrelated: tuple[tuple[str, ...], ...] = ()
    time: str | None = None
    comments: tuple[str, ...] = field(default=(), compare=False)
    definitions: tuple[Definition, ...] = ()
    sample: tuple[Condition, ...] = ()
    subperiod: str | None = None  # the quarter or month, where `time` is only the year
    panel: str | None = None
    effects: tuple[str, ...] = ()  # each a column, or several that are `Crossed`
    weights: str | None = None
    remarks: tuple[str, ...] = field(default=(), compare=False)  # on how the text was read
    hashes: tuple[Hash, ...] = field(default=(), compare=False)  # comments that may be interactions
    exogenous: tuple[Term, ...] = ()  # as declared; `structure.exogenous` has all that is predetermined
    bases: tuple[BaseLevel, ...] = ()
    structure: Structure = field(init=False, compare=False)
    constraints: Constraints = field(init=False, compare=False)

    def __post_init__(self) -> None:
        self._check_size()
        self._write_out_names()
        self._check_rows()
        self._check_terms()
        self._check_labels()
        self._check_bases()
        if self.exogenous:
            check_exogenous(self.exogenous, self.given, self.identities, self.endogeneity)
        structure = derive_structure(self.equations, self.identities, self.endogenous, self.outside)
        object.__setattr__(self, "structure", structure)
        rows = [{self.position(c): weight for weight, c in item.weights} for item in self.restrictions]
        sizes = [len(equation.terms) for equation in self.equations]
        object.__setattr__(self, "constraints", reduce_restrictions(self.restrictions, rows, sizes))

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(equation.label for equation in self.equations)

    @cached_property
    def coefficients(self) -> tuple[tuple[str, str], ...]:
        """(equation, term) for every coefficient, in the order of the results."""
        return tuple((equation.label, term.text) for equation in self.equations for term in equation.terms)

    @cached_property
    def columns(self) -> tuple[str, ...]:
        """The columns that the model's variables are computed from. A `given` name is one of them."""
        found = (column.name for term in self.structure.variables for column in columns_in(term.expr))
        return tuple(dict.fromkeys(found))

    @cached_property
    def row_columns(self) -> tuple[str, ...]:
        """The columns, or defined names, that order, group, weight and choose the rows."""
        chosen = (item.column for item in self.sample if isinstance(item.column, str))
        groups = (name for effect in self.effects for name in grouping_names(effect))
        names = (self.time, self.subperiod, self.panel, *groups, self.weights, *chosen)
        return tuple(dict.fromkeys(name for name in names if name is not None))

    @cached_property
    def names(self) -> dict[str, Expr]:
        """What each defined name stands for. One that is `given` stands for the column of its own name."""
        return {item.name: item.meaning for item in self.definitions}

    @cached_property
    def given(self) -> dict[str, Expr]:
        """The defined names that are declared exogenous, and how each is computed, once, from the data."""
        return given_formulas(self.definitions)

    @cached_property
    def sources(self) -> tuple[str, ...]:
        """Every column that is read from the data, or else computed from an identity."""
        computed = (
            column.name for expr in (*self.row_terms, *self.given.values()) for column in columns_in(expr)
        )
        names = dict.fromkeys((*self.columns, *self.row_columns, *computed))
        return tuple(name for name in names if name not in self.names)

    @cached_property
    def outside(self) -> tuple[Term, ...]:
        """The `instruments`, and whatever is declared exogenous and is in no equation or identity."""
        used = terms_in(self.equations, self.identities)
        unused = (term for term in self.exogenous if not stands_among(term, used))
        return tuple(dict.fromkeys((*self.instruments, *unused)))

    @cached_property
    def endogeneity(self) -> Endogeneity:
        lefts = [item.left for item in self.equations] + [item.left for item in self.identities]
        return Endogeneity(lefts, self.endogenous, terms_in(self.equations, self.identities))

    @cached_property
    def row_terms(self) -> tuple[Expr, ...]:
        """What has to be computed to group, weight and choose the rows."""
        computed = (item.column.expr for item in self.sample if isinstance(item.column, Term))
        names = self.names | self.given
        return (*computed, *(names[name] for name in self.row_columns if name in names))

    @cached_property
    def has_factors(self) -> bool:
        parts = (part for term in self.structure.variables for part in walk(term.expr))
        return any(isinstance(part, Call) and part.function == "factor" for part in parts)

    @cached_property
    def longest_lag(self) -> int:
        exprs = (*(term.expr for term in self.structure.variables), *self.row_terms, *self.given.values())
        return max((column.lag for expr in exprs for column in columns_in(shifted(expr))), default=0)

    @cached_property
    def zero_covariances(self) -> tuple[tuple[int, int], ...]:
        """Pairs i < j of equations whose errors are uncorrelated."""
        groups = (sorted(self.labels.index(label) for label in group) for group in self.uncorrelated)
        return tuple(sorted({pair for group in groups for pair in combinations(group, 2)}))

    def equation(self, label: str) -> Equation:
        if label not in self.labels:
            raise ModelError(f"No equation is labelled {label}. {suggestion(str(label), self.labels)}")
        return self.equations[self.labels.index(label)]

    def position(self, coefficient: Coefficient) -> int:
        """Where a coefficient stands in `coefficients`."""
        equation = self.equation(coefficient.equation)
        wanted = shifted(expanded(coefficient.term, self.names).expr)
        for term in equation.terms:
            if shifted(term.expr) == wanted:
                return self.coefficients.index((equation.label, term.text))
        raise ModelError(
            f"The equation {equation.label} has no term {coefficient.term}. "
            + suggestion(coefficient.term.text, map(str, equation.terms))
        )

    @cached_property
    def _text(self) -> str:
        lines = [*self.comments, *map(str, (*self.definitions, *self.equations, *self.identities))]
        for keyword, terms in (
            ("endogenous", self.endogenous),
            ("exogenous", self.exogenous),
            ("instruments", self.instruments),
        ):
            if terms:
                lines.append(f"{keyword}: {', '.join('1' if t == CONSTANT else t.text for t in terms)}")
        lines += [f"restrict: {restriction}" for restriction in self.restrictions]
        lines += [f"uncorrelated: {', '.join(map(quote, group))}" for group in self.uncorrelated]
        for keyword, names in (
            ("time", (self.time, self.subperiod)),
            ("panel", (self.panel,)),
            ("effects", self.effects),
            ("weights", (self.weights,)),
        ):
            if given := [
                name if isinstance(name, Crossed) else quote(name) for name in names if name is not None
            ]:
                lines.append(f"{keyword}: {', '.join(given)}")
        lines += map(str, self.bases)
        lines += [f"sample: {condition}" for condition in self.sample]
        return "\n".join(lines)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"parse_model({self._text!r})"

    def _assign(self, parts: Mapping[str, object]) -> None:
        for name, value in parts.items():
            object.__setattr__(self, name, value)

    def _write_out_names(self) -> None:
        """After this no `expr` holds a defined name, unless it is exogenous: naming a term changes no result."""
        self._assign(with_definitions(vars(self), self.definitions))
        given = (*self.instruments, *self.exogenous)
        if naming := naming_identities(self.equations, self.identities, self.endogenous, given):
            said = [f"“{item}” only names a term, so it is read as “define: {item}”." for item in naming]
            self._assign({"remarks": (*self.remarks, *said)})
            self._assign({"identities": tuple(item for item in self.identities if item not in naming)})
            self._assign(with_definitions(vars(self), (*self.definitions, *map(as_definition, naming))))

    def _check_rows(self) -> None:
        if self.subperiod is not None and self.time in (None, self.subperiod):
            raise ModelError(
                "A quarter or month needs another column, of years, as the time column. Choose it."
            )
        if self.panel is not None and self.panel in (self.time, self.subperiod):
            raise ModelError(f"{self.panel} cannot be both the panel unit and the time column. Change one.")
        sets = {frozenset(grouping_names(effect)) for effect in self.effects}
        if len(self.effects) > MAX_EFFECTS or len(sets) < len(self.effects):
            last = min(reversed(self.effects), key=lambda effect: isinstance(effect, Crossed))
            raise ModelError(
                "Fixed effects are for one column, or for two different ones; a pair such as region * year counts "
                f"as one. Put any other among the regressors, as {dummies_for(last)}."
            )
        if self.effects and len({equation.constant for equation in self.equations}) > 1:
            # The effects give every equation a constant, so leaving one out identifies nothing.
            self._assign({"equations": tuple(replace(item, constant=True) for item in self.equations)})

    def _check_bases(self) -> None:
        for name, times in Counter(item.column for item in self.bases).items():
            if times > 1:
                raise ModelError(f"{name} is given two base levels. Keep one.")
            if not stands_among(Term.column(name), terms := (*terms_in(self.equations, ()), *self.outside)):
                known = (column.name for term in terms for column in columns_in(term.expr))
                raise ModelError(
                    f"{name} has a base level but is no regressor or instrument. {suggestion(name, known)}"
                )

    def _check_size(self) -> None:
        if not self.equations:
            raise ModelError("The model has no equation to estimate. Add one, such as q ~ p + income.")
        for what, size, limit in (
            ("equations and identities", len(self.equations) + len(self.identities), MAX_EQUATIONS),
            ("coefficients", sum(len(item.terms) for item in self.equations), MAX_COEFFICIENTS),
            ("restrictions", len(self.restrictions), MAX_RESTRICTIONS),
            ("definitions", len(self.definitions), MAX_DEFINITIONS),
            ("conditions on the sample", len(self.sample), MAX_CONDITIONS),
        ):
            if size > limit:
                raise ModelError(f"The model has {size:,} {what}; the limit is {limit}. Remove some.")

    def _check_terms(self) -> None:
        for equation in self.equations:
            where = f"the equation {equation.label}"
            if not equation.terms:
                raise ModelError(f"Nothing is left to estimate in {where}. Add a regressor or the constant.")
            _check_line(where, equation.left, equation.regressors)
            for term, times in Counter(equation.regressors).items():
                if times > 1:
                    raise ModelError(f"{term} appears twice in {where}. Remove one.")
        for identity in self.identities:
            right = tuple(term for _, term in identity.right if term != CONSTANT)
            _check_line(f"the identity for {identity.left}", identity.left, right)
        for term in (*self.endogenous, *self.exogenous, *(t for t in self.instruments if t != CONSTANT)):
            _check_line("the lists of endogenous variables and instruments", term, ())

    def _check_labels(self) -> None:
        for label, times in Counter(self.labels).items():
            if times > 1:
                raise ModelError(f"Two equations are labelled {label}. Give each its own label.")
        for group in self.uncorrelated:
            for label in group:
                self.equation(label)
            if len(group) < 2 or len(set(group)) < len(group):
                raise ModelError("Uncorrelated errors need two or more different equations, each named once.")


def _check_line(where: str, left: Term, right: tuple[Term, ...]) -> None:
    forms = [linear_form(term.expr) for term in (left, *right)]
    for term, form in zip((left, *right), forms, strict=True):
        if constant_value(form) is not None:
            raise ModelError(f"{term} in {where} is only a number. Use a column there, or remove it.")
    if forms[0] in forms[1:]:
        raise ModelError(f"{left} is on both sides of {where}. Remove it from the right, or use its lag.")
