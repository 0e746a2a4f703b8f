"""Local projections (Jordà, "Estimation and Inference of Impulse Responses by Local Projections")."""

import pandas as pd
from statsmodels.regression.linear_model import OLS

from kit.errors import DataError, UnknownNameError, require
from kit.language.parameters import read_count
from kit.time_index import check_panel_dates, has_panels


def local_projection(
    data: pd.DataFrame, response: str, impulse: str, horizons: int = 5, lags: int = 1
) -> pd.DataFrame:
    """Estimate an impulse response by local projections: one regression for each horizon.

    For each h it regresses ::

        y(t+h) - y(t-1) = a + b(h) [x(t) - x(t-1)] + past changes of x and y + error.

    Parameters
    ----------
    data : DataFrame
        In date order. With an index of (panel, date), standard errors are clustered by panel;
        otherwise they are Newey and West's.
    response, impulse : str
        The columns y and x.
    horizons : int, default 5
        The largest h.
    lags : int, default 1
        How many past changes to control for.

    Returns
    -------
    DataFrame
        The `effect` b(h) and its `standard error`, by horizon.

    Raises
    ------
    DataError
        If too few observations reach a horizon.

    Examples
    --------
    >>> x, noise = np.random.default_rng(0).normal(size=(2, 2000)).cumsum(axis=1)
    >>> data = pd.DataFrame({"x": x, "y": 2 * x + 0.1 * noise})
    >>> kit.estimation.local_projection(data, "y", "x", horizons=0)["effect"].round(1).tolist()
    [2.0]
    """
    require(data, pd.DataFrame, "a DataFrame")
    for name in (name for name in (response, impulse) if name not in data):
        raise UnknownNameError.among("column", name, data)
    check_panel_dates(data)
    panels = has_panels(data.index)
    y, x = (data[name].groupby(level=0) if panels else data[name] for name in (response, impulse))
    columns = {"impulse": x.diff(), "constant": 1.0}
    for lag in range(1, read_count("lags", lags, 100, minimum=0) + 1):
        columns |= {
            f"x{lag}": x.shift(lag) - x.shift(lag + 1),
            f"y{lag}": y.shift(lag) - y.shift(lag + 1),
        }
    rows = {}
    for h in range(read_count("horizons", horizons, 1000, minimum=0) + 1):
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
