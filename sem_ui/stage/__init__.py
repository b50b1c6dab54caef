"""The live market stage, and Present mode. The stage draws in the browser (see web/)."""

from sem_ui.stage.doors import has_market, stage_button
from sem_ui.stage.market import model, notes, ols_limit, sample, truth, world
from sem_ui.stage.mount import embed, embed_market
from sem_ui.stage.page import full_page
from sem_ui.stage.present import SLOPE_UNITS, present_mode
from sem_ui.stage.settings import SCENARIOS, Settings

__all__ = [
    "SCENARIOS",
    "SLOPE_UNITS",
    "Settings",
    "embed",
    "embed_market",
    "full_page",
    "has_market",
    "model",
    "notes",
    "ols_limit",
    "present_mode",
    "sample",
    "stage_button",
    "truth",
    "world",
]
