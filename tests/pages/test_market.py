import json
from dataclasses import asdict
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from scipy import stats

import sem_engine as sem
from sem_engine.simulation import Sampler
from sem_ui import stage
from sem_ui.stage import Settings, link, market, page
from tests.pages.app import open_page

LINKS = json.loads((Path(__file__).parents[1] / "fixtures" / "market_link_v1.json").read_text())


@pytest.mark.parametrize("kept", LINKS)
def test_a_version_1_link_gives_the_same_settings_and_sample(kept):
    settings, note = link.read(dict(parse_qsl(kept["link"])))
    assert not note
    assert asdict(settings).items() >= kept["settings"].items()
    assert stage.sample(settings).iloc[-1].to_dict() == pytest.approx(kept["last_row"], abs=1e-9)


@pytest.mark.parametrize(
    "bad", ["n=1000000000", "n=20.5", "n=", "income=nan", "income=inf", "correlation=1", "view=<b>x</b>"]
)
def test_a_bad_value_falls_back_alone_and_is_named(bad):
    settings, note = link.read(dict(parse_qsl(f"seed=7&{bad}", keep_blank_values=True)))
    assert settings == Settings(seed=7)
    assert f"{bad.partition('=')[0]} must be" in note
    assert "<" not in note


def test_the_link_that_python_writes_reads_back():
    settings = Settings("over", demand_slope=-0.35, n=40)
    assert link.read(link.query(settings)) == (settings, "")


def test_the_monte_carlo_world_is_the_market_with_its_leak():
    settings = Settings("two", income_leak=-2.0, correlation=0.5, supply_slope=2.0, n=1000)
    drawn = Sampler(stage.world(settings), seed=1).draw(1).frame()
    ours = stage.sample(settings)
    assert drawn[ours.columns].cov().to_numpy() == pytest.approx(ours.cov().to_numpy(), rel=0.15, abs=0.3)


def test_a_later_link_version_is_not_guessed_at():
    settings, note = link.read({"v": "2", "seed": "7"})
    assert settings == Settings()
    assert "newer" in note


def test_the_draws_are_independent_standard_normals():
    draws = market._draws(seed=0, rows=20_000)
    assert stats.kstest(draws.ravel(), "norm").pvalue > 0.01
    columns = np.hstack([draws[1:], draws[:-1], market._draws(seed=1, rows=19_999)])
    assert np.corrcoef(columns.T) == pytest.approx(np.eye(15), abs=0.03)


@pytest.mark.parametrize(
    ("scenario", "verdicts"),
    {
        "none": "under under",
        "income": "under exact",
        "weather": "exact under",
        "both": "under under",
        "two": "exact exact",
        "over": "over exact",
    }.items(),
)
def test_each_scenario_has_its_textbook_verdict(scenario, verdicts):
    found = sem.identify(stage.model(Settings(scenario)))
    assert f"{found['demand'].status} {found['supply'].status}" == verdicts


def test_the_sample_obeys_the_true_equations():
    settings = Settings("over", demand_slope=-0.5, supply_slope=2, correlation=0.6, n=1000)
    frame, truth = stage.sample(settings).assign(const=1.0), stage.truth(settings)
    fit = sem.estimate(stage.model(settings), frame.drop(columns="const"), "2sls")
    assert set(truth) == set(fit.params.index)
    assert all(abs(fit.params[key] - value) < 3 * fit.std_errors[key] for key, value in truth.items())
    shocks = [
        frame["quantity"] - sum(value * frame[term] for (name, term), value in truth.items() if name == curve)
        for curve in ("demand", "supply")
    ]
    assert np.std(shocks, axis=1) == pytest.approx([2.5, 2], rel=0.07)
    assert np.corrcoef(shocks)[0, 1] == pytest.approx(0.6, abs=0.07)


def test_ols_converges_to_the_variance_weighted_slope():
    settings = Settings(demand_slope=-2, supply_slope=0.5, demand_shock=1, supply_shock=3)
    assert stage.ols_limit(settings) == pytest.approx((-2 * 9 + 0.5 * 1) / (9 + 1))


def test_impossible_markets_are_explained():
    with pytest.raises(sem.SemError, match="no equilibrium"):
        stage.sample(Settings(demand_slope=0.5, supply_slope=0.5))
    with pytest.raises(sem.SemError, match="n must be a whole number from 10 to 1000"):
        Settings(n=5)


def test_the_page_opens():
    app = open_page("market")
    assert not app.error
    assert "sem_lab_stage" in [element.proto.component_name for element in app.get("bidi_component")]


@pytest.mark.parametrize("sent", ["n=999999999", "period=2", "demand_slope=1", "v=9"])
def test_unusable_settings_from_the_browser_replace_no_work(monkeypatch, sent):
    monkeypatch.setattr(page, "mount", lambda *_, **__: {"action": "estimate", "query": sent})
    app = open_page("market")
    assert "market" in app.error[0].value or "equilibrium" in app.error[0].value
    assert app.session_state["work"].untouched_example and "history" not in app.session_state
