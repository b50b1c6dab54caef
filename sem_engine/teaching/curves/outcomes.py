"""What a shifter or a tax does to the average period of an estimated market, and how sure that is.

A `pair` is demand and supply, and a fit must have both. Points are (quantity, price) as the model has them, so in
logs where it takes logs. Where the curves do not cross, a result is NaN. The stage does the same arithmetic in the
browser, during a drag.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import exp, isfinite, nan
from typing import NamedTuple

import numpy as np

from sem_engine.arrays import Array
from sem_engine.fitting import Effects, Fit, reduced_form_effects, trust
from sem_engine.model import Call, Curve, Market, Term
from sem_engine.teaching.curves.placing import Coefficients, placed
from sem_engine.teaching.curves.rows import Rows

_FLAT = 1e-100  # stands in for a coefficient of zero, whose reciprocal no line can hold
_STEP = 1e-4  # of a standard error, for derivatives
Pair = tuple[Curve, Curve]


class Estimate(NamedTuple):
    """With its 95% range, which is None where the data cannot tell."""

    value: float
    low: float | None = None
    high: float | None = None


def is_log(term: Term) -> bool:
    return isinstance(term.expr, Call) and term.expr.function == "log"


class Scale(NamedTuple):
    """How a curve takes a variable. A shift or a tax moves its change for one period, and so its level for good."""

    variable: Term
    percent: bool  # in logs, or in their changes
    changes: bool


def scale_of(term: Term) -> Scale:
    expr = term.expr
    changes = isinstance(expr, Call) and expr.function == "diff"
    inner = Term.of(expr.argument) if isinstance(expr, Call) and changes else term
    if isinstance(inner.expr, Call) and is_log(inner):
        return Scale(Term.of(inner.expr.argument), True, changes)
    return Scale(inner, False, changes)


def buyers_share(fit: Fit, pair: Pair) -> Estimate:
    """Of a very small tax. If both curves are sound, the range is the delta method's.

    With weak instruments it is all that the Anderson–Rubin sets allow, given that demand slopes down and supply up.
    """
    share = _estimate(fit, lambda known: _small_share(*_slopes(pair, known)))
    if trust(fit).verdict != "weak":
        return share
    demands, supplies = (_allowed(fit, curve, sign) for curve, sign in zip(pair, (-1, 1), strict=True))
    shares = [_small_share(demand, supply) for demand in demands for supply in supplies]
    low, high = min(shares, default=0), max(shares, default=1)
    return Estimate(share.value, low, high) if high - low < 0.99 else share


def effects_of(fit: Fit, pair: Pair, terms: Sequence[str]) -> list[Effects] | None:
    """Of these terms, by spelling, on quantity and on price. None where the data cannot tell.

    With weak instruments they are the unrestricted reduced form's.
    """
    keys, found = fit.model.coefficients, trust(fit)
    shifts = np.array([[term == each for each in terms] for _, term in keys], dtype=float)
    if found.verdict == "weak":
        axes = (pair[0].slope, pair[0].left) if pair[0].inverse else (pair[0].left, pair[0].slope)
        moves = np.vstack([shifts, np.zeros((len(fit.model.structure.endogenous), len(terms)))])
        effects = [each for axis in axes if (each := reduced_form_effects(fit, axis, moves))]
        return effects or None
    known = _coefficients(fit)
    by_push = np.column_stack([_move(pair, known, push) for push in np.eye(2).tolist()])
    if found.doubted or not np.isfinite(by_push).all():
        return None
    owned = np.array([[label == curve.label for label, _ in keys] for curve in pair])
    centres = by_push @ (owned * fit.params.to_numpy()) @ shifts
    for curve in pair:  # a steeper curve is pushed by the move in its own slope's variable
        shifts[keys.index((curve.label, curve.slope.text))] = centres[0 if curve.inverse else 1]
    gradients = (by_push @ owned)[:, :, None] * shifts
    spreads = _critical(fit) ** 2 * gradients.mT @ fit.covariance.to_numpy() @ gradients
    return list(map(Effects, centres, spreads))


def responses(fit: Fit, pair: Pair, changes: Mapping[str, float]) -> tuple[Estimate, Estimate]:
    """Of quantity and price to these changes in terms."""
    known, effects = _coefficients(fit), effects_of(fit, pair, list(changes))
    values, sizes = _move(pair, known, _pushes(pair, known, changes)).tolist(), np.array([*changes.values()])
    quantity, price = (
        Estimate(value, *(effects[axis].interval(sizes, value) if effects else ()))
        for axis, value in enumerate(values)
    )
    return quantity, price


@dataclass(frozen=True, eq=False)
class Crossing:
    """The two curves of the average period."""

    rows: Rows
    market: Market
    pair: Pair
    fit: Fit

    @cached_property
    def slopes(self) -> tuple[float, float]:
        """Of quantity on price, whichever is on the left."""
        return _slopes(self.pair, _coefficients(self.fit))

    @property
    def sensible(self) -> bool:
        return self.slopes[0] <= 0 <= self.slopes[1]

    @cached_property
    def equilibrium(self) -> Array:
        known, axes = _coefficients(self.fit), (self.market.quantity, self.market.price)
        mean = np.array([self.rows.mean(self.rows.observed(term.expr)) for term in axes])
        return mean + _move(self.pair, known, [placed(self.rows, curve, known).offset for curve in self.pair])

    def pushes(self, changes: Mapping[str, float]) -> list[float]:
        """How far these changes in terms move each curve along its left side."""
        return _pushes(self.pair, _coefficients(self.fit), changes)

    def taxed(self, tax: float) -> tuple[Array, Array]:
        """The points of what buyers pay and of what sellers keep, under a tax on each unit."""
        small = _small_share(*self.slopes)
        wedge = _log_wedge(small, tax / exp(self.equilibrium[1])) if is_log(self.market.price) else tax
        paid = self.equilibrium + small * wedge * np.array([self.slopes[0], 1])
        return paid, paid - [0, wedge]

    def share(self, tax: float) -> Estimate:
        """The part of this tax that buyers bear. Only in logs does it depend on the size."""
        small = buyers_share(self.fit, self.pair)
        if not is_log(self.market.price):
            return small
        relative = tax / exp(self.equilibrium[1])
        shares = [float(np.expm1(s * _log_wedge(s, relative)) / relative) for s in small if s is not None]
        return Estimate(*shares) if all(map(isfinite, shares)) else Estimate(shares[0])


def _coefficients(fit: Fit) -> Coefficients:
    return dict(zip(fit.params.index, fit.params.tolist(), strict=True))


def _slopes(pair: Pair, known: Coefficients) -> tuple[float, float]:
    demand, supply = (_as_slope(curve, known[curve.label, curve.slope.text]) for curve in pair)
    return demand, supply


def _as_slope(curve: Curve, coefficient: float) -> float:
    return 1 / (coefficient or _FLAT) if curve.inverse else coefficient


def _pushes(pair: Pair, known: Coefficients, changes: Mapping[str, float]) -> list[float]:
    return [sum(known.get((curve.label, term), 0) * by for term, by in changes.items()) for curve in pair]


def _move(pair: Pair, known: Coefficients, pushes: list[float]) -> Array:
    slopes = [-known[curve.label, curve.slope.text] for curve in pair]
    weights = [[slope, 1] if curve.inverse else [1, slope] for curve, slope in zip(pair, slopes, strict=True)]
    try:
        return np.asarray(np.linalg.solve(weights, pushes), dtype=float)
    except np.linalg.LinAlgError:
        return np.full(2, nan)


def _estimate(fit: Fit, function: Callable[[Coefficients], float]) -> Estimate:
    """By the delta method, with the fit's own critical value."""
    known, errors = _coefficients(fit), fit.std_errors.to_numpy()
    value, gradient = float(function(known)), np.zeros(len(known))
    if trust(fit).doubted:
        return Estimate(value)
    for i, (key, coefficient) in enumerate(known.items()):
        if step := _STEP * errors[i]:
            above, below = (function({**known, key: coefficient + by}) for by in (step, -step))
            gradient[i] = (above - below) / (2 * step)
    margin = float(_critical(fit) * np.sqrt(max(gradient @ fit.covariance.to_numpy() @ gradient, 0)))
    return Estimate(value, value - margin, value + margin) if isfinite(margin) else Estimate(value)


def _critical(fit: Fit) -> float:
    widths, errors = np.diff(fit.conf_int().to_numpy())[:, 0], fit.std_errors.to_numpy()
    return float(max(widths[errors > 0] / errors[errors > 0] / 2, default=0))


def _allowed(fit: Fit, curve: Curve, sign: int) -> list[float]:
    """The ends of the slopes of this sign in a weak curve's Anderson–Rubin set, or in a sound one's interval."""
    key = curve.label, curve.slope.text
    found = trust(fit).sets.get(key)
    intervals = sign * np.array(found.intervals if found else fit.conf_int().loc[[key]]).reshape(-1, 2)
    sizes = np.clip(intervals[intervals.max(axis=1) >= 0], _FLAT, 1 / _FLAT)
    return [_as_slope(curve, sign * size) for size in sizes.ravel().tolist()]


def _small_share(demand: float, supply: float) -> float:
    return supply / (supply - demand) if supply != demand else nan


def _log_wedge(share: float, tax: float) -> float:
    """The gap between the logs of what buyers pay and sellers keep, by Newton's method. NaN if there is none."""
    wedge = np.float64(0)
    with np.errstate(all="ignore"):
        for _ in range(60):
            paid, kept = np.exp(share * wedge), np.exp((share - 1) * wedge)
            if abs(paid - kept - tax) < 1e-13:
                return float(wedge)
            wedge -= (paid - kept - tax) / (share * paid + (1 - share) * kept)
    return nan
