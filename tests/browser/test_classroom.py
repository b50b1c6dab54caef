"""Students' browsers on `sem-lab --share`, at an address that is not localhost and so is not a secure context."""

from itertools import takewhile

import pytest
from playwright.sync_api import expect

from benchmarks.load.answers import MARKET, market_data
from tests.browser import harness
from tests.hosting.watched import ADDRESS, watched


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("room") / "log"


@pytest.fixture(scope="module")
def server(browser, log):
    with watched(log, "--share", "--no-browser") as running:
        yield running


@pytest.fixture
def student(browser, server):
    """Opens a path in a new student's browser, for which every name leads to loopback."""
    flags = ["--host-resolver-rules=MAP classroom.test 127.0.0.1, MAP * ~NOTFOUND", "--no-proxy-server"]
    chromium = browser.browser_type.launch(
        executable_path=harness.chromium_path(), args=[*harness.FLAGS, *flags]
    )
    faults = []

    def arrive(path):
        page = chromium.new_context(viewport=harness.DESKTOP).new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(f"http://classroom.test:{server.port}{path}")
        harness.settle(page)
        return page

    yield arrive
    chromium.close()
    assert not faults


def upload(page, owner, rows):
    data = market_data(rows, rows).rename(columns={"income": f"{owner}_income"})
    file = {"name": f"{owner}.csv", "mimeType": "text/csv", "buffer": data.to_csv(index=False).encode()}
    page.locator("input[type=file]").first.set_input_files(file)
    expect(page.get_by_text(f"{owner}.csv: {rows:,} rows")).to_be_visible()
    harness.settle(page)
    box = page.get_by_label("The model as text").last
    box.fill(MARKET.replace("income", f"{owner}_income"))
    box.press("Control+Enter")
    harness.settle(page)


def visit(page, title):
    page.get_by_role("link", name=title).first.click()
    expect(page.get_by_role("heading", name=title, exact=True)).to_be_visible()
    harness.settle(page)
    return page.content()


def test_an_upload_is_seen_by_its_owner_alone(student, server, log):
    first = student("/build")
    assert not first.evaluate("isSecureContext")
    upload(first, "zebra", 50_000)
    second = student(first.url.split(str(server.port), 1)[1])  # even with the owner's own address bar
    assert "zebra" not in second.content()
    expect(second.get_by_label("The model as text").last).to_contain_text("price + farm_price + trend")
    upload(second, "okapi", 300)
    for title in ("Estimate", "Identify"):
        for page, own, other in ((first, "zebra", "okapi"), (second, "okapi", "zebra")):
            content = visit(page, title)
            assert own in content
            assert other not in content
    assert log.read_text() == ""  # nothing written, and nobody contacted


def test_the_address_is_in_the_terminal_and_on_the_projector(student, server):
    address = f"http://{ADDRESS}:{server.port}"
    printed = "".join(takewhile(lambda line: "no password" not in line, server.output))
    assert f"Students join at {address}" in printed
    assert "█" in printed
    page = student("/")
    expect(page.locator('[data-mark="cloud"] .point').first).to_be_visible()
    page.get_by_role("button", name="Join").click()
    code = page.get_by_role("img", name=f"A QR code of {address}")
    expect(code).to_be_in_viewport(ratio=1)
    assert code.evaluate("image => image.naturalWidth > 0 && image.width > 350")
    expect(page.get_by_text(address, exact=True)).to_be_in_viewport(ratio=1)
