"""One equation of a fit on its own, as every test of its instruments and errors takes it."""

from collections.abc import Callable

import numpy as np

from sem_engine.errors import EstimationError, SemError, suggestion
from sem_engine.estimators import Problem, design_of, fits_exactly
from sem_engine.fitting.checks import first_stage_faults
from sem_engine.fitting.estimates import Estimates, require_fit
from sem_engine.fitting.over_time import serial_correlation, serial_hypothesis
from sem_engine.identification import identify
from sem_engine.inference import (
    PAGAN_HALL,
    Hypothesis,
    Partialled,
    Test,
    pagan_hall,
    partialled,
)
from sem_engine.inference import anderson_rubin as ar

TOO_MANY_INSTRUMENTS = "It needs more rows than the system has predetermined variables."


def own_problem(fit: Estimates, label: str) -> Problem:
    """One equation with its own restrictions only."""
    return Problem(design_of(fit.model, (fit.model.equation(label).label,)), fit._sample.moments)


def equation_problem(fit: Estimates, label: str) -> Problem:
    """The same, but raises if the instrument tests cannot use it."""
    require_fit(fit)
    problem = own_problem(fit, label)
    verdict = identify(fit.model)[label]
    if not verdict.identified or verdict.relies_on != "own":
        raise EstimationError("The equation is not identified by its own exclusions and restrictions.")
    if fault := first_stage_faults(fit.model, problem):
        raise EstimationError(fault[label])
    if len(fit.instruments) >= problem.freedom:
        raise EstimationError(TOO_MANY_INSTRUMENTS)
    if fits_exactly(problem).any():
        raise EstimationError("The equation fits exactly, so it has no error to test.")
    return problem


def place_of(fit: Estimates, problem: Problem, term: str) -> int:
    label = problem.design.labels[0]
    names = endogenous_regressors(fit, label)
    if term not in names:
        hint = suggestion(str(term), names) if names else "It has none."
        raise EstimationError(f"{term} is not an endogenous regressor of {label}. {hint}")
    return names.index(term)


def confidence_set(fit: Estimates, equation: str, term: str, level: float = 0.95) -> ar.ConfidenceSet:
    return ar.confidence_set(*anderson_rubin_parts(fit, equation, term), level)


def anderson_rubin_parts(fit: Estimates, equation: str, term: str) -> tuple[Partialled, int]:
    problem = equation_problem(fit, equation)
    return partialled(problem, 0, fit._options.dependence), place_of(fit, problem, term)


def endogenous_regressors(fit: Estimates, equation: str) -> list[str]:
    design = design_of(fit.model, (fit.model.equation(equation).label,))
    return [fit.model.coefficients[j][1] for j in design.free[design.endogenous]]


def error_tests(fit: Estimates, label: str) -> tuple[Test, Test]:
    """Of serial correlation and of heteroskedasticity."""
    sample, dependence = fit._sample, fit._options.dependence
    return (
        attempt(
            serial_hypothesis(sample),
            lambda: serial_correlation(sample, equation_problem(fit, label), dependence),
        ),
        attempt(PAGAN_HALL, lambda: pagan_hall(equation_problem(fit, label))),
    )


def attempt(hypothesis: Hypothesis, test: Callable[[], Test]) -> Test:
    try:
        with np.errstate(all="ignore"):
            return test()
    except SemError as error:
        return hypothesis.declined(str(error))
