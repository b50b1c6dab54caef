"""The current work of a visitor, which every page shares. The server holds it in that session only."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

import sem_engine as sem
from sem_engine.fitting import Advice, Layout, side_by_side
from sem_ui.session.memory import Memory, Result
from sem_ui.session.work import Absent, Work, from_example

_UNDO_STEPS = 30
_LARGE = 20_000  # cells
_REMEMBERED, _REMEMBERED_IN_COMMON = 24, 100  # results for one work
_UPLOADS = 3
_COMMON = Memory(32)  # of works on built-in data


def current() -> Work:
    if "work" not in st.session_state:
        st.session_state["work"] = from_example("kmenta")
    work: Work = st.session_state["work"]
    return work


def adopt(work: Work) -> None:
    """Make `work` current. Undo keeps at most two large data sets in memory."""
    history = [*st.session_state.get("history", []), current()][-_UNDO_STEPS:]
    tables = dict.fromkeys(old.table for old in (work, *reversed(history)))
    surplus = [table for table in tables if table.frame.size > _LARGE][2:]
    st.session_state["history"] = [old for old in history if old.table not in surplus]
    _set(work)


def change(**fields: Any) -> None:
    work = current().with_model(fields.pop("model")) if "model" in fields else current()
    adopt(replace(work, **fields))


def uploads() -> list[Work]:
    """The latest work on each data set that the user brought, newest first."""
    shelf: list[Work] = st.session_state.get("shelf", [])
    return shelf


def shelve(works: Iterable[Work]) -> None:
    """Put those with the user's own data first among the uploads, of which at most two are large."""
    by_name: dict[str, Work] = {}
    for work in (*works, *uploads()):
        rows_at_hand = any(old.name == work.name and not isinstance(old.table, Absent) for old in uploads())
        if work.has_own_data and not (isinstance(work.table, Absent) and rows_at_hand):
            by_name.setdefault(work.name, work)
    shelf = list(by_name.values())[:_UPLOADS]
    surplus = [work for work in shelf if work.table.frame.size > _LARGE][2:]
    st.session_state["shelf"] = [work for work in shelf if work not in surplus]


def has_begun() -> bool:
    """Whether the work is anything but the one that a new visitor is shown."""
    return "history" in st.session_state


def take_up(work: Work) -> None:
    """Like `adopt`, but Undo does not lead back to the example that a new visitor is shown."""
    if has_begun() and work is not current():
        adopt(work)
    else:
        st.session_state.setdefault("history", [])
        _set(work)


def can_undo() -> bool:
    return bool(st.session_state.get("history"))


def undo() -> None:
    if can_undo():
        _set(st.session_state["history"].pop())


def remembered(key: Hashable, compute: Callable[[], Result]) -> Result:
    """Compute something once for the current work. Whatever else it depends on belongs in `key`.

    A class works on the same built-in data, so there every visitor with the same model and settings gets the same
    object, and must not change it.
    """
    return _memories()[1].recall(key, compute)


def remembered_privately(key: Hashable, compute: Callable[[], Result]) -> Result:
    """The same, for whatever holds something else of this visitor's. It ends with their session."""
    return _memories()[0].recall(key, compute)


def fits() -> sem.Comparison:
    """The current work's estimates."""
    return remembered("fits", current().compare)


def layout() -> Layout:
    """Those estimates side by side."""
    return remembered("layout", lambda: side_by_side(fits(), current().truth))


def advice() -> Mapping[str, Advice]:
    """What to report for each equation of the current work."""
    return remembered("advice", lambda: sem.advise(fits(), name=current().describe))


def fit(method: str) -> sem.Fit:
    """The current work by one method, whether or not it is among those on show."""
    if method in fits().methods:
        return fits()[method]
    return remembered(("fit", method), lambda: current().compare(method))[method]


def _memories() -> tuple[Memory, Memory]:
    """The session's own for the current work, and the one that it may share."""
    if not st.session_state.get("memory"):
        work = current()
        own = common = Memory(_REMEMBERED)
        if work.example and not work.own_labels:
            # A saved file has the example's numbers, but may bring other words and true values with them.
            table = work.name, tuple(work.table.notes), tuple(work.table.labels.items()), work.moment_rows
            model = str(work.model), work.model.remarks, work.unbuilt, tuple((work.truth or {}).items())
            same = work.example, table, model, work.settings
            common = _COMMON.recall(same, lambda: Memory(_REMEMBERED_IN_COMMON))
        st.session_state["memory"] = own, common
    found: tuple[Memory, Memory] = st.session_state["memory"]
    return found


def _set(work: Work) -> None:
    shelve([work])
    st.session_state["memory"] = None  # first, since a new click can cut this run short
    st.session_state["work"] = work
