"""Draw data sets that are fair, and so unlike one another that a classmate's numbers fail.

Each student's true values are drawn from the ranges, and several data sets from those. Of the fair ones, that whose
answers are furthest from the class's is rounded, and the key is computed from the rounded numbers. The randomness
comes from the operating system and is stored nowhere.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Mask
from sem_engine.data import build_sample
from sem_engine.errors import EstimationError, SemError
from sem_engine.teaching.fields import within
from sem_engine.teaching.homework import numeric, verdicts
from sem_engine.teaching.homework.assignment import Assignment
from sem_engine.teaching.homework.fairness import Adviser, Flaw, UnfairError, must_fail, passes, passing_slip
from sem_engine.teaching.homework.key import Answer, Copy
from sem_engine.teaching.homework.questions import Question
from sem_engine.teaching.homework.samples import Samples
from sem_engine.teaching.homework.worlds import Candidates, Worlds

_CANDIDATES, _GROUP_CELLS = 16, 1_000_000
_FEWEST_IN_GROUP, _MOST_IN_GROUP = 4, 16  # sets of true values that are drawn and judged together
_PATIENCE, _LAST_PATIENCE = 64, 192  # draws in a row that may fail before a standard is given up
_MOST_FLAWS, _FLAWS_EACH = 80, 12  # unfair draws: to begin with, and more for each fair one


@dataclass(frozen=True)
class _Standard:
    """What a draw must reach."""

    shared: int  # the most numbers in common with any one classmate
    clear: bool = True  # no decision is close, and no flaw is left, however minor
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


class Drawing:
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
        self.standards = [
            _Standard(shared, exacting=exacting) for exacting in (True, False) for shared in (0, 1)
        ]
        self.standards += [_Standard(count), _Standard(count, clear=False)]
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
        standard = _Standard(len(self.numbers), clear=False, fair=self.standards[self.level].fair)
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
            flaw = next(iter(flaws[member]), None) or self.adviser.flaw(frame) if standard.fair else None
            if flaw and (standard.clear or not flaw.minor):
                self.flaws += [] if flaw.minor else [flaw]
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
    return sum((mask.astype(float) for own in numbers for _, mask in own.passing(False)), np.zeros(count))


def _in_common(spans: Array, others: Array) -> tuple[Array, Array]:
    """For each candidate, the most numbers that it shares with any one classmate, and how many with them all."""
    touching = (spans[:, None, :, 0] <= others[..., 1]) & (spans[:, None, :, 1] >= others[..., 0])
    return touching.sum(axis=2).max(axis=1, initial=0), touching.sum(axis=(1, 2))


def _distinct(values: Array) -> tuple[float, ...]:
    return tuple(dict.fromkeys(float(f"{value:.12g}") for value in values.tolist() if np.isfinite(value)))
