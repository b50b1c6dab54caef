"""Each ready-made experiment teaches what it says, at the settings that the page opens with."""

import numpy as np
import pytest

from sem_engine.simulation import sweeps
from sem_engine.simulation.findings import finding
from sem_engine.simulation.runs import instruments_of, scores_of
from sem_engine.simulation.study import Simulation
from sem_engine.teaching.examples.studies import experiments


def outcome(key, **settings):
    experiment = experiments()[key]
    runs = experiment.run(**settings)
    assert not runs.failed.any(axis=None)
    return runs, scores_of(runs, experiment.focus)


def centred(score):
    return abs(score.median_bias) < 0.15 * score.iqr


def honest(coverage):
    return 0.92 < coverage < 0.975


def test_simultaneity_bias_does_not_shrink_with_the_sample():
    (runs, small), (_, large) = outcome("bias"), outcome("bias", n=2500, replications=300)
    limit = 2 * 1.5**2 / (1.5**2 + 1 + 2**2)  # the gap between the slopes × demand's share of the shifts
    for scores in (small, large):
        assert scores["ols"].median_bias == pytest.approx(limit, abs=0.01)
        assert centred(scores["2sls"])
    assert large["2sls"].iqr < small["2sls"].iqr / 4 and large["ols"].coverage == 0
    assert "Off centre: OLS at −0.3" in finding(runs, ("demand", "p"), small)


def test_weak_instruments_pull_2sls_toward_ols_while_anderson_rubin_keeps_its_coverage():
    runs, scores = outcome("weak")
    assert 0.4 < scores["2sls"].median_bias / scores["ols"].median_bias < 1
    assert scores["2sls"].coverage < 0.6
    report = instruments_of(runs, "demand")
    assert report.first_stage_f < 3 and honest(report.anderson_rubin)
    assert honest(outcome("weak", knob=1)[1]["2sls"].coverage)


def test_weak_is_not_invalid():
    scores = outcome("weak", n=100_000, replications=15)[1]
    assert scores["2sls"].rmse < 0.05 < 1.5 < scores["ols"].median_bias


def test_with_many_instruments_liml_beats_2sls():
    scores = outcome("many")[1]
    assert centred(scores["liml"]) and scores["liml"].coverage > 0.9
    assert scores["2sls"].median_bias > 2 * scores["2sls"].iqr and scores["2sls"].coverage < 0.4
    assert abs(scores["jive"].median_bias) < scores["2sls"].median_bias / 2 and scores["jive"].coverage > 0.9
    assert centred(outcome("many", knob=0)[1]["2sls"])


def test_3sls_gains_only_with_correlated_errors():
    correlated, apart = outcome("efficiency")[1], outcome("efficiency", knob=0)[1]
    assert correlated["3sls"].iqr < 0.6 * correlated["2sls"].iqr
    assert all(map(centred, correlated.values()))
    assert apart["3sls"].rmse == pytest.approx(apart["2sls"].rmse, rel=0.03)


def test_3sls_gains_nothing_under_exact_identification():
    runs, scores = outcome("exact")
    for method in ("3sls", "fiml"):
        np.testing.assert_allclose(runs.estimates[method], runs.estimates["2sls"], rtol=1e-8)
    assert "agree in all 1,000 samples" in finding(runs, ("demand", "p"), scores)


def test_one_wrong_equation_contaminates_system_methods_only():
    scores = outcome("contamination")[1]
    assert centred(scores["2sls"]) and honest(scores["2sls"].coverage)
    for method in ("3sls", "fiml"):
        assert abs(scores[method].median_bias) > 2 * scores[method].iqr and scores[method].coverage < 0.1
    assert all(map(centred, outcome("contamination", knob=0)[1].values()))


def test_an_invalid_instrument_is_inconsistent_however_strong():
    limit = 0.5 / ((0.5 - 2) / 2)  # rain's effect on demand over its effect on the price
    for settings in ({}, {"n": 3000, "replications": 100}):
        runs, scores = outcome("invalid", **settings)
        assert scores["2sls"].median_bias == pytest.approx(limit, abs=0.02)
        assert instruments_of(runs, "demand").first_stage_f > 100
    assert centred(outcome("invalid", knob=0)[1]["2sls"])


def test_ols_is_fine_in_a_recursive_system_until_the_errors_are_correlated():
    scores, correlated = outcome("recursive")[1], outcome("recursive", knob=0.6)[1]
    assert centred(scores["ols"]) and honest(scores["ols"].coverage)
    assert scores["ols"].iqr < 0.8 * scores["2sls"].iqr
    assert correlated["ols"].median_bias > 2 * correlated["ols"].iqr and centred(correlated["2sls"])


def test_unrelated_random_walks_look_related_and_their_differences_do_not():
    (runs, walks), (calm_runs, calm) = outcome("spurious"), outcome("spurious", knob=0)
    assert runs.truth["demand", "p"] == 0 and walks["ols"].coverage < 0.3 and walks["2sls"].coverage < 0.6
    assert (
        instruments_of(runs, "demand").first_stage_f > 10 > instruments_of(calm_runs, "demand").first_stage_f
    )
    assert "OLS's 95% interval misses it" in finding(runs, ("demand", "p"), walks)
    assert honest(calm["ols"].coverage) and calm["2sls"].coverage > 0.95


def test_every_interval_misses_too_often_in_kleins_21_years():
    runs, scores = outcome("klein")
    assert runs.nobs == 21 and runs.summary().coverage.max() < 0.94
    assert scores["ols"].median_bias > scores["2sls"].median_bias > scores["liml"].median_bias


def test_the_strength_sweep_scales_the_first_stage_and_leaves_the_truth():
    worlds, found = sweeps.by_strength(experiments()["bias"].world(), "demand"), []
    for factor in (1, 4):
        simulation = Simulation(worlds[factor], 200, ["2sls"], diagnose=True)
        simulation.advance()
        assert list(simulation.truth) == [10, -1, 1, 2, 1, 2]
        found.append(instruments_of(simulation.runs(), "demand").first_stage_f)
    assert found[1] / found[0] == pytest.approx(16, rel=0.1)
