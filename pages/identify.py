"""Identify: why each equation of the current model is or is not identified."""

import streamlit as st

from sem_engine.formatting import Offer, markdown
from sem_engine.identification import answers, contradictions, shape_of, undeclared_names
from sem_engine.model import parse_model
from sem_engine.teaching.working import explain, loose_term
from sem_ui.charts.arrows import arrow_diagram
from sem_ui.screens.heading import heading
from sem_ui.screens.identify import evidence, matrices
from sem_ui.screens.identify.caveats import recount_notes, row_notes
from sem_ui.screens.identify.columns import apply_edit
from sem_ui.screens.identify.cures import offer_cures
from sem_ui.screens.identify.grid import chosen_equation, grid, legend
from sem_ui.screens.identify.toolbar import toolbar
from sem_ui.session import state
from sem_ui.session.binding import catch_up
from sem_ui.widgets import explained, notes, offers, say
from sem_ui.widgets.rank import working
from sem_ui.widgets.verdict import verdict

catch_up()
heading("Identify")
model = state.current().model
toolbar(model)
label = chosen_equation(model)
worked = explain(model, label)

left, right = st.container(key="identify_overview").columns([7, 5], gap="medium")
with left:
    grid(model, label)
    notes([*legend(model), *row_notes(model)])
with right, st.container(key="identify_verdict", gap="xsmall"):
    verdict(worked, brief=True)
    notes(recount_notes(model))
    if doubts := contradictions(model) or answers(model):
        offers(doubts, adopt=lambda text: apply_edit(parse_model(text)), said=worked.why)
    elif not worked.verdict.identified:
        offer_cures(model, label)
    if not doubts:
        unsure = (doubt for doubt in undeclared_names(model) if isinstance(doubt, Offer))
        offers(unsure, "names", lambda text: apply_edit(parse_model(text)))

names = ["Rank condition", "Matrices", "Diagram", "Reduced form from data", "Indirect least squares"]
loose = loose_term(worked)
with st.container(key="identify_details"):
    tabs = st.tabs(names + ["Estimate it anyway"] * bool(loose), key="identify_tab", on_change="rerun")
opened = next((index for index, tab in enumerate(tabs) if tab.open), 0)
with tabs[opened], explained(st.info):
    if opened == 0:
        working(worked, brief=True)
    elif opened == 1:
        matrices.structure(model)
        matrices.reduced_form(model)
    elif opened == 2:
        shape, (dot, caption) = shape_of(model), arrow_diagram(model, label)
        kind = "" if shape.kind == "unsolvable" else f"**The system is {shape.kind}.** "
        st.markdown(kind + markdown(shape.text))
        st.graphviz_chart(dot, alt=f"Arrow diagram of the system. {shape.text}")
        notes([caption])
    elif opened == 3:
        evidence.reduced_forms()
    elif opened == 4:
        evidence.indirect(label)
    elif loose:
        say(f"{label} has enough instruments, so 2SLS can be computed. Here is what it does.")
        evidence.estimate_anyway(model, label, loose)
