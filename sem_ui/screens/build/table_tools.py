"""Change the table itself: rename a column, turn years into rows, or add a second file. Undo takes each back."""

from dataclasses import replace

import streamlit as st

from sem_engine.errors import DataError, counted
from sem_engine.files import Wide, as_wide, renamed, tidy, years_into_rows
from sem_engine.formatting import markdown
from sem_engine.model import with_column_renamed
from sem_ui.screens.build.arrival import adopt_table
from sem_ui.screens.build.second_file import second_file
from sem_ui.session import drafts, state
from sem_ui.session.binding import attempt, tell

_ONE_VARIABLE = "None: it is all one variable"


def table_tools() -> None:
    work = state.current()
    if work.moment_rows is not None or work.table.frame.empty:
        return
    if wide := state.remembered("wide", lambda: as_wide(work.table)):
        with st.expander("Turn years into rows", expanded=work.unbuilt and wide.is_evident):
            _years(wide)
    with st.expander("Add a second file"):
        second_file()
    with st.expander("Rename a column"):
        _rename()


def _rename() -> None:
    with (
        st.form("rename_column", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.selectbox("Column to rename", list(state.current().table.frame.columns), key="renamed_column")
        st.text_input("New name", max_chars=60, **drafts.typed("new_column_name"))
        st.form_submit_button("Rename", on_click=attempt, args=(_apply_name,))


def _apply_name() -> None:
    work, old, new = (
        state.current(),
        st.session_state["renamed_column"],
        tidy(drafts.text_in("new_column_name")),
    )
    if old not in work.table.frame:
        raise DataError(f"There is no column {old} any more. Choose another.")
    cluster = new if work.settings.cluster == old else work.settings.cluster
    state.change(
        table=renamed(work.table, old, new),
        model=with_column_renamed(work.model, old, new),
        unbuilt=work.unbuilt,
        own_labels={new if name == old else name: label for name, label in work.own_labels.items()},
        settings=replace(work.settings, cluster=cluster),
        example=None,
        truth=None,
    )
    drafts.fill("new_column_name", None)
    tell(
        f"{old} is called {new}, in the model too."
        if old in work.model.sources
        else f"{old} is called {new}."
    )


def _years(wide: Wide) -> None:
    periods, keys = wide.periods, ["", *map(str, wide.keys)]
    found = f"{counted(len(periods), 'period')}, from {periods[0]} to {periods[-1]}"
    st.caption(markdown(f"The columns hold {found}. A model needs a row for each period."))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if list(wide.columns) == [""]:
            label, guess = "Column that names the variables", keys.index(wide.series_column or "")
            if not st.selectbox(label, keys, guess, lambda key: key or _ONE_VARIABLE, key=_series_key(wide)):
                st.text_input("Name of the variable", max_chars=60, **drafts.typed("variable_name", "value"))
        st.button("Turn into rows", type="primary", on_click=attempt, args=(lambda: _apply_rows(wide),))


def _series_key(wide: Wide) -> str:
    """Other data start from their own guess."""
    return f"series{hash(tuple(wide.table.frame.columns))}"


def _apply_rows(wide: Wide) -> None:
    drafts.catch_up()
    name, series = drafts.read("variable_name"), st.session_state.get(_series_key(wide)) or None
    adopt_table(years_into_rows(wide, name, series), state.current().name)
    st.session_state["build_tab"] = "Data"
