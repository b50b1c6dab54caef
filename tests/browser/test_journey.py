"""What a newcomer does, in a real browser on a real server."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import harness
from tests.browser.harness import choose, settle
from tests.engine.cases import data

PAGES = {
    "build": "Your model",
    "identify": "Overidentified",
    "estimate": "−0.2324",
    "monte_carlo": "RMSE",
    "multipliers": "Multipliers",
    "lessons": "Predict",
    "": "neither demand nor supply",
}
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


def test_an_untidy_upload_reaches_five_estimators_in_eight_interactions(page, url):
    frame = data("kmenta").set_axis(["sold", "charged", "earnings", "growers", "t"], axis=1)
    untidy = "Food market\n\n" + frame.to_csv(sep=";", decimal=",", index=False)
    upload(page, url, untidy.encode("utf-16"))  # 1, 2
    for role, column in [
        ("Quantity", "sold"),
        ("Price", "charged"),
        ("Shifts demand", "earnings"),
        ("Shifts supply", "growers"),
        ("Shifts supply", "t"),
    ]:
        choose(page, role, column)  # 3 to 7
    page.get_by_role("button", name="Estimate it").click()  # 8
    slopes = page.get_by_role("row", name=re.compile("^charged")).first
    expect(slopes).to_contain_text(re.compile("−0.3163.*−0.2436.*−0.2295.*−0.2436.*−0.2295"))
    expect(page.locator(".js-plotly-plot")).to_have_count(2)

    visit(page, "Build")
    text = page.get_by_role("textbox", name="The model as text")
    expect(text).to_have_value(re.compile("supply: sold ~ charged \\+ growers \\+ t"))
    page.get_by_role("tab", name="Equations").click()
    choose(page, "Regressors", "lag(earnings)")
    expect(text).to_have_value(re.compile("demand: sold ~ charged \\+ earnings \\+ lag\\(earnings\\)"))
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


def test_two_quick_clicks_both_count(page, url):
    """The second click reaches the server with the text that the first has just made out of date."""
    page.goto(f"{url}/build")
    settle(page)
    page.evaluate("""async () => {
        for (const box of [...document.querySelectorAll('[class*="_constant"] input')].slice(1)) {
            box.click();
            await new Promise(resolve => setTimeout(resolve, 15));
        }
    }""")
    settle(page)
    expect(page.get_by_role("textbox", name="The model as text")).to_have_value(re.compile("(- 1\\n.*){2}"))


def test_a_reload_asks_before_it_discards_an_upload(page, url):
    upload(page, url, data("kmenta").to_csv(index=False).encode())
    page.get_by_role("tab", name="Data").click()
    with page.expect_event("dialog") as asked:
        page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()
    expect(page.get_by_text("mine.csv: 20 rows")).to_be_visible()
