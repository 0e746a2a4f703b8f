"""Local projections (Jordà, "Estimation and Inference of Impulse Responses by Local Projections")."""

import pandas as pd
from statsmodels.regression.linear_model import OLS

from kit.errors import DataError, UnknownNameError, require
from kit.language.parameters import read_count
from kit.time_index import check_panel_dates, has_panels


def local_projection(
    data: pd.DataFrame, response: str, impulse: str, horizons: int = 5, lags: int = 1
) -> pd.DataFrame:
    """Regress response(t + h) - response(t - 1) on today's change in `impulse`, for each h.

    `lags` past changes of both are held fixed. With an index of (panel, date) the standard
    errors are clustered by panel; otherwise they are Newey and West's.
    """
    require(data, pd.DataFrame, "a DataFrame")
    for name in (name for name in (response, impulse) if name not in data):
        raise UnknownNameError.among("column", name, data)
    check_panel_dates(data)
    panels = has_panels(data.index)
    y, x = (data[name].groupby(level=0) if panels else data[name] for name in (response, impulse))
    columns = {"impulse": x.diff(), "constant": 1.0}
    for lag in range(1, read_count("lags", lags, 100, least=0) + 1):
        columns |= {
            f"x{lag}": x.shift(lag) - x.shift(lag + 1),
            f"y{lag}": y.shift(lag) - y.shift(lag + 1),
        }
    rows = {}
    for h in range(read_count("horizons", horizons, 1000, least=0) + 1):
        table = pd.DataFrame(columns).assign(outcome=y.shift(-h) - y.shift(1)).dropna()
        if len(table) < 2 * len(columns):
            raise DataError(
                f"Only {len(table)} observations reach horizon {h}. Ask for fewer horizons."
            )
        options = {"groups": table.index.codes[0]} if panels else {"maxlags": h + 1}
        fit = OLS(table.pop("outcome"), table).fit(
            cov_type="cluster" if panels else "HAC", cov_kwds=options
        )
        rows[h] = {"effect": fit.params["impulse"], "standard error": fit.bse["impulse"]}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("horizon")
