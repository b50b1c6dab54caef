"""The smallest changes that identify an equation. Each is checked by `identify` before it is offered."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, islice, zip_longest

from sem_engine.errors import ModelError, listed
from sem_engine.identification.verdicts import Verdict, identify
from sem_engine.model import CONSTANT, Model, Term, edited, toggled

_EFFORT = 3000  # candidates tried × coefficients in the model
_FEWEST_TRIED, _MOST_STEPS, _MOST_SPARE = 6, 6, 12
Candidate = tuple[str, Callable[[], Model]]


@dataclass(frozen=True)
class Cure:
    text: str
    model: Model
    verdict: Verdict  # on the equation, after the change
    spoils: tuple[str, ...]  # equations that were identified and no longer are


@dataclass(frozen=True)
class Cures:
    found: tuple[Cure, ...]
    single: bool  # each is one change; otherwise there is at most one cure, of several changes
    exhaustive: bool  # every single change was tried


def cures(model: Model, label: str, spare: Sequence[Term] = ()) -> Cures:
    """Single changes that identify the equation or, when there is none, one short series of changes.

    `spare` are variables in the data that the model does not use. They are tried first, and only without
    them is a new variable made up.
    """
    if identify(model)[model.equation(label).label].identified:
        return Cures((), single=True, exhaustive=True)
    budget = max(_EFFORT // len(model.coefficients), _FEWEST_TRIED)
    candidates = _candidates(model, label, spare[: min(_MOST_SPARE, budget // 3)])
    tried = (_verified(model, label, text, _made(make)) for text, make in islice(candidates, budget))
    found = sorted(filter(None, tried), key=lambda cure: len(cure.spoils))
    exhaustive = next(candidates, None) is None
    if found:
        return Cures(tuple(found), True, exhaustive)
    series = _series(model, label, spare[:_MOST_SPARE], budget)
    return Cures((series,) if series else (), False, exhaustive)


def _made(make: Callable[[], Model]) -> Model | None:
    try:
        return make()
    except ModelError:  # the change would empty an equation, or pass a limit on size
        return None


def _verified(model: Model, label: str, text: str, changed: Model | None) -> Cure | None:
    if changed is None or not (after := identify(changed))[label].identified:
        return None
    spoils = (name for name, was in identify(model).items() if was.identified and not after[name].identified)
    return Cure(text, changed, after[label], tuple(spoils))


def _series(model: Model, label: str, spare: Sequence[Term], budget: int) -> Cure | None:
    """Take, again and again, the first change that brings the rank closer to what is needed."""
    _, singular, gap = _shortfall(model, label)
    if gap > _MOST_STEPS and not singular:
        return None
    current, steps = model, []
    for _ in range(_MOST_STEPS):
        for text, make in islice(_candidates(current, label, spare), budget):
            changed = _made(make)
            if changed and _shortfall(changed, label) < _shortfall(current, label):
                current = changed
                steps.append(text[0].lower() + text[1:])
                break
        else:
            return None
        text = listed(steps)
        if cure := _verified(model, label, text[0].upper() + text[1:], current):
            return cure
    return None


def _shortfall(model: Model, label: str) -> tuple[int, bool, int]:
    verdicts = identify(model)
    verdict = verdicts[label]
    gap = 0 if verdict.identified else verdict.rank_needed - verdict.rank_found
    return max(-model.structure.unwritten, 0), verdicts.singular, gap


def _candidates(model: Model, label: str, spare: Sequence[Term]) -> Iterator[Candidate]:
    """One of each kind in turn, so that a capped search still sees every kind."""
    if model.structure.unwritten < 0:
        yield from _declarations(model)
        return
    verdicts, equation = identify(model), model.equation(label)
    mixed = [model.labels[j] for j in verdicts[label].look_alikes if j < len(model.labels)]
    others = mixed + [name for name in model.labels if name != label and name not in mixed]
    unused = [term for term in spare if term not in model.structure.variables]
    yield from _instruments(model, unused, new=False)
    yield from _shifters(model, others[:1], unused, new=False)
    invented = [] if unused else [_new_variable(model)]
    absent = [term for term in model.structure.variables if term not in (*equation.terms, equation.left)]
    kinds = [
        chain(
            _shifters(model, others[1:], unused, new=False),
            _instruments(model, invented, new=True),
            _shifters(model, others, invented, new=True),
        ),
        (_toggle(model, label, term, f"Exclude {term.title} from {label}") for term in equation.regressors),
        (
            _toggle(model, name, term, f"Include {term.title} in {name}")
            for name in others
            for term in absent
            if term not in (*model.equation(name).terms, model.equation(name).left)
        ),
        (
            (
                f"Assume that the errors of {label} and {name} are uncorrelated",
                partial(edited, model, uncorrelated=(*model.uncorrelated, (label, name))),
            )
            for name in others
        ),
    ]
    yield from filter(None, chain.from_iterable(zip_longest(*kinds)))
    if equation.constant:
        yield _toggle(model, label, CONSTANT, f"Exclude the constant from {label}")


def _toggle(model: Model, label: str, term: Term, text: str) -> Candidate:
    return text, partial(toggled, model, label, term)


def _shifters(model: Model, labels: Sequence[str], terms: Sequence[Term], new: bool) -> Iterator[Candidate]:
    for label in labels:
        for term in terms:
            text = f"Add a new shifter, {term}, to {label}" if new else f"Let {term.title} shift {label}"
            yield _toggle(model, label, term, text)


def _instruments(model: Model, terms: Sequence[Term], new: bool) -> Iterator[Candidate]:
    for term in terms if model.structure.unwritten else ():
        text = (
            f"Add a new instrument, {term}, from outside the equations"
            if new
            else f"Use {term.title} as an instrument"
        )
        yield text, partial(edited, model, instruments=(*model.instruments, term))


def _declarations(model: Model) -> Iterator[Candidate]:
    """For a system with too few endogenous variables. The variables in most equations come first."""
    terms = [term for term in model.structure.exogenous if term != CONSTANT]
    for term in sorted(terms, key=lambda term: -sum(term in item.terms for item in model.equations)):
        yield (
            f"Treat {term.title} as endogenous",
            partial(edited, model, endogenous=(*model.endogenous, term)),
        )


def _new_variable(model: Model) -> Term:
    taken = {name.casefold() for name in (*model.sources, *model.names)}
    return Term.column(next(name for n in count(1) if (name := f"z{n}") not in taken))
