"""The tab on instrument strength: first stages and Anderson–Rubin sets."""

from collections.abc import Collection

import streamlit as st

import sem_engine as sem
from sem_engine.export import tests_table
from sem_engine.fitting import advised_set, endogenous_regressors, equation_tests
from sem_engine.formatting import markdown, number, unquoted
from sem_engine.teaching.working import first_stage
from sem_ui import widgets
from sem_ui.charts.diagnostics import anderson_rubin_figure
from sem_ui.screens.estimate.controls import advised_fit, pick
from sem_ui.session import state


def instruments(fits: sem.Comparison) -> None:
    fit = advised_fit(fits.model.labels[0])
    labels = [label for label in fits.model.labels if endogenous_regressors(fit, label)]
    if not labels:
        st.info("No equation has an endogenous regressor, so the model needs no instruments.")
        return
    work = state.current()
    with st.container(horizontal=True):
        label = pick("Equation", labels, "equation")
        term = pick("Endogenous regressor", endogenous_regressors(fit, label), "regressor", work.describe)
    tests = state.remembered(("advised tests", label), lambda: equation_tests(fit, label))
    if strength := tests.strength:
        (st.warning if strength.weak or strength.shortfall else st.success)(
            markdown(unquoted(strength.sentence))
        )
    left, right = st.columns([3, 2], gap="medium")
    with left, widgets.explained(st.info):
        found = state.remembered(("set", label, term), lambda: advised_set(fit, label, term))
        sentence = found.sentence
        if found.intervals:
            opening = f"By the 95% Anderson–Rubin set, the coefficient of {work.describe(term)}"
            sentence = f"{opening} could be {found.words}. {sentence}"
        figure = state.remembered(("set chart", label, term), lambda: anderson_rubin_figure(fit, label, term))
        widgets.chart(figure, sentence, "anderson-rubin")
        widgets.say(sentence)
    included = {known.text for known in fit.model.equation(label).terms}
    with right, widgets.explained(st.info):
        first_stage_table(fit, term, included)
        widgets.notes([tests.first_stage[term].sentence])
        if included.intersection(fit.instruments):
            with st.expander("The equation's own regressors"):
                first_stage_table(fit, term, set(fit.instruments) - included)
    with st.expander("More measures of strength"):
        st.html(tests_table([*tests.first_stage.values(), tests.cragg_donald], "Instrument strength"))
        if len(tests.conditional_f) > 1:
            rows = [[name, number(value, 3)] for name, value in tests.conditional_f.items()]
            widgets.table(["Regressor", "Conditional F"], rows, "Conditional F")


def first_stage_table(fit: sem.Fit, term: str, without: Collection[str] = ()) -> None:
    rows = [row for row in first_stage(fit, term).itertuples() if row[0] not in without]
    work = state.current()
    cells = [[work.describe(name), number(estimate), number(error)] for name, estimate, error in rows]
    widgets.table([f"First stage for {term}", "Estimate", "Std. error"], cells, "First stage")
