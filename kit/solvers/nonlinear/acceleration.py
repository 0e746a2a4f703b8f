"""Two ways to speed up time iteration."""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from kit.errors import ParameterError
from kit.language.codegen import Array
from kit.solvers.nonlinear.economy import Economy

BEGINS_BELOW = 3e-2  # Far from the solution the map is too far from linear.


class Anderson:
    """Step to the mix of recent iterates whose change would be smallest."""

    def __init__(self, depth: int, damping: float, size: int) -> None:
        self.depth, self.damping = depth, damping
        self.moves, self.changes = np.zeros((2, depth, size), np.float32)
        self.units: Array | None = None  # Of the moves, which single precision must hold.
        self.products = np.zeros((depth, depth))
        self.last: tuple[Array, Array] | None = None
        self.count, self.pause, self.best = 0, 0, np.inf

    def step(self, current: Array, change: Array, scale: Array) -> Array:
        """The next iterate, given the change that one plain iteration would make."""
        plain = current + self.damping * change
        if not self.depth:
            return plain
        scaled = (change / scale).ravel().astype(np.float32)
        size = float(np.sqrt(scaled @ scaled / len(scaled)))
        if size > min(BEGINS_BELOW, 3 * self.best):
            # A kink has spoilt the history. Take plain steps for a while.
            self.pause = 2 * self.depth if self.count else self.pause
            self.count, self.last, self.best = 0, None, np.inf
        if self.pause or size > BEGINS_BELOW:
            self.pause = max(self.pause - 1, 0)
            return plain
        self.best, last, self.last = min(self.best, size), self.last, (plain, scaled)
        if self.units is None:
            self.units = np.abs(plain).max(axis=0).clip(1e-300)
        if last is not None:
            self._remember(((plain - last[0]) / self.units).ravel(), scaled - last[1])
        if not (used := min(self.count, self.depth)):
            return plain
        *_, mix, failed = lapack.dgesv(self.products[:used, :used], self.changes[:used] @ scaled)
        if failed:
            return plain
        jump = self.units * (mix.astype(np.float32) @ self.moves[:used]).reshape(plain.shape)
        # A step against the change leads to a fixed point that plain iteration runs away from,
        # such as the negative price of dividends that outgrow the discount.
        if ((self.damping * change - jump) / scale).ravel() @ scaled < 0:
            return plain
        return plain - jump

    def _remember(self, move: Array, change: Array) -> None:
        slot, self.count = self.count % self.depth, self.count + 1
        used = min(self.count, self.depth)
        self.moves[slot], self.changes[slot] = move, change
        self.products[slot, :used] = self.products[:used, slot] = self.changes[:used] @ change
        self.products[slot, slot] *= 1 + 1e-5  # Steadies nearly equal changes.
        self.products[slot, slot] += 1e-30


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


def hurry(
    change: Array, updated: Array, hurried: list[tuple[list[int], float]], rows: Any = slice(None)
) -> None:
    for columns, gain in hurried:
        drift = np.mean(change[rows, columns[0]] / updated[rows, columns[0]])
        change[:, columns] += updated[:, columns] * np.clip(gain * drift, -0.02, 0.02)
