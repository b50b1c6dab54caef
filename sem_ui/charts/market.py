"""Each estimator's fitted curves over a market's data, with price on the vertical axis."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

import sem_engine as sem
from sem_engine.arrays import Array
from sem_engine.fitting.steps import term_values
from sem_engine.model.market import Curve, Market, market_of
from sem_engine.report import escape
from sem_ui.charts.frame import Trace, axis, figure, method_line
from sem_ui.charts.points import cloud, padded_range
from sem_ui.palette import DEMAND, SUPPLY, faded

__all__ = ["market_figure", "market_of"]
Coefficients = Mapping[tuple[str, str], float]


def market_figure(fits: sem.Comparison, market: Market, truth: Coefficients | None = None) -> go.Figure:
    """Every other variable is held at its sample mean."""
    quantity, price = term_values(fits, market.quantity), term_values(fits, market.price)
    frame = np.array([padded_range(quantity, 0.15), padded_range(price, 0.15)])
    traces, labels = [cloud(quantity, price)], []
    for index, curve in enumerate(market.curves):
        terms = [term for term in fits.model.equation(curve.label).terms if term != curve.slope]
        means = {term.text: float(term_values(fits, term).mean()) for term in terms}
        colour = (
            SUPPLY if "sup" in curve.label.lower() or (index and "dem" not in curve.label.lower()) else DEMAND
        )
        lines: list[tuple[Coefficients, Trace]] = []
        if truth and all((curve.label, name) in truth for name in (*means, curve.slope.text)):
            band = {"mode": "lines", "line": {"color": faded(colour, 0.5), "width": 9}}
            lines.append((truth, band | {"name": f"True {escape.plotly(curve.label)}"}))
        for key, fit in fits.items():
            if curve.label in fit.equations:
                first = not any(trace.get("legendgroup") == key for trace in traces)
                params = dict(zip(fit.params.index, fit.params, strict=True))
                lines.append((params, method_line(key) | {"showlegend": first}))
        ends = [_ends(params, curve, market, means, frame) for params, _ in lines]
        traces += [_drawn(points, look) for points, (_, look) in zip(ends, lines, strict=True)]
        if ends:
            labels.append(_label(curve.label, ends, frame, colour, at_top=len(lines) > 1 or not index))
    x, y = (
        axis(term.title, range=list(span))
        for term, span in zip((market.quantity, market.price), frame, strict=True)
    )
    return figure(traces, 450, xaxis=x, yaxis=y, annotations=labels)


def _ends(params: Coefficients, curve: Curve, market: Market, means: dict[str, float], frame: Array) -> Array:
    """Where the line leaves the frame: two (quantity, price) points, the higher price first."""
    slope = params[curve.label, curve.slope.text]
    intercept = sum(params[curve.label, name] * mean for name, mean in means.items())
    along = 1 if curve.slope == market.price else 0
    span = frame[along]
    if slope:
        inside = np.sort((frame[1 - along] - intercept) / slope)
        span = np.clip(inside, *span)
    points = np.column_stack([span, intercept + slope * span])[:, :: 1 if along == 0 else -1]
    return np.asarray(points[np.argsort(points[:, 1])][::-1])


def _drawn(ends: Array, look: Trace) -> Trace:
    return look | {"x": ends[:, 0].tolist(), "y": ends[:, 1].tolist(), "hoverinfo": "name"}


def _label(text: str, ends: list[Array], frame: Array, colour: str, at_top: bool) -> dict[str, Any]:
    """Beside the outermost of the lines, on the side that has room."""
    centre, half = frame.mean(axis=1), np.ptp(frame, axis=1) / 2
    points = [pair[0 if at_top else 1] for pair in ends]
    side = np.sign(points[-1][0] - centre[0]) or 1
    point = max(points, key=lambda point: side * point[0])
    if abs(point[0] - centre[0]) > 0.65 * half[0]:
        point, side = min(points, key=lambda point: side * point[0]), -side
    return {
        "text": f"<b>{escape.plotly(text)}</b>",
        "x": float(point[0]),
        "y": float(point[1]),
        "xanchor": "left" if side > 0 else "right",
        "yanchor": "top" if point[1] > centre[1] + 0.85 * half[1] else "bottom",
        "xshift": 14 * int(side),
        "showarrow": False,
        "font": {"size": 17, "color": colour},
    }
