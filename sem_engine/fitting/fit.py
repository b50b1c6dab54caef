"""`Fit`: the estimates of one method, with their notes and caveats."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from sem_engine.fitting import notes
from sem_engine.fitting.estimates import Estimates
from sem_engine.fitting.judging import judged
from sem_engine.fitting.notes import Weakness
from sem_engine.fitting.text import DIGITS, aligned, page
from sem_engine.fitting.trust import trust
from sem_engine.formatting import number, p_value, printable
from sem_engine.notes import Note


class Fit(Estimates):
    """Estimates by one method. Series over coefficients are indexed by (equation, term).

    `skipped` maps each equation that could not be estimated to the reason.
    """

    @cached_property
    def notes(self) -> list[Note]:
        """Dropped rows, warnings and whatever else a reader of the estimates should know."""
        skipped = (Note("skipped", why, [label]) for label, why in self.skipped.items())
        return [*self._sample.notes, *skipped, *self._method_notes]

    @printable
    def __repr__(self) -> str:
        return _text(self)

    @property
    def _method_notes(self) -> list[Note]:
        if self._solved is None:
            return []
        return [
            *notes.method_notes(self.model, self._method, *self._solved, self.skipped),
            *notes.covariance_notes(self._sample, self._options, self._solved[0]),
            *notes.weak_notes(self._weak, self._sample),
        ]

    @cached_property
    def _weak(self) -> dict[str, Weakness]:
        if self._solved is None or not self._method.instrumented:
            return {}
        weak = notes.weak_instruments(self.model, self._solved[0], self._options.dependence)
        decisive = {label: judged(self._run, label) for label in weak}
        return {  # unless the errors that the data call for show them to be strong
            label: weak[label]._replace(strength=weak[label].strength.beside(found.strength))
            for label, found in decisive.items()
            if found.fit._options.cov == self._options.cov or found.strength is None or found.weak
        }


def caveats_of(fits: Iterable[Fit]) -> list[Note]:
    """What printed results must add to their notes."""
    return list(dict.fromkeys(note for fit in fits for note in _unnoted_caveats(fit)))


def _unnoted_caveats(fit: Fit) -> Iterator[Note]:
    """The caveat of each equation that was estimated, unless the fit's own notes say as much."""
    noted = {(note.kind, label) for note in fit.notes for label in note.subject}
    for label in fit.equations:
        if caveat := trust(fit, label).caveat:
            said = (notes.WEAK, label) if caveat.kind == "weak" else (caveat.kind, fit.method)
            yield from [caveat] * (said not in noted)


def _text(fit: Fit) -> str:
    heading = f"{fit._method.title}, T = {fit.nobs}"
    if fit.loglik is not None:
        heading += f", log-likelihood {fit.loglik:.6f}"
    rows = [["", "estimate", "std. error", "t" if fit._options.uses_t else "z", "p"]]
    columns = zip(fit.params.index, fit.params, fit.std_errors, fit.t_values, fit.p_values, strict=True)
    previous = None
    for (label, term), estimate, error, ratio, p in columns:
        if label != previous:
            rows.append([f"{label}  (R² {number(fit.r_squared[label], 3)})"])
        rows.append(
            [f"  {term}", number(estimate, DIGITS), number(error, DIGITS), number(ratio, 3), p_value(p)]
        )
        previous = label
    facts = [fit.convention]
    if fit._method.instrumented:
        facts.append(f"Instruments: {', '.join(fit.instruments)}.")
    return page([heading, *aligned(rows)], [*facts, *fit.notes, *caveats_of([fit])])
