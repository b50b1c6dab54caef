"""The tab of specification tests, and of questions that the user writes."""

from contextlib import suppress
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

import sem_engine as sem
from sem_engine.estimators import SANDWICHES
from sem_engine.export import tests_table
from sem_engine.fitting import endogenous_regressors, system_tests
from sem_engine.formatting import number, unquoted
from sem_engine.model import CONSTANT, Coefficient, spell
from sem_ui import widgets
from sem_ui.screens.estimate.controls import instrumented_fit, pick, pick_fit, tests_of
from sem_ui.session import drafts, state


def specification(fits: sem.Comparison) -> None:
    views = {"Each equation": _equation, "The system": _system, "Your own": _own}
    bar = st.container(horizontal=True, gap="medium")
    with bar:
        view = pick("Tests of", list(views), "tests_of")
    views[view](fits, bar)


def _equation(fits: sem.Comparison, bar: DeltaGenerator) -> None:
    fit = instrumented_fit()
    with bar:
        label = pick("Equation", fits.model.labels, "equation")
    tests = tests_of(label)
    exogeneity = [tests.wu_hausman, tests.difference_in_j]
    names = endogenous_regressors(fit, label) if tests.wu_hausman.applies else []
    doubtable = [name for name in fit.instruments if name != CONSTANT.text and names and tests.sargan.applies]
    if choices := names * (len(names) > 1) + doubtable:
        tested = bar.multiselect(
            "Regressors or instruments to test for exogeneity",
            choices,
            format_func=lambda name: (
                f"{unquoted(name)} ({'instrument' if name in doubtable else 'regressor'})"
            ),
            placeholder="Test only some regressors or instruments",
            label_visibility="collapsed",
            width=340,
        )
        if tested:
            kinds = (False, True) if state.current().moment_rows is None else (False,)
            with widgets.explained():
                exogeneity[: len(kinds)] = [sem.exogeneity_test(fit, label, tested, robust=r) for r in kinds]
    classical, robust = [tests.sargan, exogeneity[0]], [tests.hansen_j, exogeneity[1]]
    suited, others = (
        (robust, classical) if state.current().settings.cov in SANDWICHES else (classical, robust)
    )
    st.html(tests_table([*suited, tests.serial_correlation, tests.heteroskedasticity], f"Tests of {label}"))
    with st.expander("The instruments' tests under other assumptions"):
        st.html(tests_table([*others, tests.liml_root], f"More tests of {label}"))


def _system(fits: sem.Comparison, _: DeltaGenerator) -> None:
    tests = list(state.remembered("system tests", lambda: system_tests(instrumented_fit())).values())
    with suppress(sem.SemError):
        hypothesis = sem.pooling(fits.model)
        pooling = sem.wald(state.fit("3sls"), hypothesis)
        tests.append(replace(pooling, name="Pooling (Wald)", null="all groups have the same coefficients"))
    st.html(tests_table(sorted(tests, key=lambda test: not test.applies), "Tests of the system"))


def _own(fits: sem.Comparison, bar: DeltaGenerator) -> None:
    with bar:
        fit = pick_fit(fits, "estimator")
    equation = fit.model.equation(fit.equations[0])
    first = spell(Coefficient(equation.label, (equation.regressors or (CONSTANT,))[0]))
    question, function = st.columns(2, gap="medium")
    hypothesis = question.text_area(
        "Hypotheses to test together, one to a line",
        placeholder=f"{first} = 0",
        **drafts.typed("wald"),
    )
    formula = function.text_area(
        "A function of the coefficients",
        placeholder=f"1 / (1 - {first})",
        **drafts.typed("delta"),
    )
    with widgets.explained():
        st.html(tests_table([sem.wald(fit, hypothesis.strip() or f"{first} = 0")], "Wald test"))
    with widgets.explained():
        formula = formula.strip() or f"1 / (1 - {first})"
        found = sem.delta_method(fit, formula)
        interval = f"[{number(found.lower)}, {number(found.upper)}]"
        row = [formula, number(found.estimate), number(found.std_error), interval]
        widgets.table(["Delta method", "Estimate", "Std. error", "95% interval"], [row], "Delta method")
        if found.trust:
            widgets.caveat(found.trust)
    widgets.notes(
        [
            "Write a coefficient as equation[term], and the constant as equation[const]. "
            "With the name of a category, equation[name] = 0 tests all of its levels."
        ]
    )
