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
    """The residual of  x(t) = a + b_0 x(t - horizon) + ... + b_{lags-1} x(t - horizon - lags + 1).

    With `log`, x is 100 times the log of the series, so the residual is a gap in per cent.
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
