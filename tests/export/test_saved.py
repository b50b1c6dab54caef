"""The saved file and the link."""

import base64
import io
import json
import zipfile
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some
from streamlit.testing.v1 import AppTest

import sem_engine as sem
from sem_engine.data import Condition
from sem_engine.files import limits
from sem_ui.session.work import Settings, Work, from_example
from sem_ui.sharing.link import token_of, work_of
from sem_ui.sharing.saved import is_saved_work, load_work, save_work
from tests.export.cases import awkward, case

FIXTURES = Path(__file__).parents[1] / "fixtures"
SAVED = (FIXTURES / "saved_work_v1.semlab").read_bytes()
LINK = json.loads((FIXTURES / "work_link_v1.json").read_text(encoding="utf-8"))
JSON = some.recursive(
    some.none() | some.booleans() | some.integers() | some.floats() | some.text(max_size=5),
    lambda inner: some.lists(inner, max_size=3) | some.dictionaries(some.text(max_size=3), inner, max_size=2),
    max_leaves=4,
)


def same(a, b):
    pd.testing.assert_frame_equal(a.table.frame, b.table.frame, check_exact=True)
    for name in (
        "model",
        "name",
        "example",
        "truth",
        "settings",
        "moment_rows",
        "labels",
        "own_labels",
        "unbuilt",
    ):
        assert getattr(a, name) == getattr(b, name), name
    assert (str(a.model), a.table.notes) == (str(b.model), b.table.notes)


def repacked(change=lambda description: None, data=None, compression=zipfile.ZIP_DEFLATED):
    old, buffer = zipfile.ZipFile(io.BytesIO(SAVED)), io.BytesIO()
    description = json.loads(old.read("sem-lab.json"))
    change(description)
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        archive.writestr("sem-lab.json", json.dumps(description))
        archive.writestr("data.bin", old.read("data.bin") if data is None else data)
    return buffer.getvalue()


def packed(text):
    return "1." + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()


@pytest.mark.parametrize("key", sem.examples())
def test_an_example_comes_back_from_a_file_and_from_a_link(key):
    work = from_example(key)
    same(load_work(save_work(work)), work)
    same(work_of(token_of(work)), work)


def test_every_kind_of_column_comes_back_to_the_last_bit():
    text, frame = awkward()
    frame = frame.assign(
        edge=np.resize([-0.0, np.nan, np.inf, 5e-324, 0.1 + 0.2], 80),
        whole=np.arange(80) + 2**62,
        flag=np.arange(80) % 2 == 0,
        day=pd.date_range("2001-01-01", periods=80),
        words=np.resize(np.array(["", "NA", None, "日本\n😀"], dtype=object), 80),
        ranked=pd.Categorical(np.resize(["low", "high"], 80), ["low", "high"]),
    ).iloc[::-1]
    chosen = Settings(("ols", "kclass"), "cluster", True, 1 / 3, 4.0, "words")
    filters = (Condition("=1+1", ">", 0.1), Condition("words", "is not missing"))
    work = Work(
        replace(sem.parse_model(text), sample=filters),
        sem.Table(frame, ["A note."], labels={"edge": "From the file", "flag": "Unwanted"}),
        "é",
        None,
        {("if", "const"): 1 / 3},
        chosen,
        own_labels={"whole": "<b>mine</b> (€)", "flag": ""},
    )
    back = load_work(save_work(work))
    same(back, work)
    assert back.table.frame["edge"].to_numpy().tobytes() == frame["edge"].to_numpy().tobytes()


def test_a_moment_matrix_comes_back():
    analysis = case("moments")
    work = Work(analysis.model, sem.Table(analysis.data.frame), "Moments", moment_rows=25)
    same(load_work(save_work(work)), work)


def test_a_file_of_version_1_opens():
    work = load_work(SAVED)
    assert (work.name, work.settings.small_sample, work.model.sample) == (
        "food.csv",
        True,
        (Condition("trend", ">", "0"),),
    )
    assert work.truth == {("demand", "price"): -0.3}
    assert work.table.frame["half"].iloc[[0, -1]].tolist() == ["früh", "spät"]
    assert work.compare()["2sls"].std_errors["demand", "price"] == pytest.approx(0.096484, abs=1e-6)


def test_a_link_of_version_1_opens():
    work = work_of(LINK["work"])
    assert (work.example, str(work.model)) == (LINK["example"], LINK["model"] + "\nsample: year <= 1938")
    assert work.settings == Settings(("ols", "3sls"), "robust", True, 0.25, 4.0)


def test_a_file_and_a_link_of_version_2_open():
    work = load_work((FIXTURES / "saved_work_v2.semlab").read_bytes())
    assert work.settings == Settings(("ols", "2sls"), "cluster", True, cluster="half")
    assert work.labels == {"price": "Food prices", "income": "income (euros)"}
    assert work.compare()["2sls"].params["demand", "price"] == pytest.approx(-0.243557, abs=1e-6)
    stored = json.loads((FIXTURES / "work_link_v2.json").read_text(encoding="utf-8"))
    work = work_of(stored["work"])
    assert (work.example, str(work.model), work.settings.lags) == (stored["example"], stored["model"], 2)
    assert work.describe("wave2") == "waves (wave2)"


def test_changed_data_are_no_longer_the_example():
    work = from_example("klein")
    work.table.frame.loc[3, "C"] += 1
    assert load_work(save_work(work)).example is None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "not work saved by SEM Lab"),
        (b"a,b\n1,2", "not work saved by SEM Lab"),
        (SAVED[: len(SAVED) // 2], "damaged"),
        (repacked(lambda d: d.update(version=4)), "newer SEM Lab"),
        (repacked(lambda d: d.update(notes=["x" * 5_000_000])), "larger than"),
        (repacked(lambda d: d["table"].update(rows=10**9)), "limit of 2,000,000 rows"),
        (repacked(lambda d: d["table"]["columns"][0].update(type="|O")), "damaged"),
        (repacked(lambda d: d["settings"].update(methods=["magic"])), "no method magic"),
        (repacked(data=bytes(5_000_000)), "damaged"),
        (repacked(compression=zipfile.ZIP_BZIP2), "damaged"),
    ],
    ids=range(10),
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(sem.SemError, match=message):
        load_work(content)


def test_the_unpacked_size_is_what_counts(monkeypatch):
    frame = pd.DataFrame({"y": np.zeros(1000), "x": ["long " * 1000] * 1000})
    content = save_work(Work(sem.parse_model("y ~ x"), sem.Table(frame), "Repetitive"))
    monkeypatch.setattr("sem_ui.sharing.columns.MAX_UNPACKED_BYTES", limits.MEGABYTE)
    assert len(content) < 2000
    with pytest.raises(sem.DataError, match="unpacks to more than the limit of 1 MB"):
        load_work(content)


def test_a_workbook_is_not_saved_work():
    buffer = io.BytesIO()
    pd.DataFrame({"a": [1]}).to_excel(buffer)
    assert is_saved_work(SAVED)
    assert not is_saved_work(buffer.getvalue())


@pytest.mark.slow
def test_a_changed_byte_is_refused_or_harmless():
    for position in range(0, len(SAVED), 5):
        content = bytearray(SAVED)
        content[position] ^= 0x55
        with suppress(sem.SemError):
            same(load_work(bytes(content)), load_work(SAVED))


@pytest.mark.slow
@settings(max_examples=80)
@given(some.data(), JSON)
def test_any_wrong_value_in_a_file_raises_only_sem_errors(data, value):
    def change(description):
        table = description["table"]
        part = data.draw(
            some.sampled_from([description, description["settings"], table, table["columns"][-1]])
        )
        part[data.draw(some.sampled_from(sorted(part)))] = value

    with suppress(sem.SemError):
        load_work(repacked(change)).compare()


def test_own_data_and_huge_models_get_no_link():
    with pytest.raises(sem.SemError, match="data never go into a link"):
        token_of(load_work(SAVED))
    work = from_example("klein")
    noise = "# " + np.random.default_rng(0).bytes(8000).hex()
    with pytest.raises(sem.SemError, match="too long for a link"):
        token_of(replace(work, model=replace(work.model, comments=(noise,))))


@pytest.mark.parametrize(
    "token",
    [
        "",
        "1.",
        "1.é",
        "².x",
        LINK["work"][:-9],
        packed("[" * 9999),
        packed(" " * 10**6),
        packed('{"example":"../x"}'),
    ],
    ids=range(8),
)
def test_a_bad_link_is_refused(token):
    with pytest.raises(sem.SemError, match="link is damaged"):
        work_of(token)


def visit(token):
    app = AppTest.from_string(
        "from sem_ui.sharing.link import follow_link\nfollow_link()", default_timeout=60
    )
    app.query_params.update(work=token, lesson="3", seed="7")
    app.session_state["work"] = from_example("kmenta")
    return app.run()


@pytest.mark.slow
def test_a_link_is_followed_once_and_other_parameters_stay():
    app = visit(LINK["work"])
    assert app.session_state["work"].example == "klein"
    app.session_state["work"] = from_example("mroz")
    assert app.run().session_state["work"].example == "mroz"
    assert {"lesson", "seed"} <= set(app.query_params)


@pytest.mark.slow
def test_a_link_that_cannot_be_opened_keeps_the_work_and_says_why():
    app = visit("4.abc")
    assert app.session_state["work"].example == "kmenta"
    assert "newer SEM Lab" in app.warning[0].value
