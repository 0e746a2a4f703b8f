"""The Great Recession filtered, and replayed without fiscal policy: the paper's Section 5."""

import numpy as np
import pandas as pd
from scipy.special import softmax

from kit import Filtered, Histories, data, particle_filter
from kit.errors import DegeneracyWarning, OffGridWarning, choose, silenced
from kit.papers.fiscal_multipliers.economies import APPENDIX_SIZES, TOOLS, solve
from kit.papers.fiscal_multipliers.policies import SAMPLE, policy_dates

PARTICLES = {"class": 5_000, "paper": 100_000}
STARTS = ("2008Q3", "2008Q4", "2009Q1", "2009Q2")


def observed() -> pd.DataFrame:
    """Load the paper's two observables, under the model's names.

    Returns
    -------
    DataFrame
        Detrended consumption and the default rate, by quarter.

    Examples
    --------
    >>> list(kit.papers.fiscal_multipliers.observed())
    ['log_C', 'default_rate']
    """
    names = {"consumption_data": "log_C", "default_rate_data": "default_rate"}
    return data.load("fiscal_observables")[list(names)].rename(columns=names)


def filter_history(
    variant: str = "baseline", size: str = "class", *, start: str | None = None
) -> Filtered:
    """Filter the data, with the policy dates known and at the paper's measurement errors.

    Parameters
    ----------
    variant : str, default "baseline"
        A name in `VARIANTS`.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    start : str, optional
        Impose the quarter in which the crisis begins, such as "2008Q4".

    Returns
    -------
    Filtered
        Eight pooled runs of the particle filter for the free baseline, and otherwise three.

    Warns
    -----
    DegeneracyWarning, OffGridWarning
        If the histories have few ancestors, or leave the grid.

    Examples
    --------
    >>> from kit.papers import fiscal_multipliers as paper
    >>> with kit.errors.silenced(kit.errors.KitWarning):
    ...     actual = paper.filter_history().histories
    >>> actual.median.loc[["2006Q1", "2010Q1"], "crisis"].tolist()
    [0.0, 1.0]
    """
    known = policy_dates()
    if start:
        last = crisis_dates(filter_history(variant, size).histories)[-1]
        known["crisis"] = 1.0 * ((pd.Period(start, "Q") <= SAMPLE) & (last >= SAMPLE))
    particles, main = choose("size", size, PARTICLES), variant == "baseline" and not start
    grid = size if variant == "baseline" else APPENDIX_SIZES[size]
    return particle_filter(
        solve(variant, grid), observed(), seed=0, particles=particles if main else particles // 2,
        errors=0.1, known=known, runs=8 if main else 3, paths=25 if main else 20,
        min_ess=2 if main else 1,  # Some variants barely fit the crisis's start. Their rows say so.
    )  # fmt: skip


def crisis_dates(histories: Histories) -> pd.PeriodIndex:
    return SAMPLE[histories["crisis"].mean(axis=1) > 0.5]


def without(histories: Histories, *tools: str) -> Histories:
    """Replay the same shocks with some fiscal tools never switched on.

    Parameters
    ----------
    histories : Histories
        From `filter_history`.
    *tools : str
        Which. By default, all four.

    Returns
    -------
    Histories
        The counterfactual.

    Examples
    --------
    >>> from kit.papers import fiscal_multipliers as paper
    >>> with kit.errors.silenced(kit.errors.KitWarning):
    ...     actual = paper.filter_history().histories
    >>> print(paper.without(actual, "transfers")["transfers"].max(axis=None))
    0.0
    """
    return histories.replay(**dict.fromkeys(tools or TOOLS, 0))


def gain(actual: Histories, counterfactual: Histories) -> pd.Series:
    """Add up the consumption that policy gained over 2007-2013.

    Parameters
    ----------
    actual, counterfactual : Histories
        The filtered paths, and the same `without` some tools.

    Returns
    -------
    Series
        For each path, in % of one quarter's consumption.

    Examples
    --------
    >>> from kit.papers import fiscal_multipliers as paper
    >>> with kit.errors.silenced(kit.errors.KitWarning):
    ...     actual = paper.filter_history().histories
    >>> bool(paper.gain(actual, paper.without(actual)).mean() > 0)
    True
    """
    return (actual["C"] - counterfactual["C"]).loc["2007":"2013"].sum()


def by_start_date(size: str = "class") -> pd.DataFrame:
    """Show how the gain from policy depends on the quarter in which the crisis began.

    Parameters
    ----------
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.

    Returns
    -------
    DataFrame
        For each start, its posterior probability, the gain, and the histories' distinct ancestors.

    Examples
    --------
    >>> kit.papers.fiscal_multipliers.by_start_date().index.tolist()
    ['2008Q3', '2008Q4', '2009Q1', '2009Q2']
    """
    parameters = solve(size=size).parameters
    # Starting a quarter later swaps one quarter of crisis for one of calm.
    later = np.log((1 - parameters["crisis_entry"]) / parameters["crisis_stay"])
    # The free filter reports the first of these, and the table the second.
    with silenced((OffGridWarning, DegeneracyWarning)):
        runs = [filter_history(size=size, start=start) for start in STARTS]
    probabilities = softmax([run.log_likelihood + k * later for k, run in enumerate(runs)])
    gains = [gain(run.histories, without(run.histories)).mean() for run in runs]
    ancestors = [run.histories.ancestors.min() for run in runs]
    table = {"chance, %": 100 * probabilities, "gain, %": gains, "distinct ancestors": ancestors}
    return pd.DataFrame(table, pd.Index(STARTS, name="crisis starts"))
