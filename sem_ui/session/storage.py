"""Named texts that the visitor's browser keeps between visits. `assets/storage.js` is the other half.

The session holds a mirror of the browser's items. A write changes the mirror at once and travels with the
page, at no cost in further runs. The browser speaks only when it has news: its items at the start of a
visit, a change made in another tab, or a refusal. What it sends may be anything, so check what you read.
"""

import re
import secrets
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import Any

import streamlit as st

from sem_ui.paths import PACKAGE
from sem_ui.session import state

_COOKIE = "sem_lab_kept"  # says only that there are items to wait for
_MIRROR = "storage"
_MOST_ITEMS, _LONGEST = 50, 6_000_000
_MOST_RECEIPTS = 60


@dataclass
class _Mirror:
    visit: str = field(default_factory=lambda: secrets.token_hex(8))
    items: dict[str, str | None] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)  # by this visit, and by no other tab since
    unsent: set[str] = field(default_factory=set)
    refused: set[str] = field(default_factory=set)
    sent: int = 0  # batches of writes
    whole: bool = False  # the next batch makes up for one that was lost
    heard: int = 0  # the number of the browser's last report
    keystrokes: list[tuple[str, str, str]] = field(default_factory=list)
    receipts: dict[str, int] = field(
        default_factory=dict
    )  # by field, the checksum of its last text to arrive
    receipts_sent: bool = True
    forgettings: int = 0


def read(name: str) -> str | None:
    """The latest text under this name, whether from this tab, another tab or an earlier visit."""
    return _mirror().items.get(name)


def write(name: str, text: str | None) -> None:
    """Keep a text, or with None remove it. Writing what is there already does nothing."""
    mirror = _mirror()
    if mirror.items.get(name) != text:
        mirror.written.add(name)
        mirror.unsent.add(name)
        mirror.items[name] = text


def refused(name: str) -> bool:
    """Whether the browser would not store this item. A small one still survives a reload of its tab."""
    return name in _mirror().refused


def awaited() -> bool:
    """Whether the browser has items that have yet to arrive."""
    return not _mirror().heard and _COOKIE in st.context.cookies


def keystrokes() -> Iterator[tuple[str, str, str]]:
    """Hand over the texts that were typed but never entered, each after its work's identity and its field's name."""
    waiting = _mirror().keystrokes
    while waiting:
        yield waiting[0]
        del waiting[0]


def acknowledge(name: str, text: str) -> None:
    """Tell the browser that this field's text has arrived, so that it need hold the keystrokes no longer."""
    mirror, name = _mirror(), field_name(name)
    others = [receipt for receipt in mirror.receipts.items() if receipt[0] != name]
    mirror.receipts, mirror.receipts_sent = dict([*others, (name, checksum(text))][-_MOST_RECEIPTS:]), False


def field_name(name: str) -> str:
    """As Streamlit spells a key in a class name, which is all that the browser knows of it."""
    return re.sub(r"[^a-zA-Z0-9_-]", "-", name.strip())


def checksum(text: str) -> int:
    """`assets/typing.js` has the same. The browser holds no text so long that the cut would matter."""
    return reduce(lambda total, byte: (total * 257 + byte + 1) % 2_147_483_647, text.encode()[:600_000], 0)


def whole(text: str) -> str:
    """JSON can spell half of a surrogate pair, which no page can show."""
    return text.encode(errors="replace").decode()


def forget_everything() -> None:
    """Empty the browser's storage and the session."""
    _mirror().forgettings += 1
    for name in list(_mirror().items):
        write(name, None)
    for key in set(st.session_state) - {_MIRROR}:
        del st.session_state[key]


def has_unsent() -> bool:
    return bool(_mirror().unsent) or not _mirror().receipts_sent


def exchange(key: str) -> None:
    """Put the browser's half on the page, with the writes so far. The shell does this for every page."""
    mirror = _mirror()
    writes = {name: mirror.items[name] for name in mirror.unsent}
    data = {
        "visit": mirror.visit,
        "cookie": _COOKIE,
        "awaited": awaited(),
        "heard": mirror.heard,
        "batch": mirror.sent + bool(writes or mirror.whole),
        "writes": writes,
        "whole": mirror.whole,
        "owner": state.current().identity,
        "receipts": mirror.receipts,
        "forgettings": mirror.forgettings,
    }
    component = st.components.v2.component("sem_lab_storage", js=_script())
    with st.container(key=f"unseen_{key}"):
        component(key=key, data=data, on_report_change=lambda: _receive(st.session_state[key].get("report")))
    mirror.sent, mirror.unsent, mirror.whole = mirror.sent + bool(writes or mirror.whole), set(), False
    mirror.receipts_sent = True


def _receive(report: Any) -> None:
    mirror = _mirror()
    match report:
        case {
            "visit": mirror.visit,
            "number": int(number),
            "changes": dict(changes),
            "refused": list(names),
            "missed": bool(missed),
            "typed": list(typed),
        } if number > mirror.heard:
            for name, text in changes.items():
                if name in mirror.items or len(mirror.items) < _MOST_ITEMS:
                    mirror.items[name] = text if isinstance(text, str) and len(text) <= _LONGEST else None
            for row in typed[:_MOST_RECEIPTS]:
                match row:
                    case [str(owner), str(name), str(text)]:
                        mirror.keystrokes.append((whole(owner), whole(name), whole(text)))
            mirror.written -= set(changes)
            mirror.unsent = set(mirror.written) if missed else mirror.unsent & mirror.written
            mirror.refused = {name for name in mirror.items if name in names}
            mirror.heard, mirror.whole = number, mirror.whole or missed


def _mirror() -> _Mirror:
    if _MIRROR not in st.session_state:
        st.session_state[_MIRROR] = _Mirror()
    mirror: _Mirror = st.session_state[_MIRROR]
    return mirror


@cache
def _script() -> str:
    names = ("oversize.js", "typing.js", "storage.js")
    return "\n".join((PACKAGE / "assets" / name).read_text("utf-8") for name in names)
