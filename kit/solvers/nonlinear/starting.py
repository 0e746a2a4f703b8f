"""Where time iteration starts: a first guess, or a solution carried over from another grid."""

from typing import Any

import numpy as np
import sympy as sp

from kit.errors import KitError, ParameterError, UnknownNameError
from kit.language.codegen import Array, evaluate
from kit.solvers.linear import linear_solution
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.interpolation import along_axis, weights
from kit.solvers.nonlinear.iterate import Iterate


def first_guess(economy: Economy, integrate: Integrator) -> Iterate:
    """The linear solution, or else the steady state, except where the method has a formula."""
    model, plan = economy.model, economy.plan
    axes = np.meshgrid(*economy.points.values(), indexing="ij", sparse=True)
    points = dict(zip(economy.points, axes, strict=True))
    known = {model[name](-1 if name in plan.states else 0): axis for name, axis in points.items()}
    values = guessed(economy, known | _linear_guess(economy, points))

    def at_nodes(expressions: list[sp.Expr]) -> Array:
        table = tabulated(expressions, values, (len(economy.regimes), *economy.shape))
        return table.reshape(len(table), economy.size, len(expressions))

    results = at_nodes([*plan.integrands, sp.S.One, sp.S.Zero])
    return Iterate(integrate(results), at_nodes(plan.unknowns), results)


def guessed(economy: Economy, known: dict[sp.Symbol, Any]) -> dict[sp.Symbol, Any]:
    """The steady state, overlaid by what is `known` and then by the method's formulas."""
    model, steady = economy.model, economy.steady
    values: dict[sp.Symbol, Any] = {model[name]: value for name, value in steady.parameters.items()}
    values |= {
        s: value for name, value in steady.variables.items() for s in (model[name], model[name].ss)
    }
    values |= known
    for name, formula in economy.method.iteration.guess.items():
        if name not in model.variables:
            raise UnknownNameError.among("variable", name, model.variables)
        formula = sp.sympify(formula, strict=True)
        for symbol in sorted(formula.free_symbols - values.keys(), key=str):
            raise ParameterError(
                f"The guess for {name} uses {symbol}. It may use parameters, today's values and "
                "the states at (-1)."
            )
        values[model[name]] = evaluate(formula, values)
    return values


def tabulated(
    expressions: list[sp.Expr], values: dict[sp.Symbol, Any], shape: tuple[int, ...]
) -> Array:
    table = np.empty((*shape, len(expressions)))
    for k, expression in enumerate(expressions):
        table[..., k] = evaluate(expression, values)
    return table


def _linear_guess(economy: Economy, mesh: dict[str, Array]) -> dict[sp.Symbol, Array]:
    """Nothing, if the model jumps or has no linear solution."""
    model, steady, processes = economy.model, economy.steady, economy.processes
    if model.regimes or model.chains or not all(process.loading for process in processes.values()):
        return {}
    try:
        linear = linear_solution(steady).state_space
    except KitError:
        return {}
    names, shocks, guess = list(model.variables), list(model.shocks), {}
    slopes = {name: linear.P[:, names.index(name)] for name in economy.plan.states}
    slopes |= {
        name: linear.Q[:, shocks.index(d.shock)] / d.loading for name, d in processes.items()
    }
    for k, (name, level) in enumerate(steady.variables.items()):
        moved_by = sum(
            slope[k] * (mesh[state] - steady.variables[state]) for state, slope in slopes.items()
        )
        positive = model.variables[name].is_positive
        guess[model[name]] = level * np.exp(moved_by / level) if positive else level + moved_by
    return guess


def regridded(source: Economy, target: Economy, table: Array) -> Array:
    """Each row of `table` has some numbers for every node of one grid. Interpolate to another."""
    rows = len(table)
    table = table.reshape(rows, *source.shape, -1)
    for axis, (name, old) in enumerate(source.node_axes.items(), start=1):
        if not np.array_equal(points := target.node_axes.get(name, old), old):
            rising = -1 if old[0] > old[-1] else 1
            table = along_axis(weights(rising * old, rising * points), table, axis)
    return table.reshape(rows, target.size, -1).copy()


def interpolated(source: Economy, old: Iterate, target: Economy) -> Iterate:
    tables = (old.expectations[None], old.policy, old.results)
    expectations, policy, results = (regridded(source, target, table) for table in tables)
    return Iterate(expectations[0], policy, results, old.iterations)
