"""Cosine (EWC) errors against their definition, and two-way clusters against linearmodels and pyfixest."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import sem_engine as sem
from tests.engine.worlds import DEMAND, panel, series

TIMED, PANEL = f"{DEMAND}\ntime: year", f"{DEMAND}\ntime: year\npanel: firm"


def cosine_variance(scores, count):
    """Equation 10 of Lazarus, Lewis, Stock and Watson, times T."""
    size = len(scores)
    angles = np.pi * np.outer(np.arange(1, count + 1), np.arange(size) + 0.5) / size
    waves = np.sqrt(2 / size) * np.cos(angles) @ scores
    return size * waves.T @ waves / count


def two_stage(frame):
    x, z = (np.column_stack([np.ones(len(frame)), frame[list(names)]]) for names in ("pm", "mrw"))
    fitted = z @ np.linalg.lstsq(z, x)[0]
    bread = np.linalg.inv(fitted.T @ x)
    return bread, fitted * (frame.q.to_numpy() - x @ bread @ fitted.T @ frame.q)[:, None]


@pytest.mark.parametrize(("periods", "count"), [(100, 8), (125, 10), (200, 13)])
def test_cosine_errors_follow_their_definition_and_use_t(periods, count):
    frame = series(periods)
    fit = sem.estimate(TIMED, frame.sample(frac=1, random_state=0), cov="ewc")
    bread, scores = two_stage(frame)
    errors = np.sqrt(np.diag(bread @ cosine_variance(scores, count) @ bread))
    np.testing.assert_allclose(fit.std_errors, errors)
    np.testing.assert_allclose(fit.conf_int().upper - fit.params, stats.t.ppf(0.975, count) * errors)
    assert f"t({count})" in fit.convention


def test_the_allowance_for_drift_is_what_a_random_walk_in_the_errors_adds():
    """With independent errors of unit variance, and so steps of 8 / T. The mean is over 400 samples."""
    rng, size = np.random.default_rng(0), 400
    z = rng.normal(size=size).cumsum()
    weights, walk = (z - z.mean()) / (size * z.var()), np.tril(np.ones((size, size))) * 8 / size
    frames = (pd.DataFrame({"y": rng.normal(size=size), "z": z}) for _ in range(400))
    added = [
        np.subtract(
            *(sem.estimate("y ~ z", f, "ols", cov=cov).std_errors.iloc[1] ** 2 for cov in ("drift", "ewc"))
        )
        for f in frames
    ]
    assert np.mean(added) == pytest.approx(weights @ walk @ walk.T @ weights, rel=0.1)


def test_methods_that_coincide_allow_the_same_for_drift():
    frame = series(200)
    model = "demand: q ~ p + m\nsupply: q ~ p + r\nendogenous: p\ntime: year"
    fits = sem.compare(model, frame, ["2sls", "liml", "gmm", "3sls", "system_gmm", "fiml"], cov="drift")
    plain = sem.estimate(model, frame, cov="ewc").std_errors
    assert not fits.failures and (fits["2sls"].std_errors > plain).all()
    for fit in fits.values():
        np.testing.assert_allclose(fit.std_errors, fits["2sls"].std_errors, rtol=1e-5)


def test_drift_errors_send_a_panel_to_clusters():
    with pytest.raises(sem.DataError, match="Cluster by unit"):
        sem.estimate(PANEL, panel(5, 64), cov="drift")


def test_a_panel_s_scores_are_added_within_each_period():
    frame = panel(5, 64)
    bread, scores = two_stage(frame)
    sums = np.array([scores[frame.year == year].sum(axis=0) for year in np.unique(frame.year)])
    expected = np.sqrt(np.diag(bread @ cosine_variance(sums, 6) @ bread))
    np.testing.assert_allclose(sem.estimate(PANEL, frame, cov="ewc").std_errors, expected)


def test_the_cosine_anderson_rubin_set_ends_where_hotelling_s_test_rejects():
    frame = series(200)
    included = np.column_stack([np.ones(200), frame.m])

    def rest(values):
        return values - included @ np.linalg.lstsq(included, values)[0]

    for end in sem.anderson_rubin(sem.estimate(TIMED, frame, cov="ewc"), "demand", "p").intervals[0]:
        scores = rest(frame[["r", "w"]].to_numpy()) * rest((frame.q - end * frame.p).to_numpy())[:, None]
        wald = scores.sum(axis=0) @ np.linalg.solve(cosine_variance(scores, 13), scores.sum(axis=0))
        assert wald * 12 / 13 / 2 == pytest.approx(stats.f.ppf(0.95, 2, 12), rel=1e-4)


def test_every_method_runs_with_both():
    for options in ({"cov": "ewc"}, {"cov": "cluster", "cluster": ["firm", "year"]}):
        fits = sem.compare(PANEL, panel(20, 64), ["ols", "2sls", "liml", "gmm", "3sls"], **options)
        assert not fits.failures and (fits.std_errors > 0).all(axis=None)
        assert repr(fits) and repr(sem.diagnose(fits["2sls"])) and repr(sem.advise(fits))


def test_two_way_clusters_match_linearmodels():
    iv = pytest.importorskip("linearmodels.iv")
    frame = panel(30, 12)
    theirs = iv.IV2SLS.from_formula("q ~ 1 + m + [p ~ r + w]", frame).fit(
        cov_type="clustered", clusters=frame[["firm", "year"]]
    )
    ours = sem.estimate(DEMAND, frame, cov="cluster", cluster=["firm", "year"])
    np.testing.assert_allclose(ours.std_errors, theirs.std_errors[["Intercept", "p", "m"]])


@pytest.mark.parametrize("cluster", [[], ["firm", "firm"], ["firm", "year", "state"], ["firm", 3], 3])
def test_other_lists_of_clusters_are_refused(cluster):
    with pytest.raises(sem.EstimationError, match="one column"):
        sem.estimate(PANEL, panel(), cov="cluster", cluster=cluster)


def test_too_few_periods_for_a_cosine_are_refused():
    with pytest.raises(sem.DataError, match="4 periods"):
        sem.estimate(PANEL, panel(years=3), cov="ewc")


@pytest.mark.parametrize(
    ("effects", "error", "p"),
    [
        ("", 0.16584270, 3.1608987e-4),
        ("\neffects: firm", 0.13035378, 7.1628252e-6),
        ("\neffects: firm, year", 0.13362168, 1.1264603e-5),
        ("\neffects: state", 0.15619348, 1.4126703e-4),
    ],
)
def test_two_way_clusters_with_the_small_sample_factor_match_pyfixest(effects, error, p):
    """From pyfixest 0.60, with vcov={"CRV1": "firm+year"}."""
    fit = sem.estimate(
        DEMAND + effects, panel(30, 12), cov="cluster", cluster=["firm", "year"], small_sample=True
    )
    assert (fit.std_errors["demand", "p"], fit.p_values["demand", "p"]) == pytest.approx((error, p), 1e-6)
