"""The kinds of line in a model: behavioural equations, identities, definitions and restrictions."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Self

from sem_engine.model.conditions import Condition
from sem_engine.model.terms import CONSTANT, Coefficient, Column, Expr, Term, quote, spell, spell_number


@dataclass(frozen=True)
class Equation:
    """`label: left ~ regressors`, with unknown coefficients and an error."""

    label: str
    left: Term
    regressors: tuple[Term, ...] = ()
    constant: bool = True

    @property
    def terms(self) -> tuple[Term, ...]:
        """The terms that have a coefficient, in the order of the results."""
        return (CONSTANT, *self.regressors) if self.constant else self.regressors

    def __str__(self) -> str:
        label = "" if self.label == self.left.title else f"{quote(self.label)}: "
        right = " + ".join(term.text for term in self.regressors) or "1"
        return f"{label}{self.left} ~ {right}{'' if self.constant else ' - 1'}"


@dataclass(frozen=True)
class Identity:
    """`left = Σ weight × term`, with known weights and no error."""

    left: Term
    right: tuple[tuple[Fraction, Term], ...]

    @property
    def terms(self) -> tuple[Term, ...]:
        return (self.left, *(term for _, term in self.right))

    @property
    def gap(self) -> str:
        """The left side less the right, as text."""
        return Identity(
            self.left, ((Fraction(1), self.left), *((-w, term) for w, term in self.right))
        ).formula

    @property
    def formula(self) -> str:
        return _weighted_sum((weight, "" if term == CONSTANT else term.text) for weight, term in self.right)

    def __str__(self) -> str:
        return f"{self.left} = {self.formula}"


def terms_in(equations: Iterable[Equation], identities: Iterable[Identity]) -> list[Term]:
    """Of both sides."""
    found = [term for item in equations for term in (item.left, *item.regressors)]
    return found + [term for item in identities for term in item.terms]


@dataclass(frozen=True)
class Definition:
    """`define: name = term`: a name for a term, which is neither an equation nor a variable."""

    name: str
    term: Term
    given: bool = field(default=False, compare=False)  # set by a model that declares the name exogenous

    @property
    def meaning(self) -> Expr:
        """What takes the name's place in other terms: a given name is a column of its own."""
        return Column(self.name) if self.given else self.term.expr

    def __str__(self) -> str:
        return f"define: {quote(self.name)} = {self.term}"


@dataclass(frozen=True)
class Restriction:
    """`Σ weight × coefficient = value`."""

    weights: tuple[tuple[Fraction, Coefficient], ...]
    value: Fraction = Fraction(0)

    def __str__(self) -> str:
        parts = [(weight, spell(coefficient)) for weight, coefficient in self.weights]
        if len(parts) == 2 and parts[1][0] < 0 and not self.value:
            return f"{_weighted_sum(parts[:1])} = {_weighted_sum([(-parts[1][0], parts[1][1])])}"
        return f"{_weighted_sum(parts)} = {spell_number(self.value)}"


class Crossed(str):
    """`region * year` among the effects: a group for each combination of these columns' values."""

    names: tuple[str, ...]

    def __new__(cls, *names: str) -> Self:
        crossed = super().__new__(cls, " * ".join(map(quote, names)))
        crossed.names = names
        return crossed

    def __getnewargs__(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.names


def grouping(*names: str) -> str:
    """One set of effects, for one column or for the combinations of several."""
    first, *others = dict.fromkeys(names)
    return Crossed(first, *others) if others else first


def grouping_names(effect: str) -> tuple[str, ...]:
    return effect.names if isinstance(effect, Crossed) else (effect,)


def dummies_for(effect: str) -> str:
    """The regressor that stands for the same groups."""
    factors = " * ".join(f"factor({quote(name)})" for name in grouping_names(effect))
    return f"({factors})" if isinstance(effect, Crossed) else factors


@dataclass(frozen=True)
class BaseLevel:
    """`base: column = level`: the level that a category's dummies are measured against."""

    column: str
    level: str

    def __str__(self) -> str:
        return f"base: {Condition(self.column, '=', self.level)}"


def _weighted_sum(parts: Iterable[tuple[Fraction, str]]) -> str:
    text = ""
    for weight, name in parts:
        size = spell_number(abs(weight))
        body = size if not name else name if abs(weight) == 1 else f"{size}*{name}"
        text += f" {'-' if weight < 0 else '+'} {body}" if text else f"{'-' if weight < 0 else ''}{body}"
    return text
