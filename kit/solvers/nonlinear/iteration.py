"""Time iteration on stored expectations.

1. Given what agents expect at each end-of-period state, solve today's equations at every node.
2. Those solutions are what tomorrow will look like, so integrate them into new expectations.
3. Repeat until the expectations stop changing.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from kit.errors import ConvergenceError, NotANumberError, ParameterError, UnknownNameError
from kit.language.codegen import Array, evaluate
from kit.progress import progress
from kit.solvers.nonlinear import node
from kit.solvers.nonlinear.acceleration import Anderson
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.interpolation import along_axis, weights

SOLVES_A_BLOCK = 1800
MOST_UNSOLVED = 0.005  # The share of nodes that may lack a root: remote corners often do.
PATIENCE = 80  # Undamped iterations allowed for the change to fall by a fifth.
RESCUES = 2  # Times that a stalled iteration has its damping halved before it is given up.


@dataclass(eq=False)
class Iterate:
    """Arrays by node; all but `expectations` by regime first."""

    expectations: Array
    policy: Array
    results: Array  # The integrands, then the regime's test and veto.
    iterations: int = 0
    change: float = np.inf
    unsolved: int = 0


def first_guess(economy: Economy, integrate: Integrator) -> Iterate:
    """Everything at its steady state, except where the method has a formula."""
    model, plan, steady = economy.model, economy.plan, economy.steady
    mesh = np.meshgrid(*economy.points.values(), indexing="ij", sparse=True)
    values: dict[sp.Symbol, Any] = {model[name]: value for name, value in steady.parameters.items()}
    values |= {
        s: value for name, value in steady.variables.items() for s in (model[name], model[name].ss)
    }
    for name, axis in zip(economy.points, mesh, strict=True):
        values[model[name](-1 if name in plan.states else 0)] = axis
    for name, formula in economy.method.guess.items():
        if name not in model.variables:
            raise UnknownNameError.among("variable", name, model.variables)
        values[model[name]] = evaluate(sp.sympify(formula, strict=True), values)

    def at_nodes(expressions: list[sp.Expr]) -> Array:
        table = np.empty((len(economy.regimes), *economy.shape, len(expressions)))
        for k, expression in enumerate(expressions):
            table[..., k] = evaluate(expression, values)
        return table.reshape(len(table), economy.size, len(expressions))

    results = at_nodes([*plan.integrands, sp.S.One, sp.S.Zero])
    return Iterate(integrate(results), at_nodes(plan.unknowns), results)


def moved(old: Iterate, source: Economy, target: Economy) -> Iterate:
    """An iterate carried over to another grid."""

    def move(table: Array) -> Array:
        regimes, _, width = table.shape
        table = table.reshape(regimes, *source.shape, width)
        for axis, (name, points) in enumerate(target.points.items(), start=1):
            if not np.array_equal(points, source.points[name]):
                table = along_axis(weights(source.points[name], points), table, axis)
        return table.reshape(regimes, target.size, width).copy()

    return Iterate(
        move(old.expectations[None])[0],
        move(old.policy),
        move(old.results),
        old.iterations,
    )


def iterate(economy: Economy, integrate: Integrator, state: Iterate, tolerance: float) -> None:
    """Improve `state` until one more iteration would change it by less than `tolerance`."""
    method, essential = economy.method, economy.plan.essential
    solved = np.zeros(state.policy.shape[:2], dtype=bool)
    anderson = Anderson(method.acceleration, method.damping, state.expectations.size)
    lowest, lowest_at, stalls, scale = np.inf, 0, 0, np.ones(economy.stored)
    # Where a root is about to vanish, no pure choice is a fixed point. So the search for lost
    # roots ends, and from then on each node keeps the branches that it has.
    searches_end = method.search_for if method.starts else method.most_iterations
    hurried, settled = _hurried(economy), 10 + method.search_for * bool(method.starts)
    with progress(f"Solving {economy.model.name} on {economy.size:,} nodes", unit="sweeps") as bar:
        for count in range(method.most_iterations):
            # Nodes need be no more exact than the expectations that they are given.
            exactness = float(np.clip(3 * state.change, 1e-8, 1e-3))
            retry = count < 10 or count % 10 == 0 or state.change < tolerance
            economy.run(
                node.sweep, economy.size, SOLVES_A_BLOCK // len(solved), state.expectations, state.policy,
                state.results, solved, retry, retry and count < searches_end, exactness,
            )  # fmt: skip
            updated = integrate(state.results)
            change = updated - state.expectations
            if count % 25 == 0:
                scale = np.abs(updated).mean(axis=0).clip(0.05)
                scale[essential:] = np.inf  # Reports have no say in convergence.
            sizes = np.abs(change) / scale
            state.change = float(
                np.sqrt(np.mean(sizes**2)) if method.average_change else sizes.max()
            )
            state.iterations += 1
            if not np.isfinite(state.change):
                raise NotANumberError(_explain_nan(economy, state))
            if state.change < tolerance and retry:
                state.expectations[:, essential:] = updated[:, essential:]
                return _count_unsolved(economy, state, solved)
            if state.change < 0.8 * lowest:
                lowest, lowest_at = state.change, count
            if count > lowest_at + PATIENCE / anderson.damping:
                if (stalls := stalls + 1) > RESCUES:
                    break
                # Nodes are flipping between roots, or a jump overshoots. Tread more softly.
                anderson = Anderson(0, anderson.damping / 2, 0)
                lowest, lowest_at = np.inf, count
            for columns, gain in hurried if count >= settled else ():
                drift = np.mean(change[:, columns[0]] / updated[:, columns[0]])
                change[:, columns] += updated[:, columns] * np.clip(gain * drift, -0.02, 0.02)
            state.expectations = anderson.step(state.expectations, change, scale)
            bar.set_postfix_str(f"change {state.change:.1e}, aiming at {tolerance:.0e}", False)
            bar.update()
    how = "cycles or drifts" if stalls > RESCUES else "was still improving"
    raise ConvergenceError(
        f"{economy.model.name!r} did not converge: after {count + 1} iterations on {economy.size:,} "
        f"nodes it {how}, with a change of {state.change:.1e} against a tolerance of "
        f"{tolerance:.0e}. It moves most at {economy.point(int(sizes.max(axis=1).argmax()))}. "
        "Try more damping, a wider grid, or parameters nearer the defaults."
    )


def _hurried(economy: Economy) -> list[tuple[list[int], float]]:
    """A long-lived price or value creeps to its level, so its average change is multiplied."""
    hurried, integrands = [], list(economy.plan.integrands)
    for name, gain in economy.method.hurry.items():
        uses = [k for k, integrand in enumerate(integrands) if integrand.has(economy.model[name])]
        if not uses:
            raise ParameterError(f"{name} is in no expectation, so there is nothing to hurry.")
        simplest_first = sorted(uses, key=lambda k: len(integrands[k].free_symbols))
        hurried.append((simplest_first, gain))
    return hurried


def _count_unsolved(economy: Economy, state: Iterate, solved: np.ndarray) -> None:
    """A node is unsolved if the selection rule finds no regime with a root there."""
    taken = solved[:-1] & (state.results[:-1, :, -2] > 0) & (state.results[:-1, :, -1] < 1)
    failures = np.flatnonzero(~solved[-1] & ~taken.any(axis=0))
    state.unsolved = len(failures)
    if len(failures) > MOST_UNSOLVED * economy.size:
        raise ConvergenceError(
            f"{economy.model.name!r} has no root at {len(failures):,} of {economy.size:,} nodes, "
            f"such as {economy.point(failures[len(failures) // 2])}. Narrow the grid, add "
            "restarts, or try parameters nearer the defaults."
        )


def _explain_nan(economy: Economy, state: Iterate) -> str:
    broken = np.argwhere(~np.isfinite(state.results[:, :, :-2]))
    _, index, k = broken[0] if len(broken) else (0, 0, 0)
    return (
        f"In {economy.model.name!r}, {list(economy.plan.integrands)[k]} is NaN or infinite at "
        f"{economy.point(index)}. Narrow the grid, or keep the expression defined with Max or Min."
    )
