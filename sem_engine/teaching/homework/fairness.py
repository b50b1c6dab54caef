"""What makes a student's data fair: the slips that a question is there to catch fail, and the estimates are sound."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from sem_engine.arrays import Array, Mask
from sem_engine.errors import EstimationError, SemError
from sem_engine.estimators import METHODS
from sem_engine.fitting import advise, compare
from sem_engine.formatting import unquoted
from sem_engine.model import Model
from sem_engine.teaching.homework.assignment import Assignment
from sem_engine.teaching.homework.questions import Question, excluded
from sem_engine.teaching.homework.samples import alone
from sem_engine.teaching.homework.slips import SLIPS

_OF_METHOD = ("ols", "ols_for_2sls", "2sls", "identity_instruments")
_OF_INSTRUMENTS = ("wrong_instrument", "few_instruments", "all_instruments")
_OF_KIND = ("second_stage", "coefficient", "whole_f", "horizon")
_UNSOUND = {
    "weak": "The instruments of {} are weak. Use stronger ones, smaller errors or more rows.",
    "invalid": "The checks of {} fail. Choose a model that the Estimate page would report.",
    "unidentified": "The data do not identify {}. Give it an instrument that matters.",
    "sign": "The slope of {} has the wrong sign. Use a range further from zero, or more rows.",
}


class UnfairError(EstimationError):
    """Too few of an assignment's draws are fair."""


class Flaw(NamedTuple):
    """`reason` is the same for every draw with this flaw, and `example` tells of one."""

    reason: str
    example: str = ""
    minor: bool = False  # worth another draw, but no reason to refuse the assignment


def must_fail(question: Question, slip: str) -> bool:
    """Whether the question is there to catch this slip. Among many instruments, one more may change nothing."""
    if slip in _OF_INSTRUMENTS:
        few = bool(question.instruments) or len(excluded(question.model, question.equation)) <= 2
        return few and question.kind != "std_error"
    return question.cov == "robust" if slip == "covariance" else slip in (*_OF_METHOD, *_OF_KIND)


def passes(question: Question, right: Array, wrong: Array) -> Mask:
    """(B,): whether a wrong value would pass, in full or rounded as far as students may. Both are (B, 2)."""
    with np.errstate(all="ignore"):
        rounding = 0.5 * 10 ** (np.floor(np.log10(np.abs(wrong))) + 1 - question.digits)
    reach = question.tolerance * np.abs(right).max(axis=1, keepdims=True) + rounding
    return np.asarray((np.abs(wrong[:, :, None] - right[:, None]) <= reach[:, :, None]).any(axis=(1, 2)))


def passing_slip(question: Question, slip: str) -> Flaw:
    return Flaw(
        f"In “{question.title}”, the slip “{SLIPS[slip].name}” comes too near the answer to be caught. "
        "Give that question a smaller tolerance, or leave it out."
    )


class Adviser:
    """Asks `advise` about each equation that a question has students instrument, with that question's instruments."""

    def __init__(self, assignment: Assignment) -> None:
        self._allowed: dict[Model, dict[str, set[str]]] = {}  # the verdicts that each equation may have
        for question in assignment.questions:
            if question.kind in ("estimate", "std_error", "elasticity", "multiplier", "wald"):
                for model, label in _estimated(question):
                    allowed = {"report", *_taught(assignment, question, label)}
                    self._allowed.setdefault(model, {})[label] = allowed

    def flaw(self, frame: pd.DataFrame) -> Flaw | None:
        minor = None
        for model, equations in self._allowed.items():
            try:
                advices = advise(compare(model, frame, ["2sls"]))
            except SemError as error:
                return Flaw("The model cannot be estimated.", str(error))
            for label, allowed in equations.items():
                advice = advices[label]
                if advice.verdict not in allowed:
                    return Flaw(_UNSOUND[advice.verdict].format(label), unquoted(advice.evidence[0].sentence))
                if advice.verdict == "report" and any(piece.kind == "sign" for piece in advice.evidence):
                    return Flaw(_UNSOUND["sign"].format(label))
                if advice.cov not in (None, "cluster"):  # a panel is told to cluster, whatever the draw
                    minor = Flaw("A student who follows the advice gets other standard errors.", minor=True)
        return minor


def _estimated(question: Question) -> Iterator[tuple[Model, str]]:
    model, method = question.model, METHODS[question.method]
    if question.instruments:
        model = alone(model, question.equation, question.instruments)
    labels: Sequence[str] = [question.equation] if question.equation and not method.system else model.labels
    return ((model, label) for label in labels if method.instrumented)


def _taught(assignment: Assignment, question: Question, label: str) -> Iterator[str]:
    """The troubles that are the lesson: those that another question asks about, or that the true model builds in."""
    used = set(question.instruments or excluded(question.model, label))
    for other in assignment.questions:
        if other.equation == label and used == set(other.instruments or excluded(other.model, label)):
            yield from {"weak": ["weak"], "sargan": ["invalid"]}.get(other.kind, [])
    truth = assignment.model
    if label in truth.labels and used & {*truth.equation(label).regressors, *truth.structure.endogenous}:
        yield "invalid"
