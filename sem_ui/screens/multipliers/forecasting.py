"""The Forecast tab: new predetermined values in a table that the visitor types over, and what follows from them."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from sem_engine.dynamics import Forecast
from sem_engine.errors import counted, listed
from sem_engine.estimators import METHODS
from sem_engine.formatting import markdown, number, unquoted
from sem_ui.charts.policy import Calendar, forecast_figure
from sem_ui.screens.multipliers.lab import Experiment, Lab
from sem_ui.screens.multipliers.outlook import Outlook
from sem_ui.session import state
from sem_ui.widgets import chart, explained, notes, table

_LEVEL = 0.95
_PAST = 24  # periods drawn before the forecast
_ABOUT = (
    "The ranges are 95% intervals. They allow for new errors, taken as normal and unrelated over time, and for the "
    "uncertain estimates. They take your values, and the model itself, as right."
)


def forecast(lab: Lab, experiment: Experiment) -> None:
    history = lab.history(experiment.lead, experiment.unit)
    outlook = state.remembered(("outlook", experiment.lead, experiment.unit), lambda: Outlook(history))
    above = st.container(gap="xsmall")
    rows = _typed_rows(lab, experiment, outlook)
    with explained(above.error):
        identity = "forecast", experiment.lead, rows.to_csv()
        found = state.remembered_privately(
            identity, lambda: Forecast(history.system, rows).with_interval(_LEVEL)
        )
        with above:
            _charts(lab, experiment, outlook, found)
        with st.expander("Every variable's forecast"):
            cells = (
                [label, *(_cell(found.iloc[row], name) for name in lab.any.names)]
                for row, label in enumerate(found.index)
            )
            table(["", *map(unquoted, lab.any.names)], cells, "Forecasts with their 95% intervals")
        notes([_ABOUT, history.system.fit.convention])


def _charts(lab: Lab, experiment: Experiment, outlook: Outlook, found: pd.DataFrame) -> None:
    history, sentence = lab.history(experiment.lead, experiment.unit), _sentence(lab, experiment, found)
    st.markdown(f"**{markdown(sentence)}**")
    past = slice(-_PAST, None) if outlook.in_time else slice(0)
    ahead = history.periods[-1] + 1 + np.arange(len(found))
    calendar = Calendar(np.append(history.periods[past], ahead), [*history.labels[past], *found.index])
    for i, name in enumerate(experiment.outcomes):
        g = lab.any.names.index(name)
        happened = np.append(history.actual[past, g], outlook.observed(g, len(found)))
        paths = np.array([found[part, name] for part in ("forecast", "lower", "upper")])
        figure = forecast_figure(
            lab.describe(name), calendar, happened, experiment.lead, paths, outlook.in_time
        )
        chart(figure, f"The forecast of {lab.describe(name)}, with its interval. {sentence}", f"forecast_{i}")


def _typed_rows(lab: Lab, experiment: Experiment, outlook: Outlook) -> pd.DataFrame:
    """What was typed lasts while rows are added and removed. An emptied cell goes back to its suggestion."""
    count, slot = experiment.horizon, lab.keys.key(f"typed_{experiment.unit}")
    rows, names = state.remembered((outlook, count), lambda: outlook.rows(count)), outlook.needed
    st.caption(_source(len(outlook.appended), outlook.in_time))
    typed, version = st.session_state.get(slot, ({}, 0))
    key = f"{slot}_{version}_{count}"
    for row, change in st.session_state.get(key, {}).get("edited_rows", {}).items():
        typed = typed | {(int(row), column): value for column, value in change.items()}
    st.session_state[slot] = typed, version
    numbers = dict.fromkeys(rows[names].select_dtypes("number"), float)
    shown = rows[names].astype(numbers).set_axis([f"c{j}" for j in range(len(names))], axis=1)
    for (row, column), value in typed.items():
        if row < count and value is not None and column in shown:
            shown.iat[row, list(shown).index(column)] = value
    looks = {str(column): _look(lab, name, shown[column]) for column, name in zip(shown, names, strict=True)}
    st.data_editor(
        shown,
        column_config=looks,
        disabled=["_index"],
        alt="The new values, which you can type over",
        key=key,
    )
    if typed:
        st.button("Undo typing", on_click=lambda: st.session_state.update({slot: ({}, version + 1)}))
    return rows.assign(**{name: shown[column].to_numpy() for column, name in zip(shown, names, strict=True)})


def _look(lab: Lab, name: str, values: pd.Series) -> Any:
    if values.dtype.kind == "f":
        return st.column_config.NumberColumn(lab.describe(name), format="%.6g", step=1e-12)
    return st.column_config.Column(lab.describe(name))


def _source(appended: int, in_time: bool) -> str:
    if appended:
        return f"The forecast starts from the {counted(appended, 'row')} that follow the sample. Type over any value."
    kept = (
        "Trends and seasons go on, and the rest stay where they ended."
        if in_time
        else "These are the last row's."
    )
    return f"Type or paste the values to forecast from. {kept}"


def _sentence(lab: Lab, experiment: Experiment, found: pd.DataFrame) -> str:
    name, ends = experiment.outcomes[0], found.iloc[sorted({0, len(found) - 1})]

    def spelled(rows: pd.DataFrame) -> str:
        return listed(f"{_cell(row, name)} for {label}" for label, row in rows.iterrows())

    sentence = (
        f"By {METHODS[experiment.lead].title}, the forecast of {lab.describe(name)} is {spelled(ends)}."
    )
    with np.errstate(over="ignore"):
        return (
            f"{sentence} Without the log, that is {spelled(ends.apply(np.exp))}."
            if lab.is_log(name)
            else sentence
        )


def _cell(row: pd.Series, name: str) -> str:
    value, lower, upper = (number(row[part, name]) for part in ("forecast", "lower", "upper"))
    return f"{value} ({lower} to {upper})"
