"""A number computed from a fit carries the verdicts that `advise` gives."""

import pickle

import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.fitting import trust
from tests.engine.worlds import DEMAND, series, uneven

MARKET = "demand: q ~ p + m\nsupply: q ~ p + r + w\nendogenous: p"


def market(strength=1.0):
    return series(rho=0, strength=strength).drop(columns="year")


@pytest.mark.parametrize("key", ["klein", "kmenta"])
@pytest.mark.parametrize("cov", ["classical", "robust"])
def test_it_agrees_with_the_advice(key, cov):
    example = sem.example(key)
    fits = sem.compare(example.model, example.table, ["ols", "2sls", "gmm", "3sls"], cov=cov)
    advices = sem.advise(fits)
    for method in ("2sls", "gmm"):
        assert trust(fits[method]).verdicts == {label: advice.verdict for label, advice in advices.items()}


def test_sound_estimates_have_no_caveat_and_ols_has_one():
    fits = sem.compare(MARKET, market())
    assert trust(fits["2sls"]).sound
    assert trust(fits["3sls"]).caveat is None
    found = trust(fits["ols"], "demand")
    assert (found.verdict, found.caveat.kind, found.method) == ("invalid", "inconsistent", "2sls")


def test_a_weak_equation_brings_its_set_and_spreads_only_through_a_system_method():
    fits = sem.compare(MARKET, market(strength=0.1))
    weak = trust(fits["2sls"])
    assert weak.verdicts == {"demand": "weak", "supply": "report"}
    assert -1 in weak.sets["demand", "p"]
    assert trust(fits["2sls"], "supply").sound
    inherited = trust(fits["3sls"], "supply")
    assert (inherited.verdict, inherited.caveat.kind) == ("weak", "inherited")
    assert inherited.caveat.subject == ("demand",)


def test_agreement_is_no_check_under_exact_identification():
    assert trust(sem.compare(MARKET.replace(" + w", ""), market())["3sls"]).agreement
    fits = sem.compare(MARKET, market())
    assert not trust(fits["2sls"], "supply").exact  # 3SLS differs, by demand's spare instrument


def test_a_noted_table_still_compares_and_pickles_as_a_plain_one():
    solved = sem.solve(sem.estimate(MARKET, market(strength=0.1)))
    pd.testing.assert_frame_equal(pd.DataFrame(solved), solved)
    assert pickle.loads(pickle.dumps(solved)).notes == solved.notes != []


def test_errors_that_do_not_suit_the_data_are_remarked():
    assert trust(sem.estimate(DEMAND, uneven(2000))).caveat.kind == "errors"
    assert trust(sem.estimate(DEMAND, uneven(2000), cov="robust")).caveat is None
    assert trust(sem.estimate(DEMAND, uneven(2000), "ols")).errors  # beside a worse caveat


def test_an_unidentified_equation_is_so_by_ols_too():
    fits = sem.compare("demand: q ~ p\nsupply: q ~ p + r\nendogenous: p", market())
    assert trust(fits["ols"]).caveat.subject == ("supply",)
    assert trust(fits["2sls"]).verdict == "unidentified"
