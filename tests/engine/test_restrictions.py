import numpy as np
import pytest

import sem_engine as sem
from sem_engine.estimators.methods import METHODS
from tests.engine.cases import MARKET, close, data, market, said

ACROSS = f"{MARKET}\nrestrict: demand[p] + 2*supply[p] = 0.5"


@pytest.mark.parametrize("method", [key for key in METHODS if key not in ("ils", "isur")])
def test_a_restriction_within_an_equation_is_a_substitution(method):
    frame = market()
    fit = sem.estimate(f"{MARKET}\nrestrict: supply[r] + supply[w] = 0.4", frame, method, kappa=0.5)
    by_hand = "demand: q ~ p + m\nsupply: net ~ p + (r - w)\nnet = q - 0.4*w\nendogenous: p"
    close(fit.params["supply", "r"] + fit.params["supply", "w"], 0.4, 1e-13)
    close(fit.params.iloc[:6], sem.estimate(by_hand, frame, method, kappa=0.5).params, 1e-7)


@pytest.mark.parametrize("method", METHODS)
def test_a_restriction_across_equations_holds_or_is_declined(method):
    # With one left side for both equations, iterated SUR has no optimum.
    model = (
        ACROSS.replace("supply: q", "supply: z").replace("endogenous: p", "") if method == "isur" else ACROSS
    )
    fits = sem.compare(model, market(), [method], kappa=0.5)
    if method in ("ils", "liml", "fuller", "jive"):
        assert "cannot honour a restriction across equations" in fits.failures[method]
    else:
        params, errors = fits[method].params, fits[method].std_errors
        close(params["demand", "p"] + 2 * params["supply", "p"], 0.5, 1e-11)
        close(errors["demand", "p"], 2 * errors["supply", "p"], 1e-6)


@pytest.mark.slow
def test_a_fixed_coefficient_has_no_error():
    fits = sem.compare(f"{MARKET}\nrestrict: demand[p] = -1, demand[m] = 1, demand[const] = 10", market())
    assert not fits.failures
    for fit in fits.values():
        assert list(fit.params["demand"]) == [10, -1, 1]
        assert list(fit.std_errors["demand"]) == [0, 0, 0]
        assert "demand" in str(sem.diagnose(fit))


@pytest.mark.slow
def test_a_repeated_restriction_counts_once():
    once, twice = (
        sem.estimate(text, market(), "3sls")
        for text in (ACROSS, f"{ACROSS}\nrestrict: 4*supply[p] = 1 - 2*demand[p]")
    )
    close(twice.params, once.params)
    assert sem.diagnose(twice).system["hansen_sargan"].df == (2,)
    assert "counted once" in said(twice)


def test_contradictory_restrictions_are_both_named():
    with pytest.raises(sem.ModelError, match=r"“demand\[p\] = -1” and “2\*demand\[p\] = 1” contradict"):
        sem.parse_model(
            f"{MARKET}\nrestrict: demand[p] = -1\nrestrict: supply[p] = 1\nrestrict: 2*demand[p] = 1"
        )


@pytest.mark.slow
def test_a_restriction_across_equations_can_identify():
    model = "demand: q ~ p\nsupply: q ~ p + r\nendogenous: p\nrestrict: demand[p] + supply[p] = 0"
    fits = sem.compare(model, market(), ["2sls", "3sls", "gmm", "md", "fiml"])
    slope = sem.estimate("q ~ p\nendogenous: p\ninstruments: r", market()).params["q", "p"]
    close(fits.params.loc[("supply", "p")], [-slope] * 5)


def test_fiml_under_a_true_link_is_the_constrained_maximum():
    frame = market()
    fit = sem.estimate(ACROSS, frame, "fiml")
    slope = fit.params["supply", "p"]

    def profile(value):
        return sem.estimate(f"{ACROSS}\nrestrict: supply[p] = {value}", frame, "fiml").loglik

    close(profile(slope), fit.loglik)
    assert (
        max(profile(slope - 1e-3), profile(slope + 1e-3))
        < fit.loglik
        < sem.estimate(MARKET, frame, "fiml").loglik
    )


def test_the_pooled_system_is_ols_on_the_long_data():
    long = data("grunfeld")
    model, wide = sem.by_group(
        "invest ~ value + capital\ntime: year", long.sample(frac=1, random_state=1), "firm"
    )
    assert sem.parse_model(str(model)) == model
    one = sem.estimate("invest ~ value + capital", long[long.firm == "General Motors"], "ols")
    close(sem.estimate(model, wide, "ols").params["General Motors"], one.params)
    pooled = sem.estimate(sem.pooled(model), wide, "ols").params
    close(pooled, np.tile(sem.estimate("invest ~ value + capital", long, "ols").params, 10))


def test_a_blank_group_is_pointed_to():
    long = data("grunfeld")
    long.loc[4, "firm"] = None
    with pytest.raises(sem.DataError, match="firm is blank in row 5"):
        sem.by_group("invest ~ value\ntime: year", long, "firm")


def test_lags_stay_within_their_group():
    long = data("grunfeld")
    model, wide = sem.by_group("invest ~ lag(value) + year\ntime: year", long, "firm")
    one = sem.estimate("invest ~ lag(value) + year", long[long.firm == "Chrysler"], "ols")
    close(sem.estimate(model, wide, "ols").params["Chrysler"], one.params)
    assert len(sem.pooled(model).restrictions) == 27


@pytest.mark.parametrize(
    ("model", "group", "message"),
    [
        ("invest ~ value", "firm", "time column"),
        ("invest ~ value\ntime: year", "form", "Did you mean firm"),
        ("invest ~ value\ntime: year", "capital", "groups"),
    ],
)
def test_long_data_errors(model, group, message):
    with pytest.raises(sem.SemError, match=message):
        sem.by_group(model, data("grunfeld"), group)
