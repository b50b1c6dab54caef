"""The unrestricted reduced form: OLS on all the instruments, which needs none of them to be strong."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from sem_engine.arrays import Array
from sem_engine.data import BLOCK_ROWS
from sem_engine.errors import EstimationError
from sem_engine.estimators import INDEPENDENT
from sem_engine.fitting.estimates import Estimates
from sem_engine.fitting.judging import judged
from sem_engine.inference import critical_value
from sem_engine.model import Term


class Effects(NamedTuple):
    """Of k changes on one variable. For sizes c, the 95% interval is c′centre ± √(c′ spread c)."""

    centre: Array  # (k,)
    spread: Array  # (k, k)

    def interval(self, sizes: Array, including: float) -> tuple[float, float]:
        """Widened if need be to hold another estimate of the same effect."""
        centre = float(sizes @ self.centre)
        margin = sqrt(max(float(sizes @ self.spread @ sizes), 0))
        return min(centre - margin, including), max(centre + margin, including)


def on_instruments(fit: Estimates, term: Term) -> tuple[Array, Array]:
    """The coefficients for one of the model's terms, and their covariance, of the fit's own kind."""
    structure, moments, options = fit.model.structure, fit._sample.moments, fit._options
    size, freedom = len(moments.instruments), fit.nobs - moments.absorbed
    if size >= freedom:
        raise EstimationError("There are as many instruments as rows, so every first stage is perfect.")
    weights, used = structure.dense([structure.loadings[term]])[:, 0], list(moments.instruments)
    column, inverse = moments.root[0] @ weights, np.linalg.inv(moments.root[0, :size, used].T)
    estimates, bread = inverse @ column[:size], inverse @ inverse.T
    if options.dependence is None or moments.rows is None:
        return estimates, bread * (column[size:] ** 2).sum() / (freedom - size * options.small_sample)
    weights[used] -= estimates
    blocks = (moments.rows[:, start : start + BLOCK_ROWS] for start in range(0, fit.nobs, BLOCK_ROWS))
    factors = ((block[:, :, used] @ bread, (block @ weights)[:, :, None]) for block in blocks)
    factor = options.dependence.factor(fit.nobs, moments.absorbed, size) if options.small_sample else 1
    return estimates, options.dependence.meat_of(factors)[0] * factor


def reduced_form_effects(fit: Estimates, term: Term, moves: Array) -> Effects | None:
    """Of changes from outside on an endogenous term in the same period, with the errors that the data call for.

    Each column of `moves` is one change: how far it moves each coefficient's term, each left side and each identity.
    None if the instruments cannot make such a change.
    """
    structure, moments = fit.model.structure, fit._sample.moments
    lefts, rights = zip(*structure.equations, strict=True)
    parts = [*(loading for right in rights for loading in right), *lefts, *structure.identities]
    loadings = structure.dense(parts)[list(moments.instruments)].T
    changes, spare = np.linalg.lstsq(loadings, moves)[0], fit.nobs - moments.absorbed - len(loadings.T)
    if spare < 1 or not np.allclose(loadings @ changes, moves, atol=1e-9 * np.abs(moves).max(initial=0)):
        return None
    advised = judged(fit._run, fit.model.labels[0]).fit
    estimates, covariance = on_instruments(advised, term)
    options = advised._options
    freedom = (options.dependence or INDEPENDENT).degrees_of_freedom(spare) if options.uses_t else None
    critical = critical_value(0.95, freedom)
    return Effects(estimates @ changes, critical**2 * changes.T @ covariance @ changes)
