"""The Monte Carlo page in a real browser."""

import re

from playwright.sync_api import expect

from benchmarks.monte_carlo_drag import PILE, drag
from tests.browser import harness
from tests.browser.examples import on_klein


def test_one_sample_plays_to_a_thousand_and_then_moves_during_a_drag(page, url):
    page.goto(f"{url}/monte_carlo")
    expect(page.get_by_text("In sample 1, OLS says")).to_be_visible()
    page.get_by_role("button", name="Play").click()
    expect(page.get_by_text("In sample 3, OLS says")).to_be_visible()
    page.get_by_role("button", name="Show all").click()
    expect(page.get_by_text("1,000 samples of 100 rows")).to_be_visible()
    found = drag(page, "Sample size T")
    assert len(found.times) == found.values == 11 and found.axes == 1 and not found.messages
    page.get_by_text("Bias, RMSE and coverage").click()
    expect(page.get_by_text("1,000 samples of 1,000 rows. Median first-stage F")).to_be_visible()


def test_an_experiment_is_one_click_and_has_a_link(page, url):
    page.goto(f"{url}/monte_carlo")
    page.get_by_text("Weak instruments", exact=True).click()
    expect(page.locator(PILE)).to_have_count(3)
    expect(page).to_have_url(re.compile("experiment=weak"))
    page.get_by_role("button", name="Replay").click()
    expect(page.get_by_text("In sample 3, OLS says")).to_be_visible()
    page.set_viewport_size(harness.PHONE)
    page.reload()
    expect(page.locator(PILE)).to_have_count(3)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def test_computing_ahead_gives_way_to_another_view_and_another_page(page, url):
    page.goto(f"{url}/monte_carlo?experiment=many")
    page.wait_for_selector(PILE)
    page.get_by_text("By useless instruments").click()
    expect(page.get_by_text("From left to right").first).to_be_visible()
    page.get_by_text("Distributions").click()
    page.wait_for_selector(PILE)
    page.get_by_role("link", name="Multipliers").click()
    expect(page.get_by_role("tab", name="Forecast")).to_be_visible()


def test_a_long_run_shows_progress_and_stops(page, url):
    page.goto(f"{url}/monte_carlo?experiment=invalid")
    page.get_by_role("button", name="More", exact=True).click()
    page.get_by_role("slider", name="Replications").press("End")
    expect(page.get_by_text("20,000 samples of 200 rows")).to_be_visible()
    page.get_by_text("Samples of up to 10,000 rows").click()
    page.keyboard.press("Escape")
    size = page.get_by_role("slider", name="Sample size T")
    expect(size).to_have_attribute("max", "14")
    size.press("End")
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.get_by_role("button", name="Continue")).to_be_visible()
    expect(page.get_by_text(re.compile(r"(?<!20,000) samples of 10,000 rows"))).to_be_visible()


def test_a_typed_true_value_is_simulated(page, url):
    page.goto(on_klein(f"{url}/monte_carlo?experiment=own"))
    expect(page.get_by_text("The truth is 0.125.").first).to_be_visible()
    harness.settle(page)
    grid = page.get_by_test_id("stDataFrame")
    grid.scroll_into_view_if_needed()
    grid.dblclick(position={"x": grid.bounding_box()["width"] - 60, "y": 88})
    page.locator("#portal input").fill("0.05")
    page.keyboard.press("Enter")
    expect(page.get_by_text("The truth is 0.0500.").first).to_be_visible()
    page.get_by_role("button", name="Undo typing").click()
    expect(page.get_by_text("The truth is 0.125.").first).to_be_visible()
