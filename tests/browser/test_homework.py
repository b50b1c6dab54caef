"""Homework in Chromium: answers that outlast a reload, and fields that were typed in but not entered."""

import json
import zipfile

from playwright.sync_api import expect

from sem_engine.teaching.homework import HandIn, Student, assign, assignments
from tests.browser import harness
from tests.hosting.watched import watched

FIXTURES = harness.ROOT / "tests" / "fixtures"


def downloaded(page, name):
    with page.expect_download() as download:
        page.get_by_role("button", name=name).click()
    return download.value.path()


def test_a_student_answers_reloads_and_hands_in_and_is_marked(page, url):
    page.goto(f"{url}/lessons?lesson=homework")
    page.locator(".st-key-homework_file input").set_input_files(FIXTURES / "homework_v1.json")
    page.get_by_text("not identified", exact=True).click()
    page.get_by_role("textbox", name="What is the coefficient on p").fill("-1,105")
    page.get_by_role("button", name="Work with these data").click()
    expect(page).to_have_url(f"{url}/estimate")
    expect(page.get_by_text("−1.295").first).to_be_visible()
    expect(page.locator(".st-key-homework_strip")).to_contain_text("valid excluded instruments")
    harness.settle(page)

    page.reload()
    page.get_by_role("link", name="Lessons").click()
    page.get_by_role("textbox", name="Why does rain").fill("<b>It</b> moves supply")
    page.reload()  # with the cursor still in the box
    expect(page.get_by_role("textbox", name="Why does rain")).to_have_value("<b>It</b> moves supply")
    harness.settle(page)
    hand_in = downloaded(page, "Download your hand-in")
    answers = json.loads(hand_in.read_bytes())["answers"]
    assert answers == {"what_if": "not identified", "slope": "-1,105", "why": "<b>It</b> moves supply"}

    page.get_by_role("button", name="For instructors").click()
    page.get_by_role("button", name="Mark hand-ins").click()
    page.locator(".st-key-marking_key input").set_input_files(FIXTURES / "homework_key_v1.json")
    page.locator(".st-key-marking_files input").set_input_files(hand_in)
    expect(page.get_by_role("group", name="Mistakes by question")).to_contain_text("OLS for 2SLS 1")
    assert "\n007,5.6,1,18,marked" in downloaded(page, "Gradebook").read_text(encoding="utf-8-sig")


def test_a_tap_on_a_page_link_just_after_typing_goes_there_with_the_answer(browser, url):
    with browser.new_context(viewport=harness.DESKTOP, has_touch=True) as tablet:
        page = tablet.new_page()
        page.goto(f"{url}/lessons?lesson=homework")
        page.locator(".st-key-homework_file input").set_input_files(FIXTURES / "homework_v1.json")
        answer = page.get_by_role("textbox", name="What is the coefficient on p")
        answer.tap()
        harness.settle(page)
        page.keyboard.type("-1.3")
        page.get_by_role("link", name="Identify").tap()
        expect(page.get_by_role("heading", name="Identify")).to_be_visible()
        harness.settle(page)
        page.get_by_role("link", name="Lessons").tap()
        expect(answer).to_have_value("-1.3")


def test_the_class_pack_has_the_number_that_was_typed_without_enter(page, url):
    page.goto(f"{url}/lessons?lesson=glossary")
    page.get_by_role("button", name="For instructors").click()
    page.get_by_role("tab", name="Class pack").click()
    for students in (4, 2, 5, 3, 6, 1):
        page.get_by_role("spinbutton", name="Students").fill(str(students))
        names = zipfile.ZipFile(downloaded(page, "Download the class pack")).namelist()
        assert sum(name.endswith(".homework.json") for name in names) == students


def test_hand_ins_outlast_the_sweep_and_a_visit_to_another_page(page, tmp_path):
    key = assign(assignments()["market"], [Student(f"s{i}", {}) for i in range(6)])
    sheets = [key.sheet(copy) for copy in key.copies]
    files = [tmp_path / f"{sheet.student}.json" for sheet in sheets]
    for file, sheet in zip(files, sheets, strict=True):
        file.write_text(HandIn(sheet.student, {}, sheet.stamp).as_json(), encoding="utf-8")
    (tmp_path / "key.json").write_text(key.as_json(), encoding="utf-8")
    with watched(tmp_path / "log", FORGET_QUICKLY="1") as server:
        address = f"http://127.0.0.1:{server.port}"
        page.goto(f"{address}/lessons?lesson=mark-homework")
        page.locator(".st-key-marking_key input").set_input_files(tmp_path / "key.json")
        page.locator(".st-key-marking_files input").set_input_files(files[:4])
        expect(page.get_by_text("Marked 4 of 6")).to_be_visible()
        page.wait_for_timeout(1500)  # five sweeps
        assert page.request.get(f"{address}/census").json()["uploads"] == []
        page.get_by_role("link", name="Identify").click()
        harness.settle(page)
        page.get_by_role("link", name="Lessons").click()
        page.locator(".st-key-marking_files input").set_input_files(files[4])
        expect(page.get_by_text("Marked 5 of 6")).to_be_visible()
        harness.settle(page)
        harness.choose(page, "Remove one file", "s2.json")
        expect(page.get_by_text("Marked 4 of 6")).to_be_visible()

        with (tmp_path / "scans.zip").open("wb") as scans:
            scans.truncate(251_000_000)
        page.locator(".st-key-marking_files input").set_input_files([files[5], tmp_path / "scans.zip"])
        expect(page.get_by_text("scans.zip is over the limit of 250 MB")).to_be_visible()
        expect(page.get_by_role("button", name="Gradebook so far")).to_be_visible()

        page.locator(".st-key-marking_key input").set_input_files(FIXTURES / "homework_key_v1.json")
        expect(page.get_by_text("were for other homework")).to_be_visible()
        expect(page.get_by_text("Marked ")).to_have_count(0)
