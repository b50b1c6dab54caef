"""JIVE against its definition: IV with first stages that are run again without each row."""

import numpy as np
import pytest

import sem_engine as sem
from tests.engine.cases import close, data

FOOD = sem.example("kmenta")


def by_definition(frame, left, regressors, instruments):
    z, x = (np.column_stack([np.ones(len(frame)), frame[names]]) for names in (regressors, instruments))
    others = ~np.eye(len(frame), dtype=bool)
    predicted = np.array([x[t] @ np.linalg.lstsq(x[rows], z[rows])[0] for t, rows in enumerate(others)])
    projection = np.linalg.solve(predicted.T @ z, predicted.T)
    estimates = projection @ frame[left].to_numpy()
    return estimates, projection, frame[left].to_numpy() - z @ estimates


@pytest.mark.parametrize("cov", ["classical", "robust"])
def test_jive_is_iv_on_leave_one_out_predictions(cov):
    frame, outside = data("kmenta"), ["income", "farm_price", "trend"]
    fit = sem.estimate(FOOD.model, frame, "jive", cov=cov)
    for label, regressors in (("demand", ["price", "income"]), ("supply", ["price", "farm_price", "trend"])):
        estimates, projection, errors = by_definition(frame, "quantity", regressors, outside)
        variances = errors**2 if cov == "robust" else np.mean(errors**2)
        close(fit.params[label], estimates)
        close(fit.std_errors[label], np.sqrt((projection**2 * variances).sum(axis=1)))


def test_a_row_with_its_own_dummy_has_no_say_or_is_refused():
    frame = data("kmenta").assign(war=np.arange(20) == 4)
    text = "quantity ~ price + income{}\nendogenous: price\ninstruments: farm_price, trend{}"
    with_dummy = sem.estimate(text.format(" + war", ""), frame, "jive")
    close(with_dummy.params[:3], sem.estimate(text.format("", ""), frame[~frame.war], "jive").params)
    with pytest.raises(sem.EstimationError, match="single row"):
        sem.estimate(text.format("", ", war"), frame, "jive")


def test_absorbed_effects_are_refused_with_the_cure():
    with pytest.raises(sem.EstimationError, match=r"factor\(firm\)"):
        sem.estimate("invest ~ value\neffects: firm", data("grunfeld"), "jive")
