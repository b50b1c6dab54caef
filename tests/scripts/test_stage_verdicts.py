"""No view of the visitor's own market claims more than the engine's verdict allows."""

import re

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.fitting import trust
from sem_engine.formatting import number
from sem_ui.session.work import Work, from_example
from sem_ui.stage.own import own_stage

LOGS = "demand: log(q) ~ log(p) + income + taste\nsupply: log(q) ~ log(p) + rain\nendogenous: p"
EXACT = LOGS.replace(" + taste", "")
VIEWS = {
    "market": {},
    "period": {"period": 3},
    "shift": {"view": "shift"},
    "tax": {"view": "tax"},
    "iv": {"view": "iv", "trace": "supply", "step": 4},
}
SHOW = """(spec, settings) => {
  const world = own.world(spec, settings);
  const box = { width: 800, height: 400 };
  const drawn = new pen.Pen({ box, em: 16, axes: spec.axes, ...own.fitWindow(world, box) });
  scenes.draw(drawn, world);
  const [headline, sentence] = captions.caption(world);
  return { headline, sentence, marks: Object.fromEntries(drawn.finish().map((mark) => [mark.uid, mark])) };
}"""


def market(text=LOGS, strength=1.0, leak=0.0, supply=2.0, rows=300):
    """Demand's elasticity is −1. `strength` is that of supply's instruments, and `leak` spoils one of them."""
    income, taste, rain, u, v = 0.2 * np.random.default_rng(1).normal(size=(5, rows))
    bought, sold = strength * (income + taste) + u, 3 * rain + leak * taste + v
    price = (bought - sold) / (supply + 1)
    frame = pd.DataFrame({"p": np.exp(price), "q": np.exp(bought - price), "income": income, "taste": taste})
    return Work(sem.parse_model(text), sem.Table(frame.assign(rain=rain)), "market.csv")


def shown(node, work, **more):
    data = own_stage(work)
    cases = [[data["spec"], data["settings"] | view | more] for view in VIEWS.values()]
    found = node(SHOW, cases, own="own/world", pen="pen", scenes="own/scenes", captions="own/captions")
    return data, dict(zip(VIEWS, found, strict=True))


def percents(text):
    return [int(digits.replace("−", "-")) for digits in re.findall(r"(−?\d+)%", text)]


def test_a_sound_market_gives_numbers_with_an_interval_and_no_doubt(node):
    data, views = shown(node, market())
    assert data["trust"]["verdict"] == "report" and not data["spec"]["agreement"]
    assert not [view for view in views.values() if "?" in str(view) or "allowed-supply" in view["marks"]]
    share, low, high = percents(views["tax"]["headline"])
    assert 50 < low < share < high and low < 200 / 3 < high
    assert "Buyers respond less to price, so they bear more" in views["tax"]["sentence"]


@pytest.mark.parametrize(
    ("strength", "words"), [(0.02, "cannot tell the slope of supply"), (0.2, "somewhere between")]
)
def test_a_weak_curve_has_its_fan_and_a_range_in_place_of_a_number(node, strength, words):
    work = market(strength=strength)
    data, views = shown(node, work)
    judged = trust(work.compare()["2sls"])
    assert data["trust"]["verdict"] == judged.verdict == "weak" and words in views["market"]["headline"]
    assert "Along demand" in views["market"]["sentence"] and "Along supply" not in views["market"]["sentence"]
    assert re.search("cannot tell|anywhere from", views["tax"]["headline"])
    assert (
        re.search(r"% to .*reduced form", views["shift"]["sentence"])
        and "too weak" in views["iv"]["headline"]
    )
    for name in ("market", "period", "shift", "tax"):
        marks = views[name]["marks"]
        assert marks["label-supply"]["text"].endswith("?") and "allowed-demand" not in marks
        slopes = [line["slope"] for line in marks["allowed-supply"]["items"]]
        inside = [slope in judged.sets["supply", "log(p)"] for slope in slopes]
        assert sum(inside) >= max(len(slopes) - 2, 3), "only rounding can put an end of the set outside it"


@pytest.mark.parametrize(("leak", "method"), [(1.5, "2sls"), (1.5, "3sls"), (0, "ols")])
def test_an_invalid_estimate_is_never_announced(node, leak, method):
    work = market(leak=leak)
    _, views = shown(node, work, method=method)
    caveat = trust(work.compare()[method]).caveat.body
    for name in ("market", "shift", "tax"):
        assert caveat in views[name]["sentence"] and not percents(views[name]["headline"])
    assert views["period"]["marks"]["label-supply"]["text"].endswith("?")
    assert ("not to be trusted" in views["iv"]["headline"]) == bool(leak)


def test_a_slope_of_the_wrong_sign_is_doubted_wherever_it_is_used(node):
    work = market(supply=-0.4)
    data, views = shown(node, work)
    assert (data["trust"]["verdict"], data["trust"]["kind"]) == ("report", "sign")
    for name in ("market", "shift", "tax"):
        assert "wrong sign" in views[name]["sentence"] and not percents(views[name]["headline"])
    fit = work.compare()["2sls"]
    assert "wrong sign" in repr(sem.multipliers(fit, "rain")) and trust(fit, "demand").caveat is None


def test_an_exactly_identified_curve_spreads_no_doubt_to_the_other():
    exact, over = (market(text, strength=0.02).compare() for text in (EXACT, LOGS))
    assert trust(exact["3sls"], "demand").sound and not trust(exact["3sls"], "supply").sound
    assert exact["3sls"].params["demand"].tolist() == pytest.approx(exact["2sls"].params["demand"].tolist())
    assert trust(over["3sls"], "demand").caveat.kind == "inherited"


def test_the_stage_goes_by_the_advised_errors_and_by_the_interval_where_few_cosines_widen_the_set():
    work = from_example("fulton_fish")
    (demand, supply), fit = own_stage(work)["spec"]["curves"], sem.estimate(work.model, work.table, cov="ewc")
    assert supply["allowedInWords"] == sem.anderson_rubin(fit, "supply", "log(price)").words
    key = "demand", "log(price)"
    assert demand["allowed"] == [pytest.approx(fit.conf_int().loc[key].tolist())]
    assert "only 8 cosines" in sem.anderson_rubin(fit, *key).sentence
    assert "call for cosine" in repr(sem.anderson_rubin(work.compare()["2sls"], *key))


def test_the_f_beside_the_chart_is_the_one_in_the_caveat():
    data = own_stage(from_example("fulton_fish"))  # its errors call for another F than the classical one
    supply = data["spec"]["curves"][1]
    assert f"{supply['fName']} = {number(supply['f'], 3)}" in data["trust"]["caveat"]


def test_agreement_under_exact_identification_is_called_no_check():
    assert "no check" in own_stage(market(EXACT))["spec"]["agreement"]


def test_the_reason_follows_the_result_when_a_large_tax_turns_it_round(node):
    work = market(supply=0.85, rows=20_000)
    small, large = (shown(node, work, **more)[1]["tax"] for more in ({}, {"tax": 0.5}))
    assert percents(small["headline"])[0] < 50 < percents(large["headline"])[0]
    assert "Sellers respond less to price, so they bear more" in small["sentence"]
    assert "Buyers respond more to price and bear less of a small tax" in large["sentence"]
