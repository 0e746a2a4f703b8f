"""Step 2 of time iteration: from next period's integrands to their expectations today."""

import math
from typing import Any

import numpy as np
from numba import int64

from kit.errors import UnknownNameError
from kit.language.codegen import Array
from kit.solvers.jit import F1, F2, F3, kernel
from kit.solvers.nonlinear import interpolation
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.exogenous import expected_over, normal_weights
from kit.solvers.nonlinear.interpolation import along_axis
from kit.solvers.parallel import parallel_for


@kernel(F3, F1, F2, F1, F3, F1, int64, int64)
def _mix(
    results: Any,
    axes: Any,
    lattice: Any,
    corners: Any,
    mixed: Any,
    bandwidth: Any,
    start: int,
    stop: int,
) -> None:
    """At each lattice point, weigh the regimes by the selection rule, smoothed over `bandwidth`."""
    last, width = len(results) - 1, mixed.shape[2]
    for point in range(start, stop):
        dimensions = lattice.shape[1]
        interpolation.find_corners(
            axes, int(lattice[point, -1]), dimensions - 1, lattice[point], corners
        )
        for state in range(mixed.shape[1]):
            mixed[point, state] = 0.0
            left = 1.0
            for regime in range(last + 1):
                test = p_sunspot = 0.0
                for c in range(1, 2 * int(corners[0]), 2):
                    test += corners[c + 1] * results[regime, int(corners[c]) + state, width]
                    p_sunspot += (
                        corners[c + 1] * results[regime, int(corners[c]) + state, width + 1]
                    )
                passes = min(max(0.5 + test / bandwidth[regime], 0.0), 1.0) * (1 - p_sunspot)
                probability = left if regime == last else left * passes
                for c in range(1, 2 * int(corners[0]) if probability > 0 else 0, 2):
                    for k in range(width):
                        mixed[point, state, k] += (
                            probability
                            * corners[c + 1]
                            * results[regime, int(corners[c]) + state, k]
                        )
                left -= probability
                if left <= 0:
                    break


class Integrator:
    """Computes E[g] at every node: select among regimes, then apply the transition matrices.

    The *lattice* is next period's quadrature points. It can be finer than the grid.
    """

    def __init__(self, economy: Economy) -> None:
        self.economy, self.processes = economy, list(economy.processes.values())
        states = len(economy.plan.states)
        self.shape = (
            *(len(d.lattice) for d in self.processes),
            *economy.shape[len(self.processes) :],
        )
        mesh = [
            axis.ravel()
            for axis in np.meshgrid(*(d.lattice for d in self.processes), indexing="ij")
        ]
        # Each row is a point whose states are left blank, then the number of states.
        self.lattice = np.full(
            (math.prod(self.shape[: len(mesh)]), states + len(mesh) + 1), float(states)
        )
        self.lattice[:, states:-1] = np.transpose(mesh)
        tests = [economy.divisors.get(f"regime {name}", 1.0) for name in economy.regimes]
        self.bandwidth = economy.method.selection.bandwidth * np.array(tests)
        self.kernels = {
            state: _smoothing_kernel(economy, state) for state in economy.method.selection.smoothing
        }

    def __call__(self, results: Array) -> Array:
        """`results` is `Iterate.results`: the integrands, by regime and node, and the selection rule."""
        table = self._select(results).reshape(*self.shape, -1)
        names = list(self.economy.points)
        where = self.economy.method.selection.smooth_where
        part: Any = ...
        if where and self.kernels:
            chain = self.economy.processes[where]
            part = (*[slice(None)] * names.index(where), chain.nodes != chain.steady_state)
        for state, weights in self.kernels.items():
            table[part] = along_axis(weights, table[part], names.index(state))
        return expected_over(self.processes, table).reshape(self.economy.size, -1)

    def _select(self, results: Array) -> Array:
        if len(results) == 1:
            return results[0, :, :-2].copy()
        economy = self.economy
        mixed = np.empty(
            (len(self.lattice), math.prod(self.shape[len(self.processes) :]), results.shape[2] - 2)
        )

        def task(start: int, stop: int) -> None:
            corners = interpolation.room_for_corners(len(self.processes))
            _mix(
                results,
                economy.axes,
                self.lattice,
                corners,
                mixed,
                self.bandwidth,
                start,
                stop,
            )

        parallel_for(task, len(mixed), max(1, 20_000 // mixed.shape[1]))
        return mixed


def _smoothing_kernel(economy: Economy, state: str) -> Array:
    """Normal weights along one state, narrowed near its ends so that they stay centred."""
    width, where = economy.method.selection.smoothing[state], economy.method.selection.smooth_where
    for name, known in [(state, economy.plan.states), (where, ["", *economy.model.chains])]:
        if name not in known:
            raise UnknownNameError.among("state or chain to smooth by", name, known)
    points = economy.points[state]
    widths = np.minimum(width, np.minimum(points - points[0], points[-1] - points) / 2)
    widths = widths.clip(1e-9 * np.abs(points).max())
    return np.vstack(
        [normal_weights(points, at[None], w) for at, w in zip(points, widths, strict=True)]
    )
