"""Characteristic roots against the unit circle."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from sem_engine.estimators import METHODS
from sem_ui.charts.frame import axis, figure, method_marker
from sem_ui.charts.palette import NEUTRAL, faded


def roots_figure(
    roots: Mapping[str, NDArray[np.complex128]], marks: Mapping[str, str], height: int = 440
) -> go.Figure:
    """By method, its roots and what follows its name."""
    turn = np.exp(1j * np.linspace(0, 2 * np.pi, 181))
    circle = {
        "x": turn.real,
        "y": turn.imag,
        "mode": "lines",
        "line": {"color": NEUTRAL, "width": 2},
        "fill": "toself",
        "fillcolor": faded(NEUTRAL, 0.1),
        "hoverinfo": "skip",
        "showlegend": False,
    }
    hover = {"hovertemplate": "%{x:.3f} %{y:+.3f}i, modulus %{customdata:.3f}", "showlegend": True}
    points = [
        {"x": found.real, "y": found.imag, "customdata": np.abs(found)}
        | method_marker(method, 13 if len(found) < 30 else 6)
        | hover
        | {"name": METHODS[method].title + marks[method]}
        for method, found in roots.items()
    ]
    cross = {"zeroline": True, "zerolinecolor": faded(NEUTRAL, 0.5), "showgrid": False}
    return figure(
        [circle, *points],
        height,
        xaxis=axis("Real part", **cross),
        yaxis=axis("Imaginary part", scaleanchor="x", **cross),
    )
