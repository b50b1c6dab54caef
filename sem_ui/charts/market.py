"""Each estimator's fitted curves over a market's data, with price on the vertical axis."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import plotly.graph_objects as go

import sem_engine as sem
from sem_engine.formatting import in_plotly
from sem_engine.model import Curve, Market, Term
from sem_engine.teaching.working import term_values
from sem_ui.charts.frame import Trace, axis, figure, method_line, panel_title
from sem_ui.charts.palette import DEMAND, SUPPLY, faded
from sem_ui.charts.points import cloud, padded_range

Coefficients = Mapping[tuple[str, str], float]


def market_figure(
    fits: sem.Comparison,
    market: Market,
    truth: Coefficients | None = None,
    name: Callable[[Term], str] = lambda term: term.title,
) -> go.Figure:
    """One panel per curve, over the same points. Every other variable is held at its sample mean."""
    quantity, price = term_values(fits, market.quantity), term_values(fits, market.price)
    net = ", net of effects" if fits.model.effects else ""
    spans = {"x": padded_range(quantity, 0.1), "y": padded_range(price, 0.1)}
    legend = {"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom", "itemwidth": 40}
    layout: dict[str, Any] = {"yaxis": axis(name(market.price) + net, range=spans["y"]), "annotations": []}
    traces: list[Trace] = []
    width = 1.05 / len(market.curves)
    for index, curve in enumerate(market.curves):
        suffix, colour = str(index + 1) if index else "", _colour(curve, index)
        domain = [index * width, min((index + 1) * width - 0.05, 1)]
        layout[f"xaxis{suffix}"] = axis("\N{NO-BREAK SPACE}", range=spans["x"], domain=domain, nticks=5)
        layout["annotations"].append(panel_title(curve.label, f"x{suffix}", "y", size=17, color=colour))
        traces.append(cloud(quantity, price) | {"xaxis": f"x{suffix}", "showlegend": False})
        for line in _lines(fits, curve, "x" if curve.inverse else "y", spans, truth or {}, colour):
            first = all(trace["name"] != line["name"] for trace in traces)
            traces.append(line | {"xaxis": f"x{suffix}", "showlegend": first, "hoverinfo": "name"})
    # One title under all the panels, since on a phone theirs would overlap. Their blank ones keep its room.
    place = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0, "yanchor": "top", "yshift": -28}
    title = {"text": in_plotly(name(market.quantity) + net), "showarrow": False, "font": {"size": 15}}
    layout["annotations"].append(title | place)
    return figure(traces, 440, legend=legend, **layout)


def _colour(curve: Curve, index: int) -> str:
    name = curve.label.lower()
    return SUPPLY if "sup" in name or (index and "dem" not in name) else DEMAND


def _lines(
    fits: sem.Comparison,
    curve: Curve,
    along: str,
    spans: dict[str, list[float]],
    truth: Coefficients,
    colour: str,
) -> Iterator[Trace]:
    """`along` is the axis that the equation's endogenous regressor lies on."""
    others = [term for term in fits.model.equation(curve.label).terms if term != curve.slope]
    means = {term.text: float(term_values(fits, term).mean()) for term in others}

    def points(params: Any) -> Trace:
        intercept = sum(params[curve.label, name] * mean for name, mean in means.items())
        left = [float(intercept + params[curve.label, curve.slope.text] * value) for value in spans[along]]
        return {along: spans[along], "x" if along == "y" else "y": left}

    if all((curve.label, name) in truth for name in (*means, curve.slope.text)):
        band = {"mode": "lines", "line": {"color": faded(colour, 0.5), "width": 10}}
        yield band | points(truth) | {"name": f"True {in_plotly(curve.label)}"}
    for key, fit in fits.items():
        if curve.label in fit.equations:
            yield method_line(key) | points(fit.params)
