"""From a student's own downloads to a multiplier and a forecast."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle
from tests.browser.test_journey import no_faults, visit
from tests.engine.cases import data
from tests.fred import fred_files

COUNT = """() => {
    window.counts = {pointerdown: 0, keydown: 0};
    for (const kind in counts) addEventListener(kind, () => counts[kind]++, true);
}"""


def upload(page, *names):
    with page.expect_file_chooser() as chooser:
        page.get_by_test_id("stFileUploader").locator("button").first.click()
    files = fred_files()
    chooser.value.set_files([{"name": name, "mimeType": "text/csv", "buffer": files[name]} for name in names])


def by_hand():
    """The long-run multiplier, and next quarter's output before any change in the rest of spending."""
    frame = data("us_macro")
    y, c, i = (np.diff(frame[name]) for name in ("gdp", "consumption", "investment"))
    quarters = np.arange(len(y))
    regressors = np.column_stack([y, quarters, np.ones(len(y))])
    spent, invested = np.linalg.lstsq(regressors[:-1], c[1:])[0], np.polyfit(c[:-1], i[1:], 1)
    forecast = frame.gdp.iloc[-1] + regressors[-1] @ spent + np.polyval(invested, c[-1])
    return 1 / (1 - spent[0] * (1 + invested[0])), forecast


def test_three_fred_files_reach_a_sound_multiplier_and_forecast_in_twelve_interactions(page, url):
    """Every press of the mouse counts, and so does each file picked. No key is pressed."""
    names = ["GDP.csv", "CONS.csv", "INV.csv"]
    multiplier, forecast = by_hand()
    page.goto(f"{url}/build")
    settle(page)
    page.evaluate(COUNT)
    upload(page, *names)
    start = page.get_by_role("button", name="Use this model")
    expect(start).to_be_in_viewport()
    start.click()
    expect(page.get_by_text("202 rows can be used")).to_be_visible()
    page.get_by_role("button", name="Estimate it").click()
    expect(page.locator(".stMarkdownBadge", has_text="Report OLS")).to_have_count(2)

    visit(page, "Multipliers")
    long_run = f"moves GDP by +100 at once and +{100 * multiplier:.0f} in the long run"
    expect(page.get_by_text(long_run)).to_be_in_viewport()
    page.get_by_role("tab", name="Forecast").click()
    headline = page.get_by_text(re.compile(r"forecast of GDP is [\d,]+ .* for 2001Q1"))
    expect(headline).to_be_in_viewport()
    shown = float(re.search(r"GDP is ([\d,]+)", headline.inner_text())[1].replace(",", ""))
    assert shown == pytest.approx(forecast, abs=15)  # the rest of spending moves about 7 a quarter
    expect(page.get_by_test_id("stAlertContentWarning")).to_have_count(0)
    no_faults(page)
    counts = page.evaluate("counts")
    assert counts["keydown"] == 0 and counts["pointerdown"] + len(names) <= 12


def test_a_later_file_is_joined_in_a_click_and_a_new_variable_shows_all_its_fields(page, url):
    page.goto(f"{url}/build")
    settle(page)
    upload(page, "GDP.csv")
    expect(page.get_by_text("GDP.csv: 204 rows and 2 columns")).to_be_visible()
    settle(page)
    upload(page, "RATE.csv")
    page.get_by_role("button", name="Join it").click()
    expect(page.get_by_text("GDP.csv: 204 rows and 3 columns")).to_be_visible()
    expect(page.get_by_role("combobox", name="Each quarter takes the")).to_be_in_viewport()
    page.get_by_role("button", name="New variable").click()
    for last in (
        page.get_by_role("textbox", name="Call it"),
        page.get_by_role("button", name="Add the variable"),
    ):
        expect(last).to_be_in_viewport(ratio=1)
