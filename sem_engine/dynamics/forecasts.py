"""Forecast the endogenous variables from new values of the predetermined ones.

With any stand-in for the endogenous variables, the new rows miss the equations by some residuals. The forecast
is the stand-in plus the path that minus those residuals cause, just as a solution over the sample is.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property

import numpy as np
import pandas as pd

from sem_engine.arrays import Array
from sem_engine.data import Data
from sem_engine.dynamics.add_factors import AddFactors, CarriedResiduals, stated_values
from sem_engine.dynamics.departure import Departure
from sem_engine.dynamics.effects import MAX_GRADIENTS, MAX_HORIZON
from sem_engine.dynamics.future import Future
from sem_engine.dynamics.history import History
from sem_engine.dynamics.noted import noted
from sem_engine.dynamics.outlook import Outlook
from sem_engine.dynamics.system import System, padded, variables_used
from sem_engine.dynamics.timing import decided_columns
from sem_engine.errors import DataError, EstimationError, listed
from sem_engine.fitting import Fit
from sem_engine.model import columns_in, shifted
from sem_engine.notes import Note


def forecast(
    fit: Fit,
    future: Data | int,
    *,
    level: float | None = None,
    add_factors: AddFactors = None,
    levels: bool = False,
) -> pd.DataFrame:
    """The endogenous variables for each row of new predetermined values. See docs/multipliers.md.

    If `future` is a number of periods, trending exogenous series go on at their recent growth. Lags come from the
    data and then from the forecast itself. With a `level` such as 0.95, the result has `["forecast"]`, `["lower"]`
    and `["upper"]`, and its intervals allow for new errors and for estimation. `add_factors` carries the last
    residuals forward: "fading", "last", or numbers by equation. The result's `notes` state what was assumed.
    """
    system, assumed = System(fit, levels=levels), None
    if isinstance(future, int | np.integer):
        future, assumed = _projected(system, int(future))
    found = Forecast(system, future, add_factors)
    frame = found.frame(found.values) if level is None else found.with_interval(level)
    return noted(
        frame, [assumed, found.assumption, *found.residual_notes, *found.jumps(), system.trust().caveat]
    )


def _projected(system: System, count: int) -> tuple[pd.DataFrame, str]:
    model = system.fit.model
    if not 1 <= count <= MAX_HORIZON:
        raise EstimationError(f"The number of periods to forecast must be from 1 to {MAX_HORIZON:,}.")
    if model.panel or not (model.time or model.longest_lag):
        lacks = (
            f"which {model.panel} they are" if model.panel else "what follows the data, with no time: line"
        )
        raise DataError(f"A number of periods does not say {lacks}. Give rows of new values.")
    outlook = Outlook(History(system))
    return outlook.rows(count), outlook.assumption(count)


class Forecast:
    """Arrays are new rows × endogenous variables."""

    def __init__(self, system: System, rows: Data, add_factors: AddFactors = None) -> None:
        self._system, self._rows, self._add_factors = system, rows, add_factors
        self._future = future = Future(system.fit._sample, rows, isinstance(add_factors, str))
        system.require_true_identities()
        structure = system.fit.model.structure
        self._variables = np.zeros((len(future), len(structure.variables)))  # less their fixed effects
        for j, term in variables_used(system).items():
            self._variables[:, j] = future.less_effects(term.expr, future.values(term))
        self._clock = self._chained()
        if isinstance(add_factors, str):
            self._carried: CarriedResiduals | None = CarriedResiduals(system, future, add_factors)
            self.add_factors = self._carried.values  # new rows × equations
        else:
            self._carried = None
            given = {} if add_factors is None else add_factors
            self.add_factors = stated_values(system.fit.equations, len(future), given)
        self._errors = padded(self.add_factors.T, len(system.names)).T
        self._correction = self._run((self._errors - system.residuals(self._variables))[..., None])[..., 0]
        self.values = (
            np.column_stack([future.values(term) for term in system.timing.variables]) + self._correction
        )

    @property
    def assumption(self) -> Note:
        """What is taken for the errors."""
        if self._carried is None:
            words = (
                "The errors are your add factors."
                if self.add_factors.any()
                else "The errors are taken as zero."
            )
        elif self._add_factors == "last":
            words = "The last residuals are carried forward in full."
        else:
            labels = self._system.fit.equations
            kept = [
                f"{share:.0%}" + f" for {label}" * (len(labels) > 1)
                for label, share in zip(labels, self._carried.persistence, strict=True)
                if share >= 0.005
            ]
            words = (
                f"The last residuals fade as in the sample, where each period keeps {listed(kept, 4)}."
                if kept
                else "Residuals do not persist in the sample, so the last ones fade at once."
            )
        return Note("add_factors", words)

    @property
    def residual_notes(self) -> list[Note]:
        """How far each equation was from the data in the period before the forecast."""
        return self._departure.residual_notes() if self._departure else []

    def jumps(self, names: Iterable[str] | None = None) -> list[Note]:
        """Why the first of these variables that leaps away from its last observation does so."""
        if (departure := self._departure) is None:
            return []
        first = self.values[departure.row], self._variables[departure.row], self._errors[departure.row]
        found = (departure.jump(name, *first) for name in (self._system.names if names is None else names))
        return [note for note in found if note][:1]

    @cached_property
    def _departure(self) -> Departure | None:
        """None unless the new rows are one unit's, and follow some of the sample in time."""
        fit, future = self._system.fit, self._future
        with suppress(DataError):
            if fit.model.time and not future.in_time:
                future = Future(fit._sample, self._rows, in_time=True)
            if future.in_time and len(set(future.units)) == 1:
                return Departure(self._system, future)
        return None

    def frame(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values, self._future.index, self._system.names)

    def with_interval(self, level: float) -> pd.DataFrame:
        with np.errstate(all="ignore"):
            gradients = self._gradients()
            variance = self._system.variance(gradients) + (self._new_errors() ** 2).sum(axis=-1)
            margin = self._system.critical_value(gradients, level) * np.sqrt(variance)
            parts = {"forecast": self.values, "lower": self.values - margin, "upper": self.values + margin}
        return pd.concat({name: self.frame(values) for name, values in parts.items()}, axis=1)

    def _chained(self) -> Array | None:
        """The rows' periods; None if no row feeds on another, as when the new rows give every lag themselves."""
        system, decided = self._system, decided_columns(self._system.fit.model)
        lagged = [
            term
            for term in variables_used(system).values()
            if any(column.lag and column.name in decided for column in columns_in(shifted(term.expr)))
        ]
        given = [term for term in lagged if self._future.supplies(term)]
        if given and len(given) < len(lagged):
            raise DataError(
                f"The new rows give {listed(given)} but not {listed(t for t in lagged if t not in given)}. Give "
                "every lagged endogenous variable, or none and let the forecast supply them."
            )
        return self._future.clock if len(system.lags) > 1 and not given else None

    def _run(self, pushes: Array) -> Array:
        if self._clock is None:
            return self._system.inverse @ pushes
        order = np.argsort(self._clock)
        return self._system.run(pushes[order], self._clock[order])[np.argsort(order)]

    def _gradients(self) -> Array:
        """Raising a coefficient pushes on its own equation by the value of its term along the forecast."""
        system, structure = self._system, self._system.fit.model.structure
        self._check_size(len(system.params))
        loadings = structure.dense([term for _, right in structure.equations for term in right])
        terms = self._variables @ loadings
        if self._carried:  # and it takes as much from the last residual
            shares = self._carried.shares[:, list(system.timing.owners)]
            terms -= shares * (system.observed(self._future.origins) @ loadings)
        apart = np.arange(len(terms)) * (system.lags[-1] + 1.0)
        clock = apart if self._clock is None else self._clock
        order = np.argsort(clock)
        terms[order] += system.terms_along(self._correction[order], clock[order])
        return self._run(system.owned * terms[:, None, :])

    def _new_errors(self) -> Array:
        """The response to each of some independent shocks of variance one: each period's errors, and the error
        in the estimated fixed effects, which is the same in every period."""
        system, future, carried = self._system, self._future, self._carried
        sigma = system.fit.sigma.to_numpy()
        steps = future.steps - 1 if carried else self._steps
        self._check_size((steps.max() + 2) * len(sigma))
        ago = (steps[:, None] - np.arange(steps.max() + 1))[:, None, :]
        persistence = carried.persistence if carried else np.zeros(len(sigma))
        left = (
            (ago >= 0) * persistence[:, None] ** np.maximum(ago, 0) / np.sqrt(future.weights)[:, None, None]
        )
        news = left[..., None] * _root(carried.sigma if carried else sigma)[:, None, :]
        lasting = np.sqrt(future.effects_variance)[:, None] * (1 - carried.shares if carried else 1)
        pushes = np.zeros((len(steps), len(system.names), (steps.max() + 2) * len(sigma)))
        pushes[:, : len(sigma)] = np.concatenate(
            [news.reshape(len(steps), len(sigma), -1), lasting[..., None] * _root(sigma)], axis=-1
        )
        return self._run(pushes)

    @cached_property
    def _steps(self) -> np.ndarray:
        """Each row's place among those of its unit that feed on one another."""
        if self._clock is None:
            return np.zeros(len(self.values), dtype=int)
        return pd.Series(self._clock).groupby(self._future.units).rank().to_numpy(dtype=int) - 1

    def _check_size(self, cases: int) -> None:
        if self.values.size * cases > MAX_GRADIENTS:
            raise EstimationError(
                "These are too many rows for intervals. Forecast fewer at a time, or leave out level."
            )


def _root(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)))
