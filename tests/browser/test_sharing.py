"""Exports, as a student uses them."""

import zipfile

import openpyxl
from playwright.sync_api import expect

from sem_ui.session.work import from_example
from sem_ui.sharing.link import token_of
from tests.browser import harness, stage
from tests.browser.examples import on_klein


def download(page, button, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=button).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def press(page, role, name):
    page.get_by_role(role, name=name).first.click()
    harness.settle(page)


def open_estimate(page, url):
    page.goto(on_klein(f"{url}/estimate"))
    harness.settle(page)


def test_the_exports_download_and_the_report_draws_offline(page, url, browser, tmp_path):
    open_estimate(page, url)
    press(page, "tab", "Export")
    book = openpyxl.load_workbook(download(page, "Download the table", tmp_path))
    assert round(book["Estimates"]["E2"].value, 4) == 16.5548
    press(page, "radio", "gretl")
    expect(page.get_by_text("An analysis from SEM Lab, for gretl")).to_be_visible()
    assert zipfile.ZipFile(download(page, "Download script", tmp_path)).namelist() == [
        "analysis.inp",
        "data.csv",
    ]

    page.get_by_label("Your name").fill("Student 17")
    page.get_by_label("Your comments").fill("Typed, and <never> entered.")
    report = download(page, "Download the report", tmp_path)
    with browser.new_context(offline=True) as context:
        reader = context.new_page()
        reader.goto(report.as_uri())
        expect(reader.locator("h1 + p")).to_have_text("Student 17")
        expect(reader.get_by_text("Typed, and <never> entered.")).to_be_visible()
        expect(reader.locator('img[src^="data:image/svg"]')).to_have_count(3)
        expect(reader.locator("img").last).to_have_js_property("naturalWidth", 800)

    press(page, "radio", "SVG")
    press(page, "link", "Build")
    press(page, "link", "Estimate")
    press(page, "tab", "Estimates")
    page.locator(".js-plotly-plot").first.hover()
    with page.expect_download() as started:
        page.locator(".modebar-btn").first.click()
    assert started.value.suggested_filename.endswith(".svg")


def test_the_tax_that_was_tried_outlasts_a_reload_and_is_in_the_report_under_save(page, url, tmp_path):
    stage.visit(page, url, f"work={token_of(from_example('kmenta'))}&market=own")
    stage.press(page, "Shift")
    page.wait_for_function("() => localStorage['sem-lab:drafts']?.includes('tried_value')")
    stage.press(page, "Tax")
    stage.set_to(page, tax=4)
    page.wait_for_function("""() => localStorage['sem-lab:drafts'].includes('"4.0"')""")
    page.goto(f"{url}/identify")
    press(page, "button", "Save")
    report = download(page, "Download the report", tmp_path).read_text(encoding="utf-8")
    assert "<h3>A change in income</h3>" in report
    assert "<h3>A tax of 4.00 on each unit</h3>" in report
    press(page, "button", "Add comments")
    expect(page.get_by_text("It includes your shift and tax.")).to_be_visible()
