"""Offers on a page: the cure for a broken identity, and a name that is taken as given."""

import sem_engine as sem
from sem_engine.files import Table
from sem_ui.session.work import Work
from tests.engine.test_exogenous import DECLARED, SPENDING, SUPPLY, UNDECLARED
from tests.pages.app import open_page, text_of
from tests.pages.test_identify import press, system


def broken():
    return open_page("estimate", Work(sem.parse_model("C ~ Y\nY = C + I"), Table(SPENDING), "spending.csv"))


def name_box(app):
    return next(box for box in app.text_input if box.label == "Name of the new variable")


def test_the_gap_is_added_under_the_name_that_was_typed():
    app = broken()
    assert "looks like a missing part" in text_of(app) and name_box(app).value == "rest"
    name_box(app).set_value("other spending")
    press(app, "Add the gap")
    assert list(app.session_state["work"].model.given) == ["other spending"]
    assert "does not hold" not in text_of(app)


def test_the_name_of_a_column_is_refused():
    app = broken()
    name_box(app).set_value("year")
    press(app, "Add the gap")
    assert not app.session_state["work"].model.given and name_box(app).value == "year"


def test_identify_offers_the_line():
    assert press(system(UNDECLARED), "Take G as exogenous").session_state["work"].model == sem.parse_model(
        DECLARED
    )
    app = press(system(SUPPLY), "Take other as exogenous")
    assert "other is measured as family - wage*hours, and taken as given" in text_of(app)
