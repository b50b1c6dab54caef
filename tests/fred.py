"""The US macro data as FRED would give them: one series a file."""

import numpy as np
import pandas as pd

from tests.engine.cases import data


def fred_files():
    """Three quarterly files, and a monthly one whose months average to the quarter's rate."""
    frame = data("us_macro")
    quarters, months = (pd.date_range("1950", "2000-12", freq=step) for step in ("QS", "MS"))
    series = {
        "GDP": (quarters, frame.gdp),
        "CONS": (quarters, frame.consumption),
        "INV": (quarters, frame.investment),
        "RATE": (months, np.add.outer(frame.tbill.to_numpy(), [-0.03, 0.01, 0.02]).ravel().round(2)),
    }
    return {
        f"{name}.csv": pd.DataFrame({"observation_date": dates, name: values}).to_csv(index=False).encode()
        for name, (dates, values) in series.items()
    }
