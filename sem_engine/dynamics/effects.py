"""Impact, interim, cumulative and long-run multipliers, with standard errors by the delta method.

Raising coefficient j by a little pushes on its own equation by the value of its term. So the derivative of a
path is itself a path of the model, and the gradients are exact.
"""

from collections.abc import Iterable
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sem_engine.arrays import Array
from sem_engine.dynamics.shocks import Change, Shock
from sem_engine.dynamics.system import System, padded
from sem_engine.dynamics.weakness import corners, is_weak, stability_note
from sem_engine.errors import EstimationError, listed
from sem_engine.fitting import Fit, Trust, reduced_form_effects
from sem_engine.formatting import number, printable

KINDS = ("impact", "interim", "cumulative", "long_run")
MAX_HORIZON = 10_000
MAX_GRADIENTS = 25_000_000  # periods × variables × coefficients
_SETTLED = 1e-9  # of the first effects


def multipliers(fit: Fit, change: Change, horizon: int = 20, *, levels: bool = False) -> "Multipliers":
    """How every endogenous variable responds to a rise of 1 in an exogenous one. See docs/multipliers.md.

    `change` is a name, or sizes such as {"G": 1, "T": 1}. The paths run from period 0 to `horizon`.
    With `levels`, y is reported wherever the model explains diff(y).
    """
    return Multipliers(System(fit, levels=levels), change, horizon)


class Multipliers:
    """Series are indexed by endogenous variable; frames have one row per period since the change."""

    def __init__(self, system: System, change: Change, horizon: int) -> None:
        if not isinstance(horizon, Integral) or not 0 <= horizon <= MAX_HORIZON:
            raise EstimationError(f"The horizon must be a whole number from 0 to {MAX_HORIZON:,}.")
        self._system: System = system
        self._shock: Shock = system.levers.shock(change)
        self._path: Array = system.response(self._shock, int(horizon) + 1)
        self.change: dict[str, float] = dict(self._shock.sizes)
        self.method: str = system.fit.method

    @cached_property
    def impact(self) -> pd.Series:
        """The effect in the period of the change."""
        return self._series(self._path[0], "impact")

    @cached_property
    def interim(self) -> pd.DataFrame:
        """The effect, period by period, of a change that lasts one period."""
        return self._frame(self._path)

    @cached_property
    def cumulative(self) -> pd.DataFrame:
        """The effect of a permanent change, which is the running sum of `interim`."""
        with np.errstate(all="ignore"):
            return self._frame(self._path.cumsum(axis=0))

    @cached_property
    def long_run(self) -> pd.Series:
        """Where `cumulative` settles. Unless it `settles`, this raises an error that says why.

        It is NaN for a level that goes on growing while its difference settles.
        """
        if not self.settles:
            raise self._system.no_long_run()
        if self._in_closed_form:
            return self._series(
                self._system.long_run_inverse @ self._system.push(self._shock).sum(0), "long_run"
            )
        return self._series(self._limit, "long_run")

    @property
    def settles(self) -> bool:
        """Whether there is a long run: the model is `stable`, or this change does not excite its roots at 1."""
        return self._in_closed_form or bool(np.isfinite(self._limit[: self._system.timing.core]).all())

    @property
    def roots(self) -> NDArray[np.complex128]:
        """The characteristic roots that are not zero, the largest modulus first."""
        return self._system.stability.roots.copy()

    @property
    def stable(self) -> bool:
        return self._system.stability.stable

    @property
    def notes(self) -> list[str]:
        """What the multipliers are with respect to, how far they can be trusted, and whether they settle."""
        trust = self.trust()
        doubts = dict.fromkeys(filter(None, [trust.caveat, trust.errors]))
        return [*self.meaning, *doubts, stability_note(self._system)]

    @property
    def meaning(self) -> list[str]:
        """The notes on what the multipliers are with respect to, after any on a link that the model lacks."""
        doubts = (
            note
            for note in self._system.fit._sample.notes
            if note.kind in ("unlinked_lag", "broken_identity")
        )
        return [*doubts, *self._shock.notes]

    def trust(self, names: Iterable[str] | str | None = None) -> Trust:
        """The verdict on the equations through which the change reaches these variables, by default any."""
        return self._system.trust([names] if isinstance(names, str) else names, self._shock)

    def robust_range(self, name: str, period: int = 0) -> tuple[float, float]:
        """The cumulative effect's 95% interval, widened to every value that weak instruments cannot rule out.

        The impact's is then the unrestricted reduced form's. It is (−∞, ∞) where the data cannot tell.
        """
        system, g, trust = self._system, self._system.position(name), self.trust(name)
        if period == 0 and trust.verdict == "weak":
            structure = system.fit.model.structure
            moves = self._shock.moves[0, : len(system.params) + len(structure.endogenous), None]
            if effects := reduced_form_effects(
                system.fit, structure.endogenous[system.timing.parents[g]], moves
            ):
                return effects.interval(np.ones(1), float(self._path[0, g]))
        found = Multipliers(system, self.change, period)
        values = found.conf_int("cumulative").iloc[-1].to_numpy()[[g, g + len(system.names)]].tolist()
        if is_weak(trust):
            if (others := corners(system, trust)) is None:
                return -np.inf, np.inf
            values += [other.response(self._shock, period + 1)[:, g].sum() for other in others]
        return float(min(values)), float(max(values))

    def std_errors(self, kind: str = "impact") -> pd.Series | pd.DataFrame:
        """By the delta method, in the shape of `kind`: "impact", "interim", "cumulative" or "long_run"."""
        errors = np.sqrt(self._system.variance(self._gradients(kind)))
        if kind == "long_run":
            errors[self.long_run.isna()] = np.nan
        return self._series(errors, "std_error") if errors.ndim == 1 else self._frame(errors)

    def conf_int(self, kind: str = "impact", level: float = 0.95) -> pd.DataFrame:
        """`["lower"]` and `["upper"]` each have the shape of `kind`. The bands hold period by period."""
        gradients = self._gradients(kind)
        critical = self._system.critical_value(gradients, level)
        estimate = getattr(self, kind)
        with np.errstate(all="ignore"):
            margin = critical * np.sqrt(self._system.variance(gradients))
            return pd.concat({"lower": estimate - margin, "upper": estimate + margin}, axis=1)

    @printable
    def __repr__(self) -> str:
        last = len(self._path) - 1
        columns = {"impact": self.impact, "std. error": self.std_errors()}
        shown = [*columns.items(), (f"after {last}", self.cumulative.iloc[last])]
        if self.settles:
            shown += [("long run", self.long_run), ("std. error", self.std_errors("long_run"))]
        table = pd.concat([values for _, values in shown], axis=1).set_axis(
            [name for name, _ in shown], axis=1
        )
        change = listed(f"{size:,.10g} in {name}" for name, size in self.change.items())
        title = f"{self._system.fit._method.title}: effects of a permanent change of {change}"
        return "\n".join([title, table.to_string(float_format=number), *self.notes])

    def _gradients(self, kind: str) -> Array:
        """With respect to the coefficients, which are the last axis."""
        if kind not in KINDS:
            raise EstimationError(f"There is no {kind} multiplier. Choose {listed(KINDS, word='or')}.")
        system = self._system
        with np.errstate(all="ignore"):
            if kind == "long_run":
                state = self.long_run.to_numpy()
                if not self._in_closed_form:
                    return self._path_gradients(self._far_path).sum(axis=0) * (np.abs(state) > 0)[:, None]
                terms = system.terms_at(state) + self._direct.sum(axis=0)
                return system.long_run_inverse @ (system.owned * terms)
            if kind == "impact":
                return self._path_gradients(self._path[:1])[0]
            return self._interim_gradients if kind == "interim" else self._interim_gradients.cumsum(axis=0)

    @cached_property
    def _interim_gradients(self) -> Array:
        return self._path_gradients(self._path)

    @property
    def _in_closed_form(self) -> bool:
        return self.stable and self._system.timing.core == len(self._system.names)

    @cached_property
    def _far_path(self) -> Array:
        """The effect of a one-off change, followed until every root but those at 1 has died away."""
        system, rest = self._system, self._system.stability.transient
        count = len(self._shock.moves) + (len(system.names) + 2) * int(system.lags[-1]) + 1
        if rest.stable and rest.largest:
            count += int(2 * np.log(_SETTLED) / np.log(rest.largest))
        return system.response(self._shock, min(count, MAX_HORIZON, MAX_GRADIENTS // system.owned.size))

    @cached_property
    def _limit(self) -> Array:
        """Where each cumulative path settles beside roots at 1, or NaN."""
        system = self._system
        if not system.stability.transient.stable:
            return np.full(len(system.names), np.nan)
        path = self._far_path
        noise = _SETTLED * (np.abs(path[: len(self._shock.moves)]) / system.units).max() * system.units
        settled, limit = (np.abs(path[-system.lags[-1] - 1 :]) <= noise).all(axis=0), path.sum(axis=0)
        return np.where(settled, np.where(np.abs(limit) > noise, limit, 0.0), np.nan)

    def _path_gradients(self, path: Array) -> Array:
        system, count = self._system, len(path)
        if count * system.owned.size > MAX_GRADIENTS:
            raise EstimationError(
                f"Bands for a model of this size reach {MAX_GRADIENTS // system.owned.size - 1:,} periods at "
                "most. Shorten the horizon."
            )
        terms = system.terms_along(path) + padded(self._direct, count)
        return system.run(system.owned * terms[:, None, :])

    @property
    def _direct(self) -> Array:
        return self._shock.moves[:, : len(self._system.params)]

    def _series(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values + 0.0, self._system.names, name=name)

    def _frame(self, values: Array) -> pd.DataFrame:
        return pd.DataFrame(values + 0.0, pd.RangeIndex(len(values), name="period"), self._system.names)
