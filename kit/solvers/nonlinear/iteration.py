"""Time iteration on stored expectations.

1. Given what agents expect at each end-of-period state, solve today's equations at every node.
2. Those solutions are what tomorrow will look like, so integrate them into new expectations.
3. Repeat until the expectations stop changing.
"""

import numpy as np

from kit.errors import ConvergenceError, NotANumberError, ParameterError
from kit.progress import progress
from kit.solvers.nonlinear import node
from kit.solvers.nonlinear.acceleration import Anderson
from kit.solvers.nonlinear.convergence import Yardstick, is_steady_drift, measure
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.flipping import Mixtures
from kit.solvers.nonlinear.starting import Iterate

SOLVES_A_BLOCK = 1800
MOST_UNSOLVED = 0.005  # The share of nodes that may lack a root: remote corners often do.
PATIENCE = 80  # Undamped iterations allowed for the change to fall by a fifth.
ROUGH_SWEEPS = 25
RESCUES = 2  # Times that a stalled iteration has its damping halved before it is given up.


def iterate(economy: Economy, integrate: Integrator, state: Iterate, tolerance: float) -> None:
    """Improve `state` until one more iteration would change it by less than `tolerance`."""
    method, essential = economy.method, economy.plan.essential
    solved = np.zeros(state.policy.shape[:2], dtype=bool)
    anderson = Anderson(method.acceleration, method.damping, state.expectations.size)
    lowest, lowest_at, stalls, yardstick = np.inf, 0, 0, Yardstick(economy)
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
            excused = most_flipping if stalls else 0
            state.change = measure(sizes, method.average_change, excused)
            state.iterations += 1
            if not np.isfinite(state.change):
                raise NotANumberError(_explain_nan(economy, state))
            if state.change < tolerance and retry:
                state.expectations[:, essential:] = updated[:, essential:]
                state.flipping = max(
                    min(excused, int((sizes.max(axis=1) > 10 * tolerance).sum())),
                    mixtures.unsettled() if mixtures else 0,
                )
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
            for columns, gain in hurried if count >= settled else ():
                drift = np.mean(change[:, columns[0]] / updated[:, columns[0]])
                change[:, columns] += updated[:, columns] * np.clip(gain * drift, -0.02, 0.02)
            state.expectations, before = anderson.step(state.expectations, change, scale), change
            bar.set_postfix_str(f"change {state.change:.1e}, aiming at {tolerance:.0e}", False)
            bar.update()
    how = "cycles" if stalls > RESCUES else "was still moving"
    raise ConvergenceError(
        f"{economy.model.name!r} did not converge: after {count + 1} iterations on {economy.size:,} "
        f"nodes it {how}, with a change of {state.change:.1e} against a tolerance of "
        f"{tolerance:.0e}. It moves most at {economy.point(int(sizes.max(axis=1).argmax()))}. "
        "Try more damping for a cycle and more iterations for a drift; or there may be no solution."
    )


def hurried_columns(economy: Economy) -> list[tuple[list[int], float]]:
    """A long-lived price or value creeps to its level, so its average change is multiplied."""
    hurried, integrands = [], list(economy.plan.integrands)
    for name, gain in economy.method.hurry.items():
        uses = [k for k, integrand in enumerate(integrands) if integrand.has(economy.model[name])]
        if not uses:
            raise ParameterError(f"{name} is in no expectation, so there is nothing to hurry.")
        simplest_first = sorted(uses, key=lambda k: len(integrands[k].free_symbols))
        hurried.append((simplest_first, gain))
    return hurried


def _count_unsolved(economy: Economy, state: Iterate, solved: np.ndarray) -> None:
    """A node is unsolved if the selection rule finds no regime with a root there."""
    taken = solved[:-1] & (state.results[:-1, :, -2] > 0) & (state.results[:-1, :, -1] < 1)
    failures = np.flatnonzero(~solved[-1] & ~taken.any(axis=0))
    state.unsolved = len(failures)
    if len(failures) > MOST_UNSOLVED * economy.size:
        raise ConvergenceError(
            f"{economy.model.name!r} has no root at {len(failures):,} of {economy.size:,} nodes, "
            f"such as {economy.point(failures[len(failures) // 2])}. Narrow the grid, add "
            "restarts, or try parameters nearer the defaults."
        )


def _explain_nan(economy: Economy, state: Iterate) -> str:
    broken = np.argwhere(~np.isfinite(state.results[:, :, :-2]))
    _, index, k = broken[0] if len(broken) else (0, 0, 0)
    return (
        f"In {economy.model.name!r}, {list(economy.plan.integrands)[k]} is NaN or infinite at "
        f"{economy.point(index)}. Narrow the grid, or keep the expression defined with Max or Min."
    )
