"""Exogenous variables on a grid: their nodes, their transition matrices, and draws from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from scipy.stats import norm

from kit.errors import ModelError, ParameterError, UnitRootError
from kit.language.codegen import Array, compile_function
from kit.language.records import Chain
from kit.language.steady_state import SteadyState
from kit.language.symbols import timed_symbols
from kit.solvers.nonlinear.interpolation import along_axis
from kit.solvers.nonlinear.method import Quadrature, Rouwenhorst


@dataclass(frozen=True, eq=False)
class Driver:
    """One exogenous variable. `transition[c, i, j]` leads from node i to lattice point j.

    c is the node of the driver `condition`, today or `ahead`, if the chances depend on one.
    An AR(1) process also has its `shock`, and `loading` and `deviation` for that shock's effect.
    """

    name: str
    nodes: Array
    lattice: Array
    transition: Array
    rest: float
    continuous: bool = False
    condition: str = ""
    ahead: bool = False
    shock: str = ""
    persistence: float = 0.0
    loading: float = 0.0
    deviation: float = 0.0
    shock_deviation: float = 0.0

    def expected(self, last: Array) -> Array:
        """Where it goes with no shock. A chain stays where it is."""
        return self.rest + self.persistence * (last - self.rest) if self.shock else last

    def nearest(self, values: Array) -> np.ndarray:
        return np.searchsorted((self.nodes[1:] + self.nodes[:-1]) / 2, values)


def expected_over(drivers: Sequence[Driver], table: Array) -> Array:
    """Turn the leading axes of `table` from next period's values of the drivers to today's."""
    names = [driver.name for driver in drivers]
    # A chance that depends on another variable's next value is applied while that axis is
    # still next period's; one that depends on its present value, once it is today's.
    for driver in sorted(drivers, key=lambda d: (not d.ahead, bool(d.condition))):
        axis = names.index(driver.name)
        if driver.condition:
            other = names.index(driver.condition)
            slabs = np.split(table, len(driver.transition), other)
            pairs = zip(driver.transition, slabs, strict=True)
            table = np.concatenate(
                [along_axis(matrix, slab, axis) for matrix, slab in pairs], other
            )
        elif table.shape[axis] > 1:
            table = along_axis(driver.transition[0], table, axis)
    return table


def rouwenhorst(points: int, persistence: float) -> Array:
    """Count the heads among points - 1 coins, each of which turns over with chance (1 - rho) / 2."""
    stay = (1 + persistence) / 2
    matrix = np.ones((points, points))
    for heads in range(points):
        chances = np.ones(1)
        for coin in range(points - 1):
            chances = np.convolve(chances, [1 - stay, stay] if coin < heads else [stay, 1 - stay])
        matrix[heads] = chances
    return matrix


def normal_weights(lattice: Array, means: Array, deviation: float | Array) -> Array:
    """Weights that give the exact normal expectation of a function that is linear between the
    lattice's points and flat beyond them."""
    z = (means[:, None] - lattice) / deviation
    excess = deviation * (z * norm.cdf(z) + norm.pdf(z))  # E max(x - point, 0)
    climbed = -np.diff(excess) / np.diff(lattice)  # The expected share of each cell below x.
    return -np.diff(climbed, prepend=1, append=0)


def _matching(lattice: Array, means: Array, deviation: float) -> Array:
    """For each mean, the deviation whose weights have the process's own variance, or the nearest."""
    # Continued past its ends, so that rows are not widened to make up for a tail that is cut off.
    widths = np.diff(lattice)[[0, -1]]
    below, above = (w * np.arange(1, min(2 + 6 * deviation / w, 1000)) for w in widths)
    points = np.r_[lattice[0] - below[::-1], lattice, lattice[-1] + above]
    low, high = np.full((2, len(means), 1), [[[0.01 * deviation]], [[deviation]]])
    for _ in range(30):
        middle = (low + high) / 2
        weights = normal_weights(points, means, middle)
        wide = (weights * (points - means[:, None]) ** 2).sum(axis=1, keepdims=True) > deviation**2
        low, high = np.where(wide, low, middle), np.where(wide, middle, high)
    return low


def from_process(
    name: str, shock: str, terms: Array, axis: Rouwenhorst | Quadrature, refine: bool
) -> Driver:
    intercept, persistence, loading, shock_deviation = terms
    if not abs(persistence) < 1:
        raise UnitRootError(f"{name} has persistence {persistence:g}, so no grid can contain it.")
    rest, deviation = intercept / (1 - persistence), abs(loading * shock_deviation)
    spread = deviation / np.sqrt(1 - persistence**2)
    matrix: Array
    if spread == 0 or axis.points == 1:
        nodes = lattice = np.array([rest])
        matrix = np.ones((1, 1))
    elif isinstance(axis, Rouwenhorst):
        nodes = lattice = rest + spread * np.sqrt(axis.points - 1) * np.linspace(-1, 1, axis.points)
        matrix = rouwenhorst(axis.points, persistence)
    else:
        places, bend = np.linspace(-1, 1, axis.points), np.arccosh(axis.stretch)
        nodes = rest + spread * axis.width * (
            np.sinh(bend * places) / np.sinh(bend) if bend else places
        )
        finer = np.linspace(-1, 1, (axis.points - 1) * (axis.refine if refine else 1) + 1)
        lattice, means = np.interp(finer, places, nodes), rest + persistence * (nodes - rest)
        # Interpolation spreads a point over its cell, which acts as risk. Allow for it.
        variance = max(deviation**2 - (lattice[1] - lattice[0]) ** 2 / 6, (0.1 * deviation) ** 2)
        narrower = (
            _matching(lattice, means, deviation) if axis.match_variance else np.sqrt(variance)
        )
        matrix = normal_weights(lattice, means, narrower)
    return Driver(
        name, nodes, lattice, matrix[None], rest, isinstance(axis, Quadrature),
        shock=shock, persistence=persistence, loading=loading, deviation=deviation,
        shock_deviation=shock_deviation,
    )  # fmt: skip


def from_chain(chain: Chain, steady: SteadyState, earlier: dict[str, Driver], kept: int) -> Driver:
    """`kept` is 1 to hold the chain at its first value, as if no other could ever occur."""
    rest, rising = chain.values[0], np.argsort(chain.values).tolist()
    if kept == 1:
        return Driver(chain.name, np.array([rest]), np.array([rest]), np.ones((1, 1, 1)), rest)
    nodes, chances = np.sort(chain.values), sp.Matrix(chain.transition).extract(rising, rising)
    symbols = list(timed_symbols(chances))
    if any(symbol.shift not in (0, 1) for symbol in symbols):
        raise ModelError(
            f"The chances of {chain.name!r} lead from today to the next period, so they may depend "
            "on a variable today or at (+1), but not on its lag or its steady state."
        )
    other = earlier.get(symbols[0].base) if symbols else None
    if symbols and (len(symbols) > 1 or not other or other.continuous or other.condition):
        raise ModelError(
            f"The chances of {chain.name!r} may depend on one independent chain or Rouwenhorst "
            "process that was declared before it, and on no other variable."
        )
    parameters = [steady.model[name] for name in steady.parameters]
    evaluate = compile_function([parameters, symbols], chances)
    values = np.array(list(steady.parameters.values()))
    conditions = other.nodes if other else [0.0]
    matrix = np.array([evaluate(values, [c]) for c in conditions]).reshape(
        -1, len(nodes), len(nodes)
    )
    if not ((matrix >= 0).all() and np.allclose(matrix.sum(axis=2), 1)):
        raise ParameterError(
            f"Each row of chances for {chain.name!r} must be positive and sum to 1."
        )
    if (matrix == matrix[0]).all():
        matrix, other, symbols = matrix[:1], None, []
    ahead = bool(symbols and symbols[0].shift == 1)
    return Driver(chain.name, nodes, nodes, matrix, rest, False, other.name if other else "", ahead)
