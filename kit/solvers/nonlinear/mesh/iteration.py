"""Time iteration on the mesh.

1. Given expectations, solve each node for today's equilibrium and the position that leads to it.
2. At each position select the preferred equilibrium, and integrate it into new expectations.
3. Repeat until the nodes stop changing.
"""

from dataclasses import replace

import numpy as np

from kit.errors import ConvergenceError, NotANumberError
from kit.language.codegen import Array
from kit.progress import progress
from kit.solvers.nonlinear.acceleration import Anderson, hurried_columns, hurry
from kit.solvers.nonlinear.convergence import PATIENCE, RESCUES, count_unsolved, not_converged
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.mesh import nodes
from kit.solvers.nonlinear.mesh.cells import Integrator
from kit.solvers.nonlinear.mesh.economy import MeshEconomy
from kit.solvers.nonlinear.mesh.starting import first_guess, moved
from kit.solvers.nonlinear.starting import Iterate

SEARCHES = (100, 3)  # Better roots are sought as the change falls below these many tolerances.


def solve(economy: MeshEconomy, old: Iterate | None, source: Economy, tolerance: float) -> Iterate:
    """From the `old` solution of `source`, or else from a first guess."""
    integrate = Integrator(economy)
    state = moved(old, source, economy, integrate) if old else first_guess(economy, integrate)
    iterate(economy, integrate, state, tolerance)
    return state


def iterate(economy: MeshEconomy, integrate: Integrator, state: Iterate, tolerance: float) -> None:
    """Improve `state` until one more sweep would change the nodes by less than `tolerance`."""
    method, rows = economy.method, economy.nodes_of(integrate.reachable)
    solved = np.isfinite(state.results[0, :, -1])
    believed: Array = np.zeros((len(rows), economy.stored + 2))  # What expectations are made from.
    known = np.zeros(len(rows), dtype=bool)  # Whether a node has ever had a root.
    anderson = Anderson(method.acceleration, method.damping, believed.size)
    hurried, searches = hurried_columns(economy), [tolerance * k for k in SEARCHES]
    lowest, lowest_at, stalls = np.inf, 0, 0
    with progress(f"Solving {economy.model.name} on {economy.size:,} nodes", unit="sweeps") as bar:
        for count in range(method.most_iterations):
            retry = count < 10 or count % 10 == 0
            if seek := any(state.change < threshold for threshold in searches):
                del searches[0]
            _sweep(economy, state, solved, integrate.reachable, retry, seek)
            updated = state.results[0, rows]
            new = np.isfinite(updated[:, -1]) & ~known
            believed[new], known = updated[new], known | new
            updated[~known] = 0
            if retry:
                scale = _scale(economy, updated[known])
            change = updated - believed
            sizes = np.abs(change) / scale
            state.change = sizes.sum() / len(sizes) / np.isfinite(scale).sum() if count else np.inf
            state.iterations += 1
            if state.change < tolerance and not searches:
                return _settle(economy, state, solved)

            if state.change < 0.8 * lowest or seek:
                lowest, lowest_at = state.change, count
            if count > lowest_at + PATIENCE / anderson.damping:
                if (stalls := stalls + 1) > RESCUES:
                    break
                anderson, lowest = Anderson(0, anderson.damping / 2, 0), np.inf
            if count >= 10:
                hurry(change, updated, hurried, known)
            believed = anderson.step(believed, change, scale)
            state.expectations = integrate(np.where(known[:, None], believed, np.nan))
            bar.set_postfix_str(f"change {state.change:.1e}, aiming at {tolerance:.0e}", False)
            bar.update()
    worst = rows[sizes.max(axis=1).argmax()]
    raise not_converged(economy, count + 1, state.change, tolerance, worst, stalls > RESCUES)


def _sweep(
    economy: MeshEconomy,
    state: Iterate,
    solved: np.ndarray,
    slabs: np.ndarray,
    retry: bool,
    seek: bool,
) -> None:
    mesh = economy.held, economy.triangles.columns, *economy.nudges()
    # Nodes need be no more exact than the expectations that they are given.
    exactness = min(max(100 * state.change, 1e-8), 1e-3)
    arrays = state.expectations, state.policy[0], state.results[0], solved, slabs
    block = max(1, 500 // len(mesh[0]))
    economy.run(nodes.sweep, len(slabs), block, mesh, *arrays, retry, seek, exactness)


def _scale(economy: MeshEconomy, results: np.ndarray) -> np.ndarray:
    """The mean size of each integrand and of the position. Reports have no say in convergence."""
    if not len(results):
        raise ConvergenceError(
            f"{economy.model.name!r} has no root at any node. Try another `guess`, or `restarts`."
        )
    scale = np.abs(results).mean(axis=0)
    for k in np.flatnonzero(~np.isfinite(scale)):
        raise NotANumberError(
            f"In {economy.model.name!r}, {list(economy.plan.integrands)[k]} is NaN or infinite at "
            "a node. Narrow the mesh, or keep the expression defined with Max or Min."
        )
    scale[economy.plan.essential : -2] = scale[scale == 0] = np.inf
    return scale


def _settle(economy: MeshEconomy, state: Iterate, solved: np.ndarray) -> None:
    """Solve every node, in every exogenous state, at the expectations as they stand."""
    _sweep(economy, state, solved, np.arange(economy.slabs), True, False)
    state.change, state.unsolved = float(state.change), count_unsolved(economy, ~solved)


def solved_again(economy: MeshEconomy, other: Iterate) -> Iterate:
    """This economy's nodes, at the expectations of another."""
    state = replace(other, policy=other.policy.copy(), results=other.results.copy())
    _settle(economy, state, np.isfinite(state.results[0, :, -1]))
    return state
