"""First-order solutions:  x(t) = P x(t-1) + Q e(t),  in deviations from the steady state."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from html import escape
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import ApproximationWarning, BlanchardKahnError, UnitRootError, require
from kit.language.codegen import Array
from kit.language.derivatives import Expansion, expand
from kit.language.model import Model
from kit.language.parameters import generator, read_count
from kit.language.steady_state import SteadyState, steady_state
from kit.solvers.diagnosis import likely_cause
from kit.solvers.omissions import warn_of_omissions
from kit.solvers.qz import solve_qz
from kit.solvers.shocks import Shocks, read_shocks
from kit.solvers.tables import display_scales, labelled, path_table

MOST_PERIODS = 1_000_000
REACH = 2.326  # Standard deviations. A bound this near is crossed in 1% of periods.


def solve_linear(model: Model, /, **parameters: Any) -> "LinearSolution":
    """Linearise around the steady state and solve. Constraints stay as they are at rest."""
    solution = linear_solution(steady_state(model, **parameters))
    warn_of_omissions(model)
    return solution


def linear_solution(steady: SteadyState) -> "LinearSolution":
    expansion = expand(steady)
    scales = expansion.scales
    try:
        P, N = solve_qz(expansion.lead * scales, expansion.today * scales, expansion.lag * scales)
    except BlanchardKahnError as error:
        raise type(error)(f"{error} {likely_cause(error, steady.model, expansion)}") from None
    P, N = scales[:, None] * P / scales, scales[:, None] * N
    return LinearSolution(steady, expansion, P, N @ expansion.shock, N)


@dataclass(frozen=True, eq=False, repr=False)
class LinearSolution:
    steady_state: SteadyState
    _expansion: Expansion
    _P: Array
    _Q: Array
    _N: Array
    _heeds_constraints: bool = True

    @property
    def model(self) -> Model:
        return self.steady_state.model

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.steady_state.parameters

    @property
    def transition(self) -> pd.DataFrame:
        """P: today's variables (rows) on yesterday's (columns)."""
        names = list(self.model.variables)
        return pd.DataFrame(self._P[: len(names), : len(names)], names, names, copy=True)

    @property
    def impact(self) -> pd.DataFrame:
        """Q: today's variables (rows) on today's shocks (columns)."""
        names = list(self.model.variables)
        return pd.DataFrame(self._Q[: len(names)], names, list(self.model.shocks), copy=True)

    def unconstrained(self) -> "LinearSolution":
        """The same solution, for a deliberate look past the constraints: it does not warn of them."""
        return replace(self, _heeds_constraints=False)

    def impulse_response(
        self, shocks: Shocks | str, periods: int = 20, *, levels: bool = False
    ) -> pd.DataFrame:
        """The path from the steady state. It warns of any constraint that it crosses.

        `shocks` is a shock's name, for one standard deviation, or sizes by name: a number
        arrives in quarter 1, and a list gives the surprises of quarters 1, 2, ...
        """
        path = self._propagate(self._surprises(shocks, periods) @ self._Q.T)
        self._warn_if_crossed(path.min(axis=0), "This linear path crosses")
        return self._table(path, levels)

    def simulate(self, periods: int, *, seed: int, levels: bool = False) -> pd.DataFrame:
        """A path from the steady state with every shock drawn each quarter."""
        return self.impulse_response(self.draw_shocks(periods, seed=seed), periods, levels=levels)

    def draw_shocks(self, periods: int, *, seed: int) -> pd.DataFrame:
        """The surprises behind `simulate`, to feed to another solver."""
        shape = read_count("periods", periods, MOST_PERIODS), len(self.model.shocks)
        draws = generator(seed).standard_normal(shape) * self._expansion.shock_deviations
        quarters = pd.RangeIndex(1, len(draws) + 1, name="quarter")
        return pd.DataFrame(draws, index=quarters, columns=list(self.model.shocks))

    def moments(self) -> pd.DataFrame:
        """Exact means, standard deviations and autocorrelations, from V = P V P' + Q S Q'."""
        rest = self.steady_state.variables
        n = len(rest)
        by_shock = self._covariances(None)
        covariance, variance = by_shock.sum(axis=0), self._variances(by_shock)[:n]
        self._warn_if_within_reach(covariance)
        scale, origin = display_scales(self.model, rest)
        table = pd.DataFrame(
            {
                "mean": scale * (self._expansion.rest[:n] - origin),
                "standard deviation": np.abs(scale) * np.sqrt(np.nan_to_num(variance)),
                "autocorrelation": np.diag(self._P @ covariance)[:n] / variance,
            },
            index=list(rest),
        )
        return table.assign(unit=pd.Series(labelled(table, self.model).attrs["units"]))

    def variance_decomposition(self, horizon: int | None = None) -> pd.DataFrame:
        """Each shock's share, in %, of the forecast error variance; unconditional by default."""
        names = list(self.model.variables)
        by_shock = self._covariances(horizon)
        shares = 100 * np.einsum("kii->ik", by_shock).clip(0) / self._variances(by_shock)[:, None]
        self._warn_if_within_reach(by_shock.sum(axis=0))
        table = pd.DataFrame(shares[: len(names)], names, list(self.model.shocks))
        table.attrs = {"units": dict.fromkeys(self.model.shocks, "% of variance")}
        return table

    def __repr__(self) -> str:
        return (
            f"Linear solution of {self.model.name!r}: {len(self.model.equations)} equations, "
            f"{self._P.any(axis=0).sum()} states, largest root {self._largest_root():.4f}"
        )

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}</p>"

    def _largest_root(self) -> float:
        return float(np.abs(np.linalg.eigvals(self._P)).max())

    @property
    def _states(self) -> np.ndarray:
        return np.flatnonzero(self._expansion.lag.any(axis=0))

    def _covariance(self, shocks: Any = slice(None)) -> Array:
        """The unconditional covariance that these shocks cause."""
        states, impact = self._states, (self._Q * self._expansion.shock_deviations)[:, shocks]
        noise, carried = impact @ impact.T, self._P[:, states]
        among_states = stationary_covariance(
            carried[states], noise[np.ix_(states, states)], self.model.name
        )
        return carried @ among_states @ carried.T + noise

    def _covariances(self, horizon: int | None) -> Array:
        """The covariance matrix that each shock would cause alone."""
        impulses = (self._Q * self._expansion.shock_deviations).T
        if horizon is None:
            alone = [self._covariance([k]) for k in range(len(impulses))]
            return np.reshape(alone, (-1, *self._P.shape))
        total = np.zeros((len(impulses), *self._P.shape))
        for _ in range(read_count("horizon", horizon, 10_000)):
            total += impulses[:, :, None] * impulses[:, None, :]
            impulses = impulses @ self._P.T
        return total

    def _variances(self, by_shock: Array) -> Array:
        """NaN for a variable that does not move, whose shares and correlations mean nothing."""
        parts = np.einsum("kii->ik", by_shock).clip(0)
        scaled = parts / self._expansion.scales[:, None] ** 2
        moves = (scaled > 1e-24 * scaled.max(axis=0)).any(axis=1)
        return np.where(moves, parts.sum(axis=1), np.nan)

    def _warn_if_within_reach(self, covariance: Array | None = None) -> None:
        if self._heeds_constraints and self.model.constraints:
            variances = np.diag(self._covariance() if covariance is None else covariance)
            lowest = -REACH * np.sqrt(variances.clip(0))
            self._warn_if_crossed(lowest, "In over 1% of periods this linear solution would cross")

    def _warn_if_crossed(self, lowest: Array, what: str) -> None:
        """`lowest` has the lowest deviation of each variable, then of each constraint's margin."""
        margins = slice(len(self.model.variables), None)
        crossed = lowest[margins] < -(1 + 1e-9) * self._expansion.rest[margins]
        if self._heeds_constraints and crossed.any():
            names = ", ".join(repr(c.name) for c in compress(self.model.constraints, crossed))
            ApproximationWarning(
                f"{what} the constraint {names}, which it leaves as in the steady state. "
                "`kit.solve_piecewise`, `kit.solve_global` and a Kalman filter's `durations` honour "
                "constraints. To ignore them on purpose, use `solution.unconstrained()`."
            ).issue(once=True)

    def _surprises(self, shocks: Shocks | str, periods: int) -> Array:
        """One row a quarter, one column a shock."""
        typical = dict(zip(self.model.shocks, self._expansion.shock_deviations, strict=True))
        surprises = np.zeros((read_count("periods", periods, MOST_PERIODS), len(typical)))
        for name, sizes in read_shocks(shocks, typical, len(surprises)).items():
            surprises[: len(sizes), list(typical).index(name)] = sizes
        return surprises

    def _propagate(self, pushes: Array) -> Array:
        """x(t) = P x(t-1) + pushes(t), from x(0) = 0."""
        path = pushes.copy()
        for t in range(1, len(path)):
            path[t] += self._P @ path[t - 1]
        return path

    def _table(self, deviations: Array, levels: bool) -> pd.DataFrame:
        rest = self.steady_state.variables
        values = (self._expansion.rest + deviations)[:, : len(rest)]
        return path_table(self.model, rest, values, levels)


def require_linear(solution: object) -> LinearSolution:
    return require(solution, LinearSolution, "a linear solution", "Pass `kit.solve_linear(model)`.")


def stationary_covariance(P: Array, noise: Array, name: str) -> Array:
    """V = P V P' + noise. Each pass doubles the number of past shocks that are counted."""
    V, power = noise, P
    for passes in range(28):
        V, power = V + power.dot(V).dot(power.T), power.dot(power)
        if passes % 3 == 0 and np.vdot(power, power) < 1e-18:
            return V
    raise UnitRootError(
        f"{name!r} has a unit root (modulus {np.abs(np.linalg.eigvals(P)).max():.6f}), so its "
        "variances are infinite, and a filter has no distribution to start from. Lower the persistence "
        "of the process responsible, or write the model in differences. Impulse responses exist, "
        "and so does a variance decomposition at a finite horizon."
    )
