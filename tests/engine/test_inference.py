"""Tests of specification: against theorems and direct computation, and for their size and power by simulation."""

from collections import defaultdict

import numpy as np
import pytest
from scipy import stats

import sem_engine as sem
from sem_engine.fitting import anderson_rubin_parts
from sem_engine.inference import anderson_rubin
from sem_engine.teaching.working import steps
from tests.engine.cases import EXACT_MARKET, KLEIN, MARKET, close, data, market

OVER = "demand: q ~ p + m + z\nsupply: q ~ p + r + w\nendogenous: p"


def true_nulls(seed):
    frame = market(300, seed, rho=0)
    fit = sem.estimate(OVER, frame, "3sls")
    found = sem.diagnose(fit)
    demand = found.equations["demand"]
    suspect = sem.estimate(
        "q ~ p + m\nendogenous: p, m\ninstruments: r, w, proxy", frame.assign(proxy=frame.m + frame.z)
    )
    yield from (demand.sargan, demand.hansen_j, demand.liml_root, *found.system.values())
    yield from (sem.exogeneity_test(suspect, "q", "m", robust=robust) for robust in (False, True))
    yield sem.wald(sem.estimate(OVER, frame, "liml"), "0.8*demand[p] + supply[p] = 0")


@pytest.mark.slow
def test_every_test_has_about_its_nominal_size():
    p_values = defaultdict(list)
    for seed in range(200):
        for test in true_nulls(seed):
            p_values[test.name].append(test.p_value)
    assert len(p_values) == 12
    for name, values in p_values.items():
        assert np.mean(np.array(values) < 0.05) < 0.1, name
        assert stats.kstest(values, "uniform").pvalue > 0.002, name


def test_every_test_rejects_a_false_null():
    frame = market(1000, rho=-0.6).assign(q=lambda f: f.q + 0.4 * f.w)  # w now belongs in demand
    found = sem.diagnose(sem.estimate(OVER, frame))
    for test in [*found.equations["demand"], *found.system.values()]:
        assert test.p_value < 0.01, test.name


@pytest.mark.slow
def test_anderson_rubin_covers_with_irrelevant_instruments():
    covered = [
        -1 in sem.anderson_rubin(sem.estimate(MARKET, market(30, seed, 0.02)), "demand", "p")
        for seed in range(400)
    ]
    assert 0.925 < np.mean(covered) < 0.975


def test_anderson_rubin_set_is_empty_when_instruments_disagree():
    fit = sem.estimate(MARKET, market(1000).assign(q=lambda f: f.q + f.w))
    assert sem.anderson_rubin(fit, "demand", "p").intervals == ()


@pytest.mark.parametrize("term", ["P", "(Wp + Wg)"])
def test_the_drawn_statistic_meets_the_critical_value_at_the_ends_of_the_set(term):
    fit = sem.estimate(KLEIN, data("klein"))
    ends = np.ravel(sem.anderson_rubin(fit, "consumption", term, 0.9).intervals)
    close(
        anderson_rubin.curve(*anderson_rubin_parts(fit, "consumption", term), ends),
        [stats.f.ppf(0.9, 5, 13)] * 2,
    )


def test_wald_of_one_coefficient_is_its_t_test():
    for small_sample, distribution in ((False, "χ²(1)"), (True, "F(1, 197)")):
        fit = sem.estimate(MARKET, market(), small_sample=small_sample)
        test = sem.wald(fit, "demand[m] = 0")
        close(test.statistic, fit.t_values["demand", "m"] ** 2)
        close(test.p_value, fit.p_values["demand", "m"], 1e-6)
        assert test.distribution == distribution


def test_wald_counts_a_repeat_once_and_knows_what_is_imposed():
    fit = sem.estimate(f"{MARKET}\nrestrict: demand[m] = 1", market(), "3sls")
    assert sem.wald(fit, "supply[r] = 1, 2*supply[r] = 2\nsupply[w] = 0").df == (2,)
    assert "imposes this already" in sem.wald(fit, "demand[m] = 1").sentence
    with pytest.raises(sem.SemError, match="contradict"):
        sem.wald(fit, "demand[m] = 0")


def test_delta_method_uses_the_exact_gradient():
    fit = sem.estimate(MARKET, market(), "3sls")
    a, b, c = fit.params[[("demand", "m"), ("supply", "p"), ("demand", "p")]]
    gradient = np.zeros(7)
    gradient[[2, 4, 1]] = 1 / (b - c), -a / (b - c) ** 2, a / (b - c) ** 2
    found = sem.delta_method(fit, "demand[m] / gap", where={"gap": "supply[p] - demand[p]"})
    close([found.estimate, found.std_error], [a / (b - c), np.sqrt(gradient @ fit.covariance @ gradient)])
    close(found.upper - found.estimate, 1.959964 * found.std_error, 1e-6)


@pytest.mark.parametrize(
    "text", ["log(demand[p])", "demand[z]", "p + 1", "__import__(os)", "lag(demand[p])", ""]
)
def test_a_bad_function_is_refused(text):
    with pytest.raises(sem.SemError):
        sem.delta_method(sem.estimate(MARKET, market()), text)


def test_tests_that_do_not_apply_say_why():
    found = sem.diagnose(sem.estimate(EXACT_MARKET, market()))
    for test in (found.equations["demand"].sargan, found.system["hansen_sargan"], found.system["hausman"]):
        assert (test.applies, test.p_value) == (False, None)
        assert "exactly identified" in test.sentence


@pytest.mark.slow
def test_durbin_watson_and_r_squared():
    fit = sem.estimate(KLEIN, data("klein"), "ols")
    close(sem.diagnose(fit).equations["consumption"].durbin_watson, 1.367474, 1e-6)  # as gretl prints them
    close(fit.r_squared["consumption"], 0.981008, 1e-6)
    assert list(fit.residuals.index) == list(range(1921, 1942))


def test_the_steps_of_2sls_are_two_regressions():
    frame = market()
    fit = sem.estimate(MARKET, frame)
    first = sem.estimate("p ~ m + r + w", frame, "ols")
    close(steps.first_stage(fit, "p"), np.column_stack([first.params, first.std_errors]))
    second = sem.estimate("q ~ fitted + m", frame.assign(fitted=frame.p - first.residuals["p"]), "ols")
    close(
        steps.two_stages(fit, "demand").table,
        np.column_stack([second.params, second.std_errors, fit.std_errors["demand"]]),
    )


def test_the_k_class_path_and_the_climb_end_where_they_should():
    fits = sem.compare(KLEIN, data("klein"))
    path = steps.k_class_path(fits["2sls"], "wages")
    for method, row in (("ols", path.iloc[0]), ("2sls", path.loc[1.0]), ("liml", path.iloc[-1])):
        close(row, fits[method].params["wages"])
    heights = steps.climb(fits["fiml"])
    assert (np.diff(heights) > -1e-9).all()
    close(heights[-1], fits["fiml"].loglik)
    close(steps.weighting_sigma(fits["3sls"]), fits["2sls"].sigma)
