"""How long until the first chart? Run `python -m benchmarks.first_visit`; it fails if the target is missed.

Each round starts a new server and a browser with an empty cache, for SEM Lab and for a Streamlit app of one line that
shows a plotly chart. The page's own clock runs from the request, or the click, until the frame after plotly has drawn.
"""

import argparse
import statistics
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.load.server import one_line_app
from tests.browser import harness

MOST = 1.1
NETWORKS = {"local": None, "5 Mbit/s": 5e6}
_LATENCY = 20  # milliseconds, on the slow network
_ONE_LINE = 'import streamlit as st; st.plotly_chart({"data": [{"x": [1, 2], "y": [2, 1]}]})'
_CURVE = '[data-mark="demand"] .js-line'
_CHART = ".stPlotlyChart .trace"

# `seen(selector)` resolves to the time at which such an element has been drawn, in a shadow root or not.
_WATCH = """
const find = (root, selector) => root.querySelector(selector)
  ?? [...root.querySelectorAll("div")].find((div) => div.shadowRoot && find(div.shadowRoot, selector));
window.seen = (selector) => new Promise((resolve) => {
  const painted = () => resolve(performance.now());
  const look = () => find(document, selector) ? setTimeout(painted) : requestAnimationFrame(look);
  requestAnimationFrame(look);
});
addEventListener("click", (event) => { window.clicked = event.timeStamp; }, true);
"""


@contextmanager
def _visitor(browser: Browser, url: str, awaited: str, speed: float | None) -> Iterator[tuple[Page, float]]:
    """A new visitor's page, and the seconds until `awaited` was drawn."""
    with browser.new_context(viewport=harness.DESKTOP) as context:
        page = context.new_page()
        page.set_default_timeout(120_000)
        page.add_init_script(f"{_WATCH} window.first = seen({awaited!r});")
        if speed:
            limits = {"downloadThroughput": speed / 8, "uploadThroughput": speed / 8, "latency": _LATENCY}
            network = context.new_cdp_session(page)
            network.send("Network.enable")
            network.send("Network.emulateNetworkConditions", {"offline": False, **limits})
        page.goto(url, wait_until="commit")
        yield page, page.evaluate("window.first") / 1000


def _to_estimate(page: Page, look: float) -> float:
    page.wait_for_selector(".st-key-market_stage .point")
    page.wait_for_timeout(1000 * look)
    page.evaluate(f"void (window.next = seen({_CHART!r}))")
    page.get_by_role("link", name="Estimate").first.click()
    seconds = page.evaluate("window.next.then((time) => time - window.clicked)") / 1000
    harness.settle(page)
    page.get_by_role("link", name="Market").first.click()
    return float(seconds)


def _round(browser: Browser, speed: float | None, look: float) -> dict[str, float]:
    with one_line_app(_ONE_LINE) as url, _visitor(browser, url, _CHART, speed) as (_, one_line):
        times = {"one line": one_line}
    with harness.serve() as url, _visitor(browser, url, _CURVE, speed) as (page, market):
        return times | {
            "market": market,
            "first": _to_estimate(page, look),
            "later": _to_estimate(page, look),
        }


def _report(name: str, rounds: list[dict[str, float]], ours: str, peer: str, most: float | None) -> bool:
    ratios = [times[ours] / times[peer] for times in rounds]
    ratio = statistics.median(ratios)
    a, b = (statistics.median(times[key] for times in rounds) for key in (ours, peer))
    verdict = "no target" if most is None else "met" if ratio <= most else "MISSED"
    print(
        f"  {name:48} {a:5.2f} s / {b:5.2f} s = {ratio:.2f} ({min(ratios):.2f} to {max(ratios):.2f}): {verdict}"
    )
    return verdict != "MISSED"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument(
        "--look", type=float, default=8, help="seconds on Market before going on (default: 8)"
    )
    chosen, met = parser.parse_args(), []
    with sync_playwright() as playwright:
        browser = harness.launch(playwright)
        for network, speed in NETWORKS.items():
            rounds = [_round(browser, speed, chosen.look) for _ in range(chosen.rounds)]
            print(f"Network: {network}. Medians of {chosen.rounds}; the first ratio may be at most {MOST}.")
            met += [
                _report("Market's live chart / the one-line app", rounds, "market", "one line", MOST),
                _report("First visit to Estimate / a later one", rounds, "first", "later", None),
            ]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
