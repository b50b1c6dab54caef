"""What an experiment shows, in plain text."""

from collections.abc import Callable

import numpy as np

from sem_engine.arrays import Array
from sem_engine.errors import counted, listed
from sem_engine.estimators import METHODS
from sem_engine.formatting import amount, number
from sem_ui.screens.multipliers.lab import Experiment, Lab, Outcome

_LARGEST_LOG = 5  # beyond which a percentage tells nothing


def policy(lab: Lab, experiment: Experiment, outcome: Outcome, start: str = "") -> Callable[[float], str]:
    """For a change of any size, the effect on the first variable watched: at once, at its largest, and in the end."""
    name = experiment.outcomes[0]
    path = getattr(outcome.lead, outcome.kind)[name].to_numpy()
    if experiment.permanent:
        when = f"from {start} on" if start else "for good"
    else:
        when = f"in {start} alone" if start else "for one period"
    steps = {"at once": path[0]}
    peak = int(np.argmax(np.abs(np.nan_to_num(path))))
    limit = outcome.limit(name)
    if limit is None:
        steps[f"after {counted(len(path) - 1, 'period')}"] = path[-1]
    else:
        if abs(path[peak]) > 1.02 * max(abs(path[0]), abs(limit)):
            steps[f"after {counted(peak, 'period')}"] = path[peak]
        steps["in the long run"] = limit
    ending = ", and it goes on moving." if limit is None and experiment.permanent else "."
    if not outcome.lead.settles:
        ending = "; the model is not stable, so there is no long-run figure."

    def sentence(size: float) -> str:
        moves = listed(
            f"{_moved(float(value) * size / outcome.size, bool(lab.unlogged(name)))} {time}"
            for time, value in steps.items()
        )
        return f"{_opening(lab, experiment.sized(size), outcome)} {when} moves {lab.describe(name)} by {moves}{ending}"

    first, last = int((path != 0).argmax()), len(path) - 1
    if outcome.band["lower", name][first] < outcome.band["upper", name][first]:
        return _hedged(outcome, name, sentence, "first effect" if first else "effect at once", first)
    total = "effect" if experiment.permanent else "total effect"  # since an identity fixes the first
    return _hedged(outcome, name, sentence, f"{total} after {counted(last, 'period')}", last)


def statics(lab: Lab, experiment: Experiment, outcome: Outcome) -> Callable[[float], str]:
    per_unit = {name: outcome.lead.impact[name] / outcome.size for name in experiment.outcomes}

    def sentence(size: float) -> str:
        sized = experiment.sized(size)
        moves = listed(
            f"{lab.describe(name)} by {_moved(value * size, bool(lab.unlogged(name)))}"
            for name, value in per_unit.items()
        )
        single = len(per_unit) == 1 and len(set(sized.change.values())) == 1 and size != 1
        single = single and not lab.unlogged(experiment.outcomes[0])
        ratio = f": a multiplier of {number(next(iter(per_unit.values())), 3)}" if single else ""
        return f"{_opening(lab, sized, outcome)} moves {moves}{ratio}."

    name = experiment.outcomes[0]
    return _hedged(outcome, name, sentence, f"effect on {lab.describe(name)}")


def _hedged(
    outcome: Outcome, name: str, sentence: Callable[[float], str], effect: str, period: int = 0
) -> Callable[[float], str]:
    """If weak instruments are the worst fault, with the range of the cumulative effect in `period`, called `effect`."""
    if not outcome.doubts.lead.verdict == outcome.lead.trust(name).verdict == "weak":
        return sentence
    ends = np.array(outcome.lead.robust_range(name, period)) / outcome.size
    if not np.isfinite(ends).all():
        return lambda size: f"The data cannot tell the size of this effect. {sentence(size)}"

    def with_range(size: float) -> str:
        low, high = (_moved(end, False) for end in sorted(ends * size))
        return f"{sentence(size)} The {effect} could be anything from {low} to {high}."

    return with_range


def record(method: str, name: str, actual: Array, static: Array, dynamic: Array | None) -> str:
    """How far the solutions are from what happened."""
    opening = (
        f"Solved with no errors, the {METHODS[method].title} model misses {name} by {_miss(actual, static)}"
    )
    if dynamic is None:
        return f"{opening} in a typical row."
    return (
        f"{opening} in a typical period when it is told the past (static), "
        f"and by {_miss(actual, dynamic)} when it must use its own (dynamic)."
    )


def _miss(actual: Array, solved: Array) -> str:
    with np.errstate(all="ignore"):
        miss = np.sqrt(np.mean((actual - solved) ** 2))
    return amount(miss if np.isfinite(miss) else np.inf, 3)


def _opening(lab: Lab, experiment: Experiment, outcome: Outcome) -> str:
    steps = (
        f"{'cutting' if size < 0 else 'raising'} {lab.describe(name)} by {abs(size):,.10g}"
        + (f" (about {100 * abs(size):.10g}%)" if lab.is_log_lever(name) and 0 < abs(size) <= 0.1 else "")
        for name, size in experiment.change.items()
    )
    return f"{outcome.doubts.opening}, {listed(steps)}"


def _moved(value: float, log: bool) -> str:
    """A change in a log is also given as the percentage by which the variable itself changes."""
    if not np.isfinite(value):
        return "more than can be computed"
    sign = "+" if value > 0 else ""
    percent = f" ({sign}{number(100 * np.expm1(value), 3)}%)" if log and 0 < abs(value) < _LARGEST_LOG else ""
    return f"{sign}{amount(float(f'{value:.3g}'), 3)}{percent}"
