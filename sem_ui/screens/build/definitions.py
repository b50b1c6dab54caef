"""Give a term a name, which then works wherever a column does."""

import streamlit as st

import sem_engine as sem
from sem_engine.model import with_definition, without_definition
from sem_ui.screens.build.choices import column_names
from sem_ui.screens.build.term_maker import composed, term_fields
from sem_ui.session import drafts, state
from sem_ui.session.binding import attempt, bound, tell

_KEY, _NAME = "new_variable", "new_variable_name"


def new_variable() -> None:
    work = state.current()
    if work.moment_rows is not None:
        return
    menu = st.popover("New variable", icon=":material/add:", key=_KEY, on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=480, key="term_maker"):
        term_fields(_KEY)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("Call it", placeholder="real_price", max_chars=60, **drafts.typed(_NAME))
            st.button("Add the variable", type="primary", on_click=attempt, args=(_define,))
        if names := list(work.model.names):
            st.multiselect(
                "Your variables", names, select_all=False, wrap=True, **bound("defined", names, _keep)
            )


def _define() -> None:
    work, name, term = state.current(), " ".join(drafts.text_in(_NAME).split()), composed(_KEY)
    if not name:
        raise sem.ModelError("The new variable needs a name. Type one under “Call it”.")
    if name in column_names():
        raise sem.ModelError(f"The data already have a column named {name}. Choose another name.")
    state.change(model=with_definition(work.model, name, term), unbuilt=work.unbuilt)
    st.session_state[_KEY] = False
    drafts.fill(_NAME, None)
    tell(f"{name} stands for {term}. Choose it like any column.")


def _keep(names: list[str]) -> None:
    work = state.current()
    model = work.model
    for name in work.model.names.keys() - names:
        model = without_definition(model, name)
    state.change(model=model, unbuilt=work.unbuilt)
