"""Add factors: what a forecast takes each equation's error to be, in place of zero.

A share ρ of the error is taken to survive each period, so h periods after the last residual e the error is ρʰe,
plus what is left of the new errors since. ρ is 1 for "last", and the residuals' own autocorrelation for "fading".
"""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from sem_engine.arrays import Array
from sem_engine.dynamics.future import Future
from sem_engine.dynamics.system import System
from sem_engine.errors import EstimationError, listed, suggestion

AddFactors = str | Mapping[str, float | Sequence[float]] | None
RULES = ("fading", "last")


class CarriedResiduals:
    """Arrays are new rows × equations."""

    def __init__(self, system: System, future: Future, rule: str) -> None:
        if rule not in RULES:
            raise EstimationError(
                f"There are no add factors called “{rule}”. Choose {listed(RULES, word='or')}, or give a number "
                "for each equation."
            )
        self._system, self._future, self._rule = system, future, rule

    @cached_property
    def persistence(self) -> Array:
        """ρ for each equation, from 0 to 1."""
        before, after = self._pairs
        if self._rule == "last":
            return np.ones(before.shape[1])
        with np.errstate(all="ignore"):
            return np.clip(np.nan_to_num((before * after).sum(axis=0) / (before**2).sum(axis=0)), 0, 1)

    @cached_property
    def shares(self) -> Array:
        """ρʰ: how much of the last residual is left in each new row."""
        return np.asarray(self.persistence ** self._future.steps[:, None])

    @cached_property
    def values(self) -> Array:
        last = self._system.residuals(self._system.observed(self._future.origins))
        return np.asarray(self.shares * last[:, : self.shares.shape[1]])

    @property
    def sigma(self) -> Array:
        """The covariance of the part of each period's errors that is new."""
        before, after = self._pairs
        news = after - self.persistence * before
        return np.asarray(news.T @ news / len(news))

    @cached_property
    def _pairs(self) -> tuple[Array, Array]:
        """The weighted residuals of every two periods in a row."""
        fit = self._system.fit
        rows = fit._sample.moments.rows
        assert rows is not None
        residuals = self._system.residuals(rows[0])[:, : len(fit.equations)]
        follows = np.flatnonzero(np.diff(self._future.sample_clock) == 1)
        if not len(follows):
            raise EstimationError(
                "No two rows of the sample are one period apart, so nothing says how a residual carries forward. "
                "Forecast without add factors."
            )
        return residuals[follows], residuals[follows + 1]


def stated_values(labels: Sequence[str], count: int, given: object) -> Array:
    """The user's own add factors, as `count` new rows × equations."""
    if not isinstance(given, Mapping):
        raise EstimationError(
            f"add_factors is {listed(map(repr, RULES), word='or')}, or numbers by equation, such as "
            f"{{{labels[0]!r}: 1}}."
        )
    values = np.zeros((count, len(labels)))
    for label, numbers in given.items():
        if label not in labels:
            raise EstimationError(f"There is no equation {label}. {suggestion(str(label), labels)}")
        try:
            values[:, labels.index(label)] = numbers
        except (TypeError, ValueError):
            values[:] = np.nan
        if not np.isfinite(values).all():
            raise EstimationError(f"The add factor of {label} must be one number, or one for each new row.")
    return values
