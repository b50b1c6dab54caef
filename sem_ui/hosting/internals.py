"""Every use of Streamlit's internals. It has no options for these, and any release may move them.

Each use is tried at start-up. One that fails is left out, and `Fault` says what is lost with it.
"""

import importlib
import logging
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

UPLOAD_SECONDS = 900.0  # for a batch of files to arrive over a slow line, and for its page to take them
_YES, _NO = ("1", "true", "t", "yes", "y", "on"), ("0", "false", "f", "no", "n", "off")
_FLAGS = {word: word in _YES for word in _YES + _NO}
_READERS: dict[type, tuple[Callable[[str], object], str]] = {
    int: (int, "a whole number"),
    float: (float, "a number"),
    bool: (lambda text: _FLAGS[text.strip().lower()], "true or false"),
}
taken_uploads: set[str] = set()  # the ids of files whose bytes a page now holds


@dataclass(frozen=True)
class Fault:
    loss: str
    breaks_privacy: bool = False


_LOOKUPS = Fault("it may ask an outside service for this computer's address", breaks_privacy=True)
_SPOOLING = Fault("an upload may be written to a temporary file", breaks_privacy=True)
_VARIABLES = Fault("its STREAMLIT_ environment variables are not read")
_SESSIONS = Fault("a visitor's work stays in memory until the next visitor leaves")
_UPLOADS = Fault("each uploaded file stays in memory until its visitor has gone")


def forbid_lookups() -> None:
    """Streamlit asks an outside service for the machine's address at start-up, and to judge an unknown Origin."""
    for name in ("get_external_ip", "get_internal_ip"):
        _replace(importlib.import_module("streamlit.net_util"), name, lambda: None)


def keep_uploads_in_memory() -> None:
    """Starlette moves an upload to a temporary file past 1 MB. Streamlit cuts the stream off at its own limit."""
    parser = importlib.import_module("starlette.formparsers").MultiPartParser
    _replace(parser, "spool_max_size", 2 * st.get_option("server.maxUploadSize") * 2**20)


def options_from_environment(complain: Callable[[str], object] = str) -> dict[str, object]:
    """`streamlit run` reads variables such as STREAMLIT_SERVER_BASE_URL_PATH, and `App.run` does not."""
    options = importlib.import_module("streamlit.config")._config_options_template
    known = {option.env_var: (key, option) for key, option in options.items()}
    found: dict[str, object] = {}
    for name, text in os.environ.items():
        if not (name.startswith("STREAMLIT_") and text):
            continue
        if name not in known:
            complain(f"{name} is none of Streamlit's options, so it is ignored. Check its spelling.")
            continue
        key, option = known[name]
        read, wanted = _READERS.get(option.type, (str, "text"))
        try:
            if not option.sensitive:  # Streamlit reads those itself
                found[key] = text.split() if option.multiple else read(text)
        except (KeyError, ValueError):
            complain(f"{name} must be {wanted}, so it is ignored. The other variables still apply.")
    return found


def _replace(owner: object, name: str, value: object) -> None:
    getattr(owner, name)  # setting a name that has moved would succeed, and do nothing
    setattr(owner, name, value)


def _runtime() -> Any:
    return importlib.import_module("streamlit.runtime").get_instance()


def close_expired_sessions() -> None:
    """Streamlit notices that a session has expired only when the next visitor leaves."""
    sessions, fresh_state = (
        _runtime()._session_mgr,
        importlib.import_module("streamlit.runtime.state").SessionState,
    )
    with sessions._storage_lock:
        expired = sessions._session_storage._cache.expire()
    for _, info in expired:
        info.session.shutdown()
        # Streamlit's own loop still refers to the last session it saw, and `clear` keeps the callbacks.
        _replace(info.session, "_session_state", fresh_state())
        info.session._fragment_storage.clear()


class OldUploads:
    """Streamlit holds every upload until its session ends. Drop those that a page has taken, or never will."""

    def __init__(self) -> None:
        self._first_seen: dict[tuple[str, str], float] = {}

    def __call__(self) -> None:
        uploads, now, taken = _runtime()._uploaded_file_mgr, time.monotonic(), taken_uploads.copy()
        with uploads._lock:
            stores = [[(session, file) for file in files] for session, files in uploads.file_storage.items()]
        remove = uploads.remove_file
        self._first_seen = {key: self._first_seen.get(key, now) for store in stores for key in store}
        for store in stores:
            abandoned = all(now - self._first_seen[key] >= UPLOAD_SECONDS for key in store)
            for session, file in store:
                if abandoned or file in taken:
                    remove(session, file)
        taken_uploads.difference_update(taken)


def works(use: Callable[[], object]) -> bool:
    try:
        use()
    except Exception:
        logging.getLogger("sem_lab").debug("Streamlit has changed", exc_info=True)
        return False
    return True


def install() -> tuple[list[Callable[[], None]], list[Fault]]:
    """The sweeps that work, to be run on the server's event loop, and whatever does not. Needs the running server."""
    patches: dict[Fault, Callable[[], object]] = {
        _VARIABLES: options_from_environment,
        _LOOKUPS: forbid_lookups,
        _SPOOLING: keep_uploads_in_memory,
    }
    sweeps: dict[Fault, Callable[[], None]] = {_SESSIONS: close_expired_sessions, _UPLOADS: OldUploads()}
    faults = [fault for fault, use in (patches | sweeps).items() if not works(use)]
    return [sweep for fault, sweep in sweeps.items() if fault not in faults], faults
