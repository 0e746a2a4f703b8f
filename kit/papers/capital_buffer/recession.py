"""The paper's Section 5: the shocks behind 2008, replayed with the buffer in place."""

import pandas as pd

from kit import data
from kit.errors import choose
from kit.filters.particle.histories import Histories
from kit.filters.particle.runs import Filtered, particle_filter
from kit.papers.capital_buffer.economies import solve

PARTICLES = {"class": 20_000, "paper": 100_000}


def observed() -> pd.DataFrame:
    """The paper's two observables, under the model's names."""
    names = {"consumption_data": "log_C", "ted_spread_data": "ted_spread"}
    return data.load("buffer_observables")[list(names)].rename(columns=names)


def filter_history(calibration: str = "stated", size: str = "class") -> Filtered:
    """Four pooled runs in the economy with no buffer, at the paper's measurement errors."""
    solution, particles = solve("no policy", calibration, size), choose("size", size, PARTICLES)
    return particle_filter(
        solution, observed(), seed=0, particles=particles, errors=0.1, runs=4, paths=75
    )


def gain(
    actual: Histories, counterfactual: Histories, first: str = "2007Q1", last: str = "2010Q4"
) -> pd.Series:
    """For each path, extra consumption summed over these quarters, in % of the first one's."""
    before, after = (100 + histories["C"].loc[first:last] for histories in (actual, counterfactual))
    return 100 * (after - before).sum() / before.iloc[0]
