"""Read and check the true coefficients and the true error covariance of a simulation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sem_engine.arrays import Array, outer
from sem_engine.errors import ModelError, listed, suggestion
from sem_engine.formatting import number
from sem_engine.model import Form, Model, Term, linear_form

Params = Mapping[Any, Any] | pd.Series  # by (equation, term), or by equation and then by term
_LARGEST = 1e50


def coefficient_name(key: tuple[str, str]) -> str:
    return f"{key[0]}[{key[1]}]"


def true_coefficients(model: Model, params: Params, written: Model | None = None) -> Array:
    """The values in the order of `model.coefficients`. Fixed effects may have absorbed others of `written`."""
    absorbed = written.coefficients if written and written.effects else ()
    known = {_loosely(key): key for key in (*absorbed, *model.coefficients)}
    values = {}
    for key, value in _flattened(params).items():
        found = key if key in model.coefficients else known.get(_loosely(key))
        if found is None:
            name = coefficient_name(key)
            hint = suggestion(name, map(coefficient_name, model.coefficients))
            raise ModelError(f"The model has no coefficient {name}. {hint}")
        values[found] = _finite(value, coefficient_name(found))
    if missing := [coefficient_name(key) for key in model.coefficients if key not in values]:
        raise ModelError(f"No true value is given for {listed(missing)}. Give one for every coefficient.")
    ordered = np.array([values[key] for key in model.coefficients])
    _check_restrictions(model, ordered)
    return ordered


def error_root(model: Model, sigma: Any) -> Array:
    """R with R′R = Σ. It moves smoothly with Σ, so that the same draws serve nearby settings."""
    matrix, labels = _square(model, sigma), model.labels
    variances = np.diag(matrix)
    if negative := [label for label, variance in zip(labels, variances, strict=True) if variance < 0]:
        raise ModelError(f"sigma gives {listed(negative)} a negative error variance. Make it positive.")
    sizes = np.sqrt(variances)
    correlation = matrix / outer(np.where(sizes > 0, sizes, 1))
    if np.abs(correlation - correlation.T).max() > 1e-8:
        raise ModelError("sigma is not symmetric. Give each covariance the same value above and below.")
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < -1e-10:
        raise ModelError(
            "sigma is not positive semidefinite, so no errors can have these covariances. "
            "Make the correlations smaller."
        )
    for i, j in model.zero_covariances:
        if abs(correlation[i, j]) > 1e-8:
            raise ModelError(
                f"The model says that {labels[i]} and {labels[j]} are uncorrelated, but sigma gives them a "
                f"covariance of {number(matrix[i, j])}. Set it to 0, or remove that line from the true model."
            )
    return np.asarray((vectors * np.sqrt(np.where(values > 1e-13, values, 0))) @ vectors.T * sizes)


def covariance_from(sizes: ArrayLike, correlations: ArrayLike) -> Array:
    """Σ from standard deviations, and the correlations of pairs (1, 2), (1, 3), …, (2, 3), …"""
    sizes = np.asarray(sizes, dtype=float)
    upper = np.zeros((len(sizes), len(sizes)))
    upper[np.triu_indices(len(sizes), 1)] = correlations
    return (upper + upper.T + np.eye(len(sizes))) * outer(sizes)


def true_counterparts(model: Model, values: Array, estimated: Model) -> Array:
    """What each coefficient of `estimated` aims at, or NaN where the true model gives it no value."""
    truth = dict(zip(model.coefficients, values, strict=True))
    originals = {equation.label: equation for equation in model.equations}
    found = []
    for equation in estimated.equations:
        original = originals.get(equation.label)
        if original is None or linear_form(original.left.expr) != linear_form(equation.left.expr):
            found += [np.nan] * len(equation.terms)
        else:
            own = _re_expressed(
                {term: truth[equation.label, term.text] for term in original.terms}, equation.terms
            )
            # What the true equation lacks may hide in its fixed effects, so its value is not known to be 0.
            hidden = (
                set(equation.terms) - set(original.terms)
                if set(model.effects) - set(estimated.effects)
                else ()
            )
            found += [
                np.nan if term in hidden else value for term, value in zip(equation.terms, own, strict=True)
            ]
    return np.array(found)


def _re_expressed(true: dict[Term, float], terms: tuple[Term, ...]) -> list[float]:
    """The true right side in other terms: 2(a + b) is 2a + 2b. A needless term gets 0.

    Variables that `terms` leave out are omitted. Terms that tie together what the truth does not get NaN.
    """
    forms = [linear_form(term.expr) for term in terms]
    atoms = list(dict.fromkeys(atom for form in forms for atom in form))

    def weights(form: Form) -> list[float]:
        return [float(form.get(atom, 0)) for atom in atoms]

    basis = np.array([weights(form) for form in forms]).T
    target = np.array([weights(linear_form(term.expr)) for term in true]).T @ list(true.values())
    if np.array_equal(basis, np.eye(len(terms))):
        return list(target)
    solved = np.linalg.lstsq(basis, target)[0]
    unmet = ~np.isclose(basis @ solved, target, rtol=1e-9, atol=1e-12 * np.abs(target).max())
    same = {frozenset(linear_form(term.expr).items()): value for term, value in true.items()}
    exact = [same.get(frozenset(form.items()), np.nan) for form in forms]
    solved = np.where(np.isclose(solved, exact), exact, solved)
    return list(np.where(basis[unmet].any(axis=0), np.nan, solved))


def _flattened(params: Params) -> dict[tuple[str, str], Any]:
    wanted = 'params maps (equation, term) to a true value, such as {("demand", "p"): -1}'
    if not isinstance(params, Mapping | pd.Series):
        raise ModelError(f"{wanted}, but it is a {type(params).__name__}.")
    flat: dict[tuple[str, str], Any] = {}
    for key, value in params.items():
        if isinstance(value, Mapping | pd.Series):
            flat |= {(str(key), str(term)): inner for term, inner in value.items()}
        elif isinstance(key, tuple) and len(key) == 2:
            flat[str(key[0]), str(key[1])] = value
        else:
            raise ModelError(f"{wanted}, but one key is {key!r}.")
    return flat


def _loosely(key: tuple[str, str]) -> tuple[str, str]:
    return key[0], "".join(key[1].replace("`", "").split()).removeprefix("(").removesuffix(")")


def _finite(value: Any, name: str) -> float:
    try:
        if abs(float(value)) < _LARGEST:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ModelError(f"The true value of {name} is not a number of ordinary size. Give one, such as 0.5.")


def _check_restrictions(model: Model, values: Array) -> None:
    for restriction in model.restrictions:
        parts = [float(weight) * values[model.position(item)] for weight, item in restriction.weights]
        gap = abs(sum(parts) - float(restriction.value))
        if gap > 1e-7 * sum(map(abs, parts)) + 1e-12:
            raise ModelError(
                f"The true values break the restriction {restriction} by {number(gap, 3)}. Change them, or "
                "move the restriction from the true model to the estimated one."
            )


def _square(model: Model, sigma: Any) -> Array:
    labels, size = list(model.labels), len(model.labels)
    wanted = f"sigma must be the {size} × {size} covariance matrix of the errors of {listed(labels)}"
    if isinstance(sigma, pd.DataFrame) and not list(sigma.index) == list(sigma.columns) == labels:
        if set(sigma.index) == set(sigma.columns) == set(labels):
            sigma = sigma.loc[labels, labels]
        elif any(isinstance(name, str) for name in (*sigma.index, *sigma.columns)):
            raise ModelError(f"{wanted}. Label its rows and columns with those names.")
    try:
        matrix = np.atleast_2d(np.asarray(sigma, dtype=float))
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{wanted}. Give rows of numbers, all of that length.") from None
    if matrix.shape != (size, size):
        shape = " × ".join(map(str, matrix.shape))
        raise ModelError(f"{wanted}, but it is {shape}. Give one row per equation; identities have none.")
    if not (np.abs(matrix) < _LARGEST**2).all():
        raise ModelError(f"{wanted}, but an entry is blank or too large. Give a number in every cell.")
    return matrix
