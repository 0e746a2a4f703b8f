"""A compiled model, at given parameters, on a given grid: what the node loops need."""

import math
from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import Any

import numpy as np

from kit.errors import ParameterError, UnknownNameError
from kit.language.codegen import Array, compile_function
from kit.language.model import Model
from kit.language.steady_state import SteadyState
from kit.solvers.jit import callbacks
from kit.solvers.memory import require_memory
from kit.solvers.nonlinear import exogenous, interpolation, node, source
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.method import Axis, GridSpec, Method, Quadrature, Rouwenhorst
from kit.solvers.nonlinear.plan import EXTRA_COLUMNS, Plan
from kit.solvers.nonlinear.sizes import Sizes
from kit.solvers.parallel import parallel_for


class Program:
    """What depends on the equations alone, and so survives a change of parameters or grid."""

    def __init__(
        self, plan: Plan, code: str, names: tuple[str, ...] = ("system", "outputs")
    ) -> None:
        self.plan, self.source, self.names, model = plan, code, names, plan.model
        parameters = [model[name] for name in (*model.parameters, *model.calibrated_parameters)]
        self.process_terms = {
            name: compile_function([parameters], [*terms, model.shocks[shock].std])
            for name, (shock, *terms) in plan.autoregressions.items()
        }

    @property
    def functions(self) -> tuple[Any, ...]:
        return callbacks(self.source, self.names, node.GENERATED)


@cache
def _program_builder(unknowns: str) -> Callable[[Model], Program]:
    def build(model: Model) -> Program:
        plan = Plan(model, tuple(dict.fromkeys(unknowns.split())))
        return Program(plan, source.write(plan))

    return build


class Economy:
    """Nodes are numbered with the exogenous axes outermost. A point lists the states first.

    `divisors` are those of a stored solution. Without them they are worked out from `sizes`.
    """

    def __init__(
        self,
        steady: SteadyState,
        method: Method,
        grid: GridSpec,
        divisors: Mapping[str, float] | None = None,
    ) -> None:
        self._stored_divisors = divisors
        self.steady, self.method, self.model, self.grid = steady, method, steady.model, grid
        self.program = self._program()
        self.plan = plan = self.program.plan
        complete = self._completed(grid)
        self._check(complete)
        self.processes = self._discretised(complete)
        self.regimes = list(self.model.regimes) or ["only"]
        self.points = {name: process.nodes for name, process in self.processes.items()}
        self.points |= {name: np.array(grid[name].points) for name in plan.states}
        self.coordinates = [*plan.states, *self.processes]
        self.stored = len(plan.expectations)
        variables = list(self.model.variables)
        results = [*variables, *(s.name for s in plan.expectations), "#test", "#sunspot"]
        self.columns = {name: k for k, name in enumerate([*results, *EXTRA_COLUMNS])}
        self._counts = len(plan.states), len(self.coordinates), len(variables), len(results)
        self._lay_out()

    def _program(self) -> Program:
        return self.model.cached(_program_builder(self.method.unknowns))

    def _completed(self, grid: GridSpec) -> GridSpec:
        """An iid process with no grid stays at its mean, and `solve_global` warns of it."""
        iid = [
            name for name, process in self.plan.autoregressions.items() if process.persistence == 0
        ]
        return dict.fromkeys(iid, Rouwenhorst(1)) | dict(grid)

    def _lay_out(self) -> None:
        method, plan = self.method, self.plan
        self.node_axes = self.points
        self.shape = tuple(map(len, self.points.values()))
        self.size = math.prod(self.shape)
        lattice = math.prod(len(d.lattice) / len(d.nodes) for d in self.processes.values())
        per_node = len(self.regimes) * 2 * (len(plan.unknowns) + self.stored)
        per_node += self.stored * (
            4 + 2 * method.iteration.anderson_memory + math.ceil(2 * lattice)
        )
        require_memory(self.size * per_node, f"A grid of {self.size:,} nodes", "Use fewer points.")
        strides = {name: math.prod(self.shape[k + 1 :]) for k, name in enumerate(self.points)}
        reach = [(self.grid[name].below, self.grid[name].above) for name in plan.states]
        self.axes = interpolation.pack(
            [self.points[name] for name in self.coordinates],
            reach + [(math.inf, math.inf)] * len(self.processes),
            [strides[name] for name in self.coordinates],
        )

    @property
    def array_shapes(self) -> list[tuple[int, ...]]:
        """Those of a solution's expectations, policy and results."""
        by_node = len(self.regimes), self.size
        return [
            (self.size, self.stored), (*by_node, len(self.plan.unknowns)), (*by_node, self.stored + 2),
        ]  # fmt: skip

    def advance(self, state: Iterate, paths: int, block: int, *arguments: Any) -> None:
        """Carry paths through their shocks. The arguments are those of `node.advance`."""
        self.run(node.advance, paths, block, state.expectations, state.policy, *arguments)

    def __reduce__(self) -> tuple[Any, ...]:
        # Compiled code cannot travel.
        return type(self), (self.steady, self.method, self.grid, self.divisors)

    @cached_property
    def sizes(self) -> Sizes:
        return Sizes(self.plan, self.steady, self.points)

    @cached_property
    def divisors(self) -> Mapping[str, float]:
        return self.sizes.by_name() if self._stored_divisors is None else self._stored_divisors

    @cached_property
    def _packed(self) -> tuple[np.ndarray, ...]:
        weights = [1 / self.divisors.get(name, 1.0) for name in source.weights(self.plan)]
        constants = [*self.steady.parameters.values(), *self.steady.variables.values(), *weights]
        places = np.array([self.columns[name] for name in self.plan.states], np.int64)
        counts = np.array(self._counts, np.int64)
        return np.array(constants), self.axes, self._search(), self._starts(), places, counts

    def run(self, loop: Callable[..., None], count: int, block: int, *arguments: Any) -> None:
        """One of the loops in `node`, shared between the cores."""
        unknowns, dimensions = len(self.plan.unknowns), len(self.coordinates)
        room = len(self.columns) + unknowns * (unknowns + 1) + self.stored * (dimensions + 3)
        lengths = [len(self.plan.given), unknowns, room]
        lengths += [unknowns + 2 ** (dimensions + 1)] * 2
        functions, packed = self.program.functions, self._packed

        def task(start: int, stop: int) -> None:
            # Padded, so that two threads never write to one line of the processor's cache.
            scratch = *(np.zeros(n + 16)[8:-8] for n in lengths), np.zeros((20, unknowns))[8:12]
            loop(*functions, packed, scratch, *arguments, start, stop)

        parallel_for(task, count, block)

    def point(self, index: int) -> str:
        """A node in words."""
        place = zip(self.node_axes.items(), np.unravel_index(index, self.shape), strict=True)
        return ", ".join(f"{name} = {points[k]:.4g}" for (name, points), k in place)

    def _check(self, grid: GridSpec) -> None:
        plan = self.plan
        for name in (name for name in grid if name not in plan.states + plan.exogenous):
            raise UnknownNameError.among("state", name, plan.states + plan.exogenous)
        for name in (name for name in plan.states if not isinstance(grid.get(name), Axis)):
            entries = (*self.model.equations.values(), *self.model.reports.values())
            lagged = (e.name for e in entries if any(s.has(self.model[name](-1)) for s in e.sides))
            raise ParameterError(
                f"{name} is a state, so the grid needs its points: {name}(-1) is in "
                f"{next(lagged, 'the selection rule')!r}."
            )
        for name in plan.autoregressions:
            if not isinstance(grid.get(name), Rouwenhorst | Quadrature):
                raise ParameterError(f"The grid needs a Rouwenhorst or a Quadrature for {name}.")
        for name, chain in self.model.chains.items():
            allowed = tuple(sorted(chain.values)), chain.values[:1]
            if name in grid and grid[name].points not in allowed:
                raise ParameterError(f"The grid for {name} is all its values, or only the first.")

    def _discretised(self, grid: GridSpec) -> dict[str, exogenous.ExogenousProcess]:
        processes: dict[str, exogenous.ExogenousProcess] = {}
        parameters = np.array(list(self.steady.parameters.values()))
        for name in self.plan.exogenous:
            if chain := self.model.chains.get(name):
                kept = len(grid[name].points if name in grid else chain.values)
                processes[name] = exogenous.from_chain(chain, self.steady, processes, kept)
            else:
                terms, shock = (
                    self.program.process_terms[name](parameters),
                    self.plan.autoregressions[name].shock,
                )
                processes[name] = exogenous.from_process(
                    name, shock, terms, grid[name], bool(self.model.regimes)
                )
        return processes

    def _by_unknown(self, multiples: Mapping[str, float]) -> Array:
        """Multiples of the steady state as values, with NaN for the unknowns not named."""
        names = [symbol.name for symbol in self.plan.unknowns]
        for name in (name for name in multiples if name not in names):
            raise UnknownNameError.among("unknown", name, names)
        return np.array([self.steady[name] * multiples.get(name, np.nan) for name in names])

    def _search(self) -> Array:
        """The rows that `newton.solve` reads: each unknown's largest step, then the restarts."""

        def stride(name: str) -> float:
            if self.model.variables[name].is_positive:
                return -1
            typical = self.divisors.get(f"unknown {name}")
            return 4 * typical if typical else max(abs(self.steady[name]), 1)

        sizes = [stride(unknown.name) for unknown in self.plan.unknowns]
        return np.array(
            [
                self.method.iteration.max_step * np.array(sizes),
                *map(self._by_unknown, self.method.iteration.restarts),
            ]
        )

    def _starts(self) -> Array:
        for name in (name for name in self.method.selection.starts if name not in self.regimes):
            raise UnknownNameError.among("regime", name, self.regimes)
        return np.array(
            [self._by_unknown(self.method.selection.starts.get(name, {})) for name in self.regimes]
        )
