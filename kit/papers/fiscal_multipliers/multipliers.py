"""Twenty-quarter multipliers, equation (12): discounted extra GDP over discounted extra outlay.

Outlay is gross. An injection counts what is paid in, and a guarantee its fair value.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import choose
from kit.filters.particle.histories import Histories
from kit.language.codegen import Array
from kit.language.parameters import generator
from kit.papers.fiscal_multipliers.economies import TOOLS
from kit.solvers.nonlinear import histories as futures
from kit.solvers.nonlinear.solution import GlobalSolution, Start

QUARTERS = 21
FIRST, LAST = "2005Q1", "2013Q4"


def _ratio(solution: GlobalSolution, tool: str, states: Array, history: Array) -> Array:
    """For each path, the tool on in its first quarter against the tool off."""
    drivers = list(solution._economy.drivers)
    column = choose("tool", tool, {name: drivers.index(name) for name in TOOLS})
    outlay = "guarantee_value" if tool == "guarantees" else "outlay"
    discount, totals, history = solution.rest["Q"] ** np.arange(QUARTERS), [], history.copy()
    for setting in (1, 0):
        history[:, 0, column] = setting
        totals.append(discount @ solution._advance(states, history, ["GDP", outlay]))
    extra_gdp, extra_outlay = (totals[0] - totals[1]).T
    return extra_gdp / extra_outlay


def multiplier(
    solution: GlobalSolution, tool: str, shocks: Mapping[str, Any] = {}, start: Start = None
) -> float:
    """The multiplier of one quarter of a tool, along the path that `shocks` dictate."""
    states, last = solution._start(start)
    history = futures.dictated(solution._economy.drivers, last[:1], QUARTERS, shocks)
    return float(_ratio(solution, tool, states[:1], history)[0])


def _inherited(histories: Histories) -> tuple[pd.Index, np.ndarray, Array]:
    """The dates, their places in the sample, and the states that each path brings to each."""
    solution, dates = histories._solution, histories._dates
    places = np.arange(len(dates))[dates.slice_indexer(FIRST, LAST)]
    names = solution._economy.plan.states
    closing = solution._advance(histories._initial[:, : len(names)], histories._exogenous, names)
    return dates[places], places, closing[:, places - 1]


def multipliers(histories: Histories, tool: str) -> pd.DataFrame:
    """By date (rows) and filtered path (columns), given the shocks that actually followed."""
    solution, past = histories._solution, histories._exogenous
    dates, places, states = _inherited(histories)
    calm = futures.dictated(solution._economy.drivers, past[:, -1, :-1], QUARTERS, {})
    windows = np.concatenate([past, calm], axis=1)[:, places[:, None] + np.arange(QUARTERS)]
    ratios = _ratio(solution, tool, np.vstack(list(states)), np.concatenate(list(windows)))
    return pd.DataFrame(ratios.reshape(len(past), -1).T, dates)


def ex_ante_multipliers(histories: Histories, tool: str, *, seed: int = 0) -> pd.DataFrame:
    """The same, with each path's future drawn afresh at each date: Appendix E.5."""
    solution = histories._solution
    dates, places, states = _inherited(histories)
    today = np.vstack(list(histories._exogenous[:, places]))
    later = futures.drawn(solution._economy.drivers, today[:, :-1], QUARTERS - 1, generator(seed))
    ratios = _ratio(
        solution, tool, np.vstack(list(states)), np.concatenate([today[:, None], later], axis=1)
    )
    return pd.DataFrame(ratios.reshape(len(states), -1).T, dates)
