"""A solved model as the particle filter sees it: a step from states and shocks to observables.

A period's luck is a vector of standard normals and one *branch*: a combination of the chains'
values and the sunspot.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import DataError, ModelError, UnknownNameError, require
from kit.language.codegen import Array, evaluate
from kit.language.symbols import timed_symbols
from kit.solvers.linear import LinearSolution, require_linear
from kit.solvers.nonlinear.histories import check_chain_values, conditions
from kit.solvers.nonlinear.solution import GlobalSolution
from kit.solvers.tables import display_scales


class LinearSpace:
    branches = 1

    def __init__(self, solution: LinearSolution, observed: Sequence[str]) -> None:
        self.solution, rest = solution, solution.steady_state.variables
        self.lagged = solution._states
        solution._warn_if_within_reach()
        self.impact = solution._Q * solution._expansion.shock_deviations
        self.normals = self.impact.shape[1]
        rows = [list(rest).index(name) for name in observed]
        scale, origin = display_scales(solution.model, {name: rest[name] for name in observed})
        both = np.hstack([solution._P[:, self.lagged], self.impact])
        self.moving, self.showing = (
            both[self.lagged].T.copy(),
            (scale[:, None] * both[rows]).T.copy(),
        )
        self.offset = scale * (solution._expansion.rest[rows] - origin)

    def initial(self, count: int, random: np.random.Generator) -> Array:
        if not len(self.lagged):
            return np.empty((count, 0))
        covariance = self.solution._covariance()[np.ix_(self.lagged, self.lagged)]
        scales = self.solution._expansion.scales[self.lagged]
        scaled = covariance / np.outer(scales, scales)
        draws = random.multivariate_normal(0 * scales, scaled, count, "ignore", method="eigh")
        return scales * draws

    def chances(self, states: Array) -> Array:
        return np.ones((len(states), 1))

    def step(self, t: int, states: Array, normals: Array, branch: Any) -> tuple[Array, Array]:
        both = np.concatenate([states, normals], axis=1)
        seen = np.dot(both, self.showing)
        return np.dot(both, self.moving), seen + self.offset if self.offset.any() else seen

    def history(self, initial: Array, normals: Array, branch: Any) -> Array:
        return normals * self.solution._expansion.shock_deviations

    def replay(self, solution: LinearSolution, initial: Array, history: Array) -> pd.DataFrame:
        ours, theirs = (
            ([list(s.model.variables)[k] for k in s._states], list(s.model.shocks))
            for s in (self.solution, require_linear(solution))
        )
        if not (
            set(theirs[0]) <= set(ours[0]) <= {*solution.model.variables}
            and {*ours[1]} == {*theirs[1]}
        ):
            raise ModelError("A counterfactual economy must have the same states and shocks.")
        pushes = history @ solution._Q[:, [theirs[1].index(name) for name in ours[1]]].T
        places = [list(solution.model.variables).index(name) for name in ours[0]]
        pushes[:, 0] += initial @ solution._P[:, places].T
        return solution._table(
            np.concatenate([solution._propagate(path) for path in pushes]), False
        )


class GlobalSpace:
    """A particle is its endogenous states, then its exogenous ones. Policies are interpolated."""

    def __init__(
        self, solution: GlobalSolution, observed: Sequence[str], known: pd.DataFrame
    ) -> None:
        economy = solution._economy
        self.solution, self.drivers, self.observed = solution, economy.drivers, list(observed)
        self.states = economy.plan.states
        self.scale, self.origin = display_scales(
            solution.model, {n: solution._rest[n] for n in observed}
        )
        self.columns = [*self.drivers, "sunspot"]
        chains = [name for name, driver in self.drivers.items() if not driver.shock]
        # The sunspot may be known at some dates and not at others.
        self.sunspots = known["sunspot"].to_numpy(float) if "sunspot" in known else None
        if self.sunspots is not None and not known["sunspot"].dropna().isin([0, 1]).all():
            raise DataError("`known` must give the sunspot as 1, 0 or NaN.")
        known = known.drop(columns="sunspot", errors="ignore")
        for name in known:
            if name not in chains:
                raise UnknownNameError.among("chain", name, chains)
            if not known[name].isin(self.drivers[name].nodes).all():
                raise DataError(
                    f"`known` must give {name} one of {self.drivers[name].nodes.tolist()} at every date."
                )
        self.known = {self.columns.index(name): known[name].to_numpy(float) for name in known}
        self.processes = [(k, d) for k, d in enumerate(self.drivers.values()) if d.shock]
        self.free = [(self.columns.index(n), self.drivers[n]) for n in chains if n not in known]
        self.veto = self._chance_of_sunspot()
        options = [driver.nodes for _, driver in self.free] + [[0, 1] if self.veto else [0]]
        self.outcomes = np.array(list(product(*options)), dtype=float)
        self.normals, self.branches = len(self.processes), len(self.outcomes)

    def _chance_of_sunspot(self) -> float:
        model = self.solution.model
        vetoes = {regime.veto for regime in model._regimes.values()} - {0}
        if len(vetoes) > 1 or any(map(timed_symbols, vetoes)):
            raise ModelError("The particle filter needs one sunspot, with a constant chance.")
        values = {model[name]: value for name, value in self.solution.parameters.items()}
        return float(evaluate(vetoes.pop(), values)) if vetoes else 0.0

    def initial(self, count: int, random: np.random.Generator) -> Array:
        """States from the long run. The processes are drawn in the first step, so it can guide them."""
        rows = self.solution._simulate(10_000, int(random.integers(2**31)))
        states, last = self.solution._closing(rows[random.integers(len(rows), size=count)])
        for k, driver in self.processes:
            last[:, k] = driver.rest
        return np.ascontiguousarray(np.hstack([states, last]))

    def chances(self, states: Array) -> Array:
        last = states[:, len(self.states) :]
        chances = np.tile(
            np.where(self.outcomes[:, -1], self.veto, 1 - self.veto), (len(states), 1)
        )
        for branch, outcome in enumerate(self.outcomes):
            after = last.copy()
            after[:, [k for k, _ in self.free]] = outcome[:-1]
            for k, driver in self.free:
                ends = driver.nearest(last[:, k]), driver.nearest(after[:, k])
                chances[:, branch] *= driver.transition[
                    conditions(self.drivers, driver, last, after), *ends
                ]
        return chances

    def _exogenous(self, t: int, last: Array, normals: Array, branch: Any) -> Array:
        today = np.empty((len(last), len(self.columns)))
        for j, (k, driver) in enumerate(self.processes):
            deviation = driver.deviation / (np.sqrt(1 - driver.persistence**2) if t == 0 else 1)
            today[:, k] = driver.expected(last[:, k]) + deviation * normals[:, j]
        for j, k in enumerate([*(k for k, _ in self.free), -1]):
            today[:, k] = self.outcomes[branch, j]
        for k, values in self.known.items():
            today[:, k] = values[t]
        if self.sunspots is not None and not np.isnan(self.sunspots[t]):
            today[:, -1] = self.sunspots[t]
        return today

    def step(self, t: int, states: Array, normals: Array, branch: Any) -> tuple[Array, Array]:
        split = len(self.states)
        today = self._exogenous(t, states[:, split:], normals, branch)
        names = [*self.states, *self.drivers, *self.observed]
        rows = self.solution._advance(states[:, :split], today[:, None], names, exact=False)[:, 0]
        return rows[:, : states.shape[1]], self.scale * (rows[:, states.shape[1] :] - self.origin)

    def history(self, initial: Array, normals: Array, branch: Any) -> Array:
        """The exogenous values that this luck implies, by (path, period, column)."""
        quarters = [initial[:, len(self.states) :]]
        for t in range(normals.shape[1]):
            quarters.append(self._exogenous(t, quarters[-1], normals[:, t], branch[:, t]))
        return np.stack(quarters[1:], axis=1)

    def replay(self, solution: GlobalSolution, initial: Array, history: Array) -> pd.DataFrame:
        economy = require(solution, GlobalSolution, "a global solution")._economy
        same_states = {*economy.plan.states} == {*self.states} and {*economy.drivers} == {
            *self.drivers
        }
        if not (same_states and {*self.solution._names} <= {*solution._names}):
            raise ModelError("A counterfactual economy must have the same variables and shocks.")
        # By name, since the other model may declare them in another order.
        states = initial[:, [self.states.index(name) for name in economy.plan.states]]
        history = history[:, :, [self.columns.index(n) for n in (*economy.drivers, "sunspot")]]
        check_chain_values(economy.drivers, dict(zip(economy.drivers, history.T, strict=False)))
        rows = solution._advance(states, history, self.solution._names, exact=False)
        # Measured from the filtered economy's resting point, so that the two can be subtracted.
        return self.solution._table(rows.reshape(-1, rows.shape[2]), levels=False)


Space = LinearSpace | GlobalSpace
