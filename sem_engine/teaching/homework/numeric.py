"""The answers that are numbers, for a batch of data sets: the right ones, and those that slips lead to."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from sem_engine.arrays import Array, Mask, lengths
from sem_engine.errors import ModelError, SemError
from sem_engine.estimators import METHODS, Options, Problem, Solution
from sem_engine.inference import partialled
from sem_engine.model import Model, Term, columns_in, linear_form, shifted
from sem_engine.simulation import dated_state, states_of
from sem_engine.teaching.homework.questions import Question, endogenous_in, excluded, is_log
from sem_engine.teaching.homework.samples import Samples, alone

_MOST_RIVALS = 6  # instruments tried one at a time, in the search for slips


def values(question: Question, samples: Samples) -> Array:
    """(B, 2): the answer when variances divide by T, and by T − k. A first-stage F has its usual form first."""
    if question.instruments:
        question = _refitted(question, question.instruments)
    samples, compute = samples.under(question.model), _KINDS[question.kind]
    with np.errstate(all="ignore"):
        return np.column_stack([compute(question, samples, small) for small in (False, True)])


def slips(question: Question, samples: Samples) -> Iterator[tuple[str, Array]]:
    """The code of each slip that applies, with its values."""
    for code, mistaken in _mistakes(question):
        with suppress(SemError, np.linalg.LinAlgError):  # not every mistake can be made in every model
            yield code, values(mistaken(), samples)


def _mistakes(question: Question) -> Iterator[tuple[str, Callable[[], Question]]]:
    """The questions that a student might answer in place of this one."""

    def changed(**fields: object) -> Callable[[], Question]:
        return lambda: replace(question, **fields)  # type: ignore[arg-type]

    kind, method = question.kind, question.method
    if kind != "first_stage_f":
        if METHODS[method].instrumented:
            yield "ols_for_2sls" if method == "2sls" else "ols", changed(method="ols")
        if method != "2sls":
            yield "2sls", changed(method="2sls")
    if kind == "std_error":
        if method in ("2sls", "ils"):
            yield "second_stage", changed(kind="second_stage")
        yield "covariance", changed(cov="robust" if question.cov == "classical" else "classical")
    if kind in ("std_error", "elasticity"):
        yield "coefficient", changed(kind="estimate")
    if kind == "first_stage_f":
        yield "whole_f", changed(kind="whole_f")
    if kind == "multiplier":
        yield "horizon", changed(long_run=not question.long_run)
    elif not METHODS[method].system:
        yield from _misspecified(question)


def _misspecified(question: Question) -> Iterator[tuple[str, Callable[[], Question]]]:
    def refitted(instruments: tuple[Term, ...], without: tuple[Term, ...] = ()) -> Callable[[], Question]:
        return lambda: _refitted(question, instruments, without)

    model, label = question.model, question.equation
    equation, inside, outside = (
        model.equation(label),
        endogenous_in(model, label),
        tuple(excluded(model, label)),
    )
    used = question.instruments or outside
    controls = tuple(term for term in equation.regressors if term not in (*inside, question.term))
    instrumented = bool(inside) and METHODS[question.method].instrumented
    if instrumented:
        for other in model.equations:
            if other is not equation and other.left == equation.left and question.term in other.terms:
                yield "wrong_instrument", lambda o=other: replace(question, equation=o.label, instruments=())  # type: ignore[misc]
        in_equations = {j for own in model.equations for t in own.terms for j in model.structure.loadings[t]}
        seen = tuple(term for term in used if model.structure.variables.index(term) in in_equations)
        if model.identities and not question.instruments and seen != used:
            yield "identity_instruments", refitted(seen)
        if used != outside:
            yield "all_instruments", refitted(outside)
        if len(inside) == 1:
            for term in controls[:_MOST_RIVALS]:
                yield "wrong_instrument", refitted((term,), (term,))
            for term in outside[:_MOST_RIVALS]:
                yield "few_instruments" if term in used else "wrong_instrument", refitted((term,))
        elif len(inside) < len(used) <= _MOST_RIVALS:
            for term in used:
                yield "few_instruments", refitted(tuple(other for other in used if other != term))
    if controls:
        yield "no_controls", refitted(used, controls)
    if controls and instrumented:
        yield "wrong_instrument", refitted(used + controls, controls)


def _refitted(question: Question, instruments: tuple[Term, ...], without: tuple[Term, ...] = ()) -> Question:
    return replace(
        question, model=alone(question.model, question.equation, instruments, without), instruments=()
    )


def _solved(question: Question, samples: Samples, small: bool) -> tuple[Problem, Solution, int]:
    """With the place of the question's coefficient among those that were estimated."""
    problem, solution = samples.solved(question.method, Options(question.cov, small), (question.equation,))
    position = samples.model.coefficients.index((question.equation, question.term.text))
    return problem, solution, list(problem.design.positions).index(position)


def _coefficients(problem: Problem, solution: Solution) -> Array:
    converged = True if solution.converged is None else solution.converged[:, None]
    return np.where(converged, problem.coefficients(solution.theta), np.nan)


def _estimate(question: Question, samples: Samples, small: bool) -> Array:
    problem, solution, place = _solved(question, samples, small)
    return _coefficients(problem, solution)[:, place]


def _std_error(question: Question, samples: Samples, small: bool) -> Array:
    problem, solution, place = _solved(question, samples, small)
    return problem.standard_errors(solution.covariance)[:, place]


def _second_stage(question: Question, samples: Samples, small: bool) -> Array:
    """y − Ẑδ̂ is the part of the residual that the instruments explain, and the part of y that they do not."""
    problem, solution, place = _solved(replace(question, cov="classical"), samples, small)
    i, size = problem.design.labels.index(question.equation), len(samples.moments.instruments)
    right = (
        problem.scale[:, [i]]
        * (problem.columns @ problem.by_equation(problem.weights(solution.theta)))[:, :, i]
    )
    naive = np.hstack([right[:, :size], samples.moments.root[:, size:] @ problem.design.blocks[i][:, -1]])
    ratio = lengths(naive[..., None]) / lengths(right[..., None])
    return np.asarray(problem.standard_errors(solution.covariance)[:, place] * ratio[:, 0])


def _elasticity(question: Question, samples: Samples, small: bool) -> Array:
    def level(term: Term) -> Array | float:
        return 1.0 if is_log(term) else samples.mean(term)

    left = samples.model.equation(question.equation).left
    return _estimate(question, samples, small) * level(question.term) / level(left)


def _first_stage(question: Question, samples: Samples, small: bool) -> Array:
    problem = samples.problem((question.equation,))
    part, j = partialled(problem, 0), endogenous_in(samples.model, question.equation).index(question.term)
    explained, left = ((piece[:, :, j] ** 2).sum(axis=1) for piece in (part.explained, part.unexplained))
    return np.asarray(explained / part.excluded / left * (problem.nobs if small else part.spare_rows))


def _whole_f(question: Question, samples: Samples, small: bool) -> Array:
    model, label = samples.model, question.equation
    controls = tuple(
        term for term in model.equation(label).regressors if term not in endogenous_in(model, label)
    )
    moved = _refitted(question, (*excluded(model, label), *controls), controls)
    return _first_stage(moved, samples.under(moved.model), small)


def _multiplier(question: Question, samples: Samples, small: bool) -> Array:
    """In y′Γ + x′B = ε′, x moves y by −BΓ⁻¹. In the long run each lag moves with its variable."""
    model = samples.model
    problem, solution = samples.solved(question.method, Options(small_sample=small), model.labels)
    coefficients = _coefficients(problem, solution)
    gamma, beta = model.structure.matrices(np.nan_to_num(coefficients))
    contents = _contents(model, question.change)
    by_lag = contents[:, None] @ np.concatenate([beta, gamma], axis=1)  # (lags, B, 1 + G, G)
    total = by_lag.sum(axis=0) if question.long_run else by_lag[0]
    moves = (-total[:, :1] @ np.linalg.pinv(total[:, 1:], rtol=0))[:, 0]
    usable = np.isfinite(coefficients).all(axis=1) & (not question.long_run or _stable(by_lag[:, :, 1:]))
    responding = contents[:, 1:, model.structure.variables.index(question.term)]
    return np.where(usable, moves @ (responding.sum(axis=0) if question.long_run else responding[0]), np.nan)


@lru_cache(maxsize=32)
def _contents(model: Model, change: Term) -> Array:
    """(lags, 1 + G, variables): how much of the changed variable, and of each state, each variable holds."""
    states, moved = states_of(model), {column.name for column in columns_in(change.expr)}
    if not moved.isdisjoint(states):
        raise ModelError(f"{change} is a lag of what the model determines. Change an exogenous variable.")
    levers = [shifted(change.expr, lag) for lag in range(model.longest_lag + 1)]
    found = np.zeros((len(levers), 1 + len(states), len(model.structure.variables)))
    for j, term in enumerate(model.structure.variables):
        for atom, weight in linear_form(term.expr).items():
            if dated := dated_state(states, atom):
                found[dated[1], 1 + dated[0], j] += weight
            elif atom in levers:
                found[levers.index(atom), 0, j] += weight
            elif any(column.name in moved for column in columns_in(atom)):
                raise ModelError(f"{change} cannot rise while {term} stays put. Change another variable.")
    return found


def _stable(by_lag: Array) -> Mask:
    """Whether yₜ′A₀ + yₜ₋₁′A₁ + … = 0 dies out, with room to spare. `by_lag` is (lags, B, G, G)."""
    lags, batch, size, _ = by_lag.shape
    companion = np.tile(np.eye(size * lags, k=size), (batch, 1, 1))
    for lag, matrix in enumerate(-by_lag[1:] @ np.linalg.pinv(by_lag[0], rtol=0)):
        companion[:, lag * size : (lag + 1) * size, :size] = matrix
    return np.asarray(np.abs(np.linalg.eigvals(companion)).max(axis=1) < 0.995)


_KINDS: dict[str, Callable[[Question, Samples, bool], Array]] = {
    "estimate": _estimate,
    "std_error": _std_error,
    "second_stage": _second_stage,
    "elasticity": _elasticity,
    "first_stage_f": _first_stage,
    "whole_f": _whole_f,
    "multiplier": _multiplier,
}
