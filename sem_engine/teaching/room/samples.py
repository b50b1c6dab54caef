"""One sample for each student, with its OLS and IV estimates. They are replications of a Monte Carlo study."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from sem_engine.arrays import Array
from sem_engine.errors import EstimationError
from sem_engine.inference import critical_value
from sem_engine.model import Term, parse_model
from sem_engine.simulation import LEVEL, Sampler, Simulation, World, covariance_from
from sem_engine.teaching.room.populations import Population

_BLOCK = 50  # samples that are drawn and estimated as one batch
_SLOPE = ("curve", "x")


class Estimate(NamedTuple):
    slope: float
    low: float  # of the 95% interval
    high: float
    caught: bool  # whether that holds the truth


class Draw(NamedTuple):
    points: Array  # (n, 2): y and x
    ols: Estimate
    iv: Estimate


def draw_sample(population: Population, seed: int, number: int) -> Draw:
    """The same for the same arguments, and independent for each number."""
    return _block(population, seed + number // _BLOCK)[number % _BLOCK]


@lru_cache(maxsize=64)
def _block(population: Population, seed: int) -> list[Draw]:
    world = _world(population)
    study = Simulation(world, _BLOCK, ("ols", "2sls"), seed)
    while study.remaining:
        study.advance()
    runs, sampler = study.runs(), Sampler(world, seed)

    def estimates(method: str) -> list[Estimate]:
        slopes = runs.estimates[method][_SLOPE].to_numpy()
        reach = critical_value(LEVEL, None) * runs.std_errors[method][_SLOPE].to_numpy()
        if not np.isfinite(reach).all():
            raise EstimationError(
                "This market's samples cannot be estimated. Give its curves shocks of their own."
            )
        columns = slopes, slopes - reach, slopes + reach, np.abs(slopes - population.slope) <= reach
        return [Estimate(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]

    shown = [sampler.estimated.structure.variables.index(Term.column(name)) for name in ("y", "x")]
    points = np.concatenate([rows[:, :, shown] for rows in sampler.batches(_BLOCK)]) + population.centre
    return [Draw(*parts) for parts in zip(points, estimates("ols"), estimates("2sls"), strict=True)]


def _world(population: Population) -> World:
    names = [f"z{index}" for index in range(len(population.first_stage))]
    instruments = " + ".join(names)
    params = {("curve", "const"): 0.0, _SLOPE: population.slope, ("first", "const"): 0.0}
    for label, effects in (("curve", population.leaks), ("first", population.first_stage)):
        params |= {(label, name): effect for name, effect in zip(names, effects, strict=True)}
    return World(
        parse_model(f"curve: y ~ x + {instruments}\nfirst: x ~ {instruments}"),
        params,
        covariance_from(population.shocks, [population.correlation]),
        population.n,
        estimated=parse_model(f"curve: y ~ x\nendogenous: x\ninstruments: {', '.join(names)}"),
    )
