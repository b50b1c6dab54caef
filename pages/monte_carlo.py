"""Monte Carlo: draw many samples from a known model, and see where each estimator lands."""

import streamlit as st

from sem_ui.screens.heading import heading
from sem_ui.screens.monte_carlo import choice, scenario, views
from sem_ui.widgets import explained, say

key = choice.chosen_key()
own = key == scenario.OWN
if own:
    heading("Monte Carlo")
with st.container(horizontal=True, vertical_alignment="center", key="mc_top"):
    if not own:
        st.title("Monte Carlo", width="content")
    choice.picker()
with st.container(key="mc_lesson"):
    say(choice.lesson(key))

main = st.container(gap="xsmall")
row = st.container(horizontal=True, vertical_alignment="bottom", key="mc_controls")
with st.container(key="mc_below"):
    below = st.container(gap="xsmall")
    details = st.expander("The true model", expanded=own)
unfinished = False
with explained(main.error):
    setup = choice.setup_of(key, details)
    with row:
        view, chosen = views.view_picker(setup), scenario.controls(setup)
    with main:
        unfinished = views.results(chosen, view, below)
    if not own:
        with details:
            views.true_model(chosen.world)
if unfinished:
    st.rerun()
