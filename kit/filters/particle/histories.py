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
    """Whole paths drawn by a particle filter, given all the data.

    ``histories["x"]`` is one variable by date and path, in its unit. `median`, `low` and `high` are
    taken date by date, and so are no path that any particle took: for a counterfactual, use
    `replay`.

    Attributes
    ----------
    solution : LinearSolution or GlobalSolution
        The economy that the shocks are run through.
    dates : Index
        The data's.
    initial : ndarray
        Each path's particle before the first date.
    exogenous : ndarray
        By (path, date, variable): a global solution's exogenous values, as `GlobalSolution.advance`
        takes them, or a linear one's innovations. Arrays keep the order of the economy that was
        filtered.
    lineage : ndarray
        By (path, date), a label of the particle that the path passes through.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
    >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
    >>> histories = kit.particle_filter(solution, data, seed=0, errors=0.5).histories
    >>> histories["g"].shape
    (40, 100)
    """

    _space: Space
    solution: Any
    dates: pd.Index
    initial: Array
    exogenous: Array
    lineage: np.ndarray  # By (path, date): which particle of which run the path passes through.

    @cached_property
    def _table(self) -> pd.DataFrame:
        return self._space.replay(self.solution, self.initial, self.exogenous)

    @property
    def initial_states(self) -> Array:
        """The endogenous states before the first date, by (path, state)."""
        width = len(self._space.states) if isinstance(self._space, GlobalSpace) else None
        return self.initial[:, :width]

    def __len__(self) -> int:
        return len(self.initial)

    def __getitem__(self, name: str) -> pd.DataFrame:
        """One variable, with a row for each date and a column for each path."""
        if name not in self._table:
            raise UnknownNameError.among("variable", name, self._table)
        return pd.DataFrame(self._table[name].to_numpy().reshape(len(self), -1).T, self.dates)

    def quantile(self, share: float) -> pd.DataFrame:
        """Take a quantile across the paths, date by date.

        Parameters
        ----------
        share : float
            Between 0 and 1.

        Returns
        -------
        DataFrame
            By date and variable.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> histories = kit.particle_filter(solution, data, seed=0, errors=0.5).histories
        >>> bool((histories.quantile(0.1)["g"] < histories.quantile(0.9)["g"]).all())
        True
        """
        share = Parameter("share", 0, "a quantile", "[0, 1]").read(share)
        paths = self._table.to_numpy().reshape(len(self), len(self.dates), -1)
        table = pd.DataFrame(np.quantile(paths, share, axis=0), self.dates, self._table.columns)
        table.attrs = self._table.attrs
        return table

    @cached_property
    def median(self) -> pd.DataFrame:
        """The median of every variable, date by date."""
        return self.quantile(0.5)

    @cached_property
    def low(self) -> pd.DataFrame:
        """The 2.5% quantile of every variable, date by date."""
        return self.quantile(0.025)

    @cached_property
    def high(self) -> pd.DataFrame:
        """The 97.5% quantile of every variable, date by date."""
        return self.quantile(0.975)

    @property
    def off_grid(self) -> list[Any]:
        """The dates at which most paths are outside the grid."""
        return (
            list(self.dates[self["off_grid"].mean(axis=1) > 0.5])
            if "off_grid" in self._table
            else []
        )

    @property
    def ancestors(self) -> pd.Series:
        """How many distinct particles the paths pass through at each date.

        Resampling makes paths share their past, and a band is only as good as this count.
        """
        return pd.DataFrame(self.lineage.T, self.dates).nunique(axis=1).rename("ancestors")

    def replay(self, solution: Any = None, **changes: Any) -> "Histories":
        """Run a counterfactual: the same shocks in another economy, or with some changed.

        Parameters
        ----------
        solution : LinearSolution or GlobalSolution, optional
            Another economy, with the same states and shocks.
        **changes : float or Series
            New values, for all dates or by date: of exogenous variables under a global solution,
            and of shocks under a linear one.

        Returns
        -------
        Histories
            Path for path. Global ones are measured from the filtered economy's stochastic steady
            state, so the two can be subtracted.

        Raises
        ------
        UnknownNameError
            If a name is not exogenous.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> actual = kit.particle_filter(solution, data, seed=0, errors=0.5).histories
        >>> no_spending_shocks = actual.replay(eps_g=0)
        >>> bool(no_spending_shocks["g"].iloc[-1].abs().max() < 0.01)
        True
        """
        exogenous = self.exogenous.copy()
        columns = self._space.columns
        for name, values in changes.items():
            if name not in columns:
                raise UnknownNameError.among("exogenous variable", name, columns)
            if isinstance(values, pd.Series | pd.DataFrame) and not values.index.equals(self.dates):
                values = _by_date(name, values, self.dates)
            try:
                exogenous[:, :, columns.index(name)] = np.asarray(values, dtype=float).T
            except (TypeError, ValueError):
                raise ParameterError(f"{name} needs one number, or one for each date.") from None
        return replace(self, solution=solution or self.solution, exogenous=exogenous)

    def select(self, paths: Any) -> "Histories":
        """Keep some of the paths.

        Parameters
        ----------
        paths : array_like or slice
            A mask, or positions.

        Returns
        -------
        Histories
            Those paths.

        Raises
        ------
        ParameterError
            If none is left.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> histories = kit.particle_filter(solution, data, seed=0, errors=0.5).histories
        >>> histories.select(slice(10))
        <10 histories, 1 to 40>
        """
        keep = paths if isinstance(paths, slice) else np.asarray(paths)
        if not len(self.initial[keep]):
            raise ParameterError("That selection leaves no path.")
        initial, exogenous, lineage = (
            self.initial[keep],
            self.exogenous[keep],
            self.lineage[keep],
        )
        return replace(self, initial=initial, exogenous=exogenous, lineage=lineage)

    def __repr__(self) -> str:
        return f"<{len(self)} histories, {self.dates[0]} to {self.dates[-1]}>"


def _by_date(name: str, values: Any, dates: pd.Index) -> Any:
    """Values under the data's dates go by date, and those under none go by position."""
    if values.index.is_unique and dates.isin(values.index).all():
        return values.reindex(dates)
    if not isinstance(values.index, pd.RangeIndex):
        raise DataError(f"The dates of {name} are not the data's, {dates[0]} to {dates[-1]}.")
    check_dates(values.index, name)
    return values
