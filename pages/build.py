"""Build: choose or upload data, and write the model with dropdowns or as text."""

import streamlit as st

from sem_engine.model import MARKET, template_of
from sem_ui import widgets
from sem_ui.screens.build.bases import base_levels
from sem_ui.screens.build.data import data_editor, data_summary
from sem_ui.screens.build.definitions import new_variable
from sem_ui.screens.build.equations import equations_editor
from sem_ui.screens.build.identities import identities_editor
from sem_ui.screens.build.observations import observations_editor
from sem_ui.screens.build.preview import estimate_button, is_built, typeset_model, verdict_strip
from sem_ui.screens.build.restrictions import restrictions_editor
from sem_ui.screens.build.template import proposed_model, template_editor
from sem_ui.screens.build.text import is_refused, text_editor
from sem_ui.screens.build.upload import upload_bar
from sem_ui.screens.heading import heading
from sem_ui.session import state
from sem_ui.session.binding import catch_up
from sem_ui.stage import stage_button

TABS = {
    "Template": template_editor,
    "Equations": equations_editor,
    "Identities": identities_editor,
    "Restrictions": restrictions_editor,
    "Data": data_editor,
}
NEED_A_MODEL = ("Identities", "Restrictions")

catch_up()
heading("Build")
work = state.current()
editor, preview = st.container(key="build").columns([6, 5], gap="large")
with editor:
    upload_bar()
    data_summary()
    written_out = work.example and template_of(work.model) is not MARKET
    st.session_state.setdefault("build_tab", "Equations" if written_out else "Template")
    for tab, name in zip(st.tabs(list(TABS), key="build_tab", on_change="rerun"), TABS, strict=True):
        if tab.open and work.unbuilt and name in NEED_A_MODEL:
            tab.caption("These belong to a model. Start one under Template or Equations.")
        elif tab.open:
            with tab, widgets.explained():
                TABS[name]()
                if name in ("Template", "Equations"):
                    with st.container(horizontal=True, vertical_alignment="bottom"):
                        new_variable()
                        base_levels()
                    observations_editor()
    if st.session_state["build_tab"] != "Data":
        verdict_strip()
with preview:
    ready = is_built() and not is_refused()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.subheader("Your model", width="stretch")
        if ready:
            stage_button()
        estimate_button(ready)
    with st.container():
        if not (is_refused() or proposed_model()):
            typeset_model()
    text_editor()
