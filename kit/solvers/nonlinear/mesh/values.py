"""The parts of a Bellman equation on the mesh, whose unknown is a table of expected values."""

from functools import partial
from typing import Any

import numpy as np
from numba import int64

from kit.errors import ModelError
from kit.language.codegen import Array
from kit.solvers.jit import F1, F2, kernel
from kit.solvers.nonlinear.interpolation import HEAD, find_corners, room_for_corners
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.mesh import nodes
from kit.solvers.nonlinear.mesh.cells import Integrator
from kit.solvers.nonlinear.mesh.economy import MeshEconomy
from kit.solvers.nonlinear.mesh.spline import basis, patch
from kit.solvers.parallel import parallel_for


@kernel(F1, F1, F2, F1, F1, int64, int64)
def _interpolate(
    axes: Any, table: Any, points: Any, corners: Any, out: Any, start: int, stop: int
) -> None:
    """A point has every coordinate, and then those of the cells."""
    last = points.shape[1] - 2
    cells = int(axes[HEAD * last + 1] * axes[HEAD * (last + 1) + 1])
    for i in range(start, stop):
        find_corners(axes, 0, last, points[i], corners)
        across, up = basis(axes, last, points[i, last]), basis(axes, last + 1, points[i, last + 1])
        out[i] = 0.0
        for c in range(1, 2 * int(corners[0]), 2):
            out[i] += corners[c + 1] * patch(table, int(corners[c]) * cells, 1, across, up)[0]


class OnMesh:
    def __init__(self, economy: MeshEconomy, state: Iterate, flow: str) -> None:
        self.economy, self.integrate = economy, Integrator(economy)
        columns = np.array([economy.columns[n] for n in (*economy.coordinates, flow)], np.int64)
        outcomes = np.empty((economy.size, len(columns)))
        arguments = economy.held, state.expectations, state.policy[0], columns, outcomes
        economy.run(nodes.read, economy.slabs, 1, *arguments)
        rows = economy.nodes_of(self.integrate.reachable)
        self.closing, self.flows = outcomes[rows, :-1], outcomes[rows, -1]
        self.results = state.results[0, rows, -3:]
        if np.isnan(self.flows).all():
            raise ModelError(f"{flow} depends on the states before their shocks, which nodes lack.")
        # Extrapolating a value function is unstable.
        for k, name in enumerate(economy.plan.states):
            if name in economy.slab_axes:
                self.closing[:, k] = self.closing[:, k].clip(*economy.points[name][[0, -1]])

    def expect(self, at_nodes: Array) -> Array:
        self.results[:, 0] = at_nodes
        return self.integrate(self.results)[:, 0]

    def read(self, table: Array, points: Array) -> Array:
        economy, out = self.economy, np.empty(len(points))
        closing = {economy.model[name]: points[:, k] for k, name in enumerate(economy.plan.states)}
        placed = np.hstack([points, np.zeros((len(points), 2))])
        for k, position in enumerate(economy.plan.positions.values(), start=points.shape[1]):
            placed[:, k] = economy.evaluate(position.closing, closing)
        values, room = np.array(table), partial(room_for_corners, points.shape[1])
        parallel_for(
            lambda *block: _interpolate(economy.axes, values, placed, room(), out, *block),
            len(points),
            16384,
        )
        return out
