"""Several files as one table, with changes of frequency checked against pandas' own resampling."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sem_engine.files import Table, adds_to, joined, joined_to
from sem_engine.notes import is_warning


def series(name, start, end, step):
    dates = pd.date_range(start, end, freq=step)
    values = np.random.default_rng(0).normal(size=len(dates))
    return Table(pd.DataFrame({"date": dates.astype(str), name: values}))


GDP = series("gdp", "2001", "2003-12", "QS")
PEOPLE = Table(pd.DataFrame({"year": [2001, 2002, 2003], "people": [5.0, 6, 7]}))


def blanks(rate, base=GDP):
    return np.flatnonzero(joined_to(base, {"r": rate}, {}).table.frame.rate.isna()).tolist()


@pytest.mark.parametrize("step", ["MS", "ME", "W-FRI", "B", "D"])
@pytest.mark.parametrize(("rule", "method"), [("average", "mean"), ("sum", "sum"), ("last", "last")])
@pytest.mark.parametrize(("base", "period"), [(GDP, "QS"), (PEOPLE, "YS")])
def test_each_rule_is_as_in_pandas_whichever_file_comes_first(step, rule, method, base, period):
    rate = series("rate", "2001", "2003-12-31", step)
    expected = rate.frame.rate.set_axis(pd.to_datetime(rate.frame.date)).resample(period).agg(method)
    shuffled = Table(rate.frame.sample(frac=1, random_state=0))
    join = joined({"r": shuffled, "base": base}, {"r": rule})
    assert_allclose(join.table.frame.rate, expected)
    assert join.names == ("r", "base") and not join.conversions["r"].ours
    assert_allclose(joined_to(shuffled, {"base": base}, {"base": rule}).table.frame.rate, expected)


@pytest.mark.parametrize("step", ["MS", "W-FRI", "B", "D"])
def test_periods_that_a_series_starts_or_stops_in_stay_blank(step):
    assert blanks(series("rate", "2001-01-08", "2003-12-23" if step != "MS" else "2003-11", step)) == [0, 11]


def test_a_missing_month_blanks_its_quarter_and_a_holiday_does_not():
    monthly = series("rate", "2001", "2003-12", "MS")
    monthly.frame.loc[4, "rate"] = np.nan
    assert blanks(Table(monthly.frame.drop(9))) == [1, 3]
    assert "incomplete: 1 quarter (2001Q2)" in joined_to(GDP, {"r": monthly}, {}).table.notes[0]
    daily = series("rate", "2001", "2003-12-31", "B").frame
    closed = daily.date.str.endswith(("01-01", "12-25")) | daily.date.between("2001-09-11", "2001-09-14")
    lost = daily.date.between("2002-05-01", "2002-05-31")
    assert blanks(Table(daily.assign(rate=daily.rate.mask(closed | lost)))) == [5]


def test_a_panel_is_aggregated_within_each_unit():
    months = pd.period_range("2001-01", periods=24, freq="M").astype(str).tolist()
    fine = pd.DataFrame({"land": ["A"] * 24 + ["B"] * 24, "month": months * 2, "rate": range(48)})[:-1]
    coarse = pd.DataFrame({"land": list("AABB"), "year": [2001, 2002] * 2, "gdp": 1.5})
    join = joined({"fine": Table(fine), "coarse": Table(coarse)}, {})
    assert_allclose(join.table.frame.rate, [5.5, 17.5, 29.5, np.nan])


def test_a_file_that_cannot_be_matched_is_named_and_the_others_are_joined():
    stray = Table(pd.DataFrame({"a": [1.5, 2.5], "gdp": GDP.frame.gdp[:2]}))
    join = joined({"stray.csv": stray, "gdp.csv": GDP, "c.csv": series("c", "2001", "2002", "QS")}, {})
    assert (join.names, list(join.table.frame)) == (("gdp.csv", "c.csv"), ["date", "gdp", "c"])
    assert [note.subject for note in join.table.notes if is_warning(note)] == [("stray.csv",)]


def test_a_new_version_or_other_years_add_nothing():
    assert adds_to(GDP, series("rate", "2002", "2005", "MS"))
    assert not adds_to(GDP, Table(GDP.frame.assign(extra=1)))
    assert not adds_to(GDP, series("rate", "2010", "2015", "QS"))
