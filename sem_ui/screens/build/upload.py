"""Bring data in: a file, pasted cells or a moment matrix. They stay in this visitor's memory only."""

import re

import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.files import PACKAGES
from sem_ui.screens.build.arrival import adopt_table
from sem_ui.screens.build.source import Source, options, trouble
from sem_ui.session import state
from sem_ui.session.binding import attempt
from sem_ui.sharing.saved import is_saved_work, load_work
from sem_ui.widgets.uploads import uploader

_SLOT = "source"
_HOMEWORK = re.compile(rb'\s*\{\s*"sem_lab": "homework"')


def upload_bar() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="upload"):
        uploader("Upload a data file", _SLOT, lambda files: _receive(*files[0]), labelled=False)
        with st.popover("Paste", icon=":material/content_paste:"):
            _paste()
        st.caption(f"{listed(PACKAGES, word='or')}, up to 100 MB.")
    source: Source | None = st.session_state.get(_SLOT)
    if source and source.error:
        trouble(source)


def reading_options() -> None:
    """Let the user overrule what was detected in the file in use."""
    source: Source | None = st.session_state.get(_SLOT)
    if source and source.table is state.current().table and not source.error:
        options(source)


def _paste() -> None:
    kind = st.radio("What you are pasting", ["Cells from a spreadsheet", "A moment matrix"], horizontal=True)
    is_matrix = kind == "A moment matrix"
    hint = "y1 y2 x1\n20 6 4\n6 10 3\n4 3 5" if is_matrix else "quantity\tprice\tincome\n98.5\t100.3\t87.4"
    with st.form("paste", border=False):
        st.text_area("Names first, then one line per row", placeholder=hint, height=150, key="pasted")
        if is_matrix:
            st.number_input("Number of observations, T", 2, 10**9, 25, key="pasted_rows")
        st.form_submit_button(
            "Use these", on_click=attempt, args=(_pasted_matrix if is_matrix else _pasted_cells,)
        )


def _pasted_cells() -> None:
    _receive("Pasted cells", st.session_state["pasted"].encode(errors="replace"))


def _pasted_matrix() -> None:
    matrix = sem.moment_matrix(st.session_state["pasted"], st.session_state["pasted_rows"])
    adopt_table(sem.Table(matrix.frame), "Moment matrix", moment_rows=matrix.nobs)


def _receive(name: str, content: bytes) -> None:
    source = st.session_state[_SLOT] = Source(_SLOT, name, content, adopt_table)
    try:
        if _HOMEWORK.match(content):
            raise sem.DataError("This is a homework file. Open it under Lessons, Homework.")
        if is_saved_work(content):
            state.adopt(load_work(content))
        else:
            source.read()
    except sem.SemError as error:
        source.error = error
