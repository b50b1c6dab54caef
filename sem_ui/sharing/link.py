"""Links: `?work=3.…` holds the key of an example, with the model, settings and labels.

The text after the version is JSON, deflated and in URL-safe base 64. It never holds data. Without an
example it is a system from the Identify page, whose illustrative data are drawn again.
"""

import base64
import json
import zlib
from dataclasses import replace
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_ui.session import state
from sem_ui.session.binding import tell
from sem_ui.session.systems import invented_work, is_invented
from sem_ui.session.work import Work, from_example
from sem_ui.sharing.fields import MALFORMED, choices_of, expect, read_choices

PARAMETER = "work"
VERSION = 3
LONGEST = 7000  # characters; common proxies refuse a request line past 8 kB
_LONGEST_UNPACKED = 400_000


def needs_no_data(work: Work) -> bool:
    return (work.example is not None or is_invented(work)) and not work.unbuilt


def description_of(work: Work) -> dict[str, Any]:
    """The model and settings are always spelled out, so that a later change to an example changes no link."""
    return {"example": work.example, **choices_of(work)}


def work_from(description: dict[str, Any], version: int) -> Work:
    choices, key = read_choices(description, version), description["example"]
    model = choices["model"]
    work = invented_work(model) if key is None else from_example(expect(key, str)).with_model(model)
    return replace(work, **choices)


def token_of(work: Work) -> str:
    if not needs_no_data(work):
        raise sem.DataError(
            "These data are not built in, and data never go into a link. Send the saved file."
        )
    text = json.dumps(description_of(work), separators=(",", ":"))
    token = f"{VERSION}.{base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip('=')}"
    if len(token) > LONGEST:
        raise sem.ModelError("This model is too long for a link. Send the saved file.")
    return token


def work_of(token: str) -> Work:
    """Messages never repeat the link's text, which a stranger may have written."""
    version, _, packed = token.partition(".")
    if version.isascii() and version.isdecimal() and len(version) < 4 and int(version) > VERSION:
        raise sem.DataError("This link is from a newer SEM Lab, so it was not opened. Upgrade SEM Lab.")
    try:
        if version not in ("1", "2", "3") or len(token) > LONGEST:
            raise ValueError("not a link")
        return work_from(expect(json.loads(_unpacked(packed)), dict), int(version))
    except (*MALFORMED, zlib.error, sem.SemError) as error:
        raise sem.DataError(
            "This link is damaged, so it was not opened. It may have been cut short: ask for the whole link."
        ) from error


def follow_link() -> None:
    """Adopt the work in the address, once. The address lets go of it at the first change, so a reload keeps that."""
    token = st.query_params.get(PARAMETER)
    followed, linked = st.session_state.get("followed_link", (None, None))
    if token is None:
        return
    if token == followed:
        if linked is not state.current():
            # The link stays remembered, since a quick second click can send the old address again.
            del st.query_params[PARAMETER]
        return
    try:
        _open(work_of(token))
    except sem.SemError as error:
        st.warning(f"{error} You are seeing other work in its place.", icon=":material/link_off:")
    st.session_state["followed_link"] = token, state.current()


def _open(work: Work) -> None:
    before = state.current()
    if needs_no_data(before) and description_of(before) == description_of(work):
        return
    if state.has_begun():
        tell(f"The link was opened in place of your work on {before.name}. Undo brings that back.")
    state.adopt(work)


def _unpacked(packed: str) -> bytes:
    inflater = zlib.decompressobj()
    text = inflater.decompress(base64.urlsafe_b64decode(packed + "=="), _LONGEST_UNPACKED)
    if not inflater.eof:
        raise ValueError("cut short, or too long")
    return text
