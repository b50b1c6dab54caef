"""An experiment's sentence and charts, with a slider for its size that they follow during a drag.

The model is linear, so every point of a chart moves in a straight line as the size grows. The browser (see web/)
is given each chart at no change and at the slider's end, and a sentence for each stop.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from sem_engine.arrays import Array
from sem_engine.formatting import unquoted
from sem_ui.screens.multipliers.doubts import Doubts
from sem_ui.screens.multipliers.lab import Experiment, Lab
from sem_ui.widgets import chart
from sem_ui.widgets.live import live_component

_KEY = "policy_live"
_SCRIPT = Path(__file__).parent / "web" / "size.js"
_STEPS = 20  # on each side of zero


class Moving(NamedTuple):
    """A chart for any share of the slider's reach, from −1 to 1."""

    name: str
    caption: str
    figure: Callable[[float], go.Figure]


def reach_of(lab: Lab, experiment: Experiment) -> float:
    """The slider's end: a round number beyond the size that was typed. A drag leaves it where it is."""
    dragged, reach = st.session_state.get(lab.keys.key("dragged"), (None, 0.0))
    if dragged == experiment.change:
        return float(reach)
    least = 1.5 * (abs(experiment.size) or lab.usual_sizes[experiment.driver])
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * factor for factor in (2, 5, 10) if power * factor >= least)


def show(
    lab: Lab,
    experiment: Experiment,
    sentence: Callable[[float], str],
    doubts: Doubts,
    charts: Sequence[Moving],
    beside: bool = False,
) -> list[go.Figure]:
    """`sentence` is for a size. The charts go one above another, or `beside`. Returns them as they stand."""
    reach, size = reach_of(lab, experiment), experiment.size
    stops = sorted({size, *(float(f"{reach * step / _STEPS:.6g}") for step in range(-_STEPS, _STEPS + 1))})
    motions = [_motion(item) for item in charts]
    data = {
        "dial": {
            "label": f"Change in {unquoted(experiment.driver)}"
            + ", and the others in step" * (len(experiment.change) > 1),
            "texts": [f"{stop:+,.10g}".replace("-", "−") if stop else "0" for stop in stops],
        },
        "at": stops.index(size),
        "sizes": stops,
        "reach": reach,
        "sentences": [sentence(stop) for stop in stops],
        "charts": motions,
    }
    live_component(_SCRIPT)(key=_KEY, data=data, on_size_change=partial(_receive, lab, experiment, reach))
    with doubts.around_charts():
        places = st.columns([3, 2]) if beside and len(charts) == 2 else [st.container() for _ in charts]
    figures = [item.figure(size / reach) for item in charts]
    for item, figure, motion, place in zip(charts, figures, motions, places, strict=True):
        for name, ends in motion["ranges"][size < 0].items():
            figure.layout[name]["range"] = ends
        with place:
            chart(figure, f"{item.caption} {sentence(size)}", item.name)
    return figures


def _receive(lab: Lab, experiment: Experiment, reach: float) -> None:
    size = st.session_state.get(_KEY, {}).get("size")
    if isinstance(size, int | float) and abs(size) <= 1.001 * reach:
        change = dict(experiment.sized(size).change)
        lab.keys.resize(change)
        st.session_state[lab.keys.key("dragged")] = change, reach


def _motion(item: Moving) -> dict[str, Any]:
    """The coordinates that move, and axes that hold all of a rise, or all of a cut, so that its growth shows."""
    still, rise, cut = (item.figure(share) for share in (0, 1, -1))
    moves: list[dict[str, Any]] = [
        {"trace": index, "axis": axis, "from": _listed(before[axis]), "to": _listed(after[axis])}
        for index, (before, after) in enumerate(zip(still.data, rise.data, strict=True))
        for axis in "xy"
        if _listed(before[axis]) != _listed(after[axis])
    ]
    moved = {_axis_name(rise.data[move["trace"]], move["axis"]) for move in moves}
    ranges = [{name: _range(name, still, end) for name in sorted(moved)} for end in (rise, cut)]
    return {"name": item.name, "moves": moves, "ranges": ranges}


def _axis_name(trace: Any, axis: str) -> str:
    return f"{axis}axis{(trace[f'{axis}axis'] or axis)[1:]}"


def _range(name: str, still: go.Figure, end: go.Figure) -> list[float]:
    if chosen := end.layout[name]["range"]:
        return [float(value) for value in chosen]
    own = (trace for figure in (still, end) for trace in figure.data if _axis_name(trace, name[0]) == name)
    values = np.concatenate([np.asarray(trace[name[0]], dtype=float) for trace in own])
    values = values[np.abs(values) < 1e300]
    margin = 0.07 * float(np.ptp(values)) or 1
    return [float(values.min()) - margin, float(values.max()) + margin]


def _listed(values: Array | Sequence[float]) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in np.asarray(values, dtype=float).tolist()]
