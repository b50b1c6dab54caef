"""What to report for each equation and why. Each reason ends in a link to its evidence."""

import streamlit as st

import sem_engine as sem
from sem_engine.estimators import METHODS
from sem_engine.fitting import Advice
from sem_engine.formatting import markdown
from sem_engine.inference import ERRORS
from sem_engine.teaching.working import leading_terms
from sem_ui import widgets
from sem_ui.paths import page
from sem_ui.screens.estimate.controls import add_method, follow, pick
from sem_ui.session import state
from sem_ui.session.meaning import meaning

SIDE_BY_SIDE = 3  # equations; with more, one is shown at a time
TABLE_ANCHOR = "estimates"
_VERDICTS = {
    "weak": ("orange", "warning", "Weak instruments"),
    "invalid": ("red", "report", "Do not trust as it stands"),
    "unidentified": ("red", "close", "Not identified"),
}
_EVIDENCE = {  # the link's words, and the tab that it opens
    "strength": ("First stage", "Instruments"),
    "anderson_rubin": ("The set", "Instruments"),
    "overidentification": ("The test", "Tests"),
    "serial_correlation": ("Residuals", "Residuals"),
    "heteroskedasticity": ("Residuals", "Residuals"),
    "spurious": ("Residuals", "Residuals"),
    "clusters": ("Residuals", "Residuals"),
}


def advice_cards(fits: sem.Comparison) -> None:
    advices, labels = state.advice(), fits.model.labels
    if len(labels) > SIDE_BY_SIDE:
        labels = (
            pick("Equation", labels, "equation", lambda label: f"{label}: {_verdict(advices[label])[2]}"),
        )
    switching = next((label for label in labels if _switch(advices[label])), None)  # one switch serves all
    for place, (column, label) in enumerate(zip(st.columns(len(labels), border=True), labels, strict=True)):
        with column, st.container(gap="xsmall"):
            _card(fits, label, advices[label], f"advice_{place}", label == switching)


def _first_meaning(fits: sem.Comparison, label: str, method: str) -> str:
    """Of the equation's first slope."""

    def compose() -> str:
        return meaning(fits[method], label, leading_terms(fits, label)[0], state.current().labels)

    return state.remembered(("meaning", label, method), compose)


def _verdict(advice: Advice) -> tuple[str, str, str]:
    kinds = {evidence.kind for evidence in advice.evidence}
    if "spurious" in kinds:
        return "red", "report", "May be spurious"
    if advice.verdict == "weak" and advice.evidence[0].kind == "clusters":
        return "orange", "warning", "Too few clusters"
    if advice.method and "sign" in kinds:
        return "orange", "warning", f"{METHODS[advice.method].title}, but the sign is wrong"
    if advice.method:
        return "green", "check", f"Report {METHODS[advice.method].title}"
    return _VERDICTS[advice.verdict]


def _switch(advice: Advice) -> str:
    """The words on the button that changes to the advised errors, if they are not in use."""
    if advice.cov:
        return f"Use {ERRORS[advice.cov]} errors"
    uncorrected = advice.options.get("small_sample", False) > state.current().settings.small_sample
    return "Use the small-sample correction" * (uncorrected and advice.verdict in ("report", "weak"))


def _card(fits: sem.Comparison, label: str, advice: Advice, key: str, switching: bool) -> None:
    colour, icon, words = _verdict(advice)
    verdict = sem.identify(fits.model)[label]
    badges = [widgets.badge(verdict)] * verdict.ordinary + [f":{colour}-badge[:material/{icon}: {words}]"]
    st.markdown(f"**{markdown(label)}** &nbsp;{' '.join(badges)}")
    with st.container(key=f"reasons_{key}"):
        for place, evidence in enumerate(advice.evidence):
            widgets.say(evidence.sentence)
            _link(evidence.kind, label, f"{key}_{place}")
    if advice.method and advice.method in fits and label in fits[advice.method].equations:
        with st.container(key=f"meaning_{key}"):
            widgets.say(_first_meaning(fits, label, advice.method))
    missing = advice.method if advice.method not in fits.methods else None
    if missing or switching:
        with st.container(horizontal=True, gap="xsmall"):
            if missing:
                st.button(
                    f"Add {METHODS[missing].title}", key=f"{key}_add", on_click=add_method, args=(missing,)
                )
            if switching:
                st.button(_switch(advice), key=f"{key}_cov", on_click=follow, args=(advice,))
    if advice.offers:
        widgets.offers(advice.offers, f"{key}_cure", said=advice.offers[0].reason)


def _link(kind: str, label: str, key: str) -> None:
    if kind in _EVIDENCE:
        words, tab = _EVIDENCE[kind]
        view = {"estimate_tab": tab, "tests_of": "Each equation", "equation": label}
        st.button(f"{words} ›", type="tertiary", key=key, on_click=st.session_state.update, args=(view,))
    elif kind != "identification":
        st.markdown(f"[Table&nbsp;›](#{TABLE_ANCHOR})")
    elif st.button("Exclusions ›", type="tertiary", key=key):
        st.session_state["identify_equation"] = label
        st.switch_page(page("identify"))
