"""The shipped data, under the models' names and in their units."""

import pandas as pd

from kit import data

STATE_SERIES = {
    "spending": "c",
    "employment": "n",
    "wages": "w",
    "debt": "debt_to_income",
    "house_prices": "e",
}


def state_data() -> pd.DataFrame:
    """Load the states' data, relative to the nation, under the model's names and in its units.

    Returns
    -------
    DataFrame
        By (state, quarter). Each year is observed in its first quarter, as in the paper.

    Examples
    --------
    >>> list(kit.papers.household_leverage.state_data())
    ['c', 'n', 'w', 'debt_to_income', 'e']
    """
    yearly = 100 * data.load("leverage_states")[list(STATE_SERIES)].rename(columns=STATE_SERIES)
    names, years = yearly.index.levels
    yearly.index = yearly.index.set_levels(
        pd.PeriodIndex([f"{year}Q1" for year in years], freq="Q"), level=1
    )
    quarters = pd.period_range(f"{years[0]}Q1", f"{years[-1]}Q1", freq="Q")
    return yearly.reindex(pd.MultiIndex.from_product([names, quarters], names=["state", "quarter"]))


def durations() -> pd.Series:
    """Load the expected durations of the zero lower bound.

    Returns
    -------
    Series
        For each quarter at the bound, how many more markets expected.

    Examples
    --------
    >>> str(kit.papers.household_leverage.durations().index[0])
    '2009Q1'
    """
    return data.load("leverage_zlb_durations")["expected_zlb_quarters"]


def national_data() -> pd.DataFrame:
    """Load the national data, under the model's names and in its units.

    Returns
    -------
    DataFrame
        By quarter. At the lower bound the policy rate tells nothing new, and is missing.

    Examples
    --------
    >>> bool(np.isnan(kit.papers.household_leverage.national_data().loc["2012Q1", "policy_rate"]))
    True
    """
    raw = data.load("leverage_aggregate")
    percent = {
        "employment": "n", "debt": "book_debt", "house_prices": "house_price_growth",
        "wages": "wage_growth", "consumption": "consumption_growth",
    }  # fmt: skip
    table = 100 * raw[list(percent)].rename(columns=percent)
    return table.assign(
        pi=400 * raw["inflation"], policy_rate=400 * raw["fed_funds"].drop(durations().index)
    )
