"""Time iteration on the mesh.

1. Given expectations, solve each node for today's equilibrium and the position that leads to it.
2. Stop if the nodes have not changed. Otherwise move what agents believe of them that way.
3. At each position select the preferred equilibrium, and integrate it into new expectations.
"""

import numpy as np

from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.mesh.cells import Integrator
from kit.solvers.nonlinear.mesh.convergence import MeshMonitor
from kit.solvers.nonlinear.mesh.economy import MeshEconomy
from kit.solvers.nonlinear.mesh.starting import first_guess, interpolated
from kit.solvers.nonlinear.mesh.sweep import NodeSolver
from kit.solvers.nonlinear.relaxation import Relaxation


def time_iteration(
    economy: MeshEconomy, tolerance: float, start: tuple[Economy, Iterate] | None = None
) -> Iterate:
    """As on a grid, but the iterate is the nodes' outcomes, since their positions move too."""
    integrate = Integrator(economy)
    current = interpolated(*start, economy, integrate) if start else first_guess(economy, integrate)
    monitor = MeshMonitor(economy, current, tolerance, economy.nodes_of(integrate.reachable))
    nodes = NodeSolver(economy, current)
    believed: np.ndarray = np.zeros((len(monitor.rows), economy.stored + 2))
    relaxation = Relaxation(monitor, believed.size)

    for _ in monitor:
        # 1. Today's equilibrium at every node that can come about.
        nodes.solve(
            integrate.reachable, retry=monitor.retries_failed_nodes, seek=monitor.takes_a_search()
        )
        updated = monitor.outcomes(believed)

        # 2. Stop at a fixed point, or step toward one.
        if monitor.has_converged(believed, updated):
            break
        believed = relaxation.step(believed, updated, monitor.has_root)

        # 3. What agents expect, if tomorrow looks like that.
        current.expectations = integrate(np.where(monitor.has_root[:, None], believed, np.nan))

    return nodes.finished()
