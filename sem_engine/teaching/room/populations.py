"""The market that a class draws its samples from, reduced to one curve and its first stage:

    y = slope × x + leaks′z + u,     x = first_stage′z + v,

around the market's centre. y is the curve's left side, the instruments z are independent and standard normal, and
the errors u and v are normal.
"""

from dataclasses import dataclass, fields, replace
from math import sqrt

import numpy as np

from sem_engine.errors import EstimationError, IdentificationError, listed
from sem_engine.fitting import Comparison
from sem_engine.identification import identify
from sem_engine.model import crossing_market
from sem_engine.teaching.curves import Coefficients, Rows, demand_first, partial
from sem_engine.teaching.fields import Fields

MOST_ROWS = 1000
_MOST_INSTRUMENTS = 30
_WEAK_SIGNAL = 2  # the most that is left after weakening: an expected F of 3
_LARGEST = 1e15


@dataclass(frozen=True)
class Population:
    curve: str
    slope: float
    instruments: str  # their names, in words
    first_stage: tuple[float, ...]
    leaks: tuple[float, ...]  # an instrument that leaks is invalid
    shocks: tuple[float, ...]  # the standard deviations of u and v
    correlation: float
    n: int
    centre: tuple[float, ...]  # the means of y and x
    names: tuple[str, ...]  # of y and x
    inverse: bool = False  # whether y is the price
    note: str = ""  # how it differs from the market that it stands for

    @property
    def expected_f(self) -> float:
        """Of the first stage, in large samples."""
        return 1 + self.n * float(np.mean(np.square(self.first_stage))) / self.shocks[1] ** 2

    @property
    def ols_limit(self) -> float:
        shared = self.correlation * self.shocks[0] * self.shocks[1] + np.dot(self.leaks, self.first_stage)
        return float(self.slope + shared / (self.shocks[1] ** 2 + np.dot(self.first_stage, self.first_stage)))

    def weakened(self) -> "Population":
        """With instruments that are plainly weak, or else weaker still."""
        signal = self.expected_f - 1
        factor = sqrt(min(0.25, _WEAK_SIGNAL / signal)) if signal else 1.0
        return replace(self, first_stage=tuple(factor * effect for effect in self.first_stage))


def read_population(table: object) -> Population:
    given = Fields(table, (field.name for field in fields(Population)))

    def numbers(key: str, fewest: int, most: int, low: float = -_LARGEST) -> tuple[float, ...]:
        return tuple(
            Fields({key: x}, [key]).number(key, low, _LARGEST) for x in given.items(key, fewest, most)
        )

    first_stage = numbers("first_stage", 1, _MOST_INSTRUMENTS)
    return Population(
        given.text("curve", most=200),
        given.number("slope", -_LARGEST, _LARGEST),
        given.text("instruments"),
        first_stage,
        numbers("leaks", len(first_stage), len(first_stage)),
        numbers("shocks", 2, 2, low=1 / _LARGEST),
        given.number("correlation", -1, 1),
        given.whole("n", len(first_stage) + 3, MOST_ROWS),
        numbers("centre", 2, 2),
        tuple(given.texts("names", 2, 2)),
        given.flag("inverse"),
        given.text("note", ""),
    )


def population_like(fits: Comparison, truth: Coefficients | None = None) -> Population:
    """An estimated market's first identified curve, net of its own shifters. Without a truth, 2SLS stands in."""
    rows, market, verdicts = Rows(fits), crossing_market(fits.model), identify(fits.model)
    params = fits["2sls"].params if "2sls" in fits else None
    known = {} if params is None else {key: float(params[key]) for key in params.index}
    known |= truth or {}
    usable = [
        curve
        for curve in demand_first(market, known)[0]
        if verdicts[curve.label].identified and (curve.label, curve.slope.text) in known
    ]
    if not usable:
        raise IdentificationError(
            "Neither curve of this market has an IV estimate. Give one of them a shifter of its own, on Build."
        )
    curve = usable[0]
    key, instruments = (curve.label, curve.slope.text), partial(rows, curve).instruments
    if not 0 < len(instruments) <= _MOST_INSTRUMENTS:
        raise EstimationError(
            f"A phone's sample takes 1 to {_MOST_INSTRUMENTS} instruments, and {curve.label} has "
            f"{len(instruments)}. Change them on Build, or use the simulated market."
        )
    own = [term for term in rows.model.equation(curve.label).terms if term != curve.slope]
    terms = curve.left, curve.slope
    y, x = (values - rows.explained(values, own) for values in (rows.within([term], [1]) for term in terms))
    explained = rows.explained(x, rows.instruments)
    errors = y - known[key] * x, x - explained
    shocks = tuple(sqrt(rows.mean(error**2)) for error in errors)
    if not all(shocks):
        raise EstimationError(f"{curve.label} fits these data exactly, so every sample would be the same.")
    source = "true" if key in (truth or {}) else "2SLS"
    return Population(
        curve.label,
        known[key],
        listed((term.title for term in instruments), most=3),
        (sqrt(rows.mean(explained**2) / len(instruments)),) * len(instruments),
        (0.0,) * len(instruments),
        shocks,
        rows.mean(errors[0] * errors[1]) / (shocks[0] * shocks[1]),
        min(rows.count, MOST_ROWS),
        tuple(rows.mean(rows.observed(term.expr)) for term in terms),
        tuple(term.title[:200] for term in terms),
        curve.inverse,
        f"Simulated from your market at its {source} slope, with the curve's own shifters held fixed.",
    )
