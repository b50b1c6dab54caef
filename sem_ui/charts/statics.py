"""Comparative statics: a shift of two crossing lines, and its effects by method."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sem_engine.arrays import Array
from sem_engine.dynamics import Diagram, Line
from sem_engine.estimators import METHODS
from sem_engine.formatting import in_plotly
from sem_ui.charts.frame import Trace, axis, digits, figure, method_marker
from sem_ui.charts.palette import DEMAND, NEUTRAL, SUPPLY, style

_X = f"%{{x:{digits(3)}}}"


def shift_figure(diagram: Diagram, mark: str, share: float, height: int = 440) -> go.Figure:
    """Each line before the change and, if it moves, after this `share` of it. The frame has room for all of it."""
    before, after = diagram.before, diagram.before + share * diagram.move
    reach = np.maximum(0.9 * np.abs(diagram.move), 0.6 * diagram.spread)
    reach[reach == 0] = 1
    centre = before + np.copysign(0.5, share) * diagram.move
    second = NEUTRAL if diagram.lines[1].name == "45°" else SUPPLY
    traces = [_guides(before, after, before - 3 * reach)]
    for line, colour in zip(diagram.lines, (DEMAND, second), strict=True):
        name = in_plotly(line.name)
        old = {"color": colour, "width": 2, "dash": "dash"} if line.shift else {"color": colour, "width": 3.5}
        traces.append(_line(line, before, reach) | {"name": name, "line": old, "showlegend": not line.shift})
        if line.shift:
            traces.append(_line(line, after, reach) | {"name": name, "line": {"color": colour, "width": 3.5}})
    traces.append(
        {
            "x": [before[0], after[0]],
            "y": [before[1], after[1]],
            "text": ["  Before", f"  After{mark}"],
            "mode": "markers+text",
            "textposition": "bottom right",
            "marker": {
                "size": 14,
                "color": NEUTRAL,
                "symbol": ["circle-open", "circle"],
                "line": {"width": 2},
            },
            "hovertemplate": f"%{{text}}: %{{x:{digits(4)}}}; %{{y:{digits(4)}}}<extra></extra>",
            "showlegend": False,
        }
    )
    x, y = (
        axis(name, range=[mid - half, mid + half], showgrid=False)
        for name, mid, half in zip(diagram.axes, centre, reach, strict=True)
    )
    return figure(traces, height, xaxis=x, yaxis=y)


def effects_figure(
    effects: Mapping[str, Mapping[str, Array]],
    marks: Mapping[str, str],
    truth: Mapping[str, float],
    height: int,
    share: float,
) -> go.Figure:
    """A panel for each variable. `effects` has each method's lower end, estimate and upper end; `share` scales them.

    `marks` follow each method's name and number.
    """
    traces: list[Trace] = []
    layout: dict[str, Any] = {}
    gap = 80 / height
    room = (1 + gap) / len(effects)
    for panel, (name, by_method) in enumerate(effects.items()):
        tag, rows = str(panel + 1) if panel else "", len(by_method)
        own = [
            _whisker(method, row, share * ends, marks[method])
            for row, (method, ends) in enumerate(by_method.items())
        ]
        if truth:
            own.insert(0, _truth(share * truth[name], rows))
        traces += [trace | {"xaxis": f"x{tag}", "yaxis": f"y{tag}", "showlegend": False} for trace in own]
        layout[f"xaxis{tag}"] = axis(
            f"Effect on {name}", anchor=f"y{tag}", zeroline=True, zerolinecolor=NEUTRAL
        )
        layout[f"xaxis{tag}"]["title"]["standoff"] = 6
        top = 1 - panel * room
        layout[f"yaxis{tag}"] = axis(
            anchor=f"x{tag}",
            showgrid=False,
            domain=[max(top - room + gap, 0), top],
            range=[rows - 0.5, -1.2 if truth else -0.7],
            tickvals=list(range(rows)),
            ticktext=[METHODS[method].title + marks[method] for method in by_method],
        )
    return figure(traces, height, **layout)


def _whisker(method: str, row: int, ends: Array, mark: str) -> Trace:
    return method_marker(method) | {
        "x": ends,
        "y": [row] * 3,
        "mode": "lines+markers+text",
        "marker": method_marker(method)["marker"] | {"size": [0, 12, 0], "opacity": 1, "line": {"width": 0}},
        "line": {"color": style(method).colour, "width": 2.5},
        "texttemplate": [" ", f"<b>{_X}{mark}</b>", " "],
        "textposition": "top center",
        "hovertemplate": _X,
        "cliponaxis": False,
    }


def _truth(at: float, rows: int) -> Trace:
    return {
        "x": [at, at],
        "y": [-0.7, rows],
        "mode": "lines+text",
        "line": {"color": NEUTRAL, "dash": "dot", "width": 2},
        "texttemplate": [f"Truth {_X}", " "],
        "textposition": "top center",
        "hoverinfo": "skip",
    }


def _line(line: Line, through: Array, reach: Array) -> Trace:
    """Long enough to cross the whole frame, whatever its slope."""
    direction = np.array([-line.weights[1], line.weights[0]])
    step = 3 * direction / np.abs(direction / reach).max()
    x, y = np.column_stack([through - step, through + step])
    return {"x": x, "y": y, "mode": "lines", "hoverinfo": "skip"}


def _guides(before: Array, after: Array, corner: Array) -> Trace:
    """From each equilibrium to both axes."""
    x, y = np.array(
        [
            point
            for x, y in (before, after)
            for point in ((x, corner[1]), (x, y), (corner[0], y), (np.nan, np.nan))
        ]
    ).T
    look = {"mode": "lines", "line": {"color": NEUTRAL, "width": 1, "dash": "dot"}, "hoverinfo": "skip"}
    return look | {"x": x, "y": y, "showlegend": False}
