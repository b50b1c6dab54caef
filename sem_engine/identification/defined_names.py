"""A defined name is written out, and so takes on the role of its parts. Say so, and offer to take it as given."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from sem_engine.errors import ModelError, listed
from sem_engine.model import (
    CONSTANT,
    Model,
    Term,
    as_definition,
    columns_in,
    current_columns,
    edited,
    parse_term,
    quote,
    with_exogenous,
)
from sem_engine.notes import Offer

_KIND = "undeclared_name"


def emptied_identities(model: Model) -> list[Offer]:
    """With G defined as Y − C − I, the identity Y = C + I + G says that Y = Y."""
    for identity, gap in zip(model.identities, model.structure.identities, strict=True):
        for name, changed in _declarable(model, () if gap else identity.terms):
            if all(changed.structure.identities):
                reason = (
                    f"Once {name} is replaced by its definition, the identity “{identity}” says nothing. If {name} "
                    f"comes from outside the model and is only measured that way, write “exogenous: {quote(name)}”."
                )
                return [_offer(reason, name, changed)]
    return list(_rearranged(model))[-1:]


def _rearranged(model: Model) -> Iterator[Offer]:
    """G = Y − C − I written as an identity, beside Y = C + I + G."""
    gaps = model.structure.identities
    for identity, gap in zip(model.identities, gaps, strict=True):
        name = identity.left.title
        repeats = gaps.count(gap) + gaps.count({j: -weight for j, weight in gap.items()}) > 1
        if repeats and identity.left == Term.column(name) and any(weight < 0 for weight, _ in identity.right):
            with suppress(ModelError):
                changed = edited(
                    model,
                    identities=tuple(item for item in model.identities if item is not identity),
                    definitions=(*model.definitions, as_definition(identity)),
                    exogenous=(*model.exogenous, identity.left),
                )
                reason = (
                    f"The identity “{identity}” only repeats another. If {name} comes from outside the model and is "
                    f"only measured that way, write “define: {identity}” and “exogenous: {quote(name)}”."
                )
                yield _offer(reason, name, changed)


def undeclared_names(model: Model) -> Iterator[Offer | str]:
    """Names on a right side that are endogenous only through their parts."""
    structure = model.structure
    rights = [term for item in model.equations for term in item.regressors]
    rights += [term for item in model.identities for _, term in item.right]
    lefts = [item.left for item in model.equations] + [item.left for item in model.identities]
    for name, changed in _declarable(model, rights):
        term = parse_term(quote(name), model.definitions)
        if term in lefts:
            continue
        inside = {column.name for column in columns_in(term.expr)}
        brought = [
            t
            for t in structure.exogenous
            if t not in (CONSTANT, *changed.structure.exogenous) and current_columns(t.expr) & inside
        ]
        role = f"{listed(brought)} {'an instrument' if len(brought) == 1 else 'instruments'}"
        if term in model.endogenous:
            yield from [f"The definition of {name} makes {role}."] * bool(brought)
            continue
        parts = [part for part in sorted(inside) if model.endogeneity.reaches(Term.column(part).expr)]
        reason = (
            f"{name} is computed from {listed(parts) or 'an endogenous term'}, so it is taken as endogenous too"
            f"{f', and that makes {role}' * bool(brought)}. If it comes from outside the model and is only measured "
            f"that way, write “exogenous: {quote(name)}”: the estimates can differ even in sign."
        )
        yield _offer(reason, name, changed)
        with suppress(ModelError):
            declared = edited(model, endogenous=(*model.endogenous, term))
            if declared.structure.variables == structure.variables:
                yield Offer(reason, f"{name} is endogenous", str(declared), _KIND, (name,))


def _declarable(model: Model, terms: Iterable[Term]) -> Iterator[tuple[str, Model]]:
    """The endogenous names of several columns in these terms, each with the model that takes it as given."""
    written = (column.name for term in terms if term.written for column in columns_in(term.written))
    for name in dict.fromkeys(name for name in written if name in model.names):
        meaning = model.names[name]
        if len({column.name for column in columns_in(meaning)}) > 1 and model.endogeneity.reaches(meaning):
            with suppress(ModelError):
                yield name, with_exogenous(model, name)


def _offer(reason: str, name: str, changed: Model) -> Offer:
    return Offer(reason, f"Take {name} as exogenous", str(changed), _KIND, (name,))
