"""Setting homework in the app."""

from dataclasses import replace

from streamlit.testing.v1 import AppTest

from sem_ui import paths
from sem_ui.session.work import from_example
from tests.pages.app import text_of


def make(app, students):
    app.text_area[0].set_value(students)
    next(button for button in app.button if button.label == "Make the homework").click().run()
    assert not app.exception
    issued = app.session_state["homework_issued"] if app.success else None
    return issued and {copy.student: copy.data for copy in issued.key.copies}


def test_homework_from_the_current_model_keeps_the_data_of_those_who_have_them():
    app = AppTest.from_file(str(paths.page("lessons")), default_timeout=60)
    app.query_params["lesson"], app.session_state["work"] = "set-homework", from_example("kmenta")
    app.run().selectbox("homework_source").set_value("current").run()
    assert "Estimate the demand equation by 2SLS" in text_of(app)
    assert make(app, "a\nA") is None and "lists “A” twice" in text_of(app)
    first, second = make(app, "a\nb"), make(app, "c\na")
    assert set(second) == {"a", "c"} and second["a"] == first["a"] != second["c"]

    app.session_state["work"], app.session_state["memory"] = (
        replace(from_example("kmenta"), unbuilt=True),
        None,
    )
    assert "no model yet" in text_of(app.run())
