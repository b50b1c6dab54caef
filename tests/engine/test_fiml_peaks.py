"""FIML where the likelihood has more than one peak."""

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.model.editing import renormalised
from tests.engine.cases import close, said

RING = "a: y0 ~ y1 + y2 + x0\nb: y1 ~ y2 + x1\nc: y2 ~ y3 + y0 + x2\nd: y3 ~ y0 + x3 + x4"


def weak_ring(seed):
    rng = np.random.default_rng(seed)
    x, errors = rng.normal(size=(30, 5)), rng.normal(size=(30, 4)) + rng.normal(size=(30, 1))
    y = (0.3 * x[:, :4] + errors) @ np.linalg.inv(np.eye(4) - 0.5 * np.roll(np.eye(4), 1, axis=0))
    return pd.DataFrame(
        np.hstack([y, x]), columns=[*(f"y{i}" for i in range(4)), *(f"x{i}" for i in range(5))]
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_weak_instruments_leave_fiml_independent_of_the_left_sides(seed):
    model = turned = sem.parse_model(RING)
    for equation in model.equations:
        turned = renormalised(turned, equation.label, equation.regressors[0])
    fits = [sem.estimate(form, weak_ring(seed), "fiml") for form in (model, turned)]
    assert fits[0].converged
    close(fits[1].loglik, fits[0].loglik)


@pytest.mark.slow
@pytest.mark.parametrize("noise", range(8))
def test_the_highest_peak_is_found_whatever_the_rounding(noise):
    frame = weak_ring(0)
    frame *= 1 + 1e-13 * np.random.default_rng(noise).normal(size=frame.shape)
    fit = sem.estimate(RING, frame, "fiml")
    assert fit.converged and fit.loglik == pytest.approx(-187.004726, abs=1e-5)


def test_two_equal_peaks_are_reported():
    gamma = np.array([[1, -2, 0], [0, 1, -1.5], [-1.2, 0, 1]])
    frame = pd.DataFrame(
        np.linalg.solve(gamma, np.random.default_rng(0).normal(size=(3, 500))).T, columns=list("abc")
    )
    model = "a ~ b\nb ~ c\nc ~ a\nuncorrelated: a, b, c"
    assert sem.identify(model)["a"].relies_on == "covariances"
    assert "another peak just as high" in said(sem.estimate(model, frame, "fiml"))
