"""Put the stage on a page."""

from collections.abc import Sequence
from typing import Any
from uuid import uuid4

import streamlit as st

from sem_ui.hosting.linking import component_script
from sem_ui.session import state
from sem_ui.session.tried import keep_shift, keep_tax
from sem_ui.stage.look import ENTRY
from sem_ui.stage.own import own_stage
from sem_ui.stage.settings import RANGES, Settings
from sem_ui.stage.spec import simulated_stage


def embed(
    settings: Settings,
    *,
    key: str,
    sliders: Sequence[str] | None = None,
    locked: bool = False,
    playing: bool = False,
) -> None:
    """Mount one scenario and view, compactly and without touching the URL.

    `sliders` names the settings that the reader can drag; the default is the scenario's four. What the
    reader does stays in the browser, until `settings` changes. `locked` shows the chart alone. `playing`
    plays the periods once, on arriving at the settings.
    """
    for name in sliders or ():
        if name not in RANGES or not RANGES[name].label:
            raise ValueError(f"The stage has no slider named {name!r}.")
    listed = None if sliders is None else list(sliders)
    mount(key, simulated_stage(settings), compact=True, sliders=listed, locked=locked, playing=playing)


def embed_market(key: str) -> None:
    """Mount the current work compactly, with a shifter and a tax to drag. Raises a SemError if it cannot."""
    data = current_stage()
    view = "shift" if data["spec"]["levers"] else "tax"
    mount(key, data, compact=True, settings=data["settings"] | {"view": view})


def current_stage() -> dict[str, Any]:
    return state.remembered_privately(
        "stage", lambda: own_stage(state.current(), state.fits) | {"revision": uuid4().hex}
    )


def mount(key: str, data: dict[str, Any], **options: Any) -> object:
    """Returns what the stage has just sent, if anything."""
    # Declared on each run, because the registry belongs to the running server and this module outlives it.
    component = st.components.v2.component(
        "sem_lab_stage", html="<p>Opening the market…</p>", js=component_script(ENTRY)
    )
    sent = component(key=key, data=data | options, on_send_change=lambda: None).get("send")
    match sent:  # for the report
        case {"action": "shift", "column": str(column), "value": int(value) | float(value)}:
            keep_shift(column, value)
        case {"action": "tax", "value": int(value) | float(value)}:
            keep_tax(value)
    return sent
