"""The few words that go beside a number computed from a fit."""

import streamlit as st

from sem_engine.fitting import Trust
from sem_engine.formatting import markdown, unquoted
from sem_ui.session import state

_MARKS = {
    "report": ":orange-badge[:material/warning: Caution]",
    "weak": ":orange-badge[:material/warning: Weak]",
    "invalid": ":red-badge[:material/report: Unreliable]",
    "unidentified": ":red-badge[:material/close: No estimate]",
}


def textbook_remark() -> str:
    """So that a warning on a published example is not taken for the student's own mistake."""
    example = state.current().untouched_example
    return "These estimates are the textbook's." if example and example.book_note else ""


def caveat(trust: Trust, opening: str = "") -> None:
    """One line, or nothing where the estimates are sound. `opening` goes before a warning."""
    if trust.caveat and trust.caveat.severity == "warning":
        st.markdown(f"{_MARKS[trust.verdict]} {markdown(unquoted(f'{opening} {trust.caveat.body}'.strip()))}")
    elif trust.caveat:
        st.caption(f":gray[:material/info:] {markdown(unquoted(trust.caveat.body))}")
