"""Recognise a model as a market: two curves in the same price and quantity."""

import re
from dataclasses import dataclass

from sem_engine.model.model import Model
from sem_engine.model.terms import Term, columns_in

_PRICE = re.compile(r"(l|ln|log)?_?p|.*(price|preis|prix|precio|wage|rate).*", re.IGNORECASE)


@dataclass(frozen=True)
class Curve:
    label: str
    left: Term
    slope: Term  # the one endogenous regressor


@dataclass(frozen=True)
class Market:
    price: Term
    quantity: Term
    curves: tuple[Curve, ...]


def market_of(model: Model) -> Market | None:
    """Either variable may be on the left, and an identity such as qd = qs may clear the market."""
    curves = []
    for equation in model.equations:
        slopes = [term for term in equation.regressors if model.structure.is_endogenous(term)]
        if len(slopes) != 1:
            return None
        curves.append(Curve(equation.label, equation.left, slopes[0]))
    same = {item.left: item.right[0][1] for item in model.identities if [w for w, _ in item.right] == [1]}
    axes = {frozenset(same.get(term, term) for term in (curve.left, curve.slope)) for curve in curves}
    if len(axes) != 1 or len(same) != len(model.identities):
        return None
    first = curves[0]
    if _is_price(first.left) and not _is_price(first.slope):
        price, quantity = first.left, first.slope
    else:
        price, quantity = first.slope, first.left
    if any(price not in (curve.left, curve.slope) for curve in curves):
        return None
    return Market(price, quantity, tuple(curves))


def _is_price(term: Term) -> bool:
    return bool(_PRICE.fullmatch(columns_in(term.expr)[0].name))
