"""Call a variable by what it is: "government spending (G)"."""

import re
from collections.abc import Mapping

from sem_engine.model import Binary, Call, Column, Expr, Lag, Term

LONGEST = 300  # characters in a label
_UNIT = re.compile(r"(.+?)(?: \(([^()]+)\)|, in (.+))")
_SIGNS = {"+": "plus", "-": "less"}
_PREFIXES = {"log": "log", "diff": "the change in", "sqrt": "the square root of"}


def name_and_unit(label: str) -> tuple[str, str]:
    """A label may end with its unit, as "Price (dollars a pound)" and "Price, in dollars" do."""
    label = " ".join(label.split())
    found = _UNIT.fullmatch(label)
    name, unit = (found[1], found[2] or found[3]) if found else (label, "")
    return name.lower() if name[1:].islower() else name, unit


def described(term: Term, labels: Mapping[str, str]) -> str:
    if not (words := in_words(term.expr, labels)):
        return term.title
    return f"{words} {term.title}" if term.title.startswith("(") else f"{words} ({term.title})"


def in_words(expr: Expr, labels: Mapping[str, str]) -> str:
    """Such as "last period's profits", or nothing where the labels add nothing to the spelling."""
    match expr:
        case Column(name, 0, None):
            words = name_and_unit(labels.get(name, ""))[0]
            return "" if words.casefold() == name.replace("_", " ").casefold() else words
        case Lag(argument, periods) if words := in_words(argument, labels):
            last = f"last period's {words.removeprefix('the ')}"
            return last if periods == 1 else f"{words} {periods} periods earlier"
        case Call(function, argument) if function in _PREFIXES and (words := in_words(argument, labels)):
            return f"{_PREFIXES[function]} {words}"
        case Binary(sign, Column() as left, Column() as right) if sign in _SIGNS:
            both = [in_words(side, labels) for side in (left, right)]
            return f" {_SIGNS[sign]} ".join(both) if all(both) else ""
    return ""


def unit_of(expr: Expr, labels: Mapping[str, str]) -> str:
    """A column's unit carries over to its lags, changes and sums."""
    match expr:
        case Column(name, _, None):
            return name_and_unit(labels.get(name, ""))[1]
        case Lag(argument) | Call("diff", argument):
            return unit_of(argument, labels)
        case Binary(sign, left, right) if sign in _SIGNS:
            unit = unit_of(left, labels)
            return unit if unit == unit_of(right, labels) else ""
    return ""
