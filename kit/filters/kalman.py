"""The Kalman filter for any linear solution: likelihoods, smoothed histories and their causes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import DataError, SingularForecastError, UnknownNameError
from kit.filters import kalman_core as core
from kit.filters.observations import read_durations, read_errors, read_panels, read_weights
from kit.filters.smoothed import Smoothed
from kit.language.codegen import Array
from kit.solvers.durations import rules_by_duration
from kit.solvers.linear import LinearSolution, require_linear
from kit.solvers.state_space import solve_lyapunov
from kit.solvers.tables import display_scales

IMPLAUSIBLE = 30  # A series this many times too large or too small is in other units.


class KalmanFilter:
    """The Kalman filter: data, ready to be filtered by any linear solution of a model.

    The solution and the data form the state-space model ::

        x(t) = P x(t-1) + Q e(t),        y(t) = H x(t) + measurement error,

    where H picks the observed variables. The filter starts from the stationary distribution of x.

    Parameters
    ----------
    data : DataFrame
        Columns are variables, in the units that the model declares. NaN means missing, so a yearly
        series has three gaps a year. An index of (panel, date) gives many economies with one law of
        motion.
    durations : Series or list of int, optional
        For each date, how many periods the model's one constraint is expected to bind, up to 60. P
        and Q then vary with it.
    errors : float or dict, optional
        The measurement errors' standard deviations by name, or one share of each series' own. By
        default there are none.
    weights : dict, optional
        What multiplies each panel's log likelihood.

    Raises
    ------
    DataError
        If dates skip, repeat or run backwards, or a value is not a number.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
    >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
    >>> history = kit.KalmanFilter(data).smooth(solution).history()
    >>> bool(np.allclose(history["y"], data["y"]))
    True
    """

    def __init__(
        self,
        data: pd.DataFrame,
        *,
        durations: Any = None,
        errors: float | Mapping[str, float] = {},
        weights: Mapping[Any, float] | None = None,
    ) -> None:
        self._values, self._dates, self._panels = read_panels(data)
        self._names = list(data.columns)
        self._errors, self._has_durations = read_errors(data, errors), durations is not None
        self._durations = read_durations(durations, self._dates)
        self._weights = read_weights(weights, self._panels)
        # Panels with the same gaps share one covariance recursion.
        _, kinds = np.unique(
            np.isnan(self._values).reshape(-1, len(self._panels)), axis=1, return_inverse=True
        )
        self._groups = [np.flatnonzero(kinds.ravel() == kind) for kind in range(kinds.max() + 1)]
        self._grouped = [np.ascontiguousarray(self._values[:, :, group]) for group in self._groups]
        self._weighted_counts = np.isfinite(self._values).sum(axis=0) @ self._weights

    def log_likelihood(self, solution: LinearSolution) -> float:
        """Compute the log likelihood, by the prediction error decomposition.

        With one-step forecast errors v and their covariances F, it is ::

            -1/2 sum over t of [log det(2 pi F(t)) + v(t)' inv(F(t)) v(t)].

        It is the density of the data in the units in which they are given.

        Parameters
        ----------
        solution : LinearSolution
            From `solve_linear`.

        Returns
        -------
        float
            Summed over the panels, with their weights.

        Raises
        ------
        SingularForecastError
            If the model and the other series already fix a series, as when there are too few
            shocks.
        UnitRootError
            If the model has a unit root.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> wrong = kit.solve_linear(solution.model, rho_d=0.3).unconstrained()
        >>> kalman = kit.KalmanFilter(data)
        >>> kalman.log_likelihood(solution) > kalman.log_likelihood(wrong)
        True
        """
        system = self._system(solution, self._rules(solution))
        parts = zip(self._groups, self._filter(system), strict=True)
        jacobian = np.log(np.abs(system.scales)) @ self._weighted_counts  # Of the data's units.
        return float(sum(self._weights[g] @ core.log_likelihoods(p) for g, p in parts) - jacobian)

    def smooth(self, solution: LinearSolution) -> Smoothed:
        """Run the Kalman smoother: the expected states and shocks at each date, given all the data.

        Parameters
        ----------
        solution : LinearSolution
            From `solve_linear`.

        Returns
        -------
        Smoothed
            With the history, the shocks and their contributions.

        Raises
        ------
        DataError
            If a series seems to be in the wrong units.
        SingularForecastError
            If the model and the other series already fix a series.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> kit.KalmanFilter(data).smooth(solution)
        <Smoothed history of 'three equations', 1 to 40>
        """
        self.check_units(solution)
        system = self._system(solution, rules := self._rules(solution))
        start = np.zeros((len(solution.state_space.P), len(self._panels)))
        shocks = np.empty((len(self._dates), len(solution.model.shocks), len(self._panels)))
        for group, result in zip(self._groups, self._filter(system), strict=True):
            start[np.ix_(solution.state_space.states, group)], shocks[:, :, group] = (
                core.run_smoother(system, result)
            )
        shocks *= solution.state_space.shock_stds[:, None]
        return Smoothed(solution, self._dates, self._panels, rules, self._durations, start, shocks)

    def check_units(self, solution: LinearSolution) -> None:
        """Refuse a series that is over 30 times as large, or as small, as the model would make it.

        `smooth` does this itself. Call it once before an estimation.

        Parameters
        ----------
        solution : LinearSolution
            At plausible parameters.

        Raises
        ------
        DataError
            Naming the series, and the unit that it should be in.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> kit.KalmanFilter(data).check_units(solution)
        """
        moments = require_linear(solution).unconstrained().moments()
        for name, series, error in zip(
            self._names, self._values.swapaxes(0, 1), self._errors, strict=True
        ):
            if name not in moments.index:
                raise UnknownNameError.among("variable", name, moments.index)
            mean, std, unit = moments.loc[name, ["mean", "standard deviation", "unit"]]
            present, expected = (
                series[np.isfinite(series)],
                np.hypot(np.hypot(mean, std), error),
            )
            size = np.sqrt(np.mean(present**2)) if len(present) >= 8 and std else expected
            if not expected / IMPLAUSIBLE <= size <= expected * IMPLAUSIBLE:
                raise DataError(
                    f"{name} seems to be in the wrong units: its typical size is {size:.3g}, and "
                    f"the model's is {expected:.3g}. Give it as {unit!r}."
                )

    def _system(self, solution: LinearSolution, rules: tuple[Array, Array, Array]) -> core.System:
        """The state-space form, cut down to the states and the observed variables."""
        space, steady = solution.state_space, solution.steady_state.variables
        for name in (name for name in self._names if name not in steady):
            raise UnknownNameError.among("variable", name, steady)
        observed, carried = [list(steady).index(name) for name in self._names], len(space.states)
        kept = list(dict.fromkeys([*space.states.tolist(), *observed]))
        scale, origin = display_scales(solution.model, {name: steady[name] for name in self._names})
        J, P, Q = rules
        impact = np.ascontiguousarray(Q[:, kept] * space.shock_stds)
        transition = np.ascontiguousarray(P[:, kept][:, :, space.states])
        noise = impact[0, :carried] @ impact[0, :carried].T
        return core.System(
            constant=np.ascontiguousarray(J[:, kept]),
            transition=transition,
            impact=impact,
            regime=self._durations,
            observed_rows=np.array([kept.index(row) for row in observed], np.int64),
            scales=scale,
            offsets=scale * (space.steady_state[observed] - origin),
            error_variances=(self._errors / scale) ** 2,
            initial=solve_lyapunov(transition[0, :carried], noise, solution.model.name),
        )

    def _rules(self, solution: LinearSolution) -> tuple[Array, Array, Array]:
        require_linear(solution)
        if not self._has_durations:
            solution.check_constraints()
        return rules_by_duration(solution, self._durations.max())

    def _filter(self, system: core.System) -> list[core.Pass]:
        passes = [core.run_filter(system, values) for values in self._grouped]
        for result in passes:
            for t, j in np.argwhere(result.variances == 0):
                raise SingularForecastError(
                    f"At {self._dates[t]} the forecast covariance is singular: the model and the "
                    f"other series already fix {self._names[j]}. There are more observables than "
                    "shocks, or a rate is observed at its bound. Drop it, or give it an error."
                )
        return passes
