"""Small pieces that several pages draw. Text passed to them is plain text, never markup."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import plotly.graph_objects as go
import streamlit as st

import sem_engine as sem
from sem_engine.identification.verdicts import Verdict
from sem_engine.report.escape import markdown
from sem_engine.report.html_table import html_table

_BADGES = {
    "under": ":red-badge[:material/close: Not identified]",
    "exact": ":green-badge[:material/check: Exactly identified]",
    "over": ":green-badge[:material/done_all: Overidentified]",
}


def chart(figure: go.Figure, alt: str, name: str) -> None:
    """`alt` says in words what the chart shows. `name` is unique on the page, and names the saved image."""
    image = {"format": st.session_state.get("image_format", "png"), "filename": name, "scale": 2}
    config = {"displaylogo": False, "modeBarButtons": [["toImage"]], "toImageButtonOptions": image}
    st.plotly_chart(figure, config=config, alt=alt, key=f"chart_{name}")


def table(
    header: Sequence[str], rows: Iterable[Sequence[str]], label: str, words: Sequence[int] = ()
) -> None:
    st.html(html_table(header, rows, label, words))


def say(text: str) -> None:
    st.markdown(markdown(text))


def notes(sentences: Iterable[str]) -> None:
    """The engine's notes: warnings stand out, and the rest is small print."""
    quiet = []
    for sentence in sentences:
        if sentence.startswith("Warning: "):
            body = sentence.removeprefix("Warning: ")
            st.warning(markdown(body[0].upper() + body[1:]), icon=":material/warning:")
        else:
            quiet.append(markdown(sentence))
    if quiet:
        st.caption("  \n".join(quiet))


def badge(verdict: Verdict) -> str:
    """Markdown for a verdict."""
    return _BADGES[verdict.status]


@contextmanager
def explained(show: Callable[[str], object] = st.error) -> Iterator[None]:
    """Show an error that the user caused in place, and go on with the rest of the page."""
    try:
        yield
    except sem.SemError as error:
        show(markdown(str(error)))


def bound(key: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
    """Keywords for a widget that shows `value` and calls `apply` with what the user picks.

    The work is the only source of truth: the widget is reset to it on every run. If `apply` raises a
    `SemError`, the change is refused and `notice` shows why.
    """
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: attempt(lambda: apply(st.session_state[key]))}


def attempt(action: Callable[[], object]) -> None:
    """Run a callback, keeping any `SemError` for `notice` to show."""
    try:
        action()
    except sem.SemError as error:
        st.session_state["notice"] = str(error)


def notice() -> None:
    if message := st.session_state.pop("notice", None):
        st.toast(markdown(message), icon=":material/info:", duration="long")
