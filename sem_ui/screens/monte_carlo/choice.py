"""Which study the page shows: a ready-made experiment, the market from the Market page, or the visitor's model."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from sem_engine.teaching.examples import Experiment, experiments
from sem_ui.screens.monte_carlo import market
from sem_ui.screens.monte_carlo.dials import Dial
from sem_ui.screens.monte_carlo.own_model import own_setup
from sem_ui.screens.monte_carlo.scenario import OWN, Setup, kept
from sem_ui.session.work import from_example

_LETTERS = {"p": "price", "q": "quantity"}


def chosen_key() -> str:
    """A link decides, and otherwise the picker. Call it first: the heading above the picker depends on it."""
    linked = st.query_params.get("experiment")
    if linked == market.KEY:
        market.follow(st.query_params)
    if "mc_experiment" not in st.session_state or linked in _titles():
        st.session_state["mc_experiment"] = linked if linked in _titles() else next(iter(experiments()))
    return str(st.session_state["mc_experiment"])


def picker() -> None:
    titles = _titles()
    st.pills(
        "Experiment",
        titles,
        format_func=titles.__getitem__,
        required=True,
        label_visibility="collapsed",
        wrap=False,
        width="stretch",
        on_change=_link_to_choice,
        **kept("experiment"),
    )


def lesson(key: str) -> str:
    if key == OWN:
        return "Suppose that your model is the truth. We draw samples from it, and each estimator tries to find it."
    return market.lesson() if key == market.KEY else experiments()[key].lesson


def setup_of(key: str, details: DeltaGenerator) -> Setup:
    if key == OWN:
        return own_setup(details)
    return market.setup() if key == market.KEY else _experiment_setup(experiments()[key])


def _link_to_choice() -> None:
    key = st.session_state["mc_experiment"]
    st.query_params.from_dict({"experiment": key} | (market.query() if key == market.KEY else {}))


def _titles() -> dict[str, str]:
    ready = {key: experiment.title for key, experiment in experiments().items()}
    return ({market.KEY: "Your market"} if market.query() else {}) | ready | {OWN: "Your model"}


def _experiment_setup(experiment: Experiment) -> Setup:
    key = experiment.key
    return Setup(
        key,
        experiment.world(),
        key,
        experiment.methods,
        experiment.focus,
        from_example(experiment.example).describe
        if experiment.example
        else lambda name: _LETTERS.get(name, name),
        knob=_knob(experiment),
        public=True,
        first_visit=key == next(iter(experiments())),
    )


def _knob(experiment: Experiment) -> Dial | None:
    if (knob := experiment.knob) is None:
        return None
    sweep = tuple(knob.values) if knob.sweep else ()
    return Dial(
        knob.label, tuple(knob.stops), knob.start, lambda _, value: experiment.world(value), sweep=sweep
    )
