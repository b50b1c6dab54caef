"""The instructor's key: everyone's data, their right answers, and the answers that known slips lead to."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sem_engine.arrays import Array, Indices
from sem_engine.formatting import number
from sem_engine.teaching.fields import FieldError, Fields, is_number
from sem_engine.teaching.homework import documents
from sem_engine.teaching.homework.documents import cleaned, loosely
from sem_engine.teaching.homework.sheets import Paper, Prompt, Sheet, data_in, read_paper, student_in
from sem_engine.teaching.homework.slips import SLIPS

MOST_STUDENTS, MOST_KEY_BYTES = 1000, 100_000_000


@dataclass(frozen=True)
class Answer:
    """`right` holds a number under each convention, the choices that pass, or the members of a set."""

    right: tuple[Any, ...]
    slips: tuple[tuple[str, Any], ...] = ()  # the code of a slip, and the number or option that shows it
    tolerance: float = 0.0
    why: str = ""

    def accepts(self, value: float) -> bool:
        return any(abs(value - right) <= self.tolerance for right in self.right)

    def slip_tolerance(self, prompt: Prompt, value: float) -> float:
        """How near to `value` an answer must be to show that slip."""
        in_proportion = prompt.digits and self.right[0]
        return self.tolerance * abs(value / self.right[0]) if in_proportion else self.tolerance

    def shown(self, prompt: Prompt) -> str:
        if prompt.form == "number":
            return number(self.right[0], max(prompt.digits + 1, 4))
        return "; ".join(self.right) if prompt.form == "set" else str(self.right[0])


@dataclass(frozen=True)
class Copy:
    """One student's part of the key. Free text has no entry in `answers`."""

    student: str
    details: dict[str, str]  # the roster's other columns
    data: str
    answers: dict[str, Answer]


@dataclass(frozen=True)
class Key:
    paper: Paper
    copies: tuple[Copy, ...]
    source: str = ""  # the assignment's file
    spares: tuple[
        Copy, ...
    ] = ()  # more variants for the Moodle quiz, which holds them: they are not stored here

    def sheet(self, copy: Copy) -> Sheet:
        return Sheet(self.paper, copy.student, copy.data)

    @cached_property
    def numbers(self) -> tuple[Array, Array]:
        """The right numbers (students, questions, 2), and their tolerances (students, questions, 1)."""
        names = [prompt.name for prompt in self.paper.prompts if prompt.form == "number"]
        answers = [copy.answers[name] for copy in self.copies for name in names]
        table = np.array([(a.right[0], a.right[-1], a.tolerance) for a in answers])
        table = table.reshape(len(self.copies), len(names), 3)
        return table[..., :2], table[..., 2:]

    def passing(self, values: Array) -> Indices:
        """For each student, how many of these numbers, one for each question, would pass."""
        right, tolerances = self.numbers
        return np.asarray((np.abs(right - values[:, None]) <= tolerances).any(axis=2).sum(axis=1))

    def as_json(self) -> str:
        copies = [
            vars(copy) | {"answers": {name: vars(answer) for name, answer in copy.answers.items()}}
            for copy in self.copies
        ]
        content = {"paper": asdict(self.paper), "source": self.source, "copies": copies}
        return documents.written("key", content, indent=None)


def read_key(content: bytes) -> Key:
    def build(fields: Fields) -> Key:
        paper = read_paper(fields.table("paper"))
        if not paper.points:
            raise FieldError("No question has any points.")
        copies = (_copy(loosely(entry), paper) for entry in fields.items("copies", 1, MOST_STUDENTS))
        return Key(paper, tuple(copies), fields.text("source", "", MOST_KEY_BYTES))

    return documents.read(content, "key", MOST_KEY_BYTES, build)


def _copy(fields: Fields, paper: Paper) -> Copy:
    given = loosely(fields.table("answers"))
    answers = {
        prompt.name: _answer(loosely(given.table(prompt.name)), prompt)
        for prompt in paper.prompts
        if prompt.form != "text"
    }
    details = {cleaned(name): cleaned(str(value)) for name, value in fields.table("details").items()}
    return Copy(student_in(fields), details, data_in(fields), answers)


def _answer(fields: Fields, prompt: Prompt) -> Answer:
    def fits(value: object) -> bool:
        return (
            is_number(value) and isinstance(value, float)
            if prompt.form == "number"
            else value in prompt.options
        )

    right, slips = fields.items("right", 1, 400), fields.items("slips", 0, 400)
    named = all(isinstance(s, list) and len(s) == 2 and str(s[0]) in SLIPS and fits(s[1]) for s in slips)
    if not (named and all(map(fits, right))):
        raise FieldError(f"An answer does not fit the question {prompt.name}.")
    return Answer(
        tuple(right),
        tuple((code, value) for code, value in slips),
        fields.number("tolerance", 0, 1e100),
        cleaned(fields.text("why", "", 5000)),
    )
