"""The script that Streamlit runs on every interaction: navigation, shared style and the chosen page."""

import logging
from typing import Any

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from sem_engine import SemError
from sem_engine.formatting import markdown
from sem_ui.hosting.address import join_button
from sem_ui.hosting.queueing import PAGE_QUEUE
from sem_ui.paths import icon, page, stylesheet
from sem_ui.room.projector import room_button
from sem_ui.screens.lessons.homework import answering
from sem_ui.session import state, storage
from sem_ui.session.binding import notice
from sem_ui.session.window import window_script
from sem_ui.sharing import keeping
from sem_ui.sharing.link import follow_link
from sem_ui.stage import present_mode

PAGES = {
    "market": "Market",
    "build": "Build",
    "identify": "Identify",
    "estimate": "Estimate",
    "monte_carlo": "Monte Carlo",
    "multipliers": "Multipliers",
    "lessons": "Lessons",
}
ON_THE_WORK = ("Build", "Identify", "Estimate", "Multipliers")
# What a lecture's keys work on each page. Market has a tour of its own.
PRESENTED: dict[str, dict[str, Any]] = {
    "Identify": {
        "slides": ["identify_overview", "identify_details"],
        "steps": ["identify_tab"],
        "choices": ["identify_tab"],
        "panel": ["identify_toolbar", "heading"],
    },
    "Estimate": {
        "slides": ["estimate_curves", "estimate_coefficients", "estimate_numbers"],
        "steps": ["estimate_tab"],
        "choices": ["estimate_tab"],
        "panel": ["heading"],
    },
    "Monte Carlo": {
        "steps": ["mc_experiment"],
        "choices": ["mc_experiment"],
        "panel": ["mc_controls", "mc_below", "heading"],
    },
    "Multipliers": {
        "steps": ["policy_view"],
        "choices": ["policy_view"],
        "panel": ["policy_controls", "policy_klein", "heading"],
    },
    "Lessons": {
        "forward": ["lesson_forward", "lesson_skip"],
        "steps": ["lesson_steps"],
        "choices": ["lesson_choices"],
        "panel": ["lessons_heading"],
    },
}


def visit(chosen: StreamlitPage) -> None:
    """What comes before the page has one place, so the page keeps its own. It comes first as a page may stop early."""
    with st.container(key="before_page"):
        if not storage.awaited():
            keeping.restore()
            follow_link()
            keeping.keep()
            keeping.ask_if_overtaken()
        storage.exchange("storage_before")
        window_script(keeping.at_risk())
    if storage.awaited():
        return
    notice()
    if chosen.title in ON_THE_WORK:
        answering.strip()
    chosen.run()
    notice()
    keeping.keep()
    if storage.has_unsent():
        storage.exchange("storage_after")


def offer_lecture(pages: list[StreamlitPage], chosen: StreamlitPage) -> None:
    """Comes before the page, so that the lecture's bar stays however the page ends."""
    stops = [
        {"title": each.title, "path": each.url_path, "shown": each is chosen, "skip": each.title == "Build"}
        for each in pages
    ]
    note = state.current().name if chosen.title in ON_THE_WORK else ""
    present_mode(pages=stops, note=note, **PRESENTED.get(chosen.title, {}))


def main() -> None:
    st.set_page_config(layout="wide", page_icon=icon())
    st.logo(icon(), size="large")
    st.html(stylesheet())
    pages = [st.Page(page(name), title=title, default=name == "market") for name, title in PAGES.items()]
    chosen = st.navigation(pages, position="top")
    st.set_page_config(page_title=f"{chosen.title} · SEM Lab")
    join_button()
    offer_lecture(pages, chosen)
    corner = st.container(key="room_corner")
    try:
        visit(chosen)
        with corner:
            room_button(chosen.title)
    except SemError as error:
        st.error(markdown(str(error)))
    except Exception:
        logging.getLogger("sem_lab").exception("The %s page failed", chosen.title)
        st.error("SEM Lab hit a fault of its own here. Your model and data are kept: undo the last change.")


with PAGE_QUEUE.turn():
    main()
