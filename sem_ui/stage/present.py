"""Present mode: one lecture that runs through the pages. web/lecture.js and web/present.js do the work."""

from collections.abc import Mapping, Sequence
from functools import cache

import streamlit as st

from sem_ui.hosting.linking import component_script
from sem_ui.stage.look import WEB

SLOPE_UNITS = "Slopes: quantity per unit of price, so steep means small."


def present_mode(
    *,
    steps: Sequence[str] = (),
    forward: Sequence[str] = (),
    back: Sequence[str] = (),
    choices: Sequence[str] = (),
    play: Sequence[str] = (),
    curves: Sequence[str] = (),
    redraw: Sequence[str] = (),
    panel: Sequence[str] = (),
    note: str = "",
    slides: Sequence[str] = (),
    pages: Sequence[Mapping[str, object]] = (),
) -> None:
    """Add the Present button and its bar. The lists are keys of widgets, or of containers around them.

    Next presses the first `forward` button that is on the page, or else shows the next of `slides`, or moves along
    the tabs or pills in `steps`, or turns the page. Back retraces that. The digits pick among `choices`. P, H and D
    press `play`, `curves` and `redraw`. `panel` is hidden until S is pressed, and `note` stays in view.
    Each of `pages` has a title and a path, and says whether it is `shown` now and whether Next is to `skip` it.
    """
    widgets = {
        "steps": steps,
        "next": forward,
        "back": back,
        "choices": choices,
        "play": play,
        "curves": curves,
        "redraw": redraw,
        "panel": panel,
        "slides": slides,
    }
    html, script = _sources()
    component = st.components.v2.component("sem_lab_present", html=html, js=script, isolate_styles=False)
    data = {"widgets": widgets, "note": note, "pages": pages}
    sent = component(key="present_mode", data=data, on_presenting_change=lambda: None)
    st.session_state["presenting"] = sent.get("presenting") is True


@cache
def _sources() -> tuple[str, str]:
    html = (WEB / "present.html").read_text(encoding="utf-8")
    return html, component_script(WEB / "present.js")
