"""One plain sentence on what a comparison shows."""

from sem_engine.estimators import METHODS
from sem_engine.fitting.comparison import Comparison
from sem_engine.fitting.trust import Trust, trust
from sem_engine.formatting import number
from sem_engine.model import Term


def headline(fits: Comparison, label: str) -> str:
    """About the regressor on which the estimators disagree most, preferring an endogenous one, and its verdict."""
    equation = fits.model.equation(label)
    endogenous = [term for term in equation.terms if fits.model.structure.is_endogenous(term)]
    shown = {key: fit for key, fit in fits.items() if label in fit.equations and fit.converged}
    if not shown:
        return f"No estimator has a result for {label}."

    def disagreement(name: str) -> float:
        values = [fit.params[label, name] for fit in shown.values()]
        scale = max(fit.std_errors[label, name] for fit in shown.values())
        return float((max(values) - min(values)) / scale) if scale > 0 else 0.0

    slopes = [term for term in equation.regressors if term.title != fits.model.time]
    term = max(
        endogenous or slopes or equation.regressors or equation.terms,
        key=lambda term: disagreement(term.text),
    )
    values = {key: float(fit.params[label, term.text]) for key, fit in shown.items()}
    if not any(fit.std_errors[label, term.text] > 0 for fit in shown.values()):
        return f"In {label}, the coefficient of {term.title} is fixed at {_span(values)}."
    others = {key: value for key, value in values.items() if METHODS[key].instrumented}
    if not (endogenous and "ols" in values):
        sentence = f"In {label}, the coefficient of {term.title} is {_span(values)}."
    else:
        opening = f"In {label}, OLS puts the coefficient of {term.title} at {number(values['ols'], 3)}"
        if not others:
            return f"{opening}, but {term.title} is endogenous, so OLS is inconsistent."
        sentence = f"{opening}; with instruments it is {_span(others)}."
    best = min(
        shown.values(), key=lambda fit: (not METHODS[fit.method].instrumented, METHODS[fit.method].system)
    )
    return f"{sentence} {_doubt(trust(best, label), label, term, len(others) > 1)}".strip()


def _doubt(found: Trust, label: str, term: Term, several: bool) -> str:
    inside = found.sets.get((label, term.text))
    if found.verdict == "weak" and inside and inside.bounded:
        return f"But no one estimate is reliable: the data say only that it is {inside.words}."
    if found.verdict == "weak" and inside:
        return f"But the data cannot tell: it could be {inside.words}."
    if found.caveat and found.doubted:
        return found.caveat.body
    return found.agreement if found.agreement and several else ""


def _span(values: dict[str, float]) -> str:
    low, high = min(values, key=values.__getitem__), max(values, key=values.__getitem__)
    if number(values[low], 3) == number(values[high], 3):
        return number(values[low], 3)
    ends = [f"{number(values[key], 3)} ({METHODS[key].title})" for key in (low, high)]
    return f"between {ends[0]} and {ends[1]}"
