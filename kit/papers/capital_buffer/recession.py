"""The paper's Section 5: the shocks behind 2008, replayed with the buffer in place."""

import numpy as np
import pandas as pd

from kit import Filtered, Histories, data, particle_filter
from kit.errors import choose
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


def filter_with_a_run(calibration: str, size: str = "class") -> tuple[Filtered, float]:
    """The same with the sunspot imposed from 2008Q4 to 2010Q2, the run that `panic` finds.

    Also the log of the odds on such a history, given the data, against all that the free filter finds.
    """
    solution = solve("no policy", calibration, size)
    quarters = pd.period_range("2008Q4", "2010Q2", freq="Q")
    imposed = particle_filter(
        solution, observed(), seed=0, particles=choose("size", size, PARTICLES) // 2, errors=0.1,
        known=pd.DataFrame({"sunspot": 1.0}, quarters), min_ess=1, runs=3, paths=50,
    )  # fmt: skip
    prior = len(quarters) * np.log(solution.parameters["p"])
    free = filter_history(calibration, size)
    return imposed, imposed.log_likelihood + prior - free.log_likelihood


def gain(
    actual: Histories, counterfactual: Histories, first: str = "2007Q1", last: str = "2010Q4"
) -> pd.Series:
    """For each path, extra consumption summed over these quarters, in % of the first one's."""
    before, after = (100 + histories["C"].loc[first:last] for histories in (actual, counterfactual))
    return 100 * (after - before).sum() / before.iloc[0]
