"""A complete linear model solved for the purpose of drawing data:

    sₜ = xₜ·effects + εₜ·impact + Σₖ sₜ₋ₖ·feedback[k]

The states s are what the model determines: q for `q` or `diff(q)`, and log(q) for `log(q)`. The outside
atoms x are the constant and whatever depends on exogenous columns alone.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from sem_engine.arrays import Array
from sem_engine.errors import ModelError
from sem_engine.identification import identify
from sem_engine.model import Expr, Model, columns_in, current_columns, linear_form, shifted, spell

MAX_MEMORY = 600  # states × longest lag of a state


@dataclass(frozen=True, eq=False)
class Process:
    states: dict[str, Expr]  # by the column that each one determines
    outside: tuple[Expr, ...]
    effects: Array  # (outside, G)
    impact: Array  # (G, G): of a push on each equation, and then on each identity
    feedback: dict[int, Array]  # by lag, (G, G)

    @cached_property
    def largest_root(self) -> float:
        """The modulus that decides stability: shocks die out below 1 and explode above it."""
        size, longest = len(self.states), max(self.feedback, default=0)
        if not longest:
            return 0.0
        companion = np.eye(size * longest, k=size)
        for lag, matrix in self.feedback.items():
            companion[(lag - 1) * size : lag * size, :size] = matrix
        return float(np.abs(np.linalg.eigvals(companion)).max())


def states_of(model: Model) -> dict[str, Expr]:
    """For each endogenous variable, the column that it determines and the atom that holds that column."""
    return _states(str(model), model)


@lru_cache(maxsize=32)
def _states(_spelling: str, model: Model) -> dict[str, Expr]:
    if notes := identify(model).notes:
        raise ModelError(f"Data can be drawn only from a complete linear system. {' '.join(notes)}")
    structure = model.structure
    given = {name for term in structure.exogenous for name in current_columns(term.expr)}
    found: dict[str, Expr] = {}
    for term in sorted(structure.endogenous, key=lambda term: len(current_columns(term.expr))):
        choices = [
            (column.name, atom)
            for atom in linear_form(term.expr)
            for column in columns_in(atom)
            if not column.lag and column.name not in given and column.name not in found
        ]
        if not choices:
            raise ModelError(f"{term} has no column of its own to draw. Replace it with a plain column.")
        found[choices[0][0]] = choices[0][1]
    return found


def dated_state(states: dict[str, Expr], atom: Expr) -> tuple[int, int] | None:
    """Which state an atom is, and at what lag."""
    lag = min((column.lag for column in columns_in(atom)), default=0)
    current, known = shifted(atom, -lag), list(states.values())
    return (known.index(current), lag) if current in known else None


def solve(model: Model, coefficients: Array) -> Process:
    states = states_of(model)
    gamma, beta = model.structure.matrices(coefficients)
    size = len(states)
    outside: dict[Expr, Array] = {}
    by_lag = {0: np.zeros((size, size))}
    for term, row in zip(model.structure.variables, np.vstack([beta, gamma]), strict=True):
        for atom, weight in linear_form(term.expr).items():
            if dated := dated_state(states, atom):
                by_lag.setdefault(dated[1], np.zeros((size, size)))[dated[0]] += float(weight) * row
            elif not any(column.name in states for column in columns_in(atom)):
                outside[atom] = outside.get(atom, 0) + float(weight) * row
            elif row.any():
                own = next(states[column.name] for column in columns_in(atom) if column.name in states)
                raise ModelError(
                    f"The model determines {spell(own)} but depends on {spell(atom)}, so its dynamics are not "
                    f"linear. Use a lag of {spell(own)} there."
                )
    if size * max(by_lag) > MAX_MEMORY:
        raise ModelError(
            f"Endogenous variables × their longest lag is {size * max(by_lag):,}; the limit for drawing data "
            f"is {MAX_MEMORY}. Use shorter lags."
        )
    inverse = _inverse(by_lag.pop(0))
    return Process(
        states,
        tuple(outside),
        -np.array(list(outside.values())).reshape(-1, size) @ inverse,
        inverse,
        {lag: -matrix @ inverse for lag, matrix in by_lag.items()},
    )


def _inverse(gamma: Array) -> Array:
    """ρ(|Γ⁻¹||Γ|) is the condition number in the most favourable units, so the verdict depends on none."""
    try:
        inverse = np.linalg.inv(gamma)
        if np.abs(np.linalg.eigvals(np.abs(inverse) @ np.abs(gamma))).max() < 1e11:
            return np.asarray(inverse, dtype=float)
    except np.linalg.LinAlgError:
        pass
    raise ModelError(
        "Γ is singular at these true values, so the equations have no single solution, as when demand and "
        "supply are parallel. Change a coefficient on an endogenous variable."
    )
