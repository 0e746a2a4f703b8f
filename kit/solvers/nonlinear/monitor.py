"""Counting iterations, showing progress, and noticing when the change has stopped falling."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from kit.errors import ConvergenceError
from kit.language.codegen import Array
from kit.progress import progress
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iterate import Iterate

PATIENCE = 80  # Undamped iterations allowed for the change to fall by a fifth.
MAX_STALLS = 2  # Each halves the damping. One more, and the iteration is given up.


class Monitor:
    """Loop over it for the iterations. If the loop is not left in time, it raises.

    The grid's and the mesh's subclasses measure the change, each in its own way.
    """

    scale: Array  # What a change in each entry is a share of.
    gaps: Array  # The last change, as such shares, by node.

    def __init__(self, economy: Economy, current: Iterate, tolerance: float) -> None:
        self.economy, self.current, self.tolerance = economy, current, tolerance
        self.count = self.stalls = 0
        self._lowest, self._lowest_at = np.inf, 0

    @property
    def damping(self) -> float:
        return self.economy.method.iteration.damping / 2**self.stalls

    @property
    def retries_failed_nodes(self) -> bool:
        """Only now and then. A failed solve takes about 100 times longer."""
        return self.count < 10 or self.count % 10 == 0

    @property
    def is_under_way(self) -> bool:
        """Whether the first guess has been forgotten, so that a drift can be extrapolated."""
        return self.count >= 10

    def __iter__(self) -> Iterator[int]:
        economy = self.economy
        with progress(
            f"Solving {economy.model.name} on {economy.size:,} nodes", unit="sweeps"
        ) as bar:
            for self.count in range(economy.method.iteration.max_iterations):
                yield self.count
                if self.stalls > MAX_STALLS:
                    break
                status = f"change {self.current.change:.1e}, aiming at {self.tolerance:.0e}"
                bar.set_postfix_str(status, refresh=False)
                bar.update()
        raise self._failure()

    def record(self, change: float) -> None:
        self.current.change = change
        self.current.iterations += 1

    def watch_for_a_stall(self, *, afresh: bool = False) -> None:
        """A stall means that nodes flip between roots, or that the step overshoots a jump."""
        if self.current.change < 0.8 * self._lowest or afresh:
            self._lowest, self._lowest_at = self.current.change, self.count
        if self.count > self._lowest_at + PATIENCE / self.damping:
            self._lowest_at = self.count
            if not self.is_drifting():
                self._lowest, self.stalls = np.inf, self.stalls + 1

    def is_drifting(self) -> bool:
        """Whether the change is slow but steady, so that damping would only delay it."""
        return False

    def worst_node(self) -> Any:
        return self.gaps.max(axis=1).argmax()

    def _failure(self) -> ConvergenceError:
        economy, fault = self.economy, "cycles" if self.stalls > MAX_STALLS else "was still moving"
        return ConvergenceError(
            f"{economy.model.name!r} did not converge: after {self.count + 1} iterations on "
            f"{economy.size:,} nodes it {fault}, with a change of {self.current.change:.1e} against "
            f"a tolerance of {self.tolerance:.0e}. It moves most at "
            f"{economy.point(int(self.worst_node()))}. Try more damping for a cycle and more "
            "iterations for a drift; or there may be no solution."
        )
