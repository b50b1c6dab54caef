"""The Monte Carlo page, its queue and its charts."""

import json
import threading
from dataclasses import replace

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

import sem_engine as sem
from sem_engine.estimators.solution import Options
from sem_engine.formatting.numbers import number
from sem_engine.simulation.runs import scores_of
from sem_engine.simulation.study import Simulation
from sem_engine.teaching.examples.studies import experiments
from sem_ui import paths
from sem_ui.charts import sampling
from sem_ui.screens.monte_carlo import progress
from sem_ui.screens.monte_carlo.jobs import Job, Plan
from sem_ui.screens.monte_carlo.scenario import OWN
from sem_ui.session.systems import invented_work
from sem_ui.session.work import Settings, from_example
from tests.pages.app import open_page, text_of


def opened(experiment, work=None, **session):
    return open_page("monte_carlo", work, mc_experiment=experiment, **{"mc_replications": 100} | session)


def shown_runs(app):
    return app.session_state["mc_job"][1].runs[0]


def live(app):
    """What the browser is given to draw."""
    found = (json.loads(element.proto.json) for element in app.get("bidi_component"))
    return next((data for data in found if "stills" in data), None)


def still(app):
    return live(app)["stills"][live(app)["at"]]


def computed_ahead(app):
    while live(app)["more"] is not None:
        app.session_state["mc_ahead"] = True
        app.run()
    return live(app)


def with_model(text):
    return replace(from_example("kmenta"), model=sem.parse_model(text))


def test_the_first_view_is_one_sample_in_plain_words():
    app, runs, key = open_page("monte_carlo"), experiments()["bias"].run(), ("demand", "p")
    assert live(app)["oneFirst"] and not app.error
    assert f"OLS at {number(scores_of(runs, key)['ols'].median, 3)}" in still(app)["headline"]
    samples = live(app)["reel"]["samples"]
    assert [sample["count"] for sample in (*samples[:3], samples[-1])] == [1, 2, 3, 1000]
    for sample in samples:
        assert sample["estimates"]["2sls"]["text"] == number(
            runs.estimates["2sls"][key][sample["count"] - 1], 3
        )
    assert (
        np.bincount(live(app)["reel"]["bins"]["ols"], minlength=92).tolist()
        == still(app)["piles"]["ols"]["counts"]
    )
    shown = text_of(app) + json.dumps(live(app), ensure_ascii=False)
    assert not any(words in shown for words in ("Anderson", "no mean", "demand[p]"))
    assert "2SLS has no mean or variance" in text_of(opened("bias", mc_scores=True))
    assert "Anderson–Rubin" in still(opened("weak"))["remark"]


@pytest.mark.parametrize("key", experiments())
def test_every_experiment_opens(key):
    app = opened(key)
    assert set(still(app)["piles"]) == set(experiments()[key].methods) and not app.error


def test_pictures_computed_ahead_are_those_of_the_study_itself_on_the_same_axis():
    ahead = computed_ahead(opened("invalid"))
    assert len(ahead["stills"]) == sum(len(dial["texts"]) for dial in ahead["dials"]) - 1
    for moved in ({"mc_invalid_Sample size T": 1000}, {"mc_invalid_Rain's effect on demand": -0.5}):
        there = live(opened("invalid", **moved))
        assert there["at"] != ahead["at"] and there["axis"] == ahead["axis"]
        assert there["stills"][there["at"]] == ahead["stills"][there["at"]]


def test_market_brings_its_settings():
    app = open_page("monte_carlo", mc_replications=100)
    link = {
        "experiment": "market",
        "v": "1",
        "scenario": "weather",
        "demand_slope": "-2",
        "rainfall_leak": "2",
    }
    app.query_params.update(link | {"n": "500"})
    runs = shown_runs(app.run())
    assert runs.nobs == 500 and runs.truth["demand", "price"] == -2
    # Rainfall moves supply by 4 and demand by 2, so price by −2/3 and quantity by 10/3.
    assert runs.estimates["2sls"]["demand", "price"].median() == pytest.approx(-5, abs=0.15)


@pytest.mark.parametrize("view", ["By sample size", "By instrument strength", "By omitted effect"])
def test_a_sweep_fills_every_point(view):
    app = opened("contamination", mc_view_contamination=view)
    job = app.session_state["mc_job"][1]
    assert len(job.runs) == len(job.worlds) > 5 and "From left to right" in text_of(app)


def test_old_draws_are_never_scored_against_a_new_truth():
    app = opened("invalid")
    app.selectbox[0].select(("supply", "rain")).run()
    before = shown_runs(app)
    app.session_state["mc_invalid_Rain's effect on demand"] = 0
    app.run()
    fresh = experiments()["invalid"].run(knob=0, replications=100)
    np.testing.assert_allclose(shown_runs(app).estimates["2sls"], fresh.estimates["2sls"])
    assert not np.allclose(before.estimates["2sls"], fresh.estimates["2sls"])


def test_a_typed_truth_gets_new_draws_and_does_not_follow_into_another_model():
    app = opened("own", from_example("kmenta"))
    start, _, version = app.session_state["mc_typed"]
    app.session_state["mc_typed"] = start, {1: -5.0}, version
    app.run()
    assert "The truth is −5.00" in still(app)["headline"]
    assert shown_runs(app).estimates["liml"]["demand", "price"].median() == pytest.approx(-5, abs=0.5)
    app.selectbox(key="example").select("klein").run()
    assert "The truth is 0.125" in still(app)["headline"]


@pytest.mark.parametrize("key", ["fulton_fish", "us_macro", "berndt_wood", "keynes"])
def test_the_current_model_runs(key):
    work = from_example(key)
    app = opened("own", work)
    assert still(app)["piles"] and not app.error
    if work.truth:
        assert shown_runs(app).truth.to_dict() == work.truth


def test_one_equation_with_instruments_is_completed():
    app = opened("own", with_model("quantity ~ price + income\nendogenous: price\ninstruments: trend"))
    assert "adds a reduced form" in text_of(app) and "cannot run" not in text_of(app)
    assert shown_runs(app).methods == ("ols", "2sls", "liml", "3sls")


def test_a_model_that_cannot_be_simulated_says_why():
    app = opened("own", with_model("quantity ~ price + price^2 + income\nprice ~ quantity + trend"))
    assert "not linear" in app.error[0].value and not live(app)


def test_another_model_can_be_estimated_and_a_typo_in_it_is_kept():
    app = opened("own", from_example("kmenta"))
    app.text_area[0].set_value("demand: quantity ~ price").run()
    assert shown_runs(app).model.coefficients == (("demand", "const"), ("demand", "price"))
    app.text_area[0].set_value("demand: quantity ~ +").run()
    assert app.error and app.text_area[0].value == "demand: quantity ~ +"


def test_no_estimator_and_too_few_rows_are_explained():
    assert "No method was chosen" in text_of(opened("bias", mc_methods_bias=[]))
    assert "as many instruments as rows" in text_of(opened("many", **{"mc_many_Sample size T": 10}))


def test_a_long_job_pauses_with_its_results_so_far_and_can_continue(monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_PER_RERUN", 0)
    monkeypatch.setattr(progress, "SECONDS_UNATTENDED", 1e-9)
    app = opened("bias", mc_replications=2000)
    early = shown_runs(app)
    assert early.replications < 2000 and still(app)["remark"].startswith(f"{early.replications:,} samples")
    monkeypatch.setattr(progress, "SECONDS_UNATTENDED", 60)
    next(button for button in app.button if button.label == "Continue").click().run()
    assert shown_runs(app).replications == 2000
    np.testing.assert_array_equal(
        shown_runs(app).estimates["ols"][: early.replications], early.estimates["ols"]
    )


def test_a_short_job_does_not_wait_for_a_long_one_and_turns_never_overlap(monkeypatch):
    world, advance, threads = experiments()["bias"].world(), Simulation.advance, set()
    monkeypatch.setattr(
        Simulation, "advance", lambda *args: (threads.add(threading.get_ident()), advance(*args))
    )
    long = Job({0: replace(world, n=10_000)}, Plan(20_000, ("ols",), 0, Options()))
    short = Job({0: world}, Plan(100, ("ols",), 0, Options()))
    other_visitor = threading.Thread(target=long.work, args=(0.5,))
    other_visitor.start()
    short.work(60)
    other_visitor.join()
    assert short.finished and 0 < long.progress < 1 and len(threads) == 1


def test_outliers_do_not_stretch_the_axis_and_densities_keep_their_mass():
    runs, key = experiments()["weak"].run(), ("demand", "p")
    values, (low, high) = runs.estimates["liml"][key].to_numpy(), sampling.window(runs, key)
    assert low < -1 < high and high - low < np.ptp(values) / 10
    x, y = sampling.density(values, low, high)
    assert np.trapezoid(y, x) == pytest.approx(1 - sampling.off_axis(runs, key)["liml"], abs=0.01)


def test_a_coefficient_that_a_restriction_fixes_still_draws():
    truth = {"y": {"const": 0, "x": 1}}
    runs = sem.monte_carlo("y ~ x\nrestrict: y[x] = 1", truth, 1, 20, 10, ["ols"])
    assert np.isfinite(sampling.distributions(runs, ("y", "x")).data[0].y).all()
    assert scores_of(runs, ("y", "x"))["ols"].coverage == 1


@pytest.mark.parametrize("demand", ["q ~ p", "q ~ p + m"])
def test_ols_is_not_flattered_where_the_true_model_is_unidentified(demand):
    work = invented_work(sem.parse_model(f"demand: {demand}\nsupply: q ~ p\nendogenous: p"))
    assert "Off centre: OLS" in still(open_page("monte_carlo", work, mc_experiment=OWN))["headline"]


@pytest.mark.parametrize("kappa", [0.0, 3.0])
def test_your_model_takes_the_kappa_of_estimate(kappa):
    work = replace(from_example("kmenta"), settings=Settings(("2sls", "kclass"), kappa=kappa))
    app = AppTest.from_file(str(paths.page("monte_carlo")), default_timeout=60)
    app.query_params["experiment"], app.session_state["work"] = "own", work
    assert not app.run().exception
    assert app.session_state["mc_job"][1].plan.options.kappa == kappa
