"""A category's name in a hypothesis stands for all of its dummies."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from sem_engine.errors import ModelError
from sem_engine.model import (
    Binary,
    Call,
    Coefficient,
    Column,
    Expr,
    Model,
    Restriction,
    Term,
    columns_in,
    spell,
)


def for_each_level(model: Model, hypothesis: Restriction) -> Iterator[Restriction]:
    """`wage[region] = 0` as one restriction for each dummy. Any other hypothesis is left as it is."""
    for _, coefficient in hypothesis.weights:
        if dummies := dummies_of(coefficient.term, model.equation(coefficient.equation).terms):
            if len(hypothesis.weights) > 1 or hypothesis.value:
                raise ModelError(
                    f"{coefficient.term} stands for several dummies, which can be tested together only against "
                    f"zero: {spell(coefficient)} = 0. Otherwise name one, such as {dummies[0]}."
                )
            for dummy in dummies:
                yield Restriction(((Fraction(1), Coefficient(coefficient.equation, dummy)),))
            return
    yield hypothesis


def dummies_of(term: Term, among: tuple[Term, ...]) -> list[Term]:
    """Those that a category, or a product with one, was written out as."""
    if term in among or any(column.level is not None for column in columns_in(term.expr)):
        return []
    dummies = (other for other in among if any(column.level is not None for column in columns_in(other.expr)))
    return [dummy for dummy in dummies if _factors(dummy.expr) == _factors(term.expr)]


def _factors(expr: Expr) -> Counter[Expr]:
    """The parts of a product, without regard to levels."""
    match expr:
        case Binary("*", left, right):
            return _factors(left) + _factors(right)
        case Call("factor", Column(name)) | Column(name, 0):
            return Counter([Column(name)])
    return Counter([expr])
