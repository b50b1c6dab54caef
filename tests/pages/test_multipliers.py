"""The Multipliers page, on the examples and on models that a visitor might bring."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.dynamics import History, Outlook, System
from sem_ui.session import policy
from sem_ui.session.work import Settings, Work, from_example
from tests.engine import macro
from tests.pages import app as pages
from tests.pages.app import open_page


def text_of(app):
    """With the sentence that the browser shows beside the size's slider."""
    found = (json.loads(element.proto.json) for element in app.get("bidi_component"))
    return "\n".join(
        [pages.text_of(app), *(data["sentences"][data["at"]] for data in found if "sentences" in data)]
    )


def widget(app, label):
    kinds = ("multiselect", "selectbox", "number_input", "button")
    return next(found for kind in kinds for found in app.get(kind) if found.label == label)


def traces(app):
    return [trace.get("name") for trace in json.loads(app.get("plotly_chart")[0].proto.spec)["data"]]


def own(text, rows=60, **fields):
    frame = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (rows, 4)), columns=["y", "q", "x", "**<b>z"])
    return Work(sem.parse_model(text), sem.Table(frame), "Mine", **fields)


def test_klein_is_one_click_away_and_opens_with_a_rise_in_spending():
    app = open_page("multipliers").button(key="policy_klein").click().run()
    assert (
        "raising government spending (G) by 1 from 1925 on moves private product (X) by +1.82 at once, "
        "+5.27 after 3 periods and +2.33 in" in text_of(app)
    )
    assert {"Baseline", "With the change?", "OLS?", "2SLS?", "FIML?"} <= set(traces(app))
    assert app.session_state["policy_result"][1].sentence in text_of(app)


def test_controls_change_the_experiment():
    app = open_page("multipliers", from_example("klein"))
    widget(app, "G by").set_value(-2)
    widget(app, "From").set_value(9)
    widget(app, "Lasting").set_value("One-off")
    widget(app, "Watch").set_value(["C", "K"]).run()
    assert (
        "(G) by 2 in 1930 alone moves consumption (C) by −1.33 at once, −2.18 after 1 period and 0 in"
        in text_of(app)
    )
    assert len(app.get("plotly_chart")) == 2
    widget(app, "Change").set_value([]).run()
    assert "cutting government spending (G) by 2" in text_of(app)


def test_keynesian_cross_is_one_click_away_and_its_balanced_budget_multiplier_is_one():
    app = open_page("multipliers", from_example("klein"))
    widget(app, "Keynesian cross").click().run()
    assert "By LIML" in text_of(app) and "a multiplier of 2.58" in text_of(app)
    assert json.loads(app.get("plotly_chart")[1].proto.spec)["data"][0]["x"] == pytest.approx([25, 25])
    widget(app, "Balance the budget").click().run()
    assert "(G) by 10 and raising taxes (T) by 10 moves income (Y) by +10.0: a multiplier of 1.00" in text_of(
        app
    )


def test_an_explosive_model_is_explained():
    assert "there is no long-run figure" in text_of(open_page("multipliers", from_example("us_macro")))


@pytest.mark.parametrize(
    "key", [key for key in sem.examples() if key != "cigarettes"]
)  # it has no supply curve
def test_every_example_draws_a_chart(key):
    app = open_page("multipliers", from_example(key))
    if app.tabs[0].label == "Shift the curves":
        assert len(app.get("bidi_component")) == 1 and not app.error
        app = open_page("multipliers", from_example(key), policy_view="Comparative statics")
    assert app.get("plotly_chart") and not app.error


def moments():
    frame = own("y ~ x").table.frame.assign(const=1.0, **{"lag(y)": lambda f: f.y.shift()}).dropna()
    return Work(
        sem.parse_model("y ~ lag(y) + x"), sem.Table(frame.T @ frame), "Moments", moment_rows=len(frame)
    )


def panel():
    work = own("y ~ lag(y) + x + (q > 1.5)\npanel: firm\ntime: year\neffects: firm\nweights: q")
    frame = work.table.frame.assign(firm=np.repeat(list("abc"), 20), year=np.tile(range(1990, 2010), 3))
    return replace(work, table=sem.Table(frame))


def with_a_gap():
    work = from_example("klein")
    return replace(work, table=sem.Table(work.table.frame.query("year != 1930")))


@pytest.mark.parametrize(
    "make",
    [
        with_a_gap,
        panel,
        moments,
        lambda: replace(moments(), model=sem.parse_model("y ~ x")),
        lambda: own("y ~ lag(y) + x\nrestrict: y[lag(y)] = 1e20"),
        lambda: own("y ~ lag(x, 30)", rows=2000),
        lambda: own("y ~ q + log(x)\nq ~ `**<b>z`", settings=Settings(("ols",))),
    ],
)
def test_every_tab_works(make):
    app = open_page("multipliers", make())
    for label in [tab.label for tab in app.tabs]:
        app.session_state["policy_view"] = label
        app.run()
        assert not app.exception and not app.error
        assert next(tab for tab in app.tabs if tab.label == label).get("plotly_chart")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("y ~ q + x\nendogenous: q", "Add 1 equation"),
        ("log(y) ~ lag(y) + x", "not linear over time"),
        ("y ~ lag(y)", "no exogenous variable"),
        ("y ~ nothing", "no column named nothing"),
        ("y ~ lag(y, 300) + x\nq ~ lag(q, 300)", "this page takes 450"),
    ],
)
def test_a_model_that_cannot_be_solved_says_why_and_offers_examples(text, words):
    app = open_page("multipliers", own(text, rows=400))
    assert words in text_of(app)
    widget(app, "Klein's Model I").click().run()
    assert "+1.82 at once" in text_of(app)


def test_estimators_that_skip_an_equation_are_left_out():
    app = open_page("multipliers", own("y ~ q + x\nq ~ y + x"), policy_view="Comparative statics")
    assert widget(app, "Estimator").options == ["OLS"]
    assert "not identified" in text_of(app)


@pytest.mark.parametrize(
    ("key", "old", "new", "warning"),
    [("kmenta", " + farm_price + trend", "", "identify demand"), ("klein", " + G", "", "does not hold")],
)
def test_what_makes_the_answer_doubtful_comes_first(key, old, new, warning):
    work = from_example(key)
    app = open_page("multipliers", work.with_model(sem.parse_model(str(work.model).replace(old, new))))
    assert warning in app.warning[0].value


def test_a_column_that_is_really_a_lag_is_linked_in_one_click():
    work = from_example("klein")
    table = sem.Table(work.table.frame.assign(K1=work.table.frame.K.shift()))
    app = open_page(
        "multipliers", Work(sem.parse_model(str(work.model).replace("lag(K)", "K1")), table, "Mine")
    )
    assert text_of(app).count("K1 equals lag(K)") == 1 and "+8.99 in the long run" in text_of(app)
    next(button for button in app.button if button.label.startswith("Link K1")).click().run()
    assert "+2.33 in the long run" in text_of(app) and "K1 equals" not in text_of(app)


def test_the_forecast_starts_from_appended_rows_and_follows_typing():
    work = from_example("klein")
    new = pd.DataFrame({"year": [1942, 1943], "G": [20.0, 21], "T": 12.0, "Wg": 9.0, "A": [11, 12]})
    work = replace(
        work,
        table=sem.Table(pd.concat([work.table.frame, new], ignore_index=True)),
        example=None,
        name="Mine",
    )
    fit = sem.estimate(work.model, work.table, "2sls")
    app = open_page("multipliers", work, policy_view="Forecast")
    assert f"is {sem.forecast(fit, new, add_factors='fading').X[0]:.1f} (" in text_of(
        app
    ) and "for 1943." in text_of(app)
    slot = widget(app, "Periods ahead").key.replace("Ahead", "typed")
    app.session_state[slot] = {(0, f"c{Outlook(History(System(fit))).needed.index('G')}"): 30.0}, 0
    app.session_state["policy_view"] = "Forecast"
    assert f"is {sem.forecast(fit, new.assign(G=30), add_factors='fading').X[0]:.1f} (" in text_of(app.run())


def test_trends_and_seasons_go_on_in_the_suggested_rows():
    steps = np.arange(30)
    frame = own("y ~ x", 30).table.frame.assign(year=2000 + steps // 4, qtr=steps % 4 + 1)
    fit = sem.estimate("y ~ x + year + factor(qtr)\ntime: year, qtr", frame, "ols")
    rows = Outlook(History(System(fit))).rows(3)
    assert rows.to_dict("list") == {"x": [frame.x[29]] * 3, "year": [2007, 2007, 2008], "qtr": [3, 4, 1]}
    assert list(rows.index) == ["2007Q3", "2007Q4", "2008Q1"]


def test_a_model_in_logs_speaks_in_percentages_and_its_own_units():
    frame = own("y ~ x").table.frame.rename(columns={"y": "eggs sold"})
    frame["month"] = pd.date_range("2010-01-01", periods=60, freq="MS").strftime("%b %Y")
    work = Work(sem.parse_model("log(`eggs sold`) ~ x\ntime: month"), sem.Table(frame), "Mine")
    constant, slope = sem.estimate(work.model, frame, "ols").params
    shown = text_of(open_page("multipliers", work))
    assert "By OLS" in shown and f"{abs(100 * np.expm1(0.1 * slope)):.3f}%)" in shown and "`" not in shown
    shown = text_of(open_page("multipliers", work, policy_view="Forecast"))
    assert f"{np.exp(constant + slope * frame.x[59]):.3f} (" in shown and "for Apr 2015" in shown
    assert "the forecast of eggs sold is" in shown


def test_klein_opens_on_the_estimator_that_keeps_a_fault_to_its_equation_and_says_so():
    work = from_example("klein")
    app = open_page("multipliers", replace(work, settings=Settings(("ols", "3sls"))))
    assert widget(app, "Estimator").value == "2sls"
    kept = app.session_state["policy_result"][1]
    assert kept.sentence.startswith("Taking 2SLS at face value") and kept.notes[0].kind == "invalid"
    for label in [tab.label for tab in app.tabs]:
        app.session_state["policy_view"] = label
        assert kept.notes[0].body in text_of(app.run())


def test_a_weak_equation_gives_a_range_and_a_sound_one_none():
    def shown(strength):
        model, frame = macro.cross(strength)
        return text_of(open_page("multipliers", Work(model, sem.Table(frame), "Mine")))

    assert "could be anything from" in shown(0.15) and "are weak" in shown(0.15)
    assert "anything" not in shown(3) and "weak" not in shown(3)


def spending(text):
    return Work(sem.parse_model(text), sem.Table(macro.SPENDING), "Mine")


def test_a_false_identity_is_cured_in_one_click_and_the_headline_is_the_diagrams():
    app = open_page("multipliers", spending(macro.FALSE_IDENTITY))
    assert "No solution or forecast" in app.warning[0].value and not app.tabs
    next(button for button in app.button if button.label.startswith("Add the gap")).click().run()
    assert widget(app, "Watch").value == ["GDP"] and "a multiplier of 3.22" in text_of(app)
    widget(app, "Watch").set_value(["CONS"]).run()
    assert "by 100 moves GDP by +322 and CONS by +222" in text_of(app)


def test_the_forecast_states_its_assumptions_and_explains_a_jump():
    def forecast(**choices):
        for label, value in choices.items():
            widget(app, label).set_value(value)
        app.session_state["policy_view"] = "Forecast"
        return text_of(app.run())

    app = open_page("multipliers", spending(macro.IN_LEVELS), policy_view="Forecast")
    shown = forecast()
    assert "GDP is 9,366 (" in shown and "for 2001Q1" in shown and "jumps" not in shown
    assert "INV grows 2.2% a quarter" in shown and "keeps 83%" in shown and ">74.0<" in shown
    choices = {"Watch": ["CONS"], "Last residuals": "Set to zero", "Trending series": "Stay where they ended"}
    shown = forecast(**choices)
    assert "CONS is 6,103 (" in shown and "INV and rest stay at their last value" in shown
    assert "the residual of CONS goes from 74.0 to 0" in shown


def test_a_model_in_differences_opens_on_the_level_of_output():
    shown = text_of(open_page("multipliers", spending(macro.IN_CHANGES)))
    assert "raising rest by 100 from 1994Q4 on moves GDP by +100 at once and +160 in the long run." in shown
    shown = text_of(open_page("multipliers", spending(macro.IN_CHANGES), policy_view="Forecast"))
    assert "the forecast of GDP is 9,348 (" in shown


def test_a_fit_that_may_be_spurious_is_one_click_from_a_cure():
    app = open_page("multipliers", spending(macro.IN_LEVELS))
    assert "may be spurious" in text_of(app)
    next(button for button in app.button if str(button.key).startswith("cure")).click().run()
    assert "spurious" not in text_of(app) and "GDP" in widget(app, "Watch").value[0]


@pytest.mark.parametrize("page", ["multipliers", "estimate"])
def test_a_cure_that_leaves_a_fault_says_so_beside_its_button(page):
    assert text_of(open_page(page, spending(macro.IN_LEVELS))).count("a fault will remain") == 1


def sound(lags):
    income, cost, u, v = np.random.default_rng(1).normal(size=(4, 300))
    p = (2 * income + 2 * cost + u - v) / 2
    frame = pd.DataFrame({"p": p, "q": 2 * income - p + u, "income": income, "cost": cost})
    text = f"demand: q ~ p + income{' + lag(q)' * lags}\nsupply: q ~ p + cost\nendogenous: p"
    return Work(sem.parse_model(text), sem.Table(frame), "Mine")


@pytest.mark.parametrize("tab", ["Comparative statics", "Policy", "Multipliers", "Stability"])
def test_a_biased_rival_is_marked_and_explained_once(tab):
    app = open_page("multipliers", sound(tab != "Comparative statics"), policy_view=tab)
    spec, shown = app.get("plotly_chart")[-1].proto.spec, text_of(app)
    assert '"OLS?"' in spec and "2SLS?" not in spec + shown and "face value" not in shown
    assert shown.count("OLS is biased") == 1
    assert (">OLS?<" in shown) == (tab in ("Multipliers", "Stability"))
    if tab in ("Comparative statics", "Policy"):
        assert "OLS is biased" in " ".join(app.session_state["policy_result"][1].notes)


@pytest.mark.parametrize("tab", ["Policy", "Multipliers", "Stability", "Forecast", "Track record"])
def test_klein_is_taken_at_face_value_for_one_cause(tab):
    app = open_page("multipliers", from_example("klein"), policy_view=tab)
    shown = text_of(app)
    assert shown.count("contradict one another") == 1 and any(str(name).endswith("?") for name in traces(app))
    assert not re.search("[Ww]eak|cannot tell|By 2SLS|>Stable<", shown)
    assert tab == "Track record" or "Taking 2SLS at face value" in shown
    assert tab in ("Forecast", "Track record") or shown.count("FIML spreads the fault of wages") == 1
    assert shown.count("may be far too short") == 1


def test_the_report_gets_the_forecast_beside_the_experiment_with_one_caveat(monkeypatch):
    work = from_example("klein")
    open_page("multipliers", work)  # an earlier visitor, whose solved model is shared
    work = replace(work, table=replace(work.table))
    app = open_page("multipliers", work)
    app.session_state["policy_view"] = "Forecast"
    slot = widget(app.run(), "Periods ahead").key.replace("Ahead", "typed")
    fit = sem.estimate(work.model, work.table, "2sls")
    app.session_state[slot] = {(0, f"c{Outlook(History(System(fit))).needed.index('G')}"): 30}, 0
    app.session_state["policy_view"] = "Forecast"
    app.run()
    state = {key: app.session_state[key] for key in ("policy_result", "forecast_result")}
    monkeypatch.setattr(policy.st, "session_state", state)
    kept = policy.policy_of(work)
    assert "+1.82 at once" in kept.sentence and "at face value, the forecast of" in kept.sentence
    assert len(kept.figures) == 2 and "G = 30 for 1942" in " ".join(kept.notes)
    assert sum("contradict one another" in note for note in kept.notes) == 1
    assert policy.policy_of(from_example("keynes")) is None


def test_a_market_without_lags_offers_klein():
    app = open_page("multipliers", from_example("kmenta"))
    widget(app, "For effects over time, open Klein's Model I").click().run()
    assert "+1.82 at once" in text_of(app)
