"""Names for terms: write them out, and recognise the identities that are only such names."""

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any

from sem_engine.errors import ModelError, listed
from sem_engine.model.algebra import current_columns, linear_form
from sem_engine.model.expressions import Reader
from sem_engine.model.limits import MAX_EXPANDED_PARTS, MAX_NESTING
from sem_engine.model.lines import Definition, Equation, Identity
from sem_engine.model.terms import (
    ONE,
    Binary,
    Call,
    Column,
    Expr,
    Lag,
    Term,
    columns_in,
    quote,
    rebuilt,
    spell,
    walk,
)


def with_terms(parts: Mapping[str, Any], change: Callable[[Term], Term]) -> dict[str, Any]:
    """Those fields of a model that hold terms, but for its definitions, with each term changed."""
    return {
        "equations": tuple(
            replace(item, left=change(item.left), regressors=tuple(map(change, item.regressors)))
            for item in parts["equations"]
        ),
        "identities": tuple(
            Identity(change(item.left), tuple((weight, change(term)) for weight, term in item.right))
            for item in parts["identities"]
        ),
        "endogenous": tuple(dict.fromkeys(map(change, parts["endogenous"]))),
        "instruments": tuple(dict.fromkeys(map(change, parts["instruments"]))),
        "exogenous": tuple(dict.fromkeys(map(change, parts["exogenous"]))),
        "restrictions": tuple(
            replace(item, weights=tuple((w, replace(c, term=change(c.term))) for w, c in item.weights))
            for item in parts["restrictions"]
        ),
        "sample": tuple(
            replace(item, column=change(item.column)) if isinstance(item.column, Term) else item
            for item in dict.fromkeys(parts["sample"])
        ),
    }


def with_definitions(parts: Mapping[str, Any], definitions: Iterable[Definition]) -> dict[str, Any]:
    """The same fields and the definitions, with every defined name written out unless it is exogenous."""
    declared = {term.written or term.expr for term in parts["exogenous"]}
    resolved = _resolved(tuple(dict.fromkeys(definitions)), declared)
    names = {item.name: item.meaning for item in resolved}
    return {"definitions": resolved, **with_terms(parts, lambda term: expanded(term, names))}


def given_formulas(definitions: Sequence[Definition]) -> dict[str, Expr]:
    """How each exogenous name is computed from the columns of the data."""
    given = {item.name for item in definitions if item.given}
    return (
        {item.name: item.term.expr for item in _resolved(definitions, ()) if item.name in given}
        if given
        else {}
    )


def expanded(term: Term, names: Mapping[str, Expr]) -> Term:
    """The term under its own spelling. It starts from what was written, so a name can be redefined."""
    if not names and term.written is None:
        return term

    def write_out(part: Expr) -> Expr:
        if isinstance(part, Call) and part.function == "factor" and not isinstance(part.argument, Column):
            raise ModelError(
                f"factor( ) takes a column of the data, and in {term} it has {spell(part.argument)}."
            )
        if not isinstance(part, Column) or part.name not in names:
            return part
        meaning = names[part.name]
        if part.level is None:
            return meaning
        source = meaning.argument if isinstance(meaning, Call) and meaning.function == "factor" else meaning
        if not isinstance(source, Column):
            raise ModelError(
                f"{part.name} is computed, so it has no levels. Write ({part.name} == 1) for a dummy."
            )
        return replace(source, level=part.level)

    written = term.written or term.expr
    expr = rebuilt(written, write_out)
    if expr == written:
        return Term(written, term.text)
    if next(islice(walk(expr), MAX_EXPANDED_PARTS, None), None):
        raise ModelError(
            f"Written out, {term} has over {MAX_EXPANDED_PARTS} parts. Compute it as a column instead."
        )
    if _nesting(expr) > MAX_NESTING:
        raise ModelError(
            f"Written out, {term} is nested more than {MAX_NESTING} deep. Compute it as a column instead."
        )
    return Term(expr, term.text, written)


def _nesting(expr: Expr) -> int:
    if isinstance(expr, Binary):
        return max(_nesting(expr.left), _nesting(expr.right))
    return 1 + _nesting(expr.argument) if isinstance(expr, Call | Lag) else 0


def _resolved(definitions: Sequence[Definition], exogenous: Container[Expr]) -> tuple[Definition, ...]:
    """One definition may use another, in any order."""
    given: dict[str, Term] = {}
    for item in definitions:
        if item.name in given:
            raise ModelError(f"{item.name} is defined twice. Keep one, or give each its own name.")
        given[item.name] = item.term
    uses = {name: sorted(_mentioned(term) & given.keys()) for name, term in given.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][1:]
        raise ModelError(
            f"The definition of {listed(circle)} goes round in a circle. Give the new variable a name of its own, "
            f"such as {quote('new_' + circle[0])}. A stock that builds on its own past is an identity."
        ) from None
    names: dict[str, Expr] = {}
    found: dict[str, Definition] = {}
    for name in order:
        term = expanded(given[name], names)
        linear_form(term.expr)  # refuses a division by zero, used or not
        found[name] = Definition(name, term, Column(name) in exogenous and _is_computed(term.expr))
        names[name] = found[name].meaning
    return tuple(found[name] for name in given)


def _is_computed(expr: Expr) -> bool:
    """Whether it is one new series of numbers, and not another name for a column or for a set of dummies."""
    factor = any(isinstance(part, Call) and part.function == "factor" for part in walk(expr))
    return not factor and not (isinstance(expr, Column) and expr.level is None)


def _mentioned(term: Term) -> set[str]:
    return {column.name for column in columns_in(term.written or term.expr)}


def as_definition(identity: Identity) -> Definition:
    return Definition(identity.left.title, Reader(identity.formula).formula())


def predetermined_identities(
    equations: Sequence[Equation], identities: Sequence[Identity], declared: Sequence[Term]
) -> dict[str, Identity]:
    """By the column on their left, the identities whose right side holds nothing that the system determines."""
    lefts = [item.left for item in identities]
    named = {
        item.left.title: item
        for item in identities
        if item.left.expr == Column(item.left.title) and lefts.count(item.left) == 1
    }
    inside = [*(equation.left for equation in equations), *declared, *lefts]
    wholes = {term.expr for term in inside if len(current_columns(term.expr)) > 1}
    unknown = _lone_columns(inside)
    found: dict[str, Identity] = {}
    while fresh := {
        name: item
        for name, item in named.items()
        if name not in found
        and not any(current_columns(term.expr) & (unknown - found.keys()) for _, term in item.right)
        and not any(part in wholes for _, term in item.right for part in walk(term.expr))
    }:
        found |= fresh
    return found


def naming_identities(
    equations: Sequence[Equation],
    identities: Sequence[Identity],
    declared: Sequence[Term],
    instruments: Sequence[Term],
) -> list[Identity]:
    """The identities that can only be meant as definitions.

    As an identity, `lp = log(price)` makes log(price) an instrument and lp known in advance. That cannot be
    what is meant if it adds nothing up, or if its left side is then explained by an equation, called endogenous,
    offered as an instrument or used inside a function.
    A plain sum of columns that is called endogenous could be meant either way, and is left for the user.
    """
    if not identities:
        return []
    fixed = predetermined_identities(equations, identities, declared)
    fixed = {name: item for name, item in fixed.items() if name not in _right_columns(item)}
    claimed = _lone_columns(equation.left for equation in equations)
    claimed |= {name for term in instruments for name in current_columns(term.expr)}
    claimed |= {name for name in _lone_columns(declared) if name in fixed and not _is_plain_sum(fixed[name])}
    atoms = (atom for item in equations for term in item.regressors for atom in linear_form(term.expr))
    claimed |= {name for atom in atoms if not isinstance(atom, Column) for name in current_columns(atom)}
    claimed |= {name for name, item in fixed.items() if len(item.right) == 1 and not _is_linear(item)}
    for name, item in reversed(fixed.items()):  # a name brings along the names that it is built on
        if name in claimed:
            claimed |= _right_columns(item)
    return [item for name, item in fixed.items() if name in claimed]


def _lone_columns(terms: Iterable[Term]) -> set[str]:
    """The columns that are the only current one in some term, and so take on that term's role."""
    return {name for term in terms if len(names := current_columns(term.expr)) == 1 for name in names}


def _right_columns(identity: Identity) -> set[str]:
    return {column.name for _, term in identity.right for column in columns_in(term.expr)}


def _is_plain_sum(identity: Identity) -> bool:
    return len(_right_columns(identity)) > 1 and _is_linear(identity)


def _is_linear(identity: Identity) -> bool:
    return all(
        isinstance(atom, Column) or atom == ONE for _, t in identity.right for atom in linear_form(t.expr)
    )
