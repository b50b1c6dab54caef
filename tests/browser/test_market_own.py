"""The visitor's own market in Chromium, mostly as the file that needs no server."""

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.optimize import brentq

import sem_engine as sem
from sem_ui.session.systems import invented_work
from sem_ui.session.work import Work, from_example
from sem_ui.sharing.link import token_of
from sem_ui.stage.alone import page_of
from sem_ui.stage.own import own_stage
from tests.browser import harness
from tests.browser.stage import drawn, items, mark, press, read, set_to, slope, visit

FISH = from_example("fulton_fish")
HOSTILE = "</script><img src=x onerror=alert(1)>"


def framed(page, html):
    """Open a file inside a sandboxed frame, as slides and course sites do."""
    page.emulate_media(reduced_motion="reduce")
    page.set_content('<iframe sandbox="allow-scripts" width="1240" height="690"></iframe>')
    page.locator("iframe").evaluate("(frame, html) => { frame.srcdoc = html; }", html)
    page.frame_locator("iframe").locator("[data-mark]").first.wait_for(state="attached")
    return page.frames[1]


def outcome(page, method):
    cells = page.locator(f'.outcomes [data-method="{method}"] td').all()
    return [float(cell.get_attribute("data-value")) for cell in cells]


def test_the_fish_market_moves_as_its_equations_say(page):
    stage = framed(page, page_of(own_stage(FISH)))
    data, fits = FISH.table.frame, FISH.compare()
    set_to(stage, period=18)
    day = np.log(data.loc[17, ["quantity", "price"]].to_numpy(float))
    for method in ("OLS", "FIML"):
        press(stage, method)
        for curve in ("demand", "supply"):
            (x, y), drawn_slope = mark(stage, curve)[0], slope(stage, curve)
            assert drawn_slope == fits[method.lower()].params[curve, "log(price)"]
            assert x + drawn_slope * (day[1] - y) == pytest.approx(day[0])
    expect(stage.locator(".headline")).to_contain_text("Day 18")

    params = fits["2sls"].params
    demand, supply = params["demand", "log(price)"], params["supply", "log(price)"]
    press(stage, "2SLS")
    press(stage, "Shift")
    stage.get_by_role("slider", name="Value of the shifter").press("End")
    drawn(stage)
    rise = params["supply", "wave2"] * (data.wave2.max() - data.wave2.mean()) / (demand - supply)
    assert outcome(stage, "2sls") == pytest.approx(100 * np.expm1([rise, demand * rise]))

    press(stage, "Tax")
    set_to(stage, tax=0.1)
    before = np.exp(np.log(data.price).mean())
    for method in ("2sls", "ols"):
        a, b = (fits[method].params[curve, "log(price)"] for curve in ("demand", "supply"))
        paid = brentq(
            lambda p, a=a, b=b: (p / before) ** a - ((p - 0.1) / before) ** b, 0.6 * before, 2 * before
        )
        assert outcome(stage, method)[0] == pytest.approx((paid - before) / 0.1)
    expect(stage.locator(".sentence")).to_contain_text("slopes the wrong way")

    press(stage, "Rival curves")
    low, high = sem.estimate(FISH.model, FISH.table, cov="ewc").conf_int().loc["demand", "log(price)"]
    assert {low < line["slope"] < high for line in items(stage, "fan")} == {True}
    assert {low < line["slope"] < high for line in items(stage, "ruled-out")} == {False}
    press(stage, "Present")
    expect(stage.locator(".units")).to_be_in_viewport()


def test_a_curve_written_for_the_price_and_names_that_look_like_markup(page):
    data = sem.example("kmenta").table.frame.rename(columns={"income": HOSTILE})
    text = f"demand: quantity ~ price + `{HOSTILE}`\nsupply: price ~ quantity + farm_price + trend"
    work = Work(sem.parse_model(text), sem.Table(data), HOSTILE)
    stage = framed(page, page_of(own_stage(work)))
    params = work.compare()["2sls"].params
    demand, supply = params["demand", "price"], 1 / params["supply", "quantity"]
    assert slope(stage, "supply") == pytest.approx(supply)
    press(stage, "Tax")
    assert outcome(stage, "2sls")[0] == pytest.approx(supply / (supply - demand))
    press(stage, "Shift")
    expect(stage.locator(".headline")).to_contain_text(HOSTILE)
    expect(stage.locator(".print")).to_contain_text("contains uploaded data")
    expect(stage.locator("img")).to_have_count(0)


def test_the_tax_that_was_tried_reaches_the_report(page, url):
    visit(page, url)
    press(page, "Real market")
    page.get_by_role("button", name="Tax", exact=True).click()
    set_to(page, tax=0.25)
    harness.settle(page)
    press(page, "Go to Estimate")
    page.get_by_role("tab", name="Export").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the report").click()
    assert "A tax of 0.250 on each unit" in download.value.path().read_text(encoding="utf-8")


def test_a_market_without_data_follows_its_sliders_and_downloads_as_it_stands(page, url):
    work = invented_work(sem.parse_model("demand: q ~ p + income\nsupply: q ~ p\nendogenous: p"))
    visit(page, url, f"work={token_of(work)}&market=own")
    slider = page.get_by_role("slider", name="supply: slope")
    slider.evaluate("(s) => { s.value = 2; s.dispatchEvent(new Event('input', { bubbles: true })); }")
    drawn(page)
    dragged = mark(page, "cloud")
    slider.dispatch_event("change")
    expect(page.locator(".stage.stale")).to_have_count(0)
    assert mark(page, "cloud") == pytest.approx(dragged), "the engine draws what the drag showed"
    press(page, "2SLS")
    estimate = read(page, "supply-slope")
    assert abs(estimate - 2) < 3 * read(page, "supply-se")
    assert (items(page, "demand"), len(items(page, "fan-demand"))) == (None, 7)

    page.get_by_text("Repeat or download").click()
    with page.expect_download() as download:
        press(page, "Download as one HTML file")
    html = download.value.path().read_text(encoding="utf-8")
    page.goto("about:blank")
    assert read(framed(page, html), "supply-slope") == estimate
