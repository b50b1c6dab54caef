"""An estimated market as two curves that move: where they lie in each period, and what shifts them."""

from sem_engine.teaching.curves.dragging import Lever, levers, round_step
from sem_engine.teaching.curves.outcomes import (
    Crossing,
    Estimate,
    buyers_share,
    effects_of,
    is_log,
    responses,
    scale_of,
)
from sem_engine.teaching.curves.partialling import Partial, partial
from sem_engine.teaching.curves.placing import Coefficients, Placed, demand_first, placed, shifters
from sem_engine.teaching.curves.rows import Rows

__all__ = [
    "Coefficients",
    "Crossing",
    "Estimate",
    "Lever",
    "Partial",
    "Placed",
    "Rows",
    "buyers_share",
    "demand_first",
    "effects_of",
    "is_log",
    "levers",
    "partial",
    "placed",
    "responses",
    "round_step",
    "scale_of",
    "shifters",
]
