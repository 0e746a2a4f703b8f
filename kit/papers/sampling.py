"""Standard errors of simulated numbers."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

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
