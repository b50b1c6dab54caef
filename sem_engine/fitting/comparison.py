"""`Comparison`: the fits of several methods on one sample."""

from collections.abc import Iterator, Mapping

import pandas as pd

from sem_engine.data.sample import Sample
from sem_engine.errors import EstimationError, SemError
from sem_engine.fitting.fit import Fit, coefficient_index
from sem_engine.model.model import Model
from sem_engine.report.text import comparison_text


class MissingFitError(EstimationError, KeyError):
    """A comparison was asked for a method that failed or was not run."""

    def __str__(self) -> str:
        return str(self.args[0])


class Comparison(Mapping[str, Fit]):
    """Fits by method. `failures` maps each method that could not run to the reason."""

    def __init__(self, sample: Sample, outcomes: Mapping[str, Fit | SemError]) -> None:
        self._sample = sample
        self._fits = {key: fit for key, fit in outcomes.items() if isinstance(fit, Fit)}
        self.model: Model = sample.model
        self.nobs: int = sample.moments.nobs
        self.methods: tuple[str, ...] = tuple(outcomes)  # as asked for, failures included
        self.failures: dict[str, str] = {
            key: str(why) for key, why in outcomes.items() if key not in self._fits
        }

    def __getitem__(self, method: str) -> Fit:
        if method not in self._fits:
            raise MissingFitError(self.failures.get(method, f"{method} was not run. Add it to the methods."))
        return self._fits[method]

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    @property
    def params(self) -> pd.DataFrame:
        """Coefficients × methods, with NaN where a method skipped the equation."""
        return self._side_by_side({key: fit.params for key, fit in self.items()})

    @property
    def std_errors(self) -> pd.DataFrame:
        return self._side_by_side({key: fit.std_errors for key, fit in self.items()})

    def __repr__(self) -> str:
        return comparison_text(self)

    def _side_by_side(self, columns: dict[str, pd.Series]) -> pd.DataFrame:
        index = coefficient_index(self.model.coefficients)
        return pd.DataFrame({key: values.reindex(index) for key, values in columns.items()}, index)
