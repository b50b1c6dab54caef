"""What plotly gives the stage and Monte Carlo: hover, tap, zoom and pictures for slides."""

import re
import struct
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

from sem_engine.formatting import number
from sem_ui import stage
from sem_ui.session.work import from_example
from sem_ui.stage.alone import page_of
from sem_ui.stage.own import own_stage
from tests.browser import harness
from tests.browser.stage import press, set_to, visit_stage_alone

PLACES = """(chart) => [...chart.querySelectorAll(".point, .textpoint text, .xtick text, .ytick text")]
  .flatMap((node) => [node.getBoundingClientRect().x, node.getBoundingClientRect().y])"""


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def point(page, index):
    return middle(page.locator('[data-mark="cloud"] .point').nth(index))


def span(page):
    return page.locator(".js-plotly-plot").evaluate(
        "({ layout }) => layout.xaxis.range[1] - layout.xaxis.range[0]"
    )


def saved(page, kind):
    with page.expect_download() as download:
        page.get_by_role("button", name=f"Save the picture as {kind}").click()
    return download.value.path().read_bytes()


def test_a_point_tells_its_period_and_a_zoom_lasts_until_it_is_undone(page, url):
    visit_stage_alone(page, url, "scenario=two&n=20")
    row = stage.sample(stage.Settings("two", n=20)).loc[6]
    page.mouse.move(*point(page, 6), steps=20)
    told = "".join(
        f"{name.title()} {number(row[name], 3)}" for name in ("price", "quantity", "income", "rainfall")
    )
    expect(page.locator(".hovertext")).to_have_text(f"Period 7{told}")

    whole, (x, y) = span(page), middle(page.locator(".chart"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 200, y - 100, steps=3)
    page.mouse.up()
    expect(page.get_by_role("button", name="Zoom out")).to_be_visible()
    closer = span(page)
    set_to(page, income=3)
    assert span(page) == pytest.approx(closer) and closer < whole / 3
    set_to(page, income=4)
    press(page, "Zoom out")
    page.wait_for_timeout(300)
    assert span(page) == pytest.approx(whole)

    words = "".join(ElementTree.fromstring(saved(page, "SVG")).itertext())
    assert "both are identified" in words and "Demand −1.00" in words
    picture = saved(page, "PNG")
    assert picture.startswith(b"\x89PNG") and struct.unpack(">I", picture[16:20])[0] == pytest.approx(
        2400, abs=1
    )


def test_the_frames_of_a_drag_are_where_plotly_would_put_them(page, url):
    visit_stage_alone(page, url, "scenario=income&n=30")
    chart = page.locator(".chart")
    revision = "(chart) => chart.querySelector('.js-plotly-plot').layout.datarevision"
    page.wait_for_timeout(300)
    before, drawings = chart.evaluate(PLACES), chart.evaluate(revision)
    drag = f"""async (chart) => {{
      const input = Object.assign(chart.getRootNode().querySelector('input[name="income"]'), {{ value: 3.95 }});
      input.dispatchEvent(new Event("change", {{ bubbles: true }}));
      await new Promise(requestAnimationFrame);
      return [({PLACES})(chart), ({revision})(chart)];
    }}"""
    moved, unchanged = chart.evaluate(drag)
    assert unchanged == drawings and moved != before
    page.wait_for_timeout(500)
    assert chart.evaluate(revision) > drawings
    assert chart.evaluate(PLACES) == pytest.approx(moved, abs=0.1)


def test_a_tap_on_the_offline_file_tells_the_day_and_its_shifters(browser, tmp_path):
    fish, file = from_example("fulton_fish"), tmp_path / "fish.html"
    file.write_text(page_of(own_stage(fish)), encoding="utf-8")
    days = fish.table.frame
    dearest = int(days.price.argmax())
    with browser.new_context(viewport=harness.PHONE, has_touch=True, is_mobile=True, offline=True) as context:
        page = context.new_page()
        page.goto(file.as_uri())
        page.touchscreen.tap(*point(page, dearest))
        day = days.loc[dearest]
        told = f"Day {dearest + 1}price {day.price:.4g}quantity {day.quantity:,.0f}wave2 {day.wave2:g}"
        expect(page.locator(".hovertext")).to_contain_text(told)


def test_monte_carlo_tells_of_its_points_and_piles_even_when_magnified(page, url):
    page.set_viewport_size({"width": 1920, "height": 1080})
    page.goto(f"{url}/monte_carlo?experiment=weak")
    page.wait_for_selector(".sampling:not(.computing) .point")
    assert b"Truth" in saved(page, "SVG")
    whole = span(page)
    page.get_by_role("button", name="Zoom", exact=True).click()
    assert span(page) == pytest.approx(0.6 * whole)
    page.get_by_role("button", name="Zoom out").click()
    page.get_by_role("button", name="Present").click()
    page.wait_for_timeout(800)
    page.mouse.move(*middle(page.locator('[data-mark="median-ols"] .point')))
    expect(page.locator(".hovertext")).to_contain_text("OLS: median")
    page.mouse.move(*point(page, 0))
    expect(page.locator(".hovertext")).to_contain_text(re.compile(r"^Row 1\D.*price: .* its mean"))
