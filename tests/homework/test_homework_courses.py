"""Rosters as Canvas and Moodle export them, hand-ins under their file names, and the files that they import."""

import csv
import io
import zipfile
from dataclasses import replace

import pytest

import sem_engine as sem
from sem_engine.teaching.homework import (
    HandIn,
    Pile,
    collect,
    collecting,
    course_gradebook,
    enrolled,
    gradebook,
    mark,
    read_roster,
)
from sem_ui.cli import main
from tests.homework.test_homework_marking import hand_in, listed, zip_of

CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Notes,Essay (7),Current Score
,,,,,,Manual Posting,
    Points Possible,,,,,,10.00,(read only)
"Lee, Ann",21,S1,ann,Econ,,9,90
"Lee, Ann",22,S2,ann2,Econ,,,
"Muñoz Díaz, José",23,S3,jose,Econ,,,
"Student, Test",90,,f00d,Econ,,,
"""
PARTICIPANTS = """\ufeff"First name","Last name","Email address",Groups
Ann,Lee,ann@example.org,
Ann,Lee,ann2@example.org,
José,"Muñoz Díaz",jose@example.org,B
"""
WORKSHEET = """\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade",\
"Last modified (grade)","Feedback comments"
"Participant 21","Ann Lee",ann@example.org,Submitted,,"36,00",-,
"Participant 22","Ann Lee",ann2@example.org,Submitted,,"36,00",-,
"Participant 23","José Muñoz Díaz",jose@example.org,"No submission",,"36,00",-,
"""
PDF = b"%PDF-1.4"


def for_roster(key, text):
    pairs = zip(key.copies, read_roster(text.encode()), strict=True)
    return replace(key, copies=tuple(replace(copy, student=s.name, details=s.details) for copy, s in pairs))


def marked(key, files):
    return mark(key, collect([("course.zip", zip_of(files))]))


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (CANVAS, ["Lee, Ann (21)", "Lee, Ann (22)", "Muñoz Díaz, José"]),
        (PARTICIPANTS, ["Ann Lee (ann@example.org)", "Ann Lee (ann2@example.org)", "José Muñoz Díaz"]),
        (WORKSHEET, ["Ann Lee (ann@example.org)", "Ann Lee (ann2@example.org)", "José Muñoz Díaz"]),
        ("LastName;FirstName;ID;Section\nPoints Possible;;;\nLee;Ann;21;Econ\n", ["Lee, Ann"]),
        ("Name,Student number\nAnn Lee,1\nann lee,2\n", ["Ann Lee (1)", "ann lee (2)"]),
    ],
    ids=["canvas", "participants", "worksheet", "split", "own"],
)
def test_a_roster_is_read_as_exported(text, names):
    assert [student.name for student in read_roster(text.encode())] == names


def test_a_later_export_keeps_each_students_data_whatever_their_name(key):
    kept = for_roster(key, CANVAS).copies
    later = CANVAS.replace('"Lee, Ann",21', '"Park, Ann",21').replace('José",23,S3,jose', 'José",24,S4,j')
    known, new = enrolled(read_roster(later.encode()), kept)
    assert [copy.student for copy in known.values()] == ["Lee, Ann (21)", "Lee, Ann (22)"]
    assert [student.name for student in new] == ["Muñoz Díaz, José (24)"]
    typed = replace(kept[0], student="Jose Munoz Diaz", details={})
    assert enrolled(read_roster(CANVAS.encode()), [typed])[0][0].details["ID"] == "23"


def test_canvas_gets_its_own_header_and_a_scan_is_not_a_zero(key):
    key = for_roster(key, CANVAS)
    files = {
        "leeann_21_501_a.json": hand_in(key, 0, slope="1"),
        "leeann_21_502_scan.pdf": PDF,
        "leeann_LATE_22_503_work.pdf": PDF,
    }
    marks = marked(key, files)
    assert rows_of(course_gradebook(marks)) == [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", "Plums & {pears}"],
        ["Points Possible", "", "", "", "", "18"],
        ["Lee, Ann", "21", "S1", "ann", "Econ", "14"],
        ["Lee, Ann", "22", "S2", "ann2", "Econ", ""],
        ["Muñoz Díaz, José", "23", "S3", "jose", "Econ", "0"],
    ]
    assert listed(marks) == [("missing", "Muñoz Díaz, José"), ("damaged", "Lee, Ann (22)")]
    assert marks.problems[1].detail.startswith("Handed in, not readable") and marks.unfinished
    assert gradebook(marks)[0][:7] == [
        "student",
        "percent",
        "points",
        "out_of",
        "status",
        "ID",
        "SIS User ID",
    ]
    assert not marked(key, files | {"typed.csv": "student,question,answer\n22,slope,1"}).unfinished
    named = replace(marks, paper=replace(marks.paper, title="Final Score (7)"))
    assert rows_of(course_gradebook(named))[0][-1] == "Final score [7]"


def test_moodle_gets_its_worksheet_back_with_grades_and_feedback(key):
    key = for_roster(key, WORKSHEET)
    files = {
        "Ann Lee_21_assignsubmission_file_/a.json": hand_in(key, 0, slope="<b>"),
        "Ann Lee_22_assignsubmission_file_/a.json": hand_in(key, 0, slope="<b>"),
    }
    header, first, second, third = rows_of(course_gradebook(marked(key, files)))
    assert header == rows_of(WORKSHEET[1:])[0]
    assert first[:7] == ["Participant 21", "Ann Lee", "ann@example.org", "Submitted", "28", "36,00", "-"]
    assert "You answered: &lt;b&gt;<br>" in first[7]
    assert (second[4], third[4]) == ("", "0")  # the second sent her namesake's file


def test_moodles_grade_import_gets_addresses_and_percentages(key):
    key = for_roster(key, PARTICIPANTS)
    rows = rows_of(course_gradebook(marked(key, {"a": hand_in(key, 1)})))
    assert [row[2:4] for row in rows[:3]] == [
        ["Email address", "Plums & {pears}"],
        ["ann@example.org", "0"],
        ["ann2@example.org", "100"],
    ]


@pytest.mark.parametrize(
    ("files", "statuses"),
    [
        ({"t": "student,question,answer\nJOSE MUNOZ DIAZ,slope,1"}, ["0", "0", "marked"]),
        ({"t": "student,question,answer\nann2@example.org,slope,1"}, ["0", "marked", "0"]),
        ({"t": HandIn("Lee, Ann", {}).as_json()}, ["missing", "missing", "0"]),
        ({"Diaz Munoz, Jose - week 3.pdf": PDF}, ["0", "0", "damaged"]),
        ({"munozdiazjose_77_1_w.docx": zip_of({"[Content_Types].xml": ""})}, ["0", "0", "damaged"]),
        ({"Ann Lee_5_assignsubmission_file_/w.pdf": PDF}, ["missing", "missing", "0"]),
        ({"scan.pdf": PDF}, ["missing"] * 3),
    ],
)
def test_only_a_student_who_surely_sent_nothing_gets_a_zero(key, files, statuses):
    rows = gradebook(marked(for_roster(key, PARTICIPANTS), files))[1:]
    assert ["0" if row[4] == "missing" and row[1] == 0 else row[4] for row in rows] == statuses
    assert all(
        (row[1] == "") == (status in ("missing", "damaged"))
        for row, status in zip(rows, statuses, strict=True)
    )


def test_a_name_is_found_without_its_strokes_and_ligatures(key):
    roster = "student\nÅse Østergård\nPaweł Sæther\nĐặng Işık\n"
    files = dict.fromkeys(["OSTERGARD ase.pdf", "saetherpawel_1_2_w.pdf", "Dang Isik.pdf"], PDF)
    assert [item.status for item in marked(for_roster(key, roster), files).marks] == ["damaged"] * 3


def test_a_broken_hand_in_beside_a_whole_one_leaves_the_gradebook_unfinished(key):
    whole = {f"{copy.student}/a.json": hand_in(key, n) for n, copy in enumerate(key.copies)}
    assert not marked(key, whole | {"s2/data.csv": "q,p\n1,2", "s2/work.ipynb": '{"cells": []}'}).problems
    assert marked(key, whole | {"s2/b.json": hand_in(key, 1)[:-40]}).unfinished


def test_scans_are_not_unpacked(key, monkeypatch):
    class Counting(io.BytesIO):
        taken = 0

        def read(self, size=-1):
            self.taken += len(piece := super().read(size))
            return piece

    monkeypatch.setattr(collecting, "MOST_UNPACKED_BYTES", 100_000)
    scans = {f"s{n}/scan": PDF + bytes(3_000_000) for n in (2, 3)}
    file, pile = Counting(zip_of(scans | {"s2/a": hand_in(key, 1)}, zipfile.ZIP_STORED)), Pile()
    pile.add("course.zip", file)
    assert [item.status for item in mark(key, pile).marks] == ["missing", "marked", "damaged"]
    assert file.taken < 200_000


def test_the_command_fails_unless_the_gradebook_is_finished(key, tmp_path, capsys):
    key = for_roster(key, CANVAS)
    (tmp_path / "key.json").write_text(key.as_json(), encoding="utf-8")
    out, book, sent = tmp_path / "marks.csv", tmp_path / "canvas.csv", tmp_path / "sent.zip"

    def run(content):
        sent.write_bytes(content)
        return main(list(map(str, ["mark", tmp_path / "key.json", sent, "--out", out, "--gradebook", book])))

    whole = {"leeann_21_1_a.json": hand_in(key, 0)}
    assert run(zip_of(whole)[:-9]) == 1 and "cut short" in capsys.readouterr().err
    assert not (out.exists() or book.exists())
    assert run(zip_of(whole | {"leeann_22_2_a.pdf": PDF})) == 1 and "not finished" in capsys.readouterr().err
    assert run(zip_of(whole)) == 0
    assert [row[-1] for row in rows_of(book.read_text(encoding="utf-8"))[2:]] == ["18", "0", "0"]


def test_a_worksheet_graded_on_a_scale_is_refused(key):
    key = for_roster(key, WORKSHEET.replace("Maximum Grade", "Scale"))
    with pytest.raises(sem.DataError, match="in points"):
        course_gradebook(marked(key, {"a": hand_in(key, 0)}))
