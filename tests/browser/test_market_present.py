"""Present as one lecture, through the pages."""

import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.examples import on_klein
from tests.browser.stage import items, press, visit_stage_alone


def test_a_clicker_runs_another_page_and_its_chart_fits_a_large_screen(page, url):
    page.set_viewport_size({"width": 1920, "height": 1080})
    page.goto(on_klein(f"{url}/multipliers"))
    harness.settle(page)
    page.get_by_role("button", name="Present").click()
    controls, tabs = page.locator(".st-key-policy_controls"), page.get_by_role("tab")
    expect(controls).to_be_hidden()
    expect(page.locator(".main-svg").first).to_be_in_viewport(ratio=0.99)
    page.keyboard.press("s")
    expect(controls).to_be_visible()
    page.keyboard.press("PageDown")
    expect(tabs.nth(1)).to_have_attribute("aria-selected", "true")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Present")).to_be_focused()


def type_size(locator):
    return locator.evaluate("(text) => parseFloat(getComputedStyle(text).fontSize) * text.currentCSSZoom")


def test_one_lecture_runs_through_the_pages(page, url):
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{url}/?scenario=over&view=rival&turn=-25")  # the end of the tour
    harness.settle(page)
    page.get_by_role("button", name="Present").click()
    on_market = type_size(page.locator(".sentence"))
    menu = page.get_by_role("combobox", name="Page")

    page.keyboard.press("PageDown")
    reason = page.locator(".st-key-identify_verdict p").first
    expect(reason).to_be_in_viewport(ratio=1)
    assert type_size(reason) > 0.9 * on_market
    harness.settle(page)
    expect(page.locator(".sem-tableau").first).to_be_hidden()
    page.keyboard.press("PageDown")
    expect(page.locator(".sem-tableau").first).to_be_in_viewport(ratio=1)

    page.keyboard.press("Shift+ArrowRight")
    expect(page.locator(".st-key-estimate_curves .main-svg").first).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#estimates")).to_be_hidden()

    menu.select_option(label="Monte Carlo")
    page.wait_for_selector(".sampling:not(.computing) .point")
    picture, caption = page.locator(".picture"), page.locator(".sampling .caption")
    box = picture.bounding_box()
    page.keyboard.press("PageDown")
    expect(caption).to_contain_text("In sample 2")
    expect(caption).to_contain_text("Do OLS and 2SLS find it?")
    assert picture.bounding_box() == pytest.approx(box, abs=1)
    page.get_by_role("button", name="Show all").click()
    expect(caption).to_contain_text("centres near the truth")
    expect(page.get_by_text("find it?").filter(visible=True)).to_have_count(0)
    assert picture.bounding_box() == pytest.approx(box, abs=1)

    menu.select_option(label="Market")
    expect(page.locator(".stage.presenting")).to_be_visible()
    assert page.evaluate("Boolean(document.fullscreenElement)")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Present")).to_be_focused()


def test_hidden_curves_leave_no_slope_on_the_stage(page, url):
    visit_stage_alone(page, url, "scenario=two")
    slopes = [
        page.locator(f'[data-read="{curve}-{kind}"]').inner_text()
        for curve in ("demand", "supply")
        for kind in ("truth", "iv")
    ]
    press(page, "Hide the curves")
    expect(page.locator(".sentence")).to_contain_text("Where is supply?")
    assert items(page, "iv-demand") is items(page, "iv-supply") is None
    for place in (".chart", ".readout"):
        for slope in slopes:
            expect(page.locator(place)).not_to_contain_text(slope)
