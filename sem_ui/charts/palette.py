"""One colour, dash and marker for each curve and estimator, on every page.

The hues follow Okabe and Ito's colour-blind-safe set, at a lightness that shows on both themes.
"""

from typing import NamedTuple


class Style(NamedTuple):
    colour: str
    dash: str
    marker: str


DEMAND = "#2b83d6"
SUPPLY = "#d96c06"
NEUTRAL = "#7d8590"  # data points, true values and reference lines

_STYLES = {
    "ols": Style("#cc5a9c", "dash", "x"),
    "2sls": Style("#0c9a72", "dot", "circle"),
    "liml": Style("#8f6fe0", "dashdot", "diamond"),
    "3sls": Style("#ad8600", "longdash", "square"),
    "fiml": Style("#1597b8", "longdashdot", "triangle-up"),
    "ils": Style("#6b9a2f", "dash", "circle-open"),
    "fuller": Style("#b065c9", "dot", "diamond-open"),
    "kclass": Style("#7585c9", "longdash", "hexagon"),
    "jive": Style("#d1605e", "longdash", "pentagon"),
    "gmm": Style("#5c9960", "dashdot", "star"),
    "sur": Style("#5b7fe0", "dot", "cross"),
    "isur": Style("#b5754f", "longdashdot", "cross-open"),
    "i3sls": Style("#8f8f2a", "dash", "square-open"),
    "system_gmm": Style("#3f948f", "longdash", "star-open"),
    "md": Style("#a3779b", "dashdot", "triangle-down"),
}


def style(method: str) -> Style:
    return _STYLES[method]


def faded(colour: str, opacity: float) -> str:
    """A '#rrggbb' colour as translucent rgba."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
