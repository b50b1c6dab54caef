"""The worlds in which benchmarks/promise.py follows the advice."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sem_engine.arrays import Array

SLOPE = 1.0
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


def two_modest_instruments(rng: Random) -> pd.DataFrame:
    z, z1, u, v = _ar(rng, 0.6, 4, 100)
    return _frame(z + z1, u, v, 0.65, year=1900 + np.arange(100), z1=z1).assign(z=z)


def three_instruments(rng: Random) -> pd.DataFrame:
    z, z2, z3, u, v = _ar(rng, 0.6, 5, 120)
    return _frame(z + z2 + z3, u, v, year=1900 + np.arange(120), z2=z2, z3=z3).assign(z=z)


def borderline(rng: Random, count: int, f: float, endogeneity: float, rows: int = 120) -> pd.DataFrame:
    """Independent rows, with `count` instruments whose first-stage F averages about `f`."""
    z, (u, v) = rng.normal(size=(count, rows)), rng.normal(size=(2, rows))
    frame = _frame(z.sum(axis=0), u, v, np.sqrt((f - 1) / rows), endogeneity)
    return frame.assign(**{f"z{i or ''}": column for i, column in enumerate(z)})


def _several(count: int) -> str:
    return ", ".join([_PLAIN, *(f"z{i}" for i in range(1, count))])


def faint_drift(rng: Random, process: Callable[[Random], Array], strength: float = 3.0) -> pd.DataFrame:
    """A random-walk instrument, beside errors of unit noise plus a process that a test seldom finds."""
    u, v = (process(rng) for _ in range(2))
    z, noise = _ar(rng, 1, len(u)), rng.normal(size=(2, len(u)))
    return _frame(z / z.std(), u + noise[0], v + noise[1], strength, year=1900 + np.arange(len(u)))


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
    World("AR(0.85)", _TIMED, partial(series, root=0.85), False),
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
    World("Independent errors, instrument a random walk", _TIMED, partial(series, root=0, instrument=1)),
    World(
        "Random walks under noise of 13 times their step",
        _TIMED,
        partial(series, root=1, noise=13, strength=8),
        False,
    ),
    World(
        "Random walks under noise of 24 times their step, 240 periods",
        _TIMED,
        partial(series, root=1, periods=240, noise=24, strength=8),
        False,
    ),
    World(
        "Random walks under noise of five times their step, 60 periods",
        _TIMED,
        partial(series, root=1, periods=60, noise=5, strength=4),
        False,
    ),
    World(
        "Random walks under noise of nine times their step, the instrument with drift",
        _TIMED,
        partial(series, root=1, noise=9, drift=0.3, strength=3),
        False,
    ),
    World(
        "Five instruments, F near 16, errors correlated 0.95",
        _several(5),
        lambda r: borderline(r, 5, 16, 0.95),
    ),
    World(
        "A faint random walk in the errors, 30 periods",
        _TIMED,
        lambda r: faint_drift(r, lambda r: _ar(r, 1, 30) / 3),
        False,
    ),
    World(
        "A faint random walk in the errors, 20 periods",
        _TIMED,
        lambda r: faint_drift(r, lambda r: _ar(r, 1, 20) / 2),
        False,
    ),
    # No rule was tuned on the worlds from here on.
    World(
        "Two instruments, F near 14, errors correlated −0.85",
        _several(2),
        lambda r: borderline(r, 2, 14, -0.85, 300),
    ),
    World(
        "Twelve instruments, F near 26, errors correlated 0.9",
        _several(12),
        lambda r: borderline(r, 12, 26, 0.9, 500),
    ),
    World(
        "A faint step in the errors, instrument a random walk",
        _TIMED,
        lambda r: faint_drift(r, lambda r: np.where(np.arange(120) > r.integers(120), r.normal() / 2, 0.0)),
        False,
    ),
    World(
        "A faint AR(0.97) in the errors, instrument a random walk",
        _TIMED,
        lambda r: faint_drift(r, lambda r: 0.35 * _ar(r, 0.97, 160)),
        False,
    ),
    World(
        "A faint random walk in the errors, weak random-walk instrument",
        _TIMED,
        lambda r: faint_drift(r, lambda r: _ar(r, 1, 120) / 10, 0.3),
        False,
    ),
    World(
        "Random walks under noise of ten times their step, by OLS",
        "y ~ z\ntime: year",
        partial(series, root=1, noise=10),
        False,
    ),
    World("AR(0.4), instrument with a straight trend", _TIMED, partial(series, root=0.4, drift=0.05)),
    World(
        "AR(0.6), two instruments, effective F near 12",
        _TIMED.replace(": z", ": z, z1"),
        two_modest_instruments,
    ),
)
