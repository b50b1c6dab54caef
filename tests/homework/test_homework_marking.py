"""Marking: what hand-ins may look like, what is listed, and that their text stays text."""

import csv
import io
import json
import zipfile

import pandas as pd
import pytest

from sem_engine.teaching.homework import collecting
from sem_engine.teaching.homework.collecting import collect
from sem_engine.teaching.homework.judging import judge
from sem_engine.teaching.homework.key import Answer
from sem_engine.teaching.homework.marking import mark
from sem_engine.teaching.homework.results import chart, gradebook, result_files
from sem_engine.teaching.homework.sheets import HandIn, Prompt
from sem_engine.teaching.homework.tables import csv_text
from sem_ui.cli import main


def zip_of(files, compression=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def hand_in(key, own, source=None, saved="2026-01-01", **changes):
    """By the student at `own`, with the right answers of the one at `source`."""
    copy, answers = key.copies[own], key.copies[own if source is None else source].answers
    right = {p.name: answers[p.name].shown(p) for p in key.paper.prompts if p.name in answers}
    return HandIn(copy.student, right | changes, key.sheet(copy).stamp, saved).as_json().encode()


def listed(marks):
    return [(problem.kind, problem.student) for problem in marks.problems]


@pytest.mark.parametrize(
    ("given", "result"),
    [
        *[(typed, "right") for typed in ("-1.23", " −1,235 ", "-12.3e-1", "'-1.2345")],
        *[("-0.6", "ols"), ("1.23", "sign"), ("-0.81", "upside_down"), ("-1.2", "rounded"), ("-5", "other")],
        *[(typed, "unreadable") for typed in ("nan", "-inf", "=-1.23", "-1.23 or -0.6", "1e999", "9" * 5000)],
        *[
            (typed, "right")
            for typed in ("-1.235 ***", "-1.23 .", "(-1.23)", "[-1.23*]", "-1.23%", "-123.4 %")
        ],
        *[("(1.23)", "sign"), ("-1.23 (0.6)", "unreadable"), ("***", "unreadable")],
        ("  ", "blank"),
    ],
    ids=lambda text: text[:12],
)
def test_a_typed_number(given, result):
    answer = Answer((-1.2345,), (("ols", -0.6),), 0.006)
    assert judge(Prompt("b", "", "number", 1, (), 3), answer, given).result == result


def test_a_list_of_terms_is_not_split_inside_one():
    prompt = Prompt("z", "", "set", 1, ("x", "X", "lag(x, 2)", "unit price"))
    answer = Answer(("lag(x, 2)", "unit price", "X"), (("invalid", "x"),))
    typed = ["X, lag(x,2) and Unit Price", "x; lag(x, 2); unit price", "X; lag(x)"]
    assert [judge(prompt, answer, text).result for text in typed] == ["right", "invalid", "unreadable"]


def test_a_version_1_hand_in_gets_its_marks_and_feedback(key, stored):
    marks = mark(key, collect([("007.handin.json", stored("hand_in_v1.json"))]))
    row = dict(zip(*gradebook(marks)[:2], strict=True))
    assert [row[name] for name in ("student", "points", "out_of", "percent", "group")] == [
        "007",
        14,
        18,
        77.8,
        "A",
    ]
    assert (row["slope"], row["why"]) == (0, "It moves supply,\nand not demand.")
    files = result_files(marks)
    assert (
        "That is OLS, not 2SLS" in files["feedback/007.txt"] and "answer is" not in files["feedback/s2.txt"]
    )
    assert "OLS for 2SLS <b>1</b>" in chart(marks) and "1. If rain and hail shifted" in chart(marks)


def test_a_courses_zip_with_every_kind_of_trouble(key):
    moodle = zip_of(
        {
            "007_11_assignsubmission_file_/late.json": hand_in(key, 0, saved="2026-02-01"),
            "007_11_assignsubmission_file_/early.zip": zip_of({"a.json": hand_in(key, 0, slope="1")}),
            "s2_12_assignsubmission_file_/s2.handin.json": hand_in(key, 1)[:-40],
            "visitor_13_4411_x.json": HandIn("visitor", {}).as_json(),
            "notes.pdf": b"%PDF-1.4",
            "__MACOSX/._notes.pdf": b"\x00\x05",
        }
    )
    marks = mark(key, collect([("moodle.zip", moodle)]))
    assert [(item.status, marks.percent(item)) for item in marks.marks] == [
        ("duplicate", 100),
        ("damaged", 0),
        ("missing", 0),
    ]
    assert listed(marks) == [
        ("missing", "s3"),
        *[("duplicate", "007")] * 2,
        ("damaged", "s2"),
        ("damaged", ""),
        ("unknown", "visitor"),
    ]


def test_a_classmates_numbers_fail_and_are_pointed_out(key):
    renamed = hand_in(key, 0).replace(b'"007"', b'"s3"')
    marks = mark(key, collect([("a", hand_in(key, 1, source=0)), ("b", renamed)]))
    assert marks.percent(marks.marks[1]) < 40 and not marks.marks[2].outcomes
    assert listed(marks) == [("missing", "007"), ("damaged", "s3"), ("copied", "s2")]
    assert "007" in marks.problems[-1].detail and "“007”" not in result_files(marks)["feedback/s2.txt"]


def test_tables_of_answers(key):
    slope = key.copies[1].answers["slope"].right[0]
    text = f"Student;Question;Answer\nS2;3;{slope:.4f}\ns2;slpoe;1\ns3;slope;1\ns3;slope;2\n".replace(
        ".", ","
    )
    book = io.BytesIO()
    pd.DataFrame({"student": ["007"], "question": ["valid"], "answer": ["rain, hail"]}).to_excel(
        book, index=False
    )
    marks = mark(key, collect([("a.csv", text.encode("utf-16")), ("b.xlsx", book.getvalue())]))
    assert [item.points for item in marks.marks] == [1, 4, 0]
    assert listed(marks) == [("duplicate", "s3"), ("duplicate", "s3"), ("unknown", "s2")]


def test_files_beyond_the_limits_are_listed_and_the_rest_are_marked(key, stored, monkeypatch):
    bad = {
        "large": (b"0" * 10_000_001, "too large"),
        "deep": (b'{"a":' + b"[" * 100_000, "not a hand-in"),
        "nested": (zip_of({"z": zip_of({"h": hand_in(key, 1)})}), "inside two others"),
        "bzip": (zip_of({"h": hand_in(key, 1)}, zipfile.ZIP_BZIP2), "unusual compression"),
        "cut": (zip_of({"h": hand_in(key, 1)})[:-9], "cut short"),
        "sheet": (stored("homework_v1.json"), "homework file, not a hand-in"),
        "newer": (hand_in(key, 1).replace(b'"version": 1', b'"version": 2'), "newer SEM Lab"),
        "typed": (hand_in(key, 1, slope=[1]), "edited or damaged"),
        "long": (hand_in(key, 1, why="a" * 5001), "5,001 characters"),
        "empty": (b"", "empty"),
    }
    content = zip_of({name: file for name, (file, _) in bad.items()} | {"good": hand_in(key, 0)})
    pile = collect([("z", content)])
    assert [file for file, _ in pile.hand_ins] == ["z/good"]
    for problem, (name, (_, message)) in zip(pile.damaged, bad.items(), strict=True):
        assert problem.file.startswith(f"z/{name}") and message in problem.detail
    monkeypatch.setattr(collecting, "MOST_FILES", 5)
    assert "past the limit of 5" in collect([("z", content)]).damaged[0].detail


def test_a_strangers_text_stays_text(key):
    nasty = '=HYPERLINK("x");@SUM(1)<script>\x1b[2J\ud800'
    file = json.loads(hand_in(key, 0))
    files = [file | {"answers": {"why": nasty, "slope": nasty, nasty: "1"}}, file | {"student": nasty}]
    marks = mark(key, collect([(nasty, json.dumps(content).encode()) for content in files]))
    outputs = result_files(marks) | {"marks.csv": csv_text(gradebook(marks))}
    assert all("\x1b" not in text and text.encode() for text in outputs.values())
    assert "<script>" not in outputs["report.html"] and "&lt;script&gt;" in outputs["report.html"]
    for name in ("marks.csv", "problems.csv"):
        cells = [
            cell
            for sign in ",;"
            for row in csv.reader(io.StringIO(outputs[name]), delimiter=sign)
            for cell in row
        ]
        assert any("HYPERLINK" in cell for cell in cells) and not any(
            cell.startswith(("=", "@")) for cell in cells
        )


@pytest.mark.slow
def test_the_commands(tmp_path, capsys):
    def run(*words):
        return main([str(word) for word in words])

    roster, folder, out = tmp_path / "roster.csv", tmp_path / "set", tmp_path / "marks.csv"
    roster.write_text("student\n007\n=1+1\n")
    assert run("assign", "market", "--roster", roster, "--out", folder) == 0
    before = (folder / "students" / "007.csv").read_bytes()
    roster.write_text("student\nlate\n007\n")
    assert run("assign", "market", "--roster", roster, "--out", folder) == 0
    assert (folder / "students" / "007.csv").read_bytes() == before
    assert run("assign", "klein", "--roster", roster, "--out", folder) == 1
    assert "would be lost" in capsys.readouterr().err

    assert run("mark", folder, folder / "instructor" / "key.csv", "--out", out) == 0
    marks = pd.read_csv(out, dtype={"student": str})
    assert dict(zip(marks["student"], marks["percent"], strict=True)) == {
        "007": 100,
        "'=1+1": 100,
        "late": 100,
    }
    assert "Right: 3 points" in (tmp_path / "marks_details" / "feedback" / "late.txt").read_text(
        encoding="utf-8"
    )
    assert run("mark", folder, tmp_path / "absent.zip", "--out", out) == 1
