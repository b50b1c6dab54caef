"""The work as the browser's storage holds it: a small item that describes it, and a large one of data.

The first is written at every change, and the second only when the data change. If the second is missing,
the models still open, on `Absent` data.
"""

import base64
import gzip
import hashlib
import io
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any
from weakref import WeakKeyDictionary

import pandas as pd

import sem_engine as sem
from sem_engine.files import MEGABYTE, check_shape
from sem_ui.session.work import Absent, Work
from sem_ui.sharing import link, saved
from sem_ui.sharing.columns import read_frame, write_frame
from sem_ui.sharing.fields import MALFORMED, expect

VERSION = 2
MOST_MEGABYTES = 3  # compressed; browsers allow a site about 5 million characters
_MOST_CELLS = 5_000_000  # not worth compressing to find out
_MOST_WORKS = 8
_BROKEN = (*MALFORMED, zlib.error, EOFError, OSError, sem.SemError)


@dataclass(frozen=True)
class _Packed:
    layout: dict[str, Any]
    digest: str
    text: str
    size: int  # bytes


_PACKED: WeakKeyDictionary[sem.Table, _Packed | None] = WeakKeyDictionary()


def pack(works: Sequence[Work]) -> tuple[str, dict[str, str]]:
    """The description, and the data by digest. Earlier works have first claim on the room."""
    entries: list[dict[str, Any]] = []
    data: dict[str, str] = {}
    room = MOST_MEGABYTES * MEGABYTE
    for work in works:
        if link.needs_no_data(work):
            entries.append({"link": link.VERSION, "identity": work.identity, **link.description_of(work)})
        elif (packed := _packed(work.table)) and packed.size <= room:
            room -= packed.size
            data[packed.digest] = packed.text
            entries.append(saved.description_of(work, packed.layout) | {"data": packed.digest})
        else:
            columns = [{"name": str(name)} for name in work.table.frame.columns]
            entries.append(saved.description_of(work, {"columns": columns}) | {"data": None})
    return json.dumps({"version": VERSION, "works": entries}, separators=(",", ":")), data


def fits(work: Work) -> bool:
    """Whether this work's data are within the limit, or need no room."""
    return link.needs_no_data(work) or _packed(work.table) is not None


def unpack(description: str, data: str | None) -> list[Work]:
    """The current work, then the other uploads."""
    try:
        stored = expect(json.loads(description), dict)
        if expect(stored["version"], int) <= VERSION:
            first, *others = expect(stored["works"], list)[:_MOST_WORKS]
            tables = _tables(data)
            return [_work(expect(entry, dict), tables) for entry in (first, *others)]
    except _BROKEN as error:
        raise sem.DataError("The work kept in this browser is damaged, so it was not restored.") from error
    raise sem.DataError("The work kept in this browser is from a newer SEM Lab, so it was not restored.")


def _packed(table: sem.Table) -> _Packed | None:
    if isinstance(table, Absent) or table.frame.size > _MOST_CELLS:
        return None
    if table not in _PACKED:
        plain = io.BytesIO()
        layout = write_frame(table.frame, plain)
        content = gzip.compress(plain.getbuffer(), compresslevel=1, mtime=0)
        digest = hashlib.sha256(plain.getbuffer()).hexdigest()[:16]
        small = len(content) <= MOST_MEGABYTES * MEGABYTE
        _PACKED[table] = (
            _Packed(layout, digest, base64.b64encode(content).decode(), len(content)) if small else None
        )
    return _PACKED[table]


def _tables(data: str | None) -> dict[str, Any]:
    try:
        return expect(json.loads(data or "{}"), dict)
    except MALFORMED:
        return {}


def _work(entry: dict[str, Any], tables: dict[str, Any]) -> Work:
    if "link" in entry:
        work = link.work_from(entry, expect(entry["link"], int))
        return replace(work, identity=expect(entry.get("identity", ""), str))
    try:
        with io.BufferedReader(gzip.open(io.BytesIO(base64.b64decode(tables[entry["data"]])))) as file:
            frame = read_frame(entry["table"], file)
    except _BROKEN:
        return _without_data(entry)
    return saved.work_from(entry, frame)


def _without_data(entry: dict[str, Any]) -> Work:
    names = [expect(column["name"], str) for column in entry["table"]["columns"]]
    check_shape(0, len(names))
    frame = pd.DataFrame(columns=list(dict.fromkeys(names)), dtype=float)
    work = saved.work_from(entry | {"truth": None, "moment_rows": None}, frame)
    return replace(work, table=Absent(frame, labels=work.table.labels))
