"""Solve an estimated system: multipliers, characteristic roots, simulation and comparative statics."""

from sem_engine.dynamics.effects import Multipliers, multipliers
from sem_engine.dynamics.forecasts import Forecast, forecast
from sem_engine.dynamics.history import History, solve
from sem_engine.dynamics.outlook import MOST_ROWS, Outlook
from sem_engine.dynamics.statics import Diagram, Line, diagram
from sem_engine.dynamics.system import System
from sem_engine.dynamics.timing import timing_of
from sem_engine.dynamics.weakness import is_weak, stability_is_sure, stability_note

__all__ = [
    "MOST_ROWS",
    "Diagram",
    "Forecast",
    "History",
    "Line",
    "Multipliers",
    "Outlook",
    "System",
    "diagram",
    "forecast",
    "is_weak",
    "multipliers",
    "solve",
    "stability_is_sure",
    "stability_note",
    "timing_of",
]
