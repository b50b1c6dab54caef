"""`advise`, in worlds where the right advice is known."""

from collections import Counter

import pytest

import sem_engine as sem
from tests.engine.cases import EXACT_MARKET, MARKET, market
from tests.engine.worlds import DEMAND, panel, series, uneven


def advice(model, frame, methods=("ols", "2sls"), **options):
    return sem.advise(sem.compare(model, frame, methods, **options))


def leaky(seed=0):
    """w shifts demand too, although the model leaves it out."""
    return market(400, seed).assign(q=lambda f: f.q + 0.5 * f.w)


def kinds(found):
    return [piece.kind for piece in found.evidence]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "world", "verdict"),
    [
        (DEMAND, lambda seed: market(200, seed), "report"),
        (DEMAND, lambda seed: uneven(2000, seed), "report"),
        (DEMAND, lambda seed: market(200, seed, strength=0.1), "weak"),
        (DEMAND, leaky, "invalid"),
        (MARKET.replace("p + m", "p + m + r + w"), lambda seed: market(200, seed), "unidentified"),
    ],
)
def test_the_verdict_names_the_world(model, world, verdict):
    found = Counter(
        (a.verdict, a.method) for a in (advice(model, world(seed))["demand"] for seed in range(40))
    )
    assert found[verdict, "2sls" if verdict == "report" else None] >= 34, found


def test_ols_is_not_advised_because_exogeneity_was_not_rejected():
    frame = market(rho=0, demand_shock=0.01)
    assert sem.diagnose(sem.estimate(MARKET, frame)).equations["demand"].wu_hausman.p_value > 0.05
    found = advice(MARKET, frame, ["ols"])["demand"]
    assert found.method == "2sls" and found.sentence.startswith("Add 2SLS")
    assert "no test can check that q depends on r and w only through p" in found.sentence


@pytest.mark.parametrize(
    ("methods", "method"), [(["liml", "3sls"], "liml"), (["ols", "fiml"], "fiml"), (["sur"], "2sls")]
)
def test_the_method_is_a_consistent_one_of_those_run(methods, method):
    assert advice(MARKET, market(), methods)["demand"].method == method


def test_weak_instruments_lead_to_the_set():
    fits = sem.compare(MARKET, market(strength=0.25), cov="robust")
    found = sem.advise(fits)["demand"]
    assert kinds(found)[:2] == ["strength", "anderson_rubin"]
    assert sem.anderson_rubin(fits["2sls"], "demand", "p").words in found.sentence


def test_one_equation_s_fault_rules_out_system_methods_for_the_other():
    found = advice(MARKET, leaky(), ["3sls", "fiml"])
    assert "No column can be trusted" in found["demand"].sentence
    assert "3SLS and FIML spread the fault" in found["demand"].sentence
    assert found["supply"].method == "2sls" and "Avoid 3SLS and FIML" in found["supply"].sentence


def test_serial_correlation_makes_lagged_endogenous_instruments_invalid():
    model = "demand: q ~ p + m\nendogenous: p\ninstruments: lag(p)"
    found = advice(model, series(500, strength=3))["demand"]
    assert (found.verdict, found.cov) == ("invalid", None) and "(lag(p)) are not valid" in found.sentence
    assert advice(model, series(500, strength=3, rho=0))["demand"].verdict == "report"


def test_a_lagged_left_side_in_a_short_panel_is_invalid():
    found = advice("q ~ lag(q) + m\npanel: firm\ntime: year\neffects: firm", panel())["q"]
    assert found.verdict == "invalid" and "Nickell" in found.sentence


@pytest.mark.parametrize(
    ("lines", "frame", "cov", "kind"),
    [
        ("", uneven(2000), "robust", "heteroskedasticity"),
        ("\ntime: year", series(), "ewc", "serial_correlation"),
        ("\npanel: firm", panel(), "cluster", "clusters"),
    ],
)
def test_the_errors_that_the_data_call_for_are_suggested_until_chosen(lines, frame, cov, kind):
    found = advice(DEMAND + lines, frame)["demand"]
    assert found.cov == cov and kind in kinds(found)
    assert advice(DEMAND + lines, frame, cov=cov)["demand"].cov is None


def test_a_verdict_that_rests_on_the_wrong_errors_is_not_given():
    frame, model = uneven(seed=7, strength=0.7), "demand: q ~ p + m\nendogenous: p\ninstruments: r"
    found = advice(model, frame)["demand"]
    assert found.verdict == "weak" and found.sentence.startswith("Judged with robust errors")


def test_a_wrong_sign_is_mentioned():
    assert "sign" not in kinds(advice(EXACT_MARKET, market())["demand"])
    swapped = advice("supply: q ~ p + m\ndemand: q ~ p + r\nendogenous: p", market())
    assert all("sign" in kinds(found) for found in swapped.values())


def test_any_comparison_gets_advice():
    frame = market().assign(const=1.0, twice=lambda f: 2 * f.p, same=lambda f: f.m + 1)
    moments = sem.moment_matrix(frame.T @ frame, 200)
    assert advice(MARKET, moments)["demand"].sentence == advice(MARKET, frame)["demand"].sentence
    assert advice("q ~ m + r", frame, ["2sls", "ols"])["q"].method == "ols"
    assert advice("a: p ~ m\nb: q ~ p + m\nuncorrelated: a, b", frame)["b"].method == "fiml"
    single = "q ~ p + m\nendogenous: p\ninstruments: "
    assert advice(single + "twice", frame, ["2sls"])["q"].verdict == "invalid"
    assert advice(single + "same", frame)["q"].verdict == "unidentified"
    with pytest.raises(sem.SemError, match="compare"):
        sem.advise(sem.estimate(MARKET, frame))
