"""Samuelson's multiplier and accelerator, in changes: how it is written, read and edited.

    Δconsumption = a + b Δoutput(−1) [+ c Δtaxes(−1)]
    Δinvestment  = d + e Δconsumption(−1) [+ f Δrate(−1)]
    Δoutput      = Δconsumption + Δinvestment [+ Δgovernment] + Δrest

The identity is in changes too, or the lagged levels would become instruments and bring a unit root.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from sem_engine.model.editing import edited, mapped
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


def rest_of(model: Model) -> str | None:
    """The given name that closes the identity, whatever it is called by now."""
    spending = _levels(model, (term for identity in model.identities for _, term in identity.right))
    return next((term.title for term in reversed(spending) if term.title in model.given), None)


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
