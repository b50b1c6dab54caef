"""Other models for series that trend or wander: in changes or growth rates, or with a trend or lags added."""

from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from sem_engine.arrays import Array
from sem_engine.data import Sample, build_sample, guess_time_column
from sem_engine.errors import ModelError, SemError
from sem_engine.estimators import METHODS, Options
from sem_engine.fitting.api import Study
from sem_engine.fitting.estimates import Estimates
from sem_engine.fitting.findings import Findings
from sem_engine.fitting.judging import judgement
from sem_engine.fitting.over_time import is_trend
from sem_engine.fitting.trust import FLAWS
from sem_engine.model import CONSTANT, Call, Column, Expr, Lag, Model, Term, columns_in, edited, unlogged
from sem_engine.model.algebra import shifted
from sem_engine.model.definitions import with_terms
from sem_engine.model.endogeneity import Endogeneity
from sem_engine.model.lines import terms_in
from sem_engine.notes import Offer

_REASON = "Series that trend or wander can look related when they are not."
_BEST_FIRST = ("report", "weak", "invalid", "spurious", "unidentified")
_REMAINS = {"weak": "the instruments are weak", "spurious": "the fit may be spurious"}


def cures_for_trends(sample: Sample, labels: Collection[str]) -> tuple[Offer, ...]:
    """For these equations, those that leave the best verdict. One that leaves a fault is a "partial_cure"."""
    assert sample.columns is not None
    frame, model = sample.columns.frame, sample.written or sample.model
    model = edited(model, instruments=model.outside)
    in_logs = all(unlogged(equation.left.expr) != equation.left.expr for equation in model.equations)
    ways: dict[str, Callable[[Model], Model]] = {
        "Use growth rates" if in_logs else "Use changes": partial(_in_changes, sample, False)
    }
    lefts = (equation.left for equation in model.equations)
    if not (in_logs or model.identities or model.restrictions) and all(_can_grow(sample, t) for t in lefts):
        ways["Use growth rates"] = partial(_in_changes, sample, True)
    if _leaves_a_trend(sample, labels):
        ways["Add a time trend"] = partial(_with_trend, labels)
    ways["Add last period's values"] = partial(_dynamic, sample, labels)
    offers: dict[Offer, tuple[int, int]] = {}
    for action, change in ways.items():
        with suppress(SemError):
            cured = change(model if model.time else edited(model, time=guess_time_column(frame)))
            fit = Study(build_sample(cured, frame)).fit(METHODS["2sls"], Options())
            found = judgement(fit._run).decisive
            worst = max(found.values(), key=_rank)
            if not (fit.skipped or worst.unidentified):
                ranks = _rank(worst), max(_rank(found[label]) for label in labels)
                offers[_offer(action, cured, labels, worst)] = ranks
    return tuple(offer for offer, ranks in offers.items() if ranks == min(offers.values()))


def _rank(found: Findings) -> int:
    return _BEST_FIRST.index("spurious" if found.flaw == "spurious" else found.verdict)


def _offer(action: str, cured: Model, labels: Collection[str], worst: Findings) -> Offer:
    if worst.verdict == "report":
        return Offer(_REASON, action, str(cured), "spurious", tuple(labels))
    fault = _REMAINS.get(worst.flaw or worst.verdict) or FLAWS[worst.flaw]
    reason = f"After this change a fault will remain: {fault}."
    return Offer(reason, action, str(cured), "partial_cure", tuple(labels))


def cure_for_order(sample: Sample, time: str) -> Offer:
    dated = edited(sample.written or sample.model, time=time)
    return Offer(
        f"The rows are not in the order of {time}.", f"Date the rows by {time}", str(dated), "row_order"
    )


def _in_changes(sample: Sample, growth: bool, model: Model) -> Model:
    """Identities too, since one in levels would bring the lagged levels back as instruments."""

    def changed(term: Term) -> Term:
        if _is_fixed(sample, term):
            return term
        expr = _as_written(term)
        return Term.of(Call("diff", Call("log", expr) if growth and _can_grow(sample, term) else expr))

    def kept(terms: tuple[Term, ...]) -> tuple[Term, ...]:
        """A linear trend's change is the constant."""
        return tuple(term for term in terms if not _is_trend(sample, term))

    equations = tuple(
        replace(
            each, regressors=kept(each.regressors), constant=each.constant or kept(each.terms) != each.terms
        )
        for each in model.equations
    )
    given = tuple(term for term in model.exogenous if term.title in model.given)
    slopes_only = tuple(
        each for each in model.restrictions if all(c.term != CONSTANT for _, c in each.weights)
    )
    identities = tuple(
        replace(each, right=tuple((weight, term) for weight, term in each.right if term != CONSTANT))
        for each in model.identities
    )
    levels = edited(
        model,
        equations=equations,
        identities=identities,
        instruments=kept(model.instruments),
        restrictions=slopes_only,
    )
    parts = with_terms(vars(levels), changed) | {"sample": model.sample, "exogenous": given}
    return _with_roles_of(levels, changed, parts)


def _with_roles_of(model: Model, changed: Callable[[Term], Term], parts: dict[str, Any]) -> Model:
    """The model of these `parts`, in which each changed term has the role that it had.

    The roles come from the structure, since a declaration need not be spelled as the terms that it covers. Where a
    variable has several forms, the language splits their changes and takes its lags for instruments: that is refused.
    """
    before, used = model.structure, terms_in(model.equations, model.identities)
    lefts = [line.left for line in (*parts["equations"], *parts["identities"])]
    implied = Endogeneity(lefts, (), [*map(changed, used)])
    inside = dict.fromkeys(changed(term) for term in used if before.is_endogenous(term))
    cured = edited(model, **parts | {"endogenous": tuple(t for t in inside if not implied.reaches(t.expr))})
    was, now = _dated(before.exogenous), _dated(cured.structure.exogenous)
    allowed = was | {replace(column, lag=column.lag + 1) for column in was}
    if cured.structure.unwritten != before.unwritten or not now <= allowed:
        raise ModelError("In changes, the model would have other instruments or endogenous variables.")
    # Such as the tax in (price - tax), whose change is now one variable.
    hidden = (changed(term) for term in before.exogenous if not _dated([term]) <= now)
    return edited(cured, instruments=(*cured.instruments, *hidden))


def _dated(terms: Iterable[Term]) -> set[Column]:
    return {column for term in terms for column in columns_in(shifted(term.expr))}


def _leaves_a_trend(sample: Sample, labels: Collection[str]) -> bool:
    """In one dated series, under errors that do not wander themselves."""
    stand_in = Estimates(sample, METHODS["2sls"], Options(), {}, None)
    return sample.units is None and not any(Findings(stand_in, label).too_persistent for label in labels)


def _with_trend(labels: Collection[str], model: Model) -> Model:
    trend = Term.column(model.time or "")
    if model.time is None or any(trend in model.equation(label).regressors for label in labels):
        raise ModelError("The model has no time column to add.")
    equations = (
        replace(each, regressors=(*each.regressors, trend)) if each.label in labels else each
        for each in model.equations
    )
    return edited(model, equations=tuple(equations))


def _dynamic(sample: Sample, labels: Collection[str], model: Model) -> Model:
    """The lag of every variable, which is what is left of the equation when an AR(1) error is taken out."""

    def with_lags(terms: tuple[Term, ...], *more: Term) -> tuple[Term, ...]:
        moving = (t for t in (*more, *terms) if not (_is_fixed(sample, t) or _is_trend(sample, t)))
        return tuple(dict.fromkeys([*terms, *(Term.of(_lagged(_as_written(term))) for term in moving)]))

    equations = tuple(
        replace(each, regressors=with_lags(each.regressors, each.left)) if each.label in labels else each
        for each in model.equations
    )
    return edited(model, equations=equations, instruments=with_lags(model.instruments))


def _as_written(term: Term) -> Expr:
    return term.written or term.expr


def _lagged(expr: Expr) -> Expr:
    return replace(expr, periods=expr.periods + 1) if isinstance(expr, Lag) else Lag(expr)


def _values(sample: Sample, term: Term) -> Array:
    assert sample.columns is not None
    return sample.columns.evaluate(term.expr)[sample.positions]


def _is_fixed(sample: Sample, term: Term) -> bool:
    """The constant, or a category such as the season, which stands for several dummies."""
    if all(column.level for column in columns_in(term.expr)):
        return True
    written, estimated = (_terms(model) for model in (sample.written or sample.model, sample.model))
    return term in written and term not in estimated


def _terms(model: Model) -> set[Term]:
    return {*model.instruments, *(term for equation in model.equations for term in equation.regressors)}


def _is_trend(sample: Sample, term: Term) -> bool:
    return not _is_fixed(sample, term) and is_trend(sample, term)


def _can_grow(sample: Sample, term: Term) -> bool:
    plain = term.expr.argument if isinstance(term.expr, Lag) else term.expr
    return isinstance(plain, Column) and bool((_values(sample, term) > 0).all())
