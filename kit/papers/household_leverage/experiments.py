"""What credit shocks did, across states and in the nation."""

from functools import lru_cache
from typing import Any

import pandas as pd

from kit import KalmanFilter, Smoothed, solve_piecewise
from kit.errors import choose
from kit.papers.household_leverage.cases import Case
from kit.papers.household_leverage.estimates import as_case, filters, solutions

EPISODES = {"boom": ("2002Q1", "2007Q1"), "bust": ("2007Q1", "2010Q1")}
CREDIT = ["eps_m"]


@lru_cache(maxsize=4)
def _filters(case: Case) -> dict[str, KalmanFilter]:
    return filters(case)


def smoothed(level: str, case: str | Case = "baseline", **values: Any) -> Smoothed:
    """Run the Kalman smoother on the state or the national data.

    Parameters
    ----------
    level : {"state", "nation"}
        Which.
    case : str or Case, default "baseline"
        A name in `CASES`, or a case of your own.
    **values
        Parameters, as for `solutions`. The others are at the paper's posterior means.

    Returns
    -------
    Smoothed
        The history, and each shock's part in it.

    Examples
    --------
    >>> kit.papers.household_leverage.smoothed("nation")
    <Smoothed history of 'household leverage: the nation', 1984Q1 to 2015Q1>
    """
    return choose("level", level, _filters(as_case(case))).smooth(solutions(case, **values)[level])


def change(table: pd.DataFrame, episode: str) -> pd.Series:
    first, last = choose("episode", episode, EPISODES)
    return table.loc[last] - table.loc[first]


def slope(y: pd.Series, x: pd.Series) -> float:
    return float(y.cov(x) / x.var())


def credit_slopes(states: Smoothed) -> pd.DataFrame:
    """Measure how much of the differences between states credit shocks explain.

    Each entry is the slope, across states, of the change that credit shocks alone would cause on
    the change in the data.

    Parameters
    ----------
    states : Smoothed
        From ``smoothed("state")``.

    Returns
    -------
    DataFrame
        For the boom of 2002-07 and the bust of 2007-10, by employment and consumption.

    Examples
    --------
    >>> from kit.papers.household_leverage import credit_slopes, smoothed
    >>> credit_slopes(smoothed("state")).round(1)
          employment  consumption
    boom         0.5          0.3
    bust         0.5          0.5
    """
    slopes = {}
    for label, name in [("employment", "n"), ("consumption", "c")]:
        credit, actual = states.across_panels(name, only=CREDIT), states.across_panels(name)
        slopes[label] = {
            episode: slope(change(credit, episode), change(actual, episode)) for episode in EPISODES
        }
    return pd.DataFrame(slopes)


def sectoral_elasticities(states: Smoothed) -> pd.Series:
    """Across states in the bust, the slope of each sector's employment on consumption."""
    local, traded, spending = (
        change(states.across_panels(name), "bust") for name in ("n_local", "n_traded", "c")
    )
    return pd.Series(
        {"local goods": slope(local, spending), "traded goods": slope(traded, spending)}
    )


def credit_in_the_nation(nation: Smoothed, variable: str = "n") -> pd.DataFrame:
    """Compute what credit shocks add to a national variable, under three monetary policies.

    Parameters
    ----------
    nation : Smoothed
        From ``smoothed("nation")``.
    variable : str, default "n"
        By default, employment.

    Returns
    -------
    DataFrame
        By quarter, relative to 2007Q1: with no lower bound, with the bound and forward guidance,
        and with the bound alone.

    Examples
    --------
    >>> from kit.papers.household_leverage import credit_in_the_nation, smoothed
    >>> print(credit_in_the_nation(smoothed("nation")).loc["2012Q4", "no lower bound"].round(1))
    -1.2
    """
    solution, shocks = nation.solution, nation.shocks()

    def endogenous_spells(surprises: pd.DataFrame) -> pd.Series:
        return solve_piecewise(solution, surprises, len(shocks)).table[variable]

    paths = {
        "no lower bound": solution.unconstrained().impulse_response(shocks[CREDIT], len(shocks))[
            variable
        ],
        "bound, with forward guidance": nation.history(only=CREDIT)[variable],
        "bound, no guidance": endogenous_spells(shocks)
        - endogenous_spells(shocks.drop(columns=CREDIT)),
    }
    table = pd.DataFrame({name: path.to_numpy() for name, path in paths.items()}, shocks.index)
    return table - table.loc["2007Q1"]
