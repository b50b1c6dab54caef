"""The files of an assignment that has been set: students/ to hand out, and instructor/ to keep."""

import io
import zipfile
from collections.abc import Iterator, Mapping

from sem_engine.errors import DataError
from sem_engine.teaching.homework.collecting import member_bytes, opened_zip
from sem_engine.teaching.homework.key import MOST_KEY_BYTES, Key, read_key
from sem_engine.teaching.homework.moodle import moodle_xml
from sem_engine.teaching.homework.tables import csv_text, file_names

KEY = "instructor/key.json"


def issued_files(key: Key) -> dict[str, str]:
    files = {KEY: key.as_json(), "instructor/key.csv": csv_text(_key_rows(key))}
    files |= {"instructor/moodle.xml": moodle_xml(key), "students/assignment.txt": key.paper.as_text()}
    if key.source:
        files["instructor/assignment.toml"] = key.source
    for name, copy in zip(file_names(copy.student for copy in key.copies), key.copies, strict=True):
        files[f"students/{name}.homework.json"] = key.sheet(copy).as_json()
        files[f"students/{name}.csv"] = key.sheet(copy).as_csv()
    return files


def zipped(files: Mapping[str, str]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, compresslevel=1)
    return packed.getvalue()


def key_from(content: bytes) -> Key:
    """From key.json, or from the zip that holds it."""
    if (archive := opened_zip(io.BytesIO(content))) is None:
        if not content.lstrip().startswith(b"{"):
            raise DataError(
                f"This is not the key. Choose the zip that was made when you set the homework, or {KEY}."
            )
        return read_key(content)
    for member in archive.infolist():
        if member.filename.rpartition("/")[2] == "key.json":
            return read_key(member_bytes(archive, member, MOST_KEY_BYTES))
    raise DataError(f"This zip has no {KEY}. Choose the one that was made when you set the homework.")


def _key_rows(key: Key) -> Iterator[list[str | float]]:
    yield ["student", "question", "answer", "also_right", "tolerance", "points"]
    for copy in key.copies:
        for prompt in key.paper.prompts:
            if answer := copy.answers.get(prompt.name):
                right = (answer.shown(prompt),) if prompt.form == "set" else answer.right
                tolerance = float(f"{answer.tolerance:.3g}") if prompt.form == "number" else ""
                yield [
                    copy.student,
                    prompt.name,
                    right[0],
                    right[1] if right[1:] else "",
                    tolerance,
                    prompt.points,
                ]
