"""An estimated model as a difference equation: A₀yₜ + A₁yₜ₋₁ + … + Aₚyₜ₋ₚ = uₜ.

yₜ holds the endogenous variables, and uₜ whatever pushes on the equations from outside. The model is linear,
so the same equation holds for the gap between any two of its paths, and that is how it is used here.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np

from sem_engine.arrays import Array, Indices, Mask
from sem_engine.dynamics.roots import Stability, stability_of
from sem_engine.dynamics.shocks import Levers, Shock, name_of
from sem_engine.dynamics.timing import Dated, timing_of
from sem_engine.errors import DataError, EstimationError, ModelError, listed, suggestion
from sem_engine.fitting import Fit, Trust, _spare_rows, require_fit, trust
from sem_engine.inference import critical_value
from sem_engine.model import Term, columns_in

_SINGULAR = 1e12  # a condition number, after the best possible choice of units
_ROUNDING = 1e-14


class System:
    """`params` replaces the fit's estimates, as the true coefficients of simulated data do.

    With `levels`, the variables include y wherever the model explains diff(y).
    """

    def __init__(self, fit: Fit, params: Array | None = None, levels: bool = False) -> None:
        require_fit(fit)
        self.fit, self.levels, self.timing = fit, levels, timing_of(fit.model, levels)
        if fit.skipped:
            raise EstimationError(
                f"Solving the model needs every equation, but {fit._method.title} skipped {listed(fit.skipped)}. "
                + " ".join(fit.skipped.values())
            )
        self.names = [
            term.title if term in fit.model.structure.endogenous else name_of(term.expr, fit.model)
            for term in self.timing.variables
        ]
        self.levers = Levers(self.timing, fit._sample)
        self.params = fit.params.to_numpy() if params is None else params
        self.lags = np.array(sorted({0, *(lag for part in self.timing.parts for lag, _ in part.inside)}))
        self.owned = np.eye(len(self.names))[:, list(self.timing.owners)]  # rows × coefficients
        self.matrices = self._matrices()  # lags × rows × variables
        inverse = self._inverse(slice(1))
        if inverse is None:
            raise EstimationError(
                f"At the {fit._method.title} estimates Γ is singular, as when two curves are parallel or a "
                "propensity to spend is exactly 1, so there is no solution. Check the restrictions and identities."
            )
        self.inverse = inverse
        self.feedback = -inverse @ self.matrices[1:]  # yₜ = Σₖ feedback[k] yₜ₋ₖ + A₀⁻¹uₜ

    @cached_property
    def static(self) -> bool:
        """Whether no equation or identity holds a lag of anything."""
        outside = (atom for part in self.timing.parts for atom in part.outside)
        return len(self.lags) == 1 and not any(column.lag for atom in outside for column in columns_in(atom))

    @cached_property
    def depths(self) -> Indices:
        """The longest lag of each variable."""
        depths = np.zeros(len(self.names), dtype=np.intp)
        for lag, variable in (key for part in self.timing.parts for key in part.inside):
            depths[variable] = max(depths[variable], lag)
        return depths

    @cached_property
    def stability(self) -> Stability:
        """Levels that are only reported add no roots."""
        core = slice(self.timing.core)
        feedback = (self.feedback * self.units / self.units[:, None])[:, core, core]
        return stability_of(feedback, self.lags[1:], self.depths[core], not self.fit.model.restrictions)

    @cached_property
    def long_run_inverse(self) -> Array:
        """(A₀ + A₁ + … + Aₚ)⁻¹, for a stable system."""
        inverse = self._inverse(slice(None))
        if inverse is None:
            raise self.no_long_run()
        return inverse

    def no_long_run(self) -> EstimationError:
        why = "It has a root too close to 1." if self.stability.stable else self.stability.sentence
        return EstimationError(
            f"{self.fit._method.title} gives no long-run multiplier. {why} Use the cumulative multipliers."
        )

    def trust(self, names: Iterable[str] | None = None, shock: Shock | None = None) -> Trust:
        """The verdict on the equations that these variables depend on, of those that the shock reaches."""
        watched = slice(None) if names is None else [self.position(name) for name in names]
        involved = self._reach[watched].sum(axis=0) > 0
        if shock is not None:
            moved = self._reach @ (self.push(shock) != 0).any(axis=0)
            through = [any(moved[g] for _, g in term.inside) for term in self.timing.terms]
            involved &= self.owned @ (np.abs(shock.moves).sum(axis=0)[: len(through)] + through) > 0
        return trust(self.fit, [label for i, label in enumerate(self.fit.equations) if involved[i]])

    @property
    def stability_trust(self) -> Trust:
        """The verdict on the equations that the roots depend on: those that lead from one variable to a lagged one."""
        looped = self._reach[self.depths > 0].sum(axis=0) > 0
        inner = self.owned @ [bool(term.inside) for term in self.timing.terms] > 0
        return trust(
            self.fit, [label for i, label in enumerate(self.fit.equations) if looped[i] and inner[i]]
        )

    def require_true_identities(self) -> None:
        """A solution obeys the identities, so it would be off by whatever the data miss them by, multiplied."""
        for gap in self.fit._sample.gaps:
            if gap.material:
                raise DataError(
                    f"No solution or forecast can be made, because {gap.note.body}", offers=gap.offers
                )

    def position(self, name: str) -> int:
        if name not in self.names:
            raise ModelError(f"{name} is not an endogenous variable. {suggestion(name, self.names)}")
        return self.names.index(name)

    def observed(self, rows: Indices) -> Array:
        """The model's variables in rows of the sample, less their fixed effects."""
        sample = self.fit._sample
        assert sample.moments.rows is not None
        values: Array = sample.moments.rows[0, rows]
        return values if sample.root_weights is None else values / sample.root_weights[rows, None]

    def push(self, shock: Shock) -> Array:
        """uₜ in the period of a one-off shock and in those after it: periods × rows."""
        on_terms, on_rows = np.split(shock.moves, [len(self.params)], axis=1)
        return np.asarray((on_terms * self.params) @ self.owned.T - on_rows)

    def run(self, pushes: Array, periods: Array | None = None) -> Array:
        """The path (periods × variables × cases) that pushes (periods × rows × cases) cause from rest.

        `periods` numbers the rows where they are not consecutive. A period without a row stays at rest.
        """
        count, size, cases = pushes.shape
        path = np.zeros((count + 1, size, cases))  # the last row is the state of rest
        with np.errstate(all="ignore"):
            path[:-1] = self.inverse @ pushes
            if len(self.lags) > 1:
                feedback = np.concatenate(list(self.feedback), axis=1)
                earlier = _earlier(np.arange(float(count)) if periods is None else periods, self.lags[1:])
                for t in range(count):
                    path[t] += feedback @ path[earlier[t]].reshape(-1, cases)
        return path[:-1]

    def response(self, shock: Shock, count: int) -> Array:
        """The effect of a one-off shock over `count` periods: periods × variables."""
        return self.run(padded(self.push(shock), count)[..., None])[..., 0]

    def residuals(self, variables: Array) -> Array:
        """How far rows of the model's variables miss each equation and identity. A level is defined without error."""
        gamma, b = self.fit.model.structure.matrices(self.params)
        residuals = np.zeros((len(variables), len(self.names)))
        residuals[:, : len(gamma)] = variables @ np.vstack([b, gamma])
        return residuals

    def variance(self, gradients: Array) -> Array:
        """By the delta method. The coefficients are the last axis."""
        with np.errstate(all="ignore"):
            return np.asarray(
                np.maximum((gradients @ self.fit.covariance.to_numpy() * gradients).sum(axis=-1), 0)
            )

    def critical_value(self, gradients: Array, level: float) -> float:
        used = (gradients != 0).reshape(-1, gradients.shape[-1]).any(axis=0)
        return float(critical_value(level, _spare_rows(self.fit, used[None].astype(float))))

    def terms_along(self, path: Array, periods: Array | None = None) -> Array:
        """The endogenous part of each coefficient's term along a path from rest: periods × coefficients."""
        earlier = _earlier(np.arange(float(len(path))) if periods is None else periods, self.lags)
        path = padded(path, len(path) + 1)
        values = np.zeros((len(earlier), len(self.params)))
        for j, term in enumerate(self.timing.terms):
            for (lag, variable), weight in term.inside.items():
                values[:, j] += float(weight) * path[earlier[:, np.searchsorted(self.lags, lag)], variable]
        return values

    def terms_at(self, state: Array) -> Array:
        """The same, once the variables have settled at `state`."""
        return np.array([_settled(term, state) for term in self.timing.terms])

    def _matrices(self, counted: Callable[[float], float] = float) -> Array:
        matrices = np.zeros((len(self.lags), len(self.names), len(self.names)))
        rows: Sequence[int] = [*self.timing.owners, *range(len(self.names))]
        factors = [*-self.params, *np.ones(len(self.names))]
        for part, row, factor in zip(self.timing.parts, rows, factors, strict=True):
            for (lag, variable), weight in part.inside.items():
                matrices[np.searchsorted(self.lags, lag), row, variable] += counted(factor * float(weight))
        return matrices

    @cached_property
    def _reach(self) -> Mask:
        """Variables × rows: whether a push on the row moves the variable, now or later."""
        feeds, reach = (self.feedback != 0).any(axis=0), self.inverse != 0
        while ((further := reach | feeds @ reach) != reach).any():
            reach = further
        return np.asarray(reach)

    @cached_property
    def units(self) -> Array:
        """The size of each variable in the data."""
        lengths = np.linalg.norm(self.fit._sample.moments.root[0], axis=0)
        own = lengths[len(self.fit.model.structure.exogenous) :][list(self.timing.parents)]
        return np.where(own > 0, own, 1.0)

    def _inverse(self, lags: slice) -> Array | None:
        """Of the sum of those matrices, in the data's own units, so that an exact zero stays one.

        None if it is singular, judged against the size of its parts before they cancel.
        """
        matrix, gross = self.matrices[lags].sum(axis=0), self._matrices(abs)[lags].sum(axis=0) * self.units
        rows = gross.max(axis=1)
        if not rows.all():
            return None
        try:
            inverse = np.linalg.inv(matrix * self.units / rows[:, None])
            condition = np.abs(np.linalg.eigvals(np.abs(inverse) @ (gross / rows[:, None]))).max()
        except np.linalg.LinAlgError:
            return None
        inverse[np.abs(inverse) < _ROUNDING * np.abs(inverse).max(axis=0)] = 0
        return inverse * self.units[:, None] / rows if condition < _SINGULAR else None


def variables_used(system: System) -> dict[int, Term]:
    """By position, the variables in some equation or identity. The others are only instruments."""
    structure = system.fit.model.structure
    loadings = [
        *(part for left, terms in structure.equations for part in (left, *terms)),
        *structure.identities,
    ]
    return {j: structure.variables[j] for j in sorted({j for loading in loadings for j in loading})}


def padded(values: Array, count: int) -> Array:
    """The first `count` rows, with zeros after the last."""
    result = np.zeros((count, *values.shape[1:]))
    result[: len(values)] = values[:count]
    return result


def _settled(term: Dated, state: Array) -> float:
    return sum(float(weight) * state[variable] for (_, variable), weight in term.inside.items())


def _earlier(periods: Array, lags: Indices) -> Indices:
    """For each period and lag, the row of that earlier period, or -1."""
    wanted = periods[:, None] - lags
    found = np.searchsorted(periods, wanted)
    return np.where(periods[found] == wanted, found, -1)
