"""Every series that comes in is checked for order and gaps, whatever its index."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from small_models import linear_model

import kit
from kit.errors import DataError, DataWarning
from kit.estimation import local_projection
from kit.papers import household_leverage
from kit.time_index import check_dates

pytestmark = pytest.mark.filterwarnings("error::kit.errors.DataWarning")

COUNT = 40
SOLUTION = kit.solve_linear(linear_model())
DATA = SOLUTION.simulate(COUNT, seed=0)[["x", "z"]]
QUARTERS = pd.period_range("1999Q3", periods=COUNT, freq="Q")
MONTHS = pd.period_range("1999-11", periods=COUNT, freq="M")
STARTS = QUARTERS.to_timestamp()
INDEXES = {
    "periods": QUARTERS,
    "quarter starts": STARTS,
    "month ends": pd.date_range("1999-11-30", periods=COUNT, freq="ME"),
    "last working days": pd.date_range("1999-11-30", periods=COUNT, freq="BQE"),
    "years": pd.date_range("1960", periods=COUNT, freq="YS"),
    "weeks": pd.date_range("2008-01-04", periods=COUNT, freq="W-FRI"),
    "working days": pd.bdate_range("2008-09-03", periods=COUNT),
    "days as the clocks change": pd.date_range("2008-03-01", periods=COUNT, tz="America/New_York"),
    "elapsed time": pd.timedelta_range(0, periods=COUNT, freq="7D"),
    "date objects": pd.Index(STARTS.date),
    "counted": pd.Index(np.arange(COUNT) + 1970),
    "decimal quarters": pd.Index(1999.5 + np.arange(COUNT) / 4),
    "rounded decimal months": pd.Index((1999 + np.arange(COUNT) / 12).round(2)),
    "1999.3": pd.Index(QUARTERS.year + QUARTERS.quarter / 10),
    "19993": pd.Index(10 * QUARTERS.year + QUARTERS.quarter),
    "199911": pd.Index(100 * MONTHS.year + MONTHS.month),
    "19990701": STARTS.strftime("%Y%m%d").astype(int),
    "1999Q3": QUARTERS.astype(str),
    "Q3 1999": QUARTERS.strftime("Q%q %Y"),
    "1999M11": MONTHS.strftime("%YM%m"),
    "1999:3": QUARTERS.strftime("%Y:%q"),
    "1999-07-01": STARTS.astype(str),
    "01/07/1999": STARTS.strftime("%d/%m/%Y"),
    "Nov 1999": MONTHS.strftime("%b %Y"),
    "categories": pd.CategoricalIndex(QUARTERS),
    "year and quarter": pd.MultiIndex.from_arrays(
        [QUARTERS.year, QUARTERS.quarter], names=["year", "quarter"]
    ),
}
READERS = {
    "Kalman": lambda data: kit.KalmanFilter(data).log_likelihood(SOLUTION),
    "particle": lambda data: (
        kit.particle_filter(SOLUTION, data, seed=0, particles=300, errors=1, paths=0).log_likelihood
    ),
    "switching": lambda data: (
        kit.hamilton_filter(data["x"], [0, 1], 2, np.full((2, 2), 0.5)).log_likelihood
    ),
    "detrending": lambda data: kit.hamilton_detrend(data["x"], 2, 2, log=False).sum(skipna=True),
    "projection": lambda data: local_projection(data, "x", "z", 1)["effect"].sum(),
    "windows": lambda data: kit.event_windows(data, data["x"] > 0, 1, 1).episodes,
    "shocks": lambda data: SOLUTION.impulse_response({"u": data["x"]}, COUNT + 1)["x"].sum(),
}
ROWS = np.arange(COUNT)
FAULTS = {"run backwards": ROWS[::-1], "skip": np.delete(ROWS, 17), "repeat": np.r_[ROWS, 39]}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(
    "name", ["periods", "quarter starts", "counted", "1999Q3", "year and quarter"]
)
def test_every_reader_takes_whole_dates_and_refuses_broken_ones(reader, name):
    data = DATA.set_axis(INDEXES[name])
    assert READERS[reader](data) == pytest.approx(READERS[reader](DATA))
    for fault, rows in FAULTS.items():
        with pytest.raises(DataError, match=fault):
            READERS[reader](data.iloc[rows])


@pytest.mark.parametrize("name", INDEXES)
@given(st.integers(1, COUNT - 6), st.integers(1, 4))
def test_any_gap_or_swap_is_found_in_any_kind_of_index(name, start, length):
    index = INDEXES[name]
    check_dates(index)
    swapped = np.r_[
        :start, start + length, start + 1 : start + length, start, start + length + 1 : COUNT
    ]
    for rows in (np.r_[:start, start + length : COUNT], swapped, ROWS[::-1]):
        with pytest.raises(DataError):
            check_dates(index[rows])


def test_each_panel_is_checked():
    panels = pd.concat({"a": DATA, "b": DATA.drop(20)})
    with pytest.raises(DataError, match="panel b skip"):
        local_projection(panels, "x", "z")
    with pytest.raises(DataError, match="run backwards"):
        kit.KalmanFilter(pd.concat({"a": DATA[::-1], "b": DATA[::-1]}))


def test_a_missing_year_never_joins_its_neighbours():
    states = household_leverage.state_data()
    gap = states.copy()
    gap.loc[(slice(None), pd.Period("2007Q1")), :] = np.nan
    found = household_leverage.projections(gap)["employment"]
    yearly = gap[gap.index.get_level_values(1).quarter == 1]
    yearly = yearly.rename(index=lambda quarter: quarter.year, level=1)
    expected = local_projection(yearly.assign(debt=yearly["debt_to_income"] / 4), "n", "debt")
    pd.testing.assert_frame_equal(found, expected)


@pytest.mark.parametrize("index", [[f"row {n}" for n in ROWS], 5 * ROWS])
def test_labels_that_cannot_be_checked_are_warned_of(index):
    with pytest.warns(DataWarning):
        assert READERS["Kalman"](DATA.set_axis(index)) == READERS["Kalman"](DATA)


def test_a_counterfactual_series_goes_by_date():
    histories = kit.particle_filter(
        SOLUTION, DATA, seed=0, particles=300, errors=1, paths=2
    ).histories
    shocks = pd.Series(np.linspace(0, 1, COUNT), DATA.index)
    assert histories.replay(u=shocks[::-1])["x"].equals(histories.replay(u=shocks.tolist())["x"])
