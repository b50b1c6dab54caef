"""Renaming, reshaping and merging, against pandas where it has the same operation."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from sem_engine.errors import DataError
from sem_engine.files import Table
from sem_engine.files.merging import likely_keys, merged, with_periods_in_rows
from sem_engine.files.reshaping import as_wide, renamed, years_into_rows

QUARTERS = pd.period_range("1990Q1", periods=6, freq="Q")
GDP = Table(
    pd.DataFrame({"date": QUARTERS.start_time.astype(str), "gdp": range(6)}), labels={"gdp": "Output"}
)
PANEL = Table(pd.DataFrame({"firm": list("AABBC"), "year": [1990, 1991, 1990, 1991, 1990], "y": range(5)}))


def table(**columns):
    return Table(pd.DataFrame(columns))


def joined(first, second):
    return merged(first, second, likely_keys(first, second), "b.csv")


def test_a_new_name_keeps_the_label_and_must_be_free():
    assert renamed(GDP, "gdp", "Y").labels == {"Y": "Output"}
    with pytest.raises(DataError, match="date already"):
        renamed(GDP, "gdp", "date")
    with pytest.raises(DataError, match="Type a new name"):
        renamed(GDP, "gdp", "")


def test_names_with_years_become_rows_as_in_pandas():
    wide = table(id=[1, 2], gdp1990=[1.0, 2], gdp1991=[3.0, 4], pop_1991=[5.0, 6], pop_1992=[7.0, 8])
    plain = wide.frame.rename(columns=lambda name: name.replace("_", ""))
    expected = pd.wide_to_long(plain, ["gdp", "pop"], "id", "year").sort_index().reset_index()
    assert_frame_equal(years_into_rows(as_wide(wide)).frame, expected)
    assert as_wide(table(x1=[1], x2=[2], gdp1990=[3], mar=[4])) is None
    assert as_wide(table(year=[1990, 1991], y1990=[1, 0], y1991=[0, 1])) is None


def test_two_digit_years_become_rows_in_the_order_of_time():
    single = np.float32([0.1, 0.3])
    wide = as_wide(table(id=[1, 2], inc99=single, inc00=[3, 4], smsa66=[0, 1]))
    expected = table(
        id=[1, 1, 2, 2], smsa66=[0, 0, 1, 1], year=[1999, 2000] * 2, inc=np.float32([0.1, 3, 0.3, 4])
    )
    assert_frame_equal(years_into_rows(wide).frame, expected.frame)
    assert as_wide(table(q9=[1], q10=[2], q11=[3])) is None
    assert not as_wide(table(treat=[1], age=[30], re74=[1], re75=[2])).is_evident


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"id": [7, 7, 7, 8]}, "“7” comes more than once in id"),
        ({"id": [1, 2, 2, 3], "sex": list("FFMM")}, "“2” comes more than once in id"),
        ({"land": list("AABB"), "area": [1.5, 2, 3, 4]}, "“A” comes more than once in land"),
        ({"id": [1, 2, 3, 4], "inc_80": 0}, "inc_80 and inc80 are the same variable and period"),
    ],
)
def test_reshaping_refuses_repeats_by_name(columns, message):
    with pytest.raises(DataError, match=message):
        years_into_rows(as_wide(table(**columns, inc80=range(4), inc81=range(4))))


def test_rows_that_are_only_described_are_numbered():
    long = years_into_rows(as_wide(table(sex=list("FMFMF"), inc80=range(5), inc81=range(5))))
    assert long.frame.unit.tolist() == [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]


def test_keys_match_across_case_and_spaces_unless_case_tells_them_apart():
    ours = table(state=["New York", "New York", "Iowa"], year=[2000, 2001, 2000])
    result = joined(
        ours, table(State=["NEW  YORK ", "new york", "Iowa"], Year=[2001, 2000, 2000], z=[7, 8, 9])
    )
    assert result.frame.z.tolist() == [8, 7, 9]
    assert result.notes[1].startswith("In 2 rows the keys differ only in letter case or spaces")
    result = joined(table(id=["ab", "aB", "c"]), table(id=["aB", "ab", "c"], z=[1, 2, 3]))
    assert (result.frame.z.tolist(), len(result.notes)) == ([2, 1, 3], 1)


def test_a_series_with_two_rows_for_one_unit_is_refused():
    wide = as_wide(table(land=["A", "A"], series=["gdp", "gdp"], X1990=[1, 2], X1991=[3, 4]))
    with pytest.raises(DataError, match="“gdp” has more than one row for A and 1990"):
        years_into_rows(wide, series="series")


@pytest.mark.parametrize(
    "written", [lambda q: q.astype(str), lambda q: q.end_time.strftime("%Y%m%d").astype(int)]
)
def test_quarters_match_however_they_are_written(written):
    other = Table(
        pd.DataFrame({"t": written(QUARTERS + 2), "cpi": range(6)})[::-1].reset_index(drop=True),
        labels={"cpi": "Prices"},
    )
    result = joined(GDP, other)
    np.testing.assert_array_equal(result.frame.cpi, [np.nan, np.nan, 0, 1, 2, 3])
    assert result.labels == {"gdp": "Output", "cpi": "Prices"}
    assert result.notes[0].startswith("4 of 6 rows matched")
    assert "2 rows of b.csv" in result.notes[0]


@pytest.mark.parametrize(
    ("other", "keys"),
    [
        (table(year=[1991, 1990], rate=[5.0, 6]), ["year"]),
        (table(firm=["C", "A", None], size=[5.0, 6, 7]), ["firm"]),
        (table(year=[1990, 1991, 1990], firm=["B", "B", "A"], k=[5.0, 6, 7]), ["firm", "year"]),
    ],
)
def test_a_panel_takes_columns_as_in_pandas(other, keys):
    assert_frame_equal(joined(PANEL, other).frame, PANEL.frame.merge(other.frame, "left", keys))


def test_a_second_file_with_years_across_is_turned():
    other = with_periods_in_rows(table(firm=["B", "A"], k1990=[1.0, 2], k1991=[3.0, 4]), beside=PANEL)
    np.testing.assert_array_equal(joined(PANEL, other).frame.k, [2, 4, 1, 3, np.nan])


def test_a_shared_name_is_kept_apart_unless_the_column_is_the_same():
    assert list(joined(GDP, Table(GDP.frame.assign(gdp=9))).frame) == ["date", "gdp", "gdp_2"]
    assert list(joined(GDP, Table(GDP.frame.assign(cpi=9))).frame) == ["date", "gdp", "cpi"]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (
            GDP,
            table(DATE=["1990-01-01", "1990-02-01"], u=1),
            "date in your data is quarterly, but DATE in b.csv is monthly",
        ),
        (GDP, table(year=[1990, 1991], u=1), "year in b.csv is annual"),
        (GDP, table(t=["1990Q1", "1990Q2", "1990Q2"], u=1), "“1990Q2” comes more than once in t of b.csv"),
        (
            table(year=[1990, 1991, 1991], y=1),
            table(year=[1990, 1991], u=1),
            "“1991” comes more than once in year of your data",
        ),
        (GDP, table(t=["2000Q1", "2000Q2"], u=1), "No rows match"),
        (GDP, GDP, "no column that your data lack"),
    ],
)
def test_refusals_name_the_cause(first, second, message):
    with pytest.raises(DataError, match=message):
        joined(first, second)
