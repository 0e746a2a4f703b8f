"""The paper's Section 5: the shocks behind 2008, replayed with the buffer in place."""

import numpy as np
import pandas as pd

from kit import Filtered, Histories, data, particle_filter
from kit.errors import choose
from kit.papers.capital_buffer.economies import solve

PARTICLES = {"class": 20_000, "paper": 100_000}


def observed() -> pd.DataFrame:
    """Load the paper's two observables, under the model's names.

    Returns
    -------
    DataFrame
        Detrended consumption and the TED spread, by quarter.

    Examples
    --------
    >>> list(kit.papers.capital_buffer.observed())
    ['log_C', 'ted_spread']
    """
    names = {"consumption_data": "log_C", "ted_spread_data": "ted_spread"}
    return data.load("buffer_observables")[list(names)].rename(columns=names)


def filter_history(calibration: str = "stated", size: str = "class") -> Filtered:
    """Filter the data in the economy with no buffer, at the paper's measurement errors.

    Parameters
    ----------
    calibration : {"stated", "panic", "retargeted"}, default "stated"
        The paper's parameters, or one of our two readings in `CALIBRATIONS`.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.

    Returns
    -------
    Filtered
        Four pooled runs of the particle filter.

    Warns
    -----
    DegeneracyWarning, OffGridWarning
        If the histories have few ancestors, or leave the grid.

    Examples
    --------
    >>> with kit.errors.silenced(kit.errors.KitWarning):
    ...     filtered = kit.papers.capital_buffer.filter_history("panic")
    >>> print(filtered.histories.median.loc["2009Q1", "x"])
    1.0
    """
    solution, particles = solve("no policy", calibration, size), choose("size", size, PARTICLES)
    return particle_filter(
        solution, observed(), seed=0, particles=particles, errors=0.1, runs=4, paths=75
    )


def filter_with_a_run(calibration: str, size: str = "class") -> tuple[Filtered, float]:
    """Filter the data with the sunspot imposed from 2008Q4 to 2010Q2, the run that "panic" finds.

    Parameters
    ----------
    calibration : {"stated", "panic", "retargeted"}
        The paper's parameters, or one of our two readings.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.

    Returns
    -------
    filtered : Filtered
        Three pooled runs.
    log_odds : float
        Of such a history, given the data, against all that the free filter finds.

    Examples
    --------
    >>> with kit.errors.silenced(kit.errors.KitWarning):
    ...     filtered, log_odds = kit.papers.capital_buffer.filter_with_a_run("retargeted")
    >>> bool(log_odds < 0)
    True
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
    """Add up the consumption that a counterfactual economy gains.

    Parameters
    ----------
    actual, counterfactual : Histories
        The filtered paths, and their `replay` in another economy.
    first, last : str, default "2007Q1" and "2010Q4"
        The quarters to add up.

    Returns
    -------
    Series
        For each path, in % of the first quarter's consumption.

    Examples
    --------
    >>> from kit.papers.capital_buffer import filter_history, gain, solve
    >>> with kit.errors.silenced(kit.errors.KitWarning):
    ...     actual = filter_history("panic").histories
    >>> bool(gain(actual, actual.replay(solve("raise", "panic"))).mean() > 0)
    True
    """
    before, after = (100 + histories["C"].loc[first:last] for histories in (actual, counterfactual))
    return 100 * (after - before).sum() / before.iloc[0]
