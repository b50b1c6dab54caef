"""Dropdowns for how the rows relate to one another: time, panel units, fixed effects and weights."""

from itertools import combinations

import pandas as pd
import streamlit as st

from sem_engine.model import grouping, grouping_names
from sem_ui.screens.build.choices import optional_column, row_names, set_lines
from sem_ui.session import state
from sem_ui.session.binding import bound

_MOST_PAIRED = 12  # columns that are paired with one another; every one is paired with the time column
_ROWS_LOOKED_AT = 2000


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
        effects = {
            str(effect): effect
            for effect in (*row_names(), *state.remembered("pairs", _pairs), *model.effects)
        }
        st.multiselect(
            "Fixed effects",
            effects,
            max_selections=2,
            placeholder="None",
            select_all=False,
            wrap=True,
            help="Each value of the column gets a constant of its own in every equation. They are not printed. "
            "With two columns, as in region * year, each pair of values gets one.",
            **bound(
                "effects",
                list(map(str, model.effects)),
                lambda names: set_lines(effects=tuple(map(effects.get, names))),
            ),
        )
        optional_column(
            "Weights",
            model.weights,
            lambda name: set_lines(weights=name),
            "Equal",
            help="For rows that are averages over groups of different sizes: the size of each group.",
        )


def _pairs() -> list[str]:
    """Pairs of the columns that could stand for groups, those with the time column first."""
    work = state.current()
    frame, time = work.table.frame.iloc[:_ROWS_LOOKED_AT], work.model.time
    groups = [str(name) for name, values in frame.items() if name != time and _are_groups(values.dropna())]
    pairs = [*((name, time) for name in groups if time), *combinations(groups[:_MOST_PAIRED], 2)]
    in_use = [set(grouping_names(effect)) for effect in work.model.effects]
    # A pair that differs in every row, as the unit and the year do, would leave nothing to explain.
    useful = (pair for pair in pairs if set(pair) <= {*frame} and frame.duplicated(list(pair)).any())
    return [grouping(*pair) for pair in useful if set(pair) not in in_use]


def _are_groups(values: pd.Series) -> bool:
    return values.nunique() <= len(values) / 2 and not (values.dtype.kind == "f" and (values % 1).any())
