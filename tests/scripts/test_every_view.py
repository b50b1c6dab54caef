"""Every view of a fitted number shows the verdict on it, and no two of their sentences disagree.

Demand is sound in each world, and exactly identified. Supply has the fault.
"""

import html
import json
import re
from functools import partial

import numpy as np
import pandas as pd
import pytest
from streamlit.components.v2.component_manager import BidiComponentManager

import sem_engine as sem
from sem_engine.export import judged_layout, latex_table, markdown_table
from sem_engine.export.spreadsheet import csv_table
from sem_ui.session.tried import Tried
from sem_ui.session.work import Work
from sem_ui.sharing.report import html_report
from sem_ui.sharing.writeup import Writeup
from sem_ui.stage.alone import page_of
from sem_ui.stage.own import own_stage
from tests.pages.app import open_page, text_of
from tests.scripts.test_stage_verdicts import SHOW, VIEWS

MODEL = "demand: q ~ p + income + taste + lag(q)\nsupply: q ~ p + rain\nendogenous: p\ntime: year"
WORLDS = {  # the verdict, and how to make it
    "sound": (None, {}),
    "sound, with errors that persist in demand and spread in supply": (
        None,
        {"awkward": True, "lags": False},
    ),
    "sound, with an income that trends": (None, {"trend": 0.05, "lags": False}),
    "weak": ("weak", {"strength": 0.15}),
    "invalid": ("invalid", {"leak": 1.5}),
    "spurious": ("spurious", {"wander": True}),
}
VERDICTS = {
    "weak": r"instruments (for supply )?are (too )?weak|(Weak|With weak) instruments|weak instruments (in|of)",
    "invalid": r"instruments (contradict one another|disagree)",
    "spurious": r"may be spurious",
}
# A curve's mark, a table's heading and what a system method spreads do not say which fault it is.
SOME_FAULT = r"marked \? is not reliable|spreads the fault|(?i:do not trust)|not to be trusted"
# What no world may say both of, in one view or in two.
OPPOSITES = [
    (r"do not contradict one another", VERDICTS["invalid"]),
    (r"data cannot confirm this", r"(The|By \w+, the) model is (stable|explosive)"),
    (r"cannot tell who", r"By 2SLS, buyers bear"),
    (r"[Bb]uyers bear [0-4]?\d%", r"Buyers respond less to price"),
    (r"[Bb]uyers bear [5-9]\d%", r"Sellers respond less to price"),
    (r"Use robust", r"Use (cosine|HAC|errors clustered)"),
    (r"Avoid 3SLS", r"By 3SLS|3SLS[^.]* more precise"),
]


def market(strength=1.0, leak=0.0, awkward=False, wander=False, trend=0.0, lags=True):
    income, taste, rain, u, v = np.random.default_rng(1).normal(size=(5, 200))
    income = income + trend * np.arange(200)
    if awkward:
        u, v = u + 0.6 * np.roll(u, 1), v * np.abs(rain)
    if wander:
        income, v = income.cumsum(), v.cumsum()
    bought, sold = strength * (income + taste) + u, 3 * rain + leak * taste + v
    price = (bought - sold) / 3
    frame = pd.DataFrame({"p": 20 + price, "q": 50 + bought - price, "income": income, "taste": taste})
    model = sem.parse_model(MODEL if lags else MODEL.replace(" + lag(q)", ""))
    return Work(model, sem.Table(frame.assign(rain=rain, year=1800 + np.arange(200))), "market.csv")


def plain(markup):
    return html.unescape(re.sub(r"</?[a-z][^>]*>", " ", markup))


def python_results(work):
    fits = work.compare()
    fit = fits["2sls"]
    return {
        "comparison": fits,
        "fit": fit,
        "system fit": fits["3sls"],
        "advice": sem.advise(fits),
        "diagnose": sem.diagnose(fit),
        "wald": sem.wald(fit, "supply[p] = 1"),
        "elasticity": sem.delta_method(fit, "supply[p] * 20 / 50"),
        "multipliers": sem.multipliers(fit, "income"),
        "solve": sem.solve(fit, change={"income": 1}),
        "forecast": sem.forecast(fit, 2, level=0.95),
    }


def tables(work):
    layout = judged_layout(work.compare())
    return {
        "CSV": csv_table(layout).decode(),
        "Markdown": markdown_table(layout),
        "LaTeX": latex_table(layout),
    }


def stage(node, data):
    cases = [[data["spec"], data["settings"] | view] for view in VIEWS.values()]
    found = node(SHOW, cases, own="own/world", pen="pen", scenes="own/scenes", captions="own/captions")
    return {name: f"{each['headline']}. {each['sentence']}" for name, each in zip(VIEWS, found, strict=True)}


def offline_file(node, work):
    return stage(
        node, json.JSONDecoder().raw_decode(page_of(own_stage(work)).rpartition("standAlone(")[2])[0]
    )


def tab(page, key, work, title):
    """With the sentence that the browser shows beside a slider."""
    app = open_page(page, work, **{key: title}, equation="supply")
    assert title in [each.label for each in app.tabs]
    live = (json.loads(element.proto.json) for element in app.get("bidi_component"))
    sentences = [data["sentences"][data["at"]] for data in live if "sentences" in data]
    return plain("\n".join([text_of(app), *sentences])), app


def pages(work, static):
    estimate, multipliers = (
        partial(tab, "estimate", "estimate_tab"),
        partial(tab, "multipliers", "policy_view"),
    )
    found = {title: estimate(work, title) for title in ("Estimates", "Instruments")}
    if work.model.longest_lag:
        found |= {title: multipliers(work, title) for title in ("Policy", "Multipliers", "Stability")}
    found |= {title: multipliers(work, title) for title in ("Forecast", "Track record")}
    found["Comparative statics"] = multipliers(static, "Comparative statics")
    _, policy = found.get("Policy", found["Comparative statics"])[1].session_state["policy_result"]
    return {title: text for title, (text, _) in found.items()}, policy


def report(work, policy):
    page = html_report(work, work.compare(), Writeup(), policy, Tried("income", 1.5, 1.0)).partition(
        "<script>"
    )[0]
    parts = re.split("<h2>(.*?)</h2>", page)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    del sections["Model"], sections["Identification"]  # which hold no estimate
    curves, shift, tax = sections.pop("The market").split("</section>")[:-1]
    return {
        title: plain(part)
        for title, part in (sections | {"curves": curves, "shift": shift, "tax": tax}).items()
    }


def every_view(node, world):
    work = market(**world)
    on_pages, policy = pages(work, market(**world | {"lags": False}))
    places = {
        "Python": {name: repr(result) for name, result in python_results(work).items()},
        "table": tables(work),
        "stage": stage(node, own_stage(work)),
        "offline file": offline_file(node, work),
        "page": on_pages,
        "report": report(work, policy),
    }
    return {
        (place, name): " ".join(text.split())
        for place, views in places.items()
        for name, text in views.items()
    }


def shows_only(verdict, text):
    named = {name for name, words in VERDICTS.items() if re.search(words, text)}
    doubted = bool(named or re.search(SOME_FAULT, text))
    allowed = (
        {verdict, "invalid"} if verdict == "spurious" else {verdict}
    )  # Sargan rejects a spurious fit too
    return named <= allowed and doubted == bool(verdict)


@pytest.mark.slow
@pytest.mark.parametrize("world", WORLDS)
def test_every_view_shows_the_verdict_and_none_contradicts_another(node, monkeypatch, world):
    monkeypatch.setattr(BidiComponentManager, "discover_and_register_components", lambda *_, **__: None)
    verdict, making = WORLDS[world]
    views = every_view(node, making)
    wrong = {view: text for view, text in views.items() if not shows_only(verdict, text)}
    assert not wrong, "\n\n".join(f"{view}: {text}" for view, text in wrong.items())

    for pair in OPPOSITES:
        saying = [[view for view, text in views.items() if re.search(words, text)] for words in pair]
        assert not all(saying), dict(zip(pair, saying, strict=True))

    everything = " ".join(views.values())
    strong, weak = (
        set(re.findall(rf"{words}\W+(?:first-stage|effective) F = ([\d.]*\d)", everything))
        for words in ("strong enough", "(?:are weak|Weak instruments)")
    )
    assert strong and bool(weak) == (verdict == "weak") and not strong & weak
    assert set(re.findall(r"\b(?:By|Report) (OLS|2SLS|LIML|3SLS|FIML)", everything)) == {"2SLS"}
