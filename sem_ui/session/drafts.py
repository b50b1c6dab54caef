"""What the user has typed that is in no model: comments, hypotheses, and text that waits for a button.

Each text belongs to one work, by its `identity`, or with `of_work=False` to the visitor. The browser keeps them
all, and Undo leaves them alone. Keystrokes that were never entered come from `assets/typing.js` and join them.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from sem_ui.session import state, storage

VERSION = 1
LONGEST = 200_000  # characters in one text that the browser keeps
_ROOM = 700_000  # and in all; the works that were left longest ago go first
_ITEM, _VISITOR = "drafts", ""
_UNCLAIMED = -1  # in place of a checksum: keystrokes that their field has yet to take up


class _Draft(NamedTuple):
    text: str
    over: int | None = None  # the checksum of the text that its field began with, once that is known


_Drafts = dict[str, dict[str, _Draft]]  # by owner, the latest last, and then by name


@dataclass
class _Field:
    key: str  # of the widget now on screen
    owner: str
    start: str
    shown: str
    replacements: int = 0


def typed(name: str, start: str = "", *, of_work: bool = True) -> dict[str, Any]:
    """Keywords for a text field that shows `start` until the user types, and afresh whenever `start` changes.

    It may stand in a form. Its key changes, so a callback gets its text from `text_in`.
    """
    catch_up()
    owner, over = _owner(of_work), storage.checksum(start)
    if not of_work or name != storage.field_name(name):
        recover(name, lambda text: _put(owner, name, _Draft(text)), of_work=of_work)
    draft = _drafts().get(owner, {}).get(name)
    text = draft.text if draft and draft.over in (None, _UNCLAIMED, over) else start
    _put(owner, name, None if text == start else _Draft(text, over))
    field = _fields().setdefault(name, _Field(name, owner, start, text))
    if field.key in st.session_state and (field.owner, field.shown) != (owner, text):
        field.replacements += (
            1  # a field that is merely reset keeps keystrokes, and may send its old text again
        )
        field.key = f"{name}--{field.replacements}"
    field.owner, field.start, field.shown = owner, start, text
    st.session_state[field.key] = text
    return {"key": field.key}


def text_in(name: str) -> str:
    """The text of a field that `typed` has drawn."""
    catch_up()
    field = _fields()[name]
    return _drafts().get(field.owner, {}).get(name, _Draft(field.start)).text


def fill(name: str, text: str | None) -> None:
    """From a callback: put a text in a field that `typed` has drawn, or with None send it back to its start."""
    catch_up()
    if field := _fields().get(name):
        _put(field.owner, name, None if text is None else _Draft(text, storage.checksum(field.start)))


def read(name: str, *, of_work: bool = True, identity: str = "") -> str:
    """A kept text, whether or not a field shows it. `identity` names a work other than the current one."""
    return _drafts().get(identity or _owner(of_work), {}).get(name, _Draft("")).text


def write(name: str, text: str, *, of_work: bool = True) -> None:
    _put(_owner(of_work), name, _Draft(text) if text else None)


def recover(name: str, use: Callable[[str], object], *, of_work: bool = True) -> bool:
    """Hand over what was typed in a field but never entered, if anything. The browser files it under the work on show.

    It is let go only afterwards, since a click can cut a run short anywhere.
    """
    drafts, filed = _drafts(), storage.field_name(name)
    for owner in [_owner(of_work)] if of_work else [owner for owner in reversed(drafts) if owner != _VISITOR]:
        if (draft := drafts.get(owner, {}).get(filed)) and draft.over == _UNCLAIMED:
            use(draft.text)
            _put(owner, filed, None)
            return True
    return False


def texts_of(identity: str) -> dict[str, str]:
    """Without keystrokes that may yet prove to be the visitor's own, such as a roster."""
    return {name: text for name, (text, over) in _drafts().get(identity, {}).items() if over != _UNCLAIMED}


def add_texts(identity: str, texts: Mapping[str, str]) -> None:
    for name, text in texts.items():
        _put(identity, name, _Draft(text))


def catch_up() -> None:
    """Take in what the browser has sent: keystrokes from fields that are gone, and the text of those on screen."""
    for owner, name, text in storage.keystrokes():
        _put(owner, name, _Draft(text, _UNCLAIMED))
        storage.acknowledge(name, text)
    for name, field in _fields().items():
        if (text := st.session_state.get(field.key, field.shown)) != field.shown:
            _put(field.owner, name, _Draft(text, storage.checksum(field.start)))
            storage.acknowledge(name, text)
            field.shown = text


def _owner(of_work: bool) -> str:
    return state.current().identity if of_work else _VISITOR


def _fields() -> dict[str, _Field]:
    fields: dict[str, _Field] = st.session_state.setdefault("typed_fields", {})
    return fields


def _drafts() -> _Drafts:
    """Read again whenever another tab has written. What is too long to store lasts for the session."""
    known, drafts = st.session_state.get("drafts", (None, {}))
    if (stored := storage.read(_ITEM)) != known:
        drafts = _parsed(stored)
    st.session_state["drafts"] = stored, drafts
    found: _Drafts = drafts
    return found


def _put(owner: str, name: str, draft: _Draft | None) -> None:
    drafts = dict(_drafts())
    if drafts.get(owner, {}).get(name) == draft:
        return
    own = {key: old for key, old in drafts.pop(owner, {}).items() if key != name}
    if own := own | ({name: draft} if draft else {}):
        drafts[owner] = own
    storage.write(_ITEM, stored := _stored(drafts))
    st.session_state["drafts"] = stored, drafts


def _stored(drafts: _Drafts) -> str | None:
    rows, room = [], _ROOM
    for owner in reversed(drafts):
        for name, draft in reversed(drafts[owner].items()):
            if len(draft.text) <= min(LONGEST, room):
                rows.append([owner, name, *draft])
                room -= len(draft.text) + len(owner) + len(name)
    return json.dumps({"version": VERSION, "texts": rows[::-1]}, ensure_ascii=False) if rows else None


def _parsed(stored: str | None) -> _Drafts:
    """Whatever is damaged is passed over."""
    try:
        found = json.loads(stored or "")
    except (ValueError, RecursionError):
        return {}
    drafts: _Drafts = {}
    match found:
        case {"version": int(), "texts": list(rows)}:
            for row in rows:
                match row:
                    case [str(owner), str(name), str(text), int() | None as over]:
                        drafts.setdefault(storage.whole(owner), {})[storage.whole(name)] = _Draft(
                            storage.whole(text), over
                        )
    return drafts
