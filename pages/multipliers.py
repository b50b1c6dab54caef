"""Multipliers: solve the current model, and see what it says about a change of policy."""

import streamlit as st

import sem_engine as sem
from sem_engine.formatting import markdown
from sem_ui import stage
from sem_ui.screens.heading import heading
from sem_ui.screens.multipliers import controls, defaults, views
from sem_ui.screens.multipliers.lab import Lab
from sem_ui.session import state
from sem_ui.session.work import from_example
from sem_ui.widgets import explained, notes, offers

STAGE = "Shift the curves"
EXAMPLES = {
    "klein": "Klein's Model I",
    "keynes": "Keynesian cross",
    "us_macro": "US macro",
    "kmenta": "Market",
}


def adopt_example(key: str) -> None:
    state.adopt(from_example(key))


def offer_examples(lead_in: str) -> None:
    st.caption(lead_in)
    with st.container(horizontal=True, gap="xsmall"):
        for key, title in EXAMPLES.items():
            if key != work.example or work.has_own_model:
                st.button(title, on_click=adopt_example, args=(key,))


def offer_cures(lab: Lab) -> None:
    """For a fit that may be spurious. The reason stands under each headline."""
    if (doubt := lab.systems[defaults.method(lab)].trust().caveat) and doubt.kind == "spurious":
        cures = [offer for advice in state.advice().values() for offer in advice.offers]
        offers(cures, "cure", said=" ".join(offer.reason for offer in cures))


def show_tab(lab: Lab, view: views.View) -> None:
    main, side = st.columns([5, 2], gap="medium")
    with side, st.container(gap="xsmall", key="policy_controls"):
        offer_cures(lab)
        experiment = controls.experiment(lab, view.needs)
        offer_examples("Or try another model")
    with main, st.container(gap="xsmall"), explained():
        view.draw(lab, experiment)


def show(lab: Lab) -> None:
    offers(lab.offers)
    notes(lab.warnings())
    tabs = views.tabs_for(lab)
    titles = [STAGE] * (lab.any.static and stage.has_market()) + list(tabs)
    if STAGE in titles:
        label = "For effects over time, open Klein's Model I"
        st.button(
            label, icon=":material/timeline:", key="policy_klein", on_click=adopt_example, args=("klein",)
        )
    for tab, title in zip(st.tabs(titles, key="policy_view", on_change="rerun"), titles, strict=True):
        if tab.open:
            with tab, explained():
                if title == STAGE:
                    stage.embed_market("policy_stage")
                else:
                    show_tab(lab, tabs[title])
    story = [own.story] if (own := work.untouched_example) and not lab.any.stability.stable else []
    notes([*story, *lab.why_missing()])


heading("Multipliers")
work = state.current()
try:
    solved = state.remembered("multipliers", lambda: Lab(state.fits(), work))
except sem.SemError as error:
    st.warning(markdown(str(error)), icon=":material/warning:")
    offers(error.offers, said=str(error))
    offer_examples("Change the model, or open one that can be solved. Undo brings yours back.")
else:
    show(solved)
