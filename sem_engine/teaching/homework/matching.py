"""Whose hand-in is this? Each answer is a list of students, since a name may fit none of them or several."""

import re
from collections import defaultdict
from collections.abc import Sequence

from sem_engine.teaching.homework.key import Copy
from sem_engine.teaching.homework.rosters import (
    Student,
    folded,
    identifiers,
    layout_of,
    listed_name,
    words_of,
)

# How each system begins the name of what a student sent: name_LATE_user_file_…, and Name_participant_plugin_….
_CANVAS_FILE = re.compile(r"(?:^|/)[^/_]*_(?:late_)?(\d+)_(?:\d+_|text\.html|link\.html)", re.IGNORECASE)
_MOODLE_FILE = re.compile(r"_(\d+)_assignsubmission_")
_LONGEST_NAME_WORDS = 8


class Register:
    def __init__(self, copies: Sequence[Copy]) -> None:
        self._exact = {folded(copy.student): copy.student for copy in copies}
        self._identified: dict[str, set[str]] = defaultdict(set)
        self._worded: dict[tuple[str, ...], set[str]] = defaultdict(set)  # by sorted words
        self._joined: dict[str, set[str]] = defaultdict(set)  # by words run together, as Canvas has them
        self._numbered: dict[tuple[re.Pattern[str], str], str] = {}
        for copy in copies:
            student, details = copy.student, copy.details
            words = words_of(listed_name(Student(student, details)))
            for value in identifiers(details).values():
                self._identified[folded(value)].add(student)
            for spelling in (words, words_of(student)):
                self._worded[tuple(sorted(spelling))].add(student)
            for first in range(len(words)):
                self._joined["".join(words[first:] + words[:first])].add(student)
            if layout_of(details) == "canvas":
                self._numbered[_CANVAS_FILE, details["ID"]] = student
            elif layout_of(details) == "worksheet":
                self._numbered[_MOODLE_FILE, details["Identifier"].rpartition(" ")[2]] = student

    def named(self, name: str) -> list[str]:
        """By the roster's spelling, or else an ID or email, or else the same words in any order."""
        if folded(name) in self._exact:
            return [self._exact[folded(name)]]
        words = tuple(sorted(words_of(name)))
        return sorted(
            self._identified.get(folded(name)) or (self._worded.get(words, set()) if words else set())
        )

    def sender(self, path: str) -> str:
        """Who sent a file, if the course system put their number in its name."""
        found = ((form, number) for form in (_CANVAS_FILE, _MOODLE_FILE) for number in form.findall(path))
        return next((self._numbered[key] for key in found if key in self._numbered), "")

    def in_path(self, path: str) -> list[str]:
        """By the sender's number, or else by the outermost name inside the zip or folder, or else by its own."""
        if sender := self.sender(path):
            return [sender]
        top, *inside = path.split("/")
        return next(filter(None, map(self._within, (*inside, top))), [])

    def _within(self, text: str) -> list[str]:
        """The longest name wins, so that Ann Lee Smith's file is not Ann Lee's."""
        words = words_of(text)
        for size in range(min(len(words), _LONGEST_NAME_WORDS), 0, -1):
            runs = [words[first : first + size] for first in range(len(words) - size + 1)]
            found = {student for run in runs for student in self._worded.get(tuple(sorted(run)), ())}
            if size == 1:
                found |= {student for word in words for student in self._joined.get(word, ())}
            if found:
                return sorted(found)
        return []
