"""Lessons in Chromium: the live stage, links, the glossary's cards, and the instructor's files."""

import zipfile

import pytest
from playwright.sync_api import expect

from sem_ui.screens.lessons.reader import lessons
from tests.browser import harness
from tests.browser.examples import on_klein

CARD = "term => getComputedStyle(term, '::after').content"


def press(page, name):
    page.get_by_role("button", name=name).click()
    harness.settle(page)


def test_a_step_on_the_stage_quotes_what_the_stage_shows(page, url):
    page.goto(f"{url}/lessons")
    press(page, "The supply curve")
    page.get_by_role("slider", name="Size of demand shocks").press("End")
    quoted = lessons()["why-ols-fails"].steps[0].filled("{ols at 10}")
    expect(page.locator('[data-read="ols"]')).to_have_text(quoted)
    press(page, "Explain")
    expect(page.locator(".st-key-lesson_words")).to_contain_text(f"gives {quoted}")
    expect(page.locator('[data-read="ols"]')).to_have_text(quoted)
    box = page.locator(".st-key-lesson_step").bounding_box()
    assert box["y"] + box["height"] <= harness.DESKTOP["height"]

    term = page.locator(".sem-term").first
    page.mouse.move(0, 0)
    assert term.evaluate(CARD) == "none"
    term.hover()
    assert "Ordinary least squares" in term.evaluate(CARD)
    page.mouse.move(0, 0)
    page.get_by_role("button", name="Next step").focus()
    page.keyboard.press("Shift+Tab")
    assert "Ordinary least squares" in term.evaluate(CARD)

    press(page, "Next step")
    expect(page).to_have_url(f"{url}/lessons?lesson=why-ols-fails&step=2")
    page.reload()
    expect(page.get_by_role("heading", name="What OLS converges to")).to_be_visible()
    page.goto(f"{url}/lessons?lesson=why-ols-fails&step=recap")
    expect(page.get_by_text("You got 1 of 1 prediction right")).to_be_visible()


def test_a_bad_link_falls_back_and_a_model_opens_with_undo(page, url):
    page.goto(on_klein(f"{url}/lessons?lesson=ils-and-2sls&step=x"))
    expect(page.get_by_text("so the first step is shown")).to_be_visible()
    for name in ("Skip the prediction", "Explain", "Open in Estimate"):
        press(page, name)
    expect(page.get_by_role("rowheader", name="farm_price")).to_be_visible()
    press(page, "Undo")
    expect(page.get_by_role("rowheader", name="consumption explains")).to_be_visible()


def test_an_instructor_opens_a_lesson_and_downloads_a_pack(page, url):
    source = (harness.ROOT / "tests" / "fixtures" / "lesson_v1.toml").read_bytes()
    page.goto(f"{url}/lessons?lesson=order-and-rank")
    press(page, "For instructors")
    page.get_by_role("tab", name="Your own lesson").click()
    for content, shown in [
        (source.replace(b"answer = 2", b"answer = 1"), "the numbers support choice 2"),
        (source.replace(b"Each hill", b"![a](http://127.0.0.1/a.png) <b>Each</b> hill"), "<b>Each</b> hill"),
    ]:
        file = {"name": "mine.toml", "mimeType": "text/plain", "buffer": content}
        page.locator("input[type=file]").set_input_files(file)
        expect(page.get_by_text(shown)).to_be_visible()
    assert not page.locator(".st-key-lesson_step img").count()

    harness.settle(page)
    page.get_by_role("tab", name="Class pack").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the class pack").click()
    names = zipfile.ZipFile(download.value.path()).namelist()
    assert "students/student_030.csv" in names and "instructor/answer_key.csv" in names


def test_on_a_phone_the_slider_is_in_view_with_its_chart_and_before_explain(page, url):
    page.set_viewport_size(harness.PHONE)
    page.goto(f"{url}/lessons")
    page.wait_for_selector(".chart .point", state="attached")
    press(page, "The demand curve")
    slider = page.get_by_role("slider", name="Size of demand shocks")
    for part in (slider, page.locator(".chart")):
        expect(part).to_be_in_viewport(ratio=0.99)
    assert slider.bounding_box()["y"] < page.get_by_role("button", name="Explain").bounding_box()["y"]


@pytest.mark.parametrize("screen", [harness.DESKTOP, harness.PHONE])
def test_a_practice_question_stays_in_place_when_answered(page, url, screen):
    page.set_viewport_size(screen)
    page.goto(f"{url}/lessons?lesson=practice-identify&seed=7")
    page.wait_for_selector(".katex")
    harness.settle(page)
    page.evaluate("document.fonts.ready")
    parts = page.locator(".st-key-lesson_words h2, .st-key-lesson_choices, .st-key-wrapped_maths_lesson")
    before = [part.bounding_box() for part in parts.all()]
    page.get_by_role("button", name="Yes, exactly").dispatch_event("click")
    expect(page.get_by_text("Right at the first try")).to_be_attached()
    assert [part.bounding_box() for part in parts.all()] == [pytest.approx(box, abs=1) for box in before]
