"""Whether a market's curve slopes the wrong way. Only the user's own labels say which way it should."""

from typing import NamedTuple

from sem_engine.fitting.estimates import Estimates
from sem_engine.fitting.one_equation import endogenous_regressors
from sem_engine.inference import SIGNIFICANCE
from sem_engine.model import market_of


class WrongSign(NamedTuple):
    curve: str  # "demand" or "supply"
    slope: float
    clear: bool  # beyond chance


def wrong_sign_of(fit: Estimates, label: str) -> WrongSign | None:
    curve, model = _curve(label), fit.model
    if not curve or label not in fit.equations or len(names := endogenous_regressors(fit, label)) != 1:
        return None
    slope = float(fit.params[label, names[0]])
    is_market = {"demand", "supply"} <= set(map(_curve, model.labels)) or market_of(model)
    if not is_market or (slope <= 0 if curve == "demand" else slope >= 0):
        return None
    return WrongSign(curve, slope, not fit.p_values[label, names[0]] > SIGNIFICANCE)


def _curve(label: str) -> str:
    named = [word for word in ("demand", "supply") if word in label.lower()]
    return named[0] if len(named) == 1 else ""
