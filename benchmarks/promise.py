"""How often following the advice misleads, in worlds whose errors are not independent.

python -m benchmarks.promise [SAMPLES [WORDS OF A WORLD'S NAME]]

A student runs `compare` and `advise`, runs `compare` again with `advice.options`, and reports the advised method's
95% interval, or the Anderson–Rubin set. They are misled if it misses the true slope. A refusal misleads nobody.
"""

import sys

import numpy as np
import pandas as pd

import sem_engine as sem
from benchmarks.worlds import WORLDS, World

MOST_MISLED, LEAST_ANSWERED = 0.10, 0.80


def followed(world: World, frame: pd.DataFrame) -> bool | None:
    """Whether the answer holds the truth; None if the advice gives no answer."""
    methods = ("ols", "2sls", "liml")  # the others change nothing here, and take time
    advice = sem.advise(sem.compare(world.model, frame, methods))["y"]
    if advice.verdict not in ("report", "weak"):
        return None
    fit = sem.compare(world.model, frame, methods, **advice.options)[advice.method or "2sls"]
    slope = "y", fit.params["y"].index[-1]
    if advice.verdict == "weak":
        return world.truth in sem.anderson_rubin(fit, *slope)
    lower, upper = fit.conf_int().loc[slope]
    return bool(lower <= world.truth <= upper)


def rates(world: World, samples: int) -> tuple[float, float]:
    """The shares of all samples in which the student is misled, and gets an answer."""
    rng = np.random.default_rng(list(world.name.encode()))
    outcomes = [followed(world, world.draw(rng)) for _ in range(samples)]
    return outcomes.count(False) / samples, 1 - outcomes.count(None) / samples


def main(samples: str = "1000", words: str = "") -> int:
    print("| World | Misled | Answered |\n|---|---|---|")
    kept = True
    for world in (world for world in WORLDS if words in world.name):
        misled, answered = rates(world, int(samples))
        fine = misled <= MOST_MISLED and answered >= LEAST_ANSWERED * world.mild
        print(f"| {world.name} | {misled:.1%} | {answered:.0%} |{'' if fine else ' MISSED'}", flush=True)
        kept &= fine
    return int(not kept)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
