"""What Streamlit would otherwise send out, write down or keep.

It has no options for these, so this module reaches into its internals. tests/test_server.py watches a running
server, and fails if a new Streamlit has moved them.
"""

import gc
import time
from typing import Any

import streamlit as st
from starlette.formparsers import MultiPartParser
from streamlit import net_util, runtime
from streamlit.runtime.state import SessionState

_NEWEST_UPLOADS = 2  # of a session, which its page may not have taken yet


def forbid_lookups() -> None:
    """Streamlit asks an outside service for the machine's address at start-up, and to judge an unknown Origin."""
    for name in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, name, lambda: None)


def keep_uploads_in_memory() -> None:
    """Starlette moves an upload to a temporary file past 1 MB. Streamlit cuts the stream off at its own limit."""
    MultiPartParser.spool_max_size = 2 * st.get_option("server.maxUploadSize") * 2**20


class Sweeper:
    """Let go of what visitors have left behind."""

    def __init__(self, upload_seconds: float) -> None:
        self._upload_seconds = upload_seconds
        self._first_seen: dict[tuple[str, str], float] = {}

    def sweep(self) -> None:
        """Call this on the server's event loop."""
        server: Any = runtime.get_instance()
        self._close_expired_sessions(server._session_mgr)
        self._drop_old_uploads(server._uploaded_file_mgr)
        server.media_file_mgr.remove_orphaned_files()
        gc.collect()

    def _close_expired_sessions(self, sessions: Any) -> None:
        """Streamlit notices that a session has expired only when the next visitor leaves."""
        with sessions._storage_lock:
            expired = sessions._session_storage._cache.expire()
        for _, info in expired:
            info.session.shutdown()
            # Streamlit's own loop still refers to the last session it saw, and `clear` keeps the callbacks.
            info.session._session_state = SessionState()
            info.session._fragment_storage.clear()

    def _drop_old_uploads(self, uploads: Any) -> None:
        """The pages take a file as it arrives, but Streamlit holds every one until its session ends."""
        now = time.monotonic()
        with uploads._lock:
            stores = [[(session, file) for file in files] for session, files in uploads.file_storage.items()]
        for key in (key for store in stores for key in store[:-_NEWEST_UPLOADS]):
            uploads.remove_file(*key)
        held = [key for store in stores for key in store[-_NEWEST_UPLOADS:]]
        self._first_seen = {key: self._first_seen.get(key, now) for key in held}
        for key, since in self._first_seen.items():
            if now - since >= self._upload_seconds:
                uploads.remove_file(*key)
