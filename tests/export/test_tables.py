"""The table in each format, and the report."""

import csv
import io
import re
from dataclasses import replace
from html.parser import HTMLParser

import openpyxl
import plotly.graph_objects as go
import pytest

import sem_engine as sem
from sem_engine.export.documents import latex_table, markdown_table
from sem_engine.export.spreadsheet import csv_table, excel_table
from sem_engine.fitting.comparison import side_by_side
from sem_ui.session.policy import PolicyResult
from sem_ui.session.work import Work, from_example
from sem_ui.sharing.report import html_report
from sem_ui.sharing.writeup import Writeup, read_writeup
from tests.browser.harness import ROOT
from tests.export.cases import AWKWARD, awkward, case

NAMES = ["=1+1", "<b>x</b>", "$a_1$", "[x](y)", "@SUM(A1)", "-2+3", "a;=1", "a|b & 5%"]


def csv_rows(layout):
    return list(csv.reader(io.StringIO(csv_table(layout).decode("utf-8-sig"))))


def excel_rows(layout):
    book = openpyxl.load_workbook(io.BytesIO(excel_table(layout)))
    assert {cell.data_type for sheet in book for row in sheet.rows for cell in row} <= {"s", "n"}
    return [list(row) for sheet in book for row in sheet.values]


@pytest.fixture(scope="module")
def named():
    layout = side_by_side(case("klein").fits)
    block = layout.blocks[0]
    rows = [replace(block.rows[0], term=name) for name in NAMES]
    return replace(layout, blocks=[replace(block, label="=label", rows=rows)], notes=["=1+1 is dropped."])


@pytest.mark.parametrize("read", [csv_rows, excel_rows])
def test_spreadsheets_hold_every_number_to_the_last_bit(read):
    fits = case("klein").fits
    header, *rows = read(side_by_side(fits, {("wages", "X"): 0.1 + 0.2}))
    table = {tuple(row[:2]): dict(zip(header, row, strict=False)) for row in rows}
    for key in fits.model.coefficients:
        assert float(table[key]["FIML"]) == fits["fiml"].params[key]
        assert float(table[key]["LIML std. error"]) == fits["liml"].std_errors[key]
        assert not table[key]["ILS"]
    assert float(table["wages", "X"]["truth"]) == 0.1 + 0.2


@pytest.mark.parametrize("write", [csv_rows, excel_rows, markdown_table, latex_table])
def test_conventions_and_reasons_go_with_the_table(write):
    text = str(write(side_by_side(case("unidentified").fits)))
    assert "variances divide by T" in text
    assert "3SLS needs every equation to be identified" in text
    assert "Not estimated by ILS, 2SLS, LIML" in text


def test_names_are_never_formulas(named):
    assert [row[1] for row in excel_rows(named)[1:9]] == NAMES
    rows = csv_rows(named)
    assert [row[1].replace("'", "") for row in rows[1:9]] == NAMES
    assert not [cell for row in rows for cell in row[:2] if re.search(r"(^|;)[-=+@]", cell)]


def test_names_are_text_in_markdown(named):
    table = markdown_table(named).split("\n\n")[0]
    for escaped in (r"\<b\>x\</b\>", r"\$a\_1\$", r"\[x\](y)", r"a\|b \& 5%"):
        assert f"| {escaped} |" in table
    assert len({len(re.findall(r"(?<!\\)\|", line)) for line in table.splitlines()}) == 1


def test_names_are_text_in_latex(named):
    text = latex_table(named)
    for escaped in (r"\textless{}b\textgreater{}x", r"\$a\_1\$", "{[}x{]}(y)", r"a\textbar{}b \& 5\%"):
        assert rf"\quad {escaped}" in text
    assert not set(text) & set("−κ")
    assert text.count(r"\begin{longtable}") == 3
    assert "$16.24$" in text


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("τιμή", r"$\tau$$\iota$$\mu$$\acute{\eta}$"),
        ("CO₂", r"CO\textsubscript{2}"),
        ("₹ £ €", "Rs £ €"),
        ("цена", "tsena"),
        ("Gro\u0308ße", "Größe"),
        ("＄５％", r"\$5\%"),
    ],
)
def test_latex_holds_only_what_pdflatex_can_set(named, text, written):
    assert f"\\noindent {written}\\par" in latex_table(replace(named, notes=[text]))


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(re.sub(r"(?s)<script>.*?</script>", "", html))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def report(work, writeup=None, policy=None):
    return Page(html_report(work, work.compare(), writeup or Writeup(), policy))


@pytest.mark.slow
def test_the_report_has_every_part_and_refers_to_nothing_outside():
    work = from_example("kmenta").with_model(
        sem.parse_model(f"{sem.example('kmenta').model}\nsample: trend > 0")
    )
    page = report(work)
    for part in (
        "supply: quantity ~ price",
        "Exactly identified",
        "−0.2436",
        "Sargan",
        "trend > 0",
        "Kmenta",
    ):
        assert part in page.text
    assert page.tags.count("img") == 3
    assert not page.attributes & {"src", "href"}


@pytest.mark.slow
def test_the_report_leads_with_advice_and_has_the_students_words_and_experiment():
    work, figure = from_example("klein"), go.Figure(layout={"height": 300})
    policy = PolicyResult("Raising <b>G</b> moves X.", [(figure, "The path of X.")], ["A small note."])
    page = report(work, Writeup("<i>Student 17", "First <b>thought</b>.\n\nSecond."), policy)
    advice = sem.advise(work.compare(), name=work.describe)["wages"].sentence
    parts = [
        "<i>Student 17",
        advice,
        "First <b>thought</b>.",
        "government spending (billions",
        "Raising <b>G</b>",
        "A small note.",
    ]
    places = [page.text.casefold().index(part.casefold()) for part in parts]
    assert places == sorted(places)
    assert not {"b", "i"} & set(page.tags)
    assert "Policy and forecast" not in report(work).text


def test_a_kept_writeup_opens_and_a_damaged_one_is_empty():
    text = (ROOT / "tests" / "fixtures" / "report_writeup_v1.json").read_text(encoding="utf-8")
    assert read_writeup(text) == Writeup("Student 17", "Demand slopes down.\n\nThe elasticity is −0.2.")
    for damaged in (
        text[:30],
        "[]",
        text.replace('"version": 1', '"version": 2'),
        text.replace('"Student 17"', "7"),
    ):
        assert read_writeup(damaged) == Writeup()


@pytest.mark.parametrize("write", [csv_rows, excel_rows, markdown_table, latex_table])
def test_a_table_says_how_the_rows_were_chosen_and_treated(write):
    text = str(write(side_by_side(case("two-way", "small cluster").fits)))
    assert all(part in text for part in ("Fixed effects for firm", "by state", "pop"))
    assert "1983" in str(write(side_by_side(case("defined", "hac").fits)))


def test_names_are_text_in_the_report():
    text, frame = awkward()
    page = report(Work(sem.parse_model(text), sem.Table(frame), "</title><i>mine"))
    assert all(name in page.text for name in [*AWKWARD, "</title><i>mine"])
    assert not {"b", "i"} & set(page.tags)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["unidentified", "one equation", "linked", "moments"])
def test_the_report_copes_with_unusual_work(name):
    analysis = case(name)
    rows = analysis.data.nobs if name == "moments" else None
    frame = analysis.data.frame if rows else analysis.data
    assert "Wu–Hausman" in report(Work(analysis.model, sem.Table(frame), name, moment_rows=rows)).text
