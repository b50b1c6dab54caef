"""A student's open homework and their answers, which the browser keeps.

The items are a homework file, and hand-ins with one on each line, in the formats that students exchange.
"""

from contextlib import suppress
from dataclasses import replace

import streamlit as st

from sem_engine import SemError
from sem_engine.teaching.homework import HandIn, Sheet, read_hand_in, read_sheet
from sem_ui.session import storage

_SHEET, _DRAFTS = "homework", "homework_answers"
_MOST_DRAFTS = 10


def sheet() -> Sheet | None:
    text = storage.read(_SHEET)
    known, found = st.session_state.get("homework_sheet", (None, None))
    if text != known:
        found = None
        with suppress(SemError):
            found = read_sheet(text or "")
        st.session_state["homework_sheet"] = text, found
    return found if isinstance(found, Sheet) else None


def lay_out(opened: Sheet | None) -> None:
    """Open a homework, or with None close it. Its answers stay, for when it is opened again."""
    storage.write(_SHEET, opened.as_json() if opened else None)


def work_name(opened: Sheet) -> str:
    """What its data are called on the other pages."""
    return f"{opened.paper.title} (data set {opened.stamp[:4]})"


def is_kept() -> bool:
    return not (storage.refused(_SHEET) or storage.refused(_DRAFTS))


def draft(opened: Sheet) -> HandIn:
    own = (found for found in _drafts() if found.stamp == opened.stamp)
    return next(own, HandIn(opened.student, {}, opened.stamp))


def keep(hand_in: HandIn) -> None:
    others = [found for found in _drafts() if found.stamp != hand_in.stamp]
    lines = (found.as_json(indent=None) for found in [hand_in, *others][:_MOST_DRAFTS])
    storage.write(_DRAFTS, "\n".join(lines))


def answer(opened: Sheet, name: str, text: str) -> None:
    old = draft(opened)
    keep(replace(old, answers=old.answers | {name: text}))


def _drafts() -> list[HandIn]:
    found = []
    for line in (storage.read(_DRAFTS) or "").split("\n")[:_MOST_DRAFTS]:
        with suppress(SemError):
            found.append(read_hand_in(line))
    return found
