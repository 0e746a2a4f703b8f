"""First-order solutions:  x(t) = P x(t-1) + Q e(t),  in deviations from the steady state."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from html import escape
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import ApproximationWarning, BlanchardKahnError, require
from kit.language.codegen import Array
from kit.language.derivatives import Expansion, expand
from kit.language.model import Model
from kit.language.parameters import generator, read_array, read_count
from kit.language.steady_state import SteadyState, steady_state
from kit.solvers.diagnosis import likely_cause
from kit.solvers.omissions import warn_of_omissions
from kit.solvers.qz import solve_qz
from kit.solvers.shocks import Shocks, read_shocks
from kit.solvers.state_space import StateSpace
from kit.solvers.tables import display_scales, labelled, path_table

MAX_PERIODS = 1_000_000
FIRST_PERCENTILE = -2.326  # Of the standard normal.


def solve_linear(model: Model, /, **parameters: Any) -> "LinearSolution":
    """Solve a model to first order around its deterministic steady state.

    In deviations from the steady state, the model becomes ::

        A E_t x(t+1) + B x(t) + C x(t-1) + D e(t) = 0,

    and the QZ decomposition gives its one stable solution, ``x(t) = P x(t-1) + Q e(t)``. Each
    constraint stays on the side that it is on in the steady state.

    Parameters
    ----------
    model : Model
        The first call differentiates and compiles it. Later ones take milliseconds.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    LinearSolution
        With impulse responses, moments and the state-space matrices.

    Raises
    ------
    BlanchardKahnError
        If there are many stable solutions or none, with the count of explosive roots.
    SteadyStateError
        If no steady state is found.

    Warns
    -----
    ApproximationWarning
        If the model has a kink, a chain or a regime, which a linear solution leaves out.

    Examples
    --------
    >>> kit.solve_linear(kit.models.three_equation.model, phi_pi=2)
    Linear solution of 'three equations': 6 equations, 2 states, largest root 0.8000
    """
    solution = linear_solution(steady_state(model, **parameters))
    warn_of_omissions(model)
    return solution


def linear_solution(steady: SteadyState) -> "LinearSolution":
    """Linearise around this steady state, and solve by the QZ decomposition."""
    model, expansion = steady.model, expand(steady)
    scales = expansion.scales  # In these units every variable is of order one.
    try:
        P, N = solve_qz(expansion.lead * scales, expansion.today * scales, expansion.lag * scales)
    except BlanchardKahnError as error:
        raise type(error)(f"{error} {likely_cause(error, model, expansion)}") from None
    P, N = scales[:, None] * P / scales, scales[:, None] * N
    space = StateSpace(
        name=model.name,
        variables=(*model.variables, *(constraint.name for constraint in model.constraints)),
        shocks=tuple(model.shocks),
        P=P,
        Q=N @ expansion.shock,
        steady_state=expansion.steady_state,
        shock_stds=expansion.shock_stds,
        states=np.flatnonzero(expansion.lag.any(axis=0)),
    )
    return LinearSolution(steady, space, expansion, N)


@dataclass(frozen=True, eq=False, repr=False)
class LinearSolution:
    """A first-order solution, ``x(t) = P x(t-1) + Q e(t)``, from `solve_linear`.

    Its tables show each variable in the unit that the model declares, with periods counted from 1.
    Their ``attrs["labels"]`` and ``attrs["units"]`` describe the columns.

    Attributes
    ----------
    steady_state : SteadyState
        The point around which it is linearised.
    state_space : StateSpace
        P, Q and the shocks' standard deviations, as arrays.
    expansion : named tuple
        The linearised equations: the matrices `lead`, `today`, `lag` and `shock`, with each row
        divided by its entry in `sizes`.
    residual_impact : ndarray
        Today's effect on x of a surprise added to each of those rows.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model)
    >>> solution.transition.loc[["y", "d"], ["d", "g"]].round(2) + 0
          d     g
    y  1.62  0.56
    d  0.80  0.00
    """

    steady_state: SteadyState
    state_space: StateSpace
    expansion: Expansion
    residual_impact: Array
    _heeds_constraints: bool = True

    @property
    def model(self) -> Model:
        """The model as it stood when it was solved."""
        return self.steady_state.model

    @property
    def parameters(self) -> Mapping[str, float]:
        """Every parameter's value, the calibrated ones included."""
        return self.steady_state.parameters

    @property
    def transition(self) -> pd.DataFrame:
        """P: today's variables (rows) on yesterday's (columns)."""
        names = list(self.model.variables)
        return pd.DataFrame(self.state_space.P[: len(names), : len(names)], names, names, copy=True)

    @property
    def impact(self) -> pd.DataFrame:
        """Q: today's variables (rows) on today's shocks (columns)."""
        names, shocks = list(self.model.variables), list(self.model.shocks)
        return pd.DataFrame(self.state_space.Q[: len(names)], names, shocks, copy=True)

    def unconstrained(self) -> "LinearSolution":
        """Ignore the model's constraints on purpose.

        Returns
        -------
        LinearSolution
            The same solution, which does not warn when it crosses a constraint.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model)
        >>> path = solution.unconstrained().impulse_response({"eps_d": -0.03})
        >>> bool(path["i"].min() < 0)
        True
        """
        return replace(self, _heeds_constraints=False)

    def impulse_response(
        self, shocks: Shocks | str, periods: int = 20, *, levels: bool = False
    ) -> pd.DataFrame:
        """Trace the path from the steady state after some shocks.

        Parameters
        ----------
        shocks : str, dict or DataFrame
            A shock's name, for one standard deviation in period 1. Or sizes by name: a number
            arrives in period 1, and a list gives the innovations of periods 1, 2, ...
        periods : int, default 20
            Length of the path.
        levels : bool, default False
            Give each variable's level, in place of the unit that the model declares for it.

        Returns
        -------
        DataFrame
            A row for each period and a column for each variable.

        Raises
        ------
        UnknownNameError
            If the model has no such name.

        Warns
        -----
        ApproximationWarning
            If the path crosses a constraint. `solve_piecewise` would honour it.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model)
        >>> solution.impulse_response({"eps_g": 0.01}, 2)[["g", "y"]].round(2)
                   g     y
        quarter
        1        1.0  0.70
        2        0.8  0.56
        """
        space = self.state_space
        path = space.propagate(self.innovations(shocks, periods) @ space.Q.T)
        self._warn_if_crossed(path.min(axis=0), "This linear path crosses")
        return self.to_table(path, levels=levels)

    def simulate(self, periods: int, *, seed: int, levels: bool = False) -> pd.DataFrame:
        """Draw a path from the steady state, with every shock drawn in every period.

        Parameters
        ----------
        periods : int
            Length of the path.
        seed : int
            Seed of the random draws. The same seed gives the same result.
        levels : bool, default False
            Give each variable's level, in place of the unit that the model declares for it.

        Returns
        -------
        DataFrame
            A row for each period and a column for each variable.

        Warns
        -----
        ApproximationWarning
            If the path crosses a constraint.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> print(solution.simulate(10_000, seed=0)["g"].autocorr().round(1))
        0.8
        """
        return self.impulse_response(self.draw_shocks(periods, seed=seed), periods, levels=levels)

    def draw_shocks(self, periods: int, *, seed: int) -> pd.DataFrame:
        """Draw the innovations behind `simulate`, to give them to another solver.

        Parameters
        ----------
        periods : int
            Length of the path.
        seed : int
            Seed of the random draws. The same seed gives the same result.

        Returns
        -------
        DataFrame
            A row for each period and a column for each shock.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model)
        >>> path = kit.solve_piecewise(solution, solution.draw_shocks(200, seed=0), 200)
        >>> bool(path.table["i"].min() > -1e-9)
        True
        """
        shape = read_count("periods", periods, MAX_PERIODS), len(self.model.shocks)
        draws = generator(seed).standard_normal(shape) * self.state_space.shock_stds
        quarters = pd.RangeIndex(1, len(draws) + 1, name="quarter")
        return pd.DataFrame(draws, index=quarters, columns=list(self.model.shocks))

    def moments(self) -> pd.DataFrame:
        """Compute exact unconditional moments, from ``V = P V P' + Q S Q'``.

        Returns
        -------
        DataFrame
            Each variable's `mean`, `standard deviation` and first `autocorrelation`, and the `unit`
            that they are in.

        Raises
        ------
        UnitRootError
            If the model has a unit root.

        Warns
        -----
        ApproximationWarning
            If a constraint would be crossed in over 1% of periods.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> solution.moments().loc[["d"]].round(2)
           mean  standard deviation  autocorrelation      unit
        d   0.0                 2.0              0.8  % a year
        """
        space, steady = self.state_space, self.steady_state.variables
        n = len(steady)
        by_shock = self._covariance_by_shock(horizon=None)
        covariance, variance = by_shock.sum(axis=0), self._variances(by_shock)[:n]
        self.check_constraints(covariance)
        scale, origin = display_scales(self.model, steady)
        table = pd.DataFrame(
            {
                "mean": scale * (space.steady_state[:n] - origin),
                "standard deviation": np.abs(scale) * np.sqrt(np.nan_to_num(variance)),
                "autocorrelation": np.diag(space.P @ covariance)[:n] / variance,
            },
            index=list(steady),
        )
        return table.assign(unit=pd.Series(labelled(table, self.model).attrs["units"]))

    def variance_decomposition(self, horizon: int | None = None) -> pd.DataFrame:
        """Split each variable's forecast error variance between the shocks.

        Parameters
        ----------
        horizon : int, optional
            Periods ahead, where 1 is the impact. By default, the unconditional variance.

        Returns
        -------
        DataFrame
            Shares in %, by variable and shock. NaN for a variable that does not move.

        Raises
        ------
        UnitRootError
            If the model has a unit root and no horizon is given.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> solution.variance_decomposition().loc[["y", "g"]].round()
           eps_d  eps_g
        y   75.0   25.0
        g    0.0  100.0
        """
        names = list(self.model.variables)
        by_shock = self._covariance_by_shock(horizon)
        shares = 100 * np.einsum("kii->ik", by_shock).clip(0) / self._variances(by_shock)[:, None]
        self.check_constraints(by_shock.sum(axis=0))
        table = pd.DataFrame(shares[: len(names)], names, list(self.model.shocks))
        table.attrs = {"units": dict.fromkeys(self.model.shocks, "% of variance")}
        return table

    # Between names and arrays, for other solvers and for filters

    def innovations(self, shocks: Shocks | str, periods: int) -> Array:
        """Lay named shocks out as an array.

        Parameters
        ----------
        shocks : str, dict or DataFrame
            A shock's name, for one standard deviation in period 1. Or sizes by name: a number
            arrives in period 1, and a list gives the innovations of periods 1, 2, ...
        periods : int
            Length of the path.

        Returns
        -------
        ndarray
            By (period, shock), in the order of `StateSpace.shocks`.

        Raises
        ------
        UnknownNameError
            If the model has no such name.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model)
        >>> solution.innovations({"eps_g": [0.01, 0.02]}, 2).tolist()
        [[0.0, 0.01], [0.0, 0.02]]
        """
        stds = dict(zip(self.model.shocks, self.state_space.shock_stds, strict=True))
        innovations = np.zeros((read_count("periods", periods, MAX_PERIODS), len(stds)))
        for name, sizes in read_shocks(shocks, stds, len(innovations)).items():
            innovations[: len(sizes), list(stds).index(name)] = sizes
        return innovations

    def to_table(self, deviations: Array, *, levels: bool = False) -> pd.DataFrame:
        """Turn an array of deviations into a labelled table.

        Parameters
        ----------
        deviations : ndarray
            By (period, variable), in the order of `StateSpace.variables`.
        levels : bool, default False
            Give each variable's level, in place of the unit that the model declares for it.

        Returns
        -------
        DataFrame
            As `impulse_response` gives.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model)
        >>> no_change = np.zeros((1, len(solution.state_space.variables)))
        >>> print(solution.to_table(no_change).loc[1, "i"].round(2))  # In % a year.
        4.04
        """
        steady, space = self.steady_state.variables, self.state_space
        deviations = read_array(
            "deviations", deviations, (None, len(space.P)), "by period and variable"
        )
        values = (space.steady_state + deviations)[:, : len(steady)]
        return path_table(self.model, steady, values, levels)

    def check_constraints(self, covariance: Array | None = None) -> None:
        """Warn if this solution would cross a constraint in over 1% of periods, as the filters do.

        Parameters
        ----------
        covariance : ndarray, optional
            Of the state space's variables. By default, the unconditional one.

        Warns
        -----
        ApproximationWarning
            Naming the constraint. It is given once, and not by an `unconstrained` solution.

        Examples
        --------
        >>> kit.solve_linear(kit.models.three_equation.model, sigma_d=0.001).check_constraints()
        """
        if self._heeds_constraints and self.model.constraints:
            variances = np.diag(self.state_space.covariance() if covariance is None else covariance)
            lowest = FIRST_PERCENTILE * np.sqrt(variances.clip(0))
            self._warn_if_crossed(lowest, "In over 1% of periods this linear solution would cross")

    def __repr__(self) -> str:
        P = self.state_space.P
        return (
            f"Linear solution of {self.model.name!r}: {len(self.model.equations)} equations, "
            f"{P.any(axis=0).sum()} states, largest root {np.abs(np.linalg.eigvals(P)).max():.4f}"
        )

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>"

    def _covariance_by_shock(self, horizon: int | None) -> Array:
        """The covariance of forecast errors that each shock would cause alone."""
        space = self.state_space
        if horizon is None:
            alone = [space.covariance(only=name) for name in space.shocks]
            return np.reshape(alone, (-1, *space.P.shape))
        responses = (space.Q * space.shock_stds).T
        total = np.zeros((len(responses), *space.P.shape))
        for _ in range(read_count("horizon", horizon, 10_000)):
            total += responses[:, :, None] * responses[:, None, :]
            responses = responses @ space.P.T
        return total

    def _variances(self, by_shock: Array) -> Array:
        """NaN for a variable that does not move, whose shares and correlations mean nothing."""
        parts = np.einsum("kii->ik", by_shock).clip(0)
        scaled = parts / self.expansion.scales[:, None] ** 2
        moves = (scaled > 1e-24 * scaled.max(axis=0)).any(axis=1)
        return np.where(moves, parts.sum(axis=1), np.nan)

    def _warn_if_crossed(self, lowest: Array, what: str) -> None:
        """`lowest` has the lowest deviation of each variable, then of each constraint's margin."""
        margins = slice(len(self.model.variables), None)
        crossed = lowest[margins] < -(1 + 1e-9) * self.state_space.steady_state[margins]
        if self._heeds_constraints and crossed.any():
            names = ", ".join(repr(c.name) for c in compress(self.model.constraints, crossed))
            ApproximationWarning(
                f"{what} the constraint {names}, which it leaves as in the steady state. "
                "`kit.solve_piecewise`, `kit.solve_global` and a Kalman filter's `durations` honour "
                "constraints. To ignore them on purpose, use `solution.unconstrained()`."
            ).issue(once=True)


def require_linear(solution: object) -> LinearSolution:
    return require(solution, LinearSolution, "a linear solution", "Pass `kit.solve_linear(model)`.")
