import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import harness

expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def browser(need):
    need(harness.chromium_path(), "Chromium on PATH, or its path in SEM_LAB_CHROMIUM")
    with sync_playwright() as playwright:
        yield harness.launch(playwright)


@pytest.fixture(scope="session")
def url(browser):
    with harness.serve() as address:
        yield address


@pytest.fixture
def page(browser):
    """A new visitor at 1280x720. The test fails if the page throws or asks any other host for anything."""
    context = browser.new_context(viewport=harness.DESKTOP)
    page = context.new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    local = ("http://127.0.0.1", "blob:", "data:")
    page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    yield page
    context.close()
    assert not faults
