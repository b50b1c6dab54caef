import json

import pytest

import sem_engine as sem
from sem_engine.teaching.examples.textbook import textbook_systems
from sem_ui.charts.arrows import arrow_diagram
from sem_ui.session.systems import invented_work
from sem_ui.session.work import Work, from_example
from sem_ui.sharing.link import token_of, work_of
from tests.engine.cases import ROOT
from tests.pages.app import open_page, text_of

ODD = "`<b>x</b>`: q ~ p + `$a_1$` + `[x](y)`\ns: q ~ p + `[x](y)`\nendogenous: p"
LARGE = "\n".join(f"y{i} ~ y{(i + 1) % 30} + y{(i + 7) % 30} + x{i}" for i in range(30))


def system(text, **session):
    return open_page(
        "identify", invented_work(textbook_systems().get(text) or sem.parse_model(text)), **session
    )


def press(app, label, **session):
    """AppTest forgets which panel is open, so `session` says it again."""
    next(button for button in app.button if button.label.replace("\\", "").startswith(label)).click()
    return rerun(app, **session)


def rerun(app, **session):
    for key, value in session.items():
        app.session_state[key] = value
    app.run()
    assert not app.exception, app.exception
    return app


def model_of(app):
    return app.session_state["work"].model


def test_kleins_model_has_its_working():
    text = text_of(open_page("identify", from_example("klein")))
    assert "4 to spare" in text and "5 × 9 submatrix has rank 5" in text and "Wg − Wp" in text


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (
            "Order holds and rank fails",
            ["looks just like it", "Delta = 1 − ", "interdependent", "do not settle"],
        ),
        ("Market, income and rainfall", ["The two agree", "it equals 2SLS"]),
        ("Market, income, rainfall and wages", ["The two differ", "2 ways to pick 1 instrument"]),
        ("Recursive", ["The system is recursive", "Use FIML"]),
        ("q ~ p + m\nendogenous: p\ninstruments: r", ["incomplete", "it equals 2SLS"]),
        ("d: q ~ p + m\ns: q ~ p + r", ["Which regressor is endogenous?", "No data could be simulated"]),
        ("y ~ x", ["needs no instrument", "straight off the reduced form"]),
        (LARGE, ["This system is larger", "only the equations nearest"]),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_every_tab(text, wanted):
    app = system(text)
    shown = "\n".join(text_of(rerun(app, identify_tab=name)) for name in [tab.label for tab in app.tabs])
    assert [words for words in wanted if words not in shown] == []


def test_presets_and_cures_lose_none_of_the_users_work():
    mine = from_example("kmenta")
    app = open_page("identify", mine)
    for title in "Triangular", "Recursive", "Market, no shifters":
        next(box for box in app.selectbox if box.label == "Textbook system").select(title).run()
    press(app, "Add a new shifter")
    assert sem.identify(model_of(app))["demand"].identified
    assert (
        app.session_state["work"].truth["demand", "P"] < 0 < app.session_state["work"].truth["supply", "z1"]
    )
    for _ in range(4):
        press(app, "Undo")
    assert app.session_state["work"] is mine
    next(box for box in app.selectbox if box.label == "Textbook system").select("Recursive").run()
    assert press(app, "Back to my data").session_state["work"] is mine


def test_typed_text_keeps_the_data_while_they_suffice_and_keeps_a_mistake_for_correction():
    mine, opened = from_example("kmenta"), {"identify_type_open": True}
    app = open_page("identify", mine, **opened)

    def enter(text):
        rerun(app, **opened).text_area[0].set_value(text)
        return press(app, "Check this system", **opened)

    enter("quantity ~~ price")
    assert "Line 1" in app.error[0].value and app.text_area[0].value == "quantity ~~ price"
    assert enter("quantity ~ income").session_state["work"].table is mine.table
    enter("a ~ b + z\nb ~ a")
    assert model_of(app).labels == ("a", "b") and len(app.session_state["work"].table.frame) == 200


def test_uploaded_data_are_offered_as_cures_and_are_simulated_only_on_request():
    model = sem.parse_model("demand: quantity ~ price + income\nsupply: quantity ~ price\nendogenous: price")
    mine, opened = (
        Work(model, sem.Table(from_example("kmenta").table.frame), "mine"),
        {"identify_type_open": True},
    )
    app = open_page("identify", mine)
    assert app.button(key="identify_cure_0").label.replace("\\", "") == "Let farm_price shift supply"
    rerun(app, **opened).text_area[0].set_value("quantity ~ incomme")
    assert press(app, "Check this system", **opened).session_state["work"].table is mine.table
    assert "no column incomme" in text_of(app)
    assert press(app, "Set my data aside").session_state["work"].truth


def test_adding_and_removing_an_equation():
    opened = {"identify_equations_open": True}
    app = system("Keynesian cross", **opened)
    app.text_input(key="identify_left").set_value("I")
    press(app, "Add the equation", **opened)
    assert str(model_of(app)) == "consumption: C ~ Y\nI ~ 1\nY = C + I"
    next(box for box in rerun(app, **opened).selectbox if box.label.startswith("Remove")).set_value(2)
    assert str(model_of(rerun(app, **opened))) == "consumption: C ~ Y\nI ~ 1\nendogenous: Y"


def test_names_stay_text():
    app = system(ODD)
    html = "".join(element.proto.body for element in app.get("html"))
    assert "&lt;b&gt;x&lt;/b&gt;" in html and "<b>" not in html
    assert not any("<b>" in element.value for element in (*app.markdown, *app.subheader))
    dot = arrow_diagram(sem.parse_model('y ~ `a"b` + `c\\`'), "y")[0]
    assert 'label="a\\"b"' in dot and 'label="c\\\\"' in dot


def test_a_text_column_is_recounted_with_its_dummies():
    frame = sem.example("kmenta").table.frame.assign(region=list("abcd") * 5)
    model = sem.parse_model(
        "demand: quantity ~ price + region\nsupply: quantity ~ price + trend\nendogenous: price"
    )
    shown = text_of(open_page("identify", Work(model, sem.Table(frame), "mine")))
    assert "its categories make 3 dummies" in shown and "“supply” is overidentified by 2" in shown


def test_fixed_effects_are_counted_and_never_simulated_away():
    frame = sem.example("kmenta").table.frame.assign(region=[1, 2, 3, 4] * 5, size=[3, 1, 4, 9] * 5)
    model = sem.parse_model("quantity ~ price\nendogenous: price\ninstruments: size\neffects: region")
    shown = text_of(open_page("identify", Work(model, sem.Table(frame), "mine")))
    assert "The fixed effects absorb size" in shown and "is not identified" in shown
    assert "cannot supply the fixed effects (region)" in invented_work(model).table.notes[0]


def test_a_system_without_data_has_a_link():
    work = invented_work(sem.parse_model("demand: q ~ p + m\nsupply: q ~ p\nendogenous: p"))
    opened = work_of(token_of(work))
    assert opened.model == work.model
    assert opened.table.frame.equals(work.table.frame)
    stored = json.loads((ROOT / "tests/fixtures/system_link_v1.json").read_text())
    assert str(work_of(stored["work"]).model) == stored["model"]
