"""The Anderson–Rubin set, and residuals."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

import sem_engine as sem
from sem_engine.estimators import METHODS
from sem_engine.fitting import anderson_rubin_parts, first_stage_residuals, sample_of
from sem_engine.formatting import in_plotly
from sem_engine.inference import confidence_set, curve, degrees_of_freedom, f_quantile
from sem_ui.charts.frame import Trace, axis, figure, method_marker
from sem_ui.charts.palette import DEMAND, NEUTRAL, faded, style
from sem_ui.charts.points import cloud, padded_range, thinned


def anderson_rubin_figure(fit: sem.Fit, label: str, term: str, level: float = 0.95) -> go.Figure:
    """The statistic over candidate values; the set is where it lies under the critical value."""
    part, regressor = anderson_rubin_parts(fit, label, term)
    found = confidence_set(part, regressor, level)
    critical = f_quantile(level, degrees_of_freedom(part))
    estimate, (low, high) = (
        float(fit.params[label, term]),
        (float(ends[label, term]) for _, ends in fit.conf_int(level).items()),
    )
    landmarks = np.array(
        [low, high, *(end for piece in found.intervals for end in piece if np.isfinite(end))]
    )
    left, right = padded_range(landmarks, 0.5)
    grid = np.linspace(left, right, 240)
    values = curve(part, regressor, grid)
    top = max(min(float(values.max()), 4 * critical), 1.6 * critical, 1.5 * float(values.min()))
    traces: list[Trace] = [
        {
            "name": f"{level:.0%} Anderson–Rubin set",
            "x": np.clip([a, b, b, a], left, right).tolist(),
            "y": [0, 0, critical, critical],
            "mode": "none",
            "fill": "toself",
            "fillcolor": faded(DEMAND, 0.25),
            "showlegend": index == 0,
        }
        for index, (a, b) in enumerate(found.intervals)
    ]
    wald = {"array": [high - estimate], "color": style(fit.method).colour, "thickness": 4, "width": 6}
    traces += [
        {
            "name": "F statistic",
            "x": grid.tolist(),
            "y": values.tolist(),
            "line": {"color": DEMAND, "width": 3},
        },
        {
            "name": "Critical value",
            "x": [left, right],
            "y": [critical] * 2,
            "mode": "lines",
            "line": {"color": NEUTRAL, "dash": "dash"},
        },
        method_marker(fit.method, 12) | {"x": [estimate], "y": [-0.07 * top], "error_x": wald},
    ]
    x = axis(f"Candidate coefficient of {term}", range=[left, right])
    return figure(traces, 380, xaxis=x, yaxis=axis("F", range=[-0.14 * top, 1.05 * top]))


def residual_figure(fit: sem.Fit, label: str, against_fitted: bool) -> go.Figure:
    residuals = fit.residuals[label]
    y = axis(f"Residual of {label}", zeroline=True, zerolinecolor=NEUTRAL)
    trace, x = _against_fitted(fit, label) if against_fitted else _in_order(fit, residuals)
    return figure([trace], 330, xaxis=x, yaxis=y, showlegend=False)


def _against_fitted(fit: sem.Fit, label: str) -> tuple[Trace, dict[str, Any]]:
    """A fitted value that holds an endogenous regressor is correlated with the error by construction."""
    fitted, title = fit.fitted_values[label].to_numpy(), "Fitted value"
    endogenous = list(filter(fit.model.structure.is_endogenous, fit.model.equation(label).terms))
    if endogenous and METHODS[fit.method].instrumented:
        unexplained = first_stage_residuals(fit)
        fitted = fitted - sum(fit.params[label, term.text] * unexplained[term] for term in endogenous)
        title += ", from the instruments"
    return cloud(fitted, fit.residuals[label].to_numpy()), axis(title)


def _in_order(fit: sem.Fit, residuals: pd.Series) -> tuple[Trace, dict[str, Any]]:
    """A panel's units stand side by side, so that a unit whose residuals share a sign shows."""
    shown = thinned(fit.nobs)
    index, timed = residuals.index[shown], fit.model.time is not None and residuals.index.nlevels == 1
    trace = method_marker(fit.method, 7) | {"y": residuals.to_numpy()[shown].tolist()}
    title = fit.model.time if timed else "Row"
    if timed:
        trace |= {"mode": "lines+markers", "line": {"color": style(fit.method).colour, "width": 1.5}}
    columns, positions = sample_of(fit).columns, sample_of(fit).positions[shown]
    if index.nlevels > 1:
        x, title = [in_plotly(" ".join(map(str, row))) for row in index], f"Rows by {fit.model.panel}"
    elif index.dtype.kind in "iuf":
        x = (index + (not timed)).tolist()
    elif timed and columns is not None:
        x = [in_plotly(columns.row_name(position)) for position in positions.tolist()]
    else:
        x = np.arange(1, fit.nobs + 1)[shown].tolist()
    return trace | {"x": x}, axis(title or "", nticks=8, separatethousands=not timed)
