"""The Forecast tab: new predetermined values in a table that the visitor types over, and what follows from them."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from sem_engine.dynamics import Forecast, History, Outlook
from sem_engine.errors import listed
from sem_engine.formatting import amount, markdown, unquoted
from sem_ui.charts.policy import Calendar, forecast_figure
from sem_ui.screens.multipliers.doubts import marked
from sem_ui.screens.multipliers.lab import Experiment, Lab
from sem_ui.session import state
from sem_ui.session.policy import PolicyResult
from sem_ui.widgets import chart, explained, notes, table

_LEVEL = 0.95
_PAST = 24  # periods drawn before the forecast
_RESIDUALS = 4  # periods whose residuals are shown
_ABOUT = (
    "The ranges are 95% intervals. They allow for new errors, taken as normal, and for the uncertain estimates. "
    "They take the exogenous values, and the model itself, as right."
)


def forecast(lab: Lab, experiment: Experiment) -> None:
    history = lab.history(experiment.lead, experiment.unit)
    setting = experiment.lead, experiment.unit, experiment.growth
    outlook = state.remembered(("outlook", *setting), lambda: Outlook(history, experiment.growth))
    above = st.container(gap="xsmall", key="forecast")
    rows, typed = _typed_rows(lab, experiment, outlook)
    with explained(above.error):
        made, found = state.remembered_privately(
            ("forecast", *setting, experiment.add_factors, rows.to_csv()),
            lambda: _made(history, rows, experiment.add_factors),
        )
        doubts, figures = lab.doubts(experiment), []
        sentence = f"{doubts.opening}, {_clause(lab, experiment, found)}"
        jumps = made.jumps(experiment.outcomes)
        over = f"Typed in place of that: {listed(typed)}." if typed else ""
        given = " ".join(filter(None, [outlook.assumption(len(rows)), over, made.assumption]))
        with above:
            st.markdown(f"**{markdown(sentence)}**")
            notes(jumps)
            with doubts.around_charts():
                for i, name in enumerate(experiment.outcomes):
                    title, figure = _figure(
                        lab, experiment, outlook, found, name, doubts.marks[experiment.lead]
                    )
                    caption = f"The forecast of {title}, with its interval."
                    chart(figure, f"{caption} {sentence}", f"forecast_{i}")
                    figures.append((figure, caption))
                    if not i:
                        notes([given])
            if outlook.in_time:
                _residuals(history)
        with st.expander("Every variable's forecast"):
            columns = (
                marked((_cell(row, name) for _, row in found.iterrows()), history.system.trust([name]))
                for name in lab.any.names
            )
            cells = zip(found.index, *columns, strict=True)
            table(["", *map(unquoted, lab.any.names)], cells, "Forecasts with their 95% intervals")
            notes(doubts.elsewhere(history.system.trust()))
        small_print = [_ABOUT, history.system.fit.convention]
        notes(small_print)
        doubts.keep(PolicyResult(sentence, figures, [*jumps, given, *small_print]), "forecast")


def _made(history: History, rows: pd.DataFrame, add_factors: str | None) -> tuple[Forecast, pd.DataFrame]:
    made = Forecast(history.system, rows, add_factors)
    return made, made.with_interval(_LEVEL)


def _figure(
    lab: Lab, experiment: Experiment, outlook: Outlook, found: pd.DataFrame, name: str, mark: str
) -> tuple[str, go.Figure]:
    """With its title. A log is drawn as the variable itself."""
    history = lab.history(experiment.lead, experiment.unit)
    past = slice(-_PAST, None) if outlook.in_time else slice(0)
    ahead = history.periods[-1] + 1 + np.arange(len(found))
    calendar = Calendar(np.append(history.periods[past], ahead), [*history.labels[past], *found.index])
    g, title = lab.any.position(name), lab.describe(name)
    happened = np.append(history.actual[past, g], outlook.observed(g, len(found)))
    paths = np.array([found[part, name] for part in ("forecast", "lower", "upper")])
    if unlogged := lab.unlogged(name):
        with np.errstate(over="ignore"):
            title, happened, paths = unlogged, np.exp(happened), np.exp(paths)
    return title, forecast_figure(title, calendar, happened, experiment.lead, paths, outlook.in_time, mark)


def _residuals(history: History) -> None:
    fit, last = history.system.fit, slice(-_RESIDUALS, None)
    rows = (
        [unquoted(label), *(amount(value, 3) for value in (*history.residuals[last, i], typical))]
        for i, (label, typical) in enumerate(zip(fit.equations, np.sqrt(np.diag(fit.sigma)), strict=True))
    )
    table(["Last residuals", *history.labels[last], "Typical size"], rows, "The last periods' residuals")


def _typed_rows(lab: Lab, experiment: Experiment, outlook: Outlook) -> tuple[pd.DataFrame, list[str]]:
    """The rows, and what is typed. That lasts while rows come and go; an emptied cell is suggested again."""
    count, slot = experiment.horizon, lab.keys.key(f"typed_{experiment.unit}")
    rows, names = state.remembered((outlook, count), lambda: outlook.rows(count)), outlook.needed
    st.caption("Type or paste over any of the values that the forecast is made from.")
    typed, version = st.session_state.get(slot, ({}, 0))
    key = f"{slot}_{version}_{count}_{experiment.growth}"
    for row, change in st.session_state.get(key, {}).get("edited_rows", {}).items():
        typed = typed | {(int(row), column): value for column, value in change.items()}
    st.session_state[slot] = typed, version
    numbers = dict.fromkeys(rows[names].select_dtypes("number"), float)
    shown = rows[names].astype(numbers).set_axis([f"c{j}" for j in range(len(names))], axis=1)
    said = []
    for (row, column), value in typed.items():
        if row < count and value is not None and column in shown:
            place = list(shown).index(column)
            shown.iat[row, place] = value
            said.append(f"{unquoted(names[place])} = {value} for {rows.index[row]}")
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
    values = {name: shown[column].to_numpy() for column, name in zip(shown, names, strict=True)}
    return rows.assign(**values), said


def _look(lab: Lab, name: str, values: pd.Series) -> Any:
    if values.dtype.kind == "f":
        return st.column_config.NumberColumn(lab.describe(name), format="%.6g", step=1e-12)
    return st.column_config.Column(lab.describe(name))


def _clause(lab: Lab, experiment: Experiment, found: pd.DataFrame) -> str:
    name, ends = experiment.outcomes[0], found.iloc[sorted({0, len(found) - 1})]

    def spelled(rows: pd.DataFrame) -> str:
        # A short number is no year.
        periods = [
            f"period {label}" if label.isdecimal() and len(label) < 4 else label for label in rows.index
        ]
        return listed(f"{_cell(rows.iloc[i], name)} for {period}" for i, period in enumerate(periods))

    if unlogged := lab.unlogged(name):
        with np.errstate(over="ignore"):
            return f"the forecast of {unlogged} is {spelled(ends.apply(np.exp))}."
    return f"the forecast of {lab.describe(name)} is {spelled(ends)}."


def _cell(row: pd.Series, name: str) -> str:
    value, lower, upper = (amount(row[part, name]) for part in ("forecast", "lower", "upper"))
    return f"{value} ({lower} to {upper})"
