"""The Save and Share menus at the top of each page that works on the model."""

from urllib.parse import urlsplit

import streamlit as st

from sem_engine.formatting import markdown
from sem_ui import widgets
from sem_ui.hosting.address import for_others
from sem_ui.paths import page
from sem_ui.session import state
from sem_ui.session.binding import attempt, tell
from sem_ui.session.work import Absent
from sem_ui.sharing import keeping
from sem_ui.sharing.kept import MOST_MEGABYTES
from sem_ui.sharing.link import PARAMETER, token_of
from sem_ui.sharing.saved import EXTENSION, current_as_file, open_work
from sem_ui.widgets.download import download
from sem_ui.widgets.uploads import Upload, uploader


def save_menu() -> None:
    if st.session_state.pop("to_export", False):
        st.session_state["estimate_tab"] = "Export"
        st.switch_page(page("estimate"))
    menu = st.popover("Save", icon=":material/save:", key="save_menu", on_change="rerun")
    if not menu.open:
        return
    work = state.current()
    with menu, st.container(width=340, gap="xsmall"):
        st.markdown("**Model, data and comments in one file**")
        name, kind = f"{work.stem}.{EXTENSION}", "application/octet-stream"
        download("Download the work", current_as_file, name, kind, "download_work", type="primary")
        uploader("Open saved work", "saved_work", lambda files: attempt(lambda: _open(files[0])))
        if not (work.unbuilt or isinstance(work.table, Absent)):
            _report()
        st.markdown("**In this browser**")
        kept = f"Your work is kept here as you go, with up to {MOST_MEGABYTES} MB of compressed data."
        st.caption(
            "This tab's work is not being kept."
            if keeping.overtaken()
            else markdown(keeping.shortfall() or kept)
        )
        forget_button()


def _report() -> None:
    from sem_ui.sharing.panel import report_button  # with the charts and scripts, which most pages never need

    st.markdown("**A report to read or hand in**")
    with st.container(horizontal=True, vertical_alignment="center"):
        report_button("save_report")
        leave = {"to_export": True, "save_menu": False}
        st.button("Add comments", type="tertiary", on_click=st.session_state.update, args=(leave,))


def forget_button() -> None:
    """For a shared computer. It asks first, since nothing can undo it."""
    if st.button("Forget my work", icon=":material/delete:", key="forget"):
        st.caption(
            "This removes your models, data, answers and lesson progress. Undo cannot bring them back."
        )
        st.button("Yes, forget it all", type="primary", on_click=keeping.forget)


def share_menu() -> None:
    menu = st.popover("Share", icon=":material/share:", key="share_menu", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=340):
        st.markdown("**Link to this model**")
        with widgets.explained(st.caption):
            address = for_others(st.context.url or "")
            st.code(f"{address}?{PARAMETER}={token_of(state.current())}", language=None)
            if urlsplit(address).hostname in ("localhost", "127.0.0.1", "::1"):
                st.caption("This address works on this computer. For a class, start with `sem-lab --share`.")


def _open(upload: Upload) -> None:
    open_work(upload.content)
    st.session_state["save_menu"] = False
    tell(f"Opened {state.current().name}.")
