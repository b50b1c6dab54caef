"""The side-by-side table as plain cells, which each format then draws in its own way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from sem_engine.errors import counted
from sem_engine.estimators.methods import METHODS
from sem_engine.fitting.notes import weak_instruments

if TYPE_CHECKING:
    from sem_engine.fitting.comparison import Comparison


@dataclass(frozen=True)
class Row:
    term: str
    cells: dict[str, tuple[float, float]]  # estimate and standard error, by method
    truth: float | None = None


@dataclass(frozen=True)
class Block:
    """One equation. A method is either in every row's cells or in `reasons`."""

    label: str
    left: str
    rows: list[Row]
    reasons: dict[str, str]
    r_squared: dict[str, float]
    weak: str = ""  # the figure that shows its instruments to be weak, if they are


@dataclass(frozen=True)
class Layout:
    titles: dict[str, str]  # by method, in column order
    blocks: list[Block]
    facts: list[str]  # sample size, conventions, instruments
    notes: list[str]

    @property
    def has_truth(self) -> bool:
        return any(row.truth is not None for block in self.blocks for row in block.rows)

    @property
    def reasons(self) -> list[str]:
        """Each distinct reason for an empty cell."""
        return list(dict.fromkeys(why for block in self.blocks for why in block.reasons.values()))


def side_by_side(fits: Comparison, truth: Mapping[tuple[str, str], float] | None = None) -> Layout:
    numbers = {
        key: dict(zip(fit.params.index, zip(fit.params, fit.std_errors, strict=True), strict=True))
        for key, fit in fits.items()
    }
    weak = {label: figure for fit in fits.values() for label, figure in weak_instruments(fit).items()}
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
        blocks.append(Block(label, equation.left.title, rows, reasons, fit_quality, weak.get(label, "")))
    titles = {
        key: METHODS[key].title + ("" if key not in fits or fits[key].converged else " (not converged)")
        for key in fits.methods
    }
    notes = [*fits._sample.notes]
    notes += [note for fit in fits.values() for note in fit.notes if note not in fit.skipped.values()]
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
        if key in ("liml", "fuller", "kclass") and fit.kappa is not None:
            values = ", ".join(f"{label} {value:.4f}" for label, value in fit.kappa.items())
            facts.append(f"{METHODS[key].title} κ: {values}.")
        if fit.loglik is not None and fit.converged:
            steps = (
                f"in {counted(fit.iterations, 'iteration')}" if fit.iterations else "at its starting values"
            )
            loglik = f"{fit.loglik:.4f}".replace("-", "−")
            facts.append(f"{METHODS[key].title} converged {steps}, with a log-likelihood of {loglik}.")
    return facts
