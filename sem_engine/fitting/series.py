"""Residuals and fitted values as new columns of the data, for doing 2SLS or a Hausman test by hand."""

import re

import numpy as np
import pandas as pd

from sem_engine.arrays import Array
from sem_engine.fitting.estimates import require_fit
from sem_engine.fitting.fit import Fit
from sem_engine.fitting.over_time import unweighted
from sem_engine.model import Term


def as_columns(fit: Fit) -> pd.DataFrame:
    """Each equation's and each first stage's, with the data's own index and NaN in the rows not used.

    Rows that a `sample:` line had to remove before anything else, to pick one unit, are not in the index.
    """
    require_fit(fit)
    found: list[tuple[str, Array | pd.Series]] = []
    for label in fit.equations:
        found += [(f"{label}_fitted", fit.fitted_values[label]), (f"{label}_residual", fit.residuals[label])]
    for term, left in first_stage_residuals(fit).items():
        found += [(f"{term}_stage1_fitted", fit._values(term) - left), (f"{term}_stage1_residual", left)]
    columns, positions = fit._sample.columns, fit._sample.positions
    assert columns is not None
    values = np.full((len(columns), len(found)), np.nan)
    values[columns.rows[positions]] = np.transpose([v for _, v in found])
    taken = list(map(str, columns.frame.columns))
    for name, _ in found:
        taken.append(_unused(name, taken))
    return pd.DataFrame(values, columns.frame.index, taken[-len(found) :])


def first_stage_residuals(fit: Fit) -> dict[Term, Array]:
    """What all the instruments leave of each endogenous regressor, in the rows used."""
    structure, problem = fit.model.structure, fit._parts[0]
    regressors = (term for label in fit.equations for term in fit.model.equation(label).terms)
    terms = list(dict.fromkeys(filter(structure.is_endogenous, regressors)))
    loadings = structure.dense([structure.loadings[term] for term in terms])
    explained = problem.moments.root[:, : len(fit.instruments)] @ loadings
    blocks = problem.row_blocks(loadings - problem.instrument_loadings @ explained)
    return dict(
        zip(terms, unweighted(fit._sample, np.concatenate([left[0] for (left,) in blocks])).T, strict=True)
    )


def _unused(name: str, taken: list[str]) -> str:
    """A plain word, which the model language takes without backticks."""
    stem = re.sub(r"[\W_]+", "_", name).strip("_")
    stem = f"x{stem}" if stem[0].isdigit() else stem
    names = (stem if i == 1 else f"{stem}_{i}" for i in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)
