"""From one iterate to the next: damping, over-relaxation and Anderson acceleration."""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from kit.errors import ParameterError
from kit.language.codegen import Array
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.monitor import Monitor

BEGINS_BELOW = 3e-2  # Far from the solution the map is too far from linear.


class Relaxation:
    """Steps toward the updated expectations, and more cautiously after each stall."""

    def __init__(self, monitor: Monitor, size: int) -> None:
        self.monitor, self.slow = monitor, _slow_columns(monitor.economy)
        memory = monitor.economy.method.iteration.anderson_memory
        self.anderson = Anderson(memory, monitor.damping, size)

    def step(self, current: Array, updated: Array, rows: Any = slice(None)) -> Array:
        """The next iterate. A drift is averaged over these `rows`."""
        change = updated - current
        if self.monitor.damping < self.anderson.damping:
            self.anderson = Anderson(0, self.monitor.damping, 0)
        # A long-lived price or value creeps to its level, so its average change is multiplied.
        for columns, gain in self.slow if self.monitor.is_under_way else ():
            drift = np.mean(change[rows, columns[0]] / updated[rows, columns[0]])
            change[:, columns] += updated[:, columns] * np.clip(gain * drift, -0.02, 0.02)
        return self.anderson.step(current, change, self.monitor.scale)


class Anderson:
    """Step to the combination of recent iterates whose change would be smallest.

    With f the latest change, and dF and dG the differences between successive changes and
    successive plain steps, choose gamma to minimise |f - dF gamma|, and subtract dG gamma from
    the plain step.

    See Walker and Ni, "Anderson Acceleration for Fixed-Point Iterations".
    """

    def __init__(self, memory: int, damping: float, size: int) -> None:
        self.memory, self.damping = memory, damping
        self.moves, self.changes = np.zeros((2, memory, size), np.float32)
        self.units: Array | None = None  # Of the moves, which single precision must hold.
        self.products = np.zeros((memory, memory))
        self.last: tuple[Array, Array] | None = None
        self.count, self.pause, self.best = 0, 0, np.inf

    def step(self, current: Array, change: Array, scale: Array) -> Array:
        """The next iterate, given the change that one plain iteration would make."""
        plain = current + self.damping * change
        if not self.memory:
            return plain
        scaled = (change / scale).ravel().astype(np.float32)
        size = float(np.sqrt(scaled @ scaled / len(scaled)))
        if size > min(BEGINS_BELOW, 3 * self.best):
            # A kink has spoilt the history. Take plain steps for a while.
            self.pause = 2 * self.memory if self.count else self.pause
            self.count, self.last, self.best = 0, None, np.inf
        if self.pause or size > BEGINS_BELOW:
            self.pause = max(self.pause - 1, 0)
            return plain
        self.best, last, self.last = min(self.best, size), self.last, (plain, scaled)
        if self.units is None:
            self.units = np.abs(plain).max(axis=0).clip(1e-300)
        if last is not None:
            self._remember(((plain - last[0]) / self.units).ravel(), scaled - last[1])
        if not (used := min(self.count, self.memory)):
            return plain
        *_, gamma, failed = lapack.dgesv(self.products[:used, :used], self.changes[:used] @ scaled)
        if failed:
            return plain
        jump = self.units * (gamma.astype(np.float32) @ self.moves[:used]).reshape(plain.shape)
        # A step against the change leads to a fixed point that plain iteration runs away from,
        # such as the negative price of dividends that outgrow the discount.
        if ((self.damping * change - jump) / scale).ravel() @ scaled < 0:
            return plain
        return plain - jump

    def _remember(self, move: Array, change: Array) -> None:
        slot, self.count = self.count % self.memory, self.count + 1
        used = min(self.count, self.memory)
        self.moves[slot], self.changes[slot] = move, change
        self.products[slot, :used] = self.products[:used, slot] = self.changes[:used] @ change
        self.products[slot, slot] *= 1 + 1e-5  # Steadies nearly equal changes.
        self.products[slot, slot] += 1e-30


def _slow_columns(economy: Economy) -> list[tuple[list[int], float]]:
    """For each over-relaxed variable, the expectations that hold it, the simplest first."""
    found, integrands = [], list(economy.plan.integrands)
    for name, gain in economy.method.iteration.over_relaxation.items():
        uses = [k for k, integrand in enumerate(integrands) if integrand.has(economy.model[name])]
        if not uses:
            raise ParameterError(f"{name} is in no expectation, so there is nothing to over-relax.")
        found.append((sorted(uses, key=lambda k: len(integrands[k].free_symbols)), gain))
    return found
