"""Give each student data of their own, chosen so that a classmate's numbers fail and slips can be told apart.

Each student's true values are drawn from the ranges, and several data sets from those. Of the fair ones, that whose
answers are furthest from the class's is rounded, and the key is computed from the rounded numbers. The randomness
comes from the operating system and is stored nowhere.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Mask
from sem_engine.data import build_sample
from sem_engine.errors import DataError, EstimationError, SemError
from sem_engine.teaching.fields import within
from sem_engine.teaching.homework import numeric, verdicts
from sem_engine.teaching.homework.assignment import Assignment
from sem_engine.teaching.homework.fairness import Adviser, Flaw, UnfairError, must_fail, passes, passing_slip
from sem_engine.teaching.homework.key import Answer, Copy, Key
from sem_engine.teaching.homework.questions import Question
from sem_engine.teaching.homework.rosters import Student, enrolled
from sem_engine.teaching.homework.samples import Samples
from sem_engine.teaching.homework.sheets import Paper, Prompt
from sem_engine.teaching.homework.worlds import Candidates, Worlds

MOST_CELLS = 4_000_000  # in the data of the whole class
_CANDIDATES, _GROUP_CELLS = 16, 1_000_000
_FEWEST_IN_GROUP, _MOST_IN_GROUP = 4, 16  # sets of true values that are drawn and judged together
_PATIENCE, _LAST_PATIENCE = 64, 192  # draws in a row that may fail before a standard is given up
_MOST_FLAWS, _FLAWS_EACH = 80, 12  # unfair draws: to begin with, and more for each fair one


def assign(
    assignment: Assignment,
    roster: Sequence[Student],
    kept: Sequence[Copy] = (),
    draws: np.random.Generator | None = None,
    most_seconds: float = math.inf,
    *,
    variants: int = 0,
    progress: Callable[[int, int], object] = lambda done, total: None,
    allow_unfair: bool = False,
) -> Key:
    """Those in `kept`, from an earlier key, keep their data whether or not they are on this roster.

    Spare data sets bring the Moodle quiz up to `variants`, as far as time and size allow. Unless
    `allow_unfair`, an `UnfairError` says why the assignment gives too few fair data sets.
    """
    known, new = enrolled(roster, kept)
    kept = [known.get(place, copy) for place, copy in enumerate(kept)]
    issue = _Issue(assignment, kept, draws or np.random.default_rng(), allow_unfair)
    room = MOST_CELLS // issue.cells - len(kept)
    if len(new) > room:
        raise DataError(
            f"The class's data would have over {MOST_CELLS:,} numbers. Use fewer rows or students."
        )
    total, deadline = max(len(new), min(variants - len(kept), room)), time.monotonic() + most_seconds
    while len(issue.drawn) < total and time.monotonic() < deadline:
        progress(len(issue.drawn), total)
        if len(issue.drawn) < len(new):
            issue.draw_students(len(new))
        elif not issue.draw_spares(total):
            break
    if len(issue.drawn) < len(new):
        raise DataError(
            "The data are taking too long to draw. Use a smaller model or class, or the command "
            "sem-lab assign, which has no limit."
        )
    progress(total, total)
    copies = (
        replace(copy, student=student.name, details=student.details)
        for student, copy in zip(new, issue.drawn, strict=False)
    )
    return Key(paper_of(assignment), (*kept, *copies), assignment.source, tuple(issue.drawn[len(new) :]))


def overlap(key: Key) -> str:
    """How far apart the students came out, in a sentence."""
    right = key.numbers[0]
    count, numbers, _ = right.shape
    if count < 2 or not numbers:
        return ""
    passing = np.array([key.passing(own[:, 0]) for own in right]) * ~np.eye(count, dtype=bool)
    if not passing.any():
        return "No student's number passes for a classmate."
    return (
        f"A number copied from a classmate passes in {passing.sum() / (count * (count - 1) * numbers):.2%} of "
        f"cases, and no two students have more than {passing.max()} of {numbers} in common."
    )


def paper_of(assignment: Assignment) -> Paper:
    prompts = (
        Prompt(item.name, item.text, item.form, item.points, verdicts.options(item), item.digits, item.title)
        for item in assignment.questions
    )
    model = str(assignment.estimated) if assignment.show_model else ""
    return Paper(assignment.title, assignment.story, model, assignment.labels, tuple(prompts))


@dataclass(frozen=True)
class _Standard:
    """What a draw must reach."""

    shared: int  # the most numbers in common with any one classmate
    clear: bool = True  # no decision is close
    exacting: bool = False  # even the slips that are beside a question's point fail
    fair: bool = True


@dataclass(frozen=True)
class _Numbers:
    """One question on a batch of data sets. Each array is (B, 2), for the two conventions."""

    question: Question
    right: Array
    slips: list[tuple[str, Array]]

    def passing(self, needed: bool) -> list[tuple[str, Mask]]:
        """Where each slip would pass: those that must fail, or else the others."""
        return [
            (code, passes(self.question, self.right, wrong))
            for code, wrong in self.slips
            if must_fail(self.question, code) == needed
        ]

    def answer(self, member: int) -> Answer:
        own = self.right[member]
        wrong = ((code, value) for code, values in self.slips for value in _distinct(values[member]))
        return Answer(_distinct(own), tuple(wrong), self.question.tolerance * float(np.abs(own).max()))


class _Issue:
    def __init__(
        self, assignment: Assignment, kept: Sequence[Copy], draws: np.random.Generator, allow_unfair: bool
    ) -> None:
        self.assignment, self.worlds = assignment, Worlds(assignment, draws)
        self.adviser = Adviser(assignment)
        self.shape = build_sample(assignment.estimated, self.worlds.frame)
        self.cells = self.shape.moments.nobs * len(self.shape.model.structure.variables)
        self.numbers = [question for question in assignment.questions if question.form == "number"]
        self.tolerances = np.array([question.tolerance for question in self.numbers])
        # For each data set and number, the span that no classmate's may touch.
        self.spans = np.empty((0, len(self.numbers), 2))
        for copy in kept:
            self._take_place(copy)
        count = len(self.numbers)
        self.standards = [_Standard(0, exacting=True), _Standard(0), _Standard(1), _Standard(count)]
        self.standards += [_Standard(count, clear=False)]
        self.standards += [_Standard(count, clear=False, fair=False)] * allow_unfair
        self.level, self.failures = 0, 0  # the standard now, and the draws since one last met it
        self.drawn: list[Copy] = []
        self.flaws: list[Flaw] = []
        self.fault = "an estimate does not exist, or the estimated model is unstable and has no long run."

    def draw_students(self, wanted: int) -> None:
        """One group of draws. The standard falls as it proves hard, but not below fairness."""
        standard, last = self.standards[self.level], len(self.standards) - 1
        reached = self._is_within_reach(standard, wanted, _LAST_PATIENCE if self.level == last else _PATIENCE)
        if standard.fair and len(self.flaws) > _MOST_FLAWS + _FLAWS_EACH * len(self.drawn):
            if self.standards[last].fair:
                raise self._refusal()
            self.level = last
        elif not reached:
            if self.level == last:
                raise self._refusal()
            self.level += 1

    def _refusal(self) -> EstimationError:
        if not (self.flaws and self.standards[self.level].fair):
            return EstimationError(
                f"Too few draws from these ranges give usable data. In the last one: {self.fault}"
            )
        reason = Counter(flaw.reason for flaw in self.flaws).most_common(1)[0][0]
        example = next(flaw.example for flaw in self.flaws if flaw.reason == reason)
        return UnfairError(
            f"This model cannot give everyone fair homework. {reason}"
            + f" On one draw: {example}" * bool(example)
        )

    def draw_spares(self, wanted: int) -> bool:
        """Few students will meet any one spare, so it is as far from the rest as its first fair draw allows."""
        standard = replace(self.standards[self.level], shared=len(self.numbers))
        return self._is_within_reach(standard, wanted, _LAST_PATIENCE)

    def _is_within_reach(self, standard: _Standard, wanted: int, patience: int) -> bool:
        """Draw one group, and say whether to go on at this standard."""
        before, most = len(self.drawn), max(_GROUP_CELLS // (_CANDIDATES * self.cells), 1)
        size = min(max(wanted - before, _FEWEST_IN_GROUP, self.failures), _MOST_IN_GROUP, most)
        if worlds := [world for _ in range(size) if (world := self._drawn())]:
            self._accept(self._chosen(worlds, standard), standard, wanted)
        self.failures = 0 if len(self.drawn) > before else self.failures + size
        if self.failures < patience:
            return True
        self.failures = 0
        return False

    def _chosen(self, worlds: list[Candidates], standard: _Standard) -> list[pd.DataFrame]:
        """The best of each world's data sets, if any will do."""
        numbers = self._numbers(self._samples(np.concatenate([world.rows for world in worlds])))
        count = len(worlds) * _CANDIDATES
        spans, flaws = self._spans(_stacked(numbers, count)), _slip_flaws(numbers, count)
        lesser = _lesser_slips(numbers, count)
        frames, others = [], self.spans
        for world, members in zip(worlds, np.split(np.arange(count), len(worlds)), strict=True):
            usable = members[np.isfinite(spans[members]).all(axis=(1, 2))]
            fair = [member for member in usable if not flaws[member]]
            if len(usable) and not fair:
                self.flaws += flaws[usable[0]][:1]
            fair = [member for member in fair if not (standard.exacting and lesser[member])]
            if choice := fair or ([] if standard.fair else list(usable)):
                shared, touching = _in_common(spans[choice], others)
                best = np.lexsort([touching, lesser[choice], shared])[0]
                if shared[best] <= standard.shared:
                    frames.append(world.frame(choice[best] - members[0]))
                    others = np.concatenate([others, spans[[choice[best]]]])
        return frames

    def _accept(self, frames: list[pd.DataFrame], standard: _Standard, wanted: int) -> None:
        """Judge them again as the student will get them, rounded."""
        built = ((frame, build_sample(self.assignment.estimated, frame).moments) for frame in frames)
        whole = [
            (f, own.rows) for f, own in built if own.nobs == self.shape.moments.nobs and own.rows is not None
        ]
        if not whole:
            return
        samples = self._samples(np.concatenate([rows for _, rows in whole]))
        numbers, choices = self._numbers(samples), self._choices(samples)
        values, flaws = _stacked(numbers, len(whole)), _slip_flaws(numbers, len(whole))
        lesser = _lesser_slips(numbers, len(whole))
        for member, (frame, _) in enumerate(whole):
            if (
                len(self.drawn) == wanted
                or not np.isfinite(values[member]).all()
                or _in_common(self._spans(values[[member]]), self.spans)[0][0] > standard.shared
                or (standard.exacting and lesser[member])
                or (standard.clear and any(len(choices[q.name][member].right) > 1 for q in self._decisions))
            ):
                continue
            if standard.fair and (flaw := next(iter(flaws[member]), None) or self.adviser.flaw(frame)):
                self.flaws.append(flaw)
                continue
            answers = {own.question.name: own.answer(member) for own in numbers}
            answers |= {name: column[member] for name, column in choices.items()}
            self.drawn.append(Copy("", {}, frame.to_csv(index=False, lineterminator="\n"), answers))
            self._take_place(self.drawn[-1])

    @property
    def _decisions(self) -> list[Question]:
        return [question for question in self.assignment.questions if question.form == "choice"]

    def _drawn(self) -> Candidates | None:
        try:
            return self.worlds.draw(_CANDIDATES)
        except SemError as error:  # such as values at which the model explodes
            self.fault = str(error)
            return None

    def _samples(self, rows: Array) -> Samples:
        return Samples.like(self.shape.model, self.shape.moments, rows)

    def _numbers(self, samples: Samples) -> list[_Numbers]:
        found = []
        for question in self.numbers:
            with within(f"The question {question.name}"):
                right = numeric.values(question, samples)
                slips = [
                    (code, values)
                    for code, values in numeric.slips(question, samples)
                    # In this model it may be no slip at all.
                    if not np.allclose(values, right, rtol=1e-7, atol=0, equal_nan=True)
                ]
            found.append(_Numbers(question, right, slips))
        return found

    def _choices(self, samples: Samples) -> dict[str, list[Answer]]:
        found = {}
        for question in self.assignment.questions:
            if question.form in ("choice", "set"):
                with within(f"The question {question.name}"):
                    found[question.name] = verdicts.answers(question, samples, self.assignment.model)
        return found

    def _spans(self, values: Array) -> Array:
        """Two spans are apart when neither student's answer would pass for the other, even if rounded."""
        margin = self.tolerances * np.abs(values).max(axis=-1)
        return np.stack([values.min(axis=-1) - margin, values.max(axis=-1) + margin], axis=-1)

    def _take_place(self, copy: Copy) -> None:
        ends = [(min(own), max(own)) for own in (copy.answers[item.name].right for item in self.numbers)]
        self.spans = np.concatenate([self.spans, self._spans(np.array(ends).reshape(1, len(ends), 2))])


def _stacked(numbers: list[_Numbers], count: int) -> Array:
    """The right values, (B, numbers, 2)."""
    return np.array([own.right for own in numbers]).reshape(len(numbers), count, 2).swapaxes(0, 1)


def _slip_flaws(numbers: list[_Numbers], count: int) -> list[list[Flaw]]:
    """For each data set, the slips that must fail and would pass."""
    found = [(passing_slip(own.question, code), mask) for own in numbers for code, mask in own.passing(True)]
    return [[flaw for flaw, mask in found if mask[member]] for member in range(count)]


def _lesser_slips(numbers: list[_Numbers], count: int) -> Array:
    """For each data set, how many of the other slips would pass."""
    return sum((mask for own in numbers for _, mask in own.passing(False)), np.zeros(count))


def _in_common(spans: Array, others: Array) -> tuple[Array, Array]:
    """For each candidate, the most numbers that it shares with any one classmate, and how many with them all."""
    touching = (spans[:, None, :, 0] <= others[..., 1]) & (spans[:, None, :, 1] >= others[..., 0])
    return touching.sum(axis=2).max(axis=1, initial=0), touching.sum(axis=(1, 2))


def _distinct(values: Array) -> tuple[float, ...]:
    return tuple(dict.fromkeys(float(f"{value:.12g}") for value in values.tolist() if np.isfinite(value)))
