"""Figures for identification: the rival answers of ILS, and 2SLS in growing samples."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sem_engine.arrays import Array
from sem_engine.formatting import in_plotly
from sem_engine.teaching.working import Indirect, Paths
from sem_ui.charts import palette
from sem_ui.charts.frame import Trace, axis, digits, figure, method_line, method_marker

_MOST_PANELS = 3


def _domain(index: int, panels: int, gap: float = 0.05) -> list[float]:
    width = (1 - gap * (panels - 1)) / panels
    return [index * (width + gap), min(index * (width + gap) + width, 1)]


def rival_answers(found: Indirect, two_stage: Array) -> go.Figure:
    """One panel for each of the first slopes, and one row for each choice of instruments."""
    names = [in_plotly(", ".join(term.title for term in answer.instruments)) for answer in found.answers]
    slopes, rows = found.unknowns[:_MOST_PANELS], list(range(len(names)))
    traces: list[Trace] = []
    layout: dict[str, Any] = {}
    for index, j in enumerate(slopes):
        suffix = str(index + 1) if index else ""
        shared = {"xaxis": f"x{suffix}", "showlegend": not index}
        values = [float(answer.coefficients[j]) for answer in found.answers]
        dots = method_marker("ils", 12)
        dots["marker"]["line"] = {"width": 2.5}
        hover = {"text": names, "hovertemplate": f"%{{text}}: %{{x:{digits(4)}}}<extra></extra>"}
        traces.append(dots | shared | hover | {"x": values, "y": rows})
        line = {"x": [float(two_stage[j])] * 2, "y": [-0.5, len(rows) - 0.5], "hoverinfo": "x+name"}
        traces.append(method_line("2sls") | shared | line)
        title = f"Slope on {found.terms[j].title}"
        layout[f"xaxis{suffix}"] = axis(title, domain=_domain(index, len(slopes)), anchor="y")
    side = axis("Instruments used", tickvals=rows, ticktext=names, range=[len(rows) - 0.5, -0.5])
    return figure(traces, max(240, 110 + 22 * len(rows)), yaxis=side, **layout)


def growing_paths(panels: Mapping[str, Paths], term: str) -> go.Figure:
    """Panels side by side on one scale, under their titles. A few wild estimates may leave the frame."""
    traces: list[Trace] = []
    layout: dict[str, Any] = {"annotations": []}
    for index, (title, paths) in enumerate(panels.items()):
        suffix, domain = str(index + 1) if index else "", _domain(index, len(panels))
        shared = {"xaxis": f"x{suffix}", "showlegend": not index, "hoverinfo": "skip"}
        sizes = paths.sizes.tolist()
        samples = method_line("2sls") | shared | {"name": "2SLS, one sample"}
        samples["line"] = {"color": palette.faded(palette.style("2sls").colour, 0.5), "width": 1.3}
        samples["x"] = [*sizes, None] * len(paths.estimates)
        samples["y"] = [value for path in paths.estimates.tolist() for value in (*path, None)]
        truth = {"name": "True value", "mode": "lines", "x": [sizes[0], sizes[-1]], "y": [paths.truth] * 2}
        traces += [samples, truth | shared | {"line": {"color": palette.NEUTRAL, "width": 3, "dash": "dash"}}]
        ticks = {
            "tickvals": [100, 1000, 10_000],
            "tickformat": "~s",
            "range": np.log10(sizes)[[0, -1]].tolist(),
        }
        layout[f"xaxis{suffix}"] = axis("Sample size", type="log", domain=domain, anchor="y", **ticks)
        place = {
            "xref": "paper",
            "yref": "paper",
            "x": domain[0],
            "y": 1,
            "xanchor": "left",
            "yanchor": "bottom",
        }
        layout["annotations"].append(
            place | {"text": f"<b>{_folded(title)}</b>", "showarrow": False, "align": "left"}
        )
    first = next(iter(panels.values()))
    low, high = np.quantile(first.estimates, [0.08, 0.92])
    low, high = min(low, first.truth), max(high, first.truth)
    side = axis(
        f"Slope on {term}", range=[float(low - 0.25 * (high - low)), float(high + 0.25 * (high - low))]
    )
    legend = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"}
    return figure(traces, 400, yaxis=side, legend=legend, margin={"l": 8, "r": 24, "t": 44, "b": 8}, **layout)


def _folded(title: str) -> str:
    """On two lines, so that it fits half of a phone's width."""
    words = [in_plotly(word) for word in title.split()]
    half = (len(words) + 1) // 2
    return " ".join(words) if len(title) < 20 else f"{' '.join(words[:half])}<br>{' '.join(words[half:])}"
