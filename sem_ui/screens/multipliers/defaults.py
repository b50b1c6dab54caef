"""What the page opens on: a rise in spending, its effect on output, and the estimator that Estimate advises."""

import re
from collections.abc import Collection

from sem_engine.estimators import METHODS
from sem_engine.model import Identity, Term, current_columns
from sem_ui.screens.multipliers.lab import Lab

_SPENDING = re.compile(r"g|govt?|gov.*(exp|spend|purch|cons).*|government|gce.*|autonomous", re.IGNORECASE)
_TAXES = re.compile(r"t|tax(es)?", re.IGNORECASE)
_OUTPUT = re.compile(r"x|y|(real_?|r)?g[dn]p(c1)?|output", re.IGNORECASE)
_LABELS = {  # for a column whose name is a code
    _SPENDING: re.compile(r"(real )?government (spending|consumption|purchases|expenditure)", re.IGNORECASE),
    _OUTPUT: re.compile(r"(real )?(g[dn]p|gross (domestic|national) product)\b(?! deflator)", re.IGNORECASE),
}
_SHIFTER = re.compile(r".*(income|wave|rain|weather).*", re.IGNORECASE)


def outcomes(lab: Lab) -> list[str]:
    """Both variables of a market. Otherwise output, in levels: known by its name, or as an identity's total."""
    system = lab.any
    if system.static and len(system.names) == 2 and not system.fit.model.identities:
        return system.names
    # A level comes after its difference, and so takes its place.
    by_column = dict(zip(map(_column, system.timing.variables), system.names, strict=True))
    totals = [column for item in _identities(lab) if (column := _column(item.left)) in by_column]
    return [by_column[_first(lab, _OUTPUT, [*totals, *by_column]) or [*totals, *by_column][0]]]


def lever(lab: Lab) -> str:
    """Government spending, or else another exogenous part of a total, or a shifter. A log stays a log."""
    names = list(lab.usual_sizes)
    parts = (_column(term) for item in _identities(lab) for _, term in item.right)
    part = next((name for name in parts if name in names), None)
    name = _first(lab, _SPENDING, names) or part or _first(lab, _SHIFTER, names) or names[0]
    return f"log({name})" if f"log({name})" in names else name


def budget(lab: Lab) -> list[str]:
    """Government spending and taxes, if the model has both."""
    found = [name for pattern in (_SPENDING, _TAXES) if (name := _first(lab, pattern, lab.usual_sizes))]
    return found if len(found) == 2 else []


def method(lab: Lab) -> str:
    """If the advised one cannot solve the model, one that uses instruments and keeps a fault to its equation."""
    return min(
        lab.systems, key=lambda key: (key != lab.advised, not METHODS[key].instrumented, METHODS[key].system)
    )


def _identities(lab: Lab) -> list[Identity]:
    return sorted(lab.any.fit.model.identities, key=lambda item: -len(item.right))


def _column(term: Term) -> str:
    """Y for Y, log(Y) and diff(Y)."""
    names = current_columns(term.expr)
    return names.pop() if len(names) == 1 else term.title


def _first(lab: Lab, pattern: re.Pattern[str], names: Collection[str]) -> str | None:
    labelled = (name for name in names if pattern in _LABELS and _LABELS[pattern].match(lab.describe(name)))
    return next(filter(pattern.fullmatch, names), None) or next(labelled, None)
