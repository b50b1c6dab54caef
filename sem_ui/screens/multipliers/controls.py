"""The dropdowns that describe a policy experiment."""

from dataclasses import replace
from typing import NamedTuple

import streamlit as st

from sem_engine.dynamics import MOST_ROWS, Outlook
from sem_engine.estimators import METHODS
from sem_engine.formatting import markdown, unquoted
from sem_ui.screens.multipliers import defaults
from sem_ui.screens.multipliers.keys import Keys
from sem_ui.screens.multipliers.lab import Experiment, Lab

_RESIDUALS = {"Fade away": "fading", "Carry forward in full": "last", "Set to zero": None}
_TRENDS = {"Keep their recent growth": True, "Stay where they ended": False}
_RIVALS = ("ols", "2sls", "fiml")
_HORIZONS = (8, 12, 24, 40, 100, 200, 400)
_MOST = 4


class Needs(NamedTuple):
    """The controls of a tab, besides the estimator."""

    change: bool = False
    watch: bool = True
    overlay: bool = False
    unit: bool = False
    ahead: bool = False


def experiment(lab: Lab, needs: Needs) -> Experiment:
    """Draw the controls, and return what they say. An emptied list falls back on its first choice."""
    change, unit = _change(lab) if needs.change else {}, _unit(lab) if needs.unit else None
    timed = needs.change and not lab.any.static
    start, permanent = _timing(lab, unit) if timed else (0, True)
    outcomes = _several(lab, "Watch", lab.any.names, defaults.outcomes(lab)) if needs.watch else ()
    methods = _methods(lab, needs.overlay)
    chosen = Experiment(outcomes, methods, unit, change, start, permanent)
    return _more(lab, chosen) if timed else _ahead(lab, chosen) if needs.ahead else chosen


def _ahead(lab: Lab, chosen: Experiment) -> Experiment:
    outlook = Outlook(lab.history(lab.any.fit.method, chosen.unit))
    usual = lab.keys(f"Ahead_{chosen.unit}", len(outlook.appended) or (4 if outlook.in_time else 1))
    count = int(st.number_input("Periods ahead" if outlook.in_time else "Cases", 1, MOST_ROWS, **usual))
    chosen = replace(chosen, horizon=count)
    if outlook.has_neighbours:
        about = "How far each equation missed the data in the last period. Carried forward, these are add factors."
        rule = st.selectbox(
            "Last residuals", _RESIDUALS, help=about, **lab.keys("Residuals", next(iter(_RESIDUALS)))
        )
        chosen = replace(chosen, add_factors=_RESIDUALS[rule])
    if outlook.trending and count > len(outlook.appended):
        trends = st.selectbox("Trending series", _TRENDS, **lab.keys("Trends", next(iter(_TRENDS))))
        chosen = replace(chosen, growth=_TRENDS[trends])
    return chosen


def _several(lab: Lab, label: str, options: list[str], usual: list[str]) -> tuple[str, ...]:
    chosen = st.multiselect(
        label,
        options,
        format_func=lab.describe,
        max_selections=_MOST,
        placeholder=lab.describe(usual[0]),
        select_all=False,
        **lab.keys(label, usual),
    )
    return tuple(chosen or usual[:1])


def _unit(lab: Lab) -> int | None:
    if not lab.units:
        return None
    label = markdown(f"For {lab.describe(str(lab.any.fit.model.panel))}")
    return st.selectbox(
        label, range(len(lab.units)), format_func=lab.units.__getitem__, **lab.keys("Unit", 0)
    )


def _change(lab: Lab) -> dict[str, float]:
    chosen, budget = (
        _several(lab, "Change", list(lab.usual_sizes), [defaults.lever(lab)]),
        defaults.budget(lab),
    )
    change = {}
    with st.container(horizontal=True, vertical_alignment="bottom", key="policy_sizes"):
        for name in chosen:
            usual = lab.usual_sizes[name]
            size = lab.keys(f"size_{name}", usual)
            change[name] = st.number_input(
                f"{markdown(unquoted(name))} by", -1e15, 1e15, step=usual / 2, format="%g", **size
            )
        if budget and set(chosen) != set(budget):
            spending, taxes = budget
            size_now = change.get(spending, lab.usual_sizes[spending])
            st.button(
                "Balance the budget",
                help=markdown(f"Change {spending} and {taxes} by the same amount."),
                on_click=_balance,
                args=(lab.keys, budget, size_now),
            )
    return change


def _balance(keys: Keys, names: list[str], size: float) -> None:
    st.session_state[keys.key("Change")] = names
    keys.resize(dict.fromkeys(names, size))


def _timing(lab: Lab, unit: int | None) -> tuple[int, bool]:
    start = 0
    with st.container(horizontal=True, vertical_alignment="bottom", key="policy_timing"):
        if lab.has_rows:
            labels = lab.history(lab.any.fit.method, unit).labels
            usual = max(len(labels) // 5, len(labels) - 25)
            start = st.selectbox(
                "From", range(len(labels)), format_func=labels.__getitem__, **lab.keys(f"From_{unit}", usual)
            )
        lasting = st.selectbox("Lasting", ["Permanent", "One-off"], **lab.keys("Lasting", "Permanent"))
    return start, lasting == "Permanent"


def _methods(lab: Lab, overlays: bool) -> tuple[str, ...]:
    known = list(lab.systems)
    lead = st.selectbox("Estimator", known, format_func=_title, **lab.keys("Estimator", defaults.method(lab)))
    if len(known) == 1 or not overlays:
        return (lead,)
    rivals = [method for method in known if method in _RIVALS]
    chosen = st.pills(
        "Overlay", known, selection_mode="multi", format_func=_title, **lab.keys("Overlay", rivals)
    )
    return (lead, *(method for method in known if method in chosen and method != lead))


def _more(lab: Lab, chosen: Experiment) -> Experiment:
    longest = lab.any.fit.model.longest_lag
    usual = next((horizon for horizon in _HORIZONS if horizon >= max(24, 2 * longest)), _HORIZONS[-1])
    with st.expander("Horizon and baseline"):
        horizon = st.select_slider("Periods to follow", _HORIZONS, **lab.keys("Horizon", usual))
        system = lab.systems[chosen.lead]
        drifts = not system.stability.stable or system.timing.core < len(system.names)
        on_data = lab.has_rows and st.toggle(
            "Use what happened as the baseline",
            help="Otherwise it is the model's own dynamic solution. The effect is the same on either.",
            **lab.keys(f"Baseline_{drifts}", drifts),
        )
    return replace(chosen, horizon=horizon, on_data=on_data)


def _title(method: str) -> str:
    return METHODS[method].title
