"""Nodes at which neither of two roots is a fixed point.

Expecting one root can make it vanish, and expecting the other can bring it back, for ever. What is
expected of such a node is left to settle on a mixture of the two, so that the others can converge.
"""

from typing import Any

import numpy as np
from numba import float64, int64

from kit.language.codegen import Array
from kit.solvers.jit import F1, F2, kernel
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.parallel import parallel_for

FREE_REVERSALS = 2  # A passing cliff turns a node round once or twice.
OUTLIER = 10  # A move counts if it is this many times the root mean square.


@kernel(F2, F2, F2, F1, F1, F1, float64, int64, int64)
def _mix(
    results: Any, held: Any, direction: Any, reversals: Any, squares: Any, per_unit: Any,
    large: float, start: int, stop: int,
) -> None:  # fmt: skip
    for i in range(start, stop):
        square = along = 0.0
        for k in range(len(per_unit)):
            gap = (results[i, k] - held[i, k]) * per_unit[k]
            square += gap * gap
        squares[i] = square
        for k in range(len(per_unit) if square > large else 0):
            gap = (results[i, k] - held[i, k]) * per_unit[k]
            along, direction[i, k] = along + gap * direction[i, k], gap
        reversals[i] += along < 0
        kept = 1 - 0.5 ** (reversals[i] - FREE_REVERSALS) if reversals[i] > FREE_REVERSALS else 0.0
        for k in range(results.shape[1]):
            held[i, k] = results[i, k] + (kept * (held[i, k] - results[i, k]) if kept else 0.0)


class Flipping:
    """Mix the roots of flipping nodes. If that fails, leave the worst nodes out of the test.

    With `Selection.max_flipping` at zero, it does nothing.
    """

    def __init__(self, economy: Economy, results: Array, tolerance: float) -> None:
        self.allowed = int(economy.method.selection.max_flipping * economy.size)
        self.mixtures = (
            Mixtures(results, economy.plan.essential, tolerance) if self.allowed else None
        )
        self.tolerance, self.unsettled, self.excused = tolerance, 0, 0

    def mixed(self, results: Array, scale: Array) -> Array:
        return self.mixtures(results, scale) if self.mixtures else results

    def review(self, struggling: bool) -> None:
        """Give up mixing if too many nodes need it, or if the iteration is struggling."""
        self.unsettled = self.mixtures.unsettled() if self.mixtures else 0
        if struggling or self.unsettled > self.allowed:
            self.mixtures, self.excused = None, self.allowed

    def count(self, gaps: Array) -> int:
        """How many nodes had not settled, by either route."""
        moving = int((gaps.max(axis=1) > 10 * self.tolerance).sum())
        return max(min(self.excused, moving), self.unsettled)


class Mixtures:
    """Kesten's rule: each time that a node turns round, its latest root gets half the weight."""

    def __init__(self, results: Array, essential: int, tolerance: float) -> None:
        self.held, self.essential = results.copy(), essential
        self.direction = np.zeros((results[:, :, 0].size, essential))
        self.reversals, self.squares = np.zeros((2, len(self.direction)))
        self.least, self.large = essential * (OUTLIER * tolerance) ** 2, np.inf

    def __call__(self, results: Array, scale: Array) -> Array:
        """`results`, with a mixture at each node that keeps turning round."""
        per_unit = 1 / np.atleast_2d(scale).mean(axis=0)[: self.essential]
        rows, held = (table.reshape(len(self.squares), -1) for table in (results, self.held))
        arrays = rows, held, self.direction, self.reversals, self.squares, per_unit
        parallel_for(lambda *block: _mix(*arrays, self.large, *block), len(rows), 20_000)
        usual = self.squares[self.reversals <= FREE_REVERSALS].mean()
        self.large = max(OUTLIER**2 * usual, self.least)
        return self.held

    def unsettled(self) -> int:
        """How many nodes have a root that is not what is expected of them."""
        mixed = (self.reversals > FREE_REVERSALS) & (self.squares > self.least)
        return int(mixed.reshape(len(self.held), -1).any(axis=0).sum())
