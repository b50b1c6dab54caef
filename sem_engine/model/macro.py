"""Samuelson's multiplier and accelerator, in changes: how it is written, read and edited.

    Δconsumption = a + b Δoutput(−1) [+ c Δtaxes(−1)] [+ g time]
    Δinvestment  = d + e Δconsumption(−1) [+ f Δrate(−1)]
    Δoutput      = Δconsumption + Δinvestment [+ Δgovernment] + Δrest

The identity is in changes too, or the lagged levels would become instruments and bring a unit root.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sem_engine.model.algebra import linear_form
from sem_engine.model.definitions import expanded
from sem_engine.model.editing import edited, mapped
from sem_engine.model.expressions import Reader
from sem_engine.model.lines import Identity
from sem_engine.model.model import Model
from sem_engine.model.recasting import named
from sem_engine.model.terms import Call, Expr, Lag, Term

REST = "rest"


def write(roles: Sequence[Sequence[str]], rest: str = REST) -> str:
    """`rest` is the name for whatever spending the roles leave over."""
    (output,), (consumption,), (investment,), government, taxes, rates = roles
    spending = [consumption, investment, *government]

    def earlier(*names: str) -> str:
        return " + ".join(f"lag(diff({name}))" for name in names)

    return (
        f"define: {rest} = {output} - {' - '.join(spending)}\n"
        f"consumption: diff({consumption}) ~ {earlier(output, *taxes)}\n"
        f"investment: diff({investment}) ~ {earlier(consumption, *rates)}\n"
        f"diff({output}) = {' + '.join(f'diff({name})' for name in (*spending, rest))}\n"
        f"exogenous: {rest}"
    )


def with_trend(model: Model) -> Model:
    """Consumption's changes grow with the economy, and without a trend the slope on output would take the credit."""
    if model.time is None or model.panel is not None:
        return model
    first, *others = model.equations
    regressors = (*first.regressors, named(model, Term.column(model.time).expr))
    return edited(model, equations=(replace(first, regressors=regressors), *others))


def read(model: Model) -> list[list[Term]] | None:
    if (len(model.equations), len(model.identities)) != (2, 1):
        return None
    identity = model.identities[0]
    lefts = _levels(model, (identity.left, *(equation.left for equation in model.equations)))
    spending = _levels(model, (term for weight, term in identity.right if weight == 1))
    if len(lefts) < 3 or not set(lefts[1:]) <= set(spending):
        return None
    government = [term for term in spending if term not in lefts and term.title != rest_of(model)]
    others = (_levels(model, equation.regressors) for equation in model.equations)
    taxes, rates = ([term for term in terms if term not in (*lefts, *spending)] for terms in others)
    return [*([term] for term in lefts), government, taxes, [term for term in rates if term not in taxes]]


def rest_of(model: Model, index: int = 0) -> str | None:
    """The given name, whatever it is by now, that is defined as just what an identity leaves over."""
    formulas = {item.name: item.term.expr for item in model.definitions if item.given}
    for name in formulas:
        leftover = _leftover(model, model.identities[index], name)
        if leftover and linear_form(expanded(leftover, model.names).expr) == linear_form(formulas[name]):
            return name
    return None


def kept_closed(before: Model, after: Model) -> Model:
    """After an edit to the identities, define each one's rest anew, so that it still holds."""
    if len(before.identities) != len(after.identities):
        return after
    rests = {rest_of(before, index): identity for index, identity in enumerate(after.identities)}
    definitions = (
        replace(item, term=_leftover(after, rests[item.name], item.name) or item.term)
        if item.name in rests
        else item
        for item in after.definitions
    )
    return edited(after, definitions=tuple(definitions))


def _leftover(model: Model, identity: Identity, name: str) -> Term | None:
    """What the name must be for the identity to hold, which is in levels if the identity is all in changes."""
    terms = list(identity.terms)
    if all(isinstance(term.expr, Call) and term.expr.function == "diff" for term in terms):
        terms = [_levels(model, [term])[0] for term in terms]
    right = [(weight, term) for (weight, _), term in zip(identity.right, terms[1:], strict=True)]
    others = tuple(part for part in right if part != (1, Term.column(name)))
    return Reader(Identity(terms[0], others).gap).formula() if 0 < len(others) < len(right) else None


def responds_at_once(model: Model) -> bool:
    return model.identities[0].left in model.equations[0].regressors


def with_response(model: Model, at_once: bool) -> Model:
    """Have consumption respond to output and taxes within the period, or in the next."""
    output, *_, taxes, _ = read(model) or [[]] * 3
    changes = [Call("diff", term.expr) for term in (*output, *taxes)]
    swaps: dict[Expr, Expr] = {Lag(change): change for change in changes}
    swaps = swaps if at_once else {now: earlier for earlier, now in swaps.items()}
    first, *others = model.equations

    def moved(term: Term) -> Term:
        new = named(model, swaps.get(term.expr, term.expr))
        return term if new in first.regressors else new

    return edited(
        model,
        equations=(replace(first, regressors=tuple(map(moved, first.regressors))), *others),
        restrictions=mapped(
            model.restrictions, lambda c: replace(c, term=moved(c.term)) if c.equation == first.label else c
        ),
    )


def _levels(model: Model, terms: Iterable[Term]) -> list[Term]:
    """The x of each diff(x) and lag(diff(x)) among these."""
    exprs = (term.expr.argument if isinstance(term.expr, Lag) else term.expr for term in terms)
    changes = (expr for expr in exprs if isinstance(expr, Call) and expr.function == "diff")
    return list(dict.fromkeys(named(model, change.argument) for change in changes))
