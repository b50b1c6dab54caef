"""`Runs`: the estimates of a Monte Carlo study, scored against the truth that produced them."""

from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from sem_engine.arrays import Array
from sem_engine.errors import counted, listed
from sem_engine.estimators import INDEPENDENT, METHODS, Options, design_of
from sem_engine.fitting import coefficient_index
from sem_engine.formatting import number, printable
from sem_engine.inference import critical_value
from sem_engine.model import Model
from sem_engine.notes import warning
from sem_engine.simulation.chunk import LEVEL, Estimates

Key = tuple[str, str]  # (equation, term)


class Score(NamedTuple):
    """How one method does on one coefficient, over the replications that did not fail."""

    median: float
    median_bias: float
    lower_quartile: float
    upper_quartile: float
    iqr: float
    rmse: float
    coverage: float  # of the 95% interval
    failed: int
    unconverged: int


class Runs:
    """`estimates[method]` and `std_errors[method]` are replications × (equation, term), NaN where one failed.

    `skipped[method]` maps each equation that the method leaves out to the reason. Attributes with a leading
    underscore are shared within SEM Lab and may change.
    """

    def __init__(
        self,
        model: Model,
        nobs: int,
        absorbed: int,
        truth: Array,
        options: Options,
        results: dict[str, Estimates],
        skipped: dict[str, dict[str, str]],
        diagnostics: Array | None,
    ) -> None:
        self._truth, self._options, self._results, self._diagnostics = truth, options, results, diagnostics
        self.model: Model = model  # the one that was estimated
        self.nobs: int = nobs
        self._absorbed = absorbed
        self.methods: tuple[str, ...] = tuple(results)
        self.replications: int = len(results[self.methods[0]].values)
        self.skipped: dict[str, dict[str, str]] = skipped

    @property
    def truth(self) -> pd.Series:
        return pd.Series(self._truth, coefficient_index(self.model.coefficients), name="truth", copy=True)

    @cached_property
    def estimates(self) -> dict[str, pd.DataFrame]:
        return {key: self._labelled(key, result.values) for key, result in self._results.items()}

    @cached_property
    def std_errors(self) -> dict[str, pd.DataFrame]:
        return {key: self._labelled(key, result.std_errors) for key, result in self._results.items()}

    @property
    def converged(self) -> pd.DataFrame:
        """Replications × methods. One that did not converge holds the numbers where it stopped."""
        return pd.DataFrame({key: result.converged for key, result in self._results.items()})

    @property
    def failed(self) -> pd.DataFrame:
        """Replications × methods: where `estimate` would have refused the sample or an equation in it."""
        return pd.DataFrame({key: self._failed(key) for key in self.methods})

    def summary(self) -> pd.DataFrame:
        """Bias, spread, RMSE and coverage, indexed by (equation, term, method)."""
        scores = {
            (*key, method): score
            for key in self.model.coefficients
            for method, score in scores_of(self, key).items()
        }
        # Levels in the order written and rows in the order of the levels, so that selecting needs no sorting.
        levels = [list(dict.fromkeys(part)) for part in zip(*scores, strict=True)]
        codes = [[level.index(key[part]) for key in scores] for part, level in enumerate(levels)]
        index = pd.MultiIndex(levels, codes, names=["equation", "term", "method"])
        return pd.DataFrame(list(scores.values()), index).iloc[np.lexsort(codes[::-1])]

    @property
    def notes(self) -> list[str]:
        """Skipped equations, failures and replications that did not converge."""
        notes = list(dict.fromkeys(why for reasons in self.skipped.values() for why in reasons.values()))
        keys = compress(self.model.coefficients, np.isnan(self._truth))
        if unknown := [f"{label}[{term}]" for label, term in keys]:
            notes.append(
                f"The true model gives no value to {listed(unknown, most=5)}, so there is no bias or coverage "
                "there. Equations are matched by label and left side."
            )
        for key, result in self._results.items():
            title, total = METHODS[key].title, counted(self.replications, "replication")
            if failed := int(self._failed(key).sum()):
                notes.append(
                    warning(
                        "failed",
                        f"{title} failed in {failed:,} of {total}, which its scores leave out.",
                        [key],
                    )
                )
            if stopped := int((~result.converged).sum()):
                notes.append(
                    warning(
                        "not_converged",
                        f"{title} did not converge in {stopped:,} of {total}, which count where they stopped.",
                        [key],
                    )
                )
        return notes

    @printable
    def __repr__(self) -> str:
        table = self.summary()[["median", "median_bias", "iqr", "rmse", "coverage"]]
        heading = f"Monte Carlo: {counted(self.replications, 'replication')} of {counted(self.nobs, 'row')}"
        return "\n".join([heading, table.to_string(float_format=number), *self.notes])

    def _kept(self, method: str) -> list[int]:
        return [
            j for j, (label, _) in enumerate(self.model.coefficients) if label not in self.skipped[method]
        ]

    def _failed(self, method: str) -> np.ndarray:
        return np.asarray(np.isnan(self._results[method].values[:, self._kept(method)]).any(axis=1))

    def _labelled(self, method: str, values: Array) -> pd.DataFrame:
        kept = self._kept(method)
        columns = coefficient_index(tuple(self.model.coefficients[j] for j in kept))
        return pd.DataFrame(values[:, kept], pd.RangeIndex(len(values), name="replication"), columns)


def true_value(runs: Runs, key: Key) -> float:
    return float(runs._truth[runs.model.coefficients.index(key)])


def estimates_of(runs: Runs, key: Key) -> dict[str, Array]:
    """By method, the estimates of one coefficient in the order drawn, with NaN where a replication failed."""
    j = runs.model.coefficients.index(key)
    return {m: result.values[:, j] for m, result in runs._results.items() if key[0] not in runs.skipped[m]}


def draws_of(runs: Runs, key: Key) -> dict[str, Array]:
    """By method, the estimates of one coefficient in the replications that did not fail."""
    columns = estimates_of(runs, key).items()
    return {method: values[~np.isnan(values)] for method, values in columns if not np.isnan(values).all()}


def scores_of(runs: Runs, key: Key) -> dict[str, Score]:
    """By method. An interval without a standard error counts as a miss."""
    j, truth = runs.model.coefficients.index(key), true_value(runs, key)
    spare_rows = runs.nobs - runs._absorbed - design_of(runs.model).sizes[runs.model.labels.index(key[0])]
    df = (runs._options.dependence or INDEPENDENT).degrees_of_freedom(spare_rows)
    critical = critical_value(LEVEL, float(df) if runs._options.uses_t else None)
    scores = {}
    for method, values in draws_of(runs, key).items():
        result = runs._results[method]
        lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
        covered = np.abs(result.values[:, j] - truth) <= critical * result.std_errors[:, j] + 1e-12 * abs(
            truth
        )
        scores[method] = Score(
            median,
            median - truth,
            lower,
            upper,
            upper - lower,
            float(np.sqrt(np.mean((values - truth) ** 2))),
            np.nan if np.isnan(truth) else float(covered.sum() / len(values)),
            runs.replications - len(values),
            int((~result.converged).sum()),
        )
    return scores


class Instruments(NamedTuple):
    """One equation's instruments over all replications."""

    first_stage_f: float  # the median; Cragg–Donald's with several endogenous regressors
    anderson_rubin: float  # how often the 95% set holds all their true coefficients


def instruments_of(runs: Runs, equation: str) -> Instruments | None:
    """None for an equation that needs no instruments or lacks them, or a study that did not record them."""
    if runs._diagnostics is None:
        return None
    strength, covered = runs._diagnostics[:, runs.model.labels.index(equation)].T
    if np.isnan(strength).all():
        return None
    coverage = np.nan if np.isnan(covered).all() else np.nanmean(covered)
    return Instruments(float(np.nanmedian(strength)), float(coverage))
