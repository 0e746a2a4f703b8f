"""What typically happens around an event in a long simulation."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kit.errors import ParameterError, require
from kit.language.parameters import Parameter, read_count
from kit.time_index import check_dates


class Windows(NamedTuple):
    """Quantiles across episodes, by quarters since the event."""

    median: pd.DataFrame
    low: pd.DataFrame
    high: pd.DataFrame
    episodes: int


def event_windows(
    table: pd.DataFrame, events: pd.Series, before: int = 4, after: int = 12, band: float = 0.95
) -> Windows:
    """Line `table` up on each quarter where `events` is true and was not for `before` quarters."""
    happens = np.asarray(pd.notna(events) & np.asarray(events, dtype=bool))  # NaN is no event.
    if happens.shape != (len(table),):
        raise ParameterError(f"`events` needs one true or false for each of {len(table)} quarters.")
    check_dates(require(table, pd.DataFrame, "a DataFrame").index, "the table")
    if isinstance(events, pd.Series) and not events.index.equals(table.index):
        check_dates(events.index, "the events")
    band = Parameter("band", 0, "a share of the episodes", "[0, 1]").read(band)
    offsets = np.arange(
        -read_count("before", before, 1000, 0), read_count("after", after, 1000, 0) + 1
    )
    dates = np.flatnonzero(happens)
    dates = dates[(np.diff(dates, prepend=-1) > before) & (dates < len(table) - after)]
    if not len(dates):
        raise ParameterError(
            "The event never happens with a whole window around it. Simulate longer."
        )
    episodes = table.to_numpy()[dates[:, None] + offsets]
    index = pd.Index(offsets, name="quarters from the event")
    quantiles = np.quantile(episodes, [0.5, (1 - band) / 2, (1 + band) / 2], axis=0)
    median, low, high = (pd.DataFrame(quantile, index, table.columns) for quantile in quantiles)
    median.attrs = low.attrs = high.attrs = table.attrs
    return Windows(median, low, high, len(dates))
