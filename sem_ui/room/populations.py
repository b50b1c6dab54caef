"""The market on the stage, as the population that the phones draw their samples from."""

from dataclasses import replace

import numpy as np

from sem_engine.errors import listed
from sem_engine.teaching.room import Population, population_like
from sem_ui import stage
from sem_ui.session.work import Work
from sem_ui.stage.settings import CENTRE, SHIFTERS

_CURVES = ("demand", "supply")
_ADDED = "Rainfall is added, as this market had no instrument."


def simulated(settings: stage.Settings) -> Population:
    """The same cloud as the stage's: any shifter that is no instrument counts among the shocks."""
    followed = settings.trace if settings.view == "iv" else "demand"
    for curve in sorted(_CURVES, key=lambda curve: curve != followed):
        if instruments := _instruments(settings, curve):
            return _population(settings, curve, instruments)
    rainy = replace(settings, scenario="weather", rainfall=stage.Settings().rainfall, rainfall_leak=0.0)
    return replace(simulated(rainy), note=_ADDED)


def own(work: Work) -> Population:
    return population_like(work.compare("ols", "2sls"), work.truth)


def _instruments(settings: stage.Settings, curve: str) -> list[str]:
    scenario = stage.SCENARIOS[settings.scenario]
    mine, others = (scenario.demand, scenario.supply)[:: 1 if curve == "demand" else -1]
    return [name for name, strength in others.items() if name not in mine and getattr(settings, strength)]


def _population(settings: stage.Settings, curve: str, instruments: list[str]) -> Population:
    world = stage.world(settings)
    truth = dict(world.params)
    shifts = {name: np.array([truth.get((label, name), 0.0) for label in _CURVES]) for name in SHIFTERS}
    shocks = world.sigma + sum(
        np.outer(shift, shift) for name, shift in shifts.items() if name not in instruments
    )
    # From the two curves' shifts to this curve's error, and to the price.
    gap = settings.supply_slope - settings.demand_slope
    mixing = np.array([[label == curve for label in _CURVES], [1 / gap, -1 / gap]])
    leaks, first_stage = np.array([mixing @ shifts[name] for name in instruments]).T.tolist()
    sigma = mixing @ shocks @ mixing.T
    sizes = np.sqrt(np.diag(sigma))
    return Population(
        curve,
        truth[curve, "price"],
        listed(instruments),
        tuple(first_stage),
        tuple(leaks),
        tuple(sizes.tolist()),
        float(sigma[0, 1] / sizes.prod()),
        settings.n,
        (CENTRE["quantity"], CENTRE["price"]),
        ("Quantity", "Price"),
    )
