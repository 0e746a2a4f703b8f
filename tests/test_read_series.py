from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from kit.data import cells, read_series
from kit.errors import DataError

QUARTERS = pd.period_range("2007Q3", periods=6, freq="Q")
VALUES = [1234.5, -2.25, np.nan, 0.125, 10.0, 7.75]
SPELLINGS = [
    "{:%Y-%m-%d}",
    "{:%YQ%q}",
    "{:Q%q %Y}",
    "{:%Y-Q%q}",
    "{:%Yq%q}",
    "{:%m/%d/%Y}",
    "{:%d.%m.%Y}",
    "{:%d %b %Y}",
]


def saved(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "my series.csv"
    path.write_bytes(text.encode(encoding))
    return path


def assert_is_the_series(series):
    assert series.index.equals(QUARTERS)
    np.testing.assert_array_equal(series, VALUES)


@given(
    st.sampled_from(SPELLINGS),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (";", ".")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\n\n", "\r"]),
    st.sampled_from(["DATE", "observation_date"]),
    st.sampled_from([".", "", "#N/A"]),
    st.booleans(),
    st.booleans(),
)
def test_however_it_is_saved(
    tmp_path_factory, spelling, marks, encoding, newline, heading, missing, backwards, framed
):
    separator, decimal = marks
    rows = [
        quarter.strftime(spelling[2:-1])
        + separator
        + (missing if np.isnan(value) else str(value).replace(".", decimal))
        for quarter, value in zip(QUARTERS, VALUES, strict=True)
    ]
    lines = [f"{heading}{separator}Dépenses", *rows[:: -1 if backwards else 1]]
    lines = ["Spending, 2007 to 2008", "", *lines, "", "Source: table 2, 2019"] if framed else lines
    series = read_series(saved(tmp_path_factory.mktemp("data"), newline.join(lines), encoding))
    assert_is_the_series(series)
    assert series.name == "Dépenses"


def test_a_workbook(tmp_path):
    table = pd.DataFrame(
        {"when": [date(q.year, q.month - 2, 1) for q in QUARTERS], "a": VALUES, "b": 1.0}
    )
    table.to_excel(tmp_path / "book.xlsx", startrow=2, startcol=1, index=False)
    assert_is_the_series(read_series(tmp_path / "book.xlsx", "a"))


def test_daily_data_keep_their_days(tmp_path):
    series = read_series(saved(tmp_path, "DATE,TED\n9/30/2008,3.15\n10/1/2008,3.35\n"))
    assert series.to_dict() == {pd.Timestamp("2008-09-30"): 3.15, pd.Timestamp("2008-10-01"): 3.35}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("date,x\n1/2/2008,1\n3/4/2008,2", "ambiguous: day or month"),
        ("date,x\n2008Q1,1\n2008-Q1,2", "duplicate, on lines 2 and 3"),
        ("date,x,y\n2008Q1,1,2", r"several columns \('x', 'y'\)"),
        ("date;x\n2008Q1;1.234\n2008Q2;2.500", "decimals or thousands"),
        ("date,x\n2008Q1,1,5\n2008Q2,2,5", "more values than there are headings|several"),
        ("date,x\n2008Q1,1\n2008Q2,lots\n2008Q3,3", "line 3 has 'lots'"),
        ("date,x\n2008Q1,1\n2008Q5,2\n2008Q3,3", "'2008Q5' is not a date"),
        ("", "no column of dates"),
    ],
)
def test_what_is_refused_and_why(text, words, tmp_path):
    with pytest.raises(DataError, match=words):
        read_series(saved(tmp_path, text))


def test_an_option_settles_an_ambiguity(tmp_path):
    series = read_series(
        saved(tmp_path, "date;x\n1/2/2008;1.234\n3/4/2008;2.500"), day_first=True, decimal=","
    )
    assert series.to_dict() == {pd.Timestamp("2008-02-01"): 1234, pd.Timestamp("2008-04-03"): 2500}


def test_a_missing_or_huge_file(tmp_path):
    with pytest.raises(DataError, match="cannot be opened"):
        read_series(tmp_path / "lost.csv")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(cells.MAX_FILE + 1)
    with pytest.raises(DataError, match="larger than 50 MB"):
        read_series(tmp_path / "huge.csv")
