"""Value functions. Policies are known by now, so the Bellman equation is linear."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numba import int64
from scipy.sparse.linalg import LinearOperator, lgmres

from kit.errors import ConvergenceError, UnknownNameError
from kit.language.codegen import Array
from kit.language.parameters import Parameter
from kit.solvers import machine
from kit.solvers.nonlinear import interpolation, node
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.node import F1, F2

if TYPE_CHECKING:
    from kit.solvers.nonlinear.solution import GlobalSolution


@machine.kernel(F1, F2, F2, F1, F2, int64, int64)
def _interpolate(
    axes: Any, table: Any, points: Any, corners: Any, out: Any, start: int, stop: int
) -> None:
    for i in range(start, stop):
        interpolation.find_corners(axes, 0, points.shape[1], points[i], corners)
        interpolation.blend(table, corners, out[i])


def interpolate(economy: Economy, table: Array, points: Array) -> Array:
    """A table by node, at any points."""
    out, room = np.empty((len(points), table.shape[1])), 17 + 2 ** (points.shape[1] + 1)
    machine.share(
        lambda *block: _interpolate(economy.axes, table, points, np.zeros(room), out, *block),
        len(points),
        16384,
    )
    return out


def expected_value(
    solution: "GlobalSolution", flow: str, discount: float, points: Array
) -> pd.Series:
    economy, state = solution._economy, solution._state
    if flow not in economy.model.variables:
        raise UnknownNameError.among("variable", flow, economy.model.variables)
    discount = Parameter("discount", 0, "discount factor", "[0, 1)").read(discount)
    mesh = dict(
        zip(economy.points, np.meshgrid(*economy.points.values(), indexing="ij"), strict=True)
    )
    nodes = np.column_stack([mesh[name].ravel() for name in economy.coordinates])
    states = len(economy.plan.states)
    columns = np.array([economy.columns[name] for name in (*economy.plan.states, flow)], np.int64)
    outcomes = np.empty((len(economy.regimes), economy.size, len(columns)))
    economy.run(
        node.read_nodes,
        economy.size,
        4096,
        state.expectations,
        state.policy,
        nodes,
        columns,
        outcomes,
    )
    closing = np.tile(nodes, (len(outcomes), 1, 1))
    for k, name in enumerate(economy.plan.states):  # Extrapolating a value function is unstable.
        closing[:, :, k] = np.nan_to_num(outcomes[:, :, k]).clip(*economy.points[name][[0, -1]])
    closing = closing.reshape(-1, nodes.shape[1])
    integrate, results = Integrator(economy), state.results[:, :, -3:].copy()

    def expect(at_nodes: Array) -> Array:
        results[:, :, 0] = at_nodes.reshape(len(results), -1)
        return integrate(results)[:, 0]

    def bellman(expected: Array) -> Array:
        return expected - discount * expect(
            interpolate(economy, np.array(expected[:, None]), closing)
        )

    flows = expect(np.nan_to_num(outcomes[:, :, states]))
    operator = LinearOperator((economy.size, economy.size), bellman, dtype=float)
    with machine.single_threaded_blas():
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
    return pd.Series(interpolate(economy, expected[:, None].copy(), points.copy())[:, 0], name=flow)
