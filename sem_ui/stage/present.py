"""Present mode for the pages that are made of Streamlit's widgets. web/present.js does the work."""

from collections.abc import Sequence
from functools import cache

import streamlit as st

from sem_ui.hosting.linking import component_script
from sem_ui.stage.look import WEB

SLOPE_UNITS = "Slopes: change in quantity per unit of price, so steep means small."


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
) -> None:
    """Add the Present button. Each argument lists keys of widgets, or of containers around them.

    Next and Back press the first `forward` or `back` button that is on the page, or else move along the tabs
    or pills in `steps`. The digits pick among `choices`. P, H and D press `play`, `curves` and `redraw`.
    `panel` is hidden until S is pressed, and `note` stays in view.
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
    }
    html, script = _sources()
    component = st.components.v2.component("sem_lab_present", html=html, js=script, isolate_styles=False)
    component(key="present_mode", data={"widgets": widgets, "note": note})


@cache
def _sources() -> tuple[str, str]:
    html = (WEB / "present.html").read_text(encoding="utf-8")
    return html, component_script(WEB / "present.js")
