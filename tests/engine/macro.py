"""Small macro models, on US spending laid out as three joined downloads are."""

import numpy as np
import pandas as pd

import sem_engine as sem

_US = sem.example("us_macro").table.frame
SPENDING = pd.DataFrame(
    {
        "date": pd.date_range("1950-01-01", periods=len(_US), freq="QS").strftime("%Y-%m-%d"),
        "GDP": _US.gdp,
        "CONS": _US.consumption,
        "INV": _US.investment,
    }
)
REST = SPENDING.GDP - SPENDING.CONS - SPENDING.INV
GIVEN = "\ndefine: rest = GDP - CONS - INV\nexogenous: rest\ntime: date"
FALSE_IDENTITY = "CONS ~ GDP\nGDP = CONS + INV\ntime: date"
IN_LEVELS = "CONS ~ GDP\nGDP = CONS + INV + rest" + GIVEN
IN_CHANGES = (
    "consumption: diff(CONS) ~ lag(diff(GDP))\ninvestment: diff(INV) ~ lag(diff(CONS))\n"
    "diff(GDP) = diff(CONS) + diff(INV) + diff(rest)" + GIVEN
)


def cross(strength, seed=3, more=""):
    """A Keynesian cross with a multiplier of 2, in which G varies by `strength` times as much as the error."""
    spending, error, idle = np.random.default_rng(seed).normal(size=(3, 200))
    G = 20 + strength * spending
    Y = 2 * (10 + G + error)
    return sem.parse_model(f"C ~ Y\nY = C + G\n{more}"), pd.DataFrame(
        {"Y": Y, "C": Y - G, "G": G, "idle": idle}
    )
