"""`trust`: how far a number computed from a fit can be relied on. It reads the findings that `advise` reads."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sem_engine.errors import listed
from sem_engine.estimators import METHODS
from sem_engine.fitting.estimates import Estimates, require_fit
from sem_engine.fitting.findings import Findings, Flaw, Verdict
from sem_engine.fitting.judging import CENTRED, advised_method, judged, judgement
from sem_engine.fitting.notes import few_rows
from sem_engine.fitting.signs import wrong_sign_of
from sem_engine.identification import identify
from sem_engine.inference import ERRORS, ConfidenceSet, Strength
from sem_engine.notes import Note, warning

_WORST_FIRST: tuple[Verdict, ...] = ("unidentified", "invalid", "weak", "report")
FLAWS: dict[Flaw | None, str] = {
    "fault": "the data leave no error or no first stage to work with",
    "short_panel": "unit effects bias the lags in so short a panel",
    "undated": "the rows are out of time order",
    "seasonal": "the equation leaves out the seasons",
    "contradicted": "the instruments contradict one another",
    "spoilt_lags": "serially correlated errors spoil the lagged variables",
}


@dataclass(frozen=True)
class Trust:
    """What a number inherits from the equations that it depends on.

    The caveat is a warning of the kind "unidentified", "invalid", "spurious", "weak", "inconsistent" (as OLS is
    beside an endogenous regressor), "inherited" (by a system method, from another equation) or "not_converged".
    Under "report" it is None, a warning of the kind "sign", or the remark in `errors`.
    """

    verdict: Verdict  # the worst of `verdicts`
    verdicts: Mapping[str, Verdict]  # of this fit's estimates, by equation
    caveat: Note | None
    sets: Mapping[tuple[str, str], ConfidenceSet]  # 95% Anderson–Rubin, by (equation, term), where it is weak
    exact: bool  # the estimators that use instruments must agree, so their agreement is no evidence
    method: str  # the advised one, or where none is, the consistent one that assumes least
    strengths: Mapping[str, Strength]  # by equation, the measure of its instruments that decided the verdict
    errors: Note | None = None  # if the data call for other standard errors or for LIML, whatever the verdict

    @property
    def sound(self) -> bool:
        return self.verdict == "report"

    @property
    def doubted(self) -> bool:
        """Unsound, or a curve slopes the wrong way."""
        return self.caveat is not None and self.caveat.severity == "warning"

    def by(self, method: str) -> str:
        """The opening of a sentence that gives a method's numbers."""
        title = METHODS[method].title
        return f"Taking {title} at face value" if self.doubted else f"By {title}"

    @property
    def agreement(self) -> Note | None:
        """For wherever several estimators are seen to agree."""
        words = (
            "The estimators that use instruments must agree under exact identification, so that is no check."
        )
        return Note("exact_identification", words, self.verdicts) if self.exact else None


def trust(fit: Estimates, equations: Iterable[str] | str | None = None) -> Trust:
    """For a number that depends on these equations of a fit, by default all. The tests are run once."""
    require_fit(fit)
    asked = (
        fit.model.labels if equations is None else [equations] if isinstance(equations, str) else equations
    )
    labels = tuple(dict.fromkeys(fit.model.equation(label).label for label in asked))
    found = {label: judged(fit._run, label) for label in labels}
    outcomes = {label: _as_estimated(fit, each) for label, each in found.items()}
    verdicts = {label: verdict for label, (verdict, _) in outcomes.items()}
    worst = min(verdicts.values(), key=_WORST_FIRST.index, default=_WORST_FIRST[-1])
    causes = {label: cause for label, (verdict, cause) in outcomes.items() if verdict == worst and cause}
    errors = _wrong_errors(fit, labels)
    return Trust(
        worst,
        verdicts,
        _caveat(fit, causes) if causes else _wrong_sign(fit, labels) or errors,
        {
            (label, term): inside
            for label, each in found.items()
            if each.verdict == "weak"
            for term, inside in each.sets.items()
        },
        _must_agree(fit, found),
        _common_method(fit, found),
        {label: each.strength for label, each in found.items() if each.strength},
        errors,
    )


def fault_in(fit: Estimates, label: str) -> str:
    """The caveat on an equation that is invalid by any method, for results that do not depend on the method."""
    found = judged(fit._run, label)
    return _caveat(fit, {label: _kind_of_fault(found)}).body if found.verdict == "invalid" else ""


def _kind_of_fault(found: Findings) -> str:
    return "spurious" if found.flaw == "spurious" else "invalid"


def _as_estimated(fit: Estimates, found: Findings) -> tuple[Verdict, str]:
    """The verdict on one equation as this fit estimates it, and the kind of caveat."""
    method = fit._method
    if found.verdict == "unidentified" or found.label in fit.skipped:
        return "unidentified", "unidentified"
    if not fit.converged:
        return "invalid", "not_converged"
    if found.verdict == "invalid":
        return "invalid", _kind_of_fault(found)
    if found.instrumented and not _uses_instruments(fit):
        return "invalid", "inconsistent"
    if method.system and not (found.verdict == "report" and advised_method(fit._run, found) == method.key):
        others = [judged(fit._run, label) for label in fit.equations]
        if not _uses_instruments(fit) and any(other.instrumented for other in others):
            return "invalid", "inconsistent"
        worst = min(
            (other.verdict for other in others if other.spreads or other is found), key=_WORST_FIRST.index
        )
        if worst != found.verdict:
            return ("weak" if worst == "weak" else "invalid"), "inherited"
    return found.verdict, "weak" * (found.verdict == "weak")


def _uses_instruments(fit: Estimates) -> bool:
    return fit._method.instrumented and not (fit._method.needs_kappa and (fit._options.kappa or 0) < 0.9)


def _caveat(fit: Estimates, causes: Mapping[str, str]) -> Note:
    """Of the first cause, with a fault of the equation's own before one that it inherits."""
    kind = min(causes.values(), key=lambda cause: cause == "inherited")
    labels = [label for label, cause in causes.items() if cause == kind]
    title = fit._method.title
    if kind == "inherited":
        others = [judged(fit._run, label) for label in fit.equations]
        verdicts = {other.label: other.verdict for other in others if other.spreads}
        worst = min(verdicts.values(), key=_WORST_FIRST.index)
        labels = [label for label, verdict in verdicts.items() if verdict == worst]
        fault = "weak instruments" if worst == "weak" else "fault"
        return warning(
            kind, f"{title} spreads the {fault} of {listed(labels, most=3)} to every equation.", labels
        )
    names, first = listed(labels, most=3), judged(fit._run, labels[0])
    if kind == "weak":
        figure = f" ({first.strength.figure})" if first.strength and len(labels) == 1 else ""
        fault = f"are weak{figure}"
        if first.strength and not first.strength.weak:
            tied = f"are too weak{figure} for a regressor so closely tied to the error"
            fault = "vary across too few clusters" if first.lopsided else tied
        words = f"The instruments for {names} {fault}, so no single number is reliable."
    elif kind == "invalid":
        labels = [each for each in labels if judged(fit._run, each).flaw == first.flaw]
        words = f"Do not trust the estimates of {listed(labels, most=3)}: {FLAWS[first.flaw]}."
    elif kind == "spurious":
        words = f"The fit of {names} may be spurious: series that trend look related even when they are not."
    elif kind == "inconsistent":
        words = f"{title} is biased here, because it treats endogenous variables as given."
    elif kind == "not_converged":
        words = f"{title} did not converge, so these numbers are only where it stopped."
    elif first.verdict == "unidentified":
        words = (
            f"There is no estimate of {names}, which {'is' if len(labels) == 1 else 'are'} not identified."
        )
    else:
        words = f"{title} has no estimate of {names}."
    if kind in ("weak", "invalid", "spurious") and not first.fault:
        words = f"{few_rows(fit._sample)} {words}".strip()
    return warning(kind, words, labels)


def _wrong_sign(fit: Estimates, labels: Iterable[str]) -> Note | None:
    wrong = {label: found for label in labels if (found := wrong_sign_of(fit, label))}
    if not wrong:
        return None
    chance = "" if any(found.clear for found in wrong.values()) else ", perhaps by chance"
    words = f"The slope of {listed(wrong)} has the wrong sign{chance}, so what follows from it makes no economic sense."
    return warning("sign", words, wrong)


def _wrong_errors(fit: Estimates, labels: Iterable[str]) -> Note | None:
    switch, used = judgement(fit._run).switch, fit._options
    if switch is None or (switch.options.cov, switch.options.small_sample) == (used.cov, used.small_sample):
        tied = [
            each
            for each in labels
            if (found := judged(fit._run, each)).entangled and found.verdict == "report"
        ]
        words = "Intervals may be too short: these data call for LIML."
        return Note("errors", words, tied) if tied and fit._method.key not in CENTRED else None
    wanted = (
        "the small-sample correction"
        if switch.options.cov == fit._run.options.cov
        else f"{ERRORS[switch.options.cov]} errors"
    )
    return Note("errors", f"Intervals may be too short: these data call for {wanted}.", labels)


def _must_agree(fit: Estimates, found: Mapping[str, Findings]) -> bool:
    """An overidentified equation moves the system estimates of every other."""
    verdicts = identify(fit.model)
    joint = any(METHODS[key].system for key in fit._run.estimated)
    involved = verdicts if joint else found
    return any(each.instrumented for each in found.values()) and all(
        verdicts[label].status == "exact" for label in involved
    )


def _common_method(fit: Estimates, found: Mapping[str, Findings]) -> str:
    """One method for all: an equation that needs no instruments loses nothing by another's."""
    methods = [advised_method(fit._run, each) for each in found.values()]
    return max(
        methods,
        key=lambda key: (METHODS[key].system, METHODS[key].instrumented, key in CENTRED),
        default=fit.method,
    )
