"""Notes and offers: what a reader of the results should know, as facts that also read as sentences."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, Self

Severity = Literal["remark", "warning"]
_WARNING = "Warning: "


class Note(str):
    """A sentence with its facts. Code asks for `kind`, `severity` and `subject`, and never reads the words.

    As a string, a warning opens with "Warning: ". `body` is the sentence without that.
    """

    kind: str  # such as "weak_instruments" or "broken_identity"
    severity: Severity
    subject: tuple[str, ...]  # the equations, variables or methods that it is about
    body: str

    def __new__(
        cls, kind: str, body: str, subject: Iterable[object] = (), severity: Severity = "remark"
    ) -> Self:
        note = super().__new__(cls, _WARNING * (severity == "warning") + body)
        note.kind, note.body, note.subject, note.severity = kind, body, tuple(map(str, subject)), severity
        return note

    def __getnewargs__(self) -> tuple[str, str, tuple[str, ...], Severity]:  # type: ignore[override]
        return self.kind, self.body, self.subject, self.severity


def warning(kind: str, body: str, subject: Iterable[object] = ()) -> Note:
    return Note(kind, body, subject, "warning")


def as_note(sentence: str, kind: str = "remark") -> Note:
    """A plain sentence is a remark, whatever its words."""
    return sentence if isinstance(sentence, Note) else Note(kind, sentence)


def as_notes(kind: str, sentences: Iterable[str]) -> list[Note]:
    return [as_note(sentence, kind) for sentence in sentences]


def is_warning(sentence: str) -> bool:
    return as_note(sentence).severity == "warning"


def stored_note(text: str) -> Note:
    """Saved work holds a table's notes as plain strings, where only the opening marks a warning."""
    return Note(
        "stored", text.removeprefix(_WARNING), (), "warning" if text.startswith(_WARNING) else "remark"
    )


@dataclass(frozen=True)
class Offer:
    """Another model that the user may have meant, to be adopted in one step."""

    reason: str
    action: str  # a few words, for a button
    text: str  # the whole model
    kind: str
    subject: tuple[str, ...] = ()
    severity: Severity = "warning"
    new_name: str = ""  # of a variable that `text` adds, which the user may call something else

    @property
    def note(self) -> Note:
        """The reason, for where there is no button."""
        return Note(self.kind, self.reason, self.subject, self.severity)
