"""The look that every chart shares."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from sem_engine.estimators import METHODS
from sem_engine.formatting import in_plotly
from sem_ui.charts.palette import style

Trace = dict[str, Any]


def digits(count: int) -> str:
    """Plotly's format for that many significant figures: 2,230, where its g would give 2.23e+3."""
    return f",.{count}~r"


def axis(title: str = "", **options: Any) -> dict[str, Any]:
    """`title` is plain text."""
    heading = {"text": in_plotly(title), "font": {"size": 15}} | ({} if title else {"standoff": 0})
    look = {"tickfont": {"size": 13}, "automargin": True, "zeroline": False}
    return {"title": heading, "separatethousands": True, "minexponent": 6} | look | options


def figure(traces: Sequence[Trace], height: int = 420, **layout: Any) -> go.Figure:
    """Traces and layout are plain dicts in plotly.js's own names; plotly's validation would cost more than a fit."""
    shared = {
        "height": height,
        "margin": {"l": 8, "r": 8, "t": 36, "b": 8},
        "font": {"size": 14},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 14}},
        "dragmode": False,
        "template": {},
    }
    data = [{"type": "scatter"} | trace for trace in traces]
    return go.Figure({"data": data, "layout": shared | layout}, _validate=False)


def method_line(method: str, width: float = 3) -> Trace:
    """The name, colour and dash of an estimator's line."""
    look = style(method)
    line = {"color": look.colour, "dash": look.dash, "width": width}
    return {"name": METHODS[method].title, "legendgroup": method, "mode": "lines", "line": line}


def method_marker(method: str, size: float = 10) -> Trace:
    look = style(method)
    marker = {"color": look.colour, "symbol": look.marker, "size": size}
    return {"name": METHODS[method].title, "legendgroup": method, "mode": "markers", "marker": marker}


def panel_title(text: str, x: str, y: str, **font: Any) -> dict[str, Any]:
    """An annotation above the panel with these axes. `text` is plain text."""
    place = {
        "xref": f"{x} domain",
        "yref": f"{y} domain",
        "x": 0,
        "y": 1,
        "xanchor": "left",
        "yanchor": "bottom",
    }
    return {"text": f"<b>{in_plotly(text)}</b>", "showarrow": False, "font": {"size": 15} | font} | place
