"""Keep the work in the browser as it changes, and take it up again on the next visit."""

import json
from contextlib import suppress
from dataclasses import dataclass

import streamlit as st

import sem_engine as sem
from sem_engine.formatting import markdown
from sem_ui.session import drafts, state, storage
from sem_ui.session.binding import attempt, tell
from sem_ui.session.work import Absent, Work
from sem_ui.sharing import kept
from sem_ui.sharing.writeup import take_up_shared_writeup

_WORK, _DATA = "work", "data"


@dataclass
class _InStep:
    """What this tab last read from the browser or wrote to it."""

    text: str | None = None
    works: tuple[Work, ...] = ()
    digests: frozenset[str] | None = None
    unreadable: tuple[str, str] = ("", "")  # a stored text that would not open, and why


def restore() -> None:
    """Take up the kept work, unless this visit has begun work of its own."""
    in_step, held = _in_step(), storage.read(_WORK)
    if held and held != in_step.unreadable[0] and in_step.text is None and not state.has_begun():
        try:
            _take_up()
        except sem.SemError as error:
            in_step.unreadable = held, str(error)
        else:
            name = state.current().name
            tell(
                f"Your work on {name} was restored. On a shared computer, finish with Forget my work, under Save."
            )
    drafts.catch_up()
    take_up_shared_writeup()


def keep() -> None:
    """Write the work if it has changed, but never over what another tab has written since."""
    in_step = _in_step()
    if state.has_begun() and not overtaken() and _works() != in_step.works:
        works = _works()
        text, data = kept.pack(works)
        if frozenset(data) != in_step.digests:
            storage.write(_DATA, json.dumps(data) if data else None)
        storage.write(_WORK, text)
        st.session_state["in_step"] = _InStep(text, works, frozenset(data))


def overtaken() -> bool:
    return storage.read(_WORK) != _in_step().text


def shortfall() -> str | None:
    """What would not survive closing this tab, in a sentence."""
    work = state.current()
    if storage.refused(_WORK):
        return (
            "This browser refuses to store your work. The model will survive a reload, but not closing the tab: "
            "use Save."
        )
    if isinstance(work.table, Absent) or not work.has_own_data:
        return None
    if not kept.fits(work):
        return (
            f"{work.name} is over the {kept.MOST_MEGABYTES} MB (compressed) that this browser can keep, so only "
            "your model is kept. Use Save to keep the data too."
        )
    if storage.refused(_DATA):
        return f"This browser has no room for {work.name}, so only your model is kept. Use Save to keep the data too."
    return None


def at_risk() -> bool:
    """Whether leaving the page would lose data that the user brought."""
    return state.has_begun() and state.current().has_own_data and (overtaken() or shortfall() is not None)


def ask_if_overtaken() -> None:
    if not overtaken():
        return
    held, (unreadable, why) = storage.read(_WORK), _in_step().unreadable
    if held is None:
        why = "Your work was forgotten in another tab."
    elif held != unreadable:
        why = "Another tab has newer work, and this browser keeps one tab's."
    with st.container(horizontal=True, vertical_alignment="center", key="overtaken"):
        st.warning(markdown(f"{why} What you do here is not being kept."), icon=":material/tab:")
        if held is None:
            st.button("Forget it here too", on_click=forget)
        elif held != unreadable:
            st.button("Open the newer work", on_click=attempt, args=(_take_up,))
        st.button("Keep this tab's work", on_click=_overrule)


def forget() -> None:
    storage.forget_everything()
    st.query_params.clear()
    tell("Your work, data and progress were removed from this browser.")


def _take_up() -> None:
    text = storage.read(_WORK) or ""
    work, *others = kept.unpack(text, storage.read(_DATA))
    state.shelve(others)
    state.take_up(work)
    st.session_state["in_step"] = _InStep(text, _works())


def _overrule() -> None:
    """The other tab's uploads stay in the picker."""
    held = storage.read(_WORK)
    with suppress(sem.SemError):
        state.shelve(kept.unpack(held or "", storage.read(_DATA)))
    st.session_state["in_step"] = _InStep(held)
    state.take_up(state.current())


def _works() -> tuple[Work, ...]:
    return tuple(dict.fromkeys([state.current(), *state.uploads()]))


def _in_step() -> _InStep:
    in_step: _InStep = st.session_state.setdefault("in_step", _InStep())
    return in_step
