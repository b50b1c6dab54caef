"""Changes that a template makes to a model. Each touches only what it names, so other edits survive."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal, TypeVar

from sem_engine.model.definitions import with_terms
from sem_engine.model.editing import edited, renamed
from sem_engine.model.endogeneity import occurs_in
from sem_engine.model.lines import Definition
from sem_engine.model.model import Model
from sem_engine.model.terms import Binary, Call, Column, Expr, Lag, Term

Slot = int | Literal["endogenous", "instruments"]  # a number is the right side of that equation
Place = frozenset[Slot]
Item = TypeVar("Item")


def logged(expr: Expr) -> Expr:
    return Call("log", expr)


def unlogged(expr: Expr) -> Expr:
    return expr.argument if isinstance(expr, Call) and expr.function == "log" else expr


def named(model: Model, expr: Expr) -> Term:
    """The term for an expression, spelled with the names that the model defines."""
    written = _swapped(expr, {meaning: Column(name) for name, meaning in model.names.items()}, True)
    return Term(expr, Term.of(written).text, None if written == expr else written)


def with_definition(model: Model, name: str, term: Term) -> Model:
    """Name a term. Wherever the model has that very term already, it takes the name."""
    model = edited(model, definitions=(*model.definitions, Definition(name, term)))
    return edited(
        model, **with_terms(vars(model), lambda old: named(model, old.expr) if old == term else old)
    )


def with_logs(model: Model, bases: Iterable[Expr], on: bool) -> Model:
    """Put variables into logs or take them out, along with their lags and changes."""
    swaps = {base: logged(base) for base in bases}
    return replaced(model, swaps if on else {log: base for base, log in swaps.items()}, everywhere=False)


def replaced(model: Model, swaps: Mapping[Expr, Expr], everywhere: bool = True) -> Model:
    """All swaps at once. Unless `everywhere`, only in terms that are the expression, its lag or its change."""

    def new(term: Term) -> Term:
        expr = _swapped(term.expr, swaps, everywhere)
        return term if expr == term.expr else named(model, expr)

    first = model.equations[0]
    if model.labels == (first.left.title,):  # a lone equation's default label follows its left side
        model = renamed(model, first.label, new(first.left).title)
    changes = with_terms(vars(model), new)
    equations = tuple(replace(e, regressors=tuple(dict.fromkeys(e.regressors))) for e in changes["equations"])
    # A given name is given in every form, so its declaration stays as it is.
    kept = [term for term in model.exogenous if term.title in model.given]
    changes["exogenous"] = tuple(term if term in kept else new(term) for term in model.exogenous)
    return edited(model, **changes | {"equations": equations, "sample": model.sample})


def _swapped(expr: Expr, swaps: Mapping[Expr, Expr], everywhere: bool) -> Expr:
    if expr in swaps:
        return swaps[expr]
    if isinstance(expr, Lag) or (isinstance(expr, Call) and (everywhere or expr.function == "diff")):
        return replace(expr, argument=_swapped(expr.argument, swaps, everywhere))
    if isinstance(expr, Binary) and everywhere:
        return Binary(expr.operator, _swapped(expr.left, swaps, True), _swapped(expr.right, swaps, True))
    return expr


def place_of(model: Model, term: Term) -> Place:
    slots: set[Slot] = {i for i, equation in enumerate(model.equations) if term in equation.regressors}
    if slots and model.structure.is_endogenous(term):
        slots.add("endogenous")
    if term in model.outside:
        slots.add("instruments")
    return frozenset(slots)


def moved(model: Model, term: Term, source: Place, target: Place) -> Model:
    """Take a term out of the slots that only `source` has, and put it in those that only `target` has."""

    def updated(terms: tuple[Term, ...], slot: Slot) -> tuple[Term, ...]:
        return _merged(terms, [term] * (slot in source), [term] * (slot in target))

    endogenous = updated(model.endogenous, "endogenous")
    if target and "endogenous" in source - target:
        endogenous = tuple(declared for declared in endogenous if not occurs_in(declared, [term]))
    still_exogenous = bool(target) and "endogenous" not in target
    return edited(
        model,
        exogenous=tuple(declared for declared in model.exogenous if still_exogenous or declared != term),
        equations=tuple(
            replace(e, regressors=updated(e.regressors, i)) for i, e in enumerate(model.equations)
        ),
        endogenous=endogenous,
        instruments=updated(model.instruments, "instruments"),
    )


def patched(model: Model, before: Model, after: Model) -> Model:
    """Repeat on `model` what changed on the right sides from `before` to `after`, line by line."""
    equations = zip(model.equations, before.equations, after.equations, strict=True)
    identities = zip(model.identities, before.identities, after.identities, strict=True)
    return edited(
        model,
        equations=tuple(
            replace(own, regressors=_merged(own.regressors, old.regressors, new.regressors))
            for own, old, new in equations
        ),
        identities=tuple(
            replace(own, right=_merged(own.right, old.right, new.right)) for own, old, new in identities
        ),
    )


def _merged(own: Iterable[Item], before: Iterable[Item], after: Iterable[Item]) -> tuple[Item, ...]:
    old, new = list(before), list(after)
    kept = (item for item in own if item in new or item not in old)
    return tuple(dict.fromkeys([*kept, *(item for item in new if item not in old)]))
