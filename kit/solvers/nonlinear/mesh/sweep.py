"""Today's equilibrium at the mesh's nodes, given the expectations."""

import numpy as np

from kit.solvers.nonlinear.convergence import count_unsolved
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.mesh import nodes
from kit.solvers.nonlinear.mesh.economy import MeshEconomy


class NodeSolver:
    """Runs `nodes.sweep`, which writes into `current`. Each node starts from its last root."""

    def __init__(self, economy: MeshEconomy, current: Iterate) -> None:
        self.economy, self.current = economy, current
        self.solved = np.isfinite(current.results[0, :, -1])

    def solve(self, slabs: np.ndarray, *, retry: bool, seek: bool) -> None:
        """`retry` the nodes that had no root, and `seek` a preferred root at those that had."""
        economy, current = self.economy, self.current
        mesh = economy.held, economy.triangles.columns, *economy.nudges()
        # Nodes need be no more exact than the expectations that they are given.
        tolerance = min(max(100 * current.change, 1e-8), 1e-3)
        arrays = current.expectations, current.policy[0], current.results[0], self.solved, slabs
        block = max(1, 500 // len(mesh[0]))
        economy.run(nodes.sweep, len(slabs), block, mesh, *arrays, retry, seek, tolerance)

    def finished(self) -> Iterate:
        """Solve every node, in every exogenous state, at the expectations as they stand."""
        self.solve(np.arange(self.economy.slabs), retry=True, seek=False)
        self.current.unsolved = count_unsolved(self.economy, ~self.solved)
        return self.current
