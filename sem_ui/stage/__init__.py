"""The live market stage. It draws in the browser (see web/); Python mounts it and can repeat its sample."""

from sem_ui.stage.market import model, notes, ols_limit, sample, truth
from sem_ui.stage.mount import embed, full_page
from sem_ui.stage.settings import SCENARIOS, Settings

__all__ = ["SCENARIOS", "Settings", "embed", "full_page", "model", "notes", "ols_limit", "sample", "truth"]
