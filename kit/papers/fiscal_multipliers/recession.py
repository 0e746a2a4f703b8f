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
    """The paper's two observables, under the model's names."""
    names = {"consumption_data": "log_C", "default_rate_data": "default_rate"}
    return data.load("fiscal_observables")[list(names)].rename(columns=names)


def filter_history(
    variant: str = "baseline", size: str = "class", *, start: str | None = None
) -> Filtered:
    """At the paper's measurement errors. `start` imposes the quarter in which the crisis begins."""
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
    """The same shocks with these tools, or all of them, never switched on."""
    return histories.replay(**dict.fromkeys(tools or TOOLS, 0))


def gain(actual: Histories, counterfactual: Histories) -> pd.Series:
    """For each path, consumption less the counterfactual's over 2007-2013, in % of a quarter's."""
    return (actual["C"] - counterfactual["C"]).loc["2007":"2013"].sum()


def by_start_date(size: str = "class") -> pd.DataFrame:
    """Each start date's posterior probability, and the gain from policy if the crisis began then."""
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
