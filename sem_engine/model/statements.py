"""Read one line of model text."""

import re
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeVar

from sem_engine.errors import ModelError, suggestion
from sem_engine.model.algebra import constant_value, linear_form, manageable
from sem_engine.model.conditions import Condition, read_conditions
from sem_engine.model.exact import add_multiple
from sem_engine.model.expressions import Reader
from sem_engine.model.hashes import Hash, hash_in
from sem_engine.model.lines import BaseLevel, Definition, Equation, Identity, Restriction, grouping
from sem_engine.model.terms import (
    CONSTANT,
    ONE,
    Binary,
    Call,
    Coefficient,
    Column,
    Expr,
    Lag,
    Number,
    Term,
    columns_in,
    spell,
    walk,
)

KEYWORDS: tuple[str, ...] = ("endogenous", "instruments", "restrict", "uncorrelated", "time")
KEYWORDS += ("define", "sample", "panel", "effects", "weights", "exogenous", "base")
_CONDITIONS = re.compile(
    r"\s*(sample|base)\s*:(?![^`\"'“#]*[~∼˜](?!=))(.*)", re.IGNORECASE
)  # not an equation of that label
_OPTIONS = ("cluster", "robust", "vce", "cov", "method")
_NOT_IN_A_MODEL = (
    "The estimator and its standard errors are not part of the model. Choose them under Estimators on the Estimate "
    'page, or in Python with cov="robust" or cov="cluster".'
)
Item = TypeVar("Item")


@dataclass
class Draft:
    equations: list[Equation] = field(default_factory=list)  # label is "" where none was written
    identities: list[Identity] = field(default_factory=list)
    endogenous: list[Term] = field(default_factory=list)
    instruments: list[Term] = field(default_factory=list)
    exogenous: list[Term] = field(default_factory=list)
    bases: list[BaseLevel] = field(default_factory=list)
    restrictions: list[Restriction] = field(default_factory=list)
    uncorrelated: list[tuple[str, ...]] = field(default_factory=list)
    definitions: list[Definition] = field(default_factory=list)
    sample: list[Condition] = field(default_factory=list)
    effects: list[str] = field(default_factory=list)
    once: dict[str, list[str]] = field(default_factory=dict)  # the columns of time:, panel: and weights:
    comments: list[str] = field(default_factory=list)
    hashes: list[Hash] = field(default_factory=list)


def read_line(line: str, draft: Draft, text: str) -> None:
    if found := _CONDITIONS.fullmatch(line):
        if found[1].lower() == "sample":
            conditions, comment = read_conditions(found[2])
            draft.sample += conditions
        else:
            bases, comment = _base_levels(found[2])
            draft.bases += bases
        draft.comments += [comment] if comment else []
        return
    reader = Reader(line)
    if reader.comment:
        draft.comments.append(reader.comment)
    if reader.ahead.kind == "end":
        return
    if suspect := hash_in(line, reader.tokens[-2], reader.comment, text):
        draft.hashes.append(suspect)
    heading = _heading(reader)
    if reader.has("~"):
        draft.equations.append(_equation(reader, heading))
    elif heading:
        _declaration(reader, heading, draft)
    elif reader.has("="):
        draft.identities.append(_identity(reader))
    else:
        raise ModelError("Write an equation as y ~ a + b, or an identity as y = a + b.")


def _base_levels(text: str) -> tuple[list[BaseLevel], str]:
    with suppress(ModelError):
        found, comment = read_conditions(text)
        if all(item.operator == "=" and isinstance(item.column, str) for item in found):
            return [BaseLevel(str(item.column), str(item.value)) for item in found], comment
    raise ModelError(
        'Write the column, = and its base level, as in base: region = "North" or base: year = 1990.'
    )


def _heading(reader: Reader) -> str:
    """The words before a colon that opens the line."""
    words: list[str] = []
    for index, token in enumerate(reader.tokens):
        if token.kind == ":" and words:
            reader.position = index + 1
            return " ".join(words)
        if token.kind not in ("name", "quoted", "number"):
            break
        words.append(token.value)
    return ""


def _declaration(reader: Reader, heading: str, draft: Draft) -> None:
    match heading.lower():
        case "endogenous":
            draft.endogenous += _separated(reader, reader.term)
        case "exogenous":
            draft.exogenous += _separated(reader, reader.term)
        case "instruments":
            draft.instruments += (CONSTANT if t.expr == ONE else t for t in _separated(reader, reader.term))
        case "restrict":
            reader.coefficients = True
            draft.restrictions += read_restrictions(reader)
        case "uncorrelated":
            draft.uncorrelated.append(tuple(_separated(reader, lambda: reader.name("an equation's label"))))
        case "define":
            draft.definitions.append(_definition(reader))
        case "effects":
            draft.effects += map(_effect, _separated(reader, reader.formula))
        case "time" | "panel" | "weights" as keyword:
            names = _columns(reader)
            if len(names) > (2 if keyword == "time" else 1):
                raise ModelError(
                    "Name one time column, or the year and then the quarter or month."
                    if keyword == "time"
                    else f"{keyword}: takes one column. The period goes on a line of its own, as time: year."
                )
            if draft.once.setdefault(keyword, names) != names:
                raise ModelError(f"There is already “{keyword}: {', '.join(draft.once[keyword])}”. Keep one.")
        case option if option in _OPTIONS:
            raise ModelError(_NOT_IN_A_MODEL)
        case _ if reader.has("="):
            raise ModelError("An equation to estimate uses ~ in place of =, and an identity takes no label.")
        case _:
            raise ModelError(f"'{heading}:' is not a keyword. {suggestion(heading, KEYWORDS)}")


def _definition(reader: Reader) -> Definition:
    name = reader.accept("name", "quoted")
    if name is None or not reader.accept("="):
        raise ModelError("Write a new name, = and then the term, as in lp = log(price).")
    if name.value == "const":
        raise ModelError("const is the constant's name. Choose another.")
    term = reader.formula()
    reader.expect("end", "an operator")
    return Definition(name.value, term)


def _columns(reader: Reader) -> list[str]:
    names = _separated(reader, reader.formula)
    for term in names:
        if not isinstance(term.expr, Column) or term.expr.level is not None:
            raise ModelError(f"This line takes names only. Name {term} first, as in define: w = {term}.")
    return [columns_in(term.expr)[0].name for term in names]


def _effect(term: Term) -> str:
    for part in walk(term.expr):
        if not (
            part.level is None
            if isinstance(part, Column)
            else isinstance(part, Binary) and part.operator == "*"
        ):
            raise ModelError(
                "This line takes names only, or pairs such as region * year. "
                f"Name {term} first, as in define: g = {term}."
            )
    return grouping(*(column.name for column in columns_in(term.expr)))


def _separated(reader: Reader, read: Callable[[], Item]) -> list[Item]:
    items = [read()]
    while reader.accept(","):
        items.append(read())
    reader.expect("end", "a comma")
    return items


def _signs(reader: Reader) -> Iterator[int]:
    """Yield the sign before each part of a sum; the caller reads the part."""
    sign = reader.accept("+", "-")
    while True:
        yield -1 if sign and sign.kind == "-" else 1
        if not (sign := reader.accept("+", "-")):
            return


def _equation(reader: Reader, label: str) -> Equation:
    left = reader.term()
    reader.expect("~", "~ after the left side (arithmetic there goes in parentheses)")
    regressors, constant = [], True
    for sign in _signs(reader):
        term = reader.term()
        if isinstance(term.expr, Number) and term.expr.value in (0, 1):
            constant = (sign, term.expr.value) == (1, 1)
        elif sign < 0:
            raise ModelError(
                f"Write + {term}: the data decide each coefficient's sign. "
                "For a difference with one coefficient, write (a - b). To leave it out, delete it."
            )
        else:
            regressors.append(term)
    if reader.ahead.kind in ("*", "/", ":"):
        raise ModelError("A product or a ratio goes in parentheses, as in (x * z) or (x / z).")
    if reader.ahead.kind == "," and reader.tokens[reader.position + 1].value in ("r", *_OPTIONS):
        raise ModelError(_NOT_IN_A_MODEL)
    reader.expect("end", "+ between terms")
    return Equation(label, left, tuple(regressors), constant)


def _identity(reader: Reader) -> Identity:
    left = reader.term()
    reader.expect("=", "= after one variable on the left")
    right = tuple(_weighted_term(reader, sign) for sign in _signs(reader))
    reader.expect("end", "+ or - between terms")
    return Identity(left, right)


def _weighted_term(reader: Reader, sign: int) -> tuple[Fraction, Term]:
    """A product such as 0.5*c or c/4, split into its number and its term."""
    weight, operator = Fraction(sign), "*"
    found = CONSTANT
    for _ in range(20):
        factor = reader.term()
        value = constant_value(linear_form(factor.expr))
        if value == 0 and operator == "/":
            raise ModelError("The identity divides by zero. Change the divisor.")
        if value is not None:
            weight = manageable(weight * value if operator == "*" else weight / value)
        elif found == CONSTANT and operator == "*":
            found = factor
        else:
            found = Term.of(Binary(operator, found.expr, factor.expr))
        if not (token := reader.accept("*", "/")):
            return weight, found
        operator = token.kind
    raise ModelError("A product has more than 20 factors. Compute it as a column instead.")


def read_restrictions(reader: Reader) -> list[Restriction]:
    """Comma-separated equalities; `a = b = c` is two of them."""

    def chain() -> list[Restriction]:
        sides = [_linear_side(reader)]
        reader.expect("=", "=, as in demand[p] + supply[p] = 0")
        sides.append(_linear_side(reader))
        while reader.accept("="):
            sides.append(_linear_side(reader))
        return [_equality(dict(sides[index]), right) for index, right in enumerate(sides[1:])]

    return [restriction for found in _separated(reader, chain) for restriction in found]


def _linear_side(reader: Reader) -> dict[Expr, Fraction]:
    form: dict[Expr, Fraction] = {}
    for sign in _signs(reader):
        addend = reader.addend()
        only_coefficients(addend)
        add_multiple(form, linear_form(addend), Fraction(sign))
    return form


def _equality(form: dict[Expr, Fraction], right: dict[Expr, Fraction]) -> Restriction:
    add_multiple(form, right, Fraction(-1))
    value = manageable(-form.pop(ONE, Fraction(0)))
    weights = []
    for atom, weight in form.items():
        if not isinstance(atom, Coefficient):
            raise ModelError(
                f"{spell(atom)} is not linear. Only add coefficients and multiply them by numbers."
            )
        weights.append((manageable(weight), atom))
    if not weights:
        raise ModelError("No coefficient is left in this restriction. Write one as equation[term].")
    return Restriction(tuple(weights), value)


def only_coefficients(expr: Expr, names: Container[str] = ()) -> None:
    for node in walk(expr):
        if isinstance(node, Column) and node.name not in names:
            raise ModelError(f"Name a coefficient by its equation and its term, as in demand[{spell(node)}].")
        if isinstance(node, Lag) or (isinstance(node, Call) and node.function == "diff"):
            raise ModelError(
                "A coefficient has no lag. Put lag( ) inside the brackets, as in demand[lag(p)]."
            )
