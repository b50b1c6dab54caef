"""The data that a class's market leaves behind, and what can be learnt from them about demand."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from sem_engine.fitting import compare
from sem_engine.teaching.room.auction import INCOME_EFFECT, LADDER, RAIN_EFFECT, TRADERS, Day, Outcome

MARKET_MODEL = "demand: quantity ~ price + income\nsupply: quantity ~ price + rain\nendogenous: price"
STEEPEST_GUESS = 0.6  # either side of zero

# One more trader comes in with each rung of a ladder, so a line through the middle of its steps has these.
_SLOPE = (TRADERS - 1) / (LADDER[1] - LADDER[0])
MARKET_TRUTH = {
    ("demand", "const"): 0.5 + _SLOPE * LADDER[1],
    ("demand", "price"): -_SLOPE,
    ("demand", "income"): _SLOPE * INCOME_EFFECT,
    ("supply", "const"): 0.5 - _SLOPE * LADDER[0],
    ("supply", "price"): _SLOPE,
    ("supply", "rain"): _SLOPE * RAIN_EFFECT,
}


class Line(NamedTuple):
    """quantity = level + slope × (price − the mean price), with the shifters at their means."""

    level: float
    slope: float
    low: float = np.nan  # of the slope's 95% interval
    high: float = np.nan


class Findings(NamedTuple):
    ols: Line  # of demand
    iv: Line
    demand: Line  # the true curves
    supply: Line


def market_data(trades: Iterable[tuple[int, int, Day, Outcome, int]]) -> pd.DataFrame:
    """From each town and round, counted from 0, with its day, its outcome and the number of students who bid."""
    rows = [
        (
            town + 1,
            number + 1,
            outcome.quantity,
            outcome.price,
            day.income,
            day.rain,
            bids,
            2 * TRADERS - bids,
        )
        for town, number, day, outcome, bids in trades
    ]
    names = ["town", "round", "quantity", "price", "income", "rain", "students", "robots"]
    return pd.DataFrame(rows, columns=names)


def findings(data: pd.DataFrame) -> Findings:
    fits, means = compare(MARKET_MODEL, data, ("ols", "2sls")), {"const": 1.0, **data.mean().to_dict()}

    def estimated(method: str) -> Line:
        fit, key = fits[method], ("demand", "price")
        low, high = fit.conf_int().to_numpy()[fit.params.index.get_loc(key)].tolist()
        return Line(means["quantity"], float(fit.params[key]), low, high)

    def true(curve: str) -> Line:
        level = sum(value * means[name] for (label, name), value in MARKET_TRUTH.items() if label == curve)
        return Line(level, MARKET_TRUTH[curve, "price"])

    return Findings(estimated("ols"), estimated("2sls"), true("demand"), true("supply"))


def robot_guesses(data: pd.DataFrame, seed: int, robots: int) -> list[float]:
    """They follow the cloud by eye, as a student does."""
    by_eye = data["quantity"].cov(data["price"]) / data["price"].var()
    guesses = np.random.default_rng(seed).normal(by_eye, 0.1, robots)
    return np.clip(guesses, -STEEPEST_GUESS, STEEPEST_GUESS).round(2).tolist()
