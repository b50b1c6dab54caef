"""Write an assignment's file from a model and its data, for an instructor to use as it is or to edit."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from sem_engine.data import Data, MomentMatrix, as_frame
from sem_engine.dynamics import multipliers
from sem_engine.errors import DataError, SemError
from sem_engine.fitting import Fit, diagnose, estimate
from sem_engine.identification import identify
from sem_engine.model import CONSTANT, Column, Model, Term, columns_in, market_of, shifted
from sem_engine.simulation import completed, solve, states_of
from sem_engine.teaching.homework.assignment import FORMAT, MOST_ROWS
from sem_engine.teaching.homework.questions import endogenous_in, excluded, is_log

_SPREAD = 0.35  # each true coefficient is within this share of its estimate
_MOST_EQUATIONS_ASKED = 3
_STRONG_F, _LEAST_NOISE = 40, 0.1
_SMALL_BIAS, _FINE_TOLERANCE = 0.05, 0.001


def assignment_text(model: Model, data: Data, title: str, labels: Mapping[str, str], story: str = "") -> str:
    """The truth lies around the 2SLS estimates, and the exogenous columns are the data's own.

    Where the instruments are weak in the data, the errors are made smaller, so that they are strong for students.
    """
    if isinstance(data, MomentMatrix):
        raise DataError("A moment matrix has no rows to give to students. Load rows of data first.")
    whole = as_frame(data)
    needed = set(model.sources)
    frame = whole[[name for name in whole.columns if name in needed]].iloc[:MOST_ROWS]
    true = completed(model)
    states_of(true)
    fit, ordinary = estimate(true, frame, "2sls"), estimate(true, frame, "ols")
    fits = {label: fit if label in fit.equations else ordinary for label in true.labels}
    residuals = np.column_stack([own.residuals[label] for label, own in fits.items()])
    correlations = np.atleast_2d(np.corrcoef(residuals.T))
    for i, j in true.zero_covariances:
        correlations[i, j] = 0
    noise = _noise(fit)
    questions = list(_questions(estimate(model, frame, "2sls")))
    if noise**2 * _least_bias(questions, fit, ordinary) < _SMALL_BIAS:  # OLS must not pass for 2SLS
        for question in questions:
            if question["kind"] in ("estimate", "std_error", "elasticity", "multiplier"):
                question["tolerance"] = _FINE_TOLERANCE
    top = {
        "format": FORMAT,
        "title": title[:80],
        "story": story or "Your data come from the model below, with true coefficients that are yours alone.",
        "model": str(true),
        **({} if true is model else {"estimated": str(model)}),
        "show_model": True,
        "correlations": [round(0.95 * r, 3) for r in correlations[np.triu_indices(len(fits), 1)].tolist()],
    }
    tables: list[tuple[str, Mapping[str, Any]]] = [
        *(
            (f"[columns.{_spelled(name)}]", {"label": labels[name][:200]})
            for name in map(str, frame)
            if labels.get(name)
        ),
        *((f"[coefficients.{_spelled(label)}]", own) for label, own in _ranges(fits).items()),
        (
            "[errors]",
            {
                label: _around(noise * float(column.std()))
                for label, column in zip(fits, residuals.T, strict=True)
            },
        ),
        *(("[[question]]", question) for question in questions),
    ]
    rows = frame.to_csv(index=False, lineterminator="\n")
    return "\n".join(
        [_lines(top | {"data": rows}), *(f"{heading}\n{_lines(keys)}" for heading, keys in tables)]
    )


def _noise(fit: Fit) -> float:
    """The share of the errors to keep. What F has above 1 grows as the errors' variance shrinks."""
    strengths = (tests.strength for tests in diagnose(fit).equations.values())
    weakest = min((strength.statistic for strength in strengths if strength), default=math.inf)
    return min(max(math.sqrt(max(weakest - 1, 0) / _STRONG_F), _LEAST_NOISE), 1)


def _least_bias(questions: list[dict[str, Any]], fit: Fit, ordinary: Fit) -> float:
    """How near OLS comes to any 2SLS estimate that is asked for, as a share of it."""
    asked = ((own["equation"], own["term"]) for own in questions if own.get("method") == "2sls")
    return min((abs(ordinary.params[key] / fit.params[key] - 1) for key in asked), default=math.inf)


def _around(value: float) -> list[float]:
    return sorted(float(f"{value * (1 + side * _SPREAD):.3g}") for side in (-1, 1))


def _ranges(fits: Mapping[str, Fit]) -> dict[str, dict[str, list[float]]]:
    """A constant is left out, and so keeps the data at their level, unless a restriction names it."""
    model = next(iter(fits.values())).model
    values = np.array([fits[label].params[label, term] for label, term in model.coefficients])
    states = states_of(model)
    terms = (term for equation in model.equations for term in equation.terms)
    past = [any(c.lag and c.name in states for c in columns_in(shifted(term.expr))) for term in terms]
    calmer = (np.where(past, 0.9**step * values, values) for step in range(60))  # explosive data are no use
    values = next((option for option in calmer if solve(model, option).largest_root < 1.001), values)
    restricted = {model.position(c) for item in model.restrictions for _, c in item.weights}
    found: dict[str, dict[str, list[float]]] = {label: {} for label in model.labels}
    for j, (label, term) in enumerate(model.coefficients):
        if term != CONSTANT.text or j in restricted:
            found[label][term] = _around(values[j])
    return found


def _questions(fit: Fit) -> Iterator[dict[str, Any]]:
    model, market = fit.model, market_of(fit.model)
    labels = sorted(model.labels, key=lambda label: not endogenous_in(model, label))[:_MOST_EQUATIONS_ASKED]
    for number, label in enumerate(labels, start=1):
        inside, verdict = endogenous_in(model, label), identify(model)[label]
        free = [
            t
            for t in (*inside, *model.equation(label).terms[::-1])
            if fit.std_errors.get((label, t.text), 0) > 0
        ]
        about: dict[str, Any] = {"equation": label}
        asked = {"identification": about} if inside else {}
        if inside and excluded(model, label) and number == 1:
            asked["instruments"] = about
        if free:
            slope = about | {"term": free[0].text, "method": "2sls" if inside else "ols"}
            asked |= {"estimate": slope, "std_error": slope}
            if market and number == 1 and free[0] == market.price and _needs_means(model, label, free[0]):
                asked["elasticity"] = slope
        if free and inside and verdict.relies_on == "own" and number == 1:
            asked["exogeneity"] = about | {"term": inside[0].text}
        yield from ({"name": f"{kind}_{number}", "kind": kind} | keys for kind, keys in asked.items())
    if endogenous_in(model, labels[0]):
        yield from islice(_multiplier(fit), 1)
    yield {
        "name": "explain",
        "kind": "text",
        "text": "Which estimator would you report for this model, and why?",
    }


def _needs_means(model: Model, label: str, term: Term) -> bool:
    """Whether an elasticity is more than the coefficient, and its means are plain ones."""
    return not (model.effects or model.weights or (is_log(term) and is_log(model.equation(label).left)))


def _multiplier(fit: Fit) -> Iterator[dict[str, Any]]:
    """The impact on the first endogenous variable of a column that enters only as itself."""
    structure = fit.model.structure
    responding = structure.endogenous[0]
    uses = Counter(column.name for term in structure.variables for column in columns_in(term.expr))
    for term in structure.exogenous[::-1]:
        if term.expr == Column(term.title) and uses[term.title] == 1:
            with suppress(SemError, KeyError):
                if multipliers(fit, term.title, 0).impact[responding.title]:
                    yield {
                        "name": "multiplier",
                        "kind": "multiplier",
                        "of": responding.text,
                        "change": term.text,
                    }


def _lines(keys: Mapping[str, Any]) -> str:
    return "".join(f"{_spelled(name)} = {_value(value)}\n" for name, value in keys.items())


def _spelled(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else _value(name)


def _value(value: Any) -> str:
    """JSON's numbers, lists and strings are also TOML's. Text of several lines keeps them."""
    if isinstance(value, str) and "\n" in value:
        return '"""\n' + "".join(f"{_value(line)[1:-1]}\n" for line in value.splitlines()) + '"""'
    return json.dumps(value, ensure_ascii=False).replace("\x7f", " ")
