"""Small changes to a model, as the dropdowns and the identification grid make them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from fractions import Fraction
from itertools import count
from typing import Any

from sem_engine.errors import ModelError
from sem_engine.model.algebra import shifted
from sem_engine.model.definitions import expanded, with_definitions, with_terms
from sem_engine.model.endogeneity import occurs_in
from sem_engine.model.exogeneity import stands_among
from sem_engine.model.expressions import Reader
from sem_engine.model.lines import (
    BaseLevel,
    Definition,
    Equation,
    Identity,
    Restriction,
    grouping,
    grouping_names,
    terms_in,
)
from sem_engine.model.model import Model
from sem_engine.model.terms import CONSTANT, Coefficient, Expr, Term, spell, with_names


def edited(model: Model, **changes: Any) -> Model:
    """Like `dataclasses.replace`, but declarations about things that have left the model leave with them."""
    parts: dict[str, Any] = _parts(model) | {"remarks": (), "hashes": ()} | changes
    parts |= with_definitions(parts, parts["definitions"])
    if parts["time"] is None:
        parts["subperiod"] = changes.get("subperiod")
    present = {(e.label, shifted(term.expr)) for e in parts["equations"] for term in e.terms}
    labels = {equation.label for equation in parts["equations"]}
    used = terms_in(parts["equations"], parts["identities"])
    # An exogenous name that stayed behind would become an instrument, which nobody has claimed it to be.
    before = (*terms_in(model.equations, model.identities), *model.instruments)
    after = (*used, *parts["instruments"])
    gone = [term for term in model.exogenous if stands_among(term, before) and not stands_among(term, after)]
    parts["exogenous"] = tuple(term for term in parts["exogenous"] if term not in gone)
    coded = (
        *terms_in(parts["equations"], ()),
        *parts["instruments"],
        *(t for t in parts["exogenous"] if not stands_among(t, used)),
    )
    parts["bases"] = tuple(item for item in parts["bases"] if stands_among(Term.column(item.column), coded))
    groups = (tuple(label for label in group if label in labels) for group in parts["uncorrelated"])
    parts["uncorrelated"] = tuple(group for group in groups if len(group) > 1)
    parts["endogenous"] = tuple(term for term in parts["endogenous"] if occurs_in(term, used))
    parts["restrictions"] = tuple(
        restriction
        for restriction in parts["restrictions"]
        if all((c.equation, shifted(c.term.expr)) in present for _, c in restriction.weights)
    )
    return Model(**parts)


def _parts(model: Model) -> dict[str, Any]:
    return {field.name: getattr(model, field.name) for field in fields(model) if field.init}


def with_column_renamed(model: Model, old: str, new: str) -> Model:
    """Follow the renaming of a column of the data, or of a defined name."""
    if new in model.names or (new != old and new in model.sources):
        raise ModelError(f"The model already uses the name {new}. Choose another.")
    follows = any(e.label == e.left.title == old for e in model.equations) and new not in model.labels
    return with_columns_renamed(renamed(model, old, new) if follows else model, {old: new})


def with_columns_renamed(model: Model, names: Mapping[str, str], respell: bool = True) -> Model:
    """Without `respell` each term keeps its spelling, and so its name in the results."""

    def name(old: Any) -> Any:
        return names.get(old, old)

    def changed(term: Term, spelling: Callable[[Expr], str] = lambda expr: Term.of(expr).text) -> Term:
        old = term.written or term.expr
        new = with_names(old, name)
        return term if new == old else Term(new, spelling(new) if respell else term.text)

    parts = _parts(model)
    parts |= with_terms(parts, changed)
    parts |= {key: name(parts[key]) for key in ("time", "subperiod", "panel", "weights")}
    parts["effects"] = tuple(dict.fromkeys(grouping(*map(name, grouping_names(e))) for e in model.effects))
    parts["bases"] = tuple(replace(item, column=name(item.column)) for item in model.bases)
    parts["sample"] = tuple(replace(item, column=name(item.column)) for item in parts["sample"])
    parts["definitions"] = tuple(Definition(name(d.name), changed(d.term, spell)) for d in model.definitions)
    return Model(**parts)


def without_definition(model: Model, name: str) -> Model:
    """Its term takes its place wherever it was used, so the results stay as they are."""
    meaning = {name: model.names[name]}

    def written_out(term: Term, spelling: Callable[[Expr], str] = lambda expr: Term.of(expr).text) -> Term:
        new = expanded(term, meaning)
        return term if new.written is None else Term(new.expr, spelling(new.expr))

    if name in model.row_columns:
        raise ModelError(f"{name} chooses, groups or weights the rows. Take it off there first.")
    if name in model.given:
        raise ModelError(
            f"{name} is taken as given under that name. Take it off the exogenous variables first."
        )
    others = tuple(
        Definition(d.name, written_out(d.term, spell)) for d in model.definitions if d.name != name
    )
    return edited(model, definitions=others, **with_terms(_parts(model), written_out))


def with_exogenous(model: Model, name: str) -> Model:
    """Take a column or a defined name as given, even if it was called endogenous."""
    term = Term.column(name)
    others = tuple(other for other in model.endogenous if (other.written or other.expr) != term.expr)
    return edited(model, endogenous=others, exogenous=(*model.exogenous, term))


def with_gap(model: Model, identity: Identity, name: str) -> Model:
    """Make an identity hold in any data, by adding what it leaves over as an exogenous variable."""
    if name in model.names or name in model.sources:
        raise ModelError(f"The model already uses the name {name}. Choose another.")
    gap = Term.column(name)
    whole = replace(identity, right=(*identity.right, (Fraction(1), gap)))
    return edited(
        model,
        identities=tuple(whole if item == identity else item for item in model.identities),
        definitions=(*model.definitions, Definition(name, Reader(identity.gap).formula())),
        exogenous=(*model.exogenous, gap),
    )


def with_base(model: Model, column: str, level: str | None) -> Model:
    """Choose a category's base level, or with None go back to its first."""
    others = tuple(item for item in model.bases if item.column != column)
    return edited(model, bases=others if level is None else (*others, BaseLevel(column, level)))


def with_equation(model: Model, label: str, **changes: Any) -> Model:
    """Change the left side, regressors or constant of one equation. A default label follows its left side."""
    old = model.equation(label)
    if changes.get("left", old.left) != old.left and label == old.left.title:
        label = unused_label(model, changes["left"].title)
        model = renamed(model, old.label, label)
        old = model.equation(label)
    return edited(model, equations=tuple(replace(e, **changes) if e is old else e for e in model.equations))


def toggled(model: Model, label: str, term: Term) -> Model:
    """Put a term into an equation, or take it out."""
    equation = model.equation(label)
    if term == CONSTANT:
        return with_equation(model, label, constant=not equation.constant)
    without = tuple(other for other in equation.regressors if other != term)
    return with_equation(
        model, label, regressors=without if term in equation.regressors else (*without, term)
    )


def unused_label(model: Model, stem: str) -> str:
    return next(label for n in count(1) if (label := stem if n == 1 else f"{stem}_{n}") not in model.labels)


def renamed(model: Model, old: str, new: str) -> Model:
    new = " ".join(new.split())
    if not new:
        raise ModelError("An equation needs a name. Type one.")

    def label(name: str) -> str:
        return new if name == old else name

    return edited(
        model,
        equations=tuple(replace(equation, label=label(equation.label)) for equation in model.equations),
        restrictions=mapped(model.restrictions, lambda c: Coefficient(label(c.equation), c.term)),
        uncorrelated=tuple(tuple(map(label, group)) for group in model.uncorrelated),
    )


def mapped(
    restrictions: Iterable[Restriction], change: Callable[[Coefficient], Coefficient]
) -> tuple[Restriction, ...]:
    return tuple(
        replace(restriction, weights=tuple((weight, change(c)) for weight, c in restriction.weights))
        for restriction in restrictions
    )


def renormalised(model: Model, label: str, term: Term) -> Model:
    """The same economics, with an endogenous regressor moved to the left side of its equation."""
    equation: Equation = model.equation(label)
    if any(c.equation == label for restriction in model.restrictions for _, c in restriction.weights):
        raise ModelError(
            f"A restriction names a coefficient of {label}. Remove it before swapping the left side."
        )
    regressors = tuple(equation.left if other == term else other for other in equation.regressors)
    sums = {identity.left for identity in model.identities}
    swapped = replace(equation, left=term, regressors=regressors)
    return edited(
        model,
        equations=tuple(swapped if other is equation else other for other in model.equations),
        endogenous=tuple(
            dict.fromkeys((*model.endogenous, *(t for t in model.structure.endogenous if t not in sums)))
        ),
    )
