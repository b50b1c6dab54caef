"""Estimated demand and supply in one picture, over the data, with what a shifter or a tax does to them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go

from sem_engine.arrays import Array
from sem_engine.estimators import METHODS
from sem_engine.formatting import in_plotly
from sem_engine.model import Term
from sem_engine.teaching.curves import Crossing
from sem_ui.charts.frame import Trace, axis, figure
from sem_ui.charts.palette import DEMAND, NEUTRAL, SUPPLY, faded
from sem_ui.charts.points import cloud, padded_range

_FURTHEST = 4  # times the data's own range that the frame may stretch, to hold a new equilibrium
_THIN = {"width": 1.5, "dash": "dot"}
_INK = "#1d232b"


@dataclass(frozen=True, eq=False)
class Mark:
    name: str
    point: Array  # quantity, price
    moved: Sequence[int] = ()  # the curves that have shifted to pass through it; 0 is demand


def crossing_figure(
    crossing: Crossing,
    name: Callable[[Term], str],
    marks: Sequence[Mark] = (),
    fans: Mapping[int, Sequence[tuple[float, float]]] | None = None,
    rival: Crossing | None = None,
) -> go.Figure:
    """`fans` has, for a weak curve, the intervals of its coefficient that the data allow. `rival` is drawn thin."""
    terms, centre = (crossing.market.quantity, crossing.market.price), crossing.equilibrium
    data = np.column_stack([crossing.rows.observed(term.expr) for term in terms])
    near = [m.point for m in marks if (np.abs(m.point - centre) < _FURTHEST * np.ptp(data, axis=0)).all()]
    spans = np.array([padded_range(values, 0.1) for values in np.vstack([data, centre, *near]).T])
    size = np.ptp(spans, axis=1)
    traces: list[Trace] = []
    for side, (curve, colour) in enumerate(zip(crossing.pair, (DEMAND, SUPPLY), strict=True)):
        for interval in (fans or {}).get(side, ()):
            first = all(trace["fillcolor"] != faded(colour, 0.16) for trace in traces)
            look = {"fillcolor": faded(colour, 0.16), "showlegend": first}
            look["name"] = f"{in_plotly(curve.label)}, as the data allow"
            traces.append(_fan(centre, size, interval, curve.inverse) | look)
    traces.append(cloud(data[:, 0], data[:, 1]) | {"showlegend": False})
    for side, (curve, colour) in enumerate(zip(crossing.pair, (DEMAND, SUPPLY), strict=True)):
        label, slope = in_plotly(curve.label), crossing.slopes[side]
        solid = {"color": colour, "width": 3.5}
        traces.append(_line(centre, size, slope) | {"name": label, "line": solid})
        if rival:
            thin = {"name": f"{label} by {METHODS[rival.fit.method].title}", "line": solid | _THIN}
            traces.append(_line(rival.equilibrium, size, rival.slopes[side]) | thin)
        for mark in (mark for mark in marks if side in mark.moved):
            shifted = {"name": f"{label}, shifted", "line": solid | {"dash": "dash"}}
            traces.append(_line(mark.point, size, slope) | shifted)
    if len(marks) > 1:
        x, y = np.array([mark.point for mark in marks]).T.tolist()
        wedge = {"mode": "lines", "line": {"color": _INK, "width": 3}, "showlegend": False}
        traces.append({"x": x, "y": y} | wedge)
    x_axis, y_axis = (
        axis(name(term), range=span.tolist(), showgrid=False, showline=True, linecolor=NEUTRAL)
        for term, span in zip(terms, spans, strict=True)
    )
    labelled = [Mark("Before" if marks else "Equilibrium", centre), *marks]
    traces.append(_dots(labelled))
    return figure(traces, 420, xaxis=x_axis, yaxis=y_axis, annotations=_labels(labelled, size))


def _line(through: Array, size: Array, slope: float) -> Trace:
    """Long enough to cross the whole frame, whatever its slope."""
    direction = np.array([slope, 1])
    step = 3 * direction / np.abs(direction / size).max()
    x, y = np.column_stack([through - step, through + step]).tolist()
    return {"x": x, "y": y, "mode": "lines"}


def _fan(through: Array, size: Array, interval: tuple[float, float], inverse: bool) -> Trace:
    """Every line whose coefficient is in the interval: two sectors, drawn by angle so that an end may be infinite."""
    left, right = (1, 0) if inverse else (0, 1)
    first, last = np.arctan(np.array(interval) * size[right] / size[left])
    angles = np.linspace(first, last, 9)
    arc = np.empty((len(angles), 2))
    arc[:, left], arc[:, right] = np.sin(angles), np.cos(angles)
    x, y = (through + 3 * size * np.vstack([[0, 0], arc, [0, 0], -arc, [0, 0]])).T.tolist()
    return {"x": x, "y": y, "mode": "none", "fill": "toself"}


def _dots(marks: Sequence[Mark]) -> Trace:
    x, y = np.array([mark.point for mark in marks]).T.tolist()
    marker = {"size": 13, "color": ["#fff", *[_INK] * (len(x) - 1)], "line": {"color": _INK, "width": 2}}
    return {"x": x, "y": y, "mode": "markers", "marker": marker, "showlegend": False}


def _labels(marks: Sequence[Mark], size: Array) -> list[Trace]:
    """Each on the side of its point that faces away from the others."""
    middle = np.mean([mark.point for mark in marks], axis=0)
    labels = []
    for mark in marks:
        away = (mark.point - middle) / size if np.any(mark.point != middle) else np.array([1.0, 0])
        across, up = (away / np.linalg.norm(away)).tolist()
        place = {"x": float(mark.point[0]), "y": float(mark.point[1]), "ax": 75 * across, "ay": -40 * up}
        look = {"arrowhead": 0, "arrowwidth": 1, "standoff": 7, "bgcolor": "rgba(255,255,255,0.85)"}
        labels.append({"text": mark.name} | place | look)
    return labels
