"""The shift and the tax that the user last tried on their market. The report works them out again."""

import math
from typing import NamedTuple

from sem_ui.session import drafts


class Tried(NamedTuple):
    shifter: str = ""  # a column
    value: float | None = None  # what it was moved to, in its own units
    tax: float | None = None  # on each unit, in the units of the price


def keep_shift(shifter: str, value: float) -> None:
    drafts.write("tried_shifter", shifter)
    drafts.write("tried_value", repr(float(value)))


def keep_tax(tax: float) -> None:
    drafts.write("tried_tax", repr(float(tax)) if tax else "")


def tried() -> Tried:
    """On the current work."""
    return Tried(drafts.read("tried_shifter"), _number("tried_value"), _number("tried_tax"))


def _number(name: str) -> float | None:
    try:
        value = float(drafts.read(name))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
