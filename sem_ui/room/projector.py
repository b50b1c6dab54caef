"""The projector's tie to the Streamlit page under it: the question and the market on show, and the way to Build.

It keeps nothing of a room, whose process need not be this session's. web/button.js is the other half.
"""

from dataclasses import asdict
from typing import Any
from urllib.parse import parse_qsl, urlencode

import streamlit as st

import sem_engine as sem
from sem_engine.teaching.room import MARKET_MODEL, MARKET_TRUTH, Population, Question
from sem_ui import paths
from sem_ui.hosting.linking import component_script
from sem_ui.room import populations
from sem_ui.session import state
from sem_ui.session.work import Settings, Work
from sem_ui.stage import link as stage_link

WEB = paths.PACKAGE / "room" / "web"
_KEY, _OFFER, _REPLY, _ANSWERED = "room", "room_offer", "room_reply", "room_answered"
_STARTS_ON = ("Market", "Lessons")
_LABELS = {
    "income": "buyers' income that day",
    "rain": "rain that day",
    "students": "students who bid",
    "robots": "robots who bid",
}


def offer_vote(question: Question, link: dict[str, str]) -> bool:
    """Let the room vote on the question at this link to Lessons. True, once, when its answer is to be played."""
    st.session_state[_OFFER] = {"question": asdict(question), "link": urlencode(link)}
    return st.session_state.pop(_ANSWERED, None) == link


def room_button(page: str) -> None:
    """Comes after the page, which may have offered a vote. `page` is its title."""
    offer = st.session_state.pop(_OFFER, None)
    data = {"offer": offer, "reply": st.session_state.get(_REPLY), "starts": page in _STARTS_ON}
    component = st.components.v2.component(
        "sem_lab_room",
        html="<sem-lab-room></sem-lab-room>",
        js=component_script(WEB / "button.js"),
        isolate_styles=False,
    )
    match component(key=_KEY, data=data, on_send_change=lambda: None).get("send"):
        case {"action": "population", "id": str(request), **stage}:
            st.session_state[_REPLY] = {"id": request, **_reply(stage)}
            st.rerun()
        case {"action": "answer", "link": str(link)}:
            query = st.session_state[_ANSWERED] = dict(parse_qsl(link))
            if page == "Lessons":  # a switch would end Present mode
                st.query_params.from_dict(query)
                st.rerun()
            st.switch_page(paths.page("lessons"), query_params=query)
        case {"action": "lessons"}:
            st.switch_page(paths.page("lessons"))
        case {"action": "build", "csv": str(text)}:
            state.adopt(market_work(text))
            st.switch_page(paths.page("build"))


def market_work(csv: str) -> Work:
    return Work(
        sem.parse_model(MARKET_MODEL),
        sem.read_table(csv.encode(errors="replace")),
        "The class's market",
        truth=MARKET_TRUTH,
        settings=Settings(("ols", "2sls")),
        own_labels=_LABELS,
    )


def _reply(stage: dict[object, object]) -> dict[str, Any]:
    try:
        return {"population": asdict(_population(stage))}
    except sem.SemError as error:
        return {"notice": str(error)}


def _population(stage: dict[object, object]) -> Population:
    """On a page without a stage, it is the market that Market opens with."""
    if stage.get("kind") == "own":
        return populations.own(state.current())
    settings = stage.get("settings")
    given = {name: str(value) for name, value in settings.items()} if isinstance(settings, dict) else {}
    return populations.simulated(stage_link.read(given)[0])
