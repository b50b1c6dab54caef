"""Present mode away from Market."""

from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.examples import on_klein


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
