"""Results as labelled DataFrames. `attrs["labels"]` and `attrs["units"]` describe each column."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
import pandas as pd

from kit.language.codegen import Array
from kit.language.model import Model
from kit.language.records import UNITS


def display_scales(model: Model, steady: Mapping[str, float]) -> tuple[Array, Array]:
    """(scale, origin), such that a level is shown as scale * (level - origin)."""
    scales, origins = [], []
    for name, value in steady.items():
        _, scale, origin = UNITS[model.variables[name].unit]
        scales.append(100 / value if scale is None else scale)
        origins.append(value if origin is None else origin)
    return np.array(scales), np.array(origins)


class _Notes(dict[str, str]):
    def __deepcopy__(self, _: object) -> "_Notes":
        return _Notes(self)  # pandas deep-copies `attrs` at every step, which is slow.


def labelled(
    table: pd.DataFrame,
    model: Model,
    *,
    levels: bool = False,
    stochastic: bool = False,
    changes: bool = False,
) -> pd.DataFrame:
    """Give a table the labels and units of a model's variables, which `kit.plot` reads.

    Arithmetic on tables can lose or outdate them. This changes no number.

    Parameters
    ----------
    table : DataFrame
        With variables as columns. Its `attrs` are replaced.
    model : Model
        Whose variables they are.
    levels : bool, default False
        The numbers are levels.
    stochastic : bool, default False
        They are measured from the stochastic steady state.
    changes : bool, default False
        They are differences between two paths.

    Returns
    -------
    DataFrame
        The same table.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model)
    >>> gap = solution.impulse_response("eps_g") - solution.impulse_response("eps_d")
    >>> kit.labelled(gap, solution.model, changes=True).attrs["units"]["i"]
    'points a year'
    """

    def unit(text: str) -> str:
        if changes:
            return (
                "%" if "steady" in text else text.replace("%", "points").replace("level", "change")
            )
        return (
            "level"
            if levels
            else text.replace("steady state", "stochastic steady state")
            if stochastic
            else text
        )

    units = {kind: unit(text) for kind, (text, _, _) in UNITS.items()}
    table.attrs = {
        "labels": _Notes({name: record.meaning for name, record in model.variables.items()}),
        "units": _Notes({name: units[record.unit] for name, record in model.variables.items()}),
    }
    return table


@lru_cache(maxsize=32)
def _columns(names: tuple[str, ...]) -> pd.Index:
    return pd.Index(names)  # Building one takes as long as a piecewise solve.


def path_table(
    model: Model, steady: Mapping[str, float], values: Array, levels: bool = False
) -> pd.DataFrame:
    """A path of levels, one row a quarter from 1, in each variable's unit or as they are."""
    if not levels:
        scale, origin = display_scales(model, steady)
        values = scale * (values - origin)
    quarters = pd.RangeIndex(1, len(values) + 1, name="quarter")
    table = pd.DataFrame(values, index=quarters, columns=_columns(tuple(steady)).copy(), copy=True)
    return labelled(table, model, levels=levels)
