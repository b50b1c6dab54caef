"""Dropdowns for how the rows relate to one another: time, panel units, fixed effects and weights."""

import streamlit as st

from sem_ui.screens.build.choices import optional_column, row_names, set_lines
from sem_ui.session import state
from sem_ui.session.binding import bound


def observations_editor() -> None:
    work = state.current()
    if work.moment_rows is not None:
        return
    model = work.model
    section = st.expander("Time, panels and weights", key="observations_open", on_change="rerun")
    if not section.open:
        return
    with section, st.container(horizontal=True, key="observations"):
        optional_column(
            "Time column",
            model.time,
            lambda name: set_lines(time=name),
            "Row order",
            help="It orders the rows, so that a lag is the period before even when rows are missing or shuffled.",
        )
        optional_column(
            "Quarter or month",
            model.subperiod,
            lambda name: set_lines(subperiod=name),
            "None",
            disabled=model.time is None,
            help="For data whose time column holds only the year.",
        )
        optional_column(
            "Panel unit",
            model.panel,
            lambda name: set_lines(panel=name),
            "Not a panel",
            help="The firm, state or person that is seen in several periods. Lags and changes stay within one.",
        )
        st.multiselect(
            "Fixed effects",
            row_names(),
            max_selections=2,
            placeholder="None",
            select_all=False,
            wrap=True,
            help="Each value of the column gets a constant of its own in every equation. They are not printed.",
            **bound("effects", list(model.effects), lambda names: set_lines(effects=tuple(names))),
        )
        optional_column(
            "Weights",
            model.weights,
            lambda name: set_lines(weights=name),
            "Equal",
            help="For rows that are averages over groups of different sizes: the size of each group.",
        )
