"""What credit shocks did, across states and in the nation."""

from functools import lru_cache
from typing import Any

import pandas as pd

from kit.errors import choose
from kit.filters.kalman import KalmanFilter, Smoothed
from kit.papers.household_leverage.cases import Case
from kit.papers.household_leverage.estimates import as_case, filters, solutions
from kit.solvers.piecewise import solve_piecewise

EPISODES = {"boom": ("2002Q1", "2007Q1"), "bust": ("2007Q1", "2010Q1")}
CREDIT = ["eps_m"]


@lru_cache(maxsize=4)
def _filters(case: Case) -> dict[str, KalmanFilter]:
    return filters(case)


def smoothed(level: str, case: str | Case = "baseline", **values: Any) -> Smoothed:
    """The history of the "state"s or the "nation", at the paper's posterior means or at `values`."""
    return choose("level", level, _filters(as_case(case))).smooth(solutions(case, **values)[level])


def change(table: pd.DataFrame, episode: str) -> pd.Series:
    first, last = choose("episode", episode, EPISODES)
    return table.loc[last] - table.loc[first]


def slope(y: pd.Series, x: pd.Series) -> float:
    return float(y.cov(x) / x.var())


def credit_slopes(states: Smoothed) -> pd.DataFrame:
    """Across states, the slope of the change due to credit shocks on the change in the data."""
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
    """What credit shocks add to a variable, from 2007Q1, under three kinds of monetary policy."""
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
