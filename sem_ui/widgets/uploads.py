"""The one file box. It takes a file's bytes as they arrive, so that nothing depends on Streamlit's copy."""

import hashlib
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from sem_engine.errors import DataError, SemError, counted
from sem_engine.files import MEGABYTE
from sem_engine.formatting import markdown
from sem_ui.hosting.internals import taken_uploads
from sem_ui.session.binding import tell

Content = TypeVar("Content")

_MEGABYTES = 100  # in one file, unless its box says otherwise; the server's limit is the largest box's
_TOO_LARGE = "application/x-too-large"  # from assets/oversize.js, which finds a box's limit in its key
_MOST_HELD_FILES, _MOST_HELD_MEGABYTES = 2000, 25  # in a box for several, once they have been read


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
    refuse: Callable[[str], object] = tell,
) -> None:
    """A file box that hands what arrives to `receive`, and is then empty again. `slot` is unique in the app."""
    count, most = st.session_state.get(f"{slot}_uploads", 0), megabytes or _MEGABYTES
    key = f"{slot}_box{count}_of{most}mb"

    def take() -> None:
        given = st.session_state[key]
        files = given if isinstance(given, list) else [given] * (given is not None)
        arrived = [file for file in files if isinstance(file, UploadedFile)]
        if lost := len(files) - len(arrived):
            refuse(f"{counted(lost, 'file')} took too long to arrive, so none was used. Upload them again.")
        elif large := [file.name for file in arrived if file.type == _TOO_LARGE]:
            refuse(
                f"{large[0]} is over the limit of {most} MB, so nothing from that upload was used. "
                "Make it smaller, and try again."
            )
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
            max_upload_size=most,
            label_visibility="visible" if labelled else "collapsed",
        ):
            take()  # a later click cut the callback short
            st.rerun()


@dataclass(frozen=True)
class _Held(Generic[Content]):
    content: Content
    size: int


def held_uploads(
    label: str,
    slot: str,
    read: Callable[[Upload], Content],
    *,
    several: bool = False,
    megabytes: int | None = None,
) -> list[Content]:
    """A file box that keeps what `read` makes of each file, and not its bytes, until the file is removed.

    It lasts from page to page. A file that `read` refuses is named, and changes nothing.
    """
    held: dict[tuple[str, str], _Held[Content]] = st.session_state.setdefault(f"{slot}_held", {})

    def refuse(why: str) -> None:
        st.session_state[f"{slot}_fault"] = why

    def hold(files: list[Upload]) -> None:
        faults = []
        for file in files:
            try:
                content = read(file)
                item = _Held(content, len(pickle.dumps(content)) if several else 0)
                if several:
                    _check_room([item.size, *(other.size for other in held.values())])
                else:
                    held.clear()
                held[file.name, hashlib.sha256(file.content).hexdigest()] = item
            except SemError as error:
                faults.append(f"{file.name} was not taken. {error}")
        more = f" Nor were {len(faults) - 1:,} more." if faults[1:] else ""
        refuse(faults[0] + more if faults else "")

    with st.container():  # so that a box further down keeps its place, and the upload that it is sending
        uploader(label, slot, hold, several=several, megabytes=megabytes, refuse=refuse)
        if fault := refusal(slot):
            st.error(markdown(fault))
        if held:
            _listing(slot, list(held))
    return [item.content for item in held.values()]


def refusal(slot: str) -> str:
    """Why the latest files were not all taken, if they were not."""
    return str(st.session_state.get(f"{slot}_fault", ""))


def remove_uploads(slot: str, file: tuple[str, str] | None = None) -> None:
    """One of the files that a box holds, or all."""
    held = st.session_state.get(f"{slot}_held", {})
    for key in [file] if file else list(held):
        held.pop(key, None)
    st.session_state[f"{slot}_fault"] = ""


def _check_room(sizes: list[int]) -> None:
    if len(sizes) > _MOST_HELD_FILES or sum(sizes) > _MOST_HELD_MEGABYTES * MEGABYTE:
        raise DataError(
            f"This box keeps at most {_MOST_HELD_FILES:,} files, and {_MOST_HELD_MEGABYTES} MB of what is read "
            "from them. Remove some first."
        )


def _listing(slot: str, files: list[tuple[str, str]]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if len(files) == 1:
            st.caption(markdown(files[0][0]))
        else:
            key = f"{slot}_one"

            def remove_chosen() -> None:
                if chosen := st.session_state[key]:
                    remove_uploads(slot, chosen)
                st.session_state[key] = None

            st.selectbox(
                "Remove one file",
                files,
                None,
                lambda file: file[0],
                key,
                on_change=remove_chosen,
                placeholder=f"{counted(len(files), 'file')}. Choose one to remove",
                label_visibility="collapsed",
            )
        st.button(
            "Remove" if len(files) == 1 else "Remove all",
            type="tertiary",
            icon=":material/close:",
            key=f"{slot}_remove",
            on_click=remove_uploads,
            args=(slot,),
        )
