"""A static model with two endogenous variables as two lines that cross: a market, or the Keynesian cross."""

from dataclasses import dataclass

import numpy as np

from sem_engine.arrays import Array
from sem_engine.dynamics.history import History
from sem_engine.dynamics.shocks import Change
from sem_engine.dynamics.system import System
from sem_engine.model import Column


@dataclass(frozen=True, eq=False)
class Line:
    """weights · (point − old equilibrium) is 0 before the change, and `shift` after it."""

    name: str
    weights: Array
    shift: float


@dataclass(frozen=True, eq=False)
class Diagram:
    axes: tuple[str, str]  # horizontal, vertical
    lines: tuple[Line, Line]
    before: Array  # the equilibrium at the sample means of the exogenous variables
    move: Array
    spread: Array  # the standard deviation of the data along each axis
    total: str | None = None  # in a Keynesian cross, the variable that both axes measure


def diagram(history: History, change: Change) -> Diagram | None:
    """None unless the model is static and has two endogenous variables."""
    system = history.system
    if not system.static or len(system.names) != 2:
        return None
    push = system.push(system.levers.shock(change))[0]
    move, before, spread = system.inverse @ push, history.static.mean(axis=0), history.actual.std(axis=0)
    if (found := _keynesian_cross(system, push, before, spread)) is not None:
        return found
    model = system.fit.model
    names = [*model.labels, *map(str, model.identities)]
    first, second = (Line(*line) for line in zip(names, system.matrices[0], push, strict=True))
    return Diagram((system.names[0], system.names[1]), (first, second), before, move, spread)


def _keynesian_cross(system: System, push: Array, before: Array, spread: Array) -> Diagram | None:
    """For C ~ Y and Y = C + I + G: the right side of the identity against Y, and the 45° line."""
    model = system.fit.model
    if not model.identities or not isinstance(model.identities[0].left.expr, Column):
        return None
    total = system.names.index(model.identities[0].left.title)
    part, (equation, identity) = 1 - total, system.matrices[0]
    if not (equation[part] and identity[part] and identity[total] == 1):
        return None
    passed_on = -identity[part] / equation[part]
    right = str(model.identities[0]).removeprefix(f"{model.identities[0].left} = ")
    lines = (
        Line(right, np.array([passed_on * equation[total], 1.0]), float(passed_on * push[0] + push[1])),
        Line("45°", np.array([-1.0, 1.0]), 0.0),
    )
    both = [total, total]
    name, move = system.names[total], (system.inverse @ push)[both]
    return Diagram((name, right), lines, before[both], move, spread[both], name)
