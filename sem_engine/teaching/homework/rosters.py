"""Who is on a roster, in our own layout or as Canvas or Moodle exports it.

A student's details keep the export's own column names, so they also say which system the roster came from.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

from sem_engine.errors import DataError
from sem_engine.files import quoted
from sem_engine.formatting import in_spreadsheet
from sem_engine.teaching.homework.key import MOST_STUDENTS, Copy
from sem_engine.teaching.homework.sheets import LONGEST_NAME

Layout = Literal["canvas", "worksheet", "moodle", "plain"]

LISTED_AS = "Student"  # the detail that holds a name as the roster had it, before namesakes were told apart
CANVAS_COLUMNS = (LISTED_AS, "ID", "SIS User ID", "SIS Login ID", "Section")
MOODLE_COLUMNS = ("First name", "Last name", "Surname", "ID number", "Username", "Email address")
WORKSHEET_IDENTITY = ("Identifier", "Full name", "ID number", "Email address", "Group")
_WORKSHEET_TEXTS = ("Grade", "Feedback comments", "Online text")
_MOST_DETAILS, _MOST_WORKSHEET_COLUMNS = 8, 30
# Column names as `_bare` spells them, the surest first.
_NAMES = ("student", "fullname", "name", "studentname")
_SURNAMES = ("lastname", "surname")
_IDENTIFIERS = (
    *("id", "emailaddress", "email", "idnumber", "studentid", "studentnumber"),
    *("sisuserid", "sisloginid", "username", "identifier"),
)
# Letters that Unicode does not take apart into a plain one and an accent.
_PLAIN_LETTERS = str.maketrans("øłđðħ\u0131", "olddhi") | str.maketrans({"æ": "ae", "œ": "oe", "þ": "th"})


class Student(NamedTuple):
    name: str  # different for everyone on a roster
    details: dict[str, str]  # the roster's other columns, which the gradebook repeats


def folded(name: str) -> str:
    """What two spellings of one student's name have in common, even after a trip through our own CSV."""
    return in_spreadsheet(" ".join(unicodedata.normalize("NFKC", name).casefold().split()))


def words_of(text: str) -> tuple[str, ...]:
    """Without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(_PLAIN_LETTERS)
    return tuple(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


def layout_of(details: Mapping[str, str]) -> Layout:
    if {"ID", "Section"} <= details.keys():
        return "canvas"
    if {"Identifier", "Last modified (grade)"} <= details.keys():
        return "worksheet"
    return "moodle" if {"First name", "Email address"} <= details.keys() else "plain"


def identifiers(details: Mapping[str, str]) -> dict[str, str]:
    """The student's numbers and addresses, by kind, the surest first."""
    cells = {_bare(column): cell for column, cell in details.items()}
    return {kind: cells[kind] for kind in _IDENTIFIERS if cells.get(kind)}


def listed_name(student: Student) -> str:
    return student.details.get(LISTED_AS, student.name)


def students_in(rows: Sequence[dict[str, str]]) -> list[Student]:
    found = [_student(row) for row in rows if not _is_canvas_filler(row)]
    if not 1 <= len(found) <= MOST_STUDENTS:
        raise DataError(f"The roster has {len(found):,} students. List from 1 to {MOST_STUDENTS:,}.")
    counts = Counter(folded(student.name) for student in found)
    students: dict[str, Student] = {}
    for student in found:
        own = _told_apart(student) if counts[folded(student.name)] > 1 else student
        if students.setdefault(folded(own.name), own) is not own:
            raise DataError(
                f"The roster lists {quoted(student.name)} twice. Tell them apart, as by a column ID or email."
            )
    return list(students.values())


def enrolled(roster: Sequence[Student], kept: Sequence[Copy]) -> tuple[dict[int, Copy], list[Student]]:
    """Who on the roster has data already, by their place in `kept` and with their latest details; and the rest."""
    earlier = {place: Student(copy.student, copy.details) for place, copy in enumerate(kept)}
    taken = {folded(copy.student) for copy in kept}
    known, new = {}, []
    for student in roster:
        place = next((place for place, other in earlier.items() if _is_same(student, other)), None)
        if place is None:
            new.append(_told_apart(student) if folded(student.name) in taken else student)
        else:
            del earlier[place]
            known[place] = kept[place]
            if layout_of(student.details) != "plain":
                known[place] = replace(
                    kept[place], details=student.details | {LISTED_AS: listed_name(student)}
                )
    return known, new


def _is_same(student: Student, other: Student) -> bool:
    """A course system's identifiers outlast a change of name. In a list of one's own, an ID may be a row number."""
    own, others = identifiers(student.details), identifiers(other.details)
    agree = next((folded(own[kind]) == folded(others[kind]) for kind in own if kind in others), None)
    if agree is not None and layout_of(student.details) == layout_of(other.details) != "plain":
        return agree
    if layout_of(student.details) != layout_of(other.details) and agree is not False:
        return sorted(words_of(student.name)) == sorted(words_of(other.name)) or bool(agree)
    return folded(student.name) == folded(other.name) or (
        bool(agree) and folded(listed_name(student)) == folded(listed_name(other))
    )


@lru_cache(maxsize=1024)
def _bare(column: str) -> str:
    return "".join(words_of(column))


def _is_canvas_filler(row: dict[str, str]) -> bool:
    """The rows under the header of Canvas's gradebook, and the student that its Student View makes."""
    if layout_of(row) != "canvas":
        return False
    first = next(iter(row.values()))
    if not row["ID"]:
        return first in ("", "Points Possible")
    return sorted(words_of(_name_in(row)[0])) == ["student", "test"] and not row.get("SIS User ID")


def _name_in(row: dict[str, str]) -> tuple[str, str]:
    """With its column, if one column holds it all."""
    columns = {_bare(column): column for column in row}
    whole = next((columns[name] for name in _NAMES if name in columns), None)
    last = next((row[columns[name]] for name in _SURNAMES if name in columns), None)
    if whole:
        return row[whole], whole
    if last is not None and "firstname" in columns:
        first = row[columns["firstname"]]
        return (f"{last}, {first}".strip(", ") if layout_of(row) == "canvas" else f"{first} {last}"), ""
    if address := next((columns[name] for name in ("emailaddress", "email") if name in columns), None):
        return row[address], ""
    if layout_of(row) == "worksheet":  # marking is anonymous
        return row["Identifier"], ""
    raise DataError(
        "The roster has no column student. Name one so, or use Canvas's gradebook export, or Moodle's "
        "participants or grading worksheet, exported in English."
    )


def _student(row: dict[str, str]) -> Student:
    spelled, column = _name_in(row)
    name, layout = " ".join(spelled.split()), layout_of(row)
    if not name or len(name) > LONGEST_NAME:
        raise DataError(
            f"Each student needs a name of 1 to {LONGEST_NAME} characters, and the roster's row with "
            f"{quoted(name or ', '.join(filter(None, row.values())))} has none. Correct or delete that row."
        )
    if layout == "worksheet":
        cells = [(c, "" if c in _WORKSHEET_TEXTS else cell) for c, cell in row.items()]
        cells = cells[:_MOST_WORKSHEET_COLUMNS]
    elif layout == "moodle" and not column:
        cells = [(c, cell) for c, cell in row.items() if c in (*MOODLE_COLUMNS, "Groups")]
    elif layout == "canvas" and any("SIS" in c or "Score" in c for c in row):  # the rest are other grades
        cells = [(c, row[c]) for c in CANVAS_COLUMNS[1:] if c in row]
    else:
        cells = [(c, cell) for c, cell in row.items() if c != column][:_MOST_DETAILS]
    return Student(name, {c: cell[:LONGEST_NAME] for c, cell in cells})


def _told_apart(student: Student) -> Student:
    mark = next(iter(identifiers(student.details).values()), "")[: LONGEST_NAME // 2]
    if not mark:
        return student
    name = f"{student.name[: LONGEST_NAME - len(mark) - 3]} ({mark})"
    return Student(name, student.details | {LISTED_AS: listed_name(student)})
