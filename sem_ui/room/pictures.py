"""The projector's plotly figures, as plain dicts. Sizes are for a screen of 1280 × 720, which the browser scales.

Each function returns part of a view: the figure, its text for a screen reader, and a key to its marks.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import sqrt
from statistics import median

import numpy as np
import pandas as pd

from sem_engine.errors import counted
from sem_engine.formatting import number
from sem_engine.teaching.room import Estimate, Line, Population
from sem_ui.charts.frame import Trace
from sem_ui.charts.palette import DEMAND, NEUTRAL, SUPPLY, faded, style
from sem_ui.room.activity import View, signed

OLS, IV = style("ols"), style("2sls")
_DRY, _WET = style("3sls").colour, style("liml").colour  # the stage's low and high values of an instrument
_BINS = 36  # either side of the truth
_QUANTITIES = (0, 25)
_LABEL_HEIGHT = 2.5  # in units of price
_LINES = {  # each with its name, its look, and whether its label goes at the top
    "ols": ("OLS", {"color": OLS.colour, "dash": OLS.dash, "width": 6}, True),
    "iv": ("IV", {"color": IV.colour, "dash": IV.dash, "width": 6}, True),
    "demand": ("True demand", {"color": DEMAND, "width": 7}, False),
    "supply": ("True supply", {"color": SUPPLY, "width": 7}, True),
    "guess": ("Middle guess", {"color": NEUTRAL, "width": 5}, False),
}
Pairs = Mapping[str, tuple[Estimate, Estimate]]


def vote_bars(splits: Sequence[tuple[list[int], list[int]]], answer: int | None) -> View:
    """A row for each choice. `splits` has the students' and the robots' counts in each ballot."""
    traces, labels, said = [], [], []
    rows, thickness = np.arange(len(splits[0][0])), 0.72 / len(splits)
    for ballot, counts in enumerate(splits):
        students, robots = 100 * np.array(counts) / max(np.sum(counts), 1)
        places = (rows + thickness * (ballot - (len(splits) - 1) / 2)).tolist()
        colours = [
            NEUTRAL if ballot < len(splits) - 1 or answer not in (None, row) else DEMAND for row in rows
        ]
        bar = {"type": "bar", "orientation": "h", "y": places, "width": 0.92 * thickness}
        hatched = {"color": colours, "pattern": {"shape": "/", "size": 12, "solidity": 0.55}}
        traces += [
            bar | {"x": students.tolist(), "marker": {"color": colours}},
            bar | {"x": robots.tolist(), "base": students.tolist(), "marker": hatched},
        ]
        name = ("first", "second")[ballot] if len(splits) > 1 else ""
        for row, place, share in zip(rows, places, (students + robots).tolist(), strict=True):
            size = 30 if len(rows) * len(splits) <= 8 else 22
            labels.append(_label(f"<b>{share:.0f}%</b> {name}", share + 1, place, size, xanchor="left"))
            said.append(f"{chr(65 + row)} {share:.0f}% {name}".strip())
    widest = max(label["x"] for label in labels)
    return _view(
        traces,
        f"The split: {', '.join(said)}.",
        "Hatched: robots" if any(splits[0][1]) else "",
        barmode="overlay",
        annotations=labels,
        xaxis={"visible": False, "range": [0, 1.45 * max(widest, 50)]},
        yaxis={"visible": False, "range": [len(rows) - 0.5, -0.5]},
        margin=dict.fromkeys("lrtb", 0),
    )


def piles(population: Population, students: Pairs, robots: Pairs, turn: str) -> View:
    """OLS above IV. The axis comes from the market at full strength, so that it stays put when they go again."""
    truth, step = population.slope, _reach(population) / _BINS
    everyone = {**students, **robots}
    traces, labels, said, axes, beyond = [], [], [], {}, 0
    for index, (name, colour) in enumerate((("OLS", OLS.colour), ("IV", IV.colour))):
        estimates, suffix = [pair[index] for pair in everyone.values()], ("", "2")[index]
        bins = [round((estimate.slope - truth) / step) for estimate in estimates]
        dots = _dots(estimates, bins, len(students), colour)
        beyond += sum(abs(place) > _BINS for place in bins)
        bins = [min(max(place, -_BINS), _BINS) for place in bins]
        levels = _stacked(bins)
        traces.append(
            {
                "mode": "markers",
                "ids": [f"{turn} {who}" for who in everyone],
                "x": [truth + place * step for place in bins],
                "y": levels,
                "yaxis": f"y{suffix}",
                "marker": dots,
                "cliponaxis": False,
            }
        )
        tallest, domain = max([8, *levels]), ([0.52, 1], [0, 0.48])[index]
        axes[f"yaxis{suffix}"] = {
            "visible": False,
            "domain": domain,
            "range": [-tallest / 25, 1.35 * tallest],
        }
        caught = sum(estimate.caught for estimate in estimates)
        said.append(f"{name}: {caught:,} of {len(estimates):,} caught the truth" if estimates else name)
        top = {"xref": "paper", "yref": f"y{suffix} domain", "yanchor": "top"}
        labels.append(_label(f"<b>{said[-1]}</b>", 0, 1, 28, colour, xanchor="left", **top))
        if estimates:
            margin = number(median(estimate.high - estimate.slope for estimate in estimates), 2)
            labels.append(_label(f"Typical interval: ± {margin}", 1, 1, 26, colour, xanchor="right", **top))
    labels.append(_label(f"<b>Truth {number(truth, 3)}</b>", truth, 1, 26, yref="paper", yanchor="bottom"))
    rule = {"type": "line", "yref": "paper", "layer": "below"}
    return _view(
        traces,
        f"Two piles of estimates around a true slope of {number(truth, 3)}. {'. '.join(said)}.",
        "● caught by its 95% interval   ○ missed"
        + "   ■ □ robots" * bool(robots)
        + f"   ◄ ► {beyond:,} further out" * bool(beyond),
        annotations=labels,
        shapes=[
            rule
            | {
                "xref": "paper",
                "x0": 0,
                "x1": 1,
                "y0": 0.52,
                "y1": 0.52,
                "line": {"color": NEUTRAL, "width": 1},
            },
            rule | {"x0": truth, "x1": truth, "y0": 0, "y1": 1, "line": {"color": NEUTRAL, "width": 4}},
        ],
        xaxis=_axis("", [truth + side * (_BINS + 1) * step for side in (-1, 1)])
        | {"anchor": "y2", "showgrid": False},
        margin={"l": 12, "r": 12, "t": 36, "b": 40},
        **axes,
    )


def towns(data: pd.DataFrame) -> View:
    """The latest round's points stand out, with their towns' numbers."""
    latest = (data["round"] == data["round"].max()).tolist()
    points = _points(data, [DEMAND if new else faded(NEUTRAL, 0.5) for new in latest])
    names = _town_numbers(data.loc[latest]).reindex(data.index, fill_value="").tolist()
    points |= {"mode": "markers+text", "text": names, "textposition": "middle right"}
    return _market_view(data, [points], [], f"Price against quantity, in {counted(len(data), 'market')}.")


def search_for_demand(
    data: pd.DataFrame, lines: Mapping[str, Line], students: list[float], robots: list[float], step: str
) -> View:
    level, labels, traces = float(data["quantity"].mean()), [], []
    colours = [NEUTRAL] * len(data)
    if step == "rain":
        dry, wet = (
            (data["rain"] <= data["rain"].quantile(1 / 3)),
            (data["rain"] >= data["rain"].quantile(2 / 3)),
        )
        colours = np.select([dry, wet], [_DRY, _WET], faded(NEUTRAL, 0.5)).tolist()
        labels += [
            _label("<b>Dry days</b>", 1, 0.8, 28, _DRY, xref="paper", yref="paper", xanchor="right"),
            _label("<b>Rainy days</b>", 1, 0.7, 28, _WET, xref="paper", yref="paper", xanchor="right"),
        ]
    if step == "guesses":
        for guesses, dash in ((students, "solid"), (robots, "dot")):
            ends = [[*_ends(data, Line(level, slope)), (None, None)] for slope in sorted(set(guesses))]
            x, y = ([point[side] for line in ends for point in line] for side in (0, 1))
            look = {"color": faded(DEMAND, 0.4), "width": 2, "dash": dash}
            traces.append({"mode": "lines", "x": x, "y": y, "line": look})
    if step in ("guesses", "ols") and (students or robots):
        lines = {"guess": Line(level, median(students or robots)), **lines}
    for key, line in lines.items():
        name, look, on_top = _LINES[key]
        bottom, top = _ends(data, line)
        traces.append({"mode": "lines", "x": [bottom[0], top[0]], "y": [bottom[1], top[1]], "line": look})
        end, other = (top, bottom) if on_top else (bottom, top)
        side = "left" if end[0] > other[0] else "right"
        place: View = {
            "xanchor": side,
            "yanchor": "top" if on_top else "bottom",
            "xshift": 10 if side == "left" else -10,
        }
        labels.append(
            _label(f"<b>{name}<br>{signed(line.slope)}</b>", end[0], end[1], 26, str(look["color"]), **place)
        )
    slopes = "".join(f" {_LINES[key][0]} has slope {signed(line.slope)}." for key, line in lines.items())
    view = _market_view(
        data, [_points(data, colours), *traces], labels, f"The class's {len(data)} points.{slopes}"
    )
    return view | {"key": view["key"] + "   ┈ robots' guesses" * bool(step == "guesses" and robots)}


def _town_numbers(day: pd.DataFrame) -> "pd.Series[str]":
    """Towns whose numbers would overprint share one label, at the highest of their points."""
    day = day.sort_values(["quantity", "price"], ascending=False)
    apart = (day["quantity"].diff() != 0) | (day["price"].diff() < -_LABEL_HEIGHT)
    return day["town"].astype(str).groupby(apart.cumsum()).transform(", ".join).where(apart, "")


def _stacked(bins: list[int]) -> list[int]:
    """How high in its bin each dot lands."""
    heights: Counter[int] = Counter()
    levels = []
    for place in bins:
        heights[place] += 1
        levels.append(heights[place])
    return levels


def _dots(estimates: list[Estimate], bins: list[int], students: int, colour: str) -> Trace:
    """The students come first, and the robots after them. One that is off the axis points to where it is."""
    robots = len(estimates) - students
    shapes = ["circle"] * students + ["square"] * robots
    for index, place in enumerate(bins):
        if abs(place) > _BINS:
            shapes[index] = "triangle-right" if place > 0 else "triangle-left"
    return {
        "symbol": [
            shape + "-open" * (not each.caught) for shape, each in zip(shapes, estimates, strict=True)
        ],
        "size": [15] * students + [11] * robots,
        "opacity": [1] * students + [0.6] * robots,
        "color": colour,
        "line": {"width": 2, "color": colour},
    }


def _reach(population: Population) -> float:
    """Far enough from the truth for IV's pile, and for OLS's however weak the instrument is made."""
    u, v = population.shocks
    signal = max(population.expected_f - 1, 10) * len(population.first_stage)
    strength = float(np.dot(population.first_stage, population.first_stage))
    leak = abs(np.dot(population.leaks, population.first_stage)) / strength if strength else 0
    return float(
        max(1.6 * abs(population.correlation) * u / v, 4 * u / v / sqrt(signal) + min(leak, 3 * u / v))
    )


def _points(data: pd.DataFrame, colours: list[str]) -> Trace:
    symbols = ["circle" if students else "square-open" for students in data["students"]]
    return {
        "mode": "markers",
        "ids": [f"{town} {number}" for town, number in zip(data["town"], data["round"], strict=True)],
        "x": data["quantity"].tolist(),
        "y": data["price"].tolist(),
        "marker": {"color": colours, "symbol": symbols, "size": 17, "line": {"width": 3, "color": colours}},
        "cliponaxis": False,
    }


def _prices(data: pd.DataFrame) -> list[float]:
    return [min([35, *(data["price"] - 3)]), max([85, *(data["price"] + 3)])]


def _ends(data: pd.DataFrame, line: Line) -> list[tuple[float, float]]:
    """The bottom and the top of a line, leaving room at the sides for its label."""
    centre, ends = float(data["price"].mean()), []
    for price in _prices(data):
        quantity = line.level + line.slope * (price - centre)
        within = min(max(quantity, _QUANTITIES[0] + 4), _QUANTITIES[1] - 4)
        ends.append((within, price + (within - quantity) / line.slope) if line.slope else (quantity, price))
    return ends


def _market_view(data: pd.DataFrame, traces: list[Trace], labels: list[View], alt: str) -> View:
    return _view(
        traces,
        alt,
        "● a town with students   □ robots only" if (data["students"] == 0).any() else "",
        annotations=labels,
        xaxis=_axis("Quantity", list(_QUANTITIES)),
        yaxis=_axis("Price", _prices(data)),
        margin={"l": 80, "r": 20, "t": 12, "b": 68},
    )


def _axis(title: str, span: list[float]) -> View:
    look = {"gridcolor": faded(NEUTRAL, 0.2), "linecolor": NEUTRAL, "showline": True, "zeroline": False}
    return {"title": {"text": title, "standoff": 6, "font": {"size": 24}}, "range": span, "nticks": 8, **look}


def _label(text: str, x: float, y: float, size: int, colour: str | None = None, **place: object) -> View:
    return {
        "text": text,
        "x": x,
        "y": y,
        "showarrow": False,
        "font": {"size": size, "color": colour},
        **place,
    }


def _view(traces: Sequence[Trace], alt: str, key: str, **layout: object) -> View:
    data = [{"type": "scatter"} | trace for trace in traces]
    return {"figure": {"data": data, "layout": {"showlegend": False, **layout}}, "alt": alt, "key": key}
