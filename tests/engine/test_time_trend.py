"""A time column of dates, used as a regressor, is a trend that counts the periods."""

import numpy as np
import pandas as pd
import pytest

import sem_engine as sem
from sem_engine.model.templates import ACCELERATOR
from tests.engine.cases import data

DATES = pd.date_range("1950", "2000-12", freq="QS")
STATIC = "consumption ~ gdp + date\ntime: date"


def macro(dates=DATES):
    return data("us_macro")[["gdp", "consumption", "investment"]].assign(date=dates, t=np.arange(1, 205))


@pytest.mark.parametrize(
    "dates", [DATES, DATES.astype(str), DATES.to_period(), DATES.to_period().astype(str)]
)
def test_it_is_a_count_in_any_order_across_gaps_and_into_a_forecast(dates):
    frame = macro(dates)
    past, future = frame[:200].drop(50)[::-1], frame[201:]
    fit, counted = sem.estimate(STATIC, past), sem.estimate(STATIC.replace("+ date", "+ t"), past)
    np.testing.assert_allclose(fit.params, counted.params)
    assert any("time trend" in note for note in fit.notes)
    np.testing.assert_allclose(sem.forecast(fit, future), sem.forecast(counted, future))
    np.testing.assert_allclose(sem.forecast(fit, 3), sem.forecast(counted, 3))
    np.testing.assert_allclose(sem.forecast(fit, frame[200:][["gdp"]]), sem.forecast(counted, frame[200:]))


def test_a_single_date_and_a_panel_s_periods_are_still_dummies():
    frame = macro(DATES.to_period().astype(str))
    assert len(sem.estimate("consumption ~ gdp + date[`1975Q1`]\ntime: date", frame).params) == 3
    panel = frame.assign(firm=np.arange(204) // 4, date=list(frame.date[:4]) * 51)
    assert len(sem.estimate(f"{STATIC}\npanel: firm", panel).params) == 5


def test_the_macro_template_is_sound_with_its_trend_and_is_offered_one_without():
    frame, cast = macro(DATES.astype(str)), ACCELERATOR.suggested(["gdp", "consumption", "investment"])
    model = ACCELERATOR.started(sem.parse_model(STATIC), cast, frame)
    assert sem.trust(sem.estimate(model, frame)).sound
    without = sem.advise(sem.compare(str(model).replace(" + date", ""), frame))["consumption"]
    assert {offer.action: offer.text for offer in without.offers}["Add a time trend"] == str(model)
