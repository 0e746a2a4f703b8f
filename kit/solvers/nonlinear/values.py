"""Value functions. Policies are known by now, so the Bellman equation is linear."""

from typing import Any

import numpy as np
import pandas as pd
from numba import int64
from scipy.sparse.linalg import LinearOperator, lgmres

from kit.errors import ConvergenceError, UnknownNameError
from kit.language.codegen import Array
from kit.language.parameters import Parameter
from kit.solvers.jit import F1, F2, kernel
from kit.solvers.nonlinear import interpolation, node
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.mesh.economy import MeshEconomy
from kit.solvers.nonlinear.mesh.values import OnMesh
from kit.solvers.nonlinear.policy import Policy
from kit.solvers.parallel import parallel_for, single_threaded_blas


@kernel(F1, F2, F2, F1, F2, int64, int64)
def _interpolate(
    axes: Any, table: Any, points: Any, corners: Any, out: Any, start: int, stop: int
) -> None:
    for i in range(start, stop):
        interpolation.find_corners(axes, 0, points.shape[1], points[i], corners)
        interpolation.blend(table, corners, out[i])


def interpolate(economy: Economy, table: Array, points: Array) -> Array:
    """A table by node, at any points."""
    out, room = np.empty((len(points), table.shape[1])), interpolation.room_for_corners
    parallel_for(
        lambda *block: _interpolate(
            economy.axes, table, points, room(points.shape[1]), out, *block
        ),
        len(points),
        16384,
    )
    return out


class _OnGrid:
    """The parts of a Bellman equation, whose unknown is a table of expected values."""

    def __init__(self, economy: Economy, state: Iterate, flow: str) -> None:
        self.economy, names = economy, economy.plan.states
        axes = np.meshgrid(*economy.points.values(), indexing="ij")
        by_name = dict(zip(economy.points, axes, strict=True))
        nodes = np.column_stack([by_name[name].ravel() for name in economy.coordinates])
        columns = np.array([economy.columns[name] for name in (*names, flow)], np.int64)
        outcomes = np.empty((len(economy.regimes), economy.size, len(columns)))
        arguments = state.expectations, state.policy, nodes, columns, outcomes
        economy.run(node.read_nodes, economy.size, 4096, *arguments)
        closing = np.tile(nodes, (len(outcomes), 1, 1))
        for k, name in enumerate(names):  # Extrapolating a value function is unstable.
            closing[:, :, k] = np.nan_to_num(outcomes[:, :, k]).clip(*economy.points[name][[0, -1]])
        self.closing = closing.reshape(-1, nodes.shape[1])
        self.flows = np.nan_to_num(outcomes[:, :, -1])
        self.integrate, self.results = Integrator(economy), state.results[:, :, -3:].copy()

    def expect(self, at_nodes: Array) -> Array:
        self.results[:, :, 0] = at_nodes.reshape(len(self.results), -1)
        return self.integrate(self.results)[:, 0]

    def read(self, table: Array, points: Array) -> Array:
        return interpolate(self.economy, np.array(table[:, None]), np.array(points, order="C"))[
            :, 0
        ]


def expected_value(policy: Policy, flow: str, discount: float, points: Array) -> pd.Series:
    economy, state = policy.economy, policy.iterate
    if flow not in economy.model.variables:
        raise UnknownNameError.among("variable", flow, economy.model.variables)
    discount = Parameter("discount", 0, "discount factor", "[0, 1)").read(discount)
    parts = (
        OnMesh(economy, state, flow)
        if isinstance(economy, MeshEconomy)
        else _OnGrid(economy, state, flow)
    )

    def bellman(expected: Array) -> Array:
        return expected - discount * parts.expect(parts.read(expected, parts.closing))

    flows = parts.expect(parts.flows)
    operator = LinearOperator((len(flows), len(flows)), bellman, dtype=float)
    with single_threaded_blas():
        expected, failed = lgmres(
            operator,
            (1 - discount) * flows,
            np.full_like(flows, flows.mean()),
            rtol=1e-7,
            maxiter=200,
        )
    if failed:
        raise ConvergenceError(
            f"The value of {flow} did not converge. Try a lower discount factor."
        )
    return pd.Series(parts.read(expected, points), name=flow)
