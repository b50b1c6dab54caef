"""The report claims no more than the estimates support, and finishes the usual assignment."""

import re

import numpy as np
import pytest

import sem_engine as sem
from sem_engine.export import judged_layout, latex_table, markdown_table
from sem_engine.formatting import number
from sem_engine.model import crossing_market
from sem_engine.teaching.curves import Crossing, Rows, buyers_share, demand_first, responses
from sem_ui.session.tried import Tried
from sem_ui.session.work import Settings, Work, from_example
from sem_ui.sharing.market_section import market_scenes
from sem_ui.sharing.report import html_report
from sem_ui.sharing.writeup import Writeup
from tests.engine.cases import MARKET, market
from tests.export.test_tables import Page, csv_rows, excel_rows

TRIED = Tried("m", 1.5, 1.0)
WORLDS = {
    "sound": market(),
    "weak": market(strength=0.2, seed=2),
    "invalid": market().eval("q = q + 0.8 * w"),
}


def work_on(frame, text=MARKET, methods=("ols", "2sls", "3sls")):
    return Work(sem.parse_model(text), sem.Table(frame), "mine.csv", settings=Settings(methods))


def sections(work, tried=TRIED):
    parts = re.split("<h2>(.*?)</h2>", html_report(work, work.compare(), Writeup(), None, tried))
    return {title: Page(body).text for title, body in zip(parts[1::2], parts[2::2], strict=True)}


def crossing_of(frame, text=MARKET):
    fits = sem.compare(text, frame, ["2sls"])
    found = crossing_market(fits.model)
    return Crossing(Rows(fits), found, demand_first(found, {})[0], fits["2sls"])


def test_a_sound_market_gets_the_shift_and_tax_that_were_tried_with_intervals():
    work = work_on(WORLDS["sound"])
    fit, text = work.compare()["2sls"], sections(work)["The market"]
    change = 1.5 - WORLDS["sound"]["m"].mean()
    rise = sem.delta_method(fit, f"{change} * demand[m] / (supply[p] - demand[p])")
    share = sem.delta_method(fit, "supply[p] / (supply[p] - demand[p])")
    ends = " to ".join(number(end, 3) for end in (rise.lower, rise.upper))
    assert f"demand to the right: p would change by +{number(rise.estimate, 3)} (95% interval {ends})" in text
    assert (
        f"bear {share.estimate:.0%} of the tax (95% interval {share.lower:.0%} to {share.upper:.0%})" in text
    )
    assert "Warning" not in text
    assert "tax" not in sections(work, Tried("gone", 1.0))["The market"]


@pytest.mark.parametrize("world", ["weak", "invalid"])
def test_a_doubtful_market_gets_no_interval_and_a_weak_one_its_fan(world):
    work = work_on(WORLDS[world])
    found = sections(work)
    scenes = market_scenes(work, work.compare(), TRIED)
    assert [scene.caveats[0].kind for scene in scenes] == [world] * 3
    assert "95% interval" not in scenes[2].sentence
    assert (
        ("95% interval" in scenes[1].sentence) == ("reduced form" in scenes[1].sentence) == (world == "weak")
    )
    assert re.search(r"cannot tell who|bear \d+% to \d+%", scenes[2].sentence)
    assert any("fill" in trace for trace in scenes[0].figure.to_dict()["data"]) == (world == "weak")
    assert not re.search(r"\w\[\w+\]", " ".join(found.values()))


@pytest.mark.parametrize(
    ("world", "verdict", "note"),
    [
        ("sound", "report 2SLS", "OLS is biased"),
        ("weak", "weak instruments", "3SLS spreads the weak instruments of demand"),
        ("invalid", "do not trust as it stands", "contradict one another"),
    ],
)
def test_every_table_carries_the_verdict(world, verdict, note):
    layout = judged_layout(work_on(WORLDS[world]).compare())
    for rows in (csv_rows(layout), excel_rows(layout)):
        assert (rows[0][-1], rows[1][0], rows[1][-1]) == ("verdict", "demand", verdict)
        assert note in str(rows)
    for text in (markdown_table(layout), latex_table(layout)):
        assert f"demand (explains q): {verdict}" in text
        assert note in text


def test_under_exact_identification_weak_instruments_leave_a_shift_known_but_not_a_tax():
    work = work_on(WORLDS["weak"], MARKET.replace(" + w", ""))
    _, shift, tax = market_scenes(work, work.compare(), TRIED)
    assert shift.caveats[0].kind == "weak" and "cannot tell" not in shift.sentence
    assert "cannot tell who" in tax.sentence or "If demand slopes down" in tax.sentence


def test_an_unidentified_curve_is_neither_drawn_nor_taxed():
    work = work_on(WORLDS["sound"], "demand: q ~ p + m\nsupply: q ~ p + m + r\nendogenous: p")
    (scene,) = market_scenes(work, work.compare(), TRIED)
    assert (scene.figure, scene.caveats[0].kind) == (None, "unidentified")


def test_the_market_is_drawn_by_instruments_even_if_only_ols_was_asked_for():
    work = work_on(WORLDS["sound"], methods=("ols",))
    assert market_scenes(work, work.compare(), TRIED)[0].sentence.startswith("By 2SLS")


def test_a_tax_in_logs_clears_the_market_with_a_wedge_of_that_size():
    frame = WORLDS["sound"].eval("q = exp(q / 5)\np = exp(p / 5)")
    crossing = crossing_of(frame, re.sub(r"\b([pq])\b", r"log(\1)", MARKET))
    paid, kept = crossing.taxed(0.7)
    for point, slope in zip((paid, kept), crossing.slopes, strict=True):
        quantity, price = point - crossing.equilibrium
        assert quantity == pytest.approx(slope * price)
    assert np.exp(paid[1]) - np.exp(kept[1]) == pytest.approx(0.7)
    assert crossing.share(0.7).value == pytest.approx(
        (np.exp(paid[1]) - np.exp(crossing.equilibrium[1])) / 0.7
    )


def test_a_shift_s_interval_is_the_delta_method_s_or_if_weak_the_reduced_form_s():
    sound, weak = (crossing_of(WORLDS[world]) for world in ("sound", "weak"))
    found = sem.delta_method(sound.fit, "2 * demand[m] / (supply[p] - demand[p])")
    assert responses(sound.fit, sound.pair, {"m": 2})[1] == pytest.approx(
        (found.estimate, found.lower, found.upper)
    )
    advised = sem.advise(sem.compare(MARKET, WORLDS["weak"]))["demand"].options
    reduced = sem.estimate("p ~ m + r + w", WORLDS["weak"], "ols", **advised).conf_int().loc["p", "m"]
    assert responses(weak.fit, weak.pair, {"m": 1})[1][1:] == pytest.approx(tuple(reduced))


def test_a_market_in_growth_rates_is_told_in_per_cent_and_has_no_price_below_zero():
    levels = np.exp(WORLDS["sound"].sub(WORLDS["sound"].mean()).cumsum() / 100)
    text = re.sub(r"\b([qpmrw])\b", r"diff(log(\1))", MARKET)
    work = work_on(levels, text)
    _, shift, tax = market_scenes(work, work.compare(), Tried("diff(log(m))", 0.01, 0.01))
    assert re.search(r"p would change by \+[\d.]+%", shift.sentence) and tax.title == "A tax of 1.01%"
    assert re.search(r"They pay [\d.]+% more and sellers keep [\d.]+% less", tax.sentence)


def test_an_exactly_identified_curve_may_be_written_for_the_price():
    texts = [f"demand: q ~ p + m\nsupply: {line}\nendogenous: p" for line in ("q ~ p + r", "p ~ q + r")]
    found = [crossing_of(WORLDS["sound"], text) for text in texts]
    direct, inverse = (
        [*buyers_share(each.fit, each.pair), *responses(each.fit, each.pair, {"r": 1})[1]] for each in found
    )
    assert inverse == pytest.approx(direct, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("key", ["klein", "kmenta", "fulton_fish", "mroz"])
def test_no_equations_tests_draw_both_conclusions(key):
    work = from_example(key)
    tests = (
        html_report(work, work.compare(), Writeup(), None)
        .partition("<h2>Tests</h2>")[2]
        .partition("<script")[0]
    )
    opposites = [
        ("instruments agree with one another", "instruments disagree"),
        ("so instruments are needed", "must be instrumented"),
        ("do not contradict the restrictions", "some restriction fails"),
        ("little sign of correlated errors", "errors are correlated across"),
    ]
    for part in tests.split("<h3>"):
        assert not [pair for pair in opposites if all(words in part for words in pair)]


def test_a_name_that_is_taken_as_given_is_said_to_be():
    text = f"define: both = r + w\n{MARKET.replace('r + w', 'both')}\nexogenous: both"
    found = sections(work_on(WORLDS["sound"], text), Tried("both", 1.0))
    assert "Taken as given, by assumption: both." in found["Identification"]
    assert "shifts supply to the right" in found["The market"]
