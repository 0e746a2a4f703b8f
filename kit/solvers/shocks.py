"""Reading the shocks that an experiment asks for, in the same way for every solver."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import pandas as pd
import sympy as sp

from kit.errors import ParameterError, UnknownNameError
from kit.language.codegen import Array
from kit.language.parameters import read_series_of_values
from kit.time_index import check_dates

Shocks: TypeAlias = Mapping[str, Any] | pd.DataFrame


def read_shocks(
    shocks: Shocks | str, stds: Mapping[str, float], periods: int, also: Sequence[str] = ()
) -> dict[str, Array]:
    """Values by name and period. A name alone means one standard deviation.

    `also` names what else may be set by period, and has no standard deviation.
    """
    if isinstance(shocks, str | sp.Symbol):
        if (name := str(shocks)) in also:
            raise ParameterError(f"Give the values of {name} by period, such as {{{name!r}: [1]}}.")
        shocks = {name: stds.get(name)}
    if not hasattr(shocks, "items"):
        example = next(iter(stds), "shock")
        raise ParameterError(f"Give shocks by name, such as {{{example!r}: 0.01}}.")
    given = {}
    for key, values in shocks.items():
        if (name := str(key)) not in (known := [*stds, *also]):
            raise UnknownNameError.among("shock or chain" if also else "shock", name, known)
        if isinstance(values, pd.Series):
            check_dates(values.index, f"the shock {name}")
        given[name] = read_series_of_values(name, values, periods)
    return given
