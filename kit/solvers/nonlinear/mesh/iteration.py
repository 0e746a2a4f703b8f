"""Time iteration on the mesh.

1. Given expectations, solve each node for today's equilibrium and the position that leads to it.
2. At each position select the preferred equilibrium, and integrate it into new expectations.
3. Repeat until the nodes stop changing.
"""

from dataclasses import replace

import numpy as np

from kit.errors import ConvergenceError, NotANumberError
from kit.progress import progress
from kit.solvers.nonlinear.acceleration import Anderson
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iteration import MOST_UNSOLVED, PATIENCE, RESCUES, hurried_columns
from kit.solvers.nonlinear.mesh import nodes
from kit.solvers.nonlinear.mesh.cells import Integrator
from kit.solvers.nonlinear.mesh.economy import MeshEconomy
from kit.solvers.nonlinear.starting import Iterate, guessed, regridded, tabulated

SEARCHES = (100, 3)  # Better roots are sought as the change falls below these many tolerances.


def iterate(economy: MeshEconomy, start: Iterate | None, tolerance: float) -> Iterate:
    """Iterate until one more sweep would change the nodes by less than `tolerance` on average."""
    method, integrate = economy.method, Integrator(economy)
    state = start or _first_guess(economy, integrate)
    solved, rows = np.isfinite(state.results[0, :, -1]), economy.nodes_of(integrate.reachable)
    believed = np.full_like(state.results[0, rows], np.nan)  # What expectations are made from.
    anderson = Anderson(method.acceleration, method.damping, believed.size)
    hurried, searches, lowest, lowest_at, stalls = hurried_columns(economy), [*SEARCHES], np.inf, 0, 0
    with progress(f"Solving {economy.model.name} on {economy.size:,} nodes", unit="sweeps") as bar:
        for count in range(method.most_iterations):
            seek = bool(searches) and state.change < tolerance * searches[0] and bool(searches.pop(0))
            _sweep(economy, state, solved, integrate.reachable, count < 10 or count % 10 == 0, seek)
            updated = state.results[0, rows]
            np.copyto(believed, updated, where=np.isnan(believed))
            change, known = updated - believed, np.isfinite(updated[:, -1])
            change[~known] = 0
            if count < 10 or count % 10 == 0:
                scale = _scale(economy, updated[known])
            sizes = np.abs(change) / scale
            state.change = float(sizes.sum() / len(sizes) / np.isfinite(scale).sum()) if count else np.inf
            state.iterations += 1
            if state.change < tolerance and not searches:
                return _settled(economy, state, solved)
            if state.change < 0.8 * lowest or seek:
                lowest, lowest_at = state.change, count
            if count > lowest_at + PATIENCE / anderson.damping:
                if (stalls := stalls + 1) > RESCUES:
                    break
                anderson, lowest = Anderson(0, anderson.damping / 2, 0), np.inf
            for columns, gain in hurried if count >= 10 else ():
                drift = np.mean(change[known, columns[0]] / updated[known, columns[0]])
                change[:, columns] += updated[:, columns] * np.clip(gain * drift, -0.02, 0.02)
            believed[known] = anderson.step(np.nan_to_num(believed), np.nan_to_num(change), scale)[known]
            state.expectations = integrate(believed)
            bar.set_postfix_str(f"change {state.change:.1e}, aiming at {tolerance:.0e}", False)
            bar.update()
    how = "cycles" if stalls > RESCUES else "was still moving"
    raise ConvergenceError(
        f"{economy.model.name!r} did not converge: after {count + 1} iterations on {economy.size:,} "
        f"nodes it {how}, with a change of {state.change:.1e} against a tolerance of "
        f"{tolerance:.0e}. It moves most at {economy.point(rows[sizes.max(axis=1).argmax()])}. "
        "Try more damping or larger shocks for a cycle, and more iterations for a drift."
    )


def _sweep(
    economy: MeshEconomy, state: Iterate, solved: np.ndarray, slabs: np.ndarray, retry: bool, seek: bool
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


def _settled(economy: MeshEconomy, state: Iterate, solved: np.ndarray) -> Iterate:
    """Solve every node, in every exogenous state, at the expectations as they stand."""
    _sweep(economy, state, solved, np.arange(economy.slabs), True, False)
    failures = np.flatnonzero(~solved)
    state.unsolved = len(failures)
    if len(failures) > MOST_UNSOLVED * economy.size:
        raise ConvergenceError(
            f"{economy.model.name!r} has no root at {len(failures):,} of {economy.size:,} nodes, "
            f"such as {economy.point(failures[len(failures) // 2])}. Narrow the mesh, add "
            "restarts, or try parameters nearer the defaults."
        )
    return state


def solved_again(economy: MeshEconomy, other: Iterate) -> Iterate:
    """This economy's nodes, at the expectations of another."""
    state = replace(other, policy=other.policy.copy(), results=other.results.copy())
    return _settled(economy, state, np.isfinite(state.results[0, :, -1]))


def _first_guess(economy: MeshEconomy, integrate: Integrator) -> Iterate:
    """Next period is the steady state, except where the method has a formula."""
    model, plan = economy.model, economy.plan
    centres = {s: economy.level(s, (x[1:] + x[:-1]) / 2) for s, x in reversed(economy.edges.items())}
    axes = economy.slab_axes | centres
    known = {}
    for name, points in zip(axes, np.meshgrid(*axes.values(), indexing="ij", sparse=True), strict=True):
        symbol = plan.positions[name].variable if name in centres else model[name]
        known[symbol(-1) if symbol.name in plan.states else symbol] = points
    values = guessed(economy, {model[name](-1): economy.steady[name] for name in centres} | known)
    shape = tuple(map(len, axes.values()))
    integrands = tabulated(list(plan.integrands), values, shape).reshape(economy.slabs, -1)
    arrivals = integrands[integrate.reachable].reshape(integrate.chances.shape[1], -1)
    unknowns = tabulated(plan.unknowns, values, shape).reshape(economy.slabs, -1, len(plan.unknowns))
    policy = np.repeat(np.median(unknowns, axis=1), economy.size // economy.slabs, axis=0)
    results = np.full((1, economy.size, economy.stored + 2), np.nan)
    return Iterate((integrate.chances @ arrivals).reshape(-1, economy.stored), policy[None], results)


def moved(old: Iterate, source: Economy, target: MeshEconomy) -> Iterate:
    """A solution carried over to another mesh."""
    policy, results = (regridded(source, target, table) for table in (old.policy, old.results))
    integrate = Integrator(target)
    expectations = integrate(results[0, target.nodes_of(integrate.reachable)])
    return Iterate(expectations, policy, results, old.iterations)
