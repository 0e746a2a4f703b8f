"""Time iteration on stored expectations.

1. Given what agents expect at each end-of-period state, solve today's equations at every node.
2. Those solutions are what tomorrow will look like, so integrate them into new expectations.
3. Repeat until the expectations stop changing.
"""

import numpy as np

from kit.errors import NotANumberError
from kit.progress import progress
from kit.solvers.nonlinear import node
from kit.solvers.nonlinear.acceleration import Anderson, hurried_columns, hurry
from kit.solvers.nonlinear.convergence import (
    PATIENCE,
    RESCUES,
    Yardstick,
    count_unsolved,
    is_steady_drift,
    measure,
    not_converged,
)
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.flipping import Mixtures
from kit.solvers.nonlinear.starting import Iterate

SOLVES_A_BLOCK = 1800
ROUGH_SWEEPS = 25


def iterate(economy: Economy, integrate: Integrator, state: Iterate, tolerance: float) -> None:
    """Improve `state` until one more iteration would change it by less than `tolerance`."""
    method, essential = economy.method, economy.plan.essential
    solved = np.zeros(state.policy.shape[:2], dtype=bool)
    anderson = Anderson(method.acceleration, method.damping, state.expectations.size)
    lowest, lowest_at, stalls, excused, yardstick = np.inf, 0, 0, 0, Yardstick(economy)
    before = state.expectations  # From the second sweep on, the last change.
    # Where a root is about to vanish, no pure choice is a fixed point. So the search for lost
    # roots ends, and from then on each node keeps the branches that it has.
    searches_end = method.search_for if method.starts else method.most_iterations
    hurried, settled = hurried_columns(economy), 10 + method.search_for * bool(method.starts)
    most_flipping, scale = int(method.may_flip * economy.size), yardstick(state.expectations)
    mixtures = Mixtures(state.results, essential, tolerance) if most_flipping else None
    with progress(f"Solving {economy.model.name} on {economy.size:,} nodes", unit="sweeps") as bar:
        for count in range(method.most_iterations):
            # Nodes need be no more exact than the expectations that they are given.
            exactness = min(max(30 * state.change, 1e-8), 1e-3)
            if count > ROUGH_SWEEPS and not method.restarts:
                exactness = 1e-8  # Or rough nodes, where terms are tiny, keep the change large.
            retry = count < 10 or count % 10 == 0 or state.change < tolerance
            economy.run(
                node.sweep, economy.size, SOLVES_A_BLOCK // len(solved), state.expectations, state.policy,
                state.results, solved, retry, retry and count < searches_end, exactness,
            )  # fmt: skip
            updated = integrate(mixtures(state.results, scale) if mixtures else state.results)
            change = updated - state.expectations
            if count % 25 == 0 or state.change < 10 * tolerance:
                scale = yardstick(updated)
            sizes = np.abs(change)
            sizes /= scale
            mixed = mixtures.unsettled() if mixtures else 0
            if stalls or mixed > most_flipping or 3 * count > method.most_iterations:
                mixtures, excused = None, most_flipping  # They have not settled, so leave them out.
            state.change = measure(sizes, method.average_change, excused)
            state.iterations += 1
            if not np.isfinite(state.change):
                raise NotANumberError(_explain_nan(economy, state))
            if state.change < tolerance and retry:
                state.expectations[:, essential:] = updated[:, essential:]
                moving = int((sizes.max(axis=1) > 10 * tolerance).sum())
                state.flipping = max(min(excused, moving), mixed)
                return _count_unsolved(economy, state, solved)
            if state.change < 0.8 * lowest:
                lowest, lowest_at = state.change, count
            overdue = count > lowest_at + PATIENCE / anderson.damping
            if overdue and not method.may_flip and is_steady_drift(change / scale, before / scale):
                lowest_at = count  # News is still crossing the grid, and damping would slow it.
            elif overdue:
                if (stalls := stalls + 1) > RESCUES:
                    break
                # Nodes are flipping between roots, or a jump overshoots. Tread more softly.
                anderson = Anderson(0, anderson.damping / 2, 0)
                lowest, lowest_at = np.inf, count
            if count >= settled:
                hurry(change, updated, hurried)
            state.expectations, before = anderson.step(state.expectations, change, scale), change
            bar.set_postfix_str(f"change {state.change:.1e}, aiming at {tolerance:.0e}", False)
            bar.update()
    worst = sizes.max(axis=1).argmax()
    raise not_converged(economy, count + 1, state.change, tolerance, worst, stalls > RESCUES)


def _count_unsolved(economy: Economy, state: Iterate, solved: np.ndarray) -> None:
    """A node is unsolved if the selection rule finds no regime with a root there."""
    taken = solved[:-1] & (state.results[:-1, :, -2] > 0) & (state.results[:-1, :, -1] < 1)
    state.unsolved = count_unsolved(economy, ~solved[-1] & ~taken.any(axis=0))


def _explain_nan(economy: Economy, state: Iterate) -> str:
    broken = np.argwhere(~np.isfinite(state.results[:, :, :-2]))
    _, index, k = broken[0] if len(broken) else (0, 0, 0)
    return (
        f"In {economy.model.name!r}, {list(economy.plan.integrands)[k]} is NaN or infinite at "
        f"{economy.point(index)}. Narrow the grid, or keep the expression defined with Max or Min."
    )
