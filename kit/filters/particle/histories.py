"""The whole paths that a particle filter leaves, and their counterfactuals."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import (
    DataError,
    ParameterError,
    UnknownNameError,
)
from kit.filters.particle.spaces import GlobalSpace, Space
from kit.language.codegen import Array
from kit.language.parameters import Parameter
from kit.time_index import check_dates


@dataclass(frozen=True, eq=False, repr=False)
class Histories:
    """Whole paths drawn given all the data. `median`, `low` and `high` are date by date, and so
    are no path that any particle lived: feed counterfactuals with `replay`, never with them."""

    _space: Space
    _solution: Any
    _dates: pd.Index
    _initial: Array
    _exogenous: Array
    _lineage: np.ndarray  # By (path, date): which particle of which run the path passes through.

    @cached_property
    def _table(self) -> pd.DataFrame:
        return self._space.replay(self._solution, self._initial, self._exogenous)

    def __len__(self) -> int:
        return len(self._initial)

    def __getitem__(self, name: str) -> pd.DataFrame:
        """One variable, with a row for each date and a column for each path."""
        if name not in self._table:
            raise UnknownNameError.among("variable", name, self._table)
        return pd.DataFrame(self._table[name].to_numpy().reshape(len(self), -1).T, self._dates)

    def quantile(self, share: float) -> pd.DataFrame:
        share = Parameter("share", 0, "a quantile", "[0, 1]").read(share)
        paths = self._table.to_numpy().reshape(len(self), len(self._dates), -1)
        table = pd.DataFrame(np.quantile(paths, share, axis=0), self._dates, self._table.columns)
        table.attrs = self._table.attrs
        return table

    @cached_property
    def median(self) -> pd.DataFrame:
        return self.quantile(0.5)

    @cached_property
    def low(self) -> pd.DataFrame:
        return self.quantile(0.025)

    @cached_property
    def high(self) -> pd.DataFrame:
        return self.quantile(0.975)

    @property
    def off_grid(self) -> list[Any]:
        """The dates at which most paths are outside the grid."""
        return (
            list(self._dates[self["off_grid"].mean(axis=1) > 0.5])
            if "off_grid" in self._table
            else []
        )

    @property
    def ancestors(self) -> pd.Series:
        """How many distinct particles the paths pass through at each date. Resampling makes them
        share their past, and a band is only as good as this count."""
        return pd.DataFrame(self._lineage.T, self._dates).nunique(axis=1).rename("ancestors")

    def replay(self, solution: Any = None, **changes: Any) -> "Histories":
        """The same luck in another economy, or with some exogenous variables set by date."""
        exogenous = self._exogenous.copy()
        columns = (
            self._space.columns
            if isinstance(self._space, GlobalSpace)
            else list(self._solution.model.shocks)
        )
        for name, values in changes.items():
            if name not in columns:
                raise UnknownNameError.among("exogenous variable", name, columns)
            if isinstance(values, pd.Series | pd.DataFrame) and not values.index.equals(
                self._dates
            ):
                values = _by_date(name, values, self._dates)
            try:
                exogenous[:, :, columns.index(name)] = np.asarray(values, dtype=float).T
            except (TypeError, ValueError):
                raise ParameterError(f"{name} needs one number, or one for each date.") from None
        return replace(self, _solution=solution or self._solution, _exogenous=exogenous)

    def select(self, paths: Any) -> "Histories":
        """Some of the paths, by a mask, positions or a slice."""
        keep = paths if isinstance(paths, slice) else np.asarray(paths)
        if not len(self._initial[keep]):
            raise ParameterError("That selection leaves no path.")
        initial, exogenous, lineage = (
            self._initial[keep],
            self._exogenous[keep],
            self._lineage[keep],
        )
        return replace(self, _initial=initial, _exogenous=exogenous, _lineage=lineage)

    def __repr__(self) -> str:
        return f"<{len(self)} histories, {self._dates[0]} to {self._dates[-1]}>"


def _by_date(name: str, values: Any, dates: pd.Index) -> Any:
    """Values under the data's dates go by date, and those under none go by position."""
    if values.index.is_unique and dates.isin(values.index).all():
        return values.reindex(dates)
    if not isinstance(values.index, pd.RangeIndex):
        raise DataError(f"The dates of {name} are not the data's, {dates[0]} to {dates[-1]}.")
    check_dates(values.index, name)
    return values
