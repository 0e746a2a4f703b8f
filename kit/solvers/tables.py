"""Results as labelled DataFrames. `attrs["labels"]` and `attrs["units"]` describe each column."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from kit.language.codegen import Array
from kit.language.model import Model
from kit.language.records import UNITS


def display_scales(model: Model, rest: Mapping[str, float]) -> tuple[Array, Array]:
    """(scale, origin), such that a level is shown as scale * (level - origin)."""
    scales, origins = [], []
    for name, value in rest.items():
        _, scale, origin = UNITS[model.variables[name].unit]
        scales.append(100 / value if scale is None else scale)
        origins.append(value if origin is None else origin)
    return np.array(scales), np.array(origins)


def labelled(table: pd.DataFrame, model: Model, unit: str | None = None) -> pd.DataFrame:
    variables = model.variables
    table.attrs = {
        "labels": {name: record.meaning for name, record in variables.items()},
        "units": {name: unit or UNITS[record.unit][0] for name, record in variables.items()},
    }
    return table


@lru_cache(maxsize=32)
def _columns(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)  # Building one takes as long as a piecewise solve.


def path_table(
    model: Model, rest: Mapping[str, float], values: Array, levels: bool = False
) -> pd.DataFrame:
    """A path of levels, one row a quarter from 1, in each variable's unit or as they are."""
    if not levels:
        scale, origin = display_scales(model, rest)
        values = scale * (values - origin)
    quarters = pd.RangeIndex(1, len(values) + 1, name="quarter")
    table = pd.DataFrame(values, index=quarters, columns=_columns(tuple(rest)).copy(), copy=True)
    return labelled(table, model, "level" if levels else None)
