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
class ExogenousProcess:
    """An exogenous variable as a global solution discretises it, from `GlobalSolution.exogenous`.

    It is a Markov chain, or an AR(1) process ::

        z(t) - steady_state = persistence * (z(t-1) - steady_state) + loading * shock(t).

    Attributes
    ----------
    name : str
        The variable.
    nodes, lattice : ndarray
        Today's values on the grid, and next period's in the quadrature. They differ only under
        `Quadrature.refine`.
    transition : ndarray
        ``transition[c, i, j]`` is the probability of moving from node i to lattice point j. c is 0,
        or the node of the variable `condition`.
    steady_state : float
        The mean of an AR(1) process, or a chain's first value.
    continuous : bool
        Whether simulations draw it from the normal distribution, and not from the nodes.
    condition, ahead
        The variable on which the probabilities depend, if any, and whether on its next value.
    shock, persistence, loading, std, shock_std
        For an AR(1) process: its innovation's name, the coefficients above, and the standard
        deviations of ``loading * shock`` and of the shock.

    Examples
    --------
    >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
    >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
    >>> solution.exogenous["z"].transition[0, 2].round(3)
    array([0.002, 0.086, 0.824, 0.086, 0.002])
    """

    name: str
    nodes: Array
    lattice: Array
    transition: Array
    steady_state: float
    continuous: bool = False
    condition: str = ""
    ahead: bool = False
    shock: str = ""
    persistence: float = 0.0
    loading: float = 0.0
    std: float = 0.0
    shock_std: float = 0.0

    def expected(self, last: Array) -> Array:
        """Give next period's value if no shock comes. A chain stays where it is.

        Parameters
        ----------
        last : float or ndarray
            This period's value.

        Returns
        -------
        float or ndarray
            For an AR(1) process, the conditional mean.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> print(solution.exogenous["z"].expected(0.01).round(6))
        0.009
        """
        return (
            self.steady_state + self.persistence * (last - self.steady_state)
            if self.shock
            else last
        )

    def nearest(self, values: Array) -> np.ndarray:
        """Find the nearest node.

        Parameters
        ----------
        values : float or ndarray
            Values of the variable.

        Returns
        -------
        int or ndarray
            Positions in `nodes`.

        Examples
        --------
        >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
        >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
        >>> solution.exogenous["z"].nearest([-1, 0, 0.03]).tolist()
        [0, 2, 3]
        """
        return np.searchsorted((self.nodes[1:] + self.nodes[:-1]) / 2, values)


def expected_over(processes: Sequence[ExogenousProcess], table: Array) -> Array:
    """Turn the leading axes of `table` from next period's values of the processes to today's."""
    names = [process.name for process in processes]
    # A probability that depends on another variable's next value is applied while that axis is
    # still next period's; one that depends on its present value, once it is today's.
    for process in sorted(processes, key=lambda d: (not d.ahead, bool(d.condition))):
        axis = names.index(process.name)
        if process.condition:
            other = names.index(process.condition)
            slabs = np.split(table, len(process.transition), other)
            pairs = zip(process.transition, slabs, strict=True)
            table = np.concatenate(
                [along_axis(matrix, slab, axis) for matrix, slab in pairs], other
            )
        elif table.shape[axis] > 1:
            table = along_axis(process.transition[0], table, axis)
    return table


def rouwenhorst(points: int, persistence: float) -> Array:
    """Count the heads among points - 1 coins, each of which turns over with probability (1 - rho) / 2."""
    stay = (1 + persistence) / 2
    matrix = np.ones((points, points))
    for heads in range(points):
        probabilities = np.ones(1)
        for coin in range(points - 1):
            probabilities = np.convolve(
                probabilities, [1 - stay, stay] if coin < heads else [stay, 1 - stay]
            )
        matrix[heads] = probabilities
    return matrix


def normal_weights(lattice: Array, means: Array, std: float | Array) -> Array:
    """Weights that give the exact normal expectation of a function that is linear between the
    lattice's points and flat beyond them."""
    z = (means[:, None] - lattice) / std
    excess = std * (z * norm.cdf(z) + norm.pdf(z))  # E max(x - point, 0)
    climbed = -np.diff(excess) / np.diff(lattice)  # The expected share of each cell below x.
    return -np.diff(climbed, prepend=1, append=0)


def _matching(lattice: Array, means: Array, std: float) -> Array:
    """For each mean, the std whose weights have the process's own variance, or the nearest."""
    # Continued past its ends, so that rows are not widened to make up for a tail that is cut off.
    widths = np.diff(lattice)[[0, -1]]
    below, above = (w * np.arange(1, min(2 + 6 * std / w, 1000)) for w in widths)
    points = np.r_[lattice[0] - below[::-1], lattice, lattice[-1] + above]
    low, high = np.full((2, len(means), 1), [[[0.01 * std]], [[std]]])
    for _ in range(30):
        middle = (low + high) / 2
        weights = normal_weights(points, means, middle)
        wide = (weights * (points - means[:, None]) ** 2).sum(axis=1, keepdims=True) > std**2
        low, high = np.where(wide, low, middle), np.where(wide, middle, high)
    return low


def from_process(
    name: str, shock: str, terms: Array, axis: Rouwenhorst | Quadrature, refine: bool
) -> ExogenousProcess:
    intercept, persistence, loading, shock_std = terms
    if not abs(persistence) < 1:
        raise UnitRootError(f"{name} has persistence {persistence:g}, so no grid can contain it.")
    mean, std = intercept / (1 - persistence), abs(loading * shock_std)
    spread = std / np.sqrt(1 - persistence**2)
    matrix: Array
    if spread == 0 or axis.points == 1:
        nodes = lattice = np.array([mean])
        matrix = np.ones((1, 1))
    elif isinstance(axis, Rouwenhorst):
        nodes = lattice = mean + spread * np.sqrt(axis.points - 1) * np.linspace(-1, 1, axis.points)
        matrix = rouwenhorst(axis.points, persistence)
    else:
        places, bend = np.linspace(-1, 1, axis.points), np.arccosh(axis.stretch)
        nodes = mean + spread * axis.width * (
            np.sinh(bend * places) / np.sinh(bend) if bend else places
        )
        finer = np.linspace(-1, 1, (axis.points - 1) * (axis.refine if refine else 1) + 1)
        lattice, means = np.interp(finer, places, nodes), mean + persistence * (nodes - mean)
        # Interpolation spreads a point over its cell, which acts as risk. Allow for it.
        variance = max(std**2 - (lattice[1] - lattice[0]) ** 2 / 6, (0.1 * std) ** 2)
        narrower = _matching(lattice, means, std) if axis.match_variance else np.sqrt(variance)
        matrix = normal_weights(lattice, means, narrower)
    return ExogenousProcess(
        name, nodes, lattice, matrix[None], mean, isinstance(axis, Quadrature),
        shock=shock, persistence=persistence, loading=loading, std=std,
        shock_std=shock_std,
    )  # fmt: skip


def from_chain(
    chain: Chain, steady: SteadyState, earlier: dict[str, ExogenousProcess], kept: int
) -> ExogenousProcess:
    """`kept` is 1 to hold the chain at its first value, as if no other could ever occur."""
    first, rising = chain.values[0], np.argsort(chain.values).tolist()
    if kept == 1:
        return ExogenousProcess(
            chain.name, np.array([first]), np.array([first]), np.ones((1, 1, 1)), first
        )
    nodes, probabilities = (
        np.sort(chain.values),
        sp.Matrix(chain.transition).extract(rising, rising),
    )
    symbols = list(timed_symbols(probabilities))
    if any(symbol.shift not in (0, 1) for symbol in symbols):
        raise ModelError(
            f"The probabilities of {chain.name!r} lead from today to the next period, so they may depend "
            "on a variable today or at (+1), but not on its lag or its steady state."
        )
    other = earlier.get(symbols[0].base) if symbols else None
    if symbols and (len(symbols) > 1 or not other or other.continuous or other.condition):
        raise ModelError(
            f"The probabilities of {chain.name!r} may depend on one independent chain or Rouwenhorst "
            "process that was declared before it, and on no other variable."
        )
    parameters = [steady.model[name] for name in steady.parameters]
    evaluate = compile_function([parameters, symbols], probabilities)
    values = np.array(list(steady.parameters.values()))
    conditions = other.nodes if other else [0.0]
    matrix = np.array([evaluate(values, [c]) for c in conditions]).reshape(
        -1, len(nodes), len(nodes)
    )
    if not ((matrix >= 0).all() and np.allclose(matrix.sum(axis=2), 1)):
        raise ParameterError(
            f"Each row of probabilities for {chain.name!r} must be positive and sum to 1."
        )
    if (matrix == matrix[0]).all():
        matrix, other, symbols = matrix[:1], None, []
    ahead = bool(symbols and symbols[0].shift == 1)
    return ExogenousProcess(
        chain.name, nodes, nodes, matrix, first, False, other.name if other else "", ahead
    )
