"""Time iteration on expectations that are stored over end-of-period states.

A model's equilibrium conditions have the form

    f(s, x, e(s')) = 0,        e(s') = E[g(s'', x') | s'],

where s is the state that a period starts with, x the unknowns, s' the state that it ends with, and
g the terms inside the model's expectations. In the growth model s is capital and productivity, x
is investment, f is the Euler equation, and g is marginal utility times the return on capital.

Guess the function e at the nodes of a grid. Then:

1. Given e, solve f = 0 for x at every node, by Newton's method.
2. Tomorrow will look like those solutions, so integrate g over the shocks for a new e.
3. Stop if e has not changed. Otherwise move toward the new e, and repeat.

Coleman ("Solving the Stochastic Growth Model by Policy-Function Iteration") iterates on x. Storing
e, as parameterised expectations do, lets the integral smooth a constraint's kink before anything
is interpolated.
"""

from kit.solvers.nonlinear.convergence import GridMonitor
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.relaxation import Relaxation
from kit.solvers.nonlinear.starting import first_guess, interpolated
from kit.solvers.nonlinear.sweep import NodeSolver


def time_iteration(
    economy: Economy, tolerance: float, start: tuple[Economy, Iterate] | None = None
) -> Iterate:
    """Iterate until one more step would change the expectations by less than `tolerance`.

    Parameters
    ----------
    economy : Economy
        The compiled model, with its parameters, grid and method.
    tolerance : float
        The relative change at which to stop.
    start : (Economy, Iterate), optional
        A solution on another grid, or at other parameters. By default, a first guess.

    Returns
    -------
    Iterate
        The expectations, and the unknowns that solve each node given them.

    Raises
    ------
    ConvergenceError
        If the iteration cycles or runs out of steps, or too many nodes have no root.
    """
    integrate = Integrator(economy)
    current = interpolated(*start, economy) if start else first_guess(economy, integrate)
    monitor = GridMonitor(economy, current, tolerance)
    nodes = NodeSolver(economy, current, monitor)
    relaxation = Relaxation(monitor, current.expectations.size)

    for _ in monitor:
        # 1. Today's equilibrium at every node, given what agents expect.
        outcomes = nodes.solve(current.expectations)

        # 2. What they would expect, if tomorrow looked like that.
        updated = integrate(outcomes)

        # 3. Stop at a fixed point, or step toward one.
        if monitor.has_converged(current.expectations, updated):
            break
        current.expectations = relaxation.step(current.expectations, updated)

    return nodes.finished(updated)
