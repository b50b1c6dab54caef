"""kind = "estimates": one model on one data set, in one of several charts."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import plotly.graph_objects as go

import sem_engine as sem
from sem_engine.estimators import METHODS
from sem_engine.fitting import endogenous_regressors, equation_tests, sample_of
from sem_engine.model import market_of
from sem_engine.teaching import FieldError, Fields, within
from sem_engine.teaching.working import indirect_least_squares, k_class_path, two_stages
from sem_ui.charts.coefficients import coefficient_figure
from sem_ui.charts.diagnostics import anderson_rubin_figure
from sem_ui.charts.identification import rival_answers
from sem_ui.charts.market import market_figure
from sem_ui.charts.steps import k_class_figure
from sem_ui.screens.lessons.exhibits import market
from sem_ui.screens.lessons.exhibits.scene import (
    HEIGHT,
    Scene,
    read_coefficient,
    read_methods,
    read_model,
    require_all,
)
from sem_ui.screens.lessons.exhibits.two_stages import two_stage_figure
from sem_ui.screens.lessons.quotes import Fact, PValue, spelled
from sem_ui.session.work import Settings, Work, from_example

DATA_KEYS = ("example", "market", "model", "methods")
KEYS = (*DATA_KEYS, "chart", "equation", "term")
# The chart, the facts that only it has, and a sentence on them.
Drawn = tuple[go.Figure, dict[str, Fact], str]


class Focus(NamedTuple):
    work: Work
    fits: sem.Comparison
    label: str
    term: str

    def instrumented(self) -> sem.Fit:
        """2SLS, for a chart that is about an endogenous regressor."""
        fit = self.work.compare("2sls")["2sls"]
        if self.label not in fit.equations or self.term not in endogenous_regressors(fit, self.label):
            raise FieldError(
                "this “chart” needs an identified “equation” and an endogenous “term”. Name them."
            )
        return fit


def scene(fields: Fields) -> Scene:
    work = read_work(fields)
    label, term = key = read_coefficient(fields, work.model)
    fits = work.compare()
    require_all(fits.failures | {m: fit.skipped[label] for m, fit in fits.items() if label in fit.skipped})
    figure, own, remark = _CHARTS[fields.choice("chart", _CHARTS, "coefficients")](Focus(work, fits, *key))
    figure.layout.height = HEIGHT
    values = ", ".join(f"{METHODS[m].title} {spelled(float(fit.params[key]))}" for m, fit in fits.items())
    sentence = f"Coefficient of {term} in {label}: {values}. {remark}".strip()
    return Scene(_facts(Focus(work, fits, *key)) | own, figure, sentence, lambda: read_work(fields))


def read_work(fields: Fields) -> Work:
    if ("example" in fields) == ("market" in fields):
        raise FieldError("the data come from “example” or from “market”. Give exactly one of the two.")
    if "example" in fields:
        work = from_example(fields.choice("example", sem.examples()))
    else:
        with within("“market”"):
            work = market.work_of(market.read_settings(Fields(fields.table("market"), market.KEYS)))
    if "model" in fields:
        work = replace(work, model=read_model(fields), truth=None)
    return replace(work, settings=Settings(read_methods(fields, ("ols", "2sls"))))


def _facts(focus: Focus) -> dict[str, Fact]:
    work, fits, label, term = focus
    facts: dict[str, Fact] = {"n": fits.nobs}
    if work.truth and (label, term) in work.truth:
        facts["truth"] = float(work.truth[label, term])
    for method, fit in fits.items():
        facts[method] = value = float(fit.params[label, term])
        facts[f"{method}.se"] = float(fit.std_errors[label, term])
        facts[f"{method}.inverse"] = 1 / value if value else float("inf")
    tests = equation_tests(next(iter(fits.values())), label)
    if term in tests.first_stage and (strength := tests.first_stage[term].statistic) is not None:
        facts["f"] = strength
    if tests.sargan.p_value is not None:
        facts["sargan.p"] = PValue(tests.sargan.p_value)
    return facts


def _coefficients(focus: Focus) -> Drawn:
    return coefficient_figure(focus.fits, focus.label, focus.work.truth), {}, "The bars are 95% intervals."


def _curves(focus: Focus) -> Drawn:
    found = market_of(focus.work.model)
    if found is None:
        raise FieldError("“chart” = curves needs a model of a market. Choose another chart.")
    test = equation_tests(next(iter(focus.fits.values())), focus.label).sargan
    remark = "" if test.p_value is None else f"Sargan p-value {spelled(PValue(test.p_value))}."
    return market_figure(focus.fits, found, focus.work.truth), {}, remark


def _indirect(focus: Focus) -> Drawn:
    fit = focus.instrumented()
    found = indirect_least_squares(sample_of(fit), focus.label)
    position = [term.text for term in found.terms].index(focus.term)
    values = [float(answer.coefficients[position]) for answer in found.answers]
    facts: dict[str, Fact] = {"ils.count": len(values), "ils.low": min(values), "ils.high": max(values)}
    remark = f"ILS gives {', '.join(map(spelled, values))}."
    figure = rival_answers(found, fit.params[focus.label].to_numpy())
    if len(values) == 1 and found.unknowns:  # ILS is 2SLS, and the axis would magnify their rounding error
        intervals = fit.conf_int().loc[focus.label].to_numpy()
        for panel, j in zip(figure.select_xaxes(), found.unknowns, strict=False):
            panel.range = intervals[j].tolist()
    return figure, facts, remark


def _two_stages(focus: Focus) -> Drawn:
    table = two_stages(focus.instrumented(), focus.label).table
    estimate, naive, right = table.loc[focus.term].to_numpy().tolist()
    remark = f"Its standard error is {spelled(right)}; the second regression reports {spelled(naive)}."
    return two_stage_figure(focus.term, estimate, naive, right), {"naive.se": naive}, remark


def _k_class(focus: Focus) -> Drawn:
    fit = focus.instrumented()
    kappa = float(k_class_path(fit, focus.label).index[-1])
    return k_class_figure(fit, focus.label, focus.term), {"kappa": kappa}, f"LIML's κ is {spelled(kappa)}."


def _anderson_rubin(focus: Focus) -> Drawn:
    fit = focus.instrumented()
    found = sem.anderson_rubin(fit, focus.label, focus.term)
    facts: dict[str, Fact] = {"ar.set": found.words, "ar.bounded": int(found.bounded)}
    return (
        anderson_rubin_figure(fit, focus.label, focus.term),
        facts,
        f"By the 95% Anderson–Rubin set, the coefficient could be {found.words}.",
    )


_CHARTS: dict[str, Callable[[Focus], Drawn]] = {
    "coefficients": _coefficients,
    "curves": _curves,
    "ils": _indirect,
    "two-stages": _two_stages,
    "k-class": _k_class,
    "anderson-rubin": _anderson_rubin,
}
