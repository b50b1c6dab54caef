"""Draw one student's true values, and data from them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sem_engine.arrays import Array
from sem_engine.data import build_sample
from sem_engine.model import CONSTANT, Column, Expr, Model, Restriction, evaluate, shifted
from sem_engine.simulation import Batch, Sampler, World, covariance_from
from sem_engine.teaching.homework.assignment import Assignment, Range


@dataclass(frozen=True, eq=False)
class Candidates:
    """Several data sets with the same true values, of which the student will get one."""

    batch: Batch
    rows: Array  # (B, T, n): the variables of the estimated model

    def frame(self, member: int) -> pd.DataFrame:
        """As the student gets it, with what the model determined rounded."""
        return self.batch.frame(member, partial(_rounded, digits=4)).reset_index(drop=True)


class Worlds:
    def __init__(self, assignment: Assignment, draws: np.random.Generator) -> None:
        self.assignment, self.draws = assignment, draws
        self.frame = pd.DataFrame(self._columns()) if assignment.held is None else assignment.held
        self.start = build_sample(assignment.model, self.frame)
        self._sampler: Sampler | None = None  # the latest

    def draw(self, count: int) -> Candidates:
        assignment, draws = self.assignment, self.draws
        values: Callable[[Expr], Array]
        if assignment.held is None:
            columns = self._columns()
            frame, values = pd.DataFrame(columns), partial(_unlagged, columns)
        else:
            frame, values = self.frame, self._held
        sigma = covariance_from([_within(size, draws) for size in assignment.errors], assignment.correlations)
        truth = dict(zip(self.start.model.coefficients, self._coefficients(values), strict=True))
        estimated = None if assignment.estimated is assignment.model else assignment.estimated
        world = World(assignment.model, truth, sigma, data=frame, estimated=estimated)
        like = None if assignment.held is None else self._sampler
        self._sampler = Sampler(world, int(draws.integers(2**63)), like)
        batch = self._sampler.draw(count)
        return Candidates(batch, batch.rows())

    def _columns(self) -> dict[str, Array]:
        """The exogenous columns, and the levels that the endogenous ones start from and stay near."""
        assignment, draws = self.assignment, self.draws
        length = assignment.rows + max(assignment.model.longest_lag, assignment.estimated.longest_lag)
        columns = {
            name: _rounded(draws.normal(_within(level.mean, draws), _within(level.sd, draws), length), 3)
            for name, level in assignment.levels.items()
        }
        periods: dict[str, Any] = (
            {assignment.model.time: np.arange(1, length + 1)} if assignment.model.time else {}
        )
        return periods | columns | periods

    def _held(self, expr: Expr) -> Array:
        assert self.start.columns is not None
        return self.start.columns.evaluate(expr)[self.start.positions]

    def _coefficients(self, values_of: Callable[[Expr], Array]) -> Array:
        model, given = self.start.model, self.assignment.coefficients
        ranges = [given.get(key, Range(0, 0)) for key in model.coefficients]
        values = np.array([_within(limits, self.draws) for limits in ranges])
        if model.restrictions:  # the nearest values that obey them, counting distance in widths of each range
            weights, targets = restriction_matrix(model, model.restrictions)
            widths = np.ptp(ranges, axis=1)
            values += widths * np.linalg.lstsq(weights * widths, targets - weights @ values)[0]
        first = 0
        for equation in model.equations:
            own, first = values[first : first + len(equation.terms)], first + len(equation.terms)
            if equation.constant and (equation.label, CONSTANT.text) not in given:
                left, *right = (
                    np.mean(values_of(term.expr)) for term in (equation.left, *equation.regressors)
                )
                own[0] = left - own[1:] @ right
        return values


def restriction_matrix(model: Model, restrictions: Sequence[Restriction]) -> tuple[Array, Array]:
    """R and r in Rβ = r."""
    weights = np.zeros((len(restrictions), len(model.coefficients)))
    for row, restriction in zip(weights, restrictions, strict=True):
        for weight, coefficient in restriction.weights:
            row[model.position(coefficient)] += weight
    return weights, np.array([float(restriction.value) for restriction in restrictions])


def _unlagged(columns: dict[str, Array], expr: Expr) -> Array:
    """A term with each lag taken for its column, which is near enough for a mean."""

    def leaf(column: Expr) -> Array:
        assert isinstance(column, Column)
        return columns[column.name]

    return np.asarray(evaluate(shifted(expr), leaf))


def _within(limits: Range, draws: np.random.Generator) -> float:
    """Evenly in proportion where the range keeps one sign, since a tolerance is a proportion."""
    low, high = limits
    if low * high > 0:
        return float(low * (high / low) ** draws.random())
    return float(draws.uniform(low, high))


def _rounded(values: Array, digits: int) -> Array:
    """To `digits` figures of the spread, and of the least value if all are positive, as for a logarithm."""
    known = values[np.isfinite(values)]
    size = min(known.std(), 10 * known.min()) if known.min() > 0 else known.std()
    if np.ptp(known) == 0:
        return values
    return np.round(values, digits - 1 - int(np.floor(np.log10(size)))) + 0.0
