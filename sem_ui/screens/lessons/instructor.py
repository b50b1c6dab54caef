"""The instructor's menu: teaching notes, lesson files, homework and the class pack."""

import secrets
from urllib.parse import urlencode

import streamlit as st

from sem_engine import SemError
from sem_engine.formatting import markdown
from sem_engine.teaching.practice import MOST_SEED, MOST_STUDENTS, class_pack
from sem_ui import widgets
from sem_ui.hosting.address import for_others
from sem_ui.screens.lessons import session
from sem_ui.screens.lessons.lesson import Lesson
from sem_ui.screens.lessons.link import HOMEWORK, Place
from sem_ui.screens.lessons.reader import read_lesson, verify
from sem_ui.widgets.download import download
from sem_ui.widgets.uploads import Upload, uploader


def menu(place: Place, lesson: Lesson | None) -> None:
    # A new key for each place closes the menu when one of its buttons leads elsewhere.
    key = f"lesson_menu_{place.key if place.key in HOMEWORK else ''}"
    with st.popover("For instructors", icon=":material/school:", key=key), st.container(key="lesson_menu"):
        *notes, homework, own, pack = st.tabs(
            [*["Notes"] * bool(lesson), "Homework", "Your own lesson", "Class pack"]
        )
        if lesson:
            with notes[0]:
                _notes(place, lesson)
        with homework:
            _homework()
        with own:
            _own(lesson or next(iter(session.available().values())))
        with pack:
            _pack()


def _homework() -> None:
    st.markdown(
        "Each student gets their own data. Their hand-ins come back through your course's own system, and are "
        "marked here, with feedback that names each slip."
    )
    with st.container(horizontal=True):
        for key, icon in (("set-homework", "assignment_add"), ("mark-homework", "grading")):
            st.button(HOMEWORK[key], icon=f":material/{icon}:", on_click=session.go, args=(Place(key),))


def _notes(place: Place, lesson: Lesson) -> None:
    widgets.say(lesson.instructor or "This lesson has no notes.")
    st.caption("A link to this step:")
    address = for_others(st.context.url or "").partition("?")[0]
    st.code(f"{address}?{urlencode(place.query)}", language=None, wrap_lines=True)


def _own(model: Lesson) -> None:
    st.markdown(
        "A lesson is a text file. Download one, edit it and open it here; docs/lessons.md lists the keys."
    )
    download(
        "Download a lesson to edit", lambda: model.source, "lesson.toml", "text/plain", "lesson_download"
    )
    uploader("Open a lesson file", "lesson_file", _open, megabytes=1)
    if fault := st.session_state.get("lessons_fault"):
        st.error(markdown(fault))
    st.caption("It stays in this browser tab's session, and nobody else sees it.")


def _open(files: list[Upload]) -> None:
    st.session_state["lessons_fault"] = ""
    try:
        lesson = read_lesson(files[0].content)
        verify(lesson)
    except SemError as error:
        st.session_state["lessons_fault"] = str(error)
    else:
        session.open_own(lesson)


def _pack() -> None:
    st.markdown(
        "The simplest homework: one question, no roster, and a market with other slopes for each student."
    )
    start = st.session_state.setdefault("lessons_pack_seed", secrets.randbelow(MOST_SEED + 1))
    with st.container(horizontal=True):
        students = st.number_input("Students", 1, MOST_STUDENTS, 30)
        seed = st.number_input("Seed of the pack", 0, MOST_SEED, start)
    download(
        "Download the class pack",
        lambda: class_pack(seed, students),
        "class_pack.zip",
        "application/zip",
        "class_pack",
    )
    st.caption(
        "The seed makes the same pack again, answers included, so keep it to yourself. Mark it under Homework."
    )
