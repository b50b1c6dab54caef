"""The work as the browser keeps it."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

import sem_engine as sem
from sem_ui.session.systems import invented_work, is_invented
from sem_ui.session.work import Absent, Work
from sem_ui.sharing import kept
from tests.export.test_saved import JSON, same

STORED = json.loads(
    (Path(__file__).parents[1] / "fixtures" / "kept_work_v1.json").read_text(encoding="utf-8")
)


def round_trip(*works):
    description, data = kept.pack(works)
    return kept.unpack(description, json.dumps(data))


def noise(name, rows):
    frame = pd.DataFrame(np.random.default_rng(rows).random((rows, 2)), columns=["y", "x"])
    return Work(sem.parse_model("y ~ x"), sem.Table(frame), name, own_labels={"x": "rain"})


def test_version_1_opens_and_comes_back_the_same():
    fish, food, new = works = kept.unpack(STORED["work"], STORED["data"])
    assert (fish.example, fish.settings.cov, fish.labels["wave2"]) == ("fulton_fish", "hac", "waves (feet)")
    assert food.compare()["2sls"].params["demand", "price"] == pytest.approx(-0.243557, abs=1e-6)
    assert (new.name, new.unbuilt, len(new.table.frame)) == ("new.csv", True, 3)
    for back, work in zip(round_trip(*works), works, strict=True):
        same(back, work)


def test_a_system_without_data_is_still_one():
    assert is_invented(*round_trip(invented_work(sem.parse_model("y ~ x"))))


def test_beyond_the_limit_the_model_stays_and_the_current_data_come_first(monkeypatch):
    monkeypatch.setattr(kept, "MOST_MEGABYTES", 0.01)
    works = [noise("huge", 2000), noise("first", 500), noise("second", 400)]
    assert [kept.fits(work) for work in works] == [False, True, True]
    back = round_trip(*works)
    assert [isinstance(work.table, Absent) for work in back] == [True, False, True]
    for work in back, round_trip(*back):
        assert (str(work[0].model), work[0].describe("x"), list(work[0].table.frame)) == (
            "y ~ x",
            "rain (x)",
            ["y", "x"],
        )


@pytest.mark.parametrize(
    "data", [None, "[", STORED["data"].replace("A", "B")], ids=["none", "cut", "changed"]
)
def test_lost_data_leave_the_model(data):
    food = kept.unpack(STORED["work"], data)[1]
    assert isinstance(food.table, Absent)
    assert food.model.labels == ("demand", "supply")


@pytest.mark.parametrize(
    ("text", "message"),
    [(STORED["work"][:-5], "damaged"), ('{"version":1,"works":[]}', "damaged"), ('{"version":3}', "newer")],
    ids=range(3),
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, message):
    with pytest.raises(sem.DataError, match=message):
        kept.unpack(text, None)


@pytest.mark.slow
@settings(max_examples=40, derandomize=True, deadline=None)
@given(some.data(), JSON)
def test_any_wrong_value_raises_only_sem_errors(data, value):
    stored = json.loads(STORED["work"])
    part = data.draw(some.sampled_from([stored, *stored["works"], stored["works"][1]["table"]]))
    part[data.draw(some.sampled_from(sorted(part)))] = value
    with suppress(sem.SemError):
        kept.unpack(json.dumps(stored), STORED["data"])
