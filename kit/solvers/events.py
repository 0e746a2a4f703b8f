"""What typically happens around an event in a long simulation."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from kit.errors import ParameterError, require
from kit.language.parameters import Parameter, read_count
from kit.time_index import check_dates


class Windows(NamedTuple):
    """The typical path around an event, from `event_windows`. `kit.plot` draws it with its band.

    Attributes
    ----------
    median, low, high : DataFrame
        Quantiles across episodes, by periods since the event.
    episodes : int
        How many there were.

    Examples
    --------
    >>> table = pd.DataFrame({"y": [0, 0, -2, -1, 0, 0, -4, -1]})
    >>> kit.event_windows(table, table["y"] < 0, before=1, after=1).episodes
    2
    """

    median: pd.DataFrame
    low: pd.DataFrame
    high: pd.DataFrame
    episodes: int


def event_windows(
    table: pd.DataFrame, events: pd.Series, before: int = 4, after: int = 12, band: float = 0.95
) -> Windows:
    """Line a long simulation up on the start of each event, as in an event study.

    Parameters
    ----------
    table : DataFrame
        The simulation, one row a period.
    events : Series of bool
        True in the periods of an event. An episode starts where it was false for `before` periods.
    before, after : int, default 4 and 12
        Periods to keep on each side.
    band : float, default 0.95
        The share of episodes between `low` and `high`.

    Returns
    -------
    Windows
        The median and the band.

    Raises
    ------
    ParameterError
        If no event has a whole window around it.

    Examples
    --------
    >>> table = pd.DataFrame({"y": [0, 0, -2, -1, 0, 0, -4, -1]})
    >>> kit.event_windows(table, table["y"] < 0, before=1, after=1).median["y"].tolist()
    [0.0, -3.0, -1.0]
    """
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
