"""The picture that moves. The browser (see web/) shows studies that the engine has computed ahead.

For each slider, every stop is computed with the other slider where it stands. The browser reports where the
sliders rest, and repeats that for as long as there is more to compute.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

import streamlit as st

from sem_engine.estimators import METHODS
from sem_engine.model import CONSTANT, market_of
from sem_ui.charts.palette import NEUTRAL, style
from sem_ui.hosting.queueing import PAGE_QUEUE
from sem_ui.screens.monte_carlo.choice import lesson
from sem_ui.screens.monte_carlo.dials import SIZE, Position, turn
from sem_ui.screens.monte_carlo.jobs import Job, Previews
from sem_ui.screens.monte_carlo.pictures import BINS, Axes, Camera, Picture, axes_for
from sem_ui.screens.monte_carlo.progress import SECONDS_PER_RERUN, held
from sem_ui.screens.monte_carlo.ration import Ration
from sem_ui.screens.monte_carlo.scenario import USUAL_REPLICATIONS, Scenario, is_market_slope
from sem_ui.widgets.live import live_component

_KEY = "mc_live"
_SCRIPT = Path(__file__).parent / "web" / "sampling.js"
_PILOT_REPLICATIONS = 200
_SECONDS_PER_ASK = 0.25
_SLOWEST = 2  # seconds for one study, beyond which the others wait until a slider is let go
_RATION = Ration()


def picture(scenario: Scenario, job: Job) -> None:
    axes = _axes(scenario, job)
    if axes is None:
        return
    setup, key = scenario.setup, scenario.focus
    camera = Camera(key, axes, scenario.plan.seed, technical=not setup.first_visit)
    version = scenario.identity, scenario.plan, camera, *(dial.stops for dial in scenario.dials)
    stills, more = _previews(scenario, camera) if job.finished and job.seconds < _SLOWEST else ({}, None)
    runs, reel = job.runs.get(0), None
    replaying = setup.first_visit or st.session_state.get("mc_replaying") == setup.name
    if runs:
        identity, share = (version, scenario.position, runs), job.finished and scenario.is_common
        still = held("mc_still", identity, lambda: camera.still(scenario.world, runs), share)
        stills[scenario.position] = still
        if job.finished and replaying:  # it draws every sample again, so it waits to be asked for
            reel = held("mc_reel", identity, lambda: camera.reel(scenario.world, runs), share)
    elif job.errors:
        stills[scenario.position] = {"headline": str(job.errors[0])}
    data = {
        "study": setup.name,
        "version": str(hash(version)),
        "lesson": lesson(st.session_state["mc_experiment"]),
        "oneFirst": setup.first_visit,
        "dials": [
            {"label": dial.label, "texts": list(map(dial.spell, dial.stops))} for dial in scenario.dials
        ],
        "at": _indices(scenario, scenario.position),
        "stills": {_indices(scenario, position): still for position, still in stills.items()},
        "replaying": replaying,
        "reel": reel,
        "more": more,
        "methods": [_look(method) for method in scenario.plan.methods],
        "neutral": NEUTRAL,
        "axis": _axis(scenario, axes),
        "scatter": _scatter(scenario, axes),
    }
    live_component(_SCRIPT)(key=_KEY, data=data, on_rest_change=partial(_receive, scenario))


def _receive(scenario: Scenario) -> None:
    """The message names the study, since it may cross a click on another, or on another view."""
    message, name = st.session_state.get(_KEY, {}).get("rest"), scenario.setup.name
    if not isinstance(message, dict) or message.get("study") != name:
        return
    asked = message.get("replay") is True and st.session_state.get("mc_replaying") != name
    if asked:
        st.session_state["mc_replaying"] = name
    st.session_state["mc_ahead"] = not asked and message.get("at") == _indices(scenario, scenario.position)
    for dial, index in zip(scenario.dials, str(message.get("at")).split(","), strict=False):
        if index.isdecimal() and int(index) < len(dial.stops):
            turn(name, dial, dial.stops[int(index)])


def _axes(scenario: Scenario, job: Job) -> Axes | None:
    """From small studies at the sliders' start and at the ends of the first, whatever their position or the seed."""
    start = tuple(dial.start for dial in scenario.dials)
    ends = [(stop, *start[1:]) for dial in scenario.dials[:1] if dial.label != SIZE for stop in dial.stops]
    plan = replace(scenario.plan, replications=_PILOT_REPLICATIONS, seed=0)
    identity = scenario.identity, plan

    def pilot_study() -> Job:
        return Job(dict(enumerate(map(scenario.world_at, [start, *ends[:1], *ends[-1:]]))), plan)

    pilot = held("mc_pilot", identity, pilot_study, scenario.setup.public)

    def measured() -> Axes | None:
        pilot.work(4 * SECONDS_PER_RERUN)
        studies = [(each.worlds[x], runs) for each in (pilot, job) for x, runs in each.runs.items()]
        return axes_for(studies[: len(pilot.runs) or 1], scenario.focus) if studies else None

    share = scenario.setup.public and pilot.finished
    return held("mc_axes", (identity, scenario.focus), measured, share) or measured()


def _previews(scenario: Scenario, camera: Camera) -> tuple[dict[Position, Picture], float | None]:
    """The pictures so far, and the seconds spent on them if more are to come."""
    lines = [_line(scenario, camera, index) for index in range(len(scenario.dials))]
    waiting = [line for line in lines if not line.finished]
    allowed = _RATION.allows(st.session_state.setdefault("mc_visitor", uuid4().hex))
    if _RATION.is_crowded:
        allowed = allowed and not PAGE_QUEUE.is_busy
    if st.session_state.pop("mc_ahead", False) and waiting and allowed:
        _RATION.spend(_SECONDS_PER_ASK)
        min(waiting, key=lambda line: line.seconds).work(_SECONDS_PER_ASK)
    goes_on = allowed and not all(line.finished for line in lines)
    more = sum(line.seconds for line in lines) if goes_on else None
    stills: dict[Position, Picture] = {}
    for index, line in enumerate(lines):
        failures = {stop: {"headline": str(error)} for stop, error in line.errors.items()}
        stills |= {_moved(scenario, index, stop): still for stop, still in (line.pictures | failures).items()}
    return stills, more


def _line(scenario: Scenario, camera: Camera, index: int) -> Previews:
    """The stops of one slider, the nearest first."""
    plan = replace(scenario.plan, replications=min(scenario.plan.replications, USUAL_REPLICATIONS))
    stops, here = scenario.dials[index].stops, scenario.position[index]

    def fresh() -> Previews:
        nearest = sorted(stops, key=lambda stop: abs(stops.index(stop) - stops.index(here)))
        return Previews(
            {x: scenario.world_at(_moved(scenario, index, x)) for x in nearest}, plan, camera.still
        )

    identity = scenario.identity, stops, _moved(scenario, index, stops[0]), plan, camera
    return held(f"mc_previews_{index}", identity, fresh, scenario.is_common)


def _moved(scenario: Scenario, index: int, stop: float) -> Position:
    return *scenario.position[:index], stop, *scenario.position[index + 1 :]


def _indices(scenario: Scenario, position: Position) -> str:
    return ",".join(str(dial.stops.index(stop)) for dial, stop in zip(scenario.dials, position, strict=True))


def _look(method: str) -> dict[str, str]:
    return {
        "key": method,
        "title": METHODS[method].title,
        "colour": style(method).colour,
        "dash": style(method).dash,
    }


def _axis(scenario: Scenario, axes: Axes) -> dict[str, Any]:
    return {
        "title": f"Estimated {scenario.setup.title(scenario.focus)}",
        "ends": [axes.low, axes.high],
        "bins": BINS,
    }


def _scatter(scenario: Scenario, axes: Axes) -> dict[str, Any] | None:
    """A market has price on the vertical axis. `slopes` are those of the lines at the two ends of the axis."""
    setup, (label, term) = scenario.setup, scenario.focus
    if term == CONSTANT.text:
        return None
    equation, market = setup.model.equation(label), market_of(setup.model)
    turned = bool(market and is_market_slope(setup.model, scenario.focus) and market.price.text == term)
    regressor, left = setup.describe(term), setup.describe(equation.left.text)
    others = ", other things equal" if len(equation.regressors) > 1 else ""
    return {
        "names": [left, regressor] if turned else [regressor, left],
        "turned": turned,
        "reach": axes.reach,
        "net": bool(others),
        "slopes": [value * axes.reach[0] / axes.reach[1] for value in (axes.low, axes.high)],
        "note": f"A slope is the change in {left} per unit of {regressor}{others}.",
    }
