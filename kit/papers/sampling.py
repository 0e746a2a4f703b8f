"""Simulated numbers, with their standard errors."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from kit import Filtered, Histories
from kit.papers.claim import Claim, sampled

BATCHES = 20


def standard_error(estimates: Iterable[Any]) -> Any:
    """Of the mean of independent estimates, which may be numbers, Series or DataFrames."""
    listed = list(estimates)
    if isinstance(first := listed[0], pd.Series | pd.DataFrame):
        return pd.concat(listed).groupby(level=0, sort=False).sem().reindex(first.index)
    return float(pd.Series(listed, dtype=float).sem())


def batch_error(statistic: Callable[[slice], Any], length: int, batches: int = BATCHES) -> Any:
    """By batch means: the statistic is computed on stretches long enough to be independent."""
    edges = np.linspace(0, length, batches + 1).astype(int)
    return standard_error(statistic(slice(*ends)) for ends in pairwise(edges))


def measured(
    filtered: Filtered, measure: Callable[[Histories], pd.Series]
) -> tuple[pd.Series, pd.Series]:
    """On all the histories, and the standard errors that the filter's independent runs give."""
    return measure(filtered.histories), standard_error(map(measure, filtered.by_run()))


def accuracy(errors: pd.DataFrame, source: str) -> Claim:
    """That a global solution's errors along a simulation, in log10, round to -3 or less."""
    by_date = errors.mean(axis=1)
    mean, error = by_date.mean(), batch_error(lambda part: by_date.iloc[part].mean(), len(by_date))
    claim = "Errors average about -3 in log10, or less"
    return sampled(claim, source, -2.5 - mean, error, f"{mean:.1f}", kind="target")
