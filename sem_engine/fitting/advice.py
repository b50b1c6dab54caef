"""`advise`: which estimate of each equation to report, and why."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from sem_engine.errors import EstimationError
from sem_engine.fitting import reasons
from sem_engine.fitting.comparison import Comparison
from sem_engine.fitting.findings import Findings, Verdict, advised_method, findings_of
from sem_engine.fitting.reasons import Evidence, Namer
from sem_engine.fitting.text import page
from sem_engine.formatting import printable
from sem_engine.inference import ERRORS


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


def advise(fits: Comparison, *, name: Namer = str) -> Advices:
    """For each equation, whether to report an estimate and by which method. docs/methods.md gives the rules.

    `name` turns a term into what the sentences call it.
    """
    if not isinstance(fits, Comparison):
        raise EstimationError(
            f"Expected a comparison, but got {type(fits).__name__}. Pass the result of compare(...)."
        )
    asked = {label: findings_of(fits._run, label) for label in fits.model.labels}
    judged = {label: found.decisive for label, found in asked.items()}
    faulty = [label for label, found in judged.items() if found.verdict == "invalid"]
    sound = all(found.verdict == "report" for found in judged.values())
    advices = Advices()
    for label, found in judged.items():
        method = advised_method(fits._run, found) if found.verdict == "report" else None
        evidence = list(_grounds(fits, found, method, name))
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


def _grounds(fits: Comparison, found: Findings, method: str | None, name: Namer) -> Iterator[Evidence]:
    if method:
        yield from reasons.report(fits, found, method, name)
    elif found.verdict == "unidentified":
        yield from reasons.unidentified(found)
    elif found.verdict == "weak":
        yield from reasons.weak(found, name)
    else:
        yield from reasons.invalid(found, name)
