"""Nothing is lost: the browser's storage, saved files and links, as a student uses them."""

import json

from playwright.sync_api import expect

import sem_engine as sem
from sem_ui.session.work import Work, from_example
from sem_ui.sharing.link import token_of, work_of
from sem_ui.sharing.saved import load_work, save_work
from tests.browser import harness
from tests.browser.examples import on_klein
from tests.engine.cases import MARKET, market

MINE = Work(sem.parse_model(MARKET), sem.Table(market()), "mine.csv")
REFUSE = (
    "Object.defineProperty(window, 'localStorage', {get() { throw new DOMException('', 'SecurityError') }})"
)


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()


def picker(page):
    return page.get_by_role("combobox", name="Data or example")


def open_saved(page, content):
    if not page.locator("input[type=file]").count():
        press(page, "Save")
    file = {"name": "work.semlab", "mimeType": "application/zip", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)


def start(page, url):
    page.goto(f"{url}/identify")
    open_saved(page, save_work(MINE))
    expect(picker(page)).to_have_value("mine.csv")
    harness.settle(page)


def kept_names(page):
    works = json.loads(page.evaluate("localStorage['sem-lab:work']"))["works"]
    return [work.get("name", work["example"]) for work in works]


def test_work_outlasts_a_reload_a_link_and_a_second_tab_until_it_is_forgotten(page, url):
    start(page, url)
    page.reload()
    expect(page.get_by_text("Your work on mine.csv was restored")).to_be_visible()

    other = page.context.new_page()
    other.goto(f"{url}/identify?work={token_of(from_example('kmenta'))}")
    expect(picker(other)).to_have_value(sem.example("kmenta").title)
    expect(page.get_by_text("Another tab has newer work")).to_be_visible()
    assert kept_names(page) == ["kmenta", "mine.csv"]
    harness.choose(page, "Data or example", sem.example("mroz").title)
    assert kept_names(page) == ["kmenta", "mine.csv"]
    press(page, "Keep this tab's work")
    expect(other.get_by_text("Another tab has newer work")).to_be_visible()
    assert kept_names(page) == ["mroz", "mine.csv"]
    press(other, "Undo")
    expect(picker(other)).to_have_value("mine.csv")
    expect(other).to_have_url(f"{url}/identify")
    other.close()

    page.reload()
    harness.choose(page, "Data or example", "mine.csv")
    for name in ("Save", "Forget my work", "Yes, forget it all"):
        press(page, name)
    expect(picker(page)).to_have_value(sem.example("kmenta").title)
    harness.settle(page)
    assert page.evaluate("Object.keys(localStorage).filter((key) => key.startsWith('sem-lab'))") == []
    assert not [cookie for cookie in page.context.cookies() if cookie["name"] == "sem_lab_kept"]


def test_where_storage_is_refused_the_page_says_so_and_a_reload_keeps_the_model(page, url):
    page.add_init_script(REFUSE)
    start(page, url)
    expect(page.get_by_text("This browser refuses to store your work").first).to_be_visible()
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    asked.value.accept()
    expect(page.get_by_text("Your work on mine.csv was restored")).to_be_visible()


def test_the_menus_give_a_link_and_a_file_and_refuse_a_damaged_one(page, url):
    page.goto(f"{url}/identify")
    press(page, "Share")
    link = page.get_by_test_id("stPopoverBody").get_by_text("?work=").inner_text()
    assert work_of(link.partition("?work=")[2].strip()).example == "kmenta"
    page.keyboard.press("Escape")
    press(page, "Save")
    with page.expect_download() as started:
        press(page, "Download the work")
    saved = started.value.path().read_bytes()
    assert load_work(saved).example == "kmenta"
    open_saved(page, saved[:300])
    expect(page.get_by_text("The saved work is damaged")).to_be_visible()


def test_the_phone_menu_closes_on_a_choice_and_its_closing_tap_presses_nothing(url, browser):
    with browser.new_context(viewport=harness.PHONE, has_touch=True, is_mobile=True) as context:
        page = context.new_page()
        page.goto(f"{url}/build")
        menu, opener = page.get_by_test_id("stSidebar"), page.get_by_test_id("stExpandSidebarButton")
        harness.settle(page)
        opener.tap()
        page.get_by_role("link", name="Identify").tap()
        expect(menu).to_have_attribute("data-collapsed", "true")
        expect(page.get_by_role("heading", name="Identify")).to_be_visible()

        page.evaluate("addEventListener('click', ({ target }) => { window.hit = target.closest('.stMain') })")
        opener.tap()
        expect(page.get_by_role("link", name="Identify")).to_be_in_viewport(ratio=1)
        page.touchscreen.tap(370, 400)
        expect(menu).to_have_attribute("data-collapsed", "true")
        assert page.evaluate("window.hit ?? null") is None


def test_text_is_kept_as_it_is_typed_and_stays_with_its_work(page, url):
    def reload(tab=None):
        page.reload()
        harness.settle(page)
        if tab:
            press(page, tab, "tab")

    page.goto(on_klein(f"{url}/estimate"))
    press(page, "Export", "tab")
    comments = page.get_by_label("Your comments").first  # a box that is replaced lingers for a moment
    comments.press_sequentially("Wages matter, é 😀")
    reload("Export")
    expect(comments).to_have_value("Wages matter, é 😀")
    comments.fill("On Klein.")
    harness.choose(page, "Data or example", sem.example("kmenta").title)
    expect(comments).to_have_value("")
    comments.fill("On food.")
    press(page, "Undo")
    expect(comments).to_have_value("On Klein.")

    harness.settle(page)
    press(page, "Build", "link")
    text = page.get_by_role("textbox", name="The model as text").first
    before = str(sem.example("klein").model)
    expect(text).to_have_value(before)
    text.fill("mine: C ~ P")
    reload()
    expect(text).to_have_value("mine: C ~ P")
    press(page, "Undo")
    expect(text).to_have_value(before)
    harness.settle(page)
    # The browser is told what to keep just after the page has been drawn.
    page.wait_for_function(
        "!localStorage['sem-lab:work'].includes('mine: C') && !localStorage['sem-lab:typing']"
    )
    reload()
    expect(text).to_have_value(before)
    assert page.evaluate("localStorage['sem-lab:typing'] ?? null") is None


def test_a_form_that_closes_over_its_text_keeps_it(page, url):
    page.goto(on_klein(f"{url}/build"))
    press(page, "Data", "tab")
    harness.settle(page)
    page.get_by_text("Label the columns").click()
    page.get_by_role("textbox", name="Wg", exact=True).fill("not yet applied")
    press(page, "Equations", "tab")
    page.wait_for_function("localStorage['sem-lab:drafts']?.includes('not yet applied')")
    press(page, "Data", "tab")
    expect(page.get_by_label("Wg", exact=True).and_(page.locator("input"))).to_have_value("not yet applied")
