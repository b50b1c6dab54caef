"""Homework that marks itself: from an assignment to each student's data, and from hand-ins to marks."""

from sem_engine.teaching.homework.assignment import MOST_BYTES, Assignment, assignments, read_assignment
from sem_engine.teaching.homework.authoring import assignment_text
from sem_engine.teaching.homework.collecting import MOST_UPLOAD_BYTES, Pile, collect, is_litter
from sem_engine.teaching.homework.documents import cleaned
from sem_engine.teaching.homework.fairness import UnfairError
from sem_engine.teaching.homework.folders import KEY, issued_files, key_from, zipped
from sem_engine.teaching.homework.gradebooks import course_gradebook, course_system
from sem_engine.teaching.homework.issuing import assign, overlap, paper_of
from sem_engine.teaching.homework.judging import members
from sem_engine.teaching.homework.key import MOST_KEY_BYTES, Answer, Copy, Key, read_key
from sem_engine.teaching.homework.marking import Marks, mark
from sem_engine.teaching.homework.moodle import moodle_xml, sharing, variants_for
from sem_engine.teaching.homework.results import (
    chart,
    feedback,
    gradebook,
    problem_table,
    result_files,
    summary,
)
from sem_engine.teaching.homework.rosters import Student, enrolled, folded
from sem_engine.teaching.homework.sheets import (
    LONGEST_ANSWER,
    HandIn,
    Paper,
    Prompt,
    Sheet,
    figures,
    read_hand_in,
    read_sheet,
    readings,
)
from sem_engine.teaching.homework.tables import MOST_TABLE_BYTES, csv_text, file_names, read_roster

__all__ = [
    "KEY",
    "LONGEST_ANSWER",
    "MOST_BYTES",
    "MOST_KEY_BYTES",
    "MOST_TABLE_BYTES",
    "MOST_UPLOAD_BYTES",
    "Answer",
    "Assignment",
    "Copy",
    "HandIn",
    "Key",
    "Marks",
    "Paper",
    "Pile",
    "Prompt",
    "Sheet",
    "Student",
    "UnfairError",
    "assign",
    "assignment_text",
    "assignments",
    "chart",
    "cleaned",
    "collect",
    "course_gradebook",
    "course_system",
    "csv_text",
    "enrolled",
    "feedback",
    "figures",
    "file_names",
    "folded",
    "gradebook",
    "is_litter",
    "issued_files",
    "key_from",
    "mark",
    "members",
    "moodle_xml",
    "overlap",
    "paper_of",
    "problem_table",
    "read_assignment",
    "read_hand_in",
    "read_key",
    "read_roster",
    "read_sheet",
    "readings",
    "result_files",
    "sharing",
    "summary",
    "variants_for",
    "zipped",
]
