"""A real projector and real phones, behind the documented nginx with two processes, under a base path."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser import harness
from tests.hosting.nginx import NGINX, nginx
from tests.hosting.watched import watched


@pytest.fixture(scope="module")
def site(need, browser, tmp_path_factory):
    need(NGINX, "nginx")
    folder, hosted = tmp_path_factory.mktemp("hosted"), {"STREAMLIT_SERVER_BASE_URL_PATH": "econ"}
    with (
        watched(folder / "first", "--no-browser", **hosted) as first,
        watched(folder / "second", "--no-browser", **hosted) as second,
        nginx(folder, [first.port, second.port]) as port,
    ):
        yield f"http://127.0.0.1:{port}/econ"


class Hall:
    def __init__(self, browser, site):
        self.browser, self.site, self.contexts, self.faults = browser, site, [], []
        self.projector = self.visitor(viewport=harness.DESKTOP)
        self.screen = self.projector.get_by_role("dialog", name="The room")

    def visitor(self, **options):
        self.contexts.append(self.browser.new_context(**options))
        page = self.contexts[-1].new_page()
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        return page

    def start(self, path, present=False):
        self.projector.goto(self.site + path)
        harness.settle(self.projector)
        place = self.projector
        if present:
            self.projector.get_by_role("button", name="Present", exact=True).click()
            place = self.projector.get_by_role("group", name="Presentation")
        place.get_by_role("button", name="Start a room").click()
        expect(self.screen.get_by_role("img", name="A QR code")).to_be_visible()
        self.address = re.search(r"http\S+/room/\d+", self.screen.inner_text())[0]

    def phone(self):
        page = self.visitor(viewport=harness.PHONE, has_touch=True, is_mobile=True)
        page.goto(self.address)
        return page

    def press(self, *names):
        for name in names:
            self.screen.get_by_role("button", name=name).click()

    def shows(self, text):
        expect(self.screen).to_contain_text(text)


@pytest.fixture
def hall(browser, site):
    yield (made := Hall(browser, site))
    for context in made.contexts:
        context.close()
    assert not made.faults


def tap(phone, name):
    phone.get_by_role("button", name=name).tap()


def says(phone, text):
    expect(phone.locator("body")).to_contain_text(text, use_inner_text=True)


def barriers(page, within="html"):
    return [violation["id"] for violation in Axe().run(page, within).response["violations"]]


def test_a_vote_survives_everything_that_happens_in_a_hall(hall):
    hall.start("/lessons", present=True)
    early, sleeper = hall.phone(), hall.phone()
    hall.shows("2 joined")
    hall.press("Start: Vote")
    late = hall.phone()
    says(late, "What will the points line up along?")

    tap(early, "The demand curve")
    says(sleeper, "Tap your answer")
    sleeper.context.set_offline(True)
    says(sleeper, "Offline")
    tap(sleeper, "The supply curve")
    hall.shows("1 of 2 voted")
    sleeper.context.set_offline(False)
    says(sleeper, "B is counted")

    early.reload()
    second_tab = early.context.new_page()
    second_tab.goto(hall.address)
    says(second_tab, "A is counted")
    late.close()
    hall.shows("2 joined")
    hall.shows("2 of 2 voted")
    expect(hall.screen).not_to_contain_text("%")
    assert barriers(early) == []

    hall.projector.keyboard.press("PageDown")
    hall.shows("50%")
    hall.press("vote again")
    for phone in (early, sleeper):
        says(phone, "Last time you chose")
        tap(phone, "The supply curve")
    hall.shows("2 of 2 voted")
    hall.projector.reload()
    hall.press("Reveal the split")
    hall.shows("100% second")
    hall.shows(hall.address)
    expect(hall.screen.get_by_role("img", name="B 50% first")).to_be_visible()

    hall.press("Play the answer")
    says(sleeper, "You were right")
    expect(hall.projector.get_by_text("OLS reports which curve moved more")).to_be_visible()
    expect(hall.projector.get_by_role("button", name="Pause")).to_be_visible()

    hall.projector.get_by_role("button", name="Room: 2 in").click()
    hall.press("Activities", "End the room", "End it for everyone?")
    says(sleeper, "has ended")
    sleeper.get_by_label("The code on the projector").fill("00000")
    tap(sleeper, "Join")
    says(sleeper, "No room has the code 00000")


def test_the_class_samples_the_stages_market_and_then_is_one(hall):
    hall.start("/?scenario=income&supply_slope=1.5&n=80", present=True)
    phones = [hall.phone() for _ in range(3)]
    hall.press("Add a robot class", "Start: One sample each")
    for phone in phones:
        tap(phone, "Draw my sample")
        says(phone, "The true slope is 1.50")
        expect(phone.locator("circle")).to_have_count(80)
    expect(hall.screen.locator(".point")).to_have_count(2 * 63)
    assert barriers(phones[0]) == barriers(hall.projector, "dialog") == []
    hall.press("Weaken the instrument")
    says(phones[0], "a weaker instrument")

    hall.press("Activities", "Start: Be the market")
    for number in range(1, 6):
        for phone in phones[: 3 if number == 1 else 1]:
            says(phone, f"Round {number} of 5")
            tap(phone, "Higher")
            tap(phone, re.compile("^(Bid|Ask)"))
            says(phone, "Sent")
        hall.press("Clear the market")
        says(phones[0], "Your gain")
        expect(hall.screen.locator(".point")).to_have_count(10 * number)
        hall.press("Next round" if number < 5 else "Guess the demand curve")
    says(phones[0], "Turn the line")
    phones[0].get_by_role("slider").fill("-20")
    tap(phones[0], "Guess −0.20")
    hall.shows("1 of 3 guessed")
    hall.press("Show the guesses", "Try OLS", "Use rain", "Show the true curves")
    says(phones[0], "−0.30")
    with hall.projector.expect_download() as download:
        hall.press("CSV")
    assert download.value.path().read_text().count("\n") == 51

    hall.press("Open in Build")
    for _ in range(2):
        expect(hall.projector.get_by_text("The class's market: 50 rows")).to_be_visible()
        harness.settle(hall.projector)
        hall.projector.reload()


def test_an_instructor_rehearses_alone_on_their_own_market(hall):
    hall.start("/?market=own")
    hall.press("Start: One sample each")
    hall.shows("your market")
    hall.press("Add a robot class")
    hall.shows("of 60 caught the truth")
    hall.shows("0 joined and 60 robots")

    hall.press("Activities", "Choose one")
    expect(hall.projector.get_by_text("A cloud is not a curve")).to_be_visible()
    harness.settle(hall.projector)
    hall.projector.get_by_role("button", name="0 of 0 drew").click()
    hall.press("Start: Vote", "Reveal the split")
    hall.shows("Hatched: robots")
