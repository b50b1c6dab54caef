"""Let the user say what their columns are."""

from collections.abc import Sequence

import streamlit as st

from sem_engine.formatting import markdown
from sem_ui.session import drafts, state
from sem_ui.session.labels import LONGEST

_MOST = 40


def labels_editor(columns: Sequence[str] | None = None) -> None:
    """A field for each of these columns; by default the model's, or all while there is no model."""
    work = state.current()
    present = [str(name) for name in work.table.frame.columns]
    if columns is None:
        columns = present if work.unbuilt else [name for name in present if name in work.model.columns]
    keys = {name: f"label_{name.encode().hex()}" for name in columns[:_MOST]}
    with st.form("labels", border=False):
        st.caption("Say what each column is. Put a unit last, in brackets: hourly wage (dollars).")
        with st.grid(2, min_column_width=220):
            for name, key in keys.items():
                st.text_input(
                    markdown(name), max_chars=LONGEST, **drafts.typed(key, work.labels.get(name, ""))
                )
        st.form_submit_button("Use these labels", on_click=_relabel, args=(keys,))


def _relabel(keys: dict[str, str]) -> None:
    work = state.current()
    typed = {name: " ".join(drafts.text_in(key).split()) for name, key in keys.items()}
    for key in keys.values():
        drafts.fill(key, None)
    if changed := {name: text for name, text in typed.items() if text != work.labels.get(name, "")}:
        state.change(own_labels={**work.own_labels, **changed})
