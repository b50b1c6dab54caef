"""A class runs policy experiments in a real browser."""

from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.examples import on_klein


def test_a_policy_lesson(page, url):
    page.goto(f"{url}/multipliers")
    page.get_by_role("button", name="open Klein's Model I").click()
    expect(page.get_by_text("(X) by +1.82 at once")).to_be_visible()
    chart = page.locator(".js-plotly-plot").first
    expect(chart.get_by_text("With the change")).to_be_visible()
    box = chart.bounding_box()
    assert box["width"] > 800 and box["y"] + box["height"] <= harness.DESKTOP["height"]

    lines = chart.locator(".js-line")
    before, slider = (
        [line.get_attribute("d") for line in lines.all()],
        page.get_by_role("slider", name="Change in G").bounding_box(),
    )
    page.mouse.move(slider["x"] + 0.75 * slider["width"], slider["y"] + 10)
    page.mouse.down()
    page.mouse.move(slider["x"] + slider["width"], slider["y"] + 10, steps=3)
    expect(page.get_by_text("(X) by +3.63 at once")).to_be_visible()
    expect(page.get_by_role("spinbutton", name="G by")).to_have_value("1")
    assert [line.get_attribute("d") for line in lines.all()] != before
    page.mouse.up()
    expect(page.get_by_role("spinbutton", name="G by")).to_have_value("2")

    harness.choose(page, "Estimator", "OLS")
    expect(page.get_by_text("(X) by +7.32 at once")).to_be_visible()
    page.get_by_role("tab", name="Stability").click()
    expect(page.get_by_text("Taking OLS at face value, the model is stable")).to_be_visible()

    page.get_by_role("button", name="Keynesian cross").click()
    expect(page.get_by_text("a multiplier of 2.58")).to_be_visible()
    page.get_by_role("button", name="Balance the budget").first.click()
    expect(page.get_by_text("a multiplier of 1.00")).to_be_visible()

    page.get_by_role("button", name="Undo").click()
    expect(page.get_by_text("Taking OLS at face value, raising")).to_be_visible()


def test_a_phone_gets_the_chart_before_the_controls(page, url):
    page.set_viewport_size(harness.PHONE)
    page.goto(on_klein(f"{url}/multipliers"))
    chart = page.locator(".js-plotly-plot").first
    expect(chart).to_be_visible()
    box, control = chart.bounding_box(), page.get_by_role("combobox", name="Change").bounding_box()
    assert box["y"] < control["y"] and box["x"] + box["width"] <= harness.PHONE["width"]
    assert box["y"] < page.get_by_text("Do not trust the estimates").bounding_box()["y"]
