"""Twenty-quarter multipliers, equation (12): discounted extra GDP over discounted extra outlay.

Outlay is gross. An injection counts what is paid in, and a guarantee its fair value.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from kit import GlobalSolution, Histories
from kit.errors import choose
from kit.papers.fiscal_multipliers.economies import TOOLS

QUARTERS = 21
FIRST, LAST = "2005Q1", "2013Q4"


def _ratio(
    solution: GlobalSolution, tool: str, states: np.ndarray, exogenous: np.ndarray
) -> np.ndarray:
    """For each path, the tool on in its first quarter against the tool off."""
    column = choose("tool", tool, {name: list(solution.exogenous).index(name) for name in TOOLS})
    outlay = "guarantee_value" if tool == "guarantees" else "outlay"
    discount = solution.stochastic_steady_state["Q"] ** np.arange(QUARTERS)
    totals, exogenous = [], exogenous.copy()
    for setting in (1, 0):
        exogenous[:, 0, column] = setting
        totals.append(discount @ solution.advance(states, exogenous, ["GDP", outlay]))
    extra_gdp, extra_outlay = (totals[0] - totals[1]).T
    return extra_gdp / extra_outlay


def multiplier(
    solution: GlobalSolution, tool: str, shocks: Mapping[str, Any] = {}, start: Any = None
) -> float:
    """Compute the multiplier of one quarter of a fiscal tool, along a given path.

    It is the paper's equation (12), over that quarter and the next 20 ::

        sum of Q ** t dGDP(t) / sum of Q ** t dOutlay(t).

    Outlay is gross: an injection counts what is paid in, and a guarantee its fair value.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.
    tool : {"purchases", "transfers", "injections", "guarantees"}
        Which fiscal tool.
    shocks : dict, optional
        What else happens, as for `GlobalSolution.impulse_response`. By default, nothing.
    start : dict, Series or DataFrame, optional
        Last period's states and exogenous variables, in levels, as numbers or arrays; rows of a
        simulation will do. Any that are not given are at the stochastic steady state.

    Returns
    -------
    float
        Dollars of GDP for a dollar of outlay.

    Examples
    --------
    >>> from kit.papers.fiscal_multipliers import multiplier, solve
    >>> multiplier(solve(), "transfers", {"crisis": [1] * 10}) > multiplier(solve(), "transfers")
    True
    """
    exogenous = solution.exogenous_paths(shocks, QUARTERS, start=start)
    return float(_ratio(solution, tool, solution.initial_states(start)[:1], exogenous[:1])[0])


def _inherited(histories: Histories) -> tuple[pd.Index, np.ndarray, np.ndarray]:
    """The dates, their places in the sample, and the states brought to each, a row a path and date."""
    solution, dates = histories.solution, histories.dates
    places = np.arange(len(dates))[dates.slice_indexer(FIRST, LAST)]
    closing = solution.advance(histories.initial_states, histories.exogenous, solution.states)
    return dates[places], places, np.concatenate(closing[:, places - 1])


def _futures(
    solution: GlobalSolution, today: np.ndarray, quarters: int, seed: int | None
) -> np.ndarray:
    """What follows each row of exogenous values: at random, or with no seed in the absence of shocks."""
    start = dict(zip(solution.exogenous, today.T, strict=False))
    return solution.exogenous_paths({}, quarters, start=start, seed=seed)


def multipliers(histories: Histories, tool: str) -> pd.DataFrame:
    """Compute the multiplier at each date from 2005 to 2013, given the shocks that followed.

    Parameters
    ----------
    histories : Histories
        From `filter_history`.
    tool : {"purchases", "transfers", "injections", "guarantees"}
        Which fiscal tool.

    Returns
    -------
    DataFrame
        By date and filtered path.

    Examples
    --------
    >>> from kit.papers import fiscal_multipliers as paper
    >>> with kit.errors.silenced(kit.errors.KitWarning):
    ...     actual = paper.filter_history().histories
    >>> paper.multipliers(actual.select(slice(5)), "transfers").shape
    (36, 5)
    """
    solution, past = histories.solution, histories.exogenous
    dates, places, states = _inherited(histories)
    whole = np.concatenate([past, _futures(solution, past[:, -1], QUARTERS, None)], axis=1)
    windows = np.concatenate(whole[:, places[:, None] + np.arange(QUARTERS)])
    return pd.DataFrame(_ratio(solution, tool, states, windows).reshape(len(past), -1).T, dates)


def ex_ante_multipliers(histories: Histories, tool: str, *, seed: int = 0) -> pd.DataFrame:
    """Compute the multiplier at each date from 2005 to 2013, with the future drawn afresh.

    This is the paper's Appendix E.5.

    Parameters
    ----------
    histories : Histories
        From `filter_history`.
    tool : {"purchases", "transfers", "injections", "guarantees"}
        Which fiscal tool.
    seed : int, default 0
        Seed of those draws.

    Returns
    -------
    DataFrame
        By date and filtered path.

    Examples
    --------
    >>> from kit.papers import fiscal_multipliers as paper
    >>> with kit.errors.silenced(kit.errors.KitWarning):
    ...     actual = paper.filter_history().histories
    >>> paper.ex_ante_multipliers(actual.select(slice(5)), "injections").shape
    (36, 5)
    """
    solution = histories.solution
    dates, places, states = _inherited(histories)
    today = np.concatenate(histories.exogenous[:, places])
    paths = np.concatenate([today[:, None], _futures(solution, today, QUARTERS - 1, seed)], axis=1)
    return pd.DataFrame(_ratio(solution, tool, states, paths).reshape(len(histories), -1).T, dates)
