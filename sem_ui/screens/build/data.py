"""The data in use: a preview, what they are, which rows to estimate on, and reshaping long data."""

from dataclasses import replace

import streamlit as st

import sem_engine as sem
from sem_engine.data import OPERATORS, WITHOUT_VALUE, Condition, chosen_rows
from sem_engine.errors import counted
from sem_engine.formatting import is_warning, markdown
from sem_engine.model import edited
from sem_ui import widgets
from sem_ui.screens.build.choices import column_names, row_names, set_lines
from sem_ui.screens.build.table_tools import table_tools
from sem_ui.screens.build.upload import reading_options
from sem_ui.session import drafts, state
from sem_ui.session.binding import attempt, bound
from sem_ui.session.work import Work
from sem_ui.widgets.labels import labels_editor

_PREVIEW_CELLS = 20_000


def data_summary() -> None:
    """One line on the data, and what the reader detected or changed."""
    work = state.current()
    if work.example is None:
        rows = work.moment_rows or len(work.table.frame)
        size = f"{counted(rows, 'row')} and {counted(len(work.table.frame.columns), 'column')}"
        warnings = [note for note in work.table.notes if is_warning(note)]
        remarks = [note for note in work.table.notes if note not in warnings]
        st.caption(markdown(" ".join([f"{work.name}: {size}.", *remarks])))
        widgets.notes(warnings)


def data_editor() -> None:
    work = state.current()
    if work.example:
        widgets.say(sem.example(work.example).story)
    _preview(work)
    reading_options()
    with st.expander("Label the columns"):
        labels_editor(sorted(column_names(), key=lambda name: name not in work.model.columns))
    table_tools()
    if work.moment_rows is None:
        with st.expander("Filter the rows", expanded=bool(work.model.sample)):
            _filters()
        with st.expander("Long data: one equation per group"):
            _reshape()
    if work.example:
        example = sem.example(work.example)
        widgets.table(["Column", "What it is"], example.variables.items(), "The columns", words=[1])
        widgets.notes([*work.table.notes, f"Data: {example.credit}"])


def _preview(work: Work) -> None:
    frame = work.table.frame
    if work.model.sample:
        with widgets.explained():
            frame = state.remembered("chosen rows", lambda: chosen_rows(work.model, work.table))
    shown = frame.head(max(_PREVIEW_CELLS // len(frame.columns), 10))
    if work.moment_rows is None:
        shown = shown.set_axis(shown.index + 1) if shown.index.dtype.kind == "i" else shown
    st.dataframe(shown, height=min(250, 38 + 35 * len(shown)), alt=f"A preview of {work.name}")
    if len(shown) < len(frame):
        st.caption(f"The first {len(shown):,} of {len(frame):,} rows.")


def _filters() -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox("Keep rows where", row_names(), key="filter_column")
        operator = st.selectbox("Condition", OPERATORS, width=130, key="filter_operator")
        st.text_input(
            "Value",
            disabled=operator in WITHOUT_VALUE,
            max_chars=200,
            width=110,
            **drafts.typed("filter_value"),
        )
        st.button("Add filter", on_click=attempt, args=(_add_filter,))
    if named := {str(condition): condition for condition in state.current().model.sample}:
        binding = bound("filters", list(named), lambda kept: set_lines(sample=tuple(map(named.get, kept))))
        st.multiselect("Filters in force", named, select_all=False, wrap=True, **binding)
    st.caption("A filter is part of the model. Lags can still reach the rows that it leaves out.")


def _add_filter() -> None:
    work = state.current()
    column, operator = st.session_state["filter_column"], st.session_state["filter_operator"]
    condition = Condition(column, operator, drafts.text_in("filter_value"))
    sample = (*work.model.sample, condition)
    chosen_rows(edited(work.model, sample=sample), work.table)  # refuses a bad condition before it is kept
    set_lines(sample=sample)


def _reshape() -> None:
    work, names = state.current(), column_names()
    st.caption("For one row per firm and year. Build the model for one group first; it is repeated for each.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for label, known, otherwise in ("Groups", work.model.panel, 0), ("Periods", work.model.time, 1):
            index = names.index(known) if known in names else min(otherwise, len(names) - 1)
            st.selectbox(label, names, index, key=f"reshape_{label}")
        st.button("Reshape", on_click=attempt, args=(_by_group,), disabled=work.unbuilt)


def _by_group() -> None:
    work, group = state.current(), st.session_state["reshape_Groups"]
    model, wide = sem.by_group(
        edited(work.model, time=st.session_state["reshape_Periods"]), work.table, group
    )
    table = sem.Table(wide, [f"Reshaped to one equation per {group}."])
    ordinary = all(verdict.ordinary for verdict in sem.identify(model).values())
    settings = replace(work.settings, methods=("ols", "sur") if ordinary else work.settings.methods)
    state.adopt(Work(model, table, work.name, settings=settings))
