"""The marks in the layout that the roster's own course system imports.

Canvas (lib/gradebook_importer.rb) wants Student and ID first, the two SIS columns together or the login alone,
then Section. Moodle's grading worksheet (mod/assign/feedback/offline) finds Identifier, Grade and
Last modified (grade) by name, and its grade import (grade/import/csv) lets the instructor map any columns.
"""

import re
from collections import Counter
from html import escape
from typing import NamedTuple

from sem_engine.errors import DataError
from sem_engine.teaching.homework.marking import Mark, Marks
from sem_engine.teaching.homework.results import feedback
from sem_engine.teaching.homework.rosters import (
    CANVAS_COLUMNS,
    LISTED_AS,
    MOODLE_COLUMNS,
    Layout,
    Student,
    layout_of,
    listed_name,
)
from sem_engine.teaching.homework.sheets import readings
from sem_engine.teaching.homework.tables import csv_text

Rows = list[list[str | float]]


class CourseSystem(NamedTuple):
    name: str  # empty for a roster of the instructor's own
    steps: str


_SYSTEMS: dict[Layout, CourseSystem] = {
    "canvas": CourseSystem(
        "Canvas", "In Canvas, choose Grades, Import, and say which assignment its column is, or a new one."
    ),
    "worksheet": CourseSystem("Moodle", "In Moodle's assignment, choose Upload grading worksheet."),
    "moodle": CourseSystem(
        "Moodle", "In Moodle, choose Grades, Import, match users by email address, and grade out of 100."
    ),
    "plain": CourseSystem(
        "", "The roster was no export of Canvas or Moodle, so this has its columns and the percentage."
    ),
}


def course_system(marks: Marks) -> CourseSystem:
    return _SYSTEMS[_layout(marks)]


def course_gradebook(marks: Marks) -> str:
    """CSV. Students whom the system did not list are left out, as it would refuse them."""
    layout = _layout(marks)
    items = [item for item in marks.marks if layout_of(item.copy.details) == layout]
    columns = list(dict.fromkeys(column for item in items for column in item.copy.details))
    write = {"canvas": _canvas, "worksheet": _worksheet, "moodle": _moodle, "plain": _plain}[layout]
    return csv_text(write(marks, items, columns))


def _layout(marks: Marks) -> Layout:
    counts = Counter(layout_of(item.copy.details) for item in marks.marks)
    return max(counts, key=lambda layout: (layout != "plain", counts[layout]))


def _grade(marks: Marks, item: Mark, out_of: float) -> str:
    return "" if item.is_blank else f"{round(out_of * item.points / marks.paper.points, 2):g}"


def _cells(item: Mark, columns: list[str]) -> list[str | float]:
    details = item.copy.details | {LISTED_AS: listed_name(Student(item.copy.student, item.copy.details))}
    return [details.get(column, "") for column in columns]


def _feedback(marks: Marks, item: Mark) -> str:
    """Moodle shows it as HTML."""
    return "<br>".join(escape(line, quote=False) for line in feedback(marks, item).strip().splitlines())


def _canvas(marks: Marks, items: list[Mark], _: list[str]) -> Rows:
    # Canvas takes a closing (123) for an assignment's number, and skips a column that is named like a total.
    title = re.sub(r"\((\d+)\)$", r"[\1]", marks.paper.title)
    title = re.sub(r"(Current|Final|Override) (Score|Points|Grade)", lambda m: m[0].capitalize(), title)
    columns, points = list(CANVAS_COLUMNS), marks.paper.points
    return [
        [*columns, title],
        ["Points Possible", *[""] * (len(columns) - 1), points],
        *([*_cells(item, columns), _grade(marks, item, points)] for item in items),
    ]


def _worksheet(marks: Marks, items: list[Mark], listed: list[str]) -> Rows:
    columns = [column for column in listed if column != LISTED_AS]
    columns += [column for column in ("Grade", "Feedback comments") if column not in columns]
    rows: Rows = [[*columns]]
    for item in items:
        most = readings(item.copy.details.get("Maximum Grade", ""))
        if not most:
            raise DataError(
                "The worksheet has no Maximum Grade. In Moodle, grade the assignment in points, and add its "
                "new worksheet to this homework as the roster."
            )
        filled = {"Grade": _grade(marks, item, most[-1]), "Feedback comments": _feedback(marks, item)}
        rows.append([(item.copy.details | filled).get(column, "") for column in columns])
    return rows


def _moodle(marks: Marks, items: list[Mark], listed: list[str]) -> Rows:
    columns, title = [column for column in listed if column in MOODLE_COLUMNS], marks.paper.title
    return [
        [*columns, title, f"{title} (feedback)"],
        *([*_cells(item, columns), _grade(marks, item, 100), _feedback(marks, item)] for item in items),
    ]


def _plain(marks: Marks, items: list[Mark], listed: list[str]) -> Rows:
    columns = [column for column in listed if column != LISTED_AS]
    return [
        ["student", *columns, marks.paper.title],
        *([*_cells(item, [LISTED_AS, *columns]), _grade(marks, item, 100)] for item in items),
    ]
