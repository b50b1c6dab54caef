from dataclasses import replace

import pytest

import sem_engine as sem
from sem_ui.session.work import Absent, Work, from_example
from sem_ui.sharing.saved import save_work
from tests.engine.cases import KLEIN, KMENTA, ROOT, data
from tests.pages.app import open_page, text_of, widget


def model_of(app):
    assert not app.exception, app.exception
    model = app.session_state["work"].model
    assert widget(app, "model_text").value == str(model)
    return str(model)


def on_tab(app, tab):
    """AppTest cannot click a tab, and forgets the open one after each run."""
    app.session_state["build_tab"] = tab
    return app


def with_observations(app):
    """It forgets an open section too, so this lasts for one change."""
    app.session_state["observations_open"] = True
    app.run().session_state["observations_open"] = True
    return app


def press(app, label, tab="Equations"):
    next(button for button in app.button if button.label == label).click()
    return on_tab(app, tab).run()


def labelled(widgets, label):
    return next(found for found in widgets if found.label == label)


def upload(app, content, name="mine.csv"):
    app.get("file_uploader")[0].set_value((name, content, "text/csv")).run()
    assert not app.exception, app.exception
    return app


def test_a_newcomer_sees_the_food_market_in_its_template():
    app = open_page("build")
    assert model_of(app) == KMENTA and widget(app, "place_income").value == "demand"


def test_dropdowns_and_text_follow_each_other():
    app = open_page("build", from_example("kmenta"), build_tab="Equations")
    widget(app, "equation0_regressors").select("lag(income)").run()
    assert model_of(app).startswith("demand: quantity ~ price + income + lag(income)\n")
    widget(app, "model_text").set_value("buyers: log(quantity) ~ log(price) - 1").run()
    assert widget(app, "equation0_left").value == "log(quantity)"
    assert widget(app, "equation0_regressors").value == ["log(price)"]
    assert widget(app, "equation0_constant").value is False


def test_verdicts_follow_every_change_and_undo_goes_back():
    app = open_page("build", from_example("kmenta"), build_tab="Equations")
    assert "Not identified" not in text_of(app)
    widget(app, "equation0_regressors").unselect("income").run()
    assert "To trace out supply, something must shift demand" in text_of(app)
    assert model_of(press(app, "Undo")) == KMENTA


def test_a_model_with_an_identity_from_dropdowns_alone():
    app = open_page("build", replace(from_example("klein"), model=sem.parse_model("A ~ 1")))
    widget(app, "add_an_equation_for").select("C").run()
    app.button(key="equation0_remove").click().run()
    widget(app, "equation0_regressors").select("X").select("lag(C)").run()
    widget(app, "equation0_label").set_value("consumption").run()
    widget(with_observations(app), "time").select("year").run()
    widget(on_tab(app, "Identities").run(), "add_an_identity_for").select("X")
    widget(on_tab(app, "Identities").run(), "identity0_Added").select("C").select("I").select("G")
    assert (
        model_of(on_tab(app, "Identities").run()) == "consumption: C ~ X + lag(C)\nX = C + I + G\ntime: year"
    )


def test_bad_text_is_kept_and_the_model_stays():
    app = open_page("build", from_example("klein"))
    widget(app, "model_text").set_value("C ~ P +").run()
    assert "Line 1" in app.error[0].value
    assert widget(app, "model_text").value == "C ~ P +" and labelled(app.button, "Estimate it").disabled
    widget(app, "equation0_constant").uncheck().run()
    assert model_of(app) == KLEIN.replace("Wg)", "Wg) - 1")
    assert app.code[0].value == "C ~ P +"


def test_a_change_that_makes_no_sense_is_refused():
    app = open_page("build", from_example("kmenta"), build_tab="Equations")
    widget(app, "instruments").select("price").run()
    assert "cannot also be an instrument" in app.session_state["notice"]
    assert model_of(app) == KMENTA
    assert widget(app, "instruments").value == []


def test_restrictions_from_dropdowns():
    app = open_page("build", from_example("kmenta"), build_tab="Restrictions")
    labelled(app.selectbox, "Second coefficient").select("supply[farm_price]")
    press(on_tab(app, "Restrictions").run(), "Add restriction", "Restrictions")
    widget(app, "uncorrelated").select("demand and supply")
    assert model_of(on_tab(app, "Restrictions").run()).endswith(
        "restrict: demand[price] = supply[farm_price]\nuncorrelated: demand, supply"
    )


def test_an_upload_asks_which_curve_each_column_shifts():
    app = upload(open_page("build"), (ROOT / "datasets/kmenta.csv").read_bytes())
    assert model_of(app) == "demand: quantity ~ price\nsupply: quantity ~ price\nendogenous: price"
    assert "suggested" in widget(app, "role_Price").label and "green-badge" not in text_of(app)
    for column, place in ("income", "demand"), ("farm_price", "supply"), ("trend", "supply"):
        assert widget(app, f"place_{column}").value == "not used"
        widget(app, f"place_{column}").set_value(place)
        on_tab(app, "Template").run()
    assert model_of(app) == KMENTA and "Not identified" not in text_of(app)


def test_kleins_own_data_get_his_model_and_a_look_alike_only_gets_an_offer():
    frame, start = data("klein").rename(columns={"C": "cons"}), from_example("kmenta")
    app = upload(open_page("build", start), frame.to_csv(index=False).encode())
    assert model_of(app) == KLEIN.replace("C ", "cons ")
    app = upload(open_page("build", start), (frame * 1.5).to_csv(index=False).encode())
    assert app.session_state["work"].unbuilt
    assert "(Wp + Wg)" in model_of(press(app, "Use this model", "Template"))


def test_one_equation_shows_the_question_until_it_has_a_regressor():
    app = upload(open_page("build"), (ROOT / "datasets/mroz.csv").read_bytes())
    for name, value in [
        ("template", "One equation with instruments"),
        ("role_Outcome", "wage"),
        ("logs", True),
        ("place_educ", "endogenous"),
    ]:
        assert "badge" not in text_of(app) and labelled(app.button, "Estimate it").disabled
        widget(app, name).set_value(value)
        on_tab(app, "Template").run()
    assert "lacks 1 instrument" in text_of(app)
    widget(app, "place_fatheduc").set_value("instrument")
    assert (
        model_of(on_tab(app, "Template").run()) == "log(wage) ~ educ\nendogenous: educ\ninstruments: fatheduc"
    )
    slope = app.session_state["work"].compare("2sls")["2sls"].params.iloc[1]
    assert slope == pytest.approx(0.059, abs=5e-4)  # Wooldridge, example 15.1


def test_another_template_replaces_a_model_only_when_told_to():
    app = open_page("build", from_example("kmenta"), build_tab="Template")
    widget(app, "template").set_value("One equation with instruments")
    assert model_of(on_tab(app, "Template").run()) == KMENTA
    assert model_of(press(app, "Replace my model with this", "Template")) == "quantity ~ 1"


def test_a_corrected_file_keeps_the_model():
    work = replace(from_example("kmenta"), model=sem.parse_model("quantity ~ log(income)"))
    app = upload(open_page("build", work), data("kmenta")[:15].to_csv(index=False).encode())
    assert model_of(app) == "quantity ~ log(income)"
    assert "15 rows can be used" in text_of(app)


def test_data_that_the_browser_could_not_keep_get_their_model_back():
    absent = Work(sem.parse_model(KMENTA), Absent(data("kmenta")[:0]), "mine.csv")
    app = upload(open_page("build", absent), data("kmenta").to_csv(index=False).encode())
    assert model_of(app) == KMENTA and "20 rows can be used" in text_of(app)


def test_an_unreadable_file_loses_nothing():
    app = upload(open_page("build"), b"\x89PNG\r\n\x1a\n" + bytes(200), "photo.csv")
    assert "unchanged" in app.error[0].value
    assert model_of(app) == KMENTA


def test_an_ambiguous_file_is_settled_by_a_click():
    app = upload(open_page("build"), b"date,y,x\n01/02/2024,1,2\n01/03/2024,3,5\n01/04/2024,4,4\n")
    assert "01/02/2024" in text_of(app)
    press(app, next(button.label for button in app.button if button.label.lower().startswith("day")))
    assert list(app.session_state["work"].table.frame.date)[1].startswith("2024-03")


def test_saved_work_opens_through_the_same_uploader():
    app = upload(open_page("build"), save_work(from_example("kmenta")), "food.semlab")
    assert model_of(app) == KMENTA


def test_filters_and_long_data():
    long = Work(sem.parse_model("invest ~ value"), sem.Table(data("grunfeld")), "firms")
    app = open_page("build", long, build_tab="Data")
    labelled(app.selectbox, "Keep rows where").select("year")
    labelled(app.selectbox, "Condition").select(">=")
    labelled(app.text_input, "Value").set_value("1940")
    assert "150 rows can be used" in text_of(press(on_tab(app, "Data").run(), "Add filter", "Data"))
    assert model_of(app).endswith("sample: year >= 1940")
    assert "Chrysler: invest_Chrysler ~ value_Chrysler" in model_of(press(app, "Reshape", "Restrictions"))
    assert model_of(press(app, "Pool: give every group the same coefficients")).count("restrict:") == 18


def test_a_new_variable_is_chosen_like_a_column_and_is_written_out_when_removed():
    opened = {"build_tab": "Template", "new_variable": True}
    app = open_page("build", from_example("kmenta"), **opened)

    def run():
        for key, value in opened.items():
            app.session_state[key] = value
        return model_of(app.run())

    app.selectbox(key="new_variable_operator").set_value("divided by")
    run()
    # All in one go, as when the click arrives before the page has answered the choices.
    app.selectbox(key="new_variable_first").set_value("price")
    app.selectbox(key="new_variable_second").set_value("income")
    app.text_input(key="new_variable_name").set_value("real")
    labelled(app.button, "Add the variable").click()
    assert run().startswith("define: real = (price/income)\n")
    widget(app, "role_Price").set_value("real")
    assert "demand: quantity ~ real + income" in run()
    widget(app, "defined").unselect("real")
    assert run() == KMENTA.replace(" price", " (price/income)")


def test_another_packages_spelling_is_put_right_in_one_click():
    app = open_page("build", from_example("kmenta"))
    widget(app, "model_text").set_value("quantity ~ Price + income##trend").run()
    assert app.session_state["work"].model == sem.example("kmenta").model
    assert (
        model_of(app.button(key="text_0_0").click().run())
        == "quantity ~ price + income + trend + (income * trend)"
    )
    assert "Ordinary regression" in text_of(app) and "green-badge" not in text_of(app)


def test_the_columns_of_pair_effects_are_not_called_unused():
    frame = data("grunfeld").assign(large=lambda rows: rows.capital > 200)
    model = sem.parse_model("invest ~ value\neffects: large * year")
    bindings = open_page("build", Work(model, sem.Table(frame), "firms")).session_state["bindings"]
    assert "place_capital" in bindings and not {"place_large", "place_year"} & set(bindings)


def test_a_panel_is_offered_and_its_lines_have_dropdowns():
    app = open_page("build", Work(sem.parse_model("invest ~ value"), sem.Table(data("grunfeld")), "firms"))
    on_tab(app, "Equations").button(key="offer_0_0").click().run()
    widget(with_observations(on_tab(app, "Equations")), "effects").select("firm")
    widget(app, "weights").select("capital")
    widget(app, "equation0_regressors").select("factor(year)")
    lines = "invest ~ value + factor(year)\ntime: year\npanel: firm\neffects: firm\nweights: capital"
    assert model_of(on_tab(app, "Equations").run()) == lines
    assert not app.error


def test_a_pasted_moment_matrix():
    app = open_page("build")
    labelled(app.radio, "What you are pasting").set_value("A moment matrix").run()
    app.text_area(key="pasted").set_value("y x\n20 6\n6 10")
    widget(press(app, "Use these", "Template"), "template").set_value("One equation with instruments")
    widget(on_tab(app, "Template").run(), "place_x").set_value("control")
    assert model_of(on_tab(app, "Template").run()) == "y ~ x - 1"
    assert app.session_state["work"].compare()["ols"].params.iloc[0] == pytest.approx(0.6)


@pytest.mark.parametrize("key", ["klein", "cigarettes", "berndt_wood"])
@pytest.mark.parametrize("tab", ["Equations", "Identities", "Template", "Restrictions", "Data"])
def test_every_tab_opens(key, tab):
    app = open_page("build", from_example(key), build_tab=tab)
    assert not app.error
    assert model_of(app) == str(sem.example(key).model)


def test_a_new_variable_is_taken_as_given_from_a_dropdown():
    text = "define: rest = X - C\nC ~ X\nX = C + rest"
    app = open_page("build", replace(from_example("klein"), model=sem.parse_model(text)))
    widget(app, "exogenous").select("rest").run()
    assert model_of(app) == f"{text}\nexogenous: rest" and "Exactly identified" in text_of(app)
    assert {"diff(X)", "diff(log(X))", "lag(diff(X))", "lag(rest)"} <= {*widget(app, "instruments").options}
    widget(app, "exogenous").unselect("rest").run()
    assert model_of(app) == text


def test_the_rest_of_spending_follows_its_identity():
    text = "define: rest = X - C\nC ~ X\nX = C + rest\nexogenous: rest\ninstruments: 1"
    app = open_page("build", replace(from_example("klein"), model=sem.parse_model(text)))
    widget(on_tab(app, "Identities").run(), "identity0_Added").select("G")
    assert model_of(on_tab(app, "Identities").run()).startswith("define: rest = X - C - G\n")
    assert "does not hold" not in text_of(app)


def test_pair_effects_and_base_levels_have_dropdowns():
    frame = data("grunfeld").assign(half=lambda rows: (rows.index >= 100) * 1)
    text = "invest ~ value + firm\ntime: year\npanel: firm"
    app = open_page("build", Work(sem.parse_model(text), sem.Table(frame), "firms"), build_tab="Equations")
    widget(app, "base_firm").set_value("IBM")
    assert model_of(on_tab(app, "Equations").run()) == f"{text}\nbase: firm = IBM"
    assert "base level “IBM”" in text_of(app)
    widget(on_tab(app, "Equations"), "equation0_regressors").unselect("firm")
    widget(with_observations(app), "effects").select("firm").select("half * year")
    assert model_of(app.run()).endswith("effects: firm, half * year")
    work = app.session_state["work"]
    typed = sem.estimate(
        "invest ~ value\neffects: firm, cell", frame.assign(cell=frame.year * 2 + frame.half)
    )
    assert work.compare("ols")["ols"].params.iloc[0] == pytest.approx(typed.params.iloc[0])


def test_refused_text_outlives_a_reload():
    app = open_page("build")
    widget(app, "model_text").set_value("C ~ P +").run()
    again = open_page("build", storage=app.session_state["storage"])
    assert widget(again, "model_text").value == "C ~ P +" and "Line 1" in again.error[0].value
