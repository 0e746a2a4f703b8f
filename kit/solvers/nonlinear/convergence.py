"""Step 3 of time iteration: whether expectations have stopped changing, whatever their units."""

import numpy as np

from kit.errors import ConvergenceError, NotANumberError
from kit.language.codegen import Array
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.flipping import Flipping
from kit.solvers.nonlinear.iterate import TEST, Iterate
from kit.solvers.nonlinear.monitor import Monitor

MAX_UNSOLVED = 0.005  # The share of nodes that may lack a root: remote corners often do.
FLOOR = 0.05  # An expectation near zero is measured against this share of its integrand's size.


class GridMonitor(Monitor):
    """Measures the change in the expectations at a grid's nodes."""

    def __init__(self, economy: Economy, current: Iterate, tolerance: float) -> None:
        super().__init__(economy, current, tolerance)
        self.flipping = Flipping(economy, current.results, tolerance)
        self._scale_of = ErrorScale(economy)
        self.scale = self._scale_of(current.expectations)
        self._change = self._last_change = current.expectations

    @property
    def retries_failed_nodes(self) -> bool:
        return super().retries_failed_nodes or self.current.change < self.tolerance

    @property
    def is_under_way(self) -> bool:
        selection = self.economy.method.selection
        return self.count >= 10 + selection.search_iterations * bool(selection.starts)

    def has_converged(self, expectations: Array, updated: Array) -> bool:
        """Whether the change is within the tolerance, in an iteration that tried every node."""
        tried_every_node, iteration = self.retries_failed_nodes, self.economy.method.iteration
        if self.count % 25 == 0 or self.current.change < 10 * self.tolerance:
            self.scale = self._scale_of(updated)
        self._last_change, self._change = self._change, updated - expectations
        self.gaps = np.abs(self._change)
        self.gaps /= self.scale

        self.flipping.review(
            struggling=self.stalls > 0 or 3 * self.count > iteration.max_iterations
        )
        self.record(norm(self.gaps, iteration.rms_norm, self.flipping.excused))
        if not np.isfinite(self.current.change):
            raise self._not_a_number()
        if self.current.change < self.tolerance and tried_every_node:
            self.current.flipping = self.flipping.count(self.gaps)
            return True
        self.watch_for_a_stall()
        return False

    def is_drifting(self) -> bool:
        """Two parallel changes in a row mean slow convergence, and not a cycle."""
        if self.economy.method.selection.max_flipping:
            return False
        change, last = self._change / self.scale, self._last_change / self.scale
        return bool(np.vdot(change, last) > 0.99 * np.linalg.norm(change) * np.linalg.norm(last))

    def _not_a_number(self) -> NotANumberError:
        economy, broken = self.economy, np.argwhere(~np.isfinite(self.current.results[:, :, :TEST]))
        _, index, k = broken[0] if len(broken) else (0, 0, 0)
        return NotANumberError(
            f"In {economy.model.name!r}, {list(economy.plan.integrands)[k]} is NaN or infinite at "
            f"{economy.point(index)}. Narrow the grid, or keep the expression defined with Max or Min."
        )


class ErrorScale:
    """What a change in each expectation is a share of."""

    def __init__(self, economy: Economy) -> None:
        self.economy = economy
        steady = [economy.sizes.value_and_size(integrand) for integrand in economy.plan.integrands]
        self.values, self.sizes = np.abs(steady).T

    def __call__(self, expectations: Array) -> Array:
        """One number for each expectation, or one for each at every node."""
        levels = np.abs(expectations)
        means = levels.mean(axis=0)
        clear_of_zero = self.values > 1e-3 * self.sizes
        scale = np.maximum(means, FLOOR * np.where(clear_of_zero, self.values, self.sizes))
        scale[scale == 0] = 1.0
        scale[self.economy.plan.essential :] = np.inf  # Reports have no say in convergence.
        if self.economy.method.iteration.rms_norm:
            return scale
        # Marginal utility can differ a millionfold across a grid, and must settle everywhere.
        signed = (expectations > 0).all(axis=0) | (expectations < 0).all(axis=0)
        floor = np.where(clear_of_zero & signed, 1e-9 * self.values, FLOOR * self.sizes)
        local = np.minimum(np.maximum(levels, floor), scale)
        return np.where(np.isfinite(scale) & (floor > 0), local, scale)


def norm(changes: Array, rms: bool, excused: int) -> float:
    """The largest or the root-mean-square change, leaving out the `excused` worst nodes."""
    if not (rms or excused):
        return float(changes.max())
    squares = np.einsum("ij,ij->i", changes, changes) / changes.shape[1]
    by_node = squares if rms else changes.max(axis=1)
    if excused and np.isfinite(by_node.sum()):
        by_node = np.partition(by_node, -excused)[:-excused]
    return float(np.sqrt(by_node.mean()) if rms else by_node.max())


def count_unsolved(economy: Economy, unsolved: np.ndarray) -> int:
    """How many nodes have no root. Too many are an error."""
    failures = np.flatnonzero(unsolved)
    if len(failures) > MAX_UNSOLVED * economy.size:
        raise ConvergenceError(
            f"{economy.model.name!r} has no root at {len(failures):,} of {economy.size:,} nodes, "
            f"such as {economy.point(failures[len(failures) // 2])}. Narrow the grid, add "
            "restarts, or try parameters nearer the defaults."
        )
    return len(failures)
