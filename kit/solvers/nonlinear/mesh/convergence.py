"""Whether the mesh's nodes have stopped changing."""

from typing import Any

import numpy as np

from kit.errors import ConvergenceError, NotANumberError
from kit.language.codegen import Array
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.monitor import Monitor

SEARCHES = (100, 3)  # Better roots are sought as the change falls below these many tolerances.


class MeshMonitor(Monitor):
    """Measures the mean change in the integrands and positions, at the nodes in `rows`."""

    def __init__(self, economy: Economy, current: Iterate, tolerance: float, rows: Any) -> None:
        super().__init__(economy, current, tolerance)
        self.rows, self.has_root = rows, np.zeros(len(rows), dtype=bool)  # Or has ever had one.
        self._searches, self._searched = [tolerance * k for k in SEARCHES], False

    def takes_a_search(self) -> bool:
        """Whether this iteration is to seek better roots, which uses one of the searches up."""
        self._searched = any(self.current.change < threshold for threshold in self._searches)
        del self._searches[: self._searched]
        return self._searched

    def outcomes(self, believed: Array) -> Array:
        """The nodes' latest results. A node's first root goes straight into `believed`."""
        updated = self.current.results[0, self.rows]
        first = np.isfinite(updated[:, -1]) & ~self.has_root
        believed[first], self.has_root = updated[first], self.has_root | first
        updated[~self.has_root] = 0
        return updated

    def has_converged(self, believed: Array, updated: Array) -> bool:
        if self.retries_failed_nodes:
            self.scale = self._mean_sizes(updated[self.has_root])
        self.gaps = np.abs(updated - believed) / self.scale
        mean = self.gaps.sum() / len(self.gaps) / np.isfinite(self.scale).sum()
        self.record(float(mean) if self.count else np.inf)
        if self.current.change < self.tolerance and not self._searches:
            return True
        self.watch_for_a_stall(afresh=self._searched)
        return False

    def worst_node(self) -> Any:
        return self.rows[super().worst_node()]

    def _mean_sizes(self, results: Array) -> Array:
        """Of each integrand and of the position. Reports have no say in convergence."""
        name, plan = self.economy.model.name, self.economy.plan
        if not len(results):
            raise ConvergenceError(
                f"{name!r} has no root at any node. Try another `guess`, or `restarts`."
            )
        scale = np.abs(results).mean(axis=0)
        for k in np.flatnonzero(~np.isfinite(scale)):
            raise NotANumberError(
                f"In {name!r}, {list(plan.integrands)[k]} is NaN or infinite at a node. "
                "Narrow the mesh, or keep the expression defined with Max or Min."
            )
        scale[plan.essential : -2] = scale[scale == 0] = np.inf
        return scale
