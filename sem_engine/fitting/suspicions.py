"""Warnings about a model that runs, but is probably not what its author meant."""

from collections.abc import Iterator

import numpy as np

from sem_engine.estimators import Problem, fits_exactly
from sem_engine.inference import cragg_donald_f
from sem_engine.model import CONSTANT, Model, columns_in, current_columns
from sem_engine.notes import Note, warning

_NEARLY_PERFECT = 1e6  # first-stage F per row


def instrument_warnings(model: Model, problem: Problem) -> Iterator[Note]:
    for i, label in enumerate(problem.design.labels):
        if (cragg_donald_f(problem, i) or 0) > _NEARLY_PERFECT * problem.nobs:
            yield (
                warning(
                    "perfect_first_stage",
                    f"in {label} the first stage is perfect but for rounding, so 2SLS is OLS. "
                    "Remove any instrument that is computed from an endogenous variable.",
                    [label],
                )
            )


def left_side_warnings(model: Model) -> Iterator[Note]:
    """In log(q/pop) it is q that the equation explains, yet the rules leave q itself predetermined."""
    for left in dict.fromkeys(equation.left for equation in model.equations):
        leading = columns_in(left.expr)[0].name
        if leading in current_columns(left.expr):
            for term in model.structure.exogenous:
                if leading in current_columns(term.expr):
                    yield (
                        warning(
                            "part_of_left_side",
                            f"{term} counts as predetermined, although {leading} is part of the left side "
                            f"{left}. If the system determines it, list {term} as endogenous.",
                            [term],
                        )
                    )


def disguised_identities(model: Model, problem: Problem, r_squared: np.ndarray) -> Iterator[Note]:
    """An exact fit, or one that is exact but for rounding with every slope at ±1."""
    for i, label in enumerate(problem.design.labels):
        if r_squared[i] > 0.9999:
            own = [model.coefficients[j][0] == label for j in problem.design.positions]
            ols = problem.coefficients(np.zeros((1, problem.size)))[0, own]
            slopes = ols[[term != CONSTANT for term in model.equation(label).terms]]
            if fits_exactly(problem)[0, i] or (len(slopes) > 1 and (np.abs(np.abs(slopes) - 1) < 0.03).all()):
                yield (
                    warning(
                        "disguised_identity",
                        f"the equation {label} looks like an identity, with no error but rounding, which "
                        "makes Σ singular or nearly so. If it is one, write it with = in place of ~.",
                        [label],
                    )
                )
