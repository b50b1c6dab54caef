"""Data from R, SPSS, SAS and gretl, as samples/make.R had those programs write them, and packed files."""

import bz2
import gzip
import io
import lzma
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from sem_engine.errors import DataError
from sem_engine.files import AmbiguityError, limits, read_table

SAMPLES = Path(__file__).with_name("samples")
NAN = np.nan
SHOPS = {
    "price": [1.5, NAN, 2.25],
    "sold": [10, 20, NAN],
    "town": ["Köln", "Lyon", "Bern"],
    "day": ["2020-01-31", "2020-02-29", "2020-03-31"],
    "big": [0, 1, 1],
}


def check(table, columns):
    assert_frame_equal(table.frame, pd.DataFrame(columns))


def zipped(**files):
    with zipfile.ZipFile(saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return saved.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shops.rds", "shops.sav", "shops.sas7bdat.gz", "shops.xpt"])
def test_values_dates_and_labels(name):
    table = read_table(SAMPLES / name)
    check(table, SHOPS | ({"town": pd.Categorical(SHOPS["town"])} if name == "shops.rds" else {}))
    assert table.labels == {"price": "Price of a loaf"}


@pytest.mark.slow
def test_an_r_workspace_offers_each_table():
    largest = read_table(SAMPLES / "course.rda")
    quarters = ["1950Q3", "1950Q4", "1951Q1", "1951Q2", "1951Q3"]
    check(largest, {"quarter": quarters, "gdp": range(1, 6), "cpi": range(6, 11)})
    assert largest.sheets == ("macro", "data", "desc")
    chosen = read_table(SAMPLES / "course.rda", sheet="data")
    check(chosen, {"row": ["AK", "AL", "AR"], "wage": [3.1, 4.2, 5.3], "union": [1, NAN, 0]})
    assert chosen.labels == {"wage": "hourly wage"}


@pytest.mark.slow
def test_r_factors_missing_codes_and_dates_are_as_r_shows_them():
    table = read_table(SAMPLES / "survey.rds")
    columns = {
        "edu": pd.Categorical(["None", "College", None, "HS"], ["None", "HS", "College"]),
        "kids": pd.Categorical(["0", "1", "5+", "1"]),
        "owner": [1, 0, 0, 1],
        "land": ["NA", "ZA", NAN, "BW"],
        "london": ["2000-03-01", "2000-04-01", NAN, "2000-11-01"],
        "opens": [f"2000-0{month}-01 09:30:00" for month in (1, 3, 5, 7)],
        "nowhere": [f"2000-0{month}-01" for month in (1, 2, 3, 4)],
        "repeated": ["2000-10-28 23:00:00", "2000-10-29", "2000-10-29 01:00:00", "2000-10-29 02:00:00"],
        "income": [NAN, 2, NAN, 4],
        "job": ["cook", NAN, "clerk", "cook"],
    }
    check(table, columns)
    assert any("declares missing" in note and "income and job" in note for note in table.notes)


def test_single_precision_is_kept_even_where_it_was_widened():
    typed = np.array([0.1, 0.3, NAN], dtype=np.float32)
    frame = pd.DataFrame(
        {
            "single": typed,
            "widened": typed.astype(float),
            "full": [0.1, 0.3, NAN],
            "ticks": [0.5, 1234.03125, 2],
        }
    )
    frame.to_stata(saved := io.BytesIO(), write_index=False)
    assert_frame_equal(read_table(saved).frame, frame.astype({"widened": np.float32}), check_exact=True)


@pytest.mark.parametrize(
    ("cells", "kept"),
    [
        (["NA", "NA", "NA", "ZA", "BW"], True),
        (["EU", "NA", "APAC"], True),
        (['"ZA"', '"NA"', '"BW"'], True),
        (['"CA"', "NA", '"TX"'], False),
        (["ZA", "NA", "BW", "Total"], True),
        (["M", "NA", "F"], False),
        (["USA", "NA", "DEU"], False),
        (["Ohio", "NA", "Iowa"], False),
    ],
)
def test_na_is_text_only_among_codes(cells, kept):
    table = read_table(("place,x\n" + "".join(f"{cell},{i}.5\n" for i, cell in enumerate(cells))).encode())
    assert table.frame.place.notna().all() == kept == any("kept as a code" in note for note in table.notes)


def test_gretl_series_and_panels_get_their_periods():
    table = read_table(SAMPLES / "macro.gdt")
    quarters = ["1950Q4", "1951Q1", "1951Q2"]
    check(table, {"quarter": quarters, "gdp": [1.5, NAN, 3], "party": ["left", "the right", "left"]})
    assert table.labels["gdp"] == "Output & income"
    check(
        read_table(SAMPLES / "panel.gdt"), {"unit": [1, 1, 2, 2], "year": [1990, 1991] * 2, "y": range(5, 9)}
    )


def test_stata_labels():
    frame = pd.DataFrame({"a": [1], "b": [2]})
    frame.to_stata(saved := io.BytesIO(), write_index=False, variable_labels={"b": "years of school"})
    assert read_table(saved).labels == {"b": "years of school"}


@pytest.mark.slow
def test_a_tiny_r_file_of_a_billion_rows_is_refused():
    with pytest.raises(DataError, match="more than the limit"):
        read_table(SAMPLES / "billion.rds")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shops.sav", "macro.gdt"])
def test_the_limit_on_rows_holds(monkeypatch, name):
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with pytest.raises(DataError, match="limit of 2 rows"):
        read_table(SAMPLES / name)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shops.sav", "shops.rds", "panel.gdt"])
def test_half_a_file_is_refused(name):
    content = (SAMPLES / name).read_bytes()
    with pytest.raises(DataError, match="damaged"):
        read_table(content[: len(content) // 2])


def test_xml_entities_are_not_unfolded():
    content = (SAMPLES / "panel.gdt").read_bytes().replace(b'SYSTEM "gretldata.dtd"', b'[<!ENTITY a "b">]')
    with pytest.raises(DataError, match="damaged"):
        read_table(content)


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda c: zipped(**{"a.csv": c})]
)
def test_packed_files_are_read_within_the_limit(monkeypatch, pack):
    content = pack(b"a,b\n" + b"1,2\n" * 500)
    assert read_table(content).frame.shape == (500, 2)
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(DataError, match="unpacks to more than"):
        read_table(content)


def test_an_archive_gives_its_data_before_what_describes_them():
    files = {
        "Metadata_Country.csv": "code,region\n" + "A,B\n" * 9,
        "API.csv": "a,b\n1,2",
        "__MACOSX/._API.csv": "",
    }
    table = read_table(zipped(**files))
    assert (list(table.frame), table.sheets) == (["a", "b"], ("API.csv", "Metadata_Country.csv"))
    with pytest.raises(AmbiguityError) as caught:
        read_table(zipped(**{"empty.csv": "only,some,names", "b.csv": "b\n1"}))
    assert caught.value.choices == {"b.csv": "b.csv"}
    with pytest.raises(DataError, match="no data file"):
        read_table(zipped(**{"word/document.xml": "<w/>"}))
