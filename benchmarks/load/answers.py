"""The students' own data, and what must be on a page. Each check raises a PageError."""

import html
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

import sem_engine as sem
from benchmarks.load.client import Client, PageError

MARKET = "demand: quantity ~ price + income\nsupply: quantity ~ price + farm_price + trend\nendogenous: price"
_NUMBER = r"-?\d+\.?\d*"
_MOST_FAILED = 0.1  # of a study's replications


class Question(NamedTuple):
    """What a student has asked to have estimated."""

    model: str
    source: str | bytes  # an example's key, or a file
    cluster: str | None = None


def market_data(seed: int, rows: int) -> pd.DataFrame:
    """Each seed has its own slope of demand, so an estimate shows whose data it came from."""
    income, farm_price, trend, demand, supply = np.random.default_rng(seed).normal(size=(5, rows))
    slope = 1 + seed % 1000 / 10
    price = (income + demand + 2 * farm_price - trend - supply) / (slope + 1)
    columns = {"quantity": 10 - slope * price + income + demand, "price": price, "income": income}
    return pd.DataFrame(columns | {"farm_price": farm_price, "trend": trend}).round(3)


def regional_file(seed: int) -> bytes:
    """Forty regions over fifty years, in a market that is linear in logs."""
    data = market_data(seed, 2000).set_axis(["quantity", "price", "wealth", "rain", "frost"], axis=1)
    data[["quantity", "price"]] = np.exp(data[["quantity", "price"]]).round(4)
    data = data.assign(region=[f"R{row // 50}" for row in data.index], year=1971 + data.index % 50)
    return data.to_csv(index=False).encode()


@lru_cache(maxsize=512)
def answer_to(question: Question) -> "tuple[pd.Series[float], pd.Series[float]]":
    """The 2SLS coefficients, and their standard errors."""
    model, source, cluster = question
    data = sem.example(source).table if isinstance(source, str) else sem.read_table(source)
    cov = "cluster" if cluster else "classical"
    fit = sem.estimate(sem.parse_model(model), data, "2sls", cov=cov, cluster=cluster)
    return fit.params, fit.std_errors


def expect_estimates(client: Client, values: "pd.Series[float]") -> None:
    shown = np.array(re.findall(_NUMBER, _plain(client)), dtype=float)
    for name, value in values.items():
        if not np.isclose(shown, value, rtol=2e-3, atol=1e-4).any():
            raise PageError(f"The estimate {value:.4f} of {name} is not on the page.")


def expect_advice(client: Client) -> None:
    if not re.search(r"badge\[\S+ (Report \w+|Weak instruments|Do not trust|Not identified)", client.text()):
        raise PageError("The page does not advise what to report.")


def expect_curves(client: Client, coefficients: "pd.Series[float]") -> None:
    """The stage's curves have these slopes."""
    sent = client.find("bidi_component", "market_stage").json
    drawn = np.array(re.findall(r'"coefficient": ?([^,]+)', sent), dtype=float)
    for (label, term), slope in zip(coefficients.index, coefficients, strict=True):
        if "price" in term and not np.isclose(drawn, slope).any():
            raise PageError(f"The stage does not draw {label} with the slope {slope:.4f}.")


def expect_histograms(client: Client, replications: int = 1000) -> None:
    shown = client.data("mc_live")
    piles = shown["stills"].get(shown["at"], {}).get("piles", {})
    most = max((sum(pile["counts"]) for pile in piles.values()), default=0)
    if not (1 - _MOST_FAILED) * replications <= most <= replications:
        raise PageError(f"The histograms hold {most} estimates, and not {replications}.")


def expect_reel(client: Client, replications: int = 1000) -> None:
    if (client.data("mc_live")["reel"] or {"samples": [{}]})["samples"][-1].get("count") != replications:
        raise PageError("The replay does not reach the last sample.")


def expect_forecast(client: Client) -> None:
    found = re.findall(rf"({_NUMBER}) \(({_NUMBER}) to ({_NUMBER})\)", _plain(client))
    if not found or any(not float(low) <= float(value) <= float(high) for value, low, high in found):
        raise PageError("The page has no forecasts that lie within their intervals.")


def expect_model(client: Client, model: str) -> None:
    box = client.find("text_area", "The model as text")
    if (shown := box.value if box.set_value else box.default) != str(sem.parse_model(model)):
        raise PageError(f"The Build page shows another model: {shown!r}")


def expect_result(client: Client) -> None:
    charts = client.all("plotly_chart") or client.all("code") or client.all("alert")
    if not charts and not re.search(r"\d\.\d\d", client.text()):
        raise PageError("The page shows no chart, number or explanation.")


def expect_words(client: Client, words: str) -> None:
    if words.lower() not in client.text().lower().replace("\\", ""):
        raise PageError(f"The page does not say {words!r}.")


def _plain(client: Client) -> str:
    text = html.unescape(re.sub(r"<[^>]*>", " ", client.text()))
    return text.replace("−", "-").replace(",", "").replace("\\", "")
