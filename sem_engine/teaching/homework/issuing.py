"""Give each student on a roster data of their own, and make the key."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from sem_engine.errors import DataError
from sem_engine.teaching.homework import verdicts
from sem_engine.teaching.homework.assignment import Assignment
from sem_engine.teaching.homework.drawing import Drawing
from sem_engine.teaching.homework.key import Copy, Key
from sem_engine.teaching.homework.rosters import Student, enrolled
from sem_engine.teaching.homework.sheets import Paper, Prompt

MOST_CELLS = 4_000_000  # in the data of the whole class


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
    drawing = Drawing(assignment, kept, draws or np.random.default_rng(), allow_unfair)
    room = MOST_CELLS // drawing.cells - len(kept)
    if len(new) > room:
        raise DataError(
            f"The class's data would have over {MOST_CELLS:,} numbers. Use fewer rows or students."
        )
    total, deadline = max(len(new), min(variants - len(kept), room)), time.monotonic() + most_seconds
    while len(drawing.drawn) < total and time.monotonic() < deadline:
        progress(len(drawing.drawn), total)
        if len(drawing.drawn) < len(new):
            drawing.draw_students(len(new))
        elif not drawing.draw_spares(total):
            break
    if len(drawing.drawn) < len(new):
        raise DataError(
            "The data are taking too long to draw. Use a smaller model or class, or the command "
            "sem-lab assign, which has no limit."
        )
    progress(total, total)
    copies = (
        replace(copy, student=student.name, details=student.details)
        for student, copy in zip(new, drawing.drawn, strict=False)
    )
    return Key(paper_of(assignment), (*kept, *copies), assignment.source, tuple(drawing.drawn[len(new) :]))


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
