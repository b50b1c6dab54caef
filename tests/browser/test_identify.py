import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.examples import on_klein

ODD = "demand: q ~ p + `<b>x</b>` + `$a_1$`\nsupply: q ~ p + `[x](y)`\nendogenous: p"
QUICK_CLICKS = """async ({ parentElement: frame }, names) => {
  for (const name of names) {
    frame.querySelector(`[aria-label="${name}"]`).click();
    await new Promise((resolve) => setTimeout(resolve, 40));
  }
}"""


@pytest.fixture
def identify(page, url):
    page.goto(on_klein(f"{url}/identify"))
    expect(row(page, "consumption")).to_contain_text("Overidentified")
    return page


def row(page, label):
    return page.get_by_role("table", name="Equations by variables").get_by_role("button", name=label)


def box(page, name):
    return page.get_by_role("checkbox", name=name, exact=True)


def preset(page, title):
    page.get_by_role("combobox", name="Textbook system").click()
    page.keyboard.type(title)
    page.get_by_role("option", name=title, exact=True).click()
    expect(page.get_by_role("button", name="Back to my data")).to_be_visible()
    harness.settle(page)


def test_clicks_keys_and_cures_change_the_verdicts(identify):
    page = identify
    preset(page, "Market, income and rainfall")
    box(page, "R in supply").click()
    expect(row(page, "demand")).to_contain_text("Not identified")
    expect(page.get_by_text("needs an economic reason")).to_be_in_viewport(ratio=1)
    # R has left the model, yet its column and the focus stay.
    expect(box(page, "R in supply")).to_be_focused()
    page.keyboard.press("Space")
    expect(row(page, "demand")).to_contain_text("Exactly identified")
    for key in "ArrowUp", "Space", "ArrowLeft", "ArrowDown", "Space":
        page.keyboard.press(key)
    expect(row(page, "supply")).to_contain_text("Not identified")
    expect(row(page, "demand")).to_contain_text("Not identified")
    page.get_by_role("button", name="Add a new shifter, z1, to supply").click()
    expect(box(page, "z1 in supply")).to_be_checked()
    expect(row(page, "demand")).to_contain_text("Exactly identified")

    page.get_by_role("button", name="Variables").click()
    page.get_by_role("textbox", name="New variable").fill("unit cost")
    page.get_by_role("button", name="Add the variable").click()
    box(page, "unit cost in supply").click()
    expect(row(page, "demand")).to_contain_text("Overidentified")
    page.get_by_role("button", name="Back to my data").click()
    expect(box(page, "(Wp + Wg) in consumption")).to_be_checked()


def test_quick_clicks_straight_after_a_preset_all_count(identify):
    page, names = identify, ["R in demand", "M in supply", "const in supply"]
    preset(page, "Market, income and rainfall")
    page.get_by_role("table", name="Equations by variables").evaluate(QUICK_CLICKS, names)
    expect(page.locator(".sem-tableau").first.locator("tbody tr").last).to_have_text("supply1−β₁0−β₃−β₂")
    assert [box(page, name).is_checked() for name in names] == [True, True, False]
    expect(page.get_by_test_id("stToast")).to_have_count(0)


def test_a_typed_system_with_odd_names_on_a_phone(identify):
    page = identify
    page.set_viewport_size(harness.PHONE)
    page.get_by_role("button", name="Type a system").click()
    page.get_by_role("textbox", name="The system").fill(ODD)
    page.get_by_role("button", name="Check this system").click()
    for name in "<b>x</b>", "$a_1$", "[x](y)":
        expect(page.get_by_role("columnheader", name=name, exact=True)).to_have_count(2)
    row(page, "supply").click()
    expect(page.locator(".st-key-identify_verdict")).to_contain_text("<b>x</b>")
    details = page.locator(".st-key-identify_details")
    for tab, last in (
        ("Matrices", ".st-key-identify_pi .katex"),
        ("Diagram", "svg .node"),
        ("Indirect", ".mfrac"),
    ):
        page.get_by_role("tab", name=tab).click()
        expect(details.locator(last).first).to_be_attached()
        expect(details).to_contain_text("<b>x</b>")
        expect(details.locator(".katex-error, a[href='y']")).to_have_count(0)
        assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
