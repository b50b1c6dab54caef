"""Several files, at once or one after another."""

import numpy as np
import pytest

from tests.engine.cases import data
from tests.fred import fred_files
from tests.pages.app import open_page, text_of, widget

FILES = fred_files()


def upload(app, *names, **others):
    files = {name: FILES[name] for name in names} | others
    app.get("file_uploader")[0].set_value([(name, content, "text/csv") for name, content in files.items()])
    assert not app.run().exception, app.exception
    return app


def press(app, label):
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception, app.exception
    return app.session_state["work"]


def frame_of(app):
    return app.session_state["work"].table.frame


def test_the_rule_for_a_monthly_file_can_be_changed_under_a_model_and_undone():
    app, rate = upload(open_page("build"), *FILES), data("us_macro").tbill
    model = press(app, "Use this model").model
    assert "lag(diff(RATE))" in str(model) and "RATE.csv is monthly. Each quarter takes the" in text_of(app)
    np.testing.assert_allclose(frame_of(app).RATE, rate)
    widget(app, "rule0").set_value("last").run()
    np.testing.assert_allclose(frame_of(app).RATE, rate + 0.02)
    assert app.session_state["work"].model == model
    press(app, "Undo")
    assert widget(app, "rule0").value == "average"


@pytest.mark.parametrize("order", [list(FILES), list(FILES)[::-1]])
def test_later_uploads_wait_to_be_joined(order):
    app = upload(open_page("build"), order[0])
    for count, name in enumerate(order[1:], 2):
        assert f"{name} can join {order[0]}" in text_of(upload(app, name))
        assert len(frame_of(app).columns) == count
        press(app, "Join it")
    assert frame_of(app).shape == (204, 5)
    press(app, "Use this model")
    assert "202 rows can be used" in text_of(app)


def test_files_that_wait_are_joined_together():
    app = upload(upload(upload(open_page("build"), "GDP.csv"), "CONS.csv"), "INV.csv")
    assert list(press(app, "Join them").table.frame) == ["observation_date", "GDP", "CONS", "INV"]


def test_a_later_upload_can_replace_the_data_and_a_new_version_does_so_unasked():
    app = upload(upload(open_page("build"), "GDP.csv"), "CONS.csv")
    assert press(app, "Use it instead").name == "CONS.csv"
    upload(app, revised=FILES["CONS.csv"].replace(b"1058.9", b"1060"))
    assert frame_of(app).CONS[0] == 1060


def test_one_bad_file_among_several_is_named_and_can_be_passed_over():
    app = upload(open_page("build"), "GDP.csv", "CONS.csv", photo=b"\x89PNG\r\n\x1a\n" + bytes(200))
    assert "photo: The file is a picture" in text_of(app) and app.session_state["work"].example == "kmenta"
    assert press(app, "Go on without it").name == "GDP.csv and CONS.csv"


def test_a_question_about_one_file_holds_back_the_join_until_it_is_answered():
    app = upload(open_page("build"), "GDP.csv", more=b"date;x\n1950Q1;1,234\n1950Q2;2,345\n")
    press(app, next(button.label for button in app.button if "1.234" in button.label.replace("\\", "")))
    assert frame_of(app).x.dropna().tolist() == [1.234, 2.345]
