"""Market: the live stage, with the simulated market or the visitor's own."""

from sem_ui import stage
from sem_ui.hosting.ahead import prepare_estimate
from sem_ui.session import state

stage.full_page()

# The stage is on its way to the browser, and the rest gets Estimate ready while the visitor looks.
if state.current().untouched_example:  # a class shares these estimates, so they are computed once
    state.layout()
    state.advice()
prepare_estimate()
