"""Hamilton's regression filter ("Why You Should Never Use the Hodrick-Prescott Filter")."""

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS

from kit.errors import DataError
from kit.language.parameters import read_count
from kit.time_index import as_series


def hamilton_detrend(
    series: pd.Series, horizon: int = 8, lags: int = 4, *, log: bool = True
) -> pd.Series:
    """Detrend a series by Hamilton's regression filter.

    The cycle is the residual of ::

        x(t) = a + b(0) x(t - horizon) + ... + b(lags - 1) x(t - horizon - lags + 1).

    Parameters
    ----------
    series : Series
        In date order, with no gaps. NaN means missing.
    horizon : int, default 8
        How far ahead the trend is forecast: two years, for quarterly data.
    lags : int, default 4
        How many past values forecast it.
    log : bool, default True
        Let x be 100 times the log of the series, so that the cycle is in per cent.

    Returns
    -------
    Series
        The cycle. It is NaN where the past is incomplete.

    Raises
    ------
    DataError
        If the series is too short, or is not positive when `log` is set.

    Examples
    --------
    >>> walk = np.random.default_rng(0).normal(0.005, 0.01, 100).cumsum()
    >>> kit.hamilton_detrend(pd.Series(np.exp(walk))).first_valid_index()
    11
    """
    horizon, lags = read_count("horizon", horizon, 1000), read_count("lags", lags, 100)
    series = as_series(series)
    if log and (series <= 0).any():
        raise DataError(f"{series.name or 'The series'} is not always positive. Pass log=False.")
    x = 100 * np.log(series) if log else series
    past = pd.DataFrame({lag: x.shift(horizon + lag) for lag in range(lags)}).assign(constant=1.0)
    usable = past.notna().all(axis=1) & x.notna()
    if usable.sum() < 2 * (lags + 1):
        raise DataError(
            f"Only {usable.sum()} observations have a complete past, too few to fit a trend. "
            f"At least {horizon + 3 * lags + 1} in a row are needed."
        )
    return OLS(x[usable], past[usable]).fit().resid.reindex(series.index).rename(series.name)
