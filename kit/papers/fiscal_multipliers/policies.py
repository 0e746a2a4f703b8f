"""The policy data as two-state chains: the paper's Appendix D.2 and Table 2."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from kit import Switching, data, hamilton_filter
from kit.papers.fiscal_multipliers.economies import TOOLS, solve

SAMPLE = pd.period_range("2000Q1", "2015Q4", freq="Q")


class Discretised(NamedTuple):
    size: float
    stay: float
    chain: Switching


def policy_series() -> pd.DataFrame:
    """Each tool's flow in the model's units, in %, by the paper's footnote 30."""
    solution = solve(tools=False)
    point, parameters = solution.stochastic_steady_state, solution.parameters
    series = data.load("fiscal_policies").reindex(SAMPLE, fill_value=0.0).set_axis(TOOLS, axis=1)
    series["injections"] *= point["GDP"] / (parameters["theta"] * point["Eq"])
    stock = series["guarantees"] * point["GDP"] / (point["lev"] * point["B"])
    series["guarantees"] = (stock - parameters["theta_d"] * stock.shift(fill_value=0)).clip(lower=0)
    return series


def discretise(series: pd.Series, entry: float = 0.01, error: float = 0.1) -> Discretised:
    """The size and persistence of the `on` state that make the series likeliest."""
    deviation = error * series.std()

    def chain(size: float, stay: float) -> Switching:
        return hamilton_filter(series, [0, size], deviation, [[1 - entry, entry], [1 - stay, stay]])

    # The likelihood has a peak for each way of splitting the dates, so start from the best of many.
    first = max(np.linspace(0, series.max(), 30), key=lambda size: chain(size, 0.7).log_likelihood)
    best = minimize(
        lambda x: -chain(*x).log_likelihood, [first, 0.7], bounds=[(0, None), (1e-3, 0.999)]
    )
    return Discretised(best.x[0], best.x[1], chain(*best.x))


@cache
def _policy_dates() -> pd.DataFrame:
    probabilities = {
        tool: discretise(series).chain.smoothed[1] for tool, series in policy_series().items()
    }
    return pd.DataFrame(probabilities).round()


def policy_dates() -> pd.DataFrame:
    """1 in the quarters in which each tool was more likely on than off."""
    return _policy_dates().copy()
