"""Add the columns of a second file to the data, matching rows by date or key."""

from functools import partial

import streamlit as st

import sem_engine as sem
from sem_engine.errors import counted
from sem_engine.files import conversion, likely_keys, merged, with_periods_in_rows
from sem_engine.formatting import markdown
from sem_ui.screens.build.batch import rule_choice
from sem_ui.screens.build.source import Source, options, trouble
from sem_ui.session import state
from sem_ui.session.binding import tell
from sem_ui.widgets.uploads import Upload, uploader

_SLOT = "second"


def second_file() -> None:
    source: Source | None = st.session_state.get(_SLOT)
    if source and source.error:
        trouble(source)
    elif source and source.table:
        _match(source.table, source.name)
        if source.content:
            options(source)
        return
    st.caption("Its columns are put beside yours, matching on the dates or keys that you choose.")
    with st.container(horizontal=True, vertical_alignment="center", key="second_upload"):
        uploader("Upload a second file", _SLOT, _receive, labelled=False)
        for work in state.uploads():
            if work.name != state.current().name and work.moment_rows is None and not work.table.frame.empty:
                earlier = Source(_SLOT, work.name, b"", table=work.table)
                st.button(
                    markdown(f"Use {work.name}"), on_click=partial(st.session_state.update, {_SLOT: earlier})
                )


def _receive(files: list[Upload]) -> None:
    source = st.session_state[_SLOT] = Source(_SLOT, *files[0])
    source.read()


def _match(given: sem.Table, name: str) -> None:
    table = state.current().table
    try:
        other = state.remembered_privately((_SLOT, given), lambda: with_periods_in_rows(given, beside=table))
        size = f"{counted(len(other.frame), 'row')} and {counted(len(other.frame.columns), 'column')}"
        st.caption(markdown(" ".join([f"{name}: {size}.", *other.notes])))
        pairs = _pairs(table, other)
        change = state.remembered_privately((_SLOT, given, pairs), lambda: conversion(table, other, pairs))
        rule = rule_choice(change.question(name), key=f"{_SLOT}_rule") if change else None
        result = (
            state.remembered_privately(
                (_SLOT, given, pairs, rule), lambda: merged(table, other, pairs, name, rule)
            )
            if pairs
            else None
        )
    except sem.SemError as error:
        st.warning(markdown(str(error)))
        result = None
    if result:
        st.success(markdown(" ".join(result.notes)))
    with st.container(horizontal=True):
        st.button("Add these columns", type="primary", disabled=result is None, on_click=_add, args=(result,))
        st.button("Choose another file", on_click=_forget)


def _pairs(table: sem.Table, other: sem.Table) -> tuple[tuple[str, str], ...]:
    """One or two pairs of columns to match on, starting from the likeliest."""
    likely = state.remembered_privately((_SLOT, "keys", other), lambda: likely_keys(table, other))
    pairs = []
    for i, (which, blank) in enumerate((("column", "Choose a column"), ("second column", "None"))):
        guess = likely[i] if i < len(likely) else (None, None)
        key = f"match{i}_{hash((*table.frame.columns, *other.frame.columns))}"  # other data, another guess
        with st.container(horizontal=True, vertical_alignment="bottom"):
            ours = _column(f"Match your {which}", table, guess[0], blank, f"{key}_ours")
            theirs = _column(f"with its {which}", other, guess[1], blank, f"{key}_theirs")
        if ours is not None and theirs is not None:
            pairs.append((ours, theirs))
    return tuple(pairs)


def _column(label: str, table: sem.Table, guess: str | None, blank: str, key: str) -> str | None:
    names = ["", *map(str, table.frame.columns)]
    return st.selectbox(label, names, names.index(guess or ""), lambda name: name or blank, key=key) or None


def _add(result: sem.Table) -> None:
    state.change(table=result, example=None, truth=None)
    tell(f"The columns were added. {result.notes[0]}")
    _forget()


def _forget() -> None:
    st.session_state.pop(_SLOT, None)
