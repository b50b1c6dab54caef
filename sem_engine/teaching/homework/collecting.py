"""Gather hand-ins from files, tables and zips. They are strangers' files: each is read within limits, or listed."""

import io
import time
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, NamedTuple

from sem_engine.errors import DataError
from sem_engine.files import MEGABYTE, recognise
from sem_engine.formatting import without_controls
from sem_engine.teaching.homework.rosters import folded
from sem_engine.teaching.homework.sheets import LONGEST_ANSWER, LONGEST_NAME, HandIn, read_hand_in
from sem_engine.teaching.homework.tables import MOST_TABLE_BYTES, read_rows

MOST_UPLOAD_BYTES, MOST_UNPACKED_BYTES = 250 * MEGABYTE, 200 * MEGABYTE
MOST_FILES, MOST_HAND_INS, MOST_SECONDS = 5000, 10_000, 120
_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)
_ZIP_STARTS, _START_BYTES = (b"PK\x03\x04", b"PK\x05\x06"), 512
_WIDE_STARTS = (b"\xff\xfe", b"\xfe\xff", b"\xd0\xcf\x11\xe0")  # UTF-16, and Excel's old workbooks
_MOST_INNER_ZIP_BYTES = 100 * MEGABYTE
_DEEPEST = 2  # the course's zip, and a student's own inside it
_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")
_OFFICE_PARTS = {"[Content_Types].xml", "mimetype"}
_NO_HAND_IN = "It is neither a hand-in from SEM Lab nor a table of answers."


class Problem(NamedTuple):
    kind: str  # missing, duplicate, damaged, unknown or copied
    student: str
    file: str
    detail: str


class _OtherFileError(DataError):
    """For a scan, a script or anything else that was never a hand-in."""


@dataclass
class Pile:
    hand_ins: list[tuple[str, HandIn]] = field(default_factory=list)  # each with the file that it came in
    damaged: list[Problem] = field(default_factory=list)
    _room: int = MOST_UNPACKED_BYTES
    _files: int = 0
    _began: float = field(default_factory=time.monotonic)
    attachments: set[Problem] = field(default_factory=set)  # those of the damaged that were never hand-ins

    @classmethod
    def joined(cls, piles: Iterable["Pile"]) -> "Pile":
        whole = cls()
        for pile in piles:
            whole.hand_ins += pile.hand_ins
            whole.damaged += pile.damaged
            whole.attachments |= pile.attachments
        return whole

    def add(self, name: str, content: bytes | IO[bytes], depth: int = 0) -> None:
        """Of an open zip, only the members that may be hand-ins are read, so it can be of any size."""
        with self._listing(name):
            if isinstance(content, bytes) and len(content) > MOST_UPLOAD_BYTES:
                raise DataError(f"It is over the limit of {MOST_UPLOAD_BYTES // MEGABYTE} MB. Split it up.")
            file = io.BytesIO(content) if isinstance(content, bytes) else content
            if (archive := opened_zip(file)) and not _OFFICE_PARTS & set(archive.namelist()):
                self._unpack(name, archive, depth)
            else:
                file.seek(0)
                found = _hand_ins(file.read(MOST_TABLE_BYTES + 1))
                self.hand_ins += [(_shown(name), hand_in) for hand_in in found]

    def refuse(self, name: str, why: str) -> None:
        self.damaged.append(Problem("damaged", "", _shown(name), why))

    @contextmanager
    def _listing(self, name: str) -> Iterator[None]:
        try:
            yield
        except DataError as error:
            self.refuse(name, str(error))
            if isinstance(error, _OtherFileError):
                self.attachments.add(self.damaged[-1])

    def _unpack(self, name: str, archive: zipfile.ZipFile, depth: int) -> None:
        members = [m for m in archive.infolist() if not (m.filename.endswith("/") or is_litter(m.filename))]
        if depth >= _DEEPEST:
            raise DataError("It is a zip inside two others. Unpack it first.")
        if not members:
            raise DataError("The zip is empty.")
        if self._files + len(members) > MOST_FILES:
            raise DataError(f"It takes the files past the limit of {MOST_FILES:,}. Mark fewer at once.")
        self._files += len(members)
        for member in members:
            path = f"{name}/{member.filename}"
            with self._listing(path):
                self.add(path, self._unpacked(archive, member), depth + 1)

    def _unpacked(self, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
        if time.monotonic() - self._began > MOST_SECONDS or len(self.hand_ins) > MOST_HAND_INS:
            raise DataError("It was not read, as the files before it used up the limits. Mark fewer at once.")
        start = _member_start(archive, member, _START_BYTES)
        if start.startswith(_ZIP_STARTS):  # what it holds is counted when that is read
            return member_bytes(archive, member, _MOST_INNER_ZIP_BYTES)
        _check_kind(start)
        if member.file_size <= MOST_TABLE_BYTES:
            self._room -= member.file_size
        if self._room < 0:
            raise DataError(f"It was not read: the zips unpack to over {MOST_UNPACKED_BYTES // MEGABYTE} MB.")
        return member_bytes(archive, member, MOST_TABLE_BYTES)


def collect(files: Iterable[tuple[str, bytes]]) -> Pile:
    pile = Pile()
    for name, content in files:
        pile.add(name, content)
    return pile


def is_litter(path: str) -> bool:
    """What an operating system leaves in folders and zips."""
    last = path.replace("\\", "/").rpartition("/")[2]
    return last in _LITTER or last.startswith("._")


def opened_zip(file: IO[bytes]) -> zipfile.ZipFile | None:
    if not file.read(4).startswith(_ZIP_STARTS):
        return None
    try:
        return zipfile.ZipFile(file)
    except _BROKEN_ZIP:
        raise DataError("The zip is damaged or was cut short. Download it again.") from None


def member_bytes(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int) -> bytes:
    if member.file_size > most:
        raise DataError(f"It unpacks to over {most:,} bytes, which is too large.")
    return _member_start(archive, member, member.file_size + 1)


def _member_start(archive: zipfile.ZipFile, member: zipfile.ZipInfo, size: int) -> bytes:
    """Only deflate can be unpacked a bounded piece at a time, and a member that lies fails its checksum."""
    if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise DataError("It has a password or an unusual compression. Unpack it first.")
    try:
        with archive.open(member) as file:
            return file.read(size)
    except _BROKEN_ZIP:
        raise DataError("It is damaged inside the zip. Download the zip again.") from None


def _letters(start: bytes) -> bytes:
    """The opening of a text file, whatever its encoding."""
    return start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()


def _check_kind(start: bytes) -> None:
    """The first bytes give away a document or a picture, for which advice on tables would be no help."""
    if start.startswith((*_ZIP_STARTS, *_WIDE_STARTS)) or _letters(start).startswith(b"{"):
        return
    try:
        recognise(start)
    except DataError:
        raise _OtherFileError(_NO_HAND_IN) from None
    if b"\0" in start:
        raise _OtherFileError(_NO_HAND_IN)


def _hand_ins(content: bytes) -> list[HandIn]:
    if not content.strip():
        raise DataError("The file is empty.")
    _check_kind(content[:_START_BYTES])
    letters = _letters(content[:_START_BYTES])
    is_json, heading = letters.startswith(b"{"), letters.partition(b"\n")[0]
    try:
        return [read_hand_in(content)] if is_json else _tabled(content)
    except DataError as error:
        meant = b'"hand-in"' in letters if is_json else b"question" in heading and b"answer" in heading
        why = str(error) if is_json or meant else f"{_NO_HAND_IN} {error}"
        raise (DataError if meant else _OtherFileError)(why) from None


def _tabled(content: bytes) -> list[HandIn]:
    rows = read_rows(content, ["student", "question", "answer"])
    if not rows:
        raise DataError("The table has no answers in it.")
    found: dict[str, list[HandIn]] = {}
    for row in rows:
        student, question = row["student"][:LONGEST_NAME], row["question"][:LONGEST_NAME]
        answer = row["answer"][:LONGEST_ANSWER]
        versions = found.setdefault(folded(student), [HandIn(student, {})])
        if len(versions) == 1 and versions[0].answers.get(question, answer) != answer:
            versions.append(HandIn(student, dict(versions[0].answers)))  # a second answer: a duplicate
        versions[-1].answers[question] = answer
    return [hand_in for versions in found.values() for hand_in in versions]


def _shown(path: str) -> str:
    return without_controls(path if len(path) <= 300 else f"{path[:150]}…{path[-150:]}")
