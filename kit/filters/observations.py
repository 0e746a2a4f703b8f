"""Checking the data that a filter is given."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from kit.errors import DataError, UnknownNameError
from kit.language.codegen import Array
from kit.language.parameters import Parameter
from kit.time_index import check_dates


def read_observations(data: pd.DataFrame, variables: Iterable[str]) -> Array:
    """One row a period and one column a variable. NaN means missing."""
    if not isinstance(data, pd.DataFrame) or data.empty:
        raise DataError("The data must be a DataFrame with a column for each observed variable.")
    for name in data.columns[data.columns.duplicated()]:
        raise DataError(f"The data have two columns named {name!r}.")
    known = list(variables)
    for name in (name for name in data if name not in known):
        raise UnknownNameError.among("variable", name, known)
    try:
        values = data.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise DataError("The data hold something that is not a number.") from None
    for row, column in np.argwhere(np.isinf(values)):
        raise DataError(
            f"{data.columns[column]} is infinite at {data.index[row]}. Use NaN for missing."
        )
    check_dates(data.index)
    return np.ascontiguousarray(values)


def read_errors(data: pd.DataFrame, errors: float | Mapping[str, float]) -> Array:
    """Measurement errors' standard deviations: by name, or one share of each series' own."""
    if not isinstance(errors, Mapping | pd.Series):
        share = Parameter("errors", 0, "a share of each series' standard deviation", "[0, inf)")
        return share.read(errors) * data.std().fillna(0).to_numpy(dtype=float)
    for name in (name for name, _ in errors.items() if name not in data):
        raise UnknownNameError.among("observed series", name, data)
    deviation = Parameter("errors", 0, "a standard deviation", "[0, inf)")
    return np.array([deviation.read(errors.get(name, 0)) for name in data])
