"""Does the Market chart keep up with a drag? Run `python -m benchmarks.drag`; it fails if a target is missed.

A real pointer drags a slider in headless Chromium. A step's time runs from the slider's input event until the
frame with the new chart has been painted.
"""

import statistics
import sys
from collections.abc import Sequence
from typing import NamedTuple

from playwright.sync_api import Page, sync_playwright

from tests.browser import harness

STEPS = 40
LEAST_REDRAWN = 0.9
MOST_MILLISECONDS = 33
CASES = {
    "no shifters": ("scenario=none", "supply_shock", ()),
    "overidentified": ("scenario=over", "rainfall", ()),
    "1,000 points": ("scenario=over&n=1000", "rainfall", ()),
    "rival curves": ("scenario=none&view=rival&turn=-40", "turn", ()),
    "fish, shifter": ("", "stop", ("Real market", "Shift")),
    "fish, tax": ("", "tax", ("Real market", "Tax")),
}

# Listens after the stage does, so its frame callback follows the stage's, and its message follows the paint.
_WATCH = """(stage) => {
  const picture = () => stage.querySelector(".chart .cartesianlayer").innerHTML;
  let before = picture();
  window.steps = [];
  stage.addEventListener("input", (event) => {
    window.steps.push(new Promise((resolve) => requestAnimationFrame(() => {
      const channel = new MessageChannel();
      channel.port1.onmessage = () => {
        const milliseconds = performance.now() - event.timeStamp;
        const after = picture();
        resolve(after === before ? null : milliseconds);
        before = after;
      };
      channel.port2.postMessage(0);
    })));
  });
}"""


class Drag(NamedTuple):
    times: list[float]  # of the steps that redrew the chart
    messages: int  # sent to the server before the slider was let go


def drag(page: Page, address: str, slider: str, steps: int = STEPS, presses: Sequence[str] = ()) -> Drag:
    sent: list[object] = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    page.goto(address)
    page.wait_for_selector(".st-key-market_stage .point")
    for name in presses:
        page.locator(".stage").get_by_role("button", name=name, exact=True).click()
    harness.settle(page)
    page.wait_for_timeout(800)
    at_start = len(sent)
    box = page.locator(f'input[name="{slider}"]').bounding_box()
    if not box or not at_start:
        raise RuntimeError("The slider, or the page's connection to the server, was not found.")
    page.mouse.move(box["x"] + 0.05 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.wait_for_timeout(100)
    page.locator(".stage").evaluate(_WATCH)
    times = []
    for step in range(1, steps + 1):
        page.mouse.move(box["x"] + (0.05 + 0.9 * step / steps) * box["width"], box["y"] + box["height"] / 2)
        times.append(page.evaluate("window.steps.pop() ?? null"))
    page.wait_for_timeout(400)
    messages = len(sent) - at_start
    page.mouse.up()
    return Drag([time for time in times if time is not None], messages)


def main() -> int:
    missed = False
    with harness.serve() as url, sync_playwright() as playwright:
        browser = harness.launch(playwright)
        for name, (query, slider, presses) in CASES.items():
            page = browser.new_page(viewport=harness.DESKTOP)
            times, messages = drag(page, f"{url}/?{query}", slider, presses=presses)
            page.close()
            median = statistics.median(times) if times else float("inf")
            met = len(times) >= LEAST_REDRAWN * STEPS and median <= MOST_MILLISECONDS and not messages
            missed |= not met
            print(
                f"{name:15} redrawn on {len(times)} of {STEPS} steps, median {median:.1f} ms, "
                f"{messages} messages to the server: {'met' if met else 'MISSED'}"
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
