"""One line of verdict for each equation. It opens on its reasons, each with a link to the evidence."""

import streamlit as st

import sem_engine as sem
from sem_engine.estimators import METHODS
from sem_engine.fitting import Advice, few_rows, sample_of, trust
from sem_engine.formatting import markdown, number, unquoted
from sem_engine.inference import ERRORS
from sem_engine.model import CONSTANT
from sem_engine.teaching.working import leading_terms
from sem_ui import widgets
from sem_ui.paths import page
from sem_ui.screens.estimate.controls import add_method, follow, instrumented_fit, pick
from sem_ui.session import state
from sem_ui.session.meaning import meaning

MOST_LINES = 5  # equations; with more, one is shown at a time
TABLE_ANCHOR = "estimates"
_VERDICTS = {
    "weak": ("orange", "warning", "Weak instruments"),
    "invalid": ("red", "report", "Do not trust as it stands"),
    "unidentified": ("red", "close", "Not identified"),
}
_FAULTS = {  # by the first evidence against an invalid equation
    "overidentification": "The instruments contradict one another.",
    "anderson_rubin": "No value fits all the instruments.",
    "serial_correlation": "The errors are serially correlated.",
    "spurious": "Series that trend look related even when they are not.",
    "identification": "The panel is too short for a lag beside unit effects.",
    "strength": "The data leave nothing to test it with.",
}
_EVIDENCE = {  # the link's words, and the tab that it opens
    "strength": ("First stage", "Instruments"),
    "anderson_rubin": ("The set", "Instruments"),
    "overidentification": ("The test", "Tests"),
    "serial_correlation": ("Residuals", "Residuals"),
    "heteroskedasticity": ("Residuals", "Residuals"),
    "spurious": ("Residuals", "Residuals"),
    "drift": ("Residuals", "Residuals"),
    "clusters": ("Residuals", "Residuals"),
}


def verdict_lines(fits: sem.Comparison) -> None:
    advices, labels = state.advice(), fits.model.labels
    if any(advice.verdict in ("weak", "invalid") for advice in advices.values()):
        widgets.notes(filter(None, [f"{few_rows(sample_of(fits))} {widgets.textbook_remark()}".strip()]))
    if len(labels) > MOST_LINES:
        labels = (
            pick("Equation", labels, "equation", lambda label: f"{label}: {_verdict(advices[label])[2]}"),
        )
    with st.container(gap=None, key="verdicts"):
        for place, label in enumerate(labels):
            with st.expander(_line(fits, label, advices[label]), type="compact"):
                _reasons(fits, label, advices[label], f"advice_{place}")
    _remedies(fits, [advices[label] for label in labels])


def _line(fits: sem.Comparison, label: str, advice: Advice) -> str:
    colour, icon, words = _verdict(advice)
    verdict = sem.identify(fits.model)[label]
    badges = [widgets.badge(verdict)] * verdict.ordinary + [f":{colour}-badge[:material/{icon}: {words}]"]
    gist = state.remembered(("gist", label), lambda: _gist(fits, label, advice))
    return f"**{markdown(label)}** &nbsp;{' '.join(badges)} &nbsp;{markdown(unquoted(gist))} :blue[Why?]"


def _gist(fits: sem.Comparison, label: str, advice: Advice) -> str:
    """The one thing to know: the first slope, the range that it could lie in, or what is wrong."""
    if advice.verdict == "unidentified":
        return "No estimator can recover it."
    if advice.verdict == "invalid":
        return _FAULTS[advice.evidence[0].kind]
    if advice.verdict == "weak":
        for (_, name), inside in trust(instrumented_fit(), label).sets.items():
            if inside.intervals:
                return f"The coefficient of {name} could be {inside.words}."
        return "No single number is reliable."
    term = leading_terms(fits, label)[0]
    values = {
        key: number(fit.params[label, term.text], 3) for key, fit in fits.items() if label in fit.equations
    }
    if advice.method not in values:
        return ""
    name = "The constant" if term == CONSTANT else f"The coefficient of {term.title}"
    differs = values.get("ols") not in (None, values[advice.method])
    return f"{name} is {values[advice.method]}" + (f"; OLS says {values['ols']}." if differs else ".")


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


def _reasons(fits: sem.Comparison, label: str, advice: Advice, key: str) -> None:
    if advice.method and advice.method in fits and label in fits[advice.method].equations:
        with st.container(key=f"meaning_{key}"):
            widgets.say(_first_meaning(fits, label, advice.method))
    with st.container(key=f"reasons_{key}"):
        for place, evidence in enumerate(advice.evidence):
            widgets.say(evidence.sentence)
            _link(evidence.kind, label, f"{key}_{place}")


def _remedies(fits: sem.Comparison, advices: list[Advice]) -> None:
    """Each button once, since it serves every equation."""
    missing = dict.fromkeys(
        each.method for each in advices if each.method and each.method not in fits.methods
    )
    switching = next(filter(_switch, advices), None)
    if missing or switching:
        with st.container(horizontal=True, gap="xsmall"):
            for method in missing:
                st.button(f"Add {METHODS[method].title}", on_click=add_method, args=(method,))
            if switching:
                st.button(
                    _switch(switching), icon=":material/auto_fix_high:", on_click=follow, args=(switching,)
                )
    cures = [offer for advice in advices for offer in advice.offers]
    widgets.offers(cures, "cure", said=" ".join(offer.reason for offer in cures))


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
