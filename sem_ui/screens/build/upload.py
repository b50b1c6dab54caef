"""Bring data in: files, pasted cells or a moment matrix. They stay in this visitor's memory only."""

import re

import streamlit as st

import sem_engine as sem
from sem_engine.errors import listed
from sem_engine.files import PACKAGES
from sem_ui.screens.build.arrival import adopt_table
from sem_ui.screens.build.batch import Batch, batch_options, batch_status
from sem_ui.screens.build.source import Source
from sem_ui.session import drafts, state
from sem_ui.session.binding import attempt
from sem_ui.sharing.saved import is_saved_work, open_work
from sem_ui.widgets.uploads import Upload, uploader

_SLOT = "source"
_HOMEWORK = re.compile(rb'\s*\{\s*"sem_lab": "homework"')


def upload_bar() -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="upload"):
        uploader("Upload data files", _SLOT, _receive, several=True, labelled=False)
        with st.popover("Paste", icon=":material/content_paste:"):
            _paste()
        st.caption(
            "Add another file" if state.current().has_own_data else "Bring your own data",
            help=f"{listed(PACKAGES, word='or')}: one file or several.",
            width="content",
        )
    if batch := st.session_state.get(_SLOT):
        batch_status(batch)


def reading_options() -> None:
    if batch := st.session_state.get(_SLOT):
        batch_options(batch)


def _paste() -> None:
    kind = st.radio("What you are pasting", ["Cells from a spreadsheet", "A moment matrix"], horizontal=True)
    is_matrix = kind == "A moment matrix"
    hint = "y1 y2 x1\n20 6 4\n6 10 3\n4 3 5" if is_matrix else "quantity\tprice\tincome\n98.5\t100.3\t87.4"
    with st.form("paste", border=False):
        st.text_area(
            "Names first, then one line per row",
            placeholder=hint,
            height=150,
            **drafts.typed("pasted", of_work=False),
        )
        if is_matrix:
            st.number_input("Number of observations, T", 2, 10**9, 25, key="pasted_rows")
        st.form_submit_button(
            "Use these", on_click=attempt, args=(_pasted_matrix if is_matrix else _pasted_cells,)
        )


def _pasted_cells() -> None:
    _receive([Upload("Pasted cells", drafts.text_in("pasted").encode(errors="replace"))])


def _pasted_matrix() -> None:
    matrix = sem.moment_matrix(drafts.text_in("pasted"), st.session_state["pasted_rows"])
    adopt_table(sem.Table(matrix.frame), "Moment matrix", moment_rows=matrix.nobs)


def _receive(files: list[Upload]) -> None:
    earlier: Batch = st.session_state.get(_SLOT, Batch())
    batch = st.session_state[_SLOT] = Batch()
    files = list(dict.fromkeys(files))
    for i, (name, content) in enumerate(files):
        same = sum(file.name == name for file in files[:i])  # as from two folders
        batch.sources.append(Source(_SLOT, f"{name} ({same + 1})" if same else name, content, batch.advance))
    for source in batch.sources:
        try:
            if _HOMEWORK.match(source.content):
                raise sem.DataError("This is a homework file. Open it under Lessons, Homework.")
            if not is_saved_work(source.content):
                source.read()
            elif len(batch.sources) == 1:
                open_work(source.content)
            else:
                raise sem.DataError("This is saved work, which cannot join other files. Upload it alone.")
        except sem.SemError as error:
            source.error = error
    batch.follow(earlier)
