"""Reference values and small simulated data sets that the engine's tests share."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
ESTIMATES = json.loads((ROOT / "tests/reference/estimates.json").read_text())
KLEIN_EXTRAS = json.loads((ROOT / "tests/reference/klein_extras.json").read_text())
KLEIN, KMENTA, FISH = (ESTIMATES[name]["model"] for name in ("klein", "kmenta", "fulton_fish"))
FIVE = ["ols", "2sls", "liml", "3sls", "fiml"]
MARKET = "demand: q ~ p + m\nsupply: q ~ p + r + w\nendogenous: p"
EXACT_MARKET = "demand: q ~ p + m\nsupply: q ~ p + r\nendogenous: p"


def data(name):
    return pd.read_csv(ROOT / "datasets" / f"{name}.csv")


def market(n=200, seed=0, strength=1.0, rho=0.4, demand_shock=1.0, heteroskedastic=False):
    """Demand q = 10 − p + m + u and supply q = 2 + 0.8p + strength·(r − 0.6w) + v; z is pure noise."""
    m, r, w, z, u, v = np.random.default_rng(seed).normal(size=(6, n))
    u, v = demand_shock * u, rho * u + np.sqrt(1 - rho**2) * v
    if heteroskedastic:
        u, v = u * np.abs(r), v * np.abs(m)
    p = (8 + m + u - strength * (r - 0.6 * w) - v) / 1.8
    return pd.DataFrame({"q": 10 - p + m + u, "p": p, "m": m, "r": r, "w": w, "z": z})


def close(actual, expected, rtol=1e-8, atol=0):
    np.testing.assert_allclose(
        np.asarray(actual, float), np.asarray(expected, float), rtol, atol, equal_nan=False
    )


def said(fit):
    return " ".join(fit.notes)
