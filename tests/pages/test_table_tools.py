"""The Data tab's tools, from an upload to Undo."""

import pandas as pd

import sem_engine as sem
from sem_ui.session.work import Settings, Work
from tests.pages.app import open_page, text_of

DATES = pd.date_range("2000", periods=8, freq="QS").astype(str)
FRAME = pd.DataFrame({"date": DATES, "GDPC1": [3, 1, 4, 1, 5, 9, 2, 6], "rate": [2, 7, 1, 8, 2, 8, 1, 8]})


def data_tab(model="GDPC1 ~ rate + lag(GDPC1)\ntime: date", frame=FRAME, **fields):
    work = Work(sem.parse_model(model), sem.Table(frame), "gdp.csv", **fields)
    return open_page("build", work, build_tab="Data")


def run(app):
    app.session_state["build_tab"] = "Data"
    app.run()
    assert not app.exception, app.exception
    return app.session_state["work"]


def press(app, label):
    next(button for button in app.button if button.label == label).click()
    return run(app)


def add(app, content):
    app.get("file_uploader")[1].set_value(("cpi.csv", content.encode(), "text/csv"))
    run(app)


def test_a_new_name_reaches_the_model_and_the_settings():
    app = data_tab(own_labels={"GDPC1": "output"}, settings=Settings(cluster="GDPC1"))
    before = app.session_state["work"]
    app.selectbox(key="renamed_column").set_value("GDPC1")
    app.text_input(key="new_column_name").set_value(" real gdp ")
    work = press(app, "Rename")
    assert work.model == sem.parse_model("`real gdp` ~ rate + lag(`real gdp`)\ntime: date")
    assert (work.labels, work.settings.cluster) == ({"real gdp": "output"}, "real gdp")
    assert list(work.table.frame) == ["date", "real gdp", "rate"]
    assert app.session_state["history"][-1] is before


def test_a_second_file_says_what_matches_before_it_is_added():
    app = data_tab()
    add(app, "DATE,cpi\n2000-01-01,1\n2000-02-01,2\n")
    assert "the rows are monthly, so each quarter takes their average" in text_of(app)
    assert "Left blank as incomplete: 1 quarter (2000Q1)" in text_of(app)
    press(app, "Choose another file")
    add(app, "quarter,cpi\n2000Q2,1\n2000Q3,2\n")
    assert "2 of 8 rows matched" in text_of(app)
    assert press(app, "Add these columns").table.frame.cpi.dropna().to_dict() == {1: 1, 2: 2}


def test_years_become_rows():
    app = data_tab("`1990` ~ `1991`", pd.DataFrame({"land": ["A", "B"], "1990": [1, 2], "1991": [3, 4]}))
    app.text_input(key="variable_name").set_value("gdp")
    frame = press(app, "Turn into rows").table.frame
    assert frame.to_dict("list") == {"land": list("AABB"), "year": [1990, 1991] * 2, "gdp": [1, 3, 2, 4]}
