"""`sem-lab mark`: mark hand-ins, and write the gradebook, the feedback and the report."""

import argparse
from pathlib import Path

from sem_engine import DataError
from sem_engine.teaching.homework import (
    KEY,
    MOST_KEY_BYTES,
    MOST_UPLOAD_BYTES,
    Pile,
    course_gradebook,
    course_system,
    csv_text,
    gradebook,
    is_litter,
    key_from,
    mark,
    result_files,
    summary,
)
from sem_ui.commands import Commands, disk


def add(commands: Commands) -> None:
    parser = commands.add_parser("mark", help="mark homework", allow_abbrev=False)
    parser.add_argument(
        "folder", metavar="DIR", type=disk.path_of, help="what assign wrote, or the app's zip"
    )
    parser.add_argument(
        "hand_ins",
        metavar="HANDIN",
        nargs="+",
        type=disk.path_of,
        help="a student's file, a zip or a folder of them, or a table of student, question, answer",
    )
    parser.add_argument("--out", required=True, type=disk.path_of, metavar="MARKS.csv", help="the gradebook")
    parser.add_argument(
        "--gradebook",
        type=disk.path_of,
        metavar="FILE",
        help="also write the marks as Canvas or Moodle imports them, whichever the roster came from",
    )


def run(chosen: argparse.Namespace) -> int:
    out: Path = chosen.out
    source = chosen.folder if chosen.folder.is_file() else chosen.folder / KEY
    if not source.is_file():
        raise DataError(f"There is no {source}. Give the folder that sem-lab assign wrote.")
    if absent := [path for path in chosen.hand_ins if not path.exists()]:
        raise DataError(f"There is no file {absent[0]}. Check the path.")
    taken = {path.resolve() for path in (source, *chosen.hand_ins)}
    for flag, path in (("--out", out), ("--gradebook", chosen.gradebook)):
        if path and (path.is_dir() or path.resolve() in taken):
            raise DataError(
                f"{path} is a folder, or a file that is in use here. Give {flag} a name of its own."
            )
        taken.add(out.resolve())
    marks = mark(key_from(disk.read(source, MOST_KEY_BYTES)), _collected(chosen.hand_ins))
    if marks.unfinished and all(item.status == "missing" for item in marks.marks):
        first = next(problem for problem in marks.problems if problem.kind == "damaged")
        raise DataError(f"Nothing could be marked, so no gradebook was written. {first.file}: {first.detail}")
    beside = out.with_name(f"{out.stem}_details")
    disk.write(out.parent, {out.name: csv_text(gradebook(marks))})
    disk.write(beside, result_files(marks))
    for problem in marks.problems:
        print(": ".join(filter(None, problem)))
    print(f"{summary(marks)}\nThe gradebook is {out}. The feedback and the report are in {beside}.")
    if chosen.gradebook:
        disk.write(chosen.gradebook.parent, {chosen.gradebook.name: course_gradebook(marks)})
        print(f"The file to import is {chosen.gradebook}. {course_system(marks).steps}")
    if marks.unfinished:
        raise DataError(marks.unfinished)
    return 0


def _collected(paths: list[Path]) -> Pile:
    pile = Pile()
    for path in paths:
        inside = (file for file in path.rglob("*") if file.is_file() and not is_litter(file.name))
        for file in sorted(inside) if path.is_dir() else [path]:
            name = file.relative_to(path.parent).as_posix()
            try:
                with file.open("rb") as opened:
                    pile.add(name, opened if opened.seekable() else opened.read(MOST_UPLOAD_BYTES + 1))
            except OSError as error:
                pile.refuse(name, f"It cannot be opened: {(error.strerror or 'no access').lower()}.")
    return pile
