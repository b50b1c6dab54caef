"""The simulated market, as web/simulated/ needs it."""

from dataclasses import asdict
from typing import Any

from sem_engine.inference import classical_strength
from sem_ui.stage import link
from sem_ui.stage.look import LOOK
from sem_ui.stage.present import SLOPE_UNITS
from sem_ui.stage.settings import CENTRE, FEWEST_PERIODS, LEAKS, RANGES, SCENARIOS, SHIFTERS, Settings

_SPEC = {
    **LOOK,
    "cast": "simulated",
    "version": link.VERSION,
    "defaults": asdict(Settings()),
    "scenarios": {key: scenario._asdict() for key, scenario in SCENARIOS.items()},
    "ranges": {key: limits._asdict() for key, limits in RANGES.items()},
    "leaks": LEAKS,
    "shifters": SHIFTERS,
    "centre": CENTRE,
    "bars": [classical_strength(0, count).critical for count in (1, 2)],  # by number of instruments
    "fewest": FEWEST_PERIODS,
    "axes": {"x": {"title": "Quantity"}, "y": {"title": "Price"}},
    "units": SLOPE_UNITS,
}


def simulated_stage(settings: Settings, note: str = "") -> dict[str, Any]:
    return {"kind": "simulated", "spec": _SPEC, "settings": asdict(settings), "note": note}
