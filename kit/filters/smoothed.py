"""What the Kalman smoother leaves: a history, and the shocks that account for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import UnknownNameError
from kit.language.codegen import Array
from kit.language.parameters import read_names
from kit.solvers.linear import LinearSolution
from kit.solvers.tables import display_scales


@dataclass(frozen=True, eq=False, repr=False)
class Smoothed:
    """The expected history given all the data, from `KalmanFilter.smooth`.

    Attributes
    ----------
    solution : LinearSolution
        The model that it was smoothed with.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
    >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
    >>> smoothed = kit.KalmanFilter(data).smooth(solution)
    >>> len(smoothed.history())
    40
    """

    solution: LinearSolution
    _dates: pd.Index
    _panels: list[Any]
    _rules: tuple[Array, Array, Array]
    _durations: np.ndarray
    _start: Array
    _shocks: Array

    def shocks(self, panel: Any = None) -> pd.DataFrame:
        """Give the smoothed innovations.

        Parameters
        ----------
        panel : hashable, optional
            Which economy, if the data have several.

        Returns
        -------
        DataFrame
            By date and shock, in the shocks' own units.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> found = kit.KalmanFilter(data).smooth(solution).shocks()
        >>> bool(np.allclose(found[1:], solution.draw_shocks(40, seed=1)[1:]))
        True
        """
        return pd.DataFrame(
            self._shocks[:, :, self._place(panel)], self._dates, list(self.solution.model.shocks)
        )

    def history(self, panel: Any = None, *, only: Sequence[str] | None = None) -> pd.DataFrame:
        """Give the smoothed path of every variable, observed or not.

        Parameters
        ----------
        panel : hashable, optional
            Which economy, if the data have several.
        only : list of str, optional
            Keep what these shocks alone contribute.

        Returns
        -------
        DataFrame
            By date and variable, in the variables' units.

        Raises
        ------
        UnknownNameError
            If there is no such panel or shock.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> smoothed = kit.KalmanFilter(data).smooth(solution)
        >>> bool(np.allclose(smoothed.history(only=["eps_d"])["g"], 0))
        True
        """
        place = self._place(panel)
        path = self._paths(slice(place, place + 1), only)[:, :, 0]
        return self.solution.to_table(path, levels=False).set_axis(self._dates)

    def across_panels(self, variable: str, *, only: Sequence[str] | None = None) -> pd.DataFrame:
        """Give one variable's smoothed path in every economy.

        Parameters
        ----------
        variable : str
            Its name.
        only : list of str, optional
            Keep what these shocks alone contribute.

        Returns
        -------
        DataFrame
            By date and panel.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> panels = pd.concat({"north": data, "south": -data})
        >>> list(kit.KalmanFilter(panels).smooth(solution).across_panels("g"))
        ['north', 'south']
        """
        return pd.DataFrame(
            self._shown(variable, self._paths(slice(None), only)), self._dates, self._panels
        )

    def decomposition(self, variable: str, panel: Any = None) -> pd.DataFrame:
        """Compute the historical shock decomposition of one variable.

        Parameters
        ----------
        variable : str
            Its name.
        panel : hashable, optional
            Which economy, if the data have several.

        Returns
        -------
        DataFrame
            Columns that add up to its history: one for each shock, and one for the starting point
            and any bound.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> list(kit.KalmanFilter(data).smooth(solution).decomposition("y"))
        ['demand shock', 'spending shock', 'starting point']
        """
        place, model = self._place(panel), self.solution.model

        def shown(only: Sequence[str] | None) -> Array:
            return self._shown(variable, self._paths(slice(place, place + 1), only))[:, 0]

        usual = shown([])
        parts = pd.DataFrame(
            {s.meaning: shown([name]) - usual for name, s in model.shocks.items()}, self._dates
        )
        label = "starting point" + (" and the bound" if self._durations.any() else "")
        return parts.assign(**{label: shown(None) - parts.sum(axis=1)})

    def _shown(self, variable: str, paths: Array) -> Array:
        steady = self.solution.steady_state.variables
        if variable not in steady:
            raise UnknownNameError.among("variable", variable, steady)
        scale, origin = display_scales(self.solution.model, {variable: steady[variable]})
        return scale * (steady[variable] + paths[:, list(steady).index(variable)] - origin)

    def _paths(self, panels: slice, only: Sequence[str] | None) -> Array:
        (J, P, Q), names = self._rules, list(self.solution.model.shocks)
        only = None if only is None else read_names(only)
        for name in (name for name in only or () if name not in names):
            raise UnknownNameError.among("shock", name, names)
        everything = only is None
        shocks = self._shocks[:, :, panels] * np.array(
            [[only is None or name in only] for name in names]
        )
        x, path = everything * self._start[:, panels], []
        for duration, shock in zip(self._durations, shocks, strict=True):
            path.append(
                x := everything * J[duration][:, None] + P[duration] @ x + Q[duration] @ shock
            )
        return np.array(path)

    def _place(self, panel: Any) -> int:
        if panel not in self._panels:
            raise UnknownNameError.among("panel or state", panel, map(str, self._panels))
        return self._panels.index(panel)

    def __repr__(self) -> str:
        return f"<Smoothed history of {self.solution.model.name!r}, {self._dates[0]} to {self._dates[-1]}>"
