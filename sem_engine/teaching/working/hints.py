"""A verdict in one plain sentence, for the two models that a student meets first."""

from collections.abc import Callable

from sem_engine.errors import counted, listed
from sem_engine.identification import identify
from sem_engine.model import MARKET, SINGLE, Model, Term


def hint(model: Model, label: str, describe: Callable[[Term], str] = str) -> str:
    """What identifies a curve or a single equation, or what it lacks. Empty where that takes more than a count."""
    verdicts, equation, structure = identify(model), model.equation(label), model.structure
    verdict = verdicts[label]
    inside = [term for term in equation.regressors if structure.is_endogenous(term)]
    if verdicts.singular or verdict.ordinary or model.restrictions or model.uncorrelated:
        return ""
    if not verdict.identified and verdict.surplus >= 0:
        return ""
    if MARKET.read(model) and not structure.unwritten and not model.outside:
        other = next(item for item in model.equations if item is not equation)
        only = [
            t for t in other.regressors if t not in equation.regressors and not structure.is_endogenous(t)
        ]
        if not verdict.identified:
            return f"To trace out {label}, something must shift {other.label} and leave {label} where it is."
        shift = "shifts" if len(only) == 1 else "shift"
        names = listed(map(describe, only), most=4)
        return f"Traced out by {names}, which {shift} only {other.label}." if only else ""
    if SINGLE.read(model):
        causes, outcome = listed(map(describe, inside), most=4), describe(equation.left)
        outside = [term for term in model.outside if term not in equation.regressors]
        if not verdict.identified:
            return (
                f"It lacks {counted(-verdict.surplus, 'instrument')}: a variable that moves {causes} "
                f"and has no other way to affect {outcome}."
            )
        if outside:
            names, affect = (
                listed(map(describe, outside), most=4),
                "affects" if len(outside) == 1 else "affect",
            )
            return f"This assumes that {names} {affect} {outcome} only through {causes}."
    return ""
