"""A linear solution as matrices:  x(t) = P x(t-1) + Q e(t),  and its covariances."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kit.errors import UnitRootError, UnknownNameError
from kit.language.codegen import Array
from kit.language.parameters import read_array, read_names


@dataclass(frozen=True, eq=False, repr=False)
class StateSpace:
    """A linear solution as arrays, for a filter or an experiment of your own.

    In deviations from the steady state, in levels ::

        x(t) = P x(t-1) + Q e(t),        e(t) ~ Normal(0, diag(shock_stds ** 2)).

    It is `LinearSolution.state_space`. The arrays are read-only.

    Attributes
    ----------
    name : str
        The model's name.
    variables : tuple of str
        The entries of x: the model's variables, and then for each constraint the side that is
        positive in the steady state.
    shocks : tuple of str
        The entries of e.
    P, Q : ndarray
        The transition matrix and the impact matrix.
    steady_state, shock_stds : ndarray
        The steady state of x, and the standard deviations of e.
    states : ndarray of int
        The positions in x of the variables that appear with a lag. The other columns of P are zero.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model)
    >>> space = solution.state_space
    >>> [space.variables[k] for k in space.states]
    ['d', 'g']
    """

    name: str
    variables: tuple[str, ...]
    shocks: tuple[str, ...]
    P: Array
    Q: Array
    steady_state: Array
    shock_stds: Array
    states: np.ndarray

    def __post_init__(self) -> None:
        for array in (self.P, self.Q, self.steady_state, self.shock_stds, self.states):
            array.flags.writeable = False

    def step(self, last: Array, shocks: Array) -> Array:
        """Move one period forward: ``P x + Q e``.

        Parameters
        ----------
        last : ndarray
            Last period's deviations, as one vector or a row for each path.
        shocks : ndarray
            Today's innovations, laid out in the same way.

        Returns
        -------
        ndarray
            Today's deviations.

        Examples
        --------
        >>> space = kit.solve_linear(kit.models.three_equation.model).state_space
        >>> today = space.step(np.zeros(len(space.variables)), [0.01, 0])
        >>> print(space.step(today, [0, 0])[space.variables.index("d")].round(6))
        0.008
        """
        paths = np.shape(last)[:-1]
        last = read_array("last", last, (*paths, len(self.P)), "in the order of `variables`")
        shocks = read_array(
            "shocks", shocks, (*paths, len(self.shocks)), "in the order of `shocks`"
        )
        return last @ self.P.T + shocks @ self.Q.T

    def propagate(self, impulses: Array) -> Array:
        """Run ``x(t) = P x(t-1) + impulses(t)`` from the steady state.

        Parameters
        ----------
        impulses : ndarray
            By (period, variable). For innovations e, they are ``e @ Q.T``.

        Returns
        -------
        ndarray
            The deviations, in the same shape.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model)
        >>> space = solution.state_space
        >>> path = space.propagate(solution.innovations({"eps_d": 0.01}, 3) @ space.Q.T)
        >>> path[:, space.variables.index("d")].round(6)
        array([0.01  , 0.008 , 0.0064])
        """
        path = read_array(
            "impulses", impulses, (None, len(self.P)), "by period and variable"
        ).copy()
        for t in range(1, len(path)):
            path[t] += self.P @ path[t - 1]
        return path

    def covariance(self, only: Sequence[str] | str | None = None) -> Array:
        """Compute the unconditional covariance of x, from the Lyapunov equation.

        It is the V that solves ::

            V = P V P' + Q diag(shock_stds ** 2) Q'.

        Parameters
        ----------
        only : list of str, optional
            Switch every other shock off.

        Returns
        -------
        ndarray
            By (variable, variable).

        Raises
        ------
        UnitRootError
            If the model has a unit root.

        Examples
        --------
        >>> space = kit.solve_linear(kit.models.three_equation.model).state_space
        >>> d = space.variables.index("d")
        >>> print(np.sqrt(space.covariance()[d, d]).round(6))  # 0.003 / sqrt(1 - 0.8 ** 2)
        0.005
        """
        impact = (self.Q * self.shock_stds)[:, self._columns(only)]
        noise, carried = impact @ impact.T, self.P[:, self.states]
        among_states = solve_lyapunov(
            carried[self.states], noise[np.ix_(self.states, self.states)], self.name
        )
        return carried @ among_states @ carried.T + noise

    def _columns(self, only: Sequence[str] | str | None) -> slice | list[int]:
        if only is None:
            return slice(None)
        for name in (name for name in read_names(only) if name not in self.shocks):
            raise UnknownNameError.among("shock", name, self.shocks)
        return [self.shocks.index(name) for name in read_names(only)]

    def __repr__(self) -> str:
        return (
            f"<State space of {self.name!r}: {len(self.variables)} variables, "
            f"{len(self.states)} states, {len(self.shocks)} shocks>"
        )


def solve_lyapunov(P: Array, noise: Array, name: str) -> Array:
    """Solve  V = P V P' + noise  by doubling: each pass counts twice as many past shocks.

    At these sizes that is faster than SciPy's solver (benchmarks/lyapunov.py), and failing to
    converge is itself the test for a unit root.
    """
    V, power = noise, P
    for passes in range(28):
        V, power = V + power.dot(V).dot(power.T), power.dot(power)
        if passes % 3 == 0 and np.vdot(power, power) < 1e-18:
            return V
    raise UnitRootError(
        f"{name!r} has a unit root (modulus {np.abs(np.linalg.eigvals(P)).max():.6f}), so its "
        "variances are infinite, and a filter has no distribution to start from. Lower the persistence "
        "of the process responsible, or write the model in differences. Impulse responses exist, "
        "and so does a variance decomposition at a finite horizon."
    )
