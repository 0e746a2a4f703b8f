"""Step 1 of time iteration: today's equilibrium at every node, given the expectations."""

import numpy as np

from kit.language.codegen import Array
from kit.solvers.nonlinear import node
from kit.solvers.nonlinear.convergence import GridMonitor, count_unsolved
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iterate import SUNSPOT, TEST, Iterate

SOLVES_PER_TASK = 1800
ROUGH_ITERATIONS = 25


class NodeSolver:
    """Runs `node.sweep`, and decides how hard it tries. Each node starts from its last root."""

    def __init__(self, economy: Economy, current: Iterate, monitor: GridMonitor) -> None:
        self.economy, self.current, self.monitor = economy, current, monitor
        self.solved = np.zeros(current.policy.shape[:2], dtype=bool)  # By regime and node.

    def solve(self, expectations: Array) -> Array:
        """Solve f = 0, and return g by regime and node, laid out as `Iterate.results`."""
        current, retry = self.current, self.monitor.retries_failed_nodes
        self.economy.run(
            node.sweep,
            self.economy.size,
            SOLVES_PER_TASK // len(self.solved),
            *(expectations, current.policy, current.results, self.solved),
            retry,
            retry and self._seeks_lost_roots(),
            self._newton_tolerance(),
        )
        return self.monitor.flipping.mixed(current.results, self.monitor.scale)

    def finished(self, updated: Array) -> Iterate:
        """The solution. Expectations that serve only reports take their latest values."""
        current, essential = self.current, self.economy.plan.essential
        current.expectations[:, essential:] = updated[:, essential:]
        # A node is unsolved if the selection rule finds no regime with a root there.
        earlier = current.results[:-1]
        taken = self.solved[:-1] & (earlier[:, :, TEST] > 0) & (earlier[:, :, SUNSPOT] < 1)
        current.unsolved = count_unsolved(self.economy, ~self.solved[-1] & ~taken.any(axis=0))
        return current

    def _seeks_lost_roots(self) -> bool:
        """Near a vanishing root, searching makes the iteration alternate between roots. So the
        search ends, and from then on each node keeps the roots that it has."""
        selection = self.economy.method.selection
        return not selection.starts or self.monitor.count < selection.search_iterations

    def _newton_tolerance(self) -> float:
        """Nodes need be no more exact than the expectations that they are given."""
        if self.monitor.count > ROUGH_ITERATIONS and not self.economy.method.iteration.restarts:
            return 1e-8  # Or rough nodes, where terms are tiny, keep the change large.
        return min(max(30 * self.current.change, 1e-8), 1e-3)
