"""The few words that go beside a number computed from a fit."""

import streamlit as st

from sem_engine.fitting import Trust
from sem_engine.formatting import markdown, unquoted

_MARKS = {
    "report": ":gray[:material/info:]",
    "weak": ":orange-badge[:material/warning: Weak]",
    "invalid": ":red-badge[:material/report: Unreliable]",
    "unidentified": ":red-badge[:material/close: No estimate]",
}


def caveat(trust: Trust) -> None:
    """One line, or nothing where the estimates are sound."""
    if trust.caveat:
        show = st.caption if trust.sound else st.markdown
        show(f"{_MARKS[trust.verdict]} {markdown(unquoted(trust.caveat.body))}")
