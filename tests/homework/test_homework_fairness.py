"""Every student's data are fair, by the estimates that they would get from their own file."""

import csv
import io
import shutil
import subprocess
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.teaching.homework import (
    Student,
    UnfairError,
    assign,
    assignment_text,
    assignments,
    issued_files,
    moodle_xml,
    read_assignment,
    sharing,
)
from sem_ui.cli import main
from tests.homework.test_homework_setting import by_hand, frame_of, issued, result

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def klein():
    return issued(assignments()["klein"], 12)


def verdicts(model, copy):
    return {advice.verdict for advice in sem.advise(sem.compare(model, frame_of(copy), ["2sls"])).values()}


def test_2sls_never_earns_the_marks_for_3sls(klein):
    for copy in klein.copies:
        slope = sem.estimate(klein.paper.model, frame_of(copy)).params["investment", "P"]
        assert "right" not in {
            result(klein, copy, "investment_profits", given) for given in (slope, str(slope))
        }
        assert verdicts(klein.paper.model, copy) == {"report"}


def test_every_instrument_never_passes_for_the_two_that_are_named():
    key = issued(assignments()["instruments"], 20)
    for copy in key.copies:
        slope = by_hand(
            frame_of(copy), ["price", "meat_price"], ["waves", "rain", "fuel_price", "meat_price"]
        )[0]
        assert "right" not in {result(key, copy, "rain_slope", given) for given in (slope, str(slope))}


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_systemfit_gets_full_marks_with_the_test_that_is_named(klein, tmp_path):
    for n, copy in enumerate(klein.copies[:6]):
        (tmp_path / f"{n}.csv").write_text(copy.data)
    script = """
    if (!suppressMessages(require(systemfit))) quit(status = 9)
    for (n in 0:5) {
      d <- read.csv(paste0(n, ".csv"))
      d <- na.omit(transform(d, P1 = c(NA, head(P, -1)), K1 = c(NA, head(K, -1)), X1 = c(NA, head(X, -1)), W = Wp + Wg))
      fit <- function(method) systemfit(
        list(c = C ~ P + P1 + W, i = I ~ P + P1 + K1, w = Wp ~ X + X1), method, ~ G + T + Wg + P1 + K1 + X1, data = d
      )
      test <- linearHypothesis(fit("2SLS"), "c_P - c_P1 = 0", test = "Chisq")
      cat(coef(fit("3SLS"))[["i_P"]], sqrt(vcov(fit("2SLS"))["c_W", "c_W"]), test[2, 4], "\\n")
    }"""
    (tmp_path / "fit.R").write_text(script)
    done = subprocess.run(["Rscript", "fit.R"], cwd=tmp_path, capture_output=True, text=True, check=False)
    if done.returncode == 9:
        pytest.skip("needs systemfit")
    assert 'test = "Chisq"' in next(p.text for p in klein.paper.prompts if p.name == "profits_test")
    for copy, line in zip(klein.copies[:6], done.stdout.splitlines(), strict=True):
        slope, error, chance = line.split()
        decision = "reject" if float(chance) < 0.05 else "do not reject"
        given = {"investment_profits": slope, "consumption_se": error, "profits_test": decision}
        assert {result(klein, copy, name, value) for name, value in given.items()} == {"right"}


def test_a_model_with_weak_instruments_is_refused_with_the_reason(stored, tmp_path, capsys):
    text = stored("assignment_v1.toml").decode().replace("rain = [3, 4]", "rain = 0.01")
    text = text.replace("hail = [-1, 0]", "hail = 0.01").partition('[[question]]\nname = "error"')[0]
    with pytest.raises(UnfairError, match=r"instruments of demand are weak.*first-stage F"):
        issued(read_assignment(text.encode()), 2)
    (tmp_path / "weak.toml").write_text(text)
    (tmp_path / "roster.csv").write_text("student\na\n")
    words = ["assign", tmp_path / "weak.toml", "--roster", tmp_path / "roster.csv", "--out", tmp_path / "set"]
    assert main([*map(str, words), "--allow-unfair"]) == 0
    assert "Drawn and checked 1 of 1" in capsys.readouterr().err


def test_students_are_added_to_a_shipped_assignment_as_it_was_set(tmp_path):
    earlier = assignments()["market"].source.replace("points = 3", "points = 4")
    (tmp_path / "instructor").mkdir()
    (tmp_path / "instructor" / "key.json").write_text(issued(read_assignment(earlier.encode()), 1).as_json())
    (tmp_path / "roster.csv").write_text("student\nlate\n")
    assert main(["assign", "market", "--roster", str(tmp_path / "roster.csv"), "--out", str(tmp_path)]) == 0
    assert "(4 points)" in (tmp_path / "students" / "assignment.txt").read_text(encoding="utf-8")


def from_own(model, frame, students=3):
    return issued(
        read_assignment(assignment_text(sem.parse_model(model), frame, "Own", {}).encode()), students
    )


def test_data_with_weak_instruments_give_students_strong_ones():
    fish = sem.example("fulton_fish")
    key = from_own(str(fish.model), fish.table)
    assert {verdict for copy in key.copies for verdict in verdicts(key.paper.model, copy)} == {"report"}


def test_a_defined_exogenous_name_is_handed_out_as_it_was_computed():
    draws = np.random.default_rng(1)
    other, kids, u, v = draws.normal(size=(4, 200))
    pay = 10 + other + kids + u + v
    frame = pd.DataFrame({"hours": 5 + pay + kids + 2 * u, "pay": pay, "kids": kids, "family": pay + other})
    key = from_own(
        "hours ~ pay + kids\ndefine: other = family - pay\nendogenous: pay\nexogenous: other", frame
    )
    for copy in key.copies:
        assert frame_of(copy)["other"].to_numpy() == pytest.approx(other) and "family" not in copy.data
        slope = sem.estimate(key.paper.model, frame_of(copy)).params["hours", "pay"]
        assert copy.answers["estimate_1"].right[0] == pytest.approx(slope)


def test_effects_for_pairs_and_a_name_that_looks_like_a_formula():
    draws = np.random.default_rng(2)
    frame = pd.DataFrame({"region": np.repeat(["@n", "s", "e"], 60), "year": np.tile(range(4), 45)})
    z, u, v = draws.normal(size=(3, 180))
    shock = draws.normal(size=12)[frame.groupby(["region", "year"]).ngroup()]
    frame = frame.assign(**{"=1+1": z, "x": z + u + v + shock, "y": -(z + u + v) + 2 * u + 3 * shock})
    key = from_own("y ~ x\nendogenous: x\ninstruments: `=1+1`\neffects: region * year", frame)
    copy = key.copies[0]
    assert "region * year" in key.paper.model
    assert copy.answers["estimate_1"].right[0] == pytest.approx(
        sem.estimate(key.paper.model, frame_of(copy)).params["y", "x"]
    )
    text = issued_files(key)["students/s0.csv"]
    header, first, *_ = csv.reader(io.StringIO(text))
    assert "'=1+1" in header and "'@n" in first
    assert pd.read_csv(io.StringIO(text))["y"].equals(frame_of(copy)["y"])


def test_the_quiz_has_more_variants_than_students():
    ticks = []
    key = assign(
        assignments()["market"],
        [Student(name, {}) for name in "abcd"],
        draws=np.random.default_rng(0),
        variants=20,
        progress=lambda *tick: ticks.append(tick),
    )
    files = [file.text for file in ElementTree.fromstring(moodle_xml(key)).iter("file")]
    assert len(key.copies) == 4 and len(set(files)) == 20 and (ticks[0], ticks[-1]) == ((0, 20), (20, 20))
    assert "about 1 of 4" in sharing(key) and "about 2 of 4" in sharing(replace(key, spares=()))
    assert "does not read a pasted “−”" in moodle_xml(key)
