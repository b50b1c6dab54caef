"""Match hand-ins to the roster and mark them. Whatever cannot be matched or marked is listed."""

from dataclasses import dataclass, field, replace

import numpy as np

from sem_engine.errors import counted, listed
from sem_engine.files import quoted
from sem_engine.teaching.homework.collecting import Pile, Problem
from sem_engine.teaching.homework.judging import RIGHT, Outcome, judge
from sem_engine.teaching.homework.key import Copy, Key
from sem_engine.teaching.homework.matching import Register
from sem_engine.teaching.homework.sheets import HandIn, Paper, readings

KINDS = ("missing", "duplicate", "damaged", "unknown", "copied")


@dataclass(frozen=True)
class Mark:
    copy: Copy
    status: str  # marked, duplicate, damaged or missing
    points: int = 0
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # empty unless something was marked
    texts: dict[str, str] = field(default_factory=dict)
    unsettled: bool = False  # a file that could not be read may be this student's, and change the mark

    @property
    def is_blank(self) -> bool:
        """Whether a zero would be a guess."""
        return self.unsettled and not self.outcomes


@dataclass(frozen=True)
class Marks:
    paper: Paper
    marks: list[Mark]  # in the roster's order
    problems: list[Problem]

    def percent(self, mark: Mark) -> float:
        return round(100 * mark.points / self.paper.points, 1)

    @property
    def unfinished(self) -> str:
        """Why the gradebook is not ready, or "" if it is."""
        if not any(mark.unsettled for mark in self.marks):
            return ""
        blank = sum(mark.is_blank for mark in self.marks)
        loss = f"so it is blank for {counted(blank, 'student')}" if blank else "and may hold later answers"
        return (
            f"The gradebook is not finished: some files could not be read, {loss}. Replace or remove those "
            "files, or add their answers as a table of student, question, answer."
        )


def mark(key: Key, pile: Pile) -> Marks:
    copies, register = {copy.student: copy for copy in key.copies}, Register(key.copies)
    received: dict[str, list[tuple[str, HandIn]]] = {student: [] for student in copies}
    unread = [
        _Unread(problem.file, problem.detail, register.in_path(problem.file), problem in pile.attachments)
        for problem in pile.damaged
    ]
    problems = []
    for file, hand_in in pile.hand_ins:
        found, sender = register.named(hand_in.student), register.sender(file)
        if sender and (sender in found or not found):
            found = [sender]
        if not found:
            problems.append(Problem("unknown", hand_in.student, file, "This student is not on the roster."))
        elif len(found) > 1:
            why = f"Its name {quoted(hand_in.student)} fits several students. Write their ID or email."
            unread.append(_Unread(file, why, found))
        elif hand_in.stamp and hand_in.stamp != key.sheet(copies[found[0]]).stamp:
            why = "It answers other data than this student's: another assignment's, or a classmate's."
            unread.append(_Unread(file, why, found))
        else:
            received[found[0]].append((file, hand_in))
            if sender and sender != found[0]:
                unread.append(_Unread(file, "It is a classmate's hand-in.", [sender]))
    unread = [item for item in unread if item.matters(received)]
    problems += [item.problem for item in unread]
    marks = [_mark_of(key.paper, copy, received[copy.student], unread, problems) for copy in key.copies]
    problems += _copied(key, marks)
    return Marks(key.paper, marks, sorted(problems, key=lambda problem: KINDS.index(problem.kind)))


@dataclass(frozen=True)
class _Unread:
    file: str
    why: str
    senders: list[str]  # those whose it may be, or nobody if it may be anyone's
    is_attachment: bool = False

    def matters(self, received: dict[str, list[tuple[str, HandIn]]]) -> bool:
        """A scan beside a hand-in is no trouble."""
        return not (self.is_attachment and self.senders and all(received[name] for name in self.senders))

    def unsettles(self, student: str, received: list[tuple[str, HandIn]]) -> bool:
        """A broken file may hold a later hand-in, but none that would count over a table."""
        if self.senders and student not in self.senders:
            return False
        return not received or not (self.is_attachment or any(not own.stamp for _, own in received))

    @property
    def problem(self) -> Problem:
        if len(self.senders) == 1:
            return Problem("damaged", self.senders[0], self.file, f"Handed in, not readable. {self.why}")
        whose = f" It may be from {listed(map(quoted, self.senders), 5, 'or')}." if self.senders else ""
        return Problem("damaged", "", self.file, self.why + whose)


def _mark_of(
    paper: Paper,
    copy: Copy,
    received: list[tuple[str, HandIn]],
    unread: list[_Unread],
    problems: list[Problem],
) -> Mark:
    doubts = [item for item in unread if item.unsettles(copy.student, received)]
    if received:
        return replace(_latest(paper, copy, received, problems), unsettled=bool(doubts))
    if any(item.senders == [copy.student] for item in doubts):
        return Mark(copy, "damaged", unsettled=True)
    why = "No hand-in was found, but one may be among the files that could not be read."
    problems.append(Problem("missing", copy.student, "", why if doubts else "Nothing was handed in."))
    return Mark(copy, "missing", unsettled=bool(doubts))


def _latest(paper: Paper, copy: Copy, received: list[tuple[str, HandIn]], problems: list[Problem]) -> Mark:
    """A table has no date, and counts as later than any file: it is how an instructor corrects one."""
    received = sorted(received, key=lambda item: (not item[1].saved, item[1].saved))
    for position, (file, hand_in) in enumerate(received, start=1):
        answers, strays = _by_question(paper, hand_in)
        if strays:
            why = f"The assignment has no question {listed(map(quoted, strays), 5, 'or')}."
            problems.append(Problem("unknown", copy.student, file, why))
        found = _marked(paper, copy, answers, "duplicate" if len(received) > 1 else "marked")
        if len(received) > 1:
            fate = "counts, as the latest" if position == len(received) else "does not count"
            why = f"One of {len(received)} hand-ins. It earns {found.points} of {paper.points} and {fate}."
            problems.append(Problem("duplicate", copy.student, file, why))
    return found


def _by_question(paper: Paper, hand_in: HandIn) -> tuple[dict[str, str], list[str]]:
    """A question goes by its name or by its number. The second result is the names that are neither."""
    names = {
        spelling: prompt.name
        for number, prompt in enumerate(paper.prompts, start=1)
        for spelling in (str(number), f"q{number}")
    } | {prompt.name: prompt.name for prompt in paper.prompts}
    found = {given: names.get(given.strip("[] ").lower()) for given in hand_in.answers}
    answers = {name: hand_in.answers[given] for given, name in found.items() if name}
    return answers, [given for given, name in found.items() if not name]


def _marked(paper: Paper, copy: Copy, answers: dict[str, str], status: str) -> Mark:
    outcomes, texts, points = {}, {}, 0
    for prompt in paper.prompts:
        given = answers.get(prompt.name, "")
        if prompt.form == "text":
            texts[prompt.name] = given
        else:
            outcomes[prompt.name] = judge(prompt, copy.answers[prompt.name], given)
            points += prompt.points * (outcomes[prompt.name].result == RIGHT)
    return Mark(copy, status, points, outcomes, texts)


def _copied(key: Key, marks: list[Mark]) -> list[Problem]:
    """Hand-ins in which most numbers are wrong for their own data and right for one classmate's."""
    names = [prompt.name for prompt in key.paper.prompts if prompt.form == "number"]
    found = []
    for item in (item for item in marks if item.outcomes):
        typed = (item.outcomes[name] for name in names)
        fitting = key.passing(
            np.array([[*readings(given * (result != RIGHT)), np.nan][0] for given, result in typed])
        )
        if fitting.max() >= max(len(names) // 2 + 1, min(len(names), 3), 2):
            other = key.copies[fitting.argmax()].student
            why = f"{fitting.max()} of {len(names)} numbers are right for the data of {quoted(other)}."
            found.append(Problem("copied", item.copy.student, "", why))
    return found
