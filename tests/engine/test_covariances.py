"""Clustered and HAC errors, and absorbed effects: against linearmodels, dummies and the plain double sum."""

from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.estimators import METHODS
from sem_engine.estimators.dependence import Bartlett, Clusters
from sem_engine.fitting.series import as_columns
from tests.engine.cases import EXACT_MARKET, MARKET, close, market, said
from tests.engine.worlds import DEMAND, panel, series

PANEL = panel()
LONG = "\npanel: firm\ntime: year"
EVERY = [key for key in METHODS if key not in ("ils", "isur")]


@pytest.fixture(scope="module")
def peer(need):
    need(find_spec("linearmodels"), "linearmodels")
    import linearmodels

    return linearmodels


def roles(frame, own=("m",), others=("r", "w")):
    frame = frame.assign(const=1.0)
    return {
        "dependent": frame.q,
        "exog": frame[["const", *own]],
        "endog": frame[["p"]],
        "instruments": frame[list(others)],
    }


def agree(theirs, ours):
    keys = [(label, term) for label in ours.equations for term in ours.params[label].index]
    names = [term if len(ours.equations) == 1 else f"{label}_{term}" for label, term in keys]
    close(ours.params, theirs.params[names])
    close(ours.std_errors, theirs.std_errors[names])


@pytest.mark.slow
@pytest.mark.parametrize("small", [False, True])
@pytest.mark.parametrize("cov", ["cluster", "hac"])
def test_one_equation_matches_linearmodels(peer, cov, small):
    frame = series().assign(decade=lambda f: f.year % 17, size=lambda f: 1 + f.year % 3)
    ours, kind, config = {
        "cluster": ({"cluster": "decade"}, "clustered", {"clusters": frame.decade}),
        "hac": ({"lags": 3}, "kernel", {"kernel": "bartlett", "bandwidth": 3}),
    }[cov]
    fits = sem.compare(
        DEMAND + "\nweights: size", frame, ["2sls", "gmm"], cov=cov, small_sample=small, **ours
    )
    given = roles(frame) | {"weights": frame["size"]}
    agree(peer.IV2SLS(**given).fit(cov_type=kind, debiased=small, **config), fits["2sls"])
    gmm = peer.IVGMM(**given, weight_type=kind, **config).fit(cov_type=kind, debiased=small, **config)
    agree(gmm, fits["gmm"])
    close(sem.diagnose(fits["2sls"]).equations["demand"].hansen_j.statistic, gmm.j_stat.stat)


@pytest.mark.slow
def test_systems_match_linearmodels(peer):
    frame = series().assign(decade=lambda f: f.year % 23)
    equations = {"demand": roles(frame), "supply": roles(frame, ("r", "w"), ("m",))}
    three_stage, kernel = peer.IV3SLS(equations), {"kernel": "bartlett", "bandwidth": 4}
    clustered = sem.estimate(MARKET, frame, "3sls", cov="cluster", cluster="decade")
    agree(three_stage.fit(cov_type="clustered", clusters=frame.decade.to_numpy()), clustered)
    fits = sem.compare(MARKET, frame, ["3sls", "system_gmm"], cov="hac")  # 4 lags by default at T = 200
    agree(three_stage.fit(cov_type="kernel", **kernel), fits["3sls"])
    gmm = peer.IVSystemGMM(equations, weight_type="kernel", **kernel).fit(cov_type="kernel", **kernel)
    agree(gmm, fits["system_gmm"])


@pytest.mark.parametrize("lags", [0, 1, 7, 150])
def test_scores_in_blocks_give_the_double_sum(lags):
    rng = np.random.default_rng(lags)
    scores, clock, codes = (
        rng.normal(size=(2, 300, 3)),
        rng.integers(1, 4, 300).cumsum(),
        rng.integers(0, 9, 300),
    )
    blocks = np.array_split(scores, 7, axis=1)
    weights = np.maximum(1 - np.abs(clock - clock[:, None]) / (lags + 1), 0)
    close(Bartlett(clock, lags).meat(blocks), scores.mT @ weights @ scores)
    close(Clusters(codes, 9).meat(blocks), scores.mT @ (codes == codes[:, None]) @ scores)


def test_hac_respects_gaps_and_units():
    fit = sem.estimate("q ~ m" + LONG, PANEL, "ols", cov="hac", lags=2)
    inverse = np.linalg.pinv(PANEL.assign(one=1)[["one", "m"]])
    scores = inverse * as_columns(fit).q_residual.to_numpy()
    firm, year = PANEL.firm.to_numpy(), PANEL.year.to_numpy()
    weights = np.maximum(1 - np.abs(year - year[:, None]) / 3, 0) * (firm == firm[:, None])
    close(fit.covariance, scores @ weights @ scores.T)


@pytest.mark.parametrize("cov", ["cluster", "hac"])
def test_exact_identification_leaves_one_sandwich(cov):
    methods = ["2sls", "liml", "gmm", "3sls", "i3sls", "system_gmm", "md", "fiml"]
    fits = sem.compare(EXACT_MARKET + LONG + "\neffects: firm", PANEL, methods, cov=cov, small_sample=True)
    for method in methods:
        close(fits[method].covariance, fits["2sls"].covariance, 1e-6)


def test_clusters_of_one_row_and_no_lags_are_robust_errors():
    frame = market(heteroskedastic=True).assign(row=range(200))
    robust = sem.compare(MARKET, frame, EVERY, cov="robust", kappa=0.5)
    for options in ({"cov": "cluster", "cluster": "row"}, {"cov": "hac", "lags": 0}):
        found = sem.compare(MARKET, frame, EVERY, kappa=0.5, **options)
        close(found.params, robust.params)
        close(found.std_errors, robust.std_errors)


def with_dummies(model):
    return "\n".join(line + " + factor(firm)" * ("~" in line) for line in model.splitlines())


@pytest.mark.slow
@pytest.mark.parametrize("cov", ["classical", "robust", "hessian"])
def test_absorbed_effects_are_counted_as_dummies_would_be(cov):
    model, frame = MARKET.replace("p + m", "p + m + size"), panel(12)  # equal sizes, so equal weights in 3SLS
    methods = ["ols", "2sls", "liml", "fuller", "sur", "3sls", "md", "fiml"]
    absorbed, dummies = (
        sem.compare(text, frame, methods, cov=cov, small_sample=True)
        for text in (model + "\neffects: firm", with_dummies(model))
    )
    close(absorbed.params, dummies.params.loc[absorbed.params.index], 1e-6)
    close(absorbed.std_errors, dummies.std_errors.loc[absorbed.params.index], 1e-6)
    close(absorbed["fiml"].loglik, dummies["fiml"].loglik)
    close(absorbed["2sls"].p_values, dummies["2sls"].p_values[absorbed.params.index], 1e-6)
    ours, theirs = (sem.diagnose(fits["2sls"]).equations["demand"] for fits in (absorbed, dummies))
    for found, expected in (
        (ours.first_stage["p"], theirs.first_stage["p"]),
        (ours.wu_hausman, theirs.wu_hausman),
    ):
        close([found.statistic, *found.df], [expected.statistic, *expected.df])
    close(*(sem.anderson_rubin(fits["2sls"], "demand", "p").intervals for fits in (absorbed, dummies)), 1e-6)


def test_classical_errors_count_the_effects_by_default():
    model, rows = EXACT_MARKET + "\neffects: firm", len(PANEL)
    plain, small = (
        sem.compare(model, PANEL, ["2sls", "3sls", "md", "fiml"], small_sample=s) for s in (False, True)
    )
    close(plain.std_errors, small.std_errors * np.sqrt((rows - 40 - 2) / (rows - 40)), 1e-6)
    assert "less the 40 absorbed effects" in plain["fiml"].convention


@pytest.mark.parametrize(
    ("effects", "cluster", "counted"),
    [
        ("firm", "firm", 1),
        ("firm", "state", 1),
        ("firm, year", "firm", 6),
        ("year", "firm", 6),
        ("state", "firm", 20),
    ],
)
def test_effects_nested_in_clusters_are_not_counted(effects, cluster, counted):
    plain, small = (
        sem.estimate(f"{DEMAND}\neffects: {effects}", PANEL, cov="cluster", cluster=cluster, small_sample=s)
        for s in (False, True)
    )
    rows, clusters = len(PANEL), PANEL[cluster].nunique()
    close(small.covariance, plain.covariance * clusters / (clusters - 1) * (rows - 1) / (rows - 2 - counted))
    assert sem.wald(small, "demand[p] = -1").df == (1, clusters - 1)


def test_residuals_and_fitted_values_are_in_the_data_s_units_and_rows():
    frame = PANEL.assign(m=PANEL.m.mask(PANEL.index == 2), demand_fitted=0)
    fit = sem.estimate(DEMAND + LONG + "\neffects: firm\nweights: size", frame)
    found, used = as_columns(fit), frame.dropna()
    assert list(found) == ["demand_fitted_2", "demand_residual", "p_stage1_fitted", "p_stage1_residual"]
    assert found.index.equals(frame.index) and found.loc[2].isna().all()

    firms, root = pd.get_dummies(used.firm, dtype=float), np.sqrt(used[["size"]].to_numpy())

    def left_by(regressors, values):
        return values - regressors @ np.linalg.lstsq(regressors * root, values * root[:, 0])[0]

    residuals = left_by(firms, used.q - used[["p", "m"]] @ fit.params["demand"])
    stage = left_by(firms.join(used[["m", "r", "w"]]), used.p)
    close(found.dropna().T, [used.q - residuals, residuals, used.p - stage, stage], atol=1e-9)
    within = (used["size"] * left_by(firms, used.q) ** 2).sum()
    close(fit.r_squared["demand"], 1 - (used["size"] * residuals**2).sum() / within)


def test_the_added_columns_do_2sls_and_the_hausman_test_by_hand():
    fit = sem.estimate(MARKET, market())
    frame = market().join(as_columns(fit))
    close(sem.estimate("q ~ p_stage1_fitted + m", frame, "ols").params, fit.params["demand"])
    control = sem.estimate("q ~ p + m + p_stage1_residual", frame, "ols", small_sample=True)
    close(control.t_values.iloc[-1] ** 2, sem.diagnose(fit).equations["demand"].wu_hausman.statistic)


def test_few_clusters_and_shrunken_residuals_are_warned_of():
    assert "only 20 clusters" in said(sem.estimate(DEMAND, PANEL, cov="cluster", cluster="state"))
    by_unit = sem.estimate(DEMAND + LONG, PANEL, cov="cluster")
    assert "clustered by firm (40 clusters)" in by_unit.convention and "clusters" not in said(by_unit)
    assert "too small" in said(sem.estimate(DEMAND + "\neffects: firm", PANEL, cov="robust"))


@pytest.mark.parametrize(
    ("lines", "options", "message"),
    [
        ("", {"cov": "cluster"}, "names each row's cluster"),
        ("", {"cov": "cluster", "cluster": "stat"}, "Did you mean state"),
        ("", {"cov": "cluster", "cluster": ["firm", "year", "state"]}, "one column"),
        ("\nsample: state = 3", {"cov": "cluster", "cluster": "state"}, "one cluster"),
        ("", {"cluster": "state"}, 'Pass cov="cluster"'),
        ("", {"cov": "robust", "lags": 2}, 'Pass cov="hac"'),
        ("", {"cov": "hac", "lags": 1.5}, "whole number"),
        ("", {"cov": "hac", "lags": -1}, "whole number"),
        ("", {"cov": "hac", "lags": 500}, "too many"),
        ("\ntime: year", {"cov": "hac"}, "year repeats"),
        ("", {"method": "system_gmm", "cov": "cluster", "cluster": "year"}, "more clusters"),
    ],
)
def test_a_bad_choice_of_errors_is_refused(lines, options, message):
    with pytest.raises(sem.SemError, match=message):
        sem.estimate(MARKET + lines, PANEL, **options)
