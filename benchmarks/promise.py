"""How often following the advice misleads, in worlds whose errors are not independent.

python -m benchmarks.promise [SAMPLES [WORDS OF A WORLD'S NAME]]

A student runs `compare` and `advise`, runs `compare` again with `advice.options`, and reports the advised method's
95% interval, or the Anderson–Rubin set. They are misled if it misses the true slope. A refusal misleads nobody.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

import sem_engine as sem
from sem_engine.arrays import Array

SLOPE, MOST_MISLED, LEAST_ANSWERED = 1.0, 0.10, 0.80
_PLAIN = "y ~ x\nendogenous: x\ninstruments: z"
_TIMED, _PANEL = f"{_PLAIN}\ntime: year", f"{_PLAIN}\ntime: year\npanel: firm"
_DIFFERENCED = (
    "y: diff(y) ~ lag(diff(y))\nendogenous: lag(diff(y))\ninstruments: lag(y, 2)\ntime: year\npanel: firm"
)
_CONTROLLED = _TIMED.replace("~ x", "~ w + x")
_MARKET = "y: y ~ w + x\nsupply: y ~ z + x\nendogenous: x\ntime: year"
_BURN_IN = 100

Random = np.random.Generator


@dataclass(frozen=True)
class World:
    name: str
    model: str
    draw: Callable[[Random], pd.DataFrame]
    mild: bool = True  # so the advice owes an answer
    truth: float = SLOPE


def _ar(rng: Random, root: float, *shape: int) -> Array:
    """Along the last axis; a random walk starts at zero, and the others have unit variance."""
    skipped = _BURN_IN * (root < 1)
    values = rng.normal(size=(*shape[:-1], shape[-1] + skipped))
    for t in range(1, values.shape[-1]):
        values[..., t] += root * values[..., t - 1]
    return np.asarray(values[..., skipped:] * (np.sqrt(1 - root**2) or 1))


def _frame(
    z: Array, u: Array, v: Array, strength: float = 1.0, endogeneity: float = 0.6, **more: ArrayLike
) -> pd.DataFrame:
    x = strength * z + endogeneity * u + np.sqrt(1 - endogeneity**2) * v
    return pd.DataFrame({"y": SLOPE * x + u, "x": x, "z": z, **more})


def series(
    rng: Random,
    root: float,
    periods: int = 120,
    *,
    instrument: float | None = None,
    strength: float = 1.0,
    drift: float = 0.0,
    noise: float = 0.0,
) -> pd.DataFrame:
    z = _ar(rng, root if instrument is None else instrument, periods) + drift * np.arange(periods)
    u, v = _ar(rng, root, 2, periods) + noise * rng.normal(size=(2, periods))
    return _frame(z, u, v, strength, year=1900 + np.arange(periods))


def alike(
    rng: Random, process: Callable[[Random], Array], strength: float = 1.0, endogeneity: float = 0.6
) -> pd.DataFrame:
    """The instrument and both errors are separate draws of one process."""
    z, u, v = (process(rng) for _ in range(3))
    return _frame(z, u, v, strength, endogeneity, year=1900 + np.arange(len(z)))


def controlled(rng: Random, root: float, periods: int) -> pd.DataFrame:
    frame, w = series(rng, root, periods), _ar(rng, root, periods)
    return frame.assign(w=w, x=frame.x + w, y=frame.y + 2 * w)


def market(rng: Random, root: float, periods: int = 120) -> pd.DataFrame:
    """y is the quantity and x the price. Demand's slope is −1, and supply's 1."""
    w, z, u, v = _ar(rng, root, 4, periods)
    price = (w + u - z - v) / 2
    return pd.DataFrame({"y": w + u - price, "x": price, "w": w, "z": z, "year": 1900 + np.arange(periods)})


def unrelated(rng: Random, drift: float = 0.0) -> pd.DataFrame:
    y, x, z = _ar(rng, 1, 3, 120) + drift * np.arange(120)
    return pd.DataFrame({"y": y, "x": x, "z": z, "year": 1900 + np.arange(120)})


def three_instruments(rng: Random) -> pd.DataFrame:
    z, z2, z3, u, v = _ar(rng, 0.6, 5, 120)
    return _frame(z + z2 + z3, u, v, year=1900 + np.arange(120), z2=z2, z3=z3).assign(z=z)


def uneven(rng: Random) -> pd.DataFrame:
    z, u, v = rng.normal(size=(3, 120))
    return _frame(z, u * (0.3 + np.abs(z)), v)


def panel(
    rng: Random, firms: int, years: int, *, lasting: float = 1.0, common: float = 0.0, root: float = 0.0
) -> pd.DataFrame:
    """The instrument and the errors have a `lasting` part for each firm, and a `common` one for each year."""
    values = _ar(rng, root, 3, firms, years)
    values += lasting * rng.normal(size=(3, firms, 1)) + common * rng.normal(size=(3, 1, years))
    firm, year = np.divmod(np.arange(firms * years), years)
    z, u, v = values.reshape(3, -1)
    return _frame(z, u, v, firm=firm, year=1990 + year)


def uneven_firms(rng: Random) -> pd.DataFrame:
    frame = panel(rng, 18, 28)
    frame[["y", "x", "z"]] *= rng.lognormal(sigma=0.7, size=18)[frame.firm, None]
    return frame


def unbalanced(rng: Random) -> pd.DataFrame:
    frame = panel(rng, 18, 40)
    return frame[frame.year - 1990 < 5 + 35 * (frame.firm / 17) ** 2]


def dynamic_panel(rng: Random) -> pd.DataFrame:
    firm, year = np.divmod(np.arange(300 * 7), 7)
    y = _ar(rng, 0.5, 300, 7) + 0.7 * rng.normal(size=(300, 1))
    return pd.DataFrame({"y": y.ravel(), "firm": firm, "year": 1990 + year})


WORLDS = (
    World("18 units × 28 periods, with unit parts", _PANEL, lambda r: panel(r, 18, 28)),
    World("The same, with no `panel:` or `time:`", _PLAIN, lambda r: panel(r, 18, 28)),
    World("18 units of 5 to 40 periods", _PANEL, unbalanced),
    World("8 units × 40 periods", _PANEL, lambda r: panel(r, 8, 40)),
    World("60 units × 6 periods", _PANEL, lambda r: panel(r, 60, 6)),
    World("25 units × 20 periods, with unit and period parts", _PANEL, lambda r: panel(r, 25, 20, common=1)),
    World(
        "5 units × 60 periods, unit effects, AR(0.6)",
        f"{_PANEL}\neffects: firm",
        lambda r: panel(r, 5, 60, root=0.6),
    ),
    World("30 units × 20 periods of random walks", _PANEL, lambda r: panel(r, 30, 20, root=1)),
    World("Differenced dynamic panel, second lag as instrument", _DIFFERENCED, dynamic_panel, truth=0.5),
    World("Independent errors", _TIMED, partial(series, root=0)),
    World("Errors whose spread varies", _PLAIN, uneven),
    World("AR(0.3), instrument AR(0.9)", _TIMED, partial(series, root=0.3, instrument=0.9)),
    World("AR(0.6)", _TIMED, partial(series, root=0.6)),
    World("AR(0.6), with no `time:` or year", _PLAIN, lambda r: series(r, 0.6).drop(columns="year")),
    World("AR(0.6), three instruments", _TIMED.replace(": z", ": z, z2, z3"), three_instruments),
    World("AR(0.6), weak instrument", _TIMED, partial(series, root=0.6, strength=0.2)),
    World("AR(0.6), 40 periods", _TIMED, partial(series, root=0.6, periods=40)),
    World("AR(0.6), by OLS", "y ~ z\ntime: year", partial(series, root=0.6)),
    World(
        "AR(0.5), instrument a random walk with drift",
        _TIMED,
        partial(series, root=0.5, instrument=1, drift=0.3),
    ),
    World("AR(0.6), rows sorted by x, no `time:`", _PLAIN, lambda r: series(r, 0.6).sort_values("x"), False),
    World("AR(0.8)", _TIMED, partial(series, root=0.8), False),
    World("AR(0.92)", _TIMED, partial(series, root=0.92), False),
    World("AR(0.92), 600 periods", _TIMED, partial(series, root=0.92, periods=600), False),
    World("Random walks", _TIMED, partial(series, root=1), False),
    World(
        "Random walks, with no `time:` or year", _PLAIN, lambda r: series(r, 1).drop(columns="year"), False
    ),
    World("Random walks, 30 periods", _TIMED, partial(series, root=1, periods=30), False),
    World("Random walks under noise of twice their step", _TIMED, partial(series, root=1, noise=2), False),
    World(
        "Random walks under noise of four times their step", _TIMED, partial(series, root=1, noise=4), False
    ),
    World("Random walks, by OLS", "y ~ z\ntime: year", partial(series, root=1), False),
    World(
        "Random walks under noise of eight times their step", _TIMED, partial(series, root=1, noise=8), False
    ),
    World(
        "Random walks, the instrument under noise too",
        _TIMED,
        lambda r: alike(r, lambda r: _ar(r, 1, 120) + 4 * r.normal(size=120)),
        False,
    ),
    World(
        "A straight trend in instrument and errors",
        _TIMED,
        lambda r: alike(r, lambda r: np.arange(120) / 60 + _ar(r, 0.3, 120)),
        False,
    ),
    World(
        "Quarterly seasons in instrument and errors",
        _TIMED,
        lambda r: alike(r, lambda r: np.tile(r.normal(size=4), 30) + r.normal(size=120)),
        False,
    ),
    World(
        "Monthly seasons that drift",
        _TIMED,
        lambda r: alike(r, lambda r: _ar(r, 0.7, 12, 10).T.ravel()),
        False,
    ),
    # No rule was tuned on the worlds from here on.
    World("18 units × 28 periods, of unequal spread", _PANEL, uneven_firms),
    World(
        "12 units × 15 periods, both effects, AR(0.8)",
        f"{_PANEL}\neffects: firm, year",
        lambda r: panel(r, 12, 15, root=0.8),
    ),
    World(
        "Independent errors, F near 10, errors correlated 0.9",
        _PLAIN,
        lambda r: alike(r, lambda r: r.normal(size=120), 0.3, 0.9),
    ),
    World(
        "MA(2)", _TIMED, lambda r: alike(r, lambda r: np.convolve(r.normal(size=122), [1, 0.8, 0.5], "valid"))
    ),
    World("AR(0.6), a control, 80 periods", _CONTROLLED, lambda r: controlled(r, 0.6, 80)),
    World("AR(0.6), a market", _MARKET, lambda r: market(r, 0.6), truth=-1),
    World("AR(0.92), a control, 200 periods", _CONTROLLED, lambda r: controlled(r, 0.92, 200), False),
    World("AR(0.92), a market, 80 periods", _MARKET, lambda r: market(r, 0.92, 80), False, -1),
    World("Three unrelated random walks, with drift", _TIMED, lambda r: unrelated(r, 0.1), False, 0),
)


def followed(world: World, frame: pd.DataFrame) -> bool | None:
    """Whether the answer holds the truth; None if the advice gives no answer."""
    methods = ("ols", "2sls")  # the others change nothing here, and take time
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
