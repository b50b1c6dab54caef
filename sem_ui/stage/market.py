"""The sample and the model behind the stage, as web/simulated/ computes them.

Each curve is  quantity − 50 = slope × (price − 20) + shift,  and each shift is a weighted sum of five
independent standard normal draws: income, rainfall, wages and two shocks.
"""

import numpy as np
import pandas as pd

import sem_engine as sem
from sem_engine.formatting import warning
from sem_engine.simulation import World, covariance_from
from sem_ui.stage.settings import CENTRE, LEAKS, SCENARIOS, SHIFTERS, Settings

CURVES = ("demand", "supply")
_SOURCES = len(SHIFTERS) + len(CURVES)


def sample(settings: Settings) -> pd.DataFrame:
    """The periods on screen: quantity, price and the scenario's shifters."""
    draws = _draws(settings.seed, settings.rows)
    quantity, price = _reduced_form(settings)
    columns = {"quantity": CENTRE["quantity"] + draws @ quantity, "price": CENTRE["price"] + draws @ price}
    return pd.DataFrame(columns | {name: draws[:, SHIFTERS.index(name)] for name in _shifters(settings)})


def model(settings: Settings) -> sem.Model:
    """The model that the econometrician writes down. It knows nothing of leaks."""
    return _model({curve: _own(settings, curve) for curve in CURVES})


def world(settings: Settings) -> World:
    """The same market for a Monte Carlo study. Its true model has the leaks."""
    _reduced_form(settings)
    moving = {curve: _leaks(settings, curve) | _own(settings, curve) for curve in CURVES}
    leaks = {(curve, name): getattr(settings, key) for curve in CURVES for name, key in moving[curve].items()}
    sigma = covariance_from([settings.demand_shock, settings.supply_shock], [settings.correlation])
    true, written = _model(moving), model(settings)
    estimated = None if true == written else written
    return World(true, truth(settings) | leaks, sigma, settings.n, estimated=estimated)


def truth(settings: Settings) -> dict[tuple[str, str], float]:
    """The true value of each coefficient of `model`."""
    values = {}
    for curve in CURVES:
        slope = getattr(settings, f"{curve}_slope")
        values[curve, "const"] = CENTRE["quantity"] - slope * CENTRE["price"]
        values[curve, "price"] = slope
        values |= {(curve, name): getattr(settings, key) for name, key in _own(settings, curve).items()}
    return values


def notes(settings: Settings) -> list[str]:
    """What a reader of the estimates would otherwise find puzzling."""
    found: list[str] = [
        warning(
            "invalid_instrument",
            f"in these data {name} leaks into {curve}, so it is an invalid instrument there.",
            [curve, name],
        )
        for curve in CURVES
        for name in _leaks(settings, curve)
    ]
    if _shifters(settings):
        found.append("OLS here includes each curve's own shifters. On Market it is quantity on price alone.")
    return found


def ols_limit(settings: Settings) -> float:
    """What the OLS slope of quantity on price alone converges to."""
    quantity, price = _reduced_form(settings)
    return float(quantity @ price / (price @ price))


def _model(shifters: dict[str, dict[str, str]]) -> sem.Model:
    lines = [f"{curve}: quantity ~ {' + '.join(['price', *shifters[curve]])}" for curve in CURVES]
    return sem.parse_model("\n".join([*lines, "endogenous: price"]))


def _leaks(settings: Settings, curve: str) -> dict[str, str]:
    """The shifters that move a curve although its equation leaves them out, with the setting of each."""
    left_out = set(_shifters(settings)) - set(_own(settings, curve))
    return {name: key for name, key in LEAKS[curve].items() if name in left_out and getattr(settings, key)}


def _own(settings: Settings, curve: str) -> dict[str, str]:
    return dict(getattr(SCENARIOS[settings.scenario], curve))


def _shifters(settings: Settings) -> list[str]:
    return [name for name in SHIFTERS if any(name in _own(settings, curve) for curve in CURVES)]


def _shift(settings: Settings, curve: str) -> np.ndarray:
    """A curve's shift, as weights on the five draws."""
    keys = _leaks(settings, curve) | _own(settings, curve)
    strengths = [getattr(settings, keys[name]) if name in keys else 0.0 for name in SHIFTERS]
    rho = settings.correlation
    mix = np.array([1.0, 0.0] if curve == "demand" else [rho, np.sqrt(1 - rho**2)])
    return np.concatenate([strengths, getattr(settings, f"{curve}_shock") * mix])


def _reduced_form(settings: Settings) -> tuple[np.ndarray, np.ndarray]:
    """Equilibrium quantity and price, as weights on the five draws."""
    gap = settings.supply_slope - settings.demand_slope
    if abs(gap) < 1e-6:
        raise sem.SemError("Parallel curves have no equilibrium, so there is no sample. Change a slope.")
    demand, supply = (_shift(settings, curve) for curve in CURVES)
    price = (demand - supply) / gap
    return demand + settings.demand_slope * price, price


def _draws(seed: int, rows: int) -> np.ndarray:
    """Normal draws by Box–Muller from a hashed counter, which a browser can repeat exactly."""
    counter = np.arange(1, 2 * _SOURCES * rows + 1, dtype=np.uint32)
    bits = _hashed(_hashed(np.array([seed], dtype=np.uint32)) + counter * np.uint32(0x9E3779B9))
    radius, angle = ((bits + 0.5) / 2**32).reshape(-1, 2).T
    return (np.sqrt(-2 * np.log(radius)) * np.cos(2 * np.pi * angle)).reshape(rows, _SOURCES)


def _hashed(bits: np.ndarray) -> np.ndarray:
    """MurmurHash3's 32-bit finaliser."""
    bits = (bits ^ (bits >> 16)) * np.uint32(0x85EBCA6B)
    bits = (bits ^ (bits >> 13)) * np.uint32(0xC2B2AE35)
    return bits ^ (bits >> 16)
