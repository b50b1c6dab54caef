"""The choice of estimators and conventions, and the pickers that the tabs share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.estimators import MAX_HAC_LAGS, METHODS, Options
from sem_engine.fitting import Advice, EquationTests, equation_tests
from sem_engine.formatting import markdown
from sem_ui.session import state
from sem_ui.session.binding import bound
from sem_ui.session.work import MAX_KAPPA, Settings, Work

_COVARIANCES = {
    "classical": "Classical",
    "robust": "Robust to heteroskedasticity",
    "ewc": "Cosine (EWC): robust to serial correlation too",
    "drift": "Drift-robust: cosine errors for series that trend",
    "hac": "Newey–West (HAC): the older kind",
    "hessian": "Hessian for FIML, classical for the rest",
    "bhhh": "BHHH for FIML, classical for the rest",
}
_CLUSTER = "cluster:"  # and then the column's name


def options_menu() -> None:
    settings = state.current().settings
    with st.popover("Estimators", icon=":material/tune:"):
        st.pills(
            "Estimators",
            METHODS,
            selection_mode="multi",
            format_func=lambda key: METHODS[key].title,
            wrap=True,
            **bound("methods", list(settings.methods), _choose_methods),
        )
        _covariance()
        st.toggle(
            "Small-sample correction: divide by T − k", **_setting("small_sample", settings.small_sample)
        )
        if any(METHODS[key].needs_kappa for key in settings.methods):
            st.number_input(
                "κ for the k-class",
                -MAX_KAPPA,
                MAX_KAPPA,
                step=0.1,
                **_setting("kappa", float(settings.kappa)),
            )
        if "fuller" in settings.methods:
            st.number_input(
                "Fuller's constant", 0.0, 100.0, step=1.0, **_setting("fuller", float(settings.fuller))
            )


def follow(advice: Advice) -> None:
    """Change to the errors that the advice calls for."""
    state.change(settings=_advised(advice))


def advised_fit(label: str) -> sem.Fit:
    """The fit that the tests start from, under the errors by which the advice judged it."""
    work, settings = state.current(), _advised(state.advice()[label])
    if settings == work.settings:
        return instrumented_fit()
    fits = state.remembered("advised fit", lambda: replace(work, settings=settings).compare("2sls", "ols"))
    return fits["2sls" if "2sls" in fits else "ols"]


def _advised(advice: Advice) -> Settings:
    settings = state.current().settings
    if advice.options.get("cov", settings.cov) != settings.cov:
        settings = replace(settings, cluster=None, lags=None)
    errors = {
        key: value for key, value in advice.options.items() if key in ("cov", "cluster", "small_sample")
    }
    return settings.with_options(errors)


def _use_covariance(choice: str) -> None:
    """`choice` is a value of `cov`. After "cluster" come a colon and a column."""
    cov, _, column = choice.partition(":")
    state.change(settings=replace(state.current().settings, cov=cov, cluster=column or None, lags=None))


def _cluster_by(first: str, second: str | None) -> None:
    state.change(settings=replace(state.current().settings, cluster=(first, second) if second else first))


def add_method(method: str) -> None:
    _choose_methods([*state.current().settings.methods, method])


def pick(label: str, options: Sequence[str], key: str, title: Callable[[str], str] = str) -> str:
    """One of a few options as buttons, or of many as a dropdown. The options may be a user's text."""
    if st.session_state.get(key) not in options:
        st.session_state[key] = options[0]
    if len(options) == 1:
        return options[0]
    common: dict[str, Any] = {"key": key, "label_visibility": "collapsed", "persist_state": "session"}
    if sum(len(title(option)) + 4 for option in options) > 52:
        return str(st.selectbox(label, options, format_func=title, width=260, **common))
    chosen = st.segmented_control(
        label, options, required=True, format_func=lambda o: markdown(title(o)), **common
    )
    return str(chosen)


def pick_fit(fits: sem.Comparison, key: str) -> sem.Fit:
    """One of the estimators on show; at first 2SLS, or else the last one."""
    usable = [method for method, fit in fits.items() if fit.equations]
    if not usable:
        raise sem.EstimationError("No chosen estimator has estimates for this model. The first tab says why.")
    if st.session_state.get(key) not in usable:
        st.session_state[key] = "2sls" if "2sls" in usable else usable[-1]
    return fits[pick("Estimator", usable, key, lambda method: METHODS[method].title)]


def instrumented_fit() -> sem.Fit:
    """The fit that the tests start from: 2SLS, or OLS where the instruments are unusable."""
    try:
        return state.fit("2sls")
    except sem.SemError:
        return state.fit("ols")


def tests_of(label: str) -> EquationTests:
    return state.remembered(("tests", label), lambda: equation_tests(instrumented_fit(), label))


def _covariance() -> None:
    """Each column that could name clusters is a choice of its own, so that none is ever guessed."""
    work = state.current()
    settings = work.settings
    cluster, *second = Options(cluster=settings.cluster).clusters or [work.model.panel or ""]
    chosen = _CLUSTER + cluster if settings.cov == "cluster" else settings.cov
    columns = state.remembered("clusters", lambda: _groupings(work)) + [cluster, *second] * (
        settings.cov == "cluster"
    )
    names = _COVARIANCES | {_CLUSTER + name: f"Clustered by {name}" for name in columns}
    order = sorted(names, key=lambda key: key in ("hessian", "bhhh"))
    st.selectbox(
        "Standard errors", order, format_func=names.__getitem__, **bound("cov", chosen, _use_covariance)
    )
    if settings.cov == "cluster":
        st.selectbox(
            "And also by",
            ["", *(name for name in dict.fromkeys(columns) if name != cluster)],
            format_func=lambda name: name or "Nothing else",
            **bound("second_cluster", second[0] if second else "", partial(_cluster_by, cluster)),
        )
    if settings.cov == "hac":
        st.number_input(
            "Lags of the errors to allow for",
            0,
            MAX_HAC_LAGS,
            value=None,
            placeholder="Chosen from the number of periods",
            **_setting("lags", settings.lags),
        )


def _groupings(work: Work) -> list[str]:
    """Columns of text or whole numbers whose values repeat, with the panel's unit first."""
    frame = work.table.frame
    names = [
        str(name)
        for name, column in frame.items()
        if (column.dtype.kind != "f" or not (column.head(1000) % 1).any())
        and 1 < column.nunique() < column.count()
    ]
    return [] if work.moment_rows else sorted(names, key=lambda name: name != work.model.panel)


def _setting(name: str, value: Any) -> dict[str, Any]:
    return bound(
        name, value, lambda new: state.change(settings=replace(state.current().settings, **{name: new}))
    )


def _choose_methods(chosen: list[str]) -> None:
    if not chosen:
        raise sem.EstimationError("Keep at least one estimator.")
    methods = tuple(key for key in METHODS if key in chosen)
    state.change(settings=replace(state.current().settings, methods=methods))
