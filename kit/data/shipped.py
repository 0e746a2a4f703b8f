"""Series read from the papers' published figures, with their credits."""

from importlib.resources import files
from typing import NamedTuple

import pandas as pd

from kit.errors import choose

_FISCAL = "Faria-e-Castro, Fiscal Multipliers and Financial Crises (October 2021)"
_BUFFER = (
    "Faria-e-Castro, A Quantitative Analysis of the Countercyclical Capital Buffer (January 2020)"
)
_LEVERAGE = "Jones, Midrigan and Philippon, Household Leverage and the Recession (online appendix)"
_TREND, _OF_GDP = "% from trend", "% of annual 2007Q1 GDP"
_RELATIVE, _GROWTH = "fraction, relative to the nation", "growth, fraction a quarter"


class _Source(NamedTuple):
    paper: str
    figure: str
    columns: dict[str, tuple[str, str]]  # label and unit


def _with_fit(**series: tuple[str, str]) -> dict[str, tuple[str, str]]:
    """Each series as data, and as the paper's own model fits it."""
    return {
        f"{name}_{kind}": (label + remark, unit)
        for name, (label, unit) in series.items()
        for kind, remark in [("data", ""), ("filtered", ", the paper's fit")]
    }


_SOURCES = {
    "fiscal_observables": _Source(
        _FISCAL,
        "Figure 4",
        _with_fit(
            consumption=("consumption", _TREND),
            default_rate=("loan default rate", "% a quarter"),
            ted_spread=("TED spread", "% a year, from its normal level"),
            house_prices=("house prices", _TREND),
        ),
    ),
    "fiscal_policies": _Source(
        _FISCAL,
        "Figure 2",
        {
            "govt_purchases": ("government purchases", _OF_GDP),
            "transfers": ("transfers", _OF_GDP),
            "equity_injections": ("equity injections", _OF_GDP),
            "guarantees_stock": ("guarantees outstanding", _OF_GDP),
        },
    ),
    "buffer_observables": _Source(
        _BUFFER,
        "Figure 8",
        _with_fit(consumption=("consumption", _TREND), ted_spread=("TED spread", "% a year")),
    ),
    "leverage_aggregate": _Source(
        _LEVERAGE,
        "Figure 23",
        {
            "fed_funds": ("federal funds rate", "fraction a quarter"),
            "inflation": ("inflation", "fraction a quarter"),
            "employment": ("employment", "fraction"),
            "debt": ("household debt over income", "deviation"),
            "house_prices": ("house prices", _GROWTH),
            "wages": ("wages", _GROWTH),
            "consumption": ("consumption", _GROWTH),
        },
    ),
    "leverage_zlb_durations": _Source(
        _LEVERAGE,
        "Figure 24",
        {"expected_zlb_quarters": ("expected time at the lower bound", "quarters")},
    ),
    "leverage_states": _Source(
        _LEVERAGE,
        "Figures 18-22",
        {
            "employment": ("employment", _RELATIVE),
            "spending": ("spending", _RELATIVE),
            "wages": ("wages", _RELATIVE),
            "debt": ("household debt", "quarters of income, relative to the nation"),
            "house_prices": ("house prices", _RELATIVE),
        },
    ),
}


def load(name: str) -> pd.DataFrame:
    """Load a table that ships with the kit. The numbers were read from the papers' figures.

    Parameters
    ----------
    name : str
        One of those that `sources` lists.

    Returns
    -------
    DataFrame
        By quarter, or by (state, year). Its `attrs` hold the `credit`, `labels` and `units`.

    Raises
    ------
    UnknownNameError
        If there is no such table.

    Examples
    --------
    >>> kit.data.load("buffer_observables").attrs["units"]["ted_spread_data"]
    '% a year'
    """
    source = choose("shipped table", name, _SOURCES)
    with (files("kit.data") / "figures" / f"{name}.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file)
    if "quarter" in table:
        table.index = pd.PeriodIndex(table.pop("quarter"), freq="Q")
    else:
        table = table.set_index(["state", "year"])
    table.attrs = {
        "credit": f"Read from {source.figure} of {source.paper}",
        "labels": {column: label for column, (label, _) in source.columns.items()},
        "units": {column: unit for column, (_, unit) in source.columns.items()},
    }
    return table


def sources() -> pd.DataFrame:
    """List the shipped tables.

    Returns
    -------
    DataFrame
        For each name, the `paper` and the figure that it was `read from`.

    Examples
    --------
    >>> kit.data.sources().loc["fiscal_policies", "read from"]
    'Figure 2'
    """
    rows = {name: (source.paper, source.figure) for name, source in _SOURCES.items()}
    return pd.DataFrame.from_dict(rows, orient="index", columns=["paper", "read from"])
