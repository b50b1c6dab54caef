"""The student's own part of the report. The comments belong to the work, and the name goes on to the next."""

import json
from dataclasses import dataclass

import streamlit as st

from sem_ui.session import drafts, state, storage
from sem_ui.session.binding import bound
from sem_ui.session.work import from_example
from sem_ui.sharing.fields import MALFORMED, expect

LONGEST_NAME, LONGEST_COMMENTS = 120, 20_000
AUTHOR, COMMENTS = "report_author", "report_comments"
_USUAL_AUTHOR = "usual_author"
_SHARED = "report"  # the item that held one write-up for all data sets


@dataclass(frozen=True)
class Writeup:
    author: str = ""
    comments: str = ""


def kept_writeup() -> Writeup:
    """Of the current work."""
    author = drafts.read(AUTHOR) or drafts.read(_USUAL_AUTHOR, of_work=False)
    return Writeup(author[:LONGEST_NAME], drafts.read(COMMENTS)[:LONGEST_COMMENTS])


def writeup_fields() -> None:
    def sign(name: str) -> None:
        drafts.write(_USUAL_AUTHOR, name, of_work=False)
        drafts.write(AUTHOR, name)

    st.text_input("Your name", max_chars=LONGEST_NAME, **bound("author", kept_writeup().author, sign))
    hint = "What you found, in your own words"
    st.text_area("Your comments", max_chars=LONGEST_COMMENTS, placeholder=hint, **drafts.typed(COMMENTS))


def take_up_shared_writeup() -> None:
    """Give an earlier release's one write-up to the work that was open with it."""
    if (old := read_writeup(storage.read(_SHARED) or "")) != Writeup():
        if not state.has_begun():
            state.take_up(from_example("klein"))  # which that release opened on
        drafts.write(COMMENTS, "\n\n".join(filter(None, (drafts.read(COMMENTS), old.comments))))
        drafts.write(_USUAL_AUTHOR, old.author or kept_writeup().author, of_work=False)
        storage.write(_SHARED, None)


def read_writeup(text: str) -> Writeup:
    """An empty one, if the text is damaged or of another version."""
    try:
        stored = expect(json.loads(text), dict)
        author, comments = expect(stored["author"], str), expect(stored["comments"], str)
        known = stored["version"] == 1
    except MALFORMED:
        return Writeup()
    return Writeup(author[:LONGEST_NAME], comments[:LONGEST_COMMENTS]) if known else Writeup()
