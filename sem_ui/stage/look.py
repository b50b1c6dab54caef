"""The stage's files, and the colours that it shares with the rest of the app."""

import tomllib
from functools import cache

from sem_ui.charts import palette
from sem_ui.paths import PACKAGE, ROOT

WEB = PACKAGE / "stage" / "web"
ENTRY = WEB / "main.js"
LOOK = {
    "colours": {
        "demand": palette.DEMAND,
        "supply": palette.SUPPLY,
        "neutral": palette.NEUTRAL,
        "ols": palette.style("ols").colour,
        "iv": palette.style("2sls").colour,
        # Low and high values of an instrument borrow two hues that the stage has no other use for.
        "low": palette.style("3sls").colour,
        "high": palette.style("liml").colour,
    },
    "dashes": {"ols": palette.style("ols").dash, "iv": palette.style("2sls").dash},
}
_COLOURS = {
    "primaryColor": "primary-color",
    "backgroundColor": "background-color",
    "secondaryBackgroundColor": "secondary-background-color",
    "textColor": "text-color",
    "borderColor": "border-color",
}


@cache
def theme() -> str:
    """The CSS variables that Streamlit gives a component, for a stage that runs without it."""
    given = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text(encoding="utf-8"))["theme"]
    values = {
        name: f"light-dark({given['light'][key]}, {given['dark'][key]})" for key, name in _COLOURS.items()
    }
    values |= {"base-radius": given["baseRadius"], "font": '"Source Sans", sans-serif'}
    return "color-scheme: light dark;" + "".join(f"--st-{name}: {value};" for name, value in values.items())
