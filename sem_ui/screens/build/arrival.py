"""What becomes of the model when new data arrive."""

from dataclasses import replace

import pandas as pd
import streamlit as st

import sem_engine as sem
from sem_engine.data import guess_time_column
from sem_engine.files import as_wide
from sem_engine.model import KLEIN, MARKET, Cast, columns_in, edited
from sem_ui.screens.build.choices import numeric_names
from sem_ui.screens.build.template import started, suggested_template
from sem_ui.session import state
from sem_ui.session.binding import tell
from sem_ui.session.systems import is_invented
from sem_ui.session.work import Work, without_model


def adopt_table(table: sem.Table, name: str, moment_rows: int | None = None) -> None:
    """Keep the model if it suits the new columns. Otherwise ask, suggesting no more than names can tell."""
    old = state.current()
    if _suits(old, table):
        state.adopt(old.with_table(table, name, moment_rows))
        if name != old.name:
            tell(f"{name} is in use, with the model that was on screen. Check that it still suits.")
        return
    state.adopt(_first_sight(without_model(table, name, moment_rows=moment_rows)))
    wide = None if moment_rows else as_wide(table)
    st.session_state["build_tab"] = "Data" if wide and wide.is_evident else "Template"
    if old.has_own_model and not is_invented(old):
        tell("Your model did not fit these columns, so a new one was started. Undo brings it back.")


def _suits(old: Work, table: sem.Table) -> bool:
    """A model of the user's own also stays when it lacks only a few columns. The opening one is nobody's claim."""
    if old.untouched_example and not state.has_begun():
        return False
    needed = set(old.model.sources)
    found = needed & {str(column) for column in table.frame.columns}
    return not old.unbuilt and (found == needed or (old.has_own_model and len(found) > len(needed) / 2))


def _first_sight(work: Work) -> Work:
    """A market with no shifters yet, Klein's model for Klein's data, or else no model."""
    names, frame = numeric_names(work), work.table.frame
    if not names:
        raise sem.DataError(
            "No column holds numbers to explain. Check the separator and the row of column names."
        )
    if work.moment_rows is None:
        work = replace(work, model=edited(work.model, time=guess_time_column(frame)))
    template = suggested_template(work)
    cast = template.suggested(names)
    if template.missing(cast):
        return work
    if template is KLEIN and _are_kleins(frame, cast):
        tell("These are Klein's data, so his Model I is filled in.")
    elif template is not MARKET:
        return work
    return work.with_model(started(work, template, cast))


def _are_kleins(frame: pd.DataFrame, cast: Cast) -> bool:
    consumption = frame[columns_in(cast[0][0].expr)[0].name].dropna()
    return len(consumption) > 10 and bool(
        consumption.round(1).isin(sem.example("klein").table.frame["C"]).all()
    )
