"""Checking the data that a filter is given."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from kit.errors import DataError, UnknownNameError
from kit.language.codegen import Array


def read_observations(data: pd.DataFrame, variables: Iterable[str]) -> Array:
    """One row a period and one column a variable. NaN means missing."""
    if not isinstance(data, pd.DataFrame) or data.empty:
        raise DataError("The data must be a DataFrame with a column for each observed variable.")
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
    if isinstance(data.index, pd.PeriodIndex) and (np.diff(data.index.asi8) != 1).any():
        raise DataError(
            "The dates skip, repeat or run backwards. Give every period a row, with NaN if missing."
        )
    return np.ascontiguousarray(values)
