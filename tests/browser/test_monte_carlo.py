"""The Monte Carlo page in a real browser."""

import re

from playwright.sync_api import expect

from tests.browser import harness


def test_an_experiment_is_one_click_and_has_a_link(page, url):
    page.goto(f"{url}/monte_carlo")
    expect(page.locator(".scatterlayer .trace")).to_have_count(2)
    page.get_by_text("Weak instruments", exact=True).click()
    expect(page.locator(".scatterlayer .trace")).to_have_count(3)
    expect(page).to_have_url(re.compile("experiment=weak"))
    page.set_viewport_size(harness.PHONE)
    page.reload()
    expect(page.get_by_role("row", name="LIML")).to_be_visible()
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")


def test_a_long_run_shows_progress_and_stops(page, url):
    page.goto(f"{url}/monte_carlo")
    page.get_by_role("button", name="More").click()
    page.get_by_role("slider", name="Replications").press("End")
    expect(page.get_by_text("20,000 samples of 100 rows")).to_be_visible()
    page.keyboard.press("Escape")
    page.get_by_role("slider", name="Sample size T").press("End")
    expect(page.get_by_text("Running:")).to_be_visible()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.get_by_role("button", name="Continue")).to_be_visible()
    harness.settle(page)
    expect(page.get_by_text(re.compile(r"(?<!20,000) samples of 10,000 rows"))).to_be_visible()
    expect(page.locator(".scatterlayer .trace")).to_have_count(2)


def test_a_typed_true_value_is_simulated(page, url):
    page.goto(f"{url}/monte_carlo?experiment=own")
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
