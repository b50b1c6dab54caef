import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser import harness

expect.set_options(timeout=40_000)


@pytest.fixture(scope="session")
def playwright(need):
    need(harness.chromium_path(), "Chromium on PATH, or its path in SEM_LAB_CHROMIUM")
    with sync_playwright() as driver:
        yield driver


@pytest.fixture(scope="session")
def browser(playwright):
    return harness.launch(playwright)


@pytest.fixture(scope="session")
def profile(playwright, tmp_path_factory):
    """Only a profile on disk keeps compiled scripts, and compiling Streamlit's is much of a short test's time."""
    folder = tmp_path_factory.mktemp("profile")
    options = {"executable_path": harness.chromium_path(), "args": harness.FLAGS, "viewport": harness.DESKTOP}
    with playwright.chromium.launch_persistent_context(folder, **options) as context:
        yield context


@pytest.fixture(scope="session")
def url(playwright):
    with harness.serve() as address:
        yield address


@pytest.fixture
def page(profile, url):
    """A new visitor at 1280x720. The test fails if the page throws or asks any other host for anything."""
    idle, page = profile.pages[0], profile.new_page()
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    local = ("http://127.0.0.1", "blob:", "data:")
    page.on("request", lambda request: request.url.startswith(local) or faults.append(request.url))
    yield page
    for tab in profile.pages[1:]:
        tab.close()
    profile.clear_cookies()
    session = profile.new_cdp_session(idle)
    session.send("Storage.clearDataForOrigin", {"origin": url, "storageTypes": "local_storage"})
    session.detach()
    assert not faults
