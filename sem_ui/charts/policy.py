"""Paths over time: a policy experiment, its multipliers, and a model's track record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from textwrap import wrap
from typing import Any

import numpy as np
import plotly.graph_objects as go

from sem_engine.arrays import Array
from sem_engine.estimators import METHODS
from sem_engine.formatting import in_plotly
from sem_ui.charts.frame import Trace, axis, digits, figure, method_line
from sem_ui.charts.palette import DEMAND, NEUTRAL, SUPPLY, faded, style

_DOTTED = {"color": NEUTRAL, "width": 1, "dash": "dot"}
_RIVALS_REACH = 4  # times the leader's largest effect
_TITLE_LETTERS = 26
_HOVER = f"%{{text}}: %{{y:{digits(4)}}}"


@dataclass(frozen=True, eq=False)
class Calendar:
    """Period numbers, which may have gaps, and what each is called."""

    periods: Array
    labels: Sequence[str]

    def trace(self, values: Array) -> Trace:
        """A line through the values that breaks at each gap."""
        gaps = np.flatnonzero(np.diff(self.periods) > 1) + 1
        text = np.insert(np.array([in_plotly(label) for label in self.labels], dtype=object), gaps, "")
        x, y = (np.insert(np.asarray(part, dtype=float), gaps, np.nan) for part in (self.periods, values))
        return {"x": x, "y": y, "text": text.tolist(), "hovertemplate": _HOVER, "mode": "lines"}

    def axis(self, title: str = "", **options: Any) -> dict[str, Any]:
        """Quarters are marked at the start of a year, where there are enough of them."""
        years = [row for row, label in enumerate(self.labels) if label.endswith("Q1")]
        rows = years if len(years) > 2 else list(range(len(self.labels)))
        steps = (step * 10**power for power in range(9) for step in (1, 2, 4, 5))
        rows = rows[:: next(step for step in steps if len(rows) <= 6 * step)]
        ticks = [in_plotly(self.labels[row]) for row in rows]
        return axis(title, tickvals=self.periods[rows], ticktext=ticks, showgrid=False, **options)


@dataclass(frozen=True, eq=False)
class Effects:
    """The effect on one variable by method, the first leading, and the leader's band."""

    paths: Mapping[str, Array]
    lower: Array
    upper: Array
    truth: Array | None = None
    marks: Mapping[str, str] = field(default_factory=dict)  # what follows a method's name

    @property
    def lead(self) -> str:
        return next(iter(self.paths))

    def named(self, name: str, method: str = "") -> Trace:
        """For a line that comes from this method, by default the leader."""
        return {"name": name + self.marks.get(method or self.lead, "")}

    def scaled(self, factor: float) -> "Effects":
        with np.errstate(all="ignore"):
            return replace(
                self,
                paths={method: factor * path for method, path in self.paths.items()},
                lower=factor * self.lower,
                upper=factor * self.upper,
                truth=None if self.truth is None else factor * self.truth,
            )


def policy_figure(
    name: str, calendar: Calendar, baseline: Array, effects: Effects, start: int, height: int = 408
) -> go.Figure:
    """Above, the variable without and with the change. Below, the gap between the two, by method."""
    colour, changed = style(effects.lead).colour, baseline + effects.paths[effects.lead]
    first = max(start - 1, 0)
    after = Calendar(calendar.periods[first:], calendar.labels[first:])
    top = {"yaxis": "y2", "legend": "legend2"}
    traces = [
        _area(after.periods, baseline[first:], changed[first:], colour) | top,
        calendar.trace(baseline) | top | {"name": "Baseline", "line": {"color": NEUTRAL, "width": 2.5}},
        after.trace(changed[first:])
        | top
        | effects.named("With the change")
        | {"line": {"color": colour, "width": 3}},
        *_effect_traces(calendar, effects),
    ]
    legend = {"orientation": "h", "x": 0, "font": {"size": 14}, "bgcolor": "rgba(0,0,0,0)"}
    at = calendar.periods[start]
    rule = {"type": "line", "x0": at, "x1": at, "y0": 0, "y1": 1, "line": _DOTTED}
    return figure(
        traces,
        height,
        xaxis=calendar.axis(),
        yaxis=_effect_axis(name, effects) | {"domain": [0, 0.48]},
        yaxis2=_upright(name, domain=[0.59, 1], anchor="x"),
        legend=legend | {"y": 0.56, "yanchor": "top"},
        legend2=legend | {"y": 1, "yanchor": "bottom"},
        shapes=[rule | {"yref": f"{panel} domain"} for panel in ("y", "y2")],
    )


def multiplier_figure(name: str, effects: Effects, limit: float | None, height: int = 400) -> go.Figure:
    """Multipliers by the periods since the change. `limit` is where the leader's settle."""
    periods = np.arange(len(effects.lower), dtype=float)
    calendar = Calendar(periods, [str(period) for period in range(len(periods))])
    traces = _effect_traces(calendar, effects)
    if limit is not None:
        look = effects.named(f"{METHODS[effects.lead].title} long run") | {"line": _DOTTED | {"width": 2}}
        traces.append(calendar.trace(np.full(len(periods), limit)) | look)
    return figure(
        traces, height, xaxis=calendar.axis("Periods since the change"), yaxis=_effect_axis(name, effects)
    )


def record_figure(
    name: str,
    calendar: Calendar,
    actual: Array,
    static: Array,
    dynamic: Array | None,
    mark: str,
    height: int = 440,
) -> go.Figure:
    """The model's solutions against what happened. A model without lagged endogenous variables has only one."""
    dots = {"mode": "lines+markers", "marker": {"size": 7 if len(actual) < 80 else 3}}
    one_step = f"Solution{mark}" if dynamic is None else f"Static solution{mark}"
    traces = [
        calendar.trace(actual) | dots | {"name": "What happened", "line": {"color": NEUTRAL, "width": 1.5}},
        calendar.trace(static) | {"name": one_step, "line": {"color": DEMAND, "width": 2.5, "dash": "dot"}},
    ]
    if dynamic is not None:
        traces += [
            calendar.trace(dynamic)
            | {"name": f"Dynamic solution{mark}", "line": {"color": SUPPLY, "width": 3}}
        ]
    return figure(traces, height, xaxis=calendar.axis(), yaxis=_upright(name))


def forecast_figure(
    name: str,
    calendar: Calendar,
    happened: Array,
    method: str,
    paths: Array,
    in_time: bool,
    mark: str,
    height: int = 330,
) -> go.Figure:
    """`paths` holds the forecast and the two ends of its interval, for the calendar's last periods."""
    values, lower, upper = paths
    ahead = Calendar(calendar.periods[-len(values) :], calendar.labels[-len(values) :])
    colour = style(method).colour
    dots = {"mode": "lines+markers" if in_time else "markers", "marker": {"size": 7}}
    line = (
        ahead.trace(values)
        | dots
        | {"name": f"Forecast{mark}", "showlegend": True, "line": {"color": colour, "width": 3}}
    )
    past = (
        calendar.trace(happened) | dots | {"name": "What happened", "line": {"color": NEUTRAL, "width": 1.5}}
    )
    traces = [past] * bool(np.isfinite(happened).any())
    if in_time and len(values) > 1:
        traces += [_area(ahead.periods, lower, upper, colour), line]
    else:
        traces += [line | {"error_y": {"array": upper - values, "color": colour, "thickness": 2.5}}]
    return figure(traces, height, xaxis=calendar.axis(), yaxis=_upright(name))


def scatter_record_figure(name: str, actual: Array, solved: Array, mark: str, height: int = 440) -> go.Figure:
    """The same for rows that have no order in time."""
    ends = [solved.min(), solved.max()]
    traces: list[Trace] = [
        {
            "x": solved,
            "y": actual,
            "mode": "markers",
            "name": "Rows",
            "marker": {"color": faded(NEUTRAL, 0.7)},
        },
        {
            "x": ends,
            "y": ends,
            "mode": "lines",
            "name": "Perfect fit",
            "line": {"color": DEMAND, "width": 2.5},
        },
    ]
    return figure(traces, height, xaxis=axis(f"{name}, solved{mark}"), yaxis=axis(f"{name}, observed"))


def _upright(title: str, **options: Any) -> dict[str, Any]:
    """A vertical axis, whose title takes a second line where a short panel would cut it off."""
    found = axis(title, **options)
    found["title"]["text"] = "<br>".join(
        map(in_plotly, wrap(title, _TITLE_LETTERS, max_lines=2, placeholder="…"))
    )
    return found


def _effect_traces(calendar: Calendar, effects: Effects) -> list[Trace]:
    traces = [_area(calendar.periods, effects.lower, effects.upper, style(effects.lead).colour)]
    for method, path in effects.paths.items():
        look = method_line(method, 3.5 if method == effects.lead else 2.5)
        traces.append(
            calendar.trace(path) | look | effects.named(look["name"], method) | {"showlegend": True}
        )
    if effects.truth is not None:
        traces.append(
            calendar.trace(effects.truth) | {"name": "Truth", "line": {"color": NEUTRAL, "width": 2}}
        )
    return traces


def _area(periods: Array, lower: Array, upper: Array, colour: str) -> Trace:
    return {
        "x": np.concatenate([periods, periods[::-1]]),
        "y": np.concatenate([lower, upper[::-1]]),
        "mode": "none",
        "fill": "toself",
        "fillcolor": faded(colour, 0.18),
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _effect_axis(name: str, effects: Effects) -> dict[str, Any]:
    """A rival that explodes runs off the chart, so that it does not flatten the leader."""
    plain = _upright(f"Effect on {name}", zeroline=True, zerolinecolor=NEUTRAL, zerolinewidth=1)
    own = np.concatenate([effects.paths[effects.lead], effects.lower, effects.upper])
    every = np.concatenate([own, *effects.paths.values()])
    reach = _RIVALS_REACH * np.abs(own[np.isfinite(own)]).max(initial=0)
    every = every[np.isfinite(every)]
    if not 0 < reach < np.abs(every).max(initial=0):
        return plain
    return plain | {
        "range": [np.clip(every.min(), -reach, -reach / 20), np.clip(every.max(), reach / 20, reach)]
    }
