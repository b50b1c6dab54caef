"""The intermediate results of an estimator, for showing its working with the user's own numbers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, outer
from sem_engine.errors import EstimationError
from sem_engine.estimators import Options, k_class_theta, liml_kappa, two_stage
from sem_engine.fitting import Comparison, Fit, equation_problem, on_instruments
from sem_engine.model import Term


@dataclass(frozen=True, eq=False)
class TwoStages:
    table: pd.DataFrame  # by term: estimate, naive and right standard error
    naive_sigma: float  # from y − Ẑδ̂, which the second regression would report
    right_sigma: float  # from y − Zδ̂


def first_stage(fit: Fit, term: str) -> pd.DataFrame:
    """OLS of one of the model's terms on all the instruments, with standard errors of the fit's own kind."""
    known = next(known for known in fit.model.structure.loadings if known.text == term)
    estimates, covariance = on_instruments(fit, known)
    return pd.DataFrame(
        {"estimate": estimates, "std_error": np.sqrt(np.diag(covariance))}, list(fit.instruments)
    )


def two_stages(fit: Fit, label: str) -> TwoStages:
    problem, small_sample = equation_problem(fit, label), fit._options.small_sample
    solution = two_stage(problem, Options(small_sample=small_sample))
    scale = abs(float(problem.scale[0, 0]))
    # y − Ẑδ̂ is the part of the true residual that the instruments explain, plus the part of y that they do not.
    explained = scale * problem.on_instruments[0] @ problem.weights(solution.theta)[0]
    unexplained = problem.moments.root[0, len(explained) :] @ problem.design.blocks[0][:, -1]
    squares = explained @ explained + unexplained @ unexplained
    naive_sigma = float(np.sqrt(squares / problem.divisors(small_sample)[0]))
    right_sigma = scale * float(np.sqrt(problem.sigma(solution.theta, small_sample)[0, 0, 0]))
    errors = problem.standard_errors(solution.covariance)[0]
    columns = {
        "estimate": problem.coefficients(solution.theta)[0],
        "naive": errors * naive_sigma / right_sigma,
        "right": errors,
    }
    return TwoStages(pd.DataFrame(columns, _terms(fit, label)), naive_sigma, right_sigma)


def k_class_path(fit: Fit, label: str) -> pd.DataFrame:
    """The equation's coefficients (columns) at each κ from 0 through 1 to LIML's, which is the last row."""
    problem = equation_problem(fit, label)
    top = float(liml_kappa(problem)[0, 0])
    kappas = np.unique(
        np.concatenate([np.linspace(0, 0.9, 19), np.linspace(0.9, 1, 21), np.linspace(1, top, 25)])
    )
    path = [problem.coefficients(k_class_theta(problem, kappa)[0])[0] for kappa in kappas]
    return pd.DataFrame(path, pd.Index(kappas, name="kappa"), _terms(fit, label))


def weighting_sigma(fit: Fit) -> pd.DataFrame:
    """The Σ̂ that weighted a 3SLS or SUR fit."""
    problem, solution = fit._parts
    assert solution.weighting is not None
    return pd.DataFrame(
        (solution.weighting * outer(problem.scale))[0], list(fit.equations), list(fit.equations)
    )


def climb(fit: Fit) -> Array:
    """The log-likelihood of a FIML fit at its start and after each iteration."""
    return np.array([values[0] for values in fit._parts[1].climb[: fit.iterations + 1]])


def _terms(fit: Fit, label: str) -> list[str]:
    return [term.text for term in fit.model.equation(label).terms]


def term_values(fits: Fit | Comparison, term: Term) -> Array:
    """One of the model's terms in every row of the sample, net of any fixed effects."""
    rows, structure = fits._sample.moments.rows, fits.model.structure
    if rows is None:
        raise EstimationError("A moment matrix has no rows to draw. Use the data themselves.")
    return _unweighted(fits, rows[0] @ structure.dense([structure.loadings[term]])[:, 0])


def first_stage_values(fit: Fit, term: Term) -> Array:
    """The same term as the instruments predict it."""
    rows = fit._sample.moments.rows
    assert rows is not None
    instruments = rows[0][:, list(fit._sample.moments.instruments)]
    return _unweighted(fit, instruments @ first_stage(fit, term.text)["estimate"].to_numpy())


def _unweighted(fits: Fit | Comparison, values: Array) -> Array:
    roots = fits._sample.root_weights
    return values if roots is None else values / roots


def sigma_at(fit: Fit, params: Array) -> Array:
    """The covariance of the sample's errors at given coefficients of the whole model, such as the true ones."""
    gamma, beta = fit.model.structure.matrices(params)
    errors = fit._sample.moments.root[0] @ np.vstack([beta, gamma])[:, : len(fit.model.equations)]
    return np.asarray(errors.T @ errors / (fit.nobs - fit._sample.moments.absorbed))
