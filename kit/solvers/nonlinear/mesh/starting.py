"""Where iteration on the mesh starts: a first guess, or a solution from another mesh."""

import numpy as np

from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.mesh.cells import Integrator
from kit.solvers.nonlinear.mesh.economy import MeshEconomy
from kit.solvers.nonlinear.starting import guessed, regridded, tabulated


def first_guess(economy: MeshEconomy, integrate: Integrator) -> Iterate:
    """Next period is the steady state, except where the method has a formula. No node has a root yet."""
    model, plan, slabs = economy.model, economy.plan, economy.slabs
    axes = {model[n](-1 if n in plan.states else 0): x for n, x in economy.slab_axes.items()}
    for state, edges in reversed(economy.edges.items()):
        axes[plan.positions[state].variable] = economy.level(state, (edges[1:] + edges[:-1]) / 2)
    known = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij", sparse=True), strict=True))
    lags = {model[state](-1): economy.steady[state] for state in plan.positions}
    values, shape = guessed(economy, lags | known), tuple(map(len, axes.values()))

    integrands = tabulated(list(plan.integrands), values, shape).reshape(slabs, -1)
    expectations = integrate.over_exogenous(integrands[integrate.reachable], economy.stored)
    unknowns = tabulated(plan.unknowns, values, shape).reshape(slabs, economy.cells, -1)
    policy = np.repeat(np.median(unknowns, axis=1), economy.size // slabs, axis=0)
    return Iterate(expectations, policy[None], np.full(economy.array_shapes[2], np.nan))


def interpolated(
    source: Economy, old: Iterate, target: MeshEconomy, integrate: Integrator
) -> Iterate:
    policy, results = (regridded(source, target, table) for table in (old.policy, old.results))
    expectations = integrate(results[0, target.nodes_of(integrate.reachable)])
    return Iterate(expectations, policy, results, old.iterations)
