"""Exports, saved work and links, as a student uses them."""

import zipfile

import openpyxl
from playwright.sync_api import expect

import sem_engine as sem
from tests.browser import harness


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
    page.goto(f"{url}/estimate")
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

    report = download(page, "Download the report", tmp_path)
    with browser.new_context(offline=True) as context:
        reader = context.new_page()
        reader.goto(report.as_uri())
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


def test_a_link_and_a_saved_file_carry_the_work_to_a_new_visit(page, url, tmp_path):
    demand = page.get_by_role("region", name="Estimates").get_by_text("−0.2436")
    open_estimate(page, url)
    harness.choose(page, "Example", sem.example("kmenta").title)
    press(page, "button", "Share")
    link = page.get_by_test_id("stPopoverBody").locator("code").first.inner_text()
    saved = download(page, "Save the work", tmp_path)
    page.goto(link)
    expect(demand.first).to_be_visible()

    page.goto(link[:-20])
    expect(page.get_by_text("This link is damaged")).to_be_visible()
    harness.settle(page)
    expect(demand).to_have_count(0)
    press(page, "button", "Share")
    cut = {"name": "cut.semlab", "mimeType": "application/zip", "buffer": saved.read_bytes()[:300]}
    page.locator("input[type=file]").set_input_files(cut)
    expect(page.get_by_text("The saved work is damaged")).to_be_visible()
    harness.settle(page)
    page.locator("input[type=file]").set_input_files(saved)
    expect(demand.first).to_be_visible()
