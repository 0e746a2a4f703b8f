"""Nodes at which neither of two roots is a fixed point.

Expecting one root can make it vanish, and expecting the other can bring it back, for ever. What is
expected of such a node is left to settle on a mixture of the two, so that the others can converge.
"""

from typing import Any

import numpy as np
from numba import float64, int64

from kit.language.codegen import Array
from kit.solvers import machine
from kit.solvers.nonlinear.node import F1, F2

FREE_REVERSALS = 2  # A passing cliff turns a node round once or twice.
OUTLIER = 10  # A move counts if it is this many times the root mean square.


@machine.kernel(F2, F2, F2, F1, F1, F1, float64, int64, int64)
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
        machine.share(lambda *block: _mix(*arrays, self.large, *block), len(rows), 20_000)
        usual = self.squares[self.reversals <= FREE_REVERSALS].mean()
        self.large = max(OUTLIER**2 * usual, self.least)
        return self.held

    def unsettled(self) -> int:
        """How many nodes have a root that is not what is expected of them."""
        mixed = (self.reversals > FREE_REVERSALS) & (self.squares > self.least)
        return int(mixed.reshape(len(self.held), -1).any(axis=0).sum())
