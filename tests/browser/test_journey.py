"""What a newcomer does, in a real browser on a real server."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.examples import on_klein
from tests.browser.harness import choose, settle
from tests.engine.cases import data

PAGES = {"build": "Your model", "estimate": "−0.2436"}
COUNT_PRESSES = """() => {
    window.presses = 0;
    for (const kind of ["pointerdown", "keydown"]) addEventListener(kind, () => presses++, true);
}"""
AWKWARD = ["=1+1", "<b>x</b>", "$a_1$", "[x](y)", ":red[t] :smile: *i* www.a.org"]


def upload(page, url, content):
    page.goto(f"{url}/build")
    settle(page)
    page.locator("input[type=file]").set_input_files(
        {"name": "mine.csv", "mimeType": "text/csv", "buffer": content}
    )
    expect(page.get_by_text("mine.csv: 20 rows")).to_be_visible()
    settle(page)


def visit(page, title):
    page.get_by_role("link", name=title, exact=True).click()
    expect(page).to_have_title(f"{title} · SEM Lab")
    settle(page)


def no_faults(page):
    expect(page.get_by_text("fault of its own")).to_have_count(0)
    expect(page.locator('[data-testid="stException"], .katex-error')).to_have_count(0)


@pytest.mark.parametrize("path", PAGES)
def test_a_deep_link_works_on_a_freshly_started_server(page, path):
    with harness.serve() as url:
        page.goto(f"{url}/{path}")
        expect(page.get_by_text(PAGES[path]).locator("visible=true").first).to_be_visible()
        expect(page.get_by_role("link", name="Monte Carlo", exact=True)).to_be_visible()
        no_faults(page)


def test_an_untidy_market_file_reaches_a_log_log_model_and_its_advice_in_ten_interactions(page, url):
    """Every press of the mouse or of a key counts, and so does picking the file."""
    frame = data("kmenta").set_axis(["sold", "charged", "earnings", "growers", "t"], axis=1)
    untidy = "Food market\n\n" + frame.to_csv(sep=";", decimal=",", index=False)
    page.goto(f"{url}/build")
    settle(page)
    page.evaluate(COUNT_PRESSES)
    with page.expect_file_chooser() as chooser:
        page.get_by_test_id("stFileUploader").locator("button").first.click()
    chooser.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": untidy.encode("utf-16")})
    expect(page.get_by_text("Choose a column for price")).to_be_visible()
    page.get_by_role("combobox", name="Price").click()
    page.get_by_role("option", name="charged").click()
    expect(page.locator(".st-key-typeset").get_by_text("Not identified")).to_have_count(2)
    # From here on nothing waits for the server, so a lost click would change the estimates.
    for column, curve in ("earnings", "demand"), ("growers", "supply"), ("t", "supply"):
        page.get_by_role("radiogroup", name=column, exact=True).get_by_role("radio", name=curve).click()
    page.get_by_text("Both in logs").click()
    page.get_by_role("button", name="Estimate it").click()

    instruments = np.column_stack([np.ones(20), frame[["earnings", "growers", "t"]]])
    fitted = instruments @ np.linalg.lstsq(instruments, np.log(frame.charged))[0]
    slope = np.linalg.lstsq(np.column_stack([fitted, instruments[:, :2]]), np.log(frame.sold))[0][0]
    expect(page.get_by_role("row", name=re.compile(r"^log\(charged")).first).to_contain_text(f"−{-slope:.4f}")
    expect(page.get_by_text("Report 2SLS").first).to_be_in_viewport()
    expect(page.locator("[class*=st-key-reasons_]").first).to_contain_text("growers")
    assert page.evaluate("presses") + 1 <= 10

    visit(page, "Build")
    text = page.get_by_role("textbox", name="The model as text")
    page.get_by_role("tab", name="Equations").click()
    choose(page, "Regressors", "lag(earnings)")
    expect(text).to_have_value(re.compile("earnings \\+ lag\\(earnings\\)"))
    card = page.locator(".st-key-equation1")
    card.get_by_role("button", name="Term").click()
    choose(page, "Column", "growers", within=page.get_by_test_id("stPopoverBody"))
    choose(page, "Form", "square")
    page.get_by_role("button", name="Add as a regressor").click()
    expect(text).to_have_value(re.compile("t \\+ growers\\^2"))
    text.fill("sold ~ log(earnings)")
    text.blur()
    expect(page.locator(".st-key-equation0")).to_contain_text("log(earnings)")
    expect(card).to_have_count(0)


def test_column_names_stay_plain_text_on_every_page(page, url):
    upload(page, url, data("kmenta").set_axis(AWKWARD, axis=1).to_csv(index=False).encode())
    q, p, m, r, t = (f"`{name}`" for name in AWKWARD)
    text = page.get_by_role("textbox", name="The model as text")
    text.fill(f"{m}: {q} ~ {p} + {m}\n{t}: {q} ~ {p} + {r} + {t}\nendogenous: {p}")
    text.blur()
    settle(page)
    main = page.get_by_test_id("stMain")
    for title in ("Build", "Identify", "Estimate", "Multipliers"):
        visit(page, title)
        expect(main).to_contain_text("<b>x</b>")
        for tab in main.get_by_role("tab").all():
            tab.click()
            settle(page)
            no_faults(page)
            expect(
                main.locator('a[href="y"], a[href*="a.org"], b:text-is("x"), em:text-is("i")')
            ).to_have_count(0)
            assert "😄" not in main.inner_text()


def test_escape_closes_a_dropdown_and_leaves_its_value(page, url):
    page.goto(on_klein(f"{url}/build"))
    page.get_by_text("Time, panels and weights").click()
    for tab, labels in ("Equations", ["Time column", "Left side", "Regressors"]), ("Template", ["Output"]):
        page.get_by_role("tab", name=tab).click()
        for label in labels:
            page.get_by_role("combobox", name=label).first.press("ArrowDown")
            for _ in range(2):
                page.keyboard.press("Escape")
            expect(page.get_by_role("listbox")).to_have_count(0)
    settle(page)
    expect(page.get_by_role("combobox", name="Output")).to_have_value("X")
    page.get_by_role("button", name="Undo").click()  # of the link, since nothing else has changed
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()


def test_two_quick_clicks_both_count(page, url):
    """The second click reaches the server with the text that the first has just made out of date."""
    page.goto(on_klein(f"{url}/build"))
    expect(page.locator('[class*="_constant"] input')).to_have_count(3)
    settle(page)
    page.evaluate("""async () => {
        for (const box of [...document.querySelectorAll('[class*="_constant"] input')].slice(1)) {
            box.click();
            await new Promise(resolve => setTimeout(resolve, 15));
        }
    }""")
    settle(page)
    expect(page.get_by_role("textbox", name="The model as text")).to_have_value(re.compile("(- 1\\n.*){2}"))
