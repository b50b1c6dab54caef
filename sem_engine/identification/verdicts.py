"""`identify`: a verdict on each equation, with its reason in words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from sem_engine.errors import capitalised, counted, listed
from sem_engine.formatting import printable
from sem_engine.identification.rank import Ranks, generic_ranks
from sem_engine.identification.readings import contradictions, is_instrumented, question, shared_left_side
from sem_engine.model import Model, as_model

Status = Literal["under", "exact", "over"]
Support = Literal["own", "links", "covariances"]


@dataclass(frozen=True)
class Verdict:
    """Whether one equation's coefficients can be learnt from data, however many."""

    status: Status
    predicate: str  # what follows "The equation is"
    surplus: int  # order condition: instruments minus free coefficients
    rank_needed: int  # rank condition, from the equation's own exclusions and restrictions: G − 1
    rank_found: int
    relies_on: Support = "own"  # or restrictions across equations, or zero covariances
    look_alikes: tuple[int, ...] = ()  # equations, then identities, that its own restrictions let mix into it
    ordinary: bool = False  # no regressor is endogenous, so there was nothing to identify
    reason: str = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "reason", capitalised(self.predicate))

    @property
    def identified(self) -> bool:
        return self.status != "under"


@dataclass(frozen=True, eq=False, repr=False)
class Identification(Mapping[str, Verdict]):
    """Verdicts by equation label. `notes` says what is unusual about the system as a whole."""

    _verdicts: dict[str, Verdict]
    notes: tuple[str, ...]
    singular: bool  # Γ has no inverse, so the model has no reduced form

    def __getitem__(self, label: str) -> Verdict:
        return self._verdicts[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self._verdicts)

    def __len__(self) -> int:
        return len(self._verdicts)

    @printable
    def __repr__(self) -> str:
        return "\n".join([*(f"{label}: {verdict.reason}" for label, verdict in self.items()), *self.notes])


def identify(model: Model | str) -> Identification:
    """Check the order and rank conditions of every equation. This needs no data."""
    model = as_model(model)
    return _identify(str(model), model)


@lru_cache(maxsize=128)
def _identify(_spelling: str, model: Model) -> Identification:
    ranks = generic_ranks(model)
    needed = len(model.structure.endogenous) - 1
    if ranks is None:
        why = _why_singular(model)
        lost = {
            label: Verdict("under", f"not identified. {why}", _surplus(model, i), needed, 0)
            for i, label in enumerate(model.labels)
        }
        return Identification(lost, (why,), singular=True)
    verdicts = {label: _verdict(model, ranks, i) for i, label in enumerate(model.labels)}
    notes = [*(offer.reason for offer in contradictions(model)[:1]), question(model), why_unsolvable(model)]
    return Identification(verdicts, tuple(filter(None, notes)), singular=False)


def why_unsolvable(model: Model) -> str:
    """Why the system is not linear and complete, or "" if it is."""
    structure = model.structure
    if structure.rival_forms:
        return (
            f"The system is not linear: {listed(structure.rival_forms)} are forms of one endogenous "
            "variable, and each counts as endogenous. Keep one form to solve the system."
        )
    if structure.unwritten > 0:
        return (
            f"The system is incomplete: it has {_head_count(model)}. The rest of it is taken to depend on "
            f"every instrument. Add {counted(structure.unwritten, 'equation')} to solve the system."
        )
    return ""


def _head_count(model: Model) -> str:
    endogenous = model.structure.endogenous
    lines = counted(len(model.equations), "equation")
    if model.identities:
        lines += f" and {counted(len(model.identities), 'identity', 'identities')}"
    return f"{lines} for {counted(len(endogenous), 'endogenous variable')} ({listed(endogenous)})"


def _why_singular(model: Model) -> str:
    if model.structure.unwritten < 0:
        return shared_left_side(model) or (
            f"The system has {_head_count(model)}, and needs one for each. Make another variable endogenous, or "
            "remove an equation or an identity."
        )
    return (
        "The equations do not determine every endogenous variable, whatever the coefficients, so the system has no "
        "solution (Γ is singular). Look for an identity that repeats others, or for equations that share too few "
        "endogenous variables."
    )


def free_coefficients(model: Model, index: int) -> int:
    return sum(model.coefficients[j][0] == model.labels[index] for j in model.constraints.free)


def _surplus(model: Model, index: int) -> int:
    return len(model.structure.exogenous) - free_coefficients(model, index)


def _verdict(model: Model, ranks: Ranks, index: int) -> Verdict:
    surplus, needed = _surplus(model, index), len(model.structure.endogenous) - 1
    counts = surplus, needed, max(needed - ranks.alone[index], 0)
    mixed = ranks.look_alikes[index]
    if ranks.overall[index]:
        return Verdict("under", f"not identified: {_why_not(model, ranks, index)}", *counts, "own", mixed)
    if not ranks.alone[index]:
        if not any(is_instrumented(model, term) for term in model.equations[index].regressors):
            reason = (
                "an ordinary regression: none of its regressors is endogenous, so it needs no instrument."
            )
            return Verdict("over" if surplus else "exact", reason, *counts, ordinary=True)
        if surplus:
            return Verdict("over", f"overidentified by {surplus}: {order_count(model, index)}.", *counts)
        return Verdict("exact", f"exactly identified: {order_count(model, index)}.", *counts)
    support: Support = "covariances" if ranks.linked[index] else "links"
    help_from = "zero covariances" if ranks.linked[index] else "restrictions across equations"
    reason = f"identified with the help of the {help_from}; its own exclusions would not be enough."
    status: Status = "over" if _spare_ties(model, ranks, index) > 0 else "exact"
    return Verdict(status, reason, *counts, support, mixed)


def _spare_ties(model: Model, ranks: Ranks, index: int) -> int:
    """Restrictions beyond those needed, among the equations that are tied to this one."""
    owner = [model.labels.index(label) for label, _ in model.coefficients]
    ties = [{owner[j] for j in link if j >= 0} for link in model.constraints.links]
    ties += [set(pair) for pair in model.zero_covariances]
    group = {index}
    for _ in model.equations:
        group = group.union(*(tie for tie in ties if tie & group))
    own = sum(_surplus(model, i) + ranks.overall[i] for i in group)
    return own + sum(tie <= group for tie in ties)


def order_count(model: Model, index: int) -> str:
    structure, equation = model.structure, model.equations[index]
    inside = [term for term in equation.terms if structure.is_endogenous(term)]
    left_out = len(structure.exogenous) - len(equation.terms) + len(inside)
    included = [structure.loadings[term] for term in equation.terms]
    names = [term for position, term in enumerate(structure.exogenous) if {position: 1} not in included]
    text = f"it has {counted(len(inside), 'endogenous regressor')}" + (
        f" ({listed(inside)})" if inside else ""
    )
    text += f" and leaves out {counted(max(left_out, 0), 'instrument')}"
    if left_out and len(names) == left_out:
        text += f" ({listed(names, most=6)})"
    restricted = len(equation.terms) - free_coefficients(model, index)
    return text + (f", with {counted(restricted, 'restriction')} of its own" if restricted else "")


def _why_not(model: Model, ranks: Ranks, index: int) -> str:
    surplus = _surplus(model, index)
    if not ranks.look_alikes[index]:
        return "its regressors are exact combinations of one another. Remove one."
    if surplus < 0:
        return (
            f"{order_count(model, index)}, so it lacks {counted(-surplus, 'instrument')}. "
            "It needs a variable that shifts another equation and not this one."
        )
    names = [*model.labels, *(f"the identity for {identity.left}" for identity in model.identities)]
    others = dict.fromkeys(
        names[j] if j < len(names) else "the unwritten equations" for j in ranks.look_alikes[index]
    )
    return (
        "it passes the order condition but fails the rank condition. What it leaves out does not move its "
        f"endogenous regressors separately, so a mixture with {listed(others)} looks just like it. "
        "It needs a variable that shifts those and not this one."
    )
