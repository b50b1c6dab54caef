"""The saved file: a zip archive of one JSON description and the data's bytes. It is made and read in memory."""

import hashlib
import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import IO, Any

import pandas as pd

import sem_engine as sem
from sem_engine.files import MEGABYTE, check_bytes
from sem_engine.formatting import stored_note
from sem_ui.session import drafts, state
from sem_ui.session.work import Work
from sem_ui.sharing.columns import read_frame, write_frame
from sem_ui.sharing.fields import MALFORMED, choices_of, expect, finite, read_choices, read_labels
from sem_ui.sharing.writeup import AUTHOR, COMMENTS, kept_writeup

VERSION = 3
EXTENSION = "semlab"
_DESCRIPTION, _DATA = "sem-lab.json", "data.bin"
_LONGEST_DESCRIPTION = 4 * MEGABYTE
_MOST_TEXTS = 200
_BROKEN_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


def current_as_file() -> bytes:
    work, writeup = state.current(), kept_writeup()
    texts = drafts.texts_of(work.identity) | {AUTHOR: writeup.author, COMMENTS: writeup.comments}
    return save_work(work, {name: text for name, text in texts.items() if text})


def open_work(content: bytes) -> None:
    """Make a saved file the current work. Other comments on the same data are neither shown with it nor lost."""
    work, texts = _read(content)
    while _clashes(work.identity, texts):
        apart = hashlib.sha256(f"{work.identity} again".encode()).hexdigest()[:16]
        work = replace(work, identity=apart)
    drafts.add_texts(work.identity, texts)
    state.adopt(work)


def _clashes(identity: str, arriving: Mapping[str, str]) -> bool:
    """A file with no write-up at all joins the one that is here."""
    held = {name: drafts.read(name, identity=identity) for name in (COMMENTS, AUTHOR)}
    differs = any(text and text != arriving.get(name) for name, text in held.items())
    return differs and bool(held.keys() & arriving.keys())


def save_work(work: Work, texts: Mapping[str, str] | None = None) -> bytes:
    """`texts` are the work's comments and drafts."""
    data, buffer = io.BytesIO(), io.BytesIO()
    description = description_of(work, write_frame(work.table.frame, data)) | {"texts": dict(texts or {})}
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_DESCRIPTION, json.dumps(description, ensure_ascii=False, indent=1))
        archive.writestr(_DATA, data.getbuffer())
    return buffer.getvalue()


def description_of(work: Work, table: dict[str, Any]) -> dict[str, Any]:
    """Everything but the data, whose layout `table` gives."""
    return {
        "version": VERSION,
        "name": work.name,
        "example": work.example,
        "identity": work.identity,
        **choices_of(work),
        "unbuilt": work.unbuilt,
        "truth": None if work.truth is None else [[*key, float(value)] for key, value in work.truth.items()],
        "moment_rows": work.moment_rows,
        "notes": work.table.notes,
        "labels": work.table.labels,
        "table": table,
    }


def is_saved_work(content: bytes) -> bool:
    """Judged by the name of the archive's first member, so that a file cut short is still recognised."""
    return content[:4] == b"PK\x03\x04" and content[30 : 30 + len(_DESCRIPTION)] == _DESCRIPTION.encode()


def load_work(content: bytes) -> Work:
    return _read(content)[0]


def _read(content: bytes) -> tuple[Work, dict[str, str]]:
    check_bytes(len(content))
    if not is_saved_work(content):
        raise sem.DataError(
            f"This is not work saved by SEM Lab, whose files end in .{EXTENSION}. Open a data file on the Build page."
        )
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            description = _description(archive)
            with _member(archive, _DATA) as data:
                work = work_from(description, read_frame(description["table"], data))
        texts = list(expect(description.get("texts", {}), dict).items())[:_MOST_TEXTS]
        return work, {expect(name, str): expect(text, str) for name, text in texts}
    except (*MALFORMED, *_BROKEN_ARCHIVE) as error:
        raise sem.DataError(
            "The saved work is damaged, perhaps by a download that was cut short. Get another copy, or save it again."
        ) from error


def _member(archive: zipfile.ZipFile, name: str) -> IO[bytes]:
    """Other kinds of compression cannot be unpacked a bounded piece at a time."""
    if archive.getinfo(name).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("unknown compression")
    return archive.open(name)


def _description(archive: zipfile.ZipFile) -> dict[str, Any]:
    with _member(archive, _DESCRIPTION) as file:
        text = file.read(_LONGEST_DESCRIPTION + 1)
    if len(text) > _LONGEST_DESCRIPTION:
        raise sem.DataError("The saved work's description is larger than SEM Lab ever writes. Save it again.")
    description = expect(json.loads(text), dict)
    if expect(description["version"], int) > VERSION:
        raise sem.DataError("This work was saved by a newer SEM Lab. Upgrade SEM Lab to open it.")
    if description["version"] < 1:
        raise ValueError("no such version")
    return description


def work_from(description: dict[str, Any], frame: pd.DataFrame) -> Work:
    version, example = expect(description["version"], int), _example(description["example"], frame)
    if version == 1:
        labels = sem.example(example).table.labels if example else {}
        description = description | {"labels": labels, "unbuilt": False}
    truth, rows = description["truth"], description["moment_rows"]
    if truth is not None:
        truth = {(expect(label, str), expect(term, str)): finite(value) for label, term, value in truth}
    if rows is not None:
        sem.moment_matrix(_as_text(frame), expect(rows, int))
    notes: list[str] = [stored_note(expect(note, str)) for note in expect(description["notes"], list)]
    return Work(
        table=sem.Table(frame, notes, labels=read_labels(description["labels"])),
        name=expect(description["name"], str)[:300],
        example=example,
        truth=truth,
        moment_rows=rows,
        unbuilt=expect(description["unbuilt"], bool),
        identity=expect(description.get("identity", ""), str)[:100],
        **read_choices(description, version),
    )


def _as_text(matrix: pd.DataFrame) -> str:
    if matrix.shape[0] != matrix.shape[1] or not (matrix.dtypes == "float64").all():
        raise ValueError("not a moment matrix")
    rows = [list(matrix.columns), *(map(repr, row) for row in matrix.to_numpy().tolist())]
    return "\n".join("\t".join(row) for row in rows)


def _example(key: object, frame: pd.DataFrame) -> str | None:
    """The file's own data always count. They are an example's only while that example still has the same."""
    if isinstance(key, str) and key in sem.examples() and frame.equals(sem.example(key).table.frame):
        return key
    return None
