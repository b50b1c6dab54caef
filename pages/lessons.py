"""Lessons: guided steps of predict, try and explain; practice from a seed; homework; and the glossary."""

import streamlit as st

from sem_engine.formatting import markdown
from sem_ui import widgets
from sem_ui.screens.lessons import instructor, player, practice, session
from sem_ui.screens.lessons.homework import desk, doing, marking, setting
from sem_ui.screens.lessons.link import GLOSSARY, HOMEWORK, OWN, PRACTICE, Place
from sem_ui.session.binding import bound
from sem_ui.widgets import glossary

lessons = session.available()
if desk.sheet():  # a student who comes back from the other pages, even after a reload
    st.session_state.setdefault("lessons_place", Place("homework"))
place, note = session.here()
titles = {
    key: ("Yours: " if key == OWN else f"{number}. ") + session.title(key, lesson)
    for number, (key, lesson) in enumerate(lessons.items(), start=1)
}
parts = {"Learn": titles, "Practise": PRACTICE, "Homework": HOMEWORK, "Glossary": {GLOSSARY: ""}}
part = next(name for name, keys in parts.items() if place.key in keys)
latest = st.session_state.setdefault(
    "lessons_parts", {name: next(iter(keys)) for name, keys in parts.items()}
)
latest[part] = place.key

with st.container(horizontal=True, vertical_alignment="center", key="lessons_heading"):
    st.title("Lessons", width="content")
    st.segmented_control(
        "Part",
        parts,
        required=True,
        label_visibility="collapsed",
        width="content",
        **bound("lessons_part", part, lambda name: session.resume(latest[name])),
    )
    st.space("stretch")
    if place.key != GLOSSARY:
        st.selectbox(
            "Lesson",
            parts[part],
            format_func=(titles | PRACTICE | HOMEWORK).__getitem__,
            label_visibility="collapsed",
            icon=":material/menu_book:",
            width=360,
            **bound(f"lessons_{part}", place.key, session.resume),
        )
    instructor.menu(place, lessons.get(place.key))
if note:
    st.info(markdown(note), icon=":material/link_off:")

if place.key == GLOSSARY:
    widgets.table(["Term", "Meaning"], glossary.definitions().items(), "Glossary", words=[1])
elif place.key == "practice-identify":
    practice.identify(place)
elif place.key == "practice-estimate":
    practice.estimate(place)
elif place.key == "homework":
    doing.show()
elif place.key == "set-homework":
    setting.show()
elif place.key == "mark-homework":
    marking.show()
else:
    player.play(lessons[place.key], place)
