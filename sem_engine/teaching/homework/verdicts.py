"""The answers that are choices: identification, valid instruments, and the decisions of tests."""

from dataclasses import replace
from typing import Any

import numpy as np

from sem_engine.arrays import Array, times
from sem_engine.errors import EstimationError, ModelError, listed
from sem_engine.estimators import Options, across_equations
from sem_engine.fitting import equation_problem, exogeneity_test, wald
from sem_engine.formatting import number, p_value, unquoted
from sem_engine.identification import identify
from sem_engine.inference import RULE_OF_THUMB, SIGNIFICANCE, Test, sargan, upper_tail
from sem_engine.model import CONSTANT, Model, parse_restrictions
from sem_engine.teaching.homework import numeric
from sem_engine.teaching.homework.key import Answer
from sem_engine.teaching.homework.questions import Question, excluded
from sem_engine.teaching.homework.samples import Samples, alone
from sem_engine.teaching.homework.worlds import restriction_matrix

IDENTIFIED = {"under": "not identified", "exact": "exactly identified", "over": "overidentified"}
DECISIONS, STRENGTHS = ("reject", "do not reject"), ("weak", "strong")
_CLOSE_P, _CLOSE_F = (0.035, 0.07), (9.0, 11.0)  # where packages' forms of a test may disagree


def options(question: Question) -> tuple[str, ...]:
    """In an order that tells nothing."""
    if question.kind == "instruments":
        model = question.model
        others = set(model.structure.variables) - {CONSTANT, model.equation(question.equation).left}
        return tuple(sorted((term.title for term in others), key=str.casefold))
    if question.kind == "identification":
        return tuple(IDENTIFIED.values())
    return () if question.form != "choice" else STRENGTHS if question.kind == "weak" else DECISIONS


def answers(question: Question, samples: Samples, truth: Model) -> list[Answer]:
    """One for each data set. Where a decision is close, both choices are right."""
    count = len(samples.rows)
    if question.kind == "identification":
        verdict = identify(question.model)[question.equation]
        return [Answer((IDENTIFIED[verdict.status],), why=unquoted(verdict.reason))] * count
    if question.kind == "instruments":
        return [_instruments(question, truth)] * count
    if question.kind == "weak":
        return [_strength(f) for f in numeric.values(replace(question, kind="first_stage_f"), samples)[:, 0]]
    if question.instruments:
        samples = samples.under(alone(question.model, question.equation, question.instruments))
    if question.kind == "wald":
        return [_decision(*chances) for chances in _wald(question, samples)]
    return [
        _decision(_applicable(_specification(question, samples, member)).p_value) for member in range(count)
    ]


def _instruments(question: Question, truth: Model) -> Answer:
    """By the true model, in which a variable that students might take for an instrument may belong."""
    model, label, shown = question.model, question.equation, options(question)
    inside = truth.equation(label).regressors if label in truth.labels else ()
    barred = {*inside, *truth.structure.endogenous}
    valid = [term.title for term in excluded(model, label) if term not in barred]
    if not valid:
        raise ModelError(f"{label} has no valid excluded instrument. Ask whether it is identified instead.")
    determined = {term.title for term in (*model.structure.endogenous, *truth.structure.endogenous)}
    return Answer(
        tuple(option for option in shown if option in valid),
        tuple(
            ("endogenous" if option in determined else "invalid", option)
            for option in shown
            if option not in valid
        ),
        why=f"Only {listed(valid)} {'is' if len(valid) == 1 else 'are'} both predetermined and left out of {label}.",
    )


def _strength(f: float) -> Answer:
    right = STRENGTHS if f < RULE_OF_THUMB else STRENGTHS[::-1]
    close = _CLOSE_F[0] < f < _CLOSE_F[1]
    return Answer(
        right[: 1 + bool(close)], why=f"The first-stage F is {number(f, 3)}, against {RULE_OF_THUMB:g}."
    )


def _decision(*chances: Any) -> Answer:
    """From the p-value under each convention."""
    right = DECISIONS if chances[0] < SIGNIFICANCE else DECISIONS[::-1]
    close = min(chances) < _CLOSE_P[1] and max(chances) > _CLOSE_P[0]
    return Answer(
        right[: 1 + bool(close)], why=f"The p-value is {p_value(chances[0])}, against {SIGNIFICANCE}."
    )


def _applicable(test: Test) -> Test:
    if not test.applies:
        raise EstimationError(f"{test.name} does not apply. {test.sentence}")
    return test


def _specification(question: Question, samples: Samples, member: int) -> Test:
    fit = samples.fit(member, "2sls", Options())
    if question.kind == "sargan":
        return sargan(equation_problem(fit, question.equation))
    return exogeneity_test(fit, question.equation, question.term.text)


def _wald(question: Question, samples: Samples) -> Array:
    """p-values for each data set, from χ² and from F. `wald` itself takes one fit, so it only vets the hypothesis.

    Where 2SLS estimates of two equations covary, systemfit takes them as independent: that counts too.
    """
    df = _applicable(
        wald(samples.fit(0, question.method, Options(question.cov, True)), question.hypothesis)
    ).df
    weights, targets = restriction_matrix(samples.model, parse_restrictions(question.hypothesis))
    chances = []
    for small in (False, True):
        problem, solution = samples.solved(question.method, Options(question.cov, small), ())
        covariances = [solution.covariance]
        if solution.kappa is not None and question.cov == "classical" and problem.design.links is None:
            covariances.insert(0, across_equations(problem, solution, small))
        own = weights[:, problem.design.positions]
        gap, slopes = problem.coefficients(solution.theta) @ own.T - targets, own @ problem.jacobian
        for covariance in covariances:
            variance = np.nan_to_num(slopes @ covariance @ slopes.mT)
            inverse = np.asarray(np.linalg.pinv(variance, rtol=1e-12, hermitian=True), float)
            statistics = np.vecdot(gap, times(inverse, gap))
            chances.append(
                [upper_tail(x / df[0], df) if small else upper_tail(x, df[:1]) for x in statistics]
            )
    return np.array(chances).T
