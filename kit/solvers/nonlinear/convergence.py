"""When expectations have stopped changing, measured in a way that does not depend on units."""

from typing import Any

import numpy as np

from kit.errors import ConvergenceError
from kit.language.codegen import Array
from kit.solvers.nonlinear.economy import Economy

MOST_UNSOLVED = 0.005  # The share of nodes that may lack a root: remote corners often do.
PATIENCE = 80  # Undamped iterations allowed for the change to fall by a fifth.
RESCUES = 2  # Times that a stalled iteration has its damping halved before it is given up.
FLOOR = 0.05  # An expectation near zero is measured against this share of its integrand's size.


class Yardstick:
    """What a change in each expectation is a share of."""

    def __init__(self, economy: Economy) -> None:
        self.economy = economy
        at_rest = [economy.sizes.at_rest(integrand) for integrand in economy.plan.integrands]
        self.values, self.sizes = np.abs(at_rest).T

    def __call__(self, expectations: Array) -> Array:
        """One number for each expectation, or one for each at every node."""
        levels = np.abs(expectations)
        means = levels.mean(axis=0)
        clear_of_zero = self.values > 1e-3 * self.sizes
        scale = np.maximum(means, FLOOR * np.where(clear_of_zero, self.values, self.sizes))
        scale[scale == 0] = 1.0
        scale[self.economy.plan.essential :] = np.inf  # Reports have no say in convergence.
        if self.economy.method.average_change:
            return scale
        # Marginal utility can differ a millionfold across a grid, and must settle everywhere.
        signed = (expectations > 0).all(axis=0) | (expectations < 0).all(axis=0)
        floor = np.where(clear_of_zero & signed, 1e-9 * self.values, FLOOR * self.sizes)
        local = np.minimum(np.maximum(levels, floor), scale)
        return np.where(np.isfinite(scale) & (floor > 0), local, scale)


def measure(changes: Array, average: bool, excused: int) -> float:
    """The largest or the root-mean-square change, leaving out the `excused` worst nodes."""
    if not (average or excused):
        return float(changes.max())
    squares = np.einsum("ij,ij->i", changes, changes) / changes.shape[1]
    by_node = squares if average else changes.max(axis=1)
    if excused and np.isfinite(by_node.sum()):
        by_node = np.partition(by_node, -excused)[:-excused]
    return float(np.sqrt(by_node.mean()) if average else by_node.max())


def is_steady_drift(change: Array, last_change: Array) -> bool:
    """Whether two changes in a row point the same way, as those of a cycle do not."""
    lengths = np.linalg.norm(change) * np.linalg.norm(last_change)
    return bool(np.vdot(change, last_change) > 0.99 * lengths)


def not_converged(
    economy: Economy, iterations: int, change: float, tolerance: float, worst: Any, cycles: bool
) -> ConvergenceError:
    return ConvergenceError(
        f"{economy.model.name!r} did not converge: after {iterations} iterations on {economy.size:,} "
        f"nodes it {'cycles' if cycles else 'was still moving'}, with a change of {change:.1e} against "
        f"a tolerance of {tolerance:.0e}. It moves most at {economy.point(int(worst))}. "
        "Try more damping for a cycle and more iterations for a drift; or there may be no solution."
    )


def count_unsolved(economy: Economy, unsolved: np.ndarray) -> int:
    """How many nodes have no root. Too many are an error."""
    failures = np.flatnonzero(unsolved)
    if len(failures) > MOST_UNSOLVED * economy.size:
        raise ConvergenceError(
            f"{economy.model.name!r} has no root at {len(failures):,} of {economy.size:,} nodes, "
            f"such as {economy.point(failures[len(failures) // 2])}. Narrow the grid, add "
            "restarts, or try parameters nearer the defaults."
        )
    return len(failures)
