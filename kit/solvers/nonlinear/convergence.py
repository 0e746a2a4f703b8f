"""When expectations have stopped changing, measured in a way that does not depend on units."""

import numpy as np

from kit.language.codegen import Array
from kit.solvers.nonlinear.economy import Economy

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
        one_sign = expectations.min(axis=0) * np.sign(expectations.max(axis=0)) > 0
        local = clear_of_zero & one_sign & (levels.min(axis=0) > 1e-12 * means) & np.isfinite(scale)
        return np.where(local, np.minimum(levels, scale), scale)


def measure(changes: Array, average: bool, excused: int) -> float:
    """The largest or the root-mean-square change, leaving out the `excused` worst nodes."""
    if not (average or excused):
        return float(changes.max())
    squares = np.einsum("ij,ij->i", changes, changes) / changes.shape[1]
    by_node = squares if average else changes.max(axis=1)
    if excused and np.isfinite(by_node.sum()):
        by_node = np.partition(by_node, -excused)[:-excused]
    return float(np.sqrt(by_node.mean()) if average else by_node.max())
