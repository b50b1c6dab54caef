"""Sampling distributions from a Monte Carlo study, and how they change along a sweep."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sem_engine.arrays import Array
from sem_engine.estimators import METHODS
from sem_engine.formatting import number, unquoted
from sem_engine.simulation import (
    LEVEL,
    Key,
    Runs,
    draws_of,
    instruments_of,
    scores_of,
    true_value,
)
from sem_ui.charts.frame import Trace, axis, digits, figure, method_line, method_marker
from sem_ui.charts.palette import NEUTRAL, faded, style

_POINTS = 160  # along each density
_REACH = 1.75  # interquartile ranges beyond the quartiles, past which an estimate may be left off the axis
_RULE = {"color": NEUTRAL, "width": 2}


def window(runs: Runs, key: Key) -> tuple[float, float]:
    """An axis that holds the truth and the bulk of every distribution, and that no outlier can stretch."""
    ends = [truth] if not math.isnan(truth := true_value(runs, key)) else []
    for values in draws_of(runs, key).values():
        least, lower, upper, most = np.quantile(values, [0.001, 0.25, 0.75, 0.999]).tolist()
        ends += [max(least, lower - _REACH * (upper - lower)), min(most, upper + _REACH * (upper - lower))]
    low, high = min(ends, default=0), max(ends, default=0)
    margin = max(0.05 * (high - low), 1e-9 * abs(high)) or 1
    return low - margin, high + margin


def off_axis(runs: Runs, key: Key) -> dict[str, float]:
    """By method, the share of its estimates that fall outside the window."""
    low, high = window(runs, key)
    return {method: float(np.mean((v < low) | (v > high))) for method, v in draws_of(runs, key).items()}


def density(values: Array, low: float, high: float) -> tuple[Array, Array]:
    """A kernel density between two limits. Its area is the share of the values that lie there."""
    lower, upper = np.quantile(values, [0.25, 0.75]).tolist()
    bandwidth = max(0.8 * (upper - lower) * len(values) ** -0.2, (high - low) / 1000)
    low, high = max(low, values.min() - 3 * bandwidth), min(high, values.max() + 3 * bandwidth)
    counts, edges = np.histogram(values, _POINTS, (low, high))
    centres = (edges[1:] + edges[:-1]) / 2
    kernel = np.exp(-0.5 * ((centres[:, None] - centres) / bandwidth) ** 2)
    return centres, (kernel / kernel.sum(axis=0)) @ counts / (len(values) * (edges[1] - edges[0]))


def distributions(runs: Runs, key: Key, height: int = 340, title: str = "") -> go.Figure:
    """`title` is the coefficient in words."""
    low, high = window(runs, key)
    curves = {method: density(values, low, high) for method, values in draws_of(runs, key).items()}
    peaks = {method: (float(x[y.argmax()]), float(y.max())) for method, (x, y) in curves.items()}
    top = max((peak[1] for peak in peaks.values()), default=1)
    traces = [
        method_line(method)
        | {
            "x": x,
            "y": y,
            "fill": "tozeroy",
            "fillcolor": faded(style(method).colour, 0.13),
            "hoverinfo": "name+x",
        }
        for method, (x, y) in curves.items()
    ]
    truth = true_value(runs, key)
    labels, shapes = (
        [_clear_of(truth, high - low, label) for label in _peak_labels(peaks, high - low, top)],
        [],
    )
    if not math.isnan(truth):
        shapes = [
            {
                "type": "line",
                "x0": truth,
                "x1": truth,
                "y0": 0,
                "y1": 1.2 * top,
                "line": _RULE,
                "layer": "below",
            }
        ]
        labels.append(_label(f"Truth {number(truth, 3)}", truth, 1.2 * top))
    return figure(
        traces,
        height,
        xaxis=axis(
            f"Estimated {title or unquoted(f'coefficient of {key[1]} in {key[0]}')}", range=[low, high]
        ),
        yaxis=axis("Density", range=[0, 1.34 * top], showticklabels=False, showgrid=False),
        annotations=labels,
        shapes=shapes,
        showlegend=True,
    )


def sweep(
    points: Mapping[float, Runs],
    key: Key,
    title: str,
    ticks: Mapping[float, str],
    log: bool,
    height: int = 450,
) -> go.Figure:
    """Median bias with the middle half of the errors, above the coverage of the 95% intervals.

    `ticks` labels every setting, so that the axis stands still while `points` fills up.
    """
    scores = {x: scores_of(runs, key) for x, runs in points.items()}
    traces = []
    for method in dict.fromkeys(method for found in scores.values() for method in found):
        xs = [x for x in scores if method in scores[x]]
        own = [scores[x][method] for x in xs]
        truths = np.array([true_value(points[x], key) for x in xs])
        lower, upper = np.array([[s.lower_quartile, s.upper_quartile] for s in own]).T - truths
        line = method_line(method) | method_marker(method, 9) | {"mode": "lines+markers", "x": xs}
        traces += [
            _band(method, xs, lower, upper),
            line | {"y": [s.median_bias for s in own]},
            line | {"y": [s.coverage for s in own], "yaxis": "y2", "showlegend": False},
        ]
    ends = np.log10([min(ticks), max(ticks)]) if log else np.array([min(ticks), max(ticks)])
    across = {
        "type": "line",
        "xref": "paper",
        "x0": 0,
        "x1": 1,
        "line": _RULE | {"width": 1.5},
        "layer": "below",
    }
    return figure(
        traces + _anderson_rubin(points, key[0]),
        height,
        xaxis=axis(
            title,
            type="log" if log else "linear",
            range=(ends + 0.03 * (np.ptp(ends) or 1) * np.array([-1, 1])).tolist(),
            tickvals=list(ticks),
            ticktext=list(ticks.values()),
            tickangle=0,
            anchor="y2",
        ),
        yaxis=axis("Estimate − truth", domain=[0.4, 1], hoverformat=digits(3)),
        yaxis2=axis(
            "Coverage", domain=[0, 0.33], range=[-0.07, 1.07], tickvals=[0, 0.5, LEVEL], tickformat=".0%"
        ),
        shapes=[across | {"y0": 0, "y1": 0}, across | {"yref": "y2", "y0": LEVEL, "y1": LEVEL}],
        showlegend=True,
    )


def _band(method: str, xs: Sequence[float], lower: Array, upper: Array) -> Trace:
    return {
        "x": [*xs, *reversed(xs)],
        "y": [*lower.tolist(), *reversed(upper.tolist())],
        "mode": "none",
        "fill": "toself",
        "fillcolor": faded(style(method).colour, 0.14),
        "legendgroup": method,
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _anderson_rubin(points: Mapping[float, Runs], equation: str) -> list[Trace]:
    found = {
        x: report.anderson_rubin for x, runs in points.items() if (report := instruments_of(runs, equation))
    }
    look = {
        "mode": "markers",
        "marker": {"color": NEUTRAL, "symbol": "circle-open", "size": 13, "line": {"width": 2}},
    }
    return [
        look | {"name": "Anderson–Rubin", "x": list(found), "y": list(found.values()), "yaxis": "y2"}
    ] * bool(found)


def _peak_labels(peaks: Mapping[str, tuple[float, float]], width: float, top: float) -> list[dict[str, Any]]:
    """Each curve's name above its peak. Peaks that are close share one label."""
    groups: dict[tuple[float, float], list[str]] = {}
    for method, (x, y) in sorted(peaks.items(), key=lambda item: -item[1][1]):
        near = (at for at in groups if abs(at[0] - x) < 0.16 * width and at[1] - y < 0.16 * top)
        groups.setdefault(next(near, (x, y)), []).append(method)
    return [
        _label(_names(sorted(methods, key=peaks.__getitem__)), x, y) for (x, y), methods in groups.items()
    ]


def _clear_of(truth: float, width: float, label: dict[str, Any]) -> dict[str, Any]:
    """Move a label beside the truth's line, if that would run through it."""
    if not abs(label["x"] - truth) < 0.06 * width:
        return label
    right = label["x"] > truth - 0.02 * width
    return label | {"x": truth, "xanchor": "left" if right else "right", "xshift": 4 if right else -4}


def _names(methods: list[str]) -> str:
    """In their own colours, two to a line if there are more than three."""
    names = [
        f'<span style="color:{style(method).colour}">{METHODS[method].title}</span>' for method in methods
    ]
    step = 2 if len(names) > 3 else 3
    return "<br>".join("  ".join(names[start : start + step]) for start in range(0, len(names), step))


def _label(text: str, x: float, y: float) -> dict[str, Any]:
    return {
        "text": f"<b>{text}</b>",
        "x": x,
        "y": y,
        "yanchor": "bottom",
        "showarrow": False,
        "font": {"size": 15, "color": NEUTRAL},
    }
