"""Tests of a chosen subset: some of the instruments, or all the levels of a category."""

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from tests.engine.cases import close

RANDOM = np.random.default_rng(3)
FRAME = {name: RANDOM.normal(size=300) for name in ("x", "z1", "z2", "z3", "u")}
MODEL = "y ~ p + x\nendogenous: p\ninstruments: z1, z2, z3"


@pytest.fixture(scope="module")
def frame():
    d = pd.DataFrame(FRAME).assign(region=np.resize(["east", "north", "south", "west"], 300))
    d["p"] = d.z1 + d.z2 + d.z3 + d.u + np.random.default_rng(4).normal(size=300)
    return d.assign(y=d.x - d.p + 0.6 * d.z3 + d.u * (1 + d.z1**2) ** 0.5, firm=np.arange(300) % 40)


@pytest.mark.parametrize("cov", ["classical", "robust", "cluster"])
def test_c_is_the_difference_of_two_criteria_with_one_weight(frame, cov):
    fit = sem.estimate(MODEL, frame, cov=cov, cluster="firm" if cov == "cluster" else None)
    x, z = (
        frame.assign(one=1)[names].to_numpy() for names in (["one", "x", "z1", "z2", "z3"], ["one", "x", "p"])
    )
    errors, y = fit.residuals.to_numpy(), frame.y.to_numpy()
    scores = (
        (frame.firm.to_numpy() == np.arange(40)[:, None]) @ (x * errors) if cov == "cluster" else x * errors
    )
    omega = x.T @ x * np.mean(errors**2) if cov == "classical" else scores.T @ scores

    def criterion(count):
        whiten = np.linalg.inv(np.linalg.cholesky(omega[:count, :count])) @ x[:, :count].T
        return np.linalg.lstsq(whiten @ z, whiten @ y)[1][0]

    found = sem.exogeneity_test(fit, "y", "z3", robust=cov != "classical")
    close(found.statistic, criterion(5) - criterion(4))
    assert found.rejects and found.df == (1,)


def test_c_for_every_spare_instrument_is_the_whole_test(frame):
    fit = sem.estimate(MODEL, frame)
    tests = sem.diagnose(fit).equations["y"]
    for robust, whole in ((False, tests.sargan), (True, tests.hansen_j)):
        close(sem.exogeneity_test(fit, "y", ["z2", "z3"], robust=robust).statistic, whole.statistic)
    assert "not identified" in sem.exogeneity_test(fit, "y", ["z1", "z2", "z3"]).sentence
    with pytest.raises(sem.EstimationError, match="apart"):
        sem.exogeneity_test(fit, "y", ["p", "z3"])
    with pytest.raises(sem.EstimationError, match="z4 is not an instrument"):
        sem.exogeneity_test(fit, "y", ["z4", "z3"])


def test_c_for_an_included_instrument_tests_it_as_if_it_were_endogenous(frame):
    trusted, doubted = (sem.estimate(text, frame) for text in (MODEL, MODEL.replace(": p", ": p, x")))
    close(*(sem.exogeneity_test(fit, "y", "x", robust=True).statistic for fit in (trusted, doubted)))


@pytest.mark.parametrize(
    ("term", "asked"), [("region", "region"), ("factor(firm)", "firm"), ("(region * x)", "(x * region)")]
)
def test_a_category_is_tested_by_its_name(frame, term, asked):
    small, large = (
        sem.estimate(f"y ~ x{more}", frame, "ols", small_sample=True) for more in ("", f" + {term}")
    )
    before, after = ((fit.residuals**2).sum().item() for fit in (small, large))
    df = len(large.params) - 2, 300 - len(large.params)
    found = sem.wald(large, f"y[{asked}] = 0")
    close(found.statistic, (before - after) / df[0] / (after / df[1]))
    assert found.df == df
    with pytest.raises(sem.ModelError, match="only against zero"):
        sem.wald(large, f"y[{asked}] = 1")
