"""The whole stage on the Market page, and what its buttons ask of the app."""

from typing import Any
from urllib.parse import parse_qsl

import streamlit as st

import sem_engine as sem
from sem_ui import paths, widgets
from sem_ui.session import state
from sem_ui.session.binding import tell
from sem_ui.session.systems import is_invented
from sem_ui.session.work import Work, from_example
from sem_ui.stage import knobs, link, market
from sem_ui.stage.doors import has_market, show_own, shows_own
from sem_ui.stage.mount import current_stage, mount
from sem_ui.stage.settings import FEWEST_PERIODS, SCENARIOS, Settings
from sem_ui.stage.spec import simulated_stage

REAL_MARKET = "fulton_fish"  # for a visitor who has none
_KEY = "market_stage"


def full_page() -> None:
    with widgets.explained():
        _stage()


def _stage() -> None:
    note = ""
    if shows_own() or link.asks_for_own(st.query_params):
        try:
            data = current_stage()
        except sem.SemError as error:
            _leave_own()
            note = f"The simulated market is shown, because your model cannot go on the stage. {error}"
        else:
            return _own(data)
    return _simulated(note)


def _simulated(note: str) -> None:
    settings, fault = link.read(st.query_params)
    data = simulated_stage(settings, note or fault)
    match mount(_KEY, data, hasOwn=_has_own()):
        case {"action": "estimate", "query": str(query)}:
            state.adopt(_sampled(_settings_in(query)))
            st.switch_page(paths.page("estimate"))
        case {"action": "monte_carlo", "query": str(query)}:
            asked = {"experiment": "market", **link.query(_settings_in(query))}
            st.switch_page(paths.page("monte_carlo"), query_params=asked)
        case {"action": "other"}:
            if not _has_own():
                _open_real_market()
            show_own(True)
            st.switch_page(paths.page("market"))
        case {"action": "build"}:
            st.switch_page(paths.page("build"))


def _has_own() -> bool:
    """The example that the app opens on is not yet the visitor's."""
    return state.has_begun() and has_market()


def _leave_own() -> None:
    show_own(False)
    for name in link.OWN:
        st.query_params.pop(name, None)


def _own(data: dict[str, Any]) -> None:
    show_own(True)
    if not link.asks_for_own(st.query_params):
        st.query_params.update(link.OWN)  # so that a reload comes back here
    refusals = st.session_state.get("stage_refusals", 0)  # each one puts the browser's sliders back
    match mount(_KEY, data, refusals=refusals):
        case {"action": "estimate" | "build" as page}:
            st.switch_page(paths.page(page))
        case {"action": "monte_carlo"}:
            st.switch_page(paths.page("monte_carlo"), query_params={"experiment": "own"})
        case {"action": "other"}:
            _leave_own()
            st.rerun()
        case {"action": "turn", "values": list(values)} if is_invented(state.current()):
            try:
                state.adopt(knobs.turned(state.current(), [_knob_value(value) for value in values]))
            except sem.SemError as error:
                st.session_state["stage_refusals"] = refusals + 1
                tell(f"Nothing was changed. {error}")
            st.rerun()


def _settings_in(query: str) -> Settings:
    settings, fault = link.read(dict(parse_qsl(query[:2000])))
    if fault:
        raise sem.SemError("The market's settings did not arrive whole. Press Reset, then try again.")
    return settings


def _sampled(settings: Settings) -> Work:
    if settings.rows < FEWEST_PERIODS:
        raise sem.SemError(f"Estimate needs at least {FEWEST_PERIODS} periods of the market. Play some more.")
    name = f"Simulated market: {SCENARIOS[settings.scenario].title.lower()}, seed {settings.seed}"
    table = sem.Table(market.sample(settings), market.notes(settings))
    return Work(market.model(settings), table, name, truth=market.truth(settings))


def _open_real_market() -> None:
    before = state.current()
    state.adopt(from_example(REAL_MARKET))
    if before.untouched_example is None:
        tell(
            f"The fish market is open. Undo, on Build or Estimate, goes back to {before.name} and its model."
        )


def _knob_value(sent: object) -> tuple[str, str, float]:
    match sent:
        case [str(equation), str(term), int(value) | float(value)]:
            return equation, term, float(value)
    raise sem.SemError("A slider's value did not arrive whole. Move it again.")
