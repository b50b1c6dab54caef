"""The stage's scenarios and settings. The browser builds its controls from these."""

from dataclasses import dataclass, fields
from typing import NamedTuple

from sem_engine import SemError
from sem_engine.errors import listed

CENTRE = {"quantity": 50.0, "price": 20.0}  # where the curves cross when nothing shifts them
SHIFTERS = ("income", "rainfall", "wages")  # each standard normal
FEWEST_PERIODS = 10  # nothing is estimated from fewer


class Scenario(NamedTuple):
    """For each curve, the shifters in its equation and the setting that holds each one's strength."""

    title: str
    demand: dict[str, str]
    supply: dict[str, str]
    sliders: tuple[str, ...]  # in view; the others are folded away


_SHOCKS = ("demand_shock", "supply_shock")
_INCOME, _RAINFALL = {"income": "income"}, {"rainfall": "rainfall"}
SCENARIOS = {
    "none": Scenario("No shifters", {}, {}, (*_SHOCKS, "demand_slope", "supply_slope")),
    "income": Scenario("Income shifts demand", _INCOME, {}, (*_SHOCKS, "income", "income_leak")),
    "weather": Scenario("Rainfall shifts supply", {}, _RAINFALL, (*_SHOCKS, "rainfall", "rainfall_leak")),
    "both": Scenario(
        "Income shifts both", _INCOME, {"income": "income_supply"}, (*_SHOCKS, "income", "income_supply")
    ),
    "two": Scenario("Income and rainfall", _INCOME, _RAINFALL, (*_SHOCKS, "income", "rainfall")),
    "over": Scenario(
        "Income, rainfall, wages",
        _INCOME,
        {**_RAINFALL, "wages": "wages"},
        ("income", "rainfall", "wages", "rainfall_leak"),
    ),
}

# A leak moves a curve whose equation leaves the shifter out.
LEAKS = {"demand": {"rainfall": "rainfall_leak"}, "supply": {"income": "income_leak"}}


class Range(NamedTuple):
    low: float
    high: float
    step: float
    label: str = ""  # a range with a label gets a slider in the panel
    curve: str = ""  # whose colour the slider takes


RANGES = {
    "demand_shock": Range(0.1, 10, 0.1, "Size of demand shocks", "demand"),
    "supply_shock": Range(0.1, 10, 0.1, "Size of supply shocks", "supply"),
    "demand_slope": Range(-3, 1, 0.05, "Demand slope", "demand"),
    "supply_slope": Range(-1, 3, 0.05, "Supply slope", "supply"),
    "income": Range(0, 8, 0.05, "Income shifts demand by", "demand"),
    "income_supply": Range(-8, 8, 0.1, "Income shifts supply by", "supply"),
    "rainfall": Range(0, 8, 0.05, "Rainfall shifts supply by", "supply"),
    "wages": Range(-8, 0, 0.05, "Wages shift supply by", "supply"),
    "income_leak": Range(-4, 4, 0.1, "Income leaks into supply", "supply"),
    "rainfall_leak": Range(-4, 4, 0.1, "Rainfall leaks into demand", "demand"),
    "correlation": Range(-0.9, 0.9, 0.05, "Correlation of the shocks"),
    "n": Range(FEWEST_PERIODS, 1000, 10, "Sample size"),
    "seed": Range(0, 999_999, 1),
    "period": Range(0, 1000, 1),
    "turn": Range(-40, 40, 1),
    "step": Range(1, 4, 1),
}
CHOICES = {
    "scenario": tuple(SCENARIOS),
    "view": ("market", "rival", "iv"),
    "curves": ("shown", "hidden"),
    "trace": ("supply", "demand"),
}


@dataclass(frozen=True)
class Settings:
    """Everything on the stage. Links leave defaults out, so a changed default needs a new link version."""

    scenario: str = "none"
    view: str = "market"
    demand_slope: float = -1.0  # change in quantity per unit of price
    supply_slope: float = 1.0
    demand_shock: float = 2.5  # standard deviation
    supply_shock: float = 2.0
    correlation: float = 0.0
    income: float = 4.0
    income_supply: float = -3.0
    rainfall: float = 4.0
    wages: float = -3.0
    income_leak: float = 0.0
    rainfall_leak: float = 0.0
    n: int = 200
    seed: int = 16  # on these draws, IV visibly flails as either instrument fades
    period: int = 0  # the period on show; 0 is the whole sample
    curves: str = "shown"
    turn: int = 25  # degrees between the true curves and the rival pair
    step: int = 1  # of "How IV works"
    trace: str = "supply"  # the curve that "How IV works" follows when both are identified

    def __post_init__(self) -> None:
        for field in fields(self):
            if fault := fault_in(field.name, getattr(self, field.name)):
                raise SemError(f"The market's {fault}.")

    @property
    def rows(self) -> int:
        """How many periods are on screen."""
        return min(self.period, self.n) if self.period and self.view == "market" else self.n


KINDS: dict[str, type] = {field.name: type(field.default) for field in fields(Settings)}


def fault_in(name: str, value: object) -> str | None:
    """What is wrong with this value of a setting, if anything."""
    if name in CHOICES:
        return None if value in CHOICES[name] else f"{name} must be {listed(CHOICES[name], word='or')}"
    low, high = RANGES[name][:2]
    whole = KINDS[name] is int
    if isinstance(value, int | float) and low <= value <= high and (isinstance(value, int) or not whole):
        return None
    return f"{name} must be a {'whole ' if whole else ''}number from {low} to {high}"
