"""A global solution, and the questions that can be put to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from html import escape
from os import PathLike
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from kit import cache
from kit.aliases import with_aliases
from kit.errors import KitWarning, OffGridWarning, ParameterError, UnknownNameError, require
from kit.language.codegen import Array
from kit.language.model import Model
from kit.language.parameters import (
    generator,
    read_array,
    read_count,
    read_names,
    read_series_of_values,
)
from kit.language.steady_state import SteadyState
from kit.progress import progress
from kit.solvers.memory import require_memory
from kit.solvers.nonlinear import accuracy, shock_paths, storage, values
from kit.solvers.nonlinear.exogenous import ExogenousProcess
from kit.solvers.nonlinear.method import Method
from kit.solvers.nonlinear.policy import Policy, require_finite
from kit.solvers.nonlinear.stochastic_steady_state import stochastic_steady_state
from kit.solvers.shocks import Shocks
from kit.solvers.tables import display_scales, labelled

Start: TypeAlias = Mapping[str, Any] | pd.Series | pd.DataFrame | None
MAX_PERIODS, BURN_IN, TOLERATED_OFF_GRID = 10_000_000, 500, 0.01
COPIES_ON_WRITE = int(pd.__version__.split(".")[0]) >= 3  # Then a shallow copy is a safe one.


@with_aliases
@dataclass(frozen=True, eq=False, repr=False)
class GlobalSolution:
    """A nonlinear solution on a grid, from `solve_global`.

    Its tables show each variable in the unit that the model declares, measured from the stochastic
    steady state, unless `levels` is set. They also have the columns `regime` (its position),
    `sunspot` (a uniform draw), `off_grid` and `unsolved`.

    `initial_states`, `exogenous_paths`, `advance` and `to_table` do the same work on arrays, for
    many paths at once. The particle filter and the papers' experiments are written with them.

    Attributes
    ----------
    policy : Policy
        The solver's compiled model and arrays, which `solve_global` reads from a `start`. Their
        layout may change between releases.
    cache_key : str
        A digest of all that the solution depends on.

    Examples
    --------
    >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
    >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
    >>> bool(solution.stochastic_steady_state["k"] > solution.steady_state["k"])  # Precaution.
    True
    """

    policy: Policy
    cache_key: str

    @property
    def model(self) -> Model:
        """The model as it stood when it was solved."""
        return self.policy.economy.model

    @property
    def method(self) -> Method:
        """The unknowns, grid and settings that it was solved with."""
        return self.policy.economy.method

    @property
    def parameters(self) -> Mapping[str, float]:
        """Every parameter's value, the calibrated ones included."""
        return self.steady_state.parameters

    @property
    def steady_state(self) -> SteadyState:
        """The deterministic steady state."""
        return self.policy.economy.steady

    @property
    def stochastic_steady_state(self) -> pd.Series:
        """Where the economy settles if shocks are expected but never come, in levels.

        If it cycles instead, this is the cycle's average, with a warning.
        """
        return self._stochastic_steady_state.copy()

    @property
    def states(self) -> list[str]:
        """The endogenous states: the variables that appear with a lag."""
        return list(self.policy.economy.plan.states)

    @property
    def exogenous(self) -> Mapping[str, ExogenousProcess]:
        """Each exogenous variable's nodes and transition matrix, by name."""
        return MappingProxyType(self.policy.economy.processes)

    @property
    def columns(self) -> list[str]:
        """The model's variables, then `regime`, `sunspot`, `off_grid` and `unsolved`."""
        return self.policy.names

    @property
    def grid(self) -> dict[str, Array]:
        """The nodes of each exogenous variable and endogenous state."""
        return {name: points.copy() for name, points in self.policy.economy.points.items()}

    @property
    def convergence(self) -> dict[str, float]:
        """The `iterations`, the last `change`, and how many nodes are `unsolved` or `flipping`."""
        names = ("iterations", "change", "unsolved", "flipping")
        return {name: getattr(self.policy.iterate, name) for name in names}

    def at(self, **point: Any) -> pd.DataFrame:
        """Evaluate the policy functions.

        Parameters
        ----------
        **point : float or array_like
            Inherited states and today's exogenous values, in levels, and `sunspot`. Any that are
            not given are at the stochastic steady state.

        Returns
        -------
        DataFrame
            Every variable in levels, with a row for each point.

        Raises
        ------
        UnknownNameError
            If a name is no state or exogenous variable.

        Warns
        -----
        OffGridWarning
            If the equations have no root at some point.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> solution.at(k=3.5, z=[-0.05, 0.05])[["i", "mu"]].round(2).abs()
              i    mu
        0  0.34  0.05
        1  0.40  0.00
        """
        points, split = self._points(point, also=["sunspot"]), len(self.states)
        given = dict(zip(self.policy.economy.coordinates, points.T, strict=False))
        shock_paths.check_chain_values(self.exogenous, {n: given[n] for n in point if n in given})
        rows = self.advance(points[:, :split], points[:, None, split:])[:, 0]
        table = self.to_table(rows, levels=True)
        if unsolved := int(table["unsolved"].sum()):
            OffGridWarning(
                f"At {unsolved:,} of these points the equations have no root nearby, so their rows "
                "are no solution. The column `unsolved` says which."
            ).issue()
        return table.reset_index(drop=True)

    def impulse_response(
        self,
        shocks: Shocks | str,
        periods: int = 20,
        *,
        start: Start = None,
        levels: bool = False,
    ) -> pd.DataFrame:
        """Trace the path after these shocks and no others. Agents still expect shocks throughout.

        Parameters
        ----------
        shocks : str, dict or DataFrame
            A shock's name, for one standard deviation in period 1, or innovations by name and
            period. A chain or `sunspot` takes its values by period, and then returns to its first.
        periods : int, default 20
            Length of the path.
        start : dict, Series or DataFrame, optional
            Last period's states and exogenous variables, in levels, as numbers or arrays; rows of a
            table in levels will do. Any that are not given are at the stochastic steady state.
        levels : bool, default False
            Give each variable's level, in place of the unit that the model declares for it.

        Returns
        -------
        DataFrame
            A row for each period and a column for each variable.

        Warns
        -----
        OffGridWarning
            If over 1% of the periods are outside the grid, or any has no root.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> solution.impulse_response({"eps": -0.04}, 3)["i"].round(1).tolist()  # At the floor.
        [-2.6, -2.6, -2.6]
        """
        states, last = self._start(start)
        if (np.hstack([states, last]) != np.r_[states[0], last[0]]).any():
            KitWarning(
                f"`start` has {len(states):,} points, and this path starts from the first. "
                "`generalised_response` averages over them."
            ).issue()
        periods = self._periods(periods)
        given = shock_paths.read(self.exogenous, shocks, periods)
        exogenous = shock_paths.draw(self.exogenous, last[:1], periods, None, given)
        return _warned(self.to_table(self.advance(states[:1], exogenous)[0], levels=levels))

    def generalised_response(
        self,
        shocks: Shocks | str,
        periods: int = 20,
        *,
        seed: int,
        start: Start = None,
        draws: int = 1000,
        common: Shocks | str = {},  # noqa: B006
    ) -> pd.DataFrame:
        """Compute the generalised impulse response: the mean effect of shocks over random futures.

        It is the difference between two conditional expectations, with the same draws in both ::

            E[x(t+h) | start, common, shocks] - E[x(t+h) | start, common].

        In a nonlinear model it depends on the start, and on the sign and size of the shocks.

        Parameters
        ----------
        shocks : str or dict
            As for `impulse_response`. Innovations add to the draws, and a chain's values replace
            them.
        periods : int, default 20
            Length of the path.
        seed : int
            Seed of the random draws. The same seed gives the same result.
        start : dict, Series or DataFrame, optional
            Last period's states and exogenous variables, in levels, as numbers or arrays; rows of a
            table in levels will do. Any that are not given are at the stochastic steady state.
        draws : int, default 1000
            Number of futures. They take the points of `start` in turn.
        common : str or dict, optional
            Shocks in both runs, such as the crisis in which a policy is tried.

        Returns
        -------
        DataFrame
            The mean difference, by period and variable.

        Warns
        -----
        OffGridWarning
            If over 1% of the periods are outside the grid or have no root.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> solution.generalised_response("eps", 3, seed=0)["z"].round(2).tolist()
        [1.3, 1.17, 1.05]
        """
        states, last = self._start(start)
        picks = np.arange(read_count("draws", draws, 10**6)) % len(states)
        processes, periods = self.exogenous, self._periods(periods, len(picks))

        def mean_path(given: Mapping[str, Array]) -> pd.DataFrame:
            exogenous = shock_paths.draw(processes, last[picks], periods, generator(seed), given)
            return self.to_table(self.advance(states[picks], exogenous).mean(axis=0))

        shared, extra = (shock_paths.read(processes, each, periods) for each in (common, shocks))
        hit, spared = mean_path(shock_paths.on_top_of(processes, shared, extra)), mean_path(shared)
        off_grid, unsolved = (
            max(hit[n].mean(), spared[n].mean()) for n in ("off_grid", "unsolved")
        )
        if max(off_grid, unsolved) > TOLERATED_OFF_GRID:
            OffGridWarning(
                f"The paths behind this response are outside the grid in {off_grid:.1%} of their "
                f"quarters, and have no root nearby in {unsolved:.1%}."
            ).issue()
        return labelled((hit - spared)[list(self.model.variables)], self.model, changes=True)

    def simulate(self, periods: int, *, seed: int, levels: bool = False) -> pd.DataFrame:
        """Draw a path from the ergodic distribution, after a burn-in of 500 periods.

        Parameters
        ----------
        periods : int
            Length of the path, up to 10 million.
        seed : int
            Seed of the random draws. The same seed gives the same result.
        levels : bool, default False
            Give each variable's level, in place of the unit that the model declares for it.

        Returns
        -------
        DataFrame
            A row for each period. ``attrs["off_grid"]`` is the share of them outside the grid.

        Warns
        -----
        OffGridWarning
            If over 1% of the periods are outside the grid, or any has no root.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> path = solution.simulate(5000, seed=0, levels=True)
        >>> print((path["mu"] > 1e-6).mean().round(1))  # How often the floor binds.
        0.4
        """
        return _warned(self.to_table(self._simulate(periods, seed=seed), levels=levels))

    def long_run(self, periods: int = 100_000) -> pd.DataFrame:
        """Give one long simulation, which is computed once and shared between experiments.

        It is ``simulate(periods, seed=0, levels=True)``, so economies with the same exogenous
        processes get the same shocks.

        Parameters
        ----------
        periods : int, default 100,000
            Length of the path.

        Returns
        -------
        DataFrame
            In levels. Changing it does not change what the next call returns.

        Warns
        -----
        OffGridWarning
            As `simulate` does, when the path is first computed.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> print(solution.long_run()["k"].mean().round(1))
        3.6
        """
        return _long_run(self, self._periods(periods)).copy(deep=not COPIES_ON_WRITE)

    def value(self, flow: str, discount: float, start: Start = None) -> pd.Series:
        """Compute the expected lifetime value of a flow, such as utility.

        With the policies known, the Bellman equation is linear ::

            V(t) = (1 - discount) flow(t) + discount E_t V(t+1).

        Parameters
        ----------
        flow : str
            A variable or report of the model.
        discount : float
            The discount factor, in [0, 1).
        start : dict, Series or DataFrame, optional
            Last period's states and exogenous variables, in levels, as numbers or arrays; rows of a
            table in levels will do. Any that are not given are at the stochastic steady state.

        Returns
        -------
        Series
            ``E_t V(t+1)``, in the flow's own level, for each point of `start`.

        Raises
        ------
        ConvergenceError
            If the linear system could not be solved.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> solution.value("c", 0.96, {"k": [3.0, 4.0]}).round(2).tolist()
        [1.14, 1.18]
        """
        return values.expected_value(self.policy, flow, discount, np.hstack(self._start(start)))

    def errors(
        self, periods: int = 1000, *, seed: int | None = None, path: pd.DataFrame | None = None
    ) -> pd.DataFrame:
        """Measure the Euler equation errors along a path.

        At each date, next period is solved again for every shock of a separate quadrature, and the
        stored expectations are replaced by those. An equation's error is the gap between its sides,
        over its largest term. A value of -3 is a mistake of one part in a thousand.

        Parameters
        ----------
        periods : int, default 1000
            Length of the simulation, if there is no `path`.
        seed : int, optional
            Simulate a path with this seed.
        path : DataFrame, optional
            Or use this one, from `simulate` or `impulse_response` with ``levels=True``, to see in
            which states the errors are large.

        Returns
        -------
        DataFrame
            log10 of each forward-looking equation's error, under the path's own dates from the
            second on.

        Raises
        ------
        ParameterError
            Unless exactly one of `seed` and `path` is given, or if the path is not in levels.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> path = solution.simulate(500, seed=0, levels=True)
        >>> errors = solution.errors(path=path)["Euler equation"]
        >>> bool(errors[path["mu"] > 1e-6].mean() < -3)  # Where the floor binds.
        True
        """
        if (seed is None) == (path is None):
            raise ParameterError("Give a `seed` to simulate a path, or else a `path` in levels.")
        if seed is not None:
            rows = self._simulate(self._periods(periods) + 1, seed=seed)
            return accuracy.errors(self.policy, rows)
        rows = self._rows_in_levels(path)
        return accuracy.errors(self.policy, rows).set_axis(pd.DataFrame(path).index[1:])

    def in_units(self, levels: pd.DataFrame) -> pd.DataFrame:
        """Convert levels to each variable's unit, measured from the stochastic steady state.

        Parameters
        ----------
        levels : DataFrame
            With any of the variables as columns. Other columns are left as they are.

        Returns
        -------
        DataFrame
            A labelled copy.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> richer = pd.DataFrame({"k": [1.1 * solution.stochastic_steady_state["k"]]})
        >>> solution.in_units(richer)["k"].round(6).tolist()
        [10.0]
        """
        require(levels, pd.DataFrame, "a table of levels", "For one row, pass `row.to_frame().T`.")
        point = self._stochastic_steady_state
        origins = {name: point[name] for name in self.model.variables if name in levels}
        scale, origin = display_scales(self.model, origins)
        columns = [levels.columns.get_loc(name) for name in origins]
        shown = levels.to_numpy(dtype=float, copy=True)
        shown[:, columns] = scale * (shown[:, columns] - origin)
        table = pd.DataFrame(shown, levels.index, levels.columns)
        return labelled(table, self.model, stochastic=True)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the solution, with its model, to a file that `load_solution` opens.

        Parameters
        ----------
        path : str or Path
            The file, usually ending in .npz. It is replaced whole or not at all.

        Raises
        ------
        NotSavedError
            If it cannot be written.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> solution.save("growth.npz")
        """
        about, arrays = storage.contents_of(self.policy.economy, self.policy.iterate)
        cache.save(path, "solution", about | {"key": self.cache_key}, arrays)

    # The same on arrays, for filters and for experiments on many paths at once

    def initial_states(self, start: Start = None) -> Array:
        """Lay endogenous states out as the array that `advance` takes.

        Parameters
        ----------
        start : dict, Series or DataFrame, optional
            Last period's states and exogenous variables, in levels, as numbers or arrays; rows of a
            table in levels will do. Any that are not given are at the stochastic steady state.

        Returns
        -------
        ndarray
            By (path, state), in the order of `states`.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> solution.initial_states({"k": [3.0, 4.0]}).tolist()
        [[3.0], [4.0]]
        """
        return self._start(start)[0]

    def exogenous_paths(
        self, shocks: Shocks | str, periods: int, *, start: Start = None, seed: int | None = None
    ) -> Array:
        """Build paths of the exogenous variables, as the array that `advance` takes.

        Parameters
        ----------
        shocks : str or dict
            As for `impulse_response`; ``{}`` for none. Any exogenous variable may also be given its
            first values by name, and moves on from the last of them.
        periods : int
            Length of the path.
        start : dict, Series or DataFrame, optional
            Last period's values. There is one path for each point.
        seed : int, optional
            Add random draws. Without it there are none, and chains return to their first values.

        Returns
        -------
        ndarray
            By (path, period, variable), in the order of `exogenous` and then the sunspot.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> solution.exogenous_paths({"z": [0.05]}, 3)[0, :, 0].round(4)
        array([0.05  , 0.045 , 0.0405])
        """
        last = self._start(start)[1]
        periods, random = (
            self._periods(periods, len(last)),
            None if seed is None else generator(seed),
        )
        given = shock_paths.read(self.exogenous, shocks, periods, any_variable=True)
        return shock_paths.draw(self.exogenous, last, periods, random, given)

    def advance(
        self,
        states: Array,
        exogenous: Array,
        variables: Sequence[str] | str | None = None,
        *,
        exact: bool | None = None,
    ) -> Array:
        """Step many paths forward at once, through given exogenous values.

        Parameters
        ----------
        states : ndarray
            By (path, state): what each path inherits. See `initial_states`.
        exogenous : ndarray
            By (path, period, variable). See `exogenous_paths`.
        variables : list of str, optional
            Which to return. By default, all the `columns`. It gives no warnings, so ask for
            `off_grid` and `unsolved` if the paths may stray.
        exact : bool, optional
            Solve each period's equations, or else interpolate the unknowns, which is faster. By
            default, as the method says.

        Returns
        -------
        ndarray
            Levels, by (path, period, variable).

        Raises
        ------
        ParameterError
            If an array has the wrong shape.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> start = {"k": [3.0, 4.0]}
        >>> shocks = solution.exogenous_paths({"eps": 0.02}, 1, start=start)
        >>> solution.advance(solution.initial_states(start), shocks, ["k"])[:, 0, 0].round(2)
        array([3.07, 3.97])
        """
        # The compiled loop would read past the end of an array of another shape.
        layout = f"by path and period, for {', '.join([*self.exogenous, 'sunspot'])}"
        exogenous = read_array(
            "exogenous", exogenous, (None, None, len(self.exogenous) + 1), layout
        )
        layout = f"with a row for each path and the columns {', '.join(self.states)}"
        states = read_array("states", states, (len(exogenous), len(self.states)), layout)
        names = self.columns if variables is None else read_names(variables)
        return self.policy.advance(states, exogenous, names, exact)

    def _simulate(self, periods: int, *, seed: int) -> Array:
        states, last = self._start(None)
        total, random, pieces = self._periods(periods) + BURN_IN, generator(seed), []
        with progress(f"Simulating {self.model.name}", total, "quarters") as bar:
            for done in range(0, total, 20_000):
                exogenous = shock_paths.draw(self.exogenous, last, min(total, 20_000), random)
                pieces.append(self.advance(states, exogenous[:, : total - done])[0])
                states, last = self.policy.closing(pieces[-1][-1:])
                bar.update(len(pieces[-1]))
        return np.concatenate(pieces)[BURN_IN:]

    def to_table(self, rows: Array, *, levels: bool = False) -> pd.DataFrame:
        """Turn one path from `advance` into a labelled table.

        Parameters
        ----------
        rows : ndarray
            Levels, by period, with all the `columns`.
        levels : bool, default False
            Give each variable's level, in place of the unit that the model declares for it.

        Returns
        -------
        DataFrame
            As `simulate` gives.

        Raises
        ------
        NotANumberError
            If a value is NaN or infinite.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> paths = solution.advance(solution.initial_states(), solution.exogenous_paths("eps", 2))
        >>> solution.to_table(paths[0])["z"].round(2).tolist()
        [1.3, 1.17]
        """
        rows = read_array("rows", rows, (None, len(self.columns)), "by period and column")
        require_finite(rows, self.columns)
        table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="quarter"), self.columns)
        return labelled(table, self.model, levels=True) if levels else self.in_units(table)

    def __repr__(self) -> str:
        economy = self.policy.economy
        axes = " x ".join(f"{len(points)} {name}" for name, points in economy.node_axes.items())
        return f"Global solution of {self.model.name!r} on {economy.size:,} nodes ({axes})"

    def _repr_html_(self) -> str:
        return (
            f"<p>{escape(repr(self))}, to a tolerance of {self.method.iteration.tolerance:g}.</p>"
        )

    @cached_property
    def _stochastic_steady_state(self) -> pd.Series:
        return stochastic_steady_state(self.policy)

    def _points(self, given: Mapping[str, Any], also: Sequence[str] = ()) -> Array:
        """A row for each point. What is not given is at the stochastic steady state."""
        names = [*self.policy.economy.coordinates, *also]
        for name in (name for name in given if name not in names):
            raise UnknownNameError.among("state", name, names)
        columns = [
            read_series_of_values(n, given[n] if n in given else self._stochastic_steady_state[n])
            for n in names
        ]
        if len({len(column) for column in columns} - {1}) > 1:
            raise ParameterError("Give each state one value, or as many as the others.")
        return np.column_stack(np.broadcast_arrays(*columns))

    def _start(self, start: Start) -> tuple[Array, Array]:
        """Last period's endogenous states, and its exogenous values."""
        require(start, Mapping | pd.Series | pd.DataFrame | None, "states by name as `start`")
        given = {} if start is None else {str(name): value for name, value in start.items()}
        if not isinstance(start, Mapping):  # A row of a table holds more than the states.
            given = {n: given[n] for n in self.policy.economy.coordinates if n in given}
            units = getattr(start, "attrs", {}).get("units", {})
            for name in [name for name in given if units.get(name, "level") != "level"][:1]:
                KitWarning(
                    f"`start` is read as levels, but its {name} is labelled {units[name]!r}. "
                    "Take it from a table made with `levels=True`."
                ).issue()
        points = self._points(given)
        return points[:, : len(self.states)], points[:, len(self.states) :]

    def _periods(self, periods: int, paths: int = 1) -> int:
        count = read_count("periods", periods, MAX_PERIODS)
        require_memory(3 * paths * count * len(self.columns), "This simulation", "Shorten it.")
        return count

    def _rows_in_levels(self, path: Any) -> Array:
        units = require(path, pd.DataFrame, "a table as `path`").attrs.get("units", {})
        if set(units.values()) != {"level"}:
            raise ParameterError("`path` must be a table made with `levels=True`.")
        if missing := [name for name in self.columns if name not in path]:
            raise ParameterError(f"`path` must come from this solution, but lacks {missing[0]}.")
        if len(path) < 2 or not (np.diff(path.index) == 1).all():
            raise ParameterError(
                "`path` must have two or more periods in a row, numbered as they were. To see "
                "some periods' errors, select them from the result."
            )
        return path[self.columns].to_numpy(dtype=float)


@lru_cache(maxsize=8)
def _long_run(solution: GlobalSolution, periods: int) -> pd.DataFrame:
    return solution.simulate(periods, seed=0, levels=True)


def _warned(table: pd.DataFrame) -> pd.DataFrame:
    table.attrs["off_grid"] = share = float(table["off_grid"].mean())
    unsolved = int(table["unsolved"].sum())
    if share > TOLERATED_OFF_GRID or unsolved:
        OffGridWarning(
            f"The path is outside its grid in {share:.1%} of {len(table):,} quarters"
            + (f", and in {unsolved:,} its equations have no root nearby" if unsolved else "")
            + ". The columns `off_grid` and `unsolved` say when."
        ).issue()
    return table
