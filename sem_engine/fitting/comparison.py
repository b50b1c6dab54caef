"""`Comparison`: the fits of several methods on one sample."""

from collections.abc import Iterator, Mapping

import pandas as pd

from sem_engine.data import Sample
from sem_engine.errors import EstimationError, SemError, counted
from sem_engine.estimators import METHODS
from sem_engine.fitting.estimates import Run, coefficient_index
from sem_engine.fitting.fit import Fit, caveats_of
from sem_engine.fitting.layout import Block, Layout, Row
from sem_engine.fitting.notes import WEAK, weak_notes
from sem_engine.fitting.text import layout_text
from sem_engine.formatting import printable
from sem_engine.model import Model


class MissingFitError(EstimationError, KeyError):
    """A comparison was asked for a method that failed or was not run."""

    def __str__(self) -> str:
        return str(self.args[0])


class Comparison(Mapping[str, Fit]):
    """Fits by method. `failures` maps each method that could not run to the reason."""

    def __init__(self, sample: Sample, outcomes: Mapping[str, Fit | SemError]) -> None:
        self._sample = sample
        self._fits = {key: fit for key, fit in outcomes.items() if isinstance(fit, Fit)}
        self._run = Run.of(sample, self._fits.values())
        for fit in self._fits.values():
            fit._run = self._run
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

    @printable
    def __repr__(self) -> str:
        return layout_text(side_by_side(self), caveats_of(self.values()))

    def _side_by_side(self, columns: dict[str, pd.Series]) -> pd.DataFrame:
        index = coefficient_index(self.model.coefficients)
        return pd.DataFrame({key: values.reindex(index) for key, values in columns.items()}, index)


def sample_of(results: Fit | Comparison) -> Sample:
    """The rows behind some results, with their notes and offers."""
    return results._sample


def side_by_side(fits: Comparison, truth: Mapping[tuple[str, str], float] | None = None) -> Layout:
    numbers = {
        key: dict(zip(fit.params.index, zip(fit.params, fit.std_errors, strict=True), strict=True))
        for key, fit in fits.items()
    }
    # GMM's errors are robust even beside classical ones, so its flags count only where it stands alone.
    judges = [
        fit
        for key, fit in fits.items()
        if METHODS[key].instrumented and "classical" in METHODS[key].covariances
    ] or fits.values()
    weak = {label: weakness for fit in judges for label, weakness in fit._weak.items()}
    blocks = []
    for equation in fits.model.equations:
        label = equation.label
        reasons = {
            key: fit.skipped[label] for key, fit in fits.items() if label in fit.skipped
        } | fits.failures
        shown = [key for key in fits if key not in reasons]
        rows = [
            Row(
                term.title,
                {m: numbers[m][label, term.text] for m in shown},
                (truth or {}).get((label, term.text)),
            )
            for term in equation.terms
        ]
        fit_quality = {key: float(fits[key].r_squared[label]) for key in shown}
        flag = weak[label].strength.figure if label in weak else ""
        blocks.append(Block(label, equation.left.title, rows, reasons, fit_quality, flag))
    titles = {
        key: METHODS[key].title + ("" if key not in fits or fits[key].converged else " (not converged)")
        for key in fits.methods
    }
    notes = [*fits._sample.notes]
    notes += [note for fit in fits.values() for note in fit.notes if note.kind not in ("skipped", WEAK)]
    notes += weak_notes(weak, fits._sample)
    return Layout(titles, blocks, _facts(fits), list(dict.fromkeys(notes)))


def _facts(fits: Comparison) -> list[str]:
    users: dict[str, list[str]] = {}
    for key, fit in fits.items():
        users.setdefault(fit.convention, []).append(METHODS[key].title)
    facts = [f"T = {counted(fits.nobs, 'observation')}. Standard errors are in parentheses."]
    facts += [text if len(users) == 1 else f"{', '.join(names)}: {text}" for text, names in users.items()]
    instrumented = [fit for key, fit in fits.items() if METHODS[key].instrumented]
    if instrumented:
        facts.append(f"Instruments: {', '.join(instrumented[0].instruments) or 'none'}.")
    for key, fit in fits.items():
        if METHODS[key].shows_kappa and fit.kappa is not None:
            values = ", ".join(f"{label} {value:.4f}" for label, value in fit.kappa.items())
            facts.append(f"{METHODS[key].title} κ: {values}.")
        if fit.loglik is not None and fit.converged:
            steps = (
                f"in {counted(fit.iterations, 'iteration')}" if fit.iterations else "at its starting values"
            )
            loglik = f"{fit.loglik:.4f}".replace("-", "−")
            facts.append(f"{METHODS[key].title} converged {steps}, with a log-likelihood of {loglik}.")
    return facts
