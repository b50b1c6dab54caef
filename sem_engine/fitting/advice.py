"""`advise`: which estimate of each equation to report, and why."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sem_engine.errors import EstimationError
from sem_engine.estimators import FIVE, Options
from sem_engine.fitting import reasons
from sem_engine.fitting.comparison import Comparison
from sem_engine.fitting.cures import cure_for_order, cures_for_trends
from sem_engine.fitting.findings import Findings, Verdict
from sem_engine.fitting.judging import advised_method, judgement
from sem_engine.fitting.notes import few_rows
from sem_engine.fitting.reasons import Evidence, Namer
from sem_engine.fitting.text import page
from sem_engine.formatting import printable
from sem_engine.inference import ERRORS
from sem_engine.notes import Offer


@dataclass(frozen=True, repr=False)
class Advice:
    verdict: Verdict
    method: str | None  # None unless the verdict is "report"
    evidence: tuple[Evidence, ...]
    cov: str | None = None  # a covariance that the data call for, in place of the one used
    # Every keyword that `compare` takes to follow the advice, whether or not it was passed this time.
    options: Mapping[str, Any] = field(default_factory=dict, hash=False)
    offers: tuple[Offer, ...] = ()  # other models, where no option can help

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


def advise(fits: Comparison, *, name: Namer = str) -> Advices:
    """For each equation, whether to report an estimate and by which method. docs/methods.md gives the rules.

    `name` turns a term into what the sentences call it.
    """
    if not isinstance(fits, Comparison):
        raise EstimationError(
            f"Expected a comparison, but got {type(fits).__name__}. Pass the result of compare(...)."
        )
    case = judgement(fits._run)
    faulty = [label for label, found in case.decisive.items() if found.verdict == "invalid"]
    spreading = [label for label in faulty if case.decisive[label].spreads]
    sound = all(found.verdict == "report" for found in case.decisive.values())
    trending = [label for label in faulty if case.decisive[label].flaw == "spurious"]
    cures = cures_for_trends(fits._sample, trending) if trending else ()
    advices = Advices()
    for label, found in case.decisive.items():
        method = advised_method(fits._run, found) if found.verdict == "report" else None
        options = found.fit._options
        evidence = list(_grounds(fits, found, method, name))
        evidence[0] = _opened(evidence[0], found, case.asked[label])
        answers = found.verdict in ("report", "weak")
        if found.verdict != "unidentified" and label not in trending:
            evidence += reasons.wrong_sign(fits, found, method)
        if answers:
            evidence += reasons.errors(found, case.asked[label], case.switch)
        if method:
            evidence += reasons.system_methods(fits, found, method, spreading, sound)
        offers = cures if label in trending else ()
        if found.verdict == "invalid" and found.undated:
            offers = (cure_for_order(fits._sample, found.undated),)
        cov = options.cov if answers and options.cov != fits._run.options.cov else None
        advices[label] = Advice(
            found.verdict, method, tuple(evidence), cov, _keywords(options, method), offers
        )
    return advices


def _keywords(options: Options, method: str | None) -> dict[str, Any]:
    """Those that differ from the defaults."""
    cluster = list(options.clusters) if len(options.clusters) > 1 else options.cluster
    wanted: dict[str, Any] = {
        "cov": options.cov,
        "cluster": cluster,
        "lags": options.lags,
        "small_sample": options.small_sample,
    }
    if method and method not in FIVE:
        wanted |= {"methods": [*FIVE, method], "fuller": options.fuller}
    return {name: value for name, value in wanted.items() if value != getattr(Options, name, None)}


def _opened(first: Evidence, found: Findings, asked: Findings) -> Evidence:
    """With what the reader should know before the verdict: other errors gave it, or the sample is small."""
    sentence, cov = first.sentence, found.fit._options.cov
    if found.verdict != asked.verdict and found.flaw in (None, "contradicted"):
        sentence = f"Judged with {ERRORS[cov]} errors, {sentence[0].lower()}{sentence[1:]}"
    if found.verdict in ("weak", "invalid") and not found.fault:
        sentence = f"{few_rows(found.fit._sample)} {sentence}".strip()
    return replace(first, sentence=sentence)


def _grounds(fits: Comparison, found: Findings, method: str | None, name: Namer) -> Iterator[Evidence]:
    if method:
        yield from reasons.report(fits, found, method, name)
    elif found.verdict == "unidentified":
        yield from reasons.unidentified(found)
    elif found.verdict == "weak":
        yield from reasons.weak(found, name)
    else:
        yield from reasons.invalid(found, name)
