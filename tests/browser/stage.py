"""Work the stage, and read what it draws."""

import numpy as np

from sem_ui.hosting.front_end import plotly_library


def visit(page, url, query="", motion="reduce"):
    page.emulate_media(reduced_motion=motion)
    page.goto(f"{url}/?{query}")
    page.wait_for_selector(".st-key-market_stage [data-mark]", state="attached")


def visit_stage_alone(page, url, query=""):
    """Without Streamlit, which takes seconds to start and which the stage's own arithmetic does not need."""
    page.emulate_media(reduced_motion="reduce")
    page.route("**/static/js/*", lambda route: route.abort())
    page.route(
        "**/sem-lab/plotly.js",
        lambda route: route.fulfill(body=plotly_library(), content_type="text/javascript"),
    )
    page.goto(f"{url}/?{query}")
    page.wait_for_selector("[data-mark]", state="attached")


def drawn(page):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def press(page, name):
    page.locator(".stage").get_by_role("button", name=name).first.click()
    drawn(page)


def set_to(page, **values):
    for name, value in values.items():
        page.locator(f'input[name="{name}"]').fill(f"{value:g}")
    drawn(page)


def read(page, name):
    return float(page.locator(f'[data-read="{name}"]').get_attribute("data-value"))


def items(page, uid):
    find = "(chart, uid) => chart.picture.marks.find((mark) => mark.uid === uid)?.items"
    return page.locator(".chart").evaluate(find, uid)


def mark(page, uid):
    """The points of a mark, or those that its lines pass through, as rows of quantity and price."""
    found = items(page, uid)
    return found and np.array([[item.get("through", item)[axis] for axis in "xy"] for item in found if item])


def slope(page, uid):
    return items(page, uid)[0]["slope"]
