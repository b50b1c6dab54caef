"""Monte Carlo, multipliers, solutions and forecasts honour each line of the model language, or decline by name."""

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.dynamics.forecasts import forecast
from sem_engine.simulation import Sampler, World

MARKET = "demand: q ~ p + lag(q) + m{0}\nsupply: q ~ p + r + s{0}\nendogenous: p\npanel: firm\ntime: year\n"
SIGMA = [[1, 0.3], [0.3, 1]]


@pytest.fixture(scope="module")
def panel():
    """Unbalanced, with a gap, and in no order."""
    random = np.random.default_rng(1)
    frame = pd.DataFrame([(f"f{i}", 2000 + t) for i in range(8) for t in range(10)], columns=["firm", "year"])
    m, r, s, u, v = random.normal(size=(5, 80))
    level = np.repeat(random.normal(size=8), 10)
    p = (m - 2 * r - s + u - v) / 2 + level
    frame = frame.assign(m=m, r=r, s=s, p=p, q=m + u - p + 3 * level, w=random.uniform(1, 9, 80), size=level)
    return frame.drop([0, 14, 79]).sample(frac=1, random_state=0)


@pytest.mark.parametrize("effects", ["firm", "firm, year"])
def test_absorbed_effects_solve_as_their_dummies_do(panel, effects):
    dummies = "".join(f" + factor({name})" for name in effects.split(", "))
    absorbed = sem.estimate(MARKET.format("") + f"effects: {effects}\nweights: w", panel, "2sls")
    written = sem.estimate(MARKET.format(dummies) + "weights: w", panel, "2sls")
    for options in ({}, {"dynamic": False}, {"change": "r", "start": 2004}):
        pd.testing.assert_frame_equal(sem.solve(absorbed, **options), sem.solve(written, **options))
    rows = panel[panel.year >= 2007].assign(r=1.0)
    pd.testing.assert_frame_equal(forecast(absorbed, rows), forecast(written, rows))


def test_each_unit_has_its_own_past_and_its_own_effect(panel):
    fit = sem.estimate(
        "q ~ lag(q) + m\npanel: firm\ntime: year\neffects: firm", panel, "ols", small_sample=True
    )
    dummies = sem.estimate("q ~ lag(q) + m + firm\npanel: firm\ntime: year", panel, "ols", small_sample=True)
    new = pd.DataFrame({"firm": ["f7", "f2", "f7"], "m": [1.0, 2, 3]})
    found, b = forecast(fit, new, level=0.95), dummies.params["q"]
    last = panel.set_index(["firm", "year"]).q["f7", 2008]
    first = b["const"] + b["firm[f7]"] + b["lag(q)"] * last + b["m"]
    assert found["forecast", "q"][0] == pytest.approx(first)
    pd.testing.assert_frame_equal(found, forecast(dummies, new, level=0.95))
    effect = (sem.solve(fit, change="m", start=2005) - sem.solve(fit)).q
    np.testing.assert_allclose(
        effect["f3"][[2004, 2005, 2006]], [0, b["m"], b["m"] * (1 + b["lag(q)"])], atol=1e-12
    )
    np.testing.assert_allclose(effect["f4"], effect["f3"], atol=1e-12)


def test_a_defined_name_has_the_multipliers_of_its_term(panel):
    named = sem.estimate(
        "define: lw = log(w)\ndefine: late = (year > 2004)\nq ~ lw + late + year", panel, "ols"
    )
    plain = sem.estimate("q ~ log(w) + (year > 2004) + year", panel, "ols")
    for name, term in (("lw", "log(w)"), ("late", "(year > 2004)"), ("year", "year")):
        assert sem.multipliers(named, name).impact["q"] == pytest.approx(plain.params["q", term])
        assert sem.multipliers(named, term).change == {name: 1}
    assert "late stays as it is while year changes." in sem.multipliers(named, "year").notes


def test_a_condition_in_a_product_stands_at_its_share(panel):
    fit = sem.estimate("q ~ m + (m * (year > 2002))", panel, "ols")
    _, slope, extra = fit.params
    assert sem.multipliers(fit, "m").impact["q"] == pytest.approx(slope + extra * (panel.year > 2002).mean())


@pytest.mark.parametrize(
    ("text", "change", "words"),
    [
        ("q ~ m + (year > 2004)", "year", "only through the 0/1"),
        ("q ~ m + factor(year)", "year", "only through the 0/1"),
        ("q ~ m + size\neffects: firm", "size", "fixed effects for firm absorb size"),
    ],
)
def test_what_has_no_multiplier_is_named(panel, text, change, words):
    with pytest.raises(sem.SemError, match=words):
        sem.multipliers(sem.estimate(text, panel, "ols"), change)


def test_a_column_that_is_really_a_lag_is_remarked_on():
    klein = sem.example("klein")
    frame = klein.table.frame.assign(K1=klein.table.frame.K.shift())
    text = str(klein.model).replace("lag(K)", "K1")
    assert "K1 equals lag(K)" in sem.multipliers(sem.estimate(text, frame, "3sls"), "G").notes[0]
    linked = sem.multipliers(sem.estimate(text + "\ndefine: K1 = lag(K)", frame, "3sls"), "G")
    assert linked.long_run["X"] == pytest.approx(2.3816, abs=1e-4)
    assert not linked.meaning and len(linked.notes) == 2  # the verdict on wages, and stability


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        ("effects: firm, year\nweights: w", {"cov": "cluster", "small_sample": True}),
        ("effects: firm\nsample: year > 2002", {}),
        ("weights: w", {"cov": "hac", "lags": 2}),
    ],
)
def test_a_replication_equals_a_fit(panel, lines, options):
    model = sem.parse_model(MARKET.format("") + lines)
    truth = dict(zip(model.coefficients, [5, -1, 0.4, 1, 2, 1, 2, 1], strict=True))
    runs = sem.monte_carlo(model, truth, SIGMA, replications=2, data=panel, **options)
    frame = Sampler(World(model, truth, SIGMA, data=panel), 0).draw(2).frame(1)
    for method, fit in sem.compare(model, frame, **options).items():
        assert fit.nobs == runs.nobs
        np.testing.assert_allclose(runs.estimates[method].loc[1], fit.params, 1e-6)
        np.testing.assert_allclose(runs.std_errors[method].loc[1], fit.std_errors, 1e-6)


def test_weights_and_effects_are_in_the_data_drawn(panel):
    """Weighted least squares is then the right model, with exact intervals, and pooling is biased."""
    model, truth = "q ~ p\neffects: firm\nweights: w", {"q": {"p": -1}}
    runs = sem.monte_carlo(model, truth, 1, methods=["ols"], data=panel, small_sample=True)
    assert runs.summary().coverage.item() == pytest.approx(0.95, abs=0.02)
    assert runs.estimates["ols"].std().item() == pytest.approx(runs.std_errors["ols"].mean().item(), rel=0.06)
    pooled = sem.monte_carlo(model, truth, 1, None, 20, ["ols"], data=panel, estimated="q ~ p")
    assert pooled.summary().median_bias["q", "p", "ols"] > 0.3 and np.isnan(pooled.truth["q", "const"])


@pytest.mark.parametrize(
    ("extra", "options", "words"),
    [
        *(
            (f"\n{line}", {}, line.split()[0])
            for line in ("panel: a", "effects: a", "weights: a", "sample: x > 0")
        ),
        ("\ntime: a, b", {}, "time: of two columns"),
        (" + factor(a)", {}, r"factor\(a\)"),
        ("", {"cov": "cluster"}, "Clustered errors"),
        (" + (t > 1991)\ntime: t", {}, "t > 1991"),
    ],
)
def test_without_data_each_line_is_declined_by_name(extra, options, words):
    model = sem.parse_model(f"y ~ x{extra}")
    with pytest.raises(sem.SemError, match=words):
        sem.monte_carlo(model, dict.fromkeys(model.coefficients, 1), 1, 30, 5, ["ols"], **options)


def test_rows_chosen_by_an_endogenous_variable_are_declined(panel):
    with pytest.raises(sem.SemError, match="its rows by q"):
        sem.monte_carlo("q ~ m\nsample: q > 0", {"q": {"const": 0, "m": 1}}, 1, data=panel)


def test_a_defined_name_gives_the_same_study():
    found = [
        sem.monte_carlo(
            model, dict.fromkeys(model.coefficients, 0.5), 1, 30, 5, ["ols"], cov="hac"
        ).std_errors["ols"]
        for model in map(
            sem.parse_model,
            ("define: a = log(y)\ndefine: b = (x > 0)\na ~ lag(a) + b", "log(y) ~ lag(log(y)) + (x > 0)"),
        )
    ]
    np.testing.assert_array_equal(*found)
