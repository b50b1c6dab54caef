"""Write an expression as a weighted sum of atoms, so that `diff(y)` is seen to be `y - lag(y)`.

An atom is the number one, a dated column, a coefficient, or a nonlinear function of those.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from sem_engine.errors import ModelError
from sem_engine.model.exact import add_multiple
from sem_engine.model.terms import ONE, Binary, Call, Column, Expr, Lag, Number, columns_in, spell

Form = dict[Expr, Fraction]


def _dummy(holds: Callable[..., np.ndarray]) -> Callable[..., np.ndarray]:
    """Unknown where either side is, so that a blank never counts as a large number or as a no."""
    return lambda left, right: np.where(np.isnan(left) | np.isnan(right), np.nan, holds(left, right))


RELATIONS: dict[str, Callable[..., np.ndarray]] = {
    "=": np.equal,
    "!=": np.not_equal,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
_OPERATIONS: dict[str, Callable[..., np.ndarray]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    **{sign: _dummy(holds) for sign, holds in RELATIONS.items()},
}
_CALLS: dict[str, Callable[..., np.ndarray]] = {
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "-": np.negative,
    "factor": np.positive,  # its dummies take its place before anything is estimated
}


def shifted(expr: Expr, periods: int = 0) -> Expr:
    """The expression `periods` earlier, with every lag and difference moved down to its columns."""
    match expr:
        case Column():
            return replace(expr, lag=expr.lag + periods) if periods else expr
        case Lag(argument, more):
            return shifted(argument, periods + more)
        case Call("diff", argument):
            return Binary("-", shifted(argument, periods), shifted(argument, periods + 1))
        case Call(function, argument):
            return Call(function, shifted(argument, periods))
        case Binary("*", left, right):
            first, second = sorted((shifted(left, periods), shifted(right, periods)), key=spell)
            return Binary("^", first, Number(Fraction(2))) if first == second else Binary("*", first, second)
        case Binary(operator, left, right):
            return Binary(operator, shifted(left, periods), shifted(right, periods))
    return expr


def current_columns(expr: Expr) -> set[str]:
    """The columns whose value in the current period enters the expression."""
    return {column.name for column in columns_in(shifted(expr)) if column.lag == 0}


def linear_form(expr: Expr) -> Form:
    return _form(shifted(expr))


def evaluate(expr: Expr, leaf: Callable[[Expr], Any]) -> Any:
    """Compute a `shifted` expression, given the value of each column or coefficient in it."""
    with np.errstate(all="ignore"):
        match expr:
            case Number(value):
                return float(value)
            case Call(function, argument):
                return _CALLS[function](evaluate(argument, leaf))
            case Binary(operator, left, right):
                return _OPERATIONS[operator](evaluate(left, leaf), evaluate(right, leaf))
    return leaf(expr)


def constant_value(form: Form) -> Fraction | None:
    """The value of a form that is only a number."""
    return form.get(ONE, Fraction(0)) if form.keys() <= {ONE} else None


def manageable(value: Fraction) -> Fraction:
    if max(abs(value.numerator), value.denominator) > 10**100:
        raise ModelError("A number in the model is too large, too small or too long. Rescale or round it.")
    return value


def _form(expr: Expr) -> Form:
    match expr:
        case Number(value):
            return _scaled({ONE: Fraction(1)}, value)
        case Call("-", argument):
            return _scaled(_form(argument), Fraction(-1))
        case Call(function, argument):
            known = constant_value(_form(argument))
            if known is not None:
                return _computed(expr, _CALLS[function], known)
        case Binary():
            return _binary_form(expr)
    return {expr: Fraction(1)}


def _binary_form(expr: Binary) -> Form:
    left, right = _form(expr.left), _form(expr.right)
    a, b = constant_value(left), constant_value(right)
    match expr.operator:
        case "+" | "-":
            add_multiple(left, right, Fraction(1 if expr.operator == "+" else -1))
            return _scaled(left, Fraction(1))
        case "*" if a is not None:
            return _scaled(right, a)
        case "*" if b is not None:
            return _scaled(left, b)
        case "/" if b == 0:
            raise ModelError(f"{spell(expr)} divides by zero. Change the divisor.")
        case "/" if b is not None:
            return _scaled(left, 1 / b)
        case "^" if b == 1:
            return left
        case _ if a is not None and b is not None:
            return _computed(expr, _OPERATIONS[expr.operator], a, b)
    return {expr: Fraction(1)}


def _scaled(form: Form, factor: Fraction) -> Form:
    return {atom: manageable(weight * factor) for atom, weight in form.items() if factor}


def _computed(expr: Expr, function: Callable[..., np.ndarray], *arguments: Fraction) -> Form:
    with np.errstate(all="ignore"):
        value = float(function(*map(float, arguments)))
    if not np.isfinite(value):
        raise ModelError(f"{spell(expr)} is not a finite number. Change or remove it.")
    return _form(Number(Fraction(repr(value))))
