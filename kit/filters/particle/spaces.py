"""A solved model as the particle filter sees it: a step from states and shocks to observables.

A period's shocks are a vector of standard normals and one *branch*: a combination of the chains'
values and the sunspot.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import (
    DataError,
    ModelError,
    OffGridWarning,
    ParameterError,
    UnknownNameError,
    require,
)
from kit.language.codegen import Array
from kit.language.symbols import timed_symbols
from kit.solvers.linear import LinearSolution, require_linear
from kit.solvers.nonlinear.shock_paths import check_chain_values, conditions
from kit.solvers.nonlinear.solution import BURN_IN, GlobalSolution
from kit.solvers.tables import display_scales


class LinearSpace:
    branches = 1

    def __init__(self, solution: LinearSolution, observed: Sequence[str]) -> None:
        self.solution, steady = solution, solution.steady_state.variables
        self.columns = list(solution.model.shocks)
        self.lagged = solution.state_space.states
        solution.check_constraints()
        self.impact = solution.state_space.Q * solution.state_space.shock_stds
        self.normals = self.impact.shape[1]
        rows = [list(steady).index(name) for name in observed]
        scale, origin = display_scales(solution.model, {name: steady[name] for name in observed})
        both = np.hstack([solution.state_space.P[:, self.lagged], self.impact])
        self.transition, self.observation = (
            both[self.lagged].T.copy(),
            (scale[:, None] * both[rows]).T.copy(),
        )
        self.offset = scale * (solution.state_space.steady_state[rows] - origin)

    def initial(self, count: int, random: np.random.Generator) -> Array:
        if not len(self.lagged):
            return np.empty((count, 0))
        covariance = self.solution.state_space.covariance()[np.ix_(self.lagged, self.lagged)]
        scales = self.solution.expansion.scales[self.lagged]
        scaled = covariance / np.outer(scales, scales)
        draws = random.multivariate_normal(0 * scales, scaled, count, "ignore", method="eigh")
        return scales * draws

    def probabilities(self, states: Array) -> Array:
        return np.ones((len(states), 1))

    def step(self, t: int, states: Array, normals: Array, branch: Any) -> tuple[Array, Array]:
        both = np.concatenate([states, normals], axis=1)
        seen = np.dot(both, self.observation)
        return np.dot(both, self.transition), seen + self.offset if self.offset.any() else seen

    def history(self, initial: Array, normals: Array, branch: Any) -> Array:
        return normals * self.solution.state_space.shock_stds

    def replay(self, solution: LinearSolution, initial: Array, history: Array) -> pd.DataFrame:
        ours, theirs = (
            ([list(s.model.variables)[k] for k in s.state_space.states], list(s.model.shocks))
            for s in (self.solution, require_linear(solution))
        )
        if not (
            set(theirs[0]) <= set(ours[0]) <= {*solution.model.variables}
            and {*ours[1]} == {*theirs[1]}
        ):
            raise ModelError("A counterfactual economy must have the same states and shocks.")
        impulses = (
            history @ solution.state_space.Q[:, [theirs[1].index(name) for name in ours[1]]].T
        )
        places = [list(solution.model.variables).index(name) for name in ours[0]]
        impulses[:, 0] += initial @ solution.state_space.P[:, places].T
        return solution.to_table(
            np.concatenate([solution.state_space.propagate(path) for path in impulses])
        )


class GlobalSpace:
    """A particle is its endogenous states, then its exogenous ones. Policies are interpolated."""

    def __init__(
        self, solution: GlobalSolution, observed: Sequence[str], known: pd.DataFrame
    ) -> None:
        self.solution, self.processes, self.observed = (
            solution,
            dict(solution.exogenous),
            list(observed),
        )
        self.states = solution.states
        self.scale, self.origin = display_scales(
            solution.model, {n: solution.stochastic_steady_state[n] for n in observed}
        )
        self.columns = [*self.processes, "sunspot"]
        chains = [name for name, process in self.processes.items() if not process.shock]
        # The sunspot may be known at some dates and not at others.
        self.sunspots = known["sunspot"].to_numpy(float) if "sunspot" in known else None
        if self.sunspots is not None and not known["sunspot"].dropna().isin([0, 1]).all():
            raise DataError("`known` must give the sunspot as 1, 0 or NaN.")
        known = known.drop(columns="sunspot", errors="ignore")
        for name in known:
            if name not in chains:
                raise UnknownNameError.among("chain", name, chains)
            if not known[name].isin(self.processes[name].nodes).all():
                raise DataError(
                    f"`known` must give {name} one of {self.processes[name].nodes.tolist()} at every date."
                )
        self.known = {self.columns.index(name): known[name].to_numpy(float) for name in known}
        self.autoregressions = [(k, d) for k, d in enumerate(self.processes.values()) if d.shock]
        self.free = [(self.columns.index(n), self.processes[n]) for n in chains if n not in known]
        self.sunspot_probability = self._sunspot_probability()
        options = [process.nodes for _, process in self.free] + [
            [0, 1] if self.sunspot_probability else [0]
        ]
        self.outcomes = np.array(list(product(*options)), dtype=float)
        self.normals, self.branches = len(self.autoregressions), len(self.outcomes)

    def _sunspot_probability(self) -> float:
        model = self.solution.model
        stated = {regime.sunspot_probability for regime in model.regimes.values()} - {0}
        if len(stated) > 1 or any(map(timed_symbols, stated)):
            raise ModelError("The particle filter needs one sunspot, with a constant probability.")
        return float(self.solution.steady_state.evaluate(stated.pop())) if stated else 0.0

    def initial(self, count: int, random: np.random.Generator) -> Array:
        """States from the long run. The processes are drawn in the first step, so it can guide them."""
        solution, seed = self.solution, int(random.integers(2**31))
        exogenous = solution.exogenous_paths({}, BURN_IN + 10_000, seed=seed)
        path = solution.advance(
            solution.initial_states(), exogenous, [*self.states, *self.processes]
        )
        rows = path[0, BURN_IN:]
        if lost := (~np.isfinite(rows)).any(axis=1).mean():
            OffGridWarning(
                f"The simulation that gives the particles their starts ran off its grid to NaN, so "
                f"{lost:.0%} of them start nowhere, and the likelihood is unreliable. Widen the grid."
            ).issue()
        particles = np.ascontiguousarray(rows[random.integers(len(rows), size=count)])
        for k, process in self.autoregressions:
            particles[:, len(self.states) + k] = process.steady_state
        return particles

    def probabilities(self, states: Array) -> Array:
        last = states[:, len(self.states) :]
        probabilities = np.tile(
            np.where(self.outcomes[:, -1], self.sunspot_probability, 1 - self.sunspot_probability),
            (len(states), 1),
        )
        for branch, outcome in enumerate(self.outcomes):
            after = last.copy()
            after[:, [k for k, _ in self.free]] = outcome[:-1]
            for k, process in self.free:
                ends = process.nearest(last[:, k]), process.nearest(after[:, k])
                probabilities[:, branch] *= process.transition[
                    conditions(self.processes, process, last, after), *ends
                ]
        return probabilities

    def _exogenous(self, t: int, last: Array, normals: Array, branch: Any) -> Array:
        today = np.empty((len(last), len(self.columns)))
        for j, (k, process) in enumerate(self.autoregressions):
            std = process.std / (np.sqrt(1 - process.persistence**2) if t == 0 else 1)
            today[:, k] = process.expected(last[:, k]) + std * normals[:, j]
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
        names = [*self.states, *self.processes, *self.observed]
        rows = self.solution.advance(states[:, :split], today[:, None], names, exact=False)[:, 0]
        return rows[:, : states.shape[1]], self.scale * (rows[:, states.shape[1] :] - self.origin)

    def history(self, initial: Array, normals: Array, branch: Any) -> Array:
        """The exogenous values that these shocks imply, by (path, period, column)."""
        quarters = [initial[:, len(self.states) :]]
        for t in range(normals.shape[1]):
            quarters.append(self._exogenous(t, quarters[-1], normals[:, t], branch[:, t]))
        return np.stack(quarters[1:], axis=1)

    def replay(self, solution: GlobalSolution, initial: Array, history: Array) -> pd.DataFrame:
        states, processes = (
            require(solution, GlobalSolution, "a global solution").states,
            solution.exogenous,
        )
        same_states = {*states} == {*self.states} and {*processes} == {*self.processes}
        if not (same_states and {*self.solution.columns} <= {*solution.columns}):
            raise ModelError("A counterfactual economy must have the same variables and shocks.")
        # By name, since the other model may declare them in another order.
        initial = initial[:, [self.states.index(name) for name in states]]
        history = history[:, :, [self.columns.index(name) for name in (*processes, "sunspot")]]
        check_chain_values(processes, dict(zip(processes, history.T, strict=False)))
        rows = solution.advance(initial, history, self.solution.columns, exact=False)
        # Measured as the filtered economy is, so that the two can be subtracted.
        return self.solution.to_table(rows.reshape(-1, rows.shape[2]), levels=False)


Space = LinearSpace | GlobalSpace


def space_for(solution: Any, data: pd.DataFrame, known: pd.DataFrame | None) -> Space:
    if isinstance(solution, GlobalSolution):
        known = pd.DataFrame(index=data.index) if known is None else known
        require(known, pd.DataFrame, "a DataFrame of chains' values by date as `known`")
        for date in known.index[known.index.duplicated()]:
            raise DataError(f"The dates of `known` repeat {date}.")
        return GlobalSpace(solution, list(data), known.reindex(data.index))
    if isinstance(solution, LinearSolution) and known is None:
        return LinearSpace(solution, list(data))
    raise ParameterError("Filter a linear or a global solution; only a global one takes `known`.")


def require_solution(solution: object) -> Any:
    advice = "Pass `kit.solve_linear(model)` or `kit.solve_global(model, method)`."
    return require(solution, LinearSolution | GlobalSolution, "a solution", advice)
