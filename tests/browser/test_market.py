"""The live stage, used as a visitor uses it. Its numbers are checked against the engine on the same draws."""

import re
from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import sem_engine as sem
from benchmarks.drag import drag
from sem_engine.formatting.numbers import number
from sem_ui import stage
from sem_ui.stage import Settings, link
from tests.browser import harness
from tests.browser.stage import drawn, mark, press, read, set_to, slope, visit, visit_stage_alone

CLOUD = '[data-mark="cloud"] .point'
VERDICTS = {"under": "Not identified", "exact": "Exactly identified", "over": "Overidentified"}


def first_stage_f(frame, own):
    def unexplained(names):
        return np.linalg.lstsq(frame[names].assign(const=1.0), frame["price"])[1][0]

    shifters = list(frame.columns[2:])
    gain = (unexplained(own) - unexplained(shifters)) / (len(shifters) - len(own))
    return gain / (unexplained(shifters) / (len(frame) - 1 - len(shifters)))


def check_against_engine(page, settings):
    frame, model = stage.sample(settings), stage.model(settings)
    assert mark(page, "cloud") == pytest.approx(frame[["quantity", "price"]].to_numpy(), rel=1e-10)
    ols = sem.estimate(sem.parse_model("quantity ~ price"), frame, "ols").params["quantity", "price"]
    assert [read(page, "ols"), slope(page, "ols")] == pytest.approx([ols, ols], rel=1e-8)
    assert page.locator('[data-read="ols"]').inner_text() == number(ols, 3)
    assert read(page, "ols-limit") == pytest.approx(stage.ols_limit(settings))
    for curve in ("demand", "supply"):
        assert slope(page, curve) == pytest.approx(stage.truth(settings)[curve, "price"])
        if not sem.identify(model)[curve].identified:
            assert page.locator(f'[data-read="{curve}-iv"]').inner_text() == "–"
            continue
        fit, own = sem.estimate(model, frame, "2sls"), getattr(stage.SCENARIOS[settings.scenario], curve)
        iv, se = fit.params[curve, "price"], fit.std_errors[curve, "price"]
        shown = [slope(page, f"iv-{curve}"), *(read(page, f"{curve}-{x}") for x in ("iv", "se", "f"))]
        assert shown == pytest.approx([iv, iv, se, first_stage_f(frame, list(own))], rel=1e-8)


def test_every_scenario_agrees_with_the_engine(page, url):
    visit_stage_alone(page, url)
    expect(page.locator(".headline")).to_have_text("These points trace neither demand nor supply")
    page.get_by_text("More controls").click()
    changes = {"demand_slope": -0.6, "supply_shock": 3, "correlation": -0.4, "n": 150, "seed": 90210}
    set_to(page, **changes)
    for key, scenario in stage.SCENARIOS.items():
        press(page, scenario.title)
        settings = Settings(key, **changes)
        check_against_engine(page, settings)
        for curve in ("demand", "supply"):
            verdict = VERDICTS[sem.identify(stage.model(settings))[curve].status]
            expect(page.locator(f'[data-read="{curve}-verdict"]')).to_have_text(verdict)

    more = {"income_leak": 1, "rainfall_leak": -0.5, "wages": -1, "period": 40}
    set_to(page, **{name: value for name, value in more.items() if name != "period"})
    check_against_engine(page, replace(settings, **more | {"period": 0}))
    set_to(page, period=40)
    settings = replace(settings, **more)
    page.get_by_text("Repeat or download").click()
    with page.expect_download() as download:
        press(page, "Download CSV")
    pd.testing.assert_frame_equal(sem.read_table(download.value.path()).frame, stage.sample(settings))

    page.wait_for_url(re.compile("period=40"))
    assert link.read(dict(parse_qsl(urlsplit(page.url).query))) == (settings, "")
    before = read(page, "demand-iv")
    visit_stage_alone(page, url, urlsplit(page.url).query)
    assert read(page, "demand-iv") == before


def test_the_ways_that_estimation_goes_wrong(page, url):
    visit(page, url, "scenario=nonsense&seed=16")
    expect(page.get_by_role("alert")).to_contain_text("scenario must be")
    headline = page.locator(".headline")
    page.get_by_text("More controls").click()
    press(page, "Big supply shocks")
    assert read(page, "ols") == pytest.approx(-1, abs=0.12)
    expect(headline).to_contain_text("OLS lands near demand")
    set_to(page, demand_slope=1)
    expect(headline).to_contain_text("no equilibrium")
    assert slope(page, "demand") == pytest.approx(slope(page, "supply"))
    expect(page.get_by_role("button", name="Send to Estimate")).to_be_disabled()
    press(page, "Weak IV")
    assert read(page, "supply-f") < 10
    expect(headline).to_contain_text("flails")
    set_to(page, income=0)
    expect(page.locator('[data-read="supply-verdict"]')).to_have_text("Not identified")
    press(page, "Leaky IV")
    assert abs(read(page, "supply-iv") - 1) > 5 * read(page, "supply-se")
    expect(headline).to_contain_text("confidently wrong")


def test_rivals_and_the_steps_of_iv(page, url):
    visit_stage_alone(page, url, "view=rival")
    cloud, rival = mark(page, "cloud"), slope(page, "rival-supply")
    set_to(page, turn=-30)
    assert slope(page, "rival-supply") < 1 < rival
    assert np.array_equal(mark(page, "cloud"), cloud)
    press(page, "Income shifts demand")
    expect(page.locator(".caption")).to_contain_text(
        re.compile("Rival supply is ruled out.*demand still fits", re.S)
    )
    set_to(page, turn=1)
    expect(page.locator(".headline")).to_contain_text("cannot rule out")

    press(page, "How IV works")
    top = stage.sample(Settings("income")).nlargest(67, "income")[["quantity", "price"]].to_numpy()
    press(page, "2 Colour")
    assert mark(page, "level-2") == pytest.approx(top[::-1])
    press(page, "3 Collapse")
    assert mark(page, "level-2") == pytest.approx(np.tile(top.mean(axis=0), (67, 1)))
    press(page, "4 Join")
    assert np.divide(*np.ptp(mark(page, "joined"), axis=0)) == pytest.approx(read(page, "supply-iv"), abs=0.1)


def test_periods_build_the_cloud_and_a_clicker_runs_the_tour(page, url):
    visit(page, url, "n=10", motion="no-preference")
    for part in page.locator(".chart, .bar, .in-view, .exits").all():
        expect(part).to_be_in_viewport(ratio=1)
    points = page.locator(CLOUD)
    press(page, "Step")
    expect(points).to_have_count(1)
    press(page, "Play")
    expect(points).to_have_count(2)
    press(page, "Pause")
    page.wait_for_timeout(1200)
    assert points.count() == len(mark(page, "cloud")) < 5
    assert mark(page, "demand")[0] == pytest.approx(mark(page, "cloud")[-1])
    press(page, "Hide the curves")
    expect(page.locator('[data-read="demand-truth"]')).to_have_text("?")
    assert mark(page, "demand") is None

    page.get_by_role("button", name="Present").press("Enter")
    drawn(page)
    assert page.locator(".chart").bounding_box()["width"] > 1200
    for key, words in [
        ("Home", "Period 1:"),
        ("PageDown", "Period 2:"),
        ("ArrowRight", "Period 3:"),
        ("PageDown", "Period 4:"),
        ("PageDown", "trace neither"),
        ("Space", "all the econometrician has"),
        ("PageDown", "A rival market"),
        ("PageUp", "all the econometrician has"),
        ("2", "quantity and income"),
    ]:
        page.keyboard.press(key)
        expect(page.locator(".caption")).to_contain_text(words)
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Present")).to_be_focused()


def test_a_drag_needs_no_server_and_estimate_then_loads_no_second_plotly(browser, url):
    with browser.new_context(viewport=harness.DESKTOP) as context:
        page = context.new_page()
        times, messages = drag(page, f"{url}/?scenario=over", "rainfall", steps=10)
        assert (len(times), messages) == (10, 0)
        page.evaluate("void (window.first = Plotly)")
        page.get_by_role("link", name="Estimate").first.click()
        expect(page.locator(".stPlotlyChart .trace").first).to_be_attached()
        assert page.evaluate("window.first === Plotly")
        large = page.evaluate(
            "performance.getEntriesByType('resource').filter((r) => r.decodedBodySize > 2e6).length"
        )
        assert large == 1


def test_the_stage_answers_before_streamlit_and_keeps_what_was_done(page, url):
    page.emulate_media(reduced_motion="reduce")
    held = []
    page.route("**/static/js/index.*", lambda route: held.append(route))
    page.goto(f"{url}/?scenario=two&seed=3", wait_until="commit")
    page.wait_for_selector(".headline:not(:empty)")
    set_to(page, income=2)
    check_against_engine(page, Settings("two", seed=3, income=2.0))
    box, iv = page.locator(".stage").bounding_box(), read(page, "supply-iv")
    for route in held:
        route.continue_()
    page.wait_for_selector(".st-key-market_stage .point")
    assert (page.locator(".stage").bounding_box(), read(page, "supply-iv")) == (box, iv)


def test_the_sample_goes_to_estimate_and_the_stage_is_kept(page, url):
    visit(page, url, "scenario=two")
    set_to(page, income=3, seed=5)
    iv = read(page, "supply-iv")
    press(page, "Send to Estimate")
    page.wait_for_url(re.compile("/estimate"))
    expect(page.get_by_text(number(iv)).first).to_be_attached()
    expect(page.get_by_role("row", name=re.compile(r"^income 3\.000"))).to_be_attached()  # the truth
    assert "scenario" not in page.url
    page.get_by_role("link", name="Market").first.click()
    page.wait_for_selector(CLOUD)
    assert read(page, "supply-iv") == iv
    page.wait_for_url(re.compile("income=3"))


def test_a_phone_and_a_change_of_theme(page, url):
    page.set_viewport_size(harness.PHONE)
    visit(page, url, "scenario=over")
    expect(page.locator(".chart")).to_be_in_viewport(ratio=1)
    assert page.locator(".stage").evaluate("(stage) => stage.scrollWidth <= stage.clientWidth + 3")
    expect(page.get_by_role("img", name=re.compile("200 equilibrium points.*OLS slope"))).to_be_visible()
    title = page.locator(".xtitle").first
    expect(title).to_have_css("fill", "rgb(29, 35, 43)")
    page.emulate_media(color_scheme="dark")
    expect(title).to_have_css("fill", "rgb(232, 234, 237)")
