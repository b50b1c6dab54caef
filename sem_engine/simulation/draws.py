"""Draw data from a complete linear model whose coefficients are known."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial, reduce
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from sem_engine.arrays import Array
from sem_engine.data import Data, Moments, Sample
from sem_engine.errors import EstimationError, ModelError, listed
from sem_engine.formatting import number
from sem_engine.model import (
    ONE,
    Column,
    Expr,
    Model,
    as_model,
    columns_in,
    evaluate,
    linear_form,
    shifted,
    spell,
)
from sem_engine.simulation.inversion import solved_for
from sem_engine.simulation.outside import HeldColumns, Leaf, RandomColumns, stream
from sem_engine.simulation.process import dated_state, solve, states_of
from sem_engine.simulation.truth import Params, error_root, true_coefficients

ERRORS = ("normal", "heavy-tailed", "heteroskedastic")
TAIL_DF = 5  # of the heavy-tailed errors, which are multivariate t
MAX_CELLS = 20_000_000  # rows × variables in one sample
_CACHED_CELLS = 2**18  # numbers drawn at once
_LOOPED_CELLS = 2**20  # and where lags make a loop over the periods
_MOST_GROWTH = 100  # that an explosive root may cause over the rows of a data set


@dataclass(frozen=True, eq=False)
class World:
    """Everything that decides the data, except the seed."""

    model: Model
    params: Params
    sigma: Any
    n: int | None = None  # by default 100, or every usable row of `data`
    errors: str = "normal"
    data: Data | None = None  # hold the exogenous variables at these values
    estimated: Model | None = None  # the model that is fitted, if it is not the true one
    spread: Mapping[Expr, float] = field(default_factory=dict)  # multiplies an outside atom's variation


def draw(
    model: Model | str, params: Params, sigma: Any, n: int = 100, seed: int = 0, errors: str = "normal"
) -> pd.DataFrame:
    """One data set on which the model has `n` usable rows. It is the first replication of `monte_carlo`."""
    return Sampler(World(as_model(model), params, sigma, n, errors), seed).draw(1).frame()


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not least <= float(value) <= most
        or value % 1
    ):
        raise EstimationError(f"{name} must be a whole number from {least:,} to {most:,}.")
    return int(value)  # type: ignore[call-overload]


class Sampler:
    """A source of replications. Each call of `draw` continues where the last one stopped.

    `like` spares reading the data again: it is a sampler of the same data, models and number of rows.
    """

    def __init__(self, world: World, seed: int, like: "Sampler | None" = None) -> None:
        if world.errors not in ERRORS:
            raise EstimationError(f"There are no {world.errors} errors. Choose {listed(ERRORS, word='or')}.")
        seed = whole_number("The seed", seed, 0, 2**64)
        states_of(world.model)  # a fault of the model comes before any in the true values
        models = [world.model] if world.estimated is None else [world.model, world.estimated]
        width = max(len(model.structure.variables) for model in models)
        n = None if world.n is None else whole_number("For this model, n", world.n, 1, MAX_CELLS // width)
        held = like.source if like and isinstance(like.source, HeldColumns) else None
        if held is None and world.data is not None:
            held = HeldColumns(models, world.data, n)
        models = held.models if held else models
        self.world, self.model, self.estimated = world, models[0], models[-1]
        self.coefficients = true_coefficients(self.model, world.params, world.model)
        self.process = solve(self.model, self.coefficients)
        self.loading = error_root(self.model, world.sigma) @ self.process.impact[: len(self.model.equations)]
        self.source: HeldColumns | RandomColumns
        self.source = held or RandomColumns(models, n or 100, bool(self.process.feedback), seed)
        self.nobs = self.source.nobs
        self.layout = held and held.layout
        self._root_weights = held.true_layout.root_weights if held else None
        self._levels = None  # what the true fixed effects add to the states
        if held and held.true_layout.effects:
            self._levels = held.true_layout.true_effects(self.coefficients) @ self.process.impact
        self.forms = [linear_form(term.expr) for term in self.estimated.structure.variables]
        self._shocks = [stream(seed, 1, index) for index in range(len(self.loading))]
        self._tails = stream(seed, 2)
        root = self.process.largest_root
        if root > 1 + 1e-6 and not (held and root < _MOST_GROWTH ** (1 / self.nobs)):
            raise ModelError(
                f"The model is explosive at these true values: each period multiplies a shock by {number(root)}. "
                "Make the coefficients on lagged endogenous variables smaller."
            )

    def template(self) -> Sample:
        """The periods, units and groups that every replication has, as a sample whose numbers mean nothing."""
        if self.layout:
            return self.layout.sample
        return Sample(self.estimated, Moments(np.empty(0), self.nobs, (), np.empty(0)))

    def batches(self, count: int) -> Iterator[Array]:
        """The rows (B, T, n) of the next `count` replications, a few at a time."""
        variables = max(len(model.structure.variables) for model in (self.model, self.estimated))
        cells = _LOOPED_CELLS if self.process.feedback else _CACHED_CELLS
        step = max(cells // (self.source.length * variables), 1)
        for start in range(0, count, step):
            yield self.draw(min(step, count - start)).rows()

    def draw(self, batch: int) -> "Batch":
        leaf = self.source.draw(batch)
        outside, periods = self.process.outside, self.source.periods()
        drivers = np.empty(
            (len(outside) + len(self._shocks), batch, len(np.arange(self.source.length)[periods]))
        )
        for row, atom in zip(drivers, outside, strict=False):
            row[:] = self.outside_values(atom, leaf)
        self._draw_shocks(drivers[len(outside) :], drivers[: len(outside)])
        if self._root_weights is not None:
            drivers[len(outside) :] /= self._root_weights
        weights = np.vstack([self.process.effects, self.loading])
        states = self._starting_states(batch)
        states[:, :, periods] = (weights.T @ drivers.transpose(1, 0, 2)).transpose(1, 0, 2)
        if self._levels is not None:
            states[:, :, periods] += self._levels.T[:, None]
        return Batch(self, leaf, self._with_feedback(states) if self.process.feedback else states)

    def outside_values(self, atom: Expr, leaf: Leaf) -> Array:
        values = evaluate(atom, leaf)
        if not isinstance(atom, Column) and not np.isfinite(values).all():
            raise ModelError(
                f"{spell(atom)} cannot be computed for some of the values drawn. Make it a column of its own, "
                "or hold the exogenous variables at a data set's values."
            )
        if atom in self.world.spread:
            centre = values.mean() if isinstance(self.source, HeldColumns) else 0
            values = centre + self.world.spread[atom] * (values - centre)
        return values

    def _draw_shocks(self, shocks: Array, outside: Array) -> None:
        """Fill (M, B, T) with uncorrelated shocks whose variance averages one."""
        for row, source in zip(shocks, self._shocks, strict=True):
            source.standard_normal(out=row)
        if self.world.errors == "heavy-tailed":
            shocks *= np.sqrt((TAIL_DF - 2) / self._tails.chisquare(TAIL_DF, shocks.shape[1:]))
        elif self.world.errors == "heteroskedastic":
            if not any(atom != ONE for atom in self.process.outside):
                raise ModelError("Heteroskedastic errors need an exogenous variable to depend on. Add one.")
            squares = (outside - outside.mean(axis=2, keepdims=True)) ** 2
            variance = (squares / np.maximum(squares.mean(axis=2, keepdims=True), 1e-300)).sum(
                axis=0
            ) + 1e-300
            shocks *= np.sqrt(variance / variance.mean(axis=1, keepdims=True))

    def _starting_states(self, batch: int) -> Array:
        """(G, B, rows): the data's own values, or else the steady state that the constants imply."""
        process, source = self.process, self.source
        states = np.empty((len(process.states), batch, source.length))
        if isinstance(source, HeldColumns):
            states[:] = np.array([source.columns.evaluate(atom) for atom in process.states.values()])[:, None]
        elif ONE in process.outside and process.largest_root < 0.999:
            persistence = np.eye(len(states)) - sum(process.feedback.values())
            steady = np.linalg.solve(persistence.T, process.effects[process.outside.index(ONE)])
            states[:, :, : source.lead] = steady[:, None, None]
        else:
            states[:, :, : source.lead] = 0
        return states

    def _with_feedback(self, states: Array) -> Array:
        by_period, rows = states.T.copy(), np.arange(self.source.length)
        steps = []
        for lag, matrix in self.process.feedback.items():
            used = np.flatnonzero(matrix.any(axis=1))  # the data may lack a lag that the model never reads
            steps.append((rows[self.source.periods(lag)].tolist(), used, matrix[used]))
        for index, now in enumerate(rows[self.source.periods()].tolist()):
            for earlier, used, matrix in steps:
                lagged = by_period[earlier[index]].take(used, axis=1)
                by_period[now] += np.einsum("bi,ij->bj", lagged, matrix)  # BLAS would round by batch size
        return by_period.T


@dataclass(frozen=True, eq=False)
class Batch:
    """Some replications, valid until the sampler draws again."""

    sampler: Sampler
    leaf: Leaf
    states: Array  # (G, B, rows)

    def rows(self) -> Array:
        """(B, T, n): the variables of the estimated model, with its effects swept out and its weights applied."""
        variables, nobs = self.sampler.estimated.structure.variables, self.sampler.nobs
        layout = self.sampler.layout
        rows = np.empty((self.states.shape[1], len(variables), nobs))
        for j, form in enumerate(self.sampler.forms):
            parts = (self._weighted(atom, weight) for atom, weight in form.items())
            values = reduce(np.add, parts)
            rows[:, j] = layout.as_estimated(values) if layout else values
        if not np.isfinite(rows.sum()):
            term = variables[np.isfinite(rows.sum(axis=(0, 2))).argmin()]
            raise ModelError(f"{term} cannot be computed for some of the values drawn. Use another term.")
        return rows.mT

    def frame(self, member: int = 0, recorded: Callable[[Array], Array] = np.asarray) -> pd.DataFrame:
        """One replication as columns of data. With held data, `recorded` may round what the model determined."""
        source, states = self.sampler.source, self.sampler.process.states
        if isinstance(source, HeldColumns):
            end = source.periods()[-1] + 1
            held = source.columns.frame.iloc[source.columns.rows[:end]]
            columns: dict[Any, Any] = {name: None if name in states else held[name].array for name in held}
            for name in states:
                values = source.columns.evaluate(Column(name)).copy()
                values[source.periods()] = self._any_column(Column(name))[member]
                columns[name] = recorded(values[:end])
            return pd.DataFrame(columns, held.index)
        drawn: dict[str, Any] = {source.time: np.arange(1, source.length + 1)} if source.time else {}
        drawn |= {name: self._whole_column(member, Column(name)) for name in states}
        for name, series in source.series.items():
            drawn.setdefault(name, series[member])
            if name in source.levels:
                levels = ["(base)", *source.levels[name]]
                drawn[name] = pd.Categorical.from_codes(series[member].astype(int), pd.Index(levels))
        return pd.DataFrame(drawn).iloc[-source.nobs - source.lead :].reset_index(drop=True)

    def _weighted(self, atom: Expr, weight: Fraction) -> Array:
        """Without the periods of burn-in."""
        values = np.atleast_2d(self._values(atom))[:, -self.sampler.nobs :]
        return values if weight == 1 else float(weight) * values

    def _values(self, atom: Expr) -> Array:
        states = self.sampler.process.states
        if not any(column.name in states for column in columns_in(atom)):
            return self.sampler.outside_values(atom, self.leaf)
        if dated := dated_state(states, atom):
            return self.states[dated[0]][:, self.sampler.source.periods(dated[1])]
        return evaluate(atom, self._any_column)

    def _any_column(self, column: Expr) -> Array:
        assert isinstance(column, Column)
        states = self.sampler.process.states
        if column.name not in states:
            return self.leaf(column)
        state = shifted(states[column.name], column.lag)
        return solved_for(column, state, self._values(state), self._any_column)

    def _whole_column(self, member: int, column: Expr) -> Array:
        """A column in every row that was drawn, the ones that only supply lags included."""
        assert isinstance(column, Column) and isinstance(self.sampler.source, RandomColumns)
        states = self.sampler.process.states
        if column.name not in states:
            return np.roll(self.sampler.source.series[column.name][member], column.lag)
        values = self.states[list(states).index(column.name), member]
        own = solved_for(
            Column(column.name), states[column.name], values, partial(self._whole_column, member)
        )
        return np.roll(own, column.lag)
