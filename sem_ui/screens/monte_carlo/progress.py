"""Run a job a little on each rerun of the page, so that its chart grows and it can be stopped."""

from collections.abc import Callable, Hashable, Mapping

import streamlit as st

from sem_engine.simulation import World
from sem_ui.screens.monte_carlo.jobs import Job, Plan
from sem_ui.screens.monte_carlo.scenario import Scenario
from sem_ui.session.memory import Memory, Result

SECONDS_PER_RERUN = 0.5
SECONDS_UNATTENDED = 60  # of computing, after which a job waits for Continue
_SHARED = Memory(128)


def job_for(
    scenario: Scenario, view: Hashable, plan: Plan, worlds: Callable[[], Mapping[float, World]]
) -> Job:
    """The visitor's job, advanced. Any change of setting starts another: old draws never meet a new truth."""
    before = st.session_state.get("mc_job", (None, None))[1]
    identity = scenario.identity, scenario.position, view, plan
    job = held("mc_job", identity, lambda: Job(worlds(), plan), scenario.is_common)
    if job is not before:
        _allow(job)
    if running(job):
        job.work(SECONDS_PER_RERUN)
    return job


def held(slot: str, identity: Hashable, make: Callable[[], Result], share: bool = False) -> Result:
    """What the session holds in a slot, made again when its identity changes.

    A class runs the same experiment, so its visitors `share` the work. Their own models are never shared.
    """
    if st.session_state.get(slot, (None,))[0] != identity:
        st.session_state[slot] = identity, _SHARED.recall((slot, identity), make) if share else make()
    found: Result = st.session_state[slot][1]
    return found


def running(job: Job) -> bool:
    return not job.finished and bool(job.seconds < st.session_state["mc_allowance"])


def progress_bar(job: Job) -> None:
    if job.finished:
        return
    going = running(job)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(job.progress, f"{'Running' if going else 'Stopped'}: {job.progress:.0%} done")
        if going:
            st.button(
                "Stop", icon=":material/stop:", on_click=lambda: st.session_state.update(mc_allowance=0)
            )
        else:
            st.button("Continue", icon=":material/play_arrow:", on_click=_allow, args=(job,))


def _allow(job: Job) -> None:
    st.session_state["mc_allowance"] = job.seconds + SECONDS_UNATTENDED
