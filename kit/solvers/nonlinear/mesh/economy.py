"""A compiled model, at given parameters, on a given mesh."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np
import sympy as sp

from kit.errors import ParameterError, UnknownNameError
from kit.language.codegen import Array, evaluate
from kit.language.model import Model
from kit.language.steady_state import SteadyState
from kit.solvers.memory import require_memory
from kit.solvers.nonlinear import interpolation
from kit.solvers.nonlinear.economy import Economy, Program
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.mesh import paths, source
from kit.solvers.nonlinear.mesh.plan import MeshPlan
from kit.solvers.nonlinear.mesh.triangles import Triangles
from kit.solvers.nonlinear.method import GridSpec, Mesh, Method, Quadrature

MIN_CELLS = 5


def economy_for(
    steady: SteadyState, method: Method, grid: GridSpec, divisors: Mapping[str, float] | None = None
) -> Economy:
    return (MeshEconomy if method.mesh else Economy)(steady, method, grid, divisors)


@cache
def _program_builder(
    unknowns: str, axes: tuple[str, ...], shocks: tuple[tuple[str, str], ...]
) -> Callable[[Model], Program]:
    def build(model: Model) -> Program:
        plan = MeshPlan(model, tuple(unknowns.split()), axes, dict(shocks))
        return Program(plan, source.write(plan), source.NAMES)

    return build


class MeshEconomy(Economy):
    """A *slab* is a combination of the exogenous values and the states that keep their grids.

    Each slab has the whole mesh, and a table of cells in which expectations are stored.
    """

    plan: MeshPlan

    @property
    def mesh(self) -> Mesh:
        assert self.method.mesh
        return self.method.mesh

    def _program(self) -> Program:
        layout = tuple(self.mesh.axes), tuple(self.mesh.shocks.items())
        return self.model.cached(_program_builder(self.method.unknowns, *layout))

    def _completed(self, grid: GridSpec) -> GridSpec:
        for name in (name for name in self.mesh.shocks.values() if name in grid):
            raise ParameterError(f"The mesh integrates over {name}, so it needs no grid.")
        return {
            **super()._completed(grid),
            **dict.fromkeys(self.mesh.shocks.values(), Quadrature(3)),
        }

    def _lay_out(self) -> None:
        mesh, replaced = self.mesh, {*self.mesh.shocks, *self.mesh.shocks.values()}
        self.regimes = self.regimes[:1]
        self.slab_axes = {name: x for name, x in self.points.items() if name not in replaced}
        self.node_axes = self.slab_axes | {name: np.array(x) for name, x in mesh.axes.items()}
        self.shape = tuple(map(len, self.node_axes.values()))
        self.size, self.slabs = math.prod(self.shape), math.prod(self.shape[: len(self.slab_axes)])
        self.triangles = Triangles(*self.shape[len(self.slab_axes) :])
        spans = {state: self._span(state) for state in mesh.shocks}
        self.cells = math.prod(count for _, _, count in spans.values())
        require_memory(
            3 * self.slabs * self.cells * self.stored
            + self.size
            * (len(self.plan.unknowns) + self.stored)
            * (5 + self.method.iteration.anderson_memory),
            f"A mesh of {self.size:,} nodes, with {self.slabs * self.cells:,} cells,",
            "Use fewer points, or larger shocks.",
        )
        self.edges = {x: low + width * np.arange(n + 1) for x, (low, width, n) in spans.items()}
        self.axes = self._packed_axes()

    def _span(self, state: str) -> tuple[float, float, int]:
        """The first edge, width and number of the cells that cover the states' grids."""
        process, lags = self.mesh.shocks[state], self.plan.states
        if not (std := self.processes[process].std):
            raise ParameterError(f"A mesh needs {process} to have a positive standard deviation.")
        points = np.meshgrid(*(self.points[name] for name in lags), sparse=True)
        given = {self.model[name](-1): axis for name, axis in zip(lags, points, strict=True)}
        reach = self.evaluate(self.plan.positions[state].inherited, given)
        if not np.isfinite(reach).all():
            raise ParameterError(
                f"{self.plan.positions[state].variable} is not defined at the ends of the grid."
            )
        width = std / self.mesh.cells[state]
        count = max(math.ceil(np.ptp(reach) / width), MIN_CELLS)
        return reach.min() + self.mesh.offset * width, width, count

    def _packed_axes(self) -> Array:
        """Every coordinate, with strides in slabs, and then the cells' centres across and up."""
        shape = self.shape[: len(self.slab_axes)]
        strides = {name: math.prod(shape[k + 1 :]) for k, name in enumerate(self.slab_axes)}
        across, up, *_ = [*((x[1:] + x[:-1]) / 2 for x in self.edges.values()), np.zeros(1)]
        reach = [(self.grid[name].below, self.grid[name].above) for name in self.plan.states]
        return interpolation.pack(
            [*(self.slab_axes.get(name, np.zeros(1)) for name in self.coordinates), across, up],
            reach + [(math.inf, math.inf)] * (len(self.processes) + 2),
            [*(strides.get(name, 0) for name in self.coordinates), 1, len(across)],
        )

    def evaluate(self, expression: sp.Expr, given: Mapping[sp.Symbol, Any]) -> Array:
        steady = self.steady
        values = {self.model[name]: value for name, value in steady.parameters.items()}
        values |= {self.model[name].ss: value for name, value in steady.variables.items()}
        return np.array(evaluate(expression, values | dict(given)), order="C")

    def level(self, state: str, coordinates: Array) -> Array:
        """The position at these coordinates."""
        position = self.plan.positions[state]
        return self.evaluate(position.level, {position.process: coordinates})

    def nudges(self) -> tuple[int, Array]:
        """The unknown that ranks a node's roots, or -1, and the multiples from which to seek them."""
        names = [symbol.name for symbol in self.plan.unknowns]
        for name in (n for nudge in self.mesh.nudges for n in nudge if n not in names):
            raise UnknownNameError.among("unknown", name, names)
        if self.mesh.prefer not in ("", *names):
            raise UnknownNameError.among("unknown", self.mesh.prefer, names)
        rows = [[nudge.get(name, 1) for name in names] for nudge in self.mesh.nudges]
        ranking = names.index(self.mesh.prefer) if self.mesh.prefer else -1
        return ranking, np.array(rows, dtype=float).reshape(-1, len(names))

    def _starts(self) -> Array:
        """In place of the regimes' starts, the largest steps of a solve at a given position."""
        steps = self._search()[:1]
        steps[0, -len(self.mesh.axes) :] = [np.ptp(x) for x in self.mesh.axes.values()]
        return steps

    @property
    def array_shapes(self) -> list[tuple[int, ...]]:
        return [
            (self.slabs * self.cells, self.stored),
            (1, self.size, len(self.plan.unknowns)),
            (1, self.size, self.stored + 2),
        ]

    @property
    def held(self) -> Array:
        """The values that each of a slab's nodes fixes."""
        points = np.meshgrid(*self.mesh.axes.values(), indexing="ij")
        return np.column_stack([axis.ravel() for axis in points])

    def nodes_of(self, slabs: np.ndarray) -> np.ndarray:
        return np.arange(self.size).reshape(self.slabs, -1)[slabs].ravel()

    def advance(self, state: Iterate, count: int, block: int, *arguments: Any) -> None:
        positions = self.triangles.positions(state.results, self.slabs)
        bounds = np.array(
            [np.sort(self.level(x, edges[[0, -1]])) for x, edges in self.edges.items()]
        )
        shocks = np.array([self.coordinates.index(name) for name in self.mesh.shocks.values()])
        mesh = *self.triangles.packed(positions), positions, self.held, bounds, shocks

        def loop(*shared: Any) -> None:
            blended = np.empty(positions.shape[1:])
            paths.advance(*shared[:6], mesh, blended, *shared[6:])

        self.run(loop, count, block, state.expectations, state.policy[0], *arguments)
