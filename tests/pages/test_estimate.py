from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from benchmarks import worlds
from sem_ui.screens.estimate.columns import as_csv
from sem_ui.session.work import Settings, Work, from_example, without_model
from tests.engine.cases import MARKET, market
from tests.pages.app import open_page, text_of, widget

VIEWS = [
    {"estimate_tab": "Estimates"},
    {"estimate_tab": "Instruments"},
    {"estimate_tab": "Residuals"},
    *({"estimate_tab": "Tests", "tests_of": view} for view in ("Each equation", "The system", "Your own")),
    *(
        {"estimate_tab": "Show the steps", "steps_of": v}
        for v in ("OLS", "2SLS", "LIML", "Swap sides", "3SLS", "FIML")
    ),
]


def simulated(text, **fields):
    return Work(sem.parse_model(text), sem.Table(market()), "simulated", **fields)


def moments():
    frame = market().assign(const=1.0)
    return replace(simulated(MARKET), table=sem.Table(frame.T @ frame), moment_rows=200)


WORKS = {
    "klein": lambda: from_example("klein"),
    "restricted": lambda: from_example("nerlove"),
    "unidentified": lambda: simulated("demand: q ~ p\nsupply: q ~ p\nendogenous: p"),
    "incomplete": lambda: simulated(
        "q ~ p + p^2 - 1\nendogenous: p\ninstruments: r, w, m", settings=Settings(cov="robust")
    ),
    "moments": moments,
}


def panel():
    frame = market().assign(firm=np.arange(200) // 5, year=np.arange(200) % 5, size=np.arange(200) % 3 + 1)
    lines = "\npanel: firm\ntime: year\neffects: firm\nweights: size"
    return Work(sem.parse_model(MARKET + lines), sem.Table(frame), "panel.csv")


def press(app, label):
    return next(button for button in app.button if label in button.label).click().run()


@pytest.mark.parametrize("view", VIEWS, ids=lambda view: list(view.values())[-1])
@pytest.mark.parametrize("work", WORKS)
def test_every_view_shows_a_result_or_a_reason(work, view):
    app = open_page("estimate", WORKS[work](), **view)
    assert app.get("html") or app.get("plotly_chart") or app.info or app.code
    assert not app.error


def test_klein_by_five_estimators_with_its_conventions():
    shown = text_of(open_page("estimate", from_example("klein")))
    for expected in (
        "0.1929",
        "0.01730",
        "−0.2225",
        "0.1249",
        "−0.2324",
        "(0.3120)",
        "divide by T,",
        "1920",
        "lag(K), lag(X)",
    ):
        assert expected in shown


def test_each_equation_has_one_line_of_verdict_with_its_reasons_folded_away():
    app = open_page("estimate", from_example("kmenta"))
    demand = app.expander[0]
    assert "Report 2SLS" in demand.label and "is −0.244; OLS says −0.316" in text_of(app)
    assert not demand.proto.expanded and "your argument to make" in text_of(demand)
    assert "textbook's" not in text_of(app)


def test_kleins_warnings_come_after_their_context_and_give_sets_in_words():
    work = from_example("klein")
    app = open_page("estimate", work)
    assert app.caption[0].value.replace("\\", "") == (
        "21 years are few to learn from. These estimates are the textbook's."
    )
    assert "P could be below 0.541 or above 2.95" in text_of(app) and "∞" not in text_of(app)
    changed = work.with_model(sem.parse_model(str(work.model).replace(" + A", "")))
    assert "textbook's" not in text_of(open_page("estimate", changed))


def test_the_reason_stands_where_the_numbers_would():
    app = open_page("estimate", simulated("demand: q ~ p + m\nsupply: q ~ p\nendogenous: p"))
    assert 'colspan="4">demand is not identified' in text_of(app)
    assert len(app.get("plotly_chart")) == 2


def test_options_change_the_table():
    app = open_page("estimate", from_example("kmenta"))
    widget(app, "small_sample").set_value(True).run()
    assert "(0.09648)" in text_of(app)
    widget(app, "methods").set_value(["2sls", "gmm"]).run()
    assert "−0.2446" in text_of(app)
    assert "FIML" not in text_of(app)


def test_weak_instruments_are_flagged_and_their_set_is_given():
    app = open_page("estimate", from_example("fulton_fish"))
    assert "weak instruments: first-stage F = 0.531" in text_of(app)
    press(app, "The set")
    assert app.session_state["equation"] == "supply"
    advised = sem.estimate(app.session_state["work"].model, app.session_state["work"].table, cov="ewc")
    assert sem.anderson_rubin(advised, "supply", "log(price)").words in text_of(app)
    assert "below −6.17 or above −2.36" in text_of(app)


@pytest.mark.parametrize(("equation", "said"), [("demand", "κ = 1.1739"), ("supply", "exactly identified")])
def test_the_k_class_sentence(equation, said):
    view = {"estimate_tab": "Show the steps", "steps_of": "LIML", "equation": equation}
    assert said in text_of(open_page("estimate", from_example("kmenta"), **view))


def test_swapping_sides_moves_2sls_and_not_liml():
    shown = text_of(
        open_page("estimate", from_example("kmenta"), estimate_tab="Show the steps", steps_of="Swap sides")
    )
    assert "changes" in shown.split(">2SLS<")[1].split("</tr>")[0]
    assert "stays" in shown.split(">LIML<")[1].split("</tr>")[0]


def test_examples_show_what_they_imply():
    assert "−3.313" in text_of(open_page("estimate", from_example("berndt_wood")))
    assert "6093" in text_of(
        open_page("estimate", from_example("munnell"), estimate_tab="Tests", tests_of="The system")
    )


def test_true_values_go_when_an_equation_is_turned_round():
    work = simulated(MARKET, truth={("demand", "m"): 1.0, ("supply", "p"): 0.8})
    assert ">Truth<" in text_of(open_page("estimate", work))
    turned = work.with_model(sem.parse_model(MARKET.replace("demand: q ~ p", "demand: p ~ q")))
    assert turned.truth == {("supply", "p"): 0.8}


def test_a_missing_column_is_explained():
    assert "no column named price" in text_of(open_page("estimate", simulated("q ~ price")))


def test_the_fish_market_calls_for_cosine_errors_and_gets_them_in_one_click():
    app = press(open_page("estimate", from_example("fulton_fish")), "Use cosine (EWC) errors")
    assert "8 cosines" in text_of(app) and not [b for b in app.button if b.label.endswith(" errors")]
    widget(app, "cov").set_value("hac").run()
    widget(app, "lags").set_value(1).run()
    work = app.session_state["work"]
    error = sem.estimate(work.model, work.table, cov="hac", lags=1).std_errors["demand", "log(price)"]
    assert f"({error:.4f})" in text_of(app)
    assert '<tr class="folded"><th scope="row">mon' in text_of(app)


def test_a_panel_is_advised_to_cluster_and_every_tab_follows():
    app = press(open_page("estimate", panel()), "Use clustered errors")
    assert widget(app, "cov").value == "cluster:firm"
    assert "clustered by firm" in text_of(app).lower()
    work = app.session_state["work"]
    for view in VIEWS[1:4]:
        other = open_page("estimate", work, **view)
        assert other.get("html") and not other.error and not other.info
    elsewhere = replace(simulated(MARKET), settings=work.settings)
    assert "clustered by firm, which these data lack" in text_of(open_page("estimate", elsewhere))


def test_a_second_column_clusters_two_ways():
    app = press(open_page("estimate", panel()), "Use clustered errors")
    assert app.session_state["work"].settings.small_sample
    widget(app, "second_cluster").set_value("year").run()
    assert app.session_state["work"].settings.cluster == ("firm", "year")
    assert "clustered by firm and year" in text_of(app)


def test_a_spurious_fit_is_cured_in_one_click():
    frame = worlds.series(np.random.default_rng(0), root=1)
    model = sem.parse_model("y ~ x\nendogenous: x\ninstruments: z")
    app = open_page("estimate", Work(model, sem.Table(frame), "walks"))
    assert "May be spurious" in text_of(app) and "elasticity" not in text_of(app)
    assert "Report 2SLS" in text_of(press(app, "Use changes"))


def test_an_ordinary_regression_is_called_one():
    assert "Ordinary regression" in text_of(open_page("estimate", simulated("q ~ m")))


def test_the_other_reading_of_a_difference_is_offered_beside_the_estimates():
    app = open_page("estimate", simulated("q ~ diff(p)\nendogenous: p\ninstruments: r, w"))
    assert "lag(p)" in app.session_state["work"].compare()["2sls"].instruments
    app.button(key="offer_0_0").click().run()
    assert "lag(p)" not in app.session_state["work"].compare()["2sls"].instruments


def test_added_columns_give_2sls_by_hand():
    work = simulated(MARKET + "\nsample: m > -1")
    extended = press(open_page("estimate", work, estimate_tab="Residuals"), "Add to the data").session_state[
        "work"
    ]
    by_hand = sem.estimate("q ~ p_stage1_fitted + m", extended.table, "ols").params["q", "p_stage1_fitted"]
    assert by_hand == pytest.approx(work.compare()["2sls"].params["demand", "p"])


def test_downloaded_columns_keep_text_as_text():
    frame = pd.DataFrame({"=a": [-1.5, np.nan], "b": ["=1+1", None]})
    assert as_csv(frame).decode("utf-8-sig").splitlines() == ["'=a,b", "-1.5,'=1+1", ","]


def test_the_users_labels_reach_the_sentences():
    app = open_page("estimate", simulated(MARKET), labelling=True)
    next(field for field in app.text_input if field.label == "p").set_value("<b>fare</b> (euros)")
    assert "raising <b>fare</b> (p) by 1 (euros)" in text_of(press(app, "Use these labels"))
    assert "&lt;b&gt;fare" in text_of(app)


def test_visitors_share_results_only_on_built_in_data_with_the_same_choices():
    def layout(work):
        return open_page("estimate", work).session_state["memory"][1].recall("layout", None)

    work = from_example("kmenta")
    common = layout(work)
    assert layout(from_example("kmenta")) is common
    for change in (
        {"example": None},
        {"table": sem.Table(work.table.frame, labels={"price": "a file's words"})},
        {"truth": {("demand", "price"): -1.0}},
        {"own_labels": {"price": "my words"}},
        {"settings": replace(work.settings, cov="robust")},
        {"model": sem.parse_model("quantity ~ price")},
    ):
        assert layout(replace(work, **change)) is not common
    assert layout(replace(work, example=None)) is not layout(replace(work, example=None))


def test_data_without_a_model_lead_to_build():
    app = open_page("estimate", without_model(sem.Table(market()), "new.csv"))
    assert "new.csv has no model yet" in text_of(app)
    assert not app.tabs
