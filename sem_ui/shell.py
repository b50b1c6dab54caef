"""The script that Streamlit runs on every interaction: navigation, shared style and the chosen page."""

import logging

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from sem_engine import SemError
from sem_engine.formatting import markdown
from sem_ui.hosting.address import join_button
from sem_ui.hosting.queueing import PAGE_QUEUE
from sem_ui.paths import icon, page, stylesheet
from sem_ui.room.projector import room_button
from sem_ui.screens.lessons.homework import answering
from sem_ui.session import storage
from sem_ui.session.binding import notice
from sem_ui.session.window import window_script
from sem_ui.sharing import keeping
from sem_ui.sharing.link import follow_link

PAGES = {
    "market": "Market",
    "build": "Build",
    "identify": "Identify",
    "estimate": "Estimate",
    "monte_carlo": "Monte Carlo",
    "multipliers": "Multipliers",
    "lessons": "Lessons",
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
    if chosen.title in ("Build", "Identify", "Estimate", "Multipliers"):
        answering.strip()
    chosen.run()
    notice()
    keeping.keep()
    if storage.has_unsent():
        storage.exchange("storage_after")


def main() -> None:
    st.set_page_config(layout="wide", page_icon=icon())
    st.logo(icon(), size="large")
    st.html(stylesheet())
    chosen = st.navigation(
        [st.Page(page(name), title=title, default=name == "market") for name, title in PAGES.items()],
        position="top",
    )
    st.set_page_config(page_title=f"{chosen.title} · SEM Lab")
    join_button()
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
