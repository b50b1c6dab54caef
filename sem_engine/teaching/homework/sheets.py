"""What a student receives and what they hand in. Neither holds a seed, a true value or an answer of ours."""

import csv
import hashlib
import io
import re
import textwrap
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from sem_engine.errors import counted, listed
from sem_engine.formatting import in_spreadsheet
from sem_engine.teaching.fields import Fields
from sem_engine.teaching.homework import documents
from sem_engine.teaching.homework.documents import cleaned, loosely

FORMS = ("number", "choice", "set", "text")
MOST_QUESTIONS, MOST_OPTIONS, LONGEST_ANSWER, LONGEST_NAME = 30, 400, 5000, 200
MOST_SHEET_BYTES, MOST_HAND_IN_BYTES = 3_000_000, 1_000_000
_STARS = "*∗†."
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", re.ASCII)


@dataclass(frozen=True)
class Prompt:
    """A question as the student sees it."""

    name: str
    text: str
    form: str
    points: int
    options: tuple[str, ...] = ()
    digits: int = 0  # the significant figures that a number needs, or 0 if the text says
    title: str = ""

    @property
    def heading(self) -> str:
        """A few words that stand for the question."""
        return self.title or textwrap.shorten(self.text, 70, placeholder="…")


@dataclass(frozen=True)
class Paper:
    """What is the same for the whole class."""

    title: str
    story: str
    model: str  # empty if students must write it
    labels: dict[str, str]
    prompts: tuple[Prompt, ...]

    @property
    def points(self) -> int:
        return sum(prompt.points for prompt in self.prompts)

    def as_text(self) -> str:
        """For a student who works in another package."""
        parts = [self.title, self.story, "\n".join(f"{name}: {label}" for name, label in self.labels.items())]
        parts.append(self.model)
        for prompt in self.prompts:
            worth = counted(prompt.points, "point") if prompt.points else "read by your instructor"
            parts.append(f"[{prompt.name}] ({worth}) {prompt.text} {guidance(prompt, spelled=True)}".strip())
        parts.append(
            "To answer, open your .homework.json file in SEM Lab, under Lessons, Homework, and download your "
            "hand-in there. Your .csv file has the same data, for any other package. Standard errors may divide "
            "by T or by T - k.\nWithout SEM Lab, hand in a CSV file with the columns student, question and "
            "answer, and the names in square brackets as the questions."
        )
        return "\n\n".join(filter(None, parts)) + "\n"


@dataclass(frozen=True)
class Sheet:
    """One student's homework file."""

    paper: Paper
    student: str
    data: str  # CSV

    @cached_property
    def stamp(self) -> str:
        """Ties a hand-in to the data that it answers."""
        return hashlib.sha256(self.data.encode(errors="replace")).hexdigest()[:16]

    def as_csv(self) -> str:
        """The data for other programs, in which no name or category is a formula to a spreadsheet."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(
            [cell if _is_number(cell) else in_spreadsheet(cell) for cell in row]
            for row in csv.reader(io.StringIO(self.data))
        )
        return text.getvalue()

    def as_json(self) -> str:
        return documents.written(
            "homework", {"student": self.student, "paper": asdict(self.paper), "data": self.data}
        )


@dataclass(frozen=True)
class HandIn:
    student: str
    answers: dict[str, str]  # by question, as typed
    stamp: str = ""  # a table of answers has none
    saved: str = ""  # when it was downloaded, in ISO form

    def as_json(self, indent: int | None = 1) -> str:
        return documents.written("hand-in", asdict(self), indent)


def guidance(prompt: Prompt, spelled: bool = False) -> str:
    """How to answer. `spelled` is for paper, where the options must be listed."""
    if prompt.digits:
        return f"Give at least {prompt.digits} significant figures."
    if not (spelled and prompt.options):
        return ""
    if prompt.form == "set":
        return f"List any of {listed(prompt.options, MOST_OPTIONS)}, with semicolons between them."
    return f"Answer {listed((f'“{option}”' for option in prompt.options), word='or')}."


def readings(answer: str) -> list[float]:
    """What a typed number may mean. A comma is a decimal sign, or else it groups thousands.

    −1.47% is −1.47, as one says of an elasticity, or else −0.0147.
    """
    text = _unadorned(answer)
    digits = text.removesuffix("%")
    ways = [digits.replace(",", ".")]
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        ways.append(digits.replace(",", ""))
    found = [float(way) for way in ways if len(way) < 40 and _NUMBER.fullmatch(way)]
    return found + [value / 100 for value in found if digits != text]


def figures(answer: str) -> int:
    """The significant figures in a typed number."""
    return len(re.sub(r"\D", "", answer.lower().partition("e")[0]).lstrip("0"))


def _unadorned(answer: str) -> str:
    """Without what a table of estimates puts around a number: marks of significance, and brackets."""
    text = re.sub("[−–]", "-", "".join(answer.lower().split())).removeprefix("'").rstrip(_STARS)
    return text[1:-1].rstrip(_STARS) if text[:1] + text[-1:] in ("()", "[]") else text


def _is_number(cell: str) -> bool:
    try:
        float(cell)
    except ValueError:
        return False
    return True


def read_sheet(content: bytes | str) -> Sheet:
    def build(fields: Fields) -> Sheet:
        return Sheet(read_paper(fields.table("paper")), student_in(fields), data_in(fields))

    return documents.read(content, "homework", MOST_SHEET_BYTES, build)


def read_hand_in(content: bytes | str) -> HandIn:
    def build(fields: Fields) -> HandIn:
        answers = _texts(fields.table("answers"), LONGEST_ANSWER)
        return HandIn(student_in(fields), answers, _line(fields, "stamp", 40), _line(fields, "saved", 40))

    return documents.read(content, "hand-in", MOST_HAND_IN_BYTES, build)


def read_paper(table: dict[str, Any]) -> Paper:
    fields = loosely(table)
    return Paper(
        _line(fields, "title", 200),
        cleaned(fields.text("story", "", 5000)),
        cleaned(fields.text("model", "", 50_000)),
        _texts(fields.table("labels"), 200),
        tuple(_prompt(loosely(entry)) for entry in fields.items("prompts", 1, MOST_QUESTIONS)),
    )


def student_in(fields: Fields) -> str:
    return " ".join(cleaned(fields.text("student", most=LONGEST_NAME)).split())


def data_in(fields: Fields) -> str:
    return fields.text("data", most=MOST_SHEET_BYTES).encode(errors="replace").decode()


def _prompt(fields: Fields) -> Prompt:
    return Prompt(
        _line(fields, "name", 40),
        _line(fields, "text", 2000),
        fields.choice("form", FORMS),
        fields.whole("points", 0, 100),
        tuple(map(cleaned, fields.texts("options", 0, MOST_OPTIONS))),
        fields.whole("digits", 0, 10),
        _line(fields, "title", 200),
    )


def _line(fields: Fields, key: str, most: int) -> str:
    return cleaned(fields.prose(key, "", most))


def _texts(table: dict[str, Any], most: int) -> dict[str, str]:
    fields = loosely({cleaned(name[:LONGEST_NAME]): value for name, value in table.items()})
    return {name: cleaned(fields.text(name, "", most)) for name in fields.given}
