"""`advise`: which estimate of each equation to report, and why."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from sem_engine.errors import EstimationError
from sem_engine.estimators import METHODS, Options
from sem_engine.fitting import reasons
from sem_engine.fitting.comparison import Comparison
from sem_engine.fitting.findings import Findings, Verdict
from sem_engine.fitting.fit import Fit
from sem_engine.fitting.reasons import Evidence
from sem_engine.fitting.text import page
from sem_engine.formatting import printable
from sem_engine.identification import identify
from sem_engine.inference import ERRORS

_SINGLE = ("2sls", "ils", "liml", "fuller", "gmm")
_SYSTEM = ("3sls", "fiml", "i3sls", "system_gmm", "md")


@dataclass(frozen=True, repr=False)
class Advice:
    verdict: Verdict
    method: str | None  # None unless the verdict is "report"
    evidence: tuple[Evidence, ...]
    cov: str | None = None  # a covariance that the data call for, in place of the one used

    @property
    def sentence(self) -> str:
        return " ".join(piece.sentence for piece in self.evidence)

    @printable
    def __repr__(self) -> str:
        return self.sentence


class Advices(dict[str, Advice]):
    """Advice by equation label."""

    @printable
    def __repr__(self) -> str:
        return page([], [f"{label}: {advice}" for label, advice in self.items()]).lstrip()


def advise(fits: Comparison, *, name: Callable[[str], str] = str) -> Advices:
    """For each equation, whether to report an estimate and by which method. docs/methods.md gives the rules.

    `name` turns a term into what the sentences call it.
    """
    if not isinstance(fits, Comparison):
        raise EstimationError(
            f"Expected a comparison, but got {type(fits).__name__}. Pass the result of compare(...)."
        )
    context = Fit(fits._sample, METHODS["2sls"], _shared_options(fits), {}, None)
    asked = {label: Findings(context, label, name) for label in fits.model.labels}
    judged = {label: _decisive(found) for label, found in asked.items()}
    faulty = [label for label, found in judged.items() if found.verdict == "invalid"]
    sound = all(found.verdict == "report" for found in judged.values())
    advices = Advices()
    for label, found in judged.items():
        method = _method(fits, found, sound) if found.verdict == "report" else None
        evidence = list(_grounds(fits, found, method))
        if found is not asked[label]:
            errors, first = ERRORS[found.fit._options.cov], evidence[0].sentence
            evidence[0] = replace(
                evidence[0], sentence=f"Judged with {errors} errors, {first[0].lower()}{first[1:]}"
            )
        if found.verdict != "unidentified":
            evidence += [*reasons.wrong_sign(fits, found, method), *reasons.errors(asked[label])]
        if method:
            evidence += reasons.system_methods(fits, found, method, faulty, sound)
        advices[label] = Advice(found.verdict, method, tuple(evidence), asked[label].called_for)
    return advices


def _shared_options(fits: Comparison) -> Options:
    """The covariance that was asked for. GMM is never classical, and only FIML has some kinds."""
    for _, fit in sorted(
        fits.items(), key=lambda item: not {"classical", "robust"} <= {*METHODS[item[0]].covariances}
    ):
        return fit._options if fit._options.dependence else Options()
    return Options()


def _decisive(found: Findings) -> Findings:
    """Where the data call for other errors, those decide the verdict and the Anderson–Rubin set."""
    if found.called_for is None:
        return found
    other = found.under(found.called_for)
    return found if other.verdict == found.verdict != "weak" else other


def _method(fits: Comparison, found: Findings, sound: bool) -> str:
    """The first consistent method among those run, or else the one to run. No test's silence leads to OLS."""
    model = fits.model
    if identify(model)[found.label].relies_on == "covariances":
        return "fiml"
    candidates = _SINGLE + _SYSTEM * sound
    regressors = (term for equation in model.equations for term in equation.terms)
    if not any(map(model.structure.is_endogenous, regressors)):
        joint = ("sur", "isur", *_SYSTEM) * sound
        # Under restrictions across equations, OLS depends on the units of the left sides.
        candidates = (*joint, "ols", *_SINGLE) if model.constraints.links else ("ols", *_SINGLE, *joint)
    elif not (found.instrumented or model.constraints.links):
        candidates = ("ols", *candidates)
    run = (
        key
        for key in candidates
        if key in fits and found.label in fits[key].equations and fits[key].converged
    )
    return next(run, candidates[0])


def _grounds(fits: Comparison, found: Findings, method: str | None) -> Iterator[Evidence]:
    if method:
        yield from reasons.report(fits, found, method)
    elif found.verdict == "unidentified":
        yield from reasons.unidentified(found)
    elif found.verdict == "weak":
        yield from reasons.weak(found)
    else:
        yield from reasons.invalid(found)
