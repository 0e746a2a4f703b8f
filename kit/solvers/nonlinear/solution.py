"""A global solution, and the questions that can be put to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from kit import cache
from kit.errors import (
    KitWarning,
    NoRestWarning,
    NotANumberError,
    OffGridWarning,
    ParameterError,
    UnknownNameError,
    require,
)
from kit.language.codegen import Array
from kit.language.model import Model
from kit.language.parameters import generator, read_count, read_series_of_values
from kit.language.steady_state import SteadyState
from kit.progress import progress
from kit.solvers import machine
from kit.solvers.nonlinear import accuracy, histories, storage, values
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.plan import EXTRA_COLUMNS
from kit.solvers.nonlinear.starting import Iterate
from kit.solvers.shocks import Shocks
from kit.solvers.tables import display_scales, labelled

Start: TypeAlias = Mapping[str, Any] | pd.Series | pd.DataFrame | None
MOST_PERIODS, BURN_IN, TOLERATED_OFF_GRID = 10_000_000, 500, 0.01


@dataclass(frozen=True, eq=False, repr=False)
class GlobalSolution:
    """Tables are in each variable's unit, measured from `rest`, unless `levels` is set.

    `start` gives last quarter's values of any states, in levels; the others are at rest.
    """

    _economy: Economy
    _state: Iterate
    _key: str

    @property
    def model(self) -> Model:
        return self._economy.model

    @property
    def steady_state(self) -> SteadyState:
        return self._economy.steady

    @property
    def parameters(self) -> Mapping[str, float]:
        return self.steady_state.parameters

    @property
    def grid(self) -> dict[str, Array]:
        return {name: points.copy() for name, points in self._economy.points.items()}

    @property
    def convergence(self) -> dict[str, float]:
        """The iterations taken, the last change, and the nodes with no root or a flipping one."""
        return {
            name: getattr(self._state, name)
            for name in ("iterations", "change", "unsolved", "flipping")
        }

    @property
    def rest(self) -> pd.Series:
        """The stochastic steady state: where the economy settles if shocks are feared but never come."""
        return self._rest.copy()

    def at(self, **point: Any) -> pd.DataFrame:
        """Every variable, in levels, given inherited states and today's exogenous values."""
        points, economy = self._points(point, also=["sunspot"]), self._economy
        given = dict(zip(economy.coordinates, points.T, strict=False))
        histories.check_chain_values(economy.drivers, {n: given[n] for n in point if n in given})
        states = len(economy.plan.states)
        table = self._table(self._advance(points[:, :states], points[:, None, states:])[:, 0], True)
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
        """The path after these shocks and no others. Chains and `sunspot` take values by quarter."""
        states, last = self._start(start)
        if (np.hstack([states, last]) != np.r_[states[0], last[0]]).any():
            KitWarning(
                f"`start` has {len(states):,} points, and this path starts from the first. "
                "`generalised_response` averages over them."
            ).issue()
        drivers, periods = self._economy.drivers, self._periods(periods)
        history = histories.dictated(
            drivers, last[:1], periods, histories.read(drivers, shocks, periods)
        )
        return self._warned(self._table(self._advance(states[:1], history)[0], levels))

    def simulate(self, periods: int, *, seed: int, levels: bool = False) -> pd.DataFrame:
        """A draw from the long run. `attrs["off_grid"]` is the share of it outside the grid."""
        return self._warned(self._table(self._simulate(periods, seed), levels))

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
        """The mean difference that `shocks` make, over random futures shared by both runs.

        `common` applies to both, such as a crisis in which a policy is tried. `shocks` come on top.
        """
        states, last = self._start(start)
        picks = np.arange(read_count("draws", draws, 10**6)) % len(states)
        drivers, length, means = self._economy.drivers, self._periods(periods, len(picks)), []
        shared, extra = (histories.read(drivers, given, length) for given in (common, shocks))
        for added in (histories.on_top_of(drivers, shared, extra), shared):
            history = histories.drawn(drivers, last[picks], length, generator(seed), added)
            means.append(self._table(self._advance(states[picks], history).mean(axis=0), False))
        off_grid, unsolved = (
            max(m[name].mean() for m in means) for name in ("off_grid", "unsolved")
        )
        if max(off_grid, unsolved) > TOLERATED_OFF_GRID:
            OffGridWarning(
                f"The paths behind this response are outside the grid in {off_grid:.1%} of their "
                f"quarters, and have no root nearby in {unsolved:.1%}."
            ).issue()
        return labelled((means[0] - means[1])[list(self.model.variables)], self.model, changes=True)

    def value(self, flow: str, discount: float, start: Start = None) -> pd.Series:
        """V = (1 - discount) flow + discount E[V'], next quarter's expected value at each `start`."""
        points = np.hstack(self._start(start))
        return values.expected_value(self._economy, self._state, flow, discount, points)

    def errors(self, periods: int = 1000, *, seed: int) -> pd.DataFrame:
        """log10 of each forward-looking equation's relative error, along a simulation."""
        return accuracy.errors(self, self._simulate(self._periods(periods) + 1, seed))

    def in_units(self, levels: pd.DataFrame) -> pd.DataFrame:
        """A table of levels, in each variable's unit."""
        require(levels, pd.DataFrame, "a table of levels", "For one row, pass `row.to_frame().T`.")
        rest = {name: self._rest[name] for name in self.model.variables if name in levels}
        scale, origin = display_scales(self.model, rest)
        columns = [levels.columns.get_loc(name) for name in rest]
        shown = levels.to_numpy(dtype=float, copy=True)
        shown[:, columns] = scale * (shown[:, columns] - origin)
        return labelled(pd.DataFrame(shown, levels.index, levels.columns), self.model, at_rest=True)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a file that `kit.load_solution` opens."""
        about, arrays = storage.contents_of(self._economy, self._state)
        cache.save(path, "solution", about | {"key": self._key}, arrays)

    def __repr__(self) -> str:
        axes = " x ".join(
            f"{len(points)} {name}" for name, points in self._economy.node_axes.items()
        )
        return f"Global solution of {self.model.name!r} on {self._economy.size:,} nodes ({axes})"

    def _repr_html_(self) -> str:
        return f"<p>{escape(repr(self))}, to a tolerance of {self._economy.method.tolerance:g}.</p>"

    @property
    def _names(self) -> list[str]:
        return [*self.model.variables, *EXTRA_COLUMNS]

    def _advance(
        self, states: Array, history: Array, names: Sequence[str] = (), exact: bool | None = None
    ) -> Array:
        """The named columns along each history, by (path, quarter, column)."""
        economy, names = self._economy, names or self._names
        columns = np.array([economy.columns[name] for name in names], dtype=np.int64)
        exact = economy.method.between_nodes == "solve" if exact is None else exact
        paths = np.empty((*history.shape[:2], len(columns)))
        economy.advance(
            self._state, len(paths), max(1, 4096 // history.shape[1]), np.array(states, order="C"),
            np.array(history, order="C", copy=None), columns, paths, exact,
        )  # fmt: skip
        return paths

    def _simulate(self, periods: int, seed: int) -> Array:
        states, last = self._start(None)
        total, random, pieces = self._periods(periods) + BURN_IN, generator(seed), []
        with progress(f"Simulating {self.model.name}", total, "quarters") as bar:
            for done in range(0, total, 20_000):
                history = histories.drawn(
                    self._economy.drivers, last, 20_000 if total > 20_000 else total, random
                )
                pieces.append(self._advance(states, history[:, : total - done])[0])
                states, last = self._closing(pieces[-1][-1:])
                bar.update(len(pieces[-1]))
        return np.concatenate(pieces)[BURN_IN:]

    @cached_property
    def _rest(self) -> pd.Series:
        economy = self._economy
        states = np.array([[np.median(economy.points[name]) for name in economy.plan.states]])
        last = np.array([[driver.rest for driver in economy.drivers.values()]])
        history = histories.dictated(economy.drivers, last, 500, {})
        typical = np.array([economy.sizes.variables.get(name, 1) for name in self._names])
        for _ in range(20):
            path = self._advance(states, history)[0]
            states, _ = self._closing(path[-1:])
            if np.allclose(path[-1], path[-2], rtol=1e-9, atol=1e-10 * typical):
                return self._checked(pd.Series(path[-1], self._names))
        self._table(path, levels=True)  # Refuses a path that has run off to NaN.
        NoRestWarning(
            f"With no shocks, {self.model.name!r} never comes to rest: its states cycle or drift. "
            "`rest` is their average."
        ).issue()
        return pd.Series(path.mean(axis=0), self._names)

    def _checked(self, rest: pd.Series) -> pd.Series:
        if rest["off_grid"] or rest["unsolved"]:
            fault = "outside its grid" if rest["off_grid"] else "where its equations have no root"
            OffGridWarning(
                f"With no shocks, {self.model.name!r} settles {fault}, so `rest` and all that is "
                "measured from it are unreliable. Widen or move the grid."
            ).issue()
        for name, record in self.model.variables.items():
            if record.unit == "percent" and rest[name] <= 0:
                KitWarning(
                    f"With no shocks {name} settles at {rest[name]:.4g}, so per cent from there means "
                    'nothing. Ask for `levels=True`, or declare the unit "level".'
                ).issue()
        return rest

    def _closing(self, rows: Array) -> tuple[Array, Array]:
        """The states and the exogenous values that these rows of a path hand on."""
        economy = self._economy
        states, last = (
            [economy.columns[n] for n in ns] for ns in (economy.plan.states, economy.drivers)
        )
        return rows[:, states], rows[:, last]

    def _points(self, given: Mapping[str, Any], also: Sequence[str] = ()) -> Array:
        names = [*self._economy.coordinates, *also]
        for name in (name for name in given if name not in names):
            raise UnknownNameError.among("state", name, names)
        columns = [
            read_series_of_values(n, given[n] if n in given else self._rest[n]) for n in names
        ]
        if len({len(column) for column in columns} - {1}) > 1:
            raise ParameterError("Give each state one value, or as many as the others.")
        return np.column_stack(np.broadcast_arrays(*columns))

    def _start(self, start: Start) -> tuple[Array, Array]:
        require(start, Mapping | pd.Series | pd.DataFrame | None, "states by name as `start`")
        economy, given = (
            self._economy,
            {} if start is None else {str(n): v for n, v in start.items()},
        )
        if not isinstance(start, Mapping):  # A row of a table holds more than the states.
            given = {name: given[name] for name in economy.coordinates if name in given}
        points = self._points(given)
        return points[:, : len(economy.plan.states)], points[:, len(economy.plan.states) :]

    def _periods(self, periods: int, paths: int = 1) -> int:
        count = read_count("periods", periods, MOST_PERIODS)
        machine.require_memory(
            3 * paths * count * len(self._names), "This simulation", "Shorten it."
        )
        return count

    def _table(self, rows: Array, levels: bool) -> pd.DataFrame:
        if not np.isfinite(rows).all():
            row, column = np.argwhere(~np.isfinite(rows))[0]
            raise NotANumberError(
                f"{self._names[column]} is NaN or infinite in row {row + 1}, where the economy is "
                "too far from the grid for the solution to hold. Widen the grid, or shrink the shock."
            )
        table = pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="quarter"), self._names)
        return labelled(table, self.model, levels=True) if levels else self.in_units(table)

    def _warned(self, table: pd.DataFrame) -> pd.DataFrame:
        table.attrs["off_grid"] = share = float(table["off_grid"].mean())
        unsolved = int(table["unsolved"].sum())
        if share > TOLERATED_OFF_GRID or unsolved:
            OffGridWarning(
                f"The path is outside its grid in {share:.1%} of {len(table):,} quarters"
                + (f", and in {unsolved:,} its equations have no root nearby" if unsolved else "")
                + ". The columns `off_grid` and `unsolved` say when."
            ).issue()
        return table
