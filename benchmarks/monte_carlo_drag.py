"""Do the sampling distributions keep up with a drag? Run `python -m benchmarks.monte_carlo_drag`.

A real pointer drags each slider from end to end in headless Chromium, once the engine has computed ahead. A
step's time runs from the slider's input event until the frame with the new histograms has been painted.
"""

import statistics
import sys
import time
from typing import NamedTuple

from playwright.sync_api import Page, sync_playwright

from benchmarks.drag import LEAST_REDRAWN, MOST_MILLISECONDS, STEPS
from tests.browser import harness

CASES = {
    "bias": ("Sample size T", "Size of demand shocks"),
    "weak": ("Effect of each instrument", "Sample size T"),
    "efficiency": ("Error correlation",),
    "own": ("Instrument strength",),
}
PILE = '.sampling [data-mark^="pile-"]'

_WATCH = """(root) => {
  const plot = root.querySelector(".js-plotly-plot");
  const piles = () => [...plot.querySelectorAll(".js-fill")].map((pile) => pile.getAttribute("d")).join();
  let before = piles();
  window.steps = [];
  root.oninput = (event) => window.steps.push(new Promise((resolve) => requestAnimationFrame(() => {
    const channel = new MessageChannel();
    channel.port1.onmessage = () => {
      const milliseconds = performance.now() - event.timeStamp;
      const after = piles();
      resolve([after === before ? null : milliseconds, String(plot.layout.xaxis.range)]);
      before = after;
    };
    channel.port2.postMessage(0);
  })));
  const send = WebSocket.prototype.send;
  window.messages = 0;
  WebSocket.prototype.send = function (message) { window.messages += 1; send.call(this, message); };
}"""


class Drag(NamedTuple):
    values: int  # steps that reached a new value
    times: list[float]  # of those that drew a new picture
    axes: int  # different axes seen
    messages: int  # sent to the server before the slider was let go
    wait: float  # seconds that the engine still needed to compute ahead


def drag(page: Page, slider: str) -> Drag:
    page.wait_for_selector(PILE, state="attached")
    start = time.monotonic()
    page.wait_for_selector(".sampling:not(.computing)", timeout=120_000)
    wait = time.monotonic() - start
    control = page.get_by_role("slider", name=slider)
    control.scroll_into_view_if_needed()
    box = control.bounding_box()
    if not box:
        raise RuntimeError("The slider was not found.")
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 1, middle)
    page.mouse.down()
    page.wait_for_timeout(100)
    page.locator(".sampling").evaluate(_WATCH)
    steps = []
    for step in range(1, STEPS + 1):
        page.mouse.move(box["x"] + step / STEPS * box["width"], middle)
        steps += page.evaluate("Promise.all(window.steps.splice(0))")
    messages = page.evaluate("window.messages")
    page.mouse.up()
    times = [milliseconds for milliseconds, _ in steps if milliseconds is not None]
    return Drag(len(steps), times, len({axis for _, axis in steps if axis}), messages, wait)


def main() -> int:
    missed = False
    with harness.serve() as url, sync_playwright() as playwright:
        browser = harness.launch(playwright)
        for experiment, slider in ((key, slider) for key, sliders in CASES.items() for slider in sliders):
            page = browser.new_page(viewport=harness.DESKTOP)
            page.goto(f"{url}/monte_carlo?experiment={experiment}")
            found = drag(page, slider)
            page.close()
            median = statistics.median(found.times) if found.times else float("inf")
            met = len(found.times) >= LEAST_REDRAWN * found.values and median <= MOST_MILLISECONDS
            met &= found.axes == 1 and not found.messages
            missed |= not met
            print(
                f"{experiment}, {slider}: a new picture at {len(found.times)} of {found.values} new values, median "
                f"{median:.1f} ms, on {found.axes} axis, ready after {found.wait:.1f} s: {'met' if met else 'MISSED'}"
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
