"""The one file box. It takes a file's bytes as they arrive, so that nothing depends on Streamlit's copy."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from sem_engine.errors import counted, listed
from sem_engine.formatting import markdown
from sem_ui.hosting.internals import taken_uploads
from sem_ui.session.binding import tell


class Upload(NamedTuple):
    name: str
    content: bytes


def uploader(
    label: str,
    slot: str,
    receive: Callable[[list[Upload]], object],
    *,
    several: bool = False,
    megabytes: int | None = None,
    labelled: bool = True,
) -> None:
    """A file box that hands what arrives to `receive`, and is then empty again. `slot` is unique in the app."""
    count = st.session_state.get(f"{slot}_uploads", 0)
    key = f"{slot}_box{count}"

    def take() -> None:
        given = st.session_state[key]
        files = given if isinstance(given, list) else [given] * (given is not None)
        arrived = [file for file in files if isinstance(file, UploadedFile)]
        if lost := len(files) - len(arrived):
            tell(f"{counted(lost, 'file')} took too long to arrive, so none was used. Upload them again.")
        elif arrived:
            receive([Upload(file.name, file.getvalue()) for file in arrived])
        st.session_state[f"{slot}_uploads"] = count + 1  # a new key empties the box
        taken_uploads.update(file.file_id for file in arrived)

    with st.container(key=slot):
        if st.file_uploader(
            label,
            accept_multiple_files=several,
            key=key,
            on_change=take,
            max_upload_size=megabytes,
            label_visibility="visible" if labelled else "collapsed",
        ):
            take()  # a later click cut the callback short
            st.rerun()


def held_uploads(
    label: str, slot: str, *, several: bool = False, megabytes: int | None = None
) -> list[Upload]:
    """A file box whose files stay in the session, from page to page, until they are removed."""
    place = f"{slot}_held"

    def hold(files: list[Upload]) -> None:
        earlier = st.session_state.get(place, []) if several else []
        st.session_state[place] = list(dict.fromkeys([*earlier, *files]))

    uploader(label, slot, hold, several=several, megabytes=megabytes)
    held: list[Upload] = st.session_state.get(place, [])
    if held:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(markdown(listed((file.name for file in held), most=3)))
            st.button(
                "Remove" if len(held) == 1 else f"Remove all {len(held):,}",
                type="tertiary",
                icon=":material/close:",
                key=f"{slot}_remove",
                on_click=st.session_state.pop,
                args=(place, None),
            )
    return held
