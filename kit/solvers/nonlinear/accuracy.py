"""How well a solution satisfies its equations between the nodes.

At each point of a simulation, the stored expectations are replaced by fresh ones: next quarter
is solved for every shock in a quadrature of its own. An equation's error is then the gap
between its sides, over its largest term.
"""

from functools import partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import sympy as sp
from scipy.special import ndtri

from kit.language.codegen import Array, evaluate
from kit.language.records import Equation
from kit.progress import each
from kit.solvers.nonlinear.histories import Drivers, conditions

if TYPE_CHECKING:
    from kit.solvers.nonlinear.solution import GlobalSolution

NORMAL_POINTS = np.linspace(-3.5, 3.5, 11)  # Evenly spaced, since integrands jump at a run.
FIBONACCI = 610, 377
SMALLEST = 1e-16


def _lattice(dimensions: int) -> Array:
    """Equally likely standard normals, on a Fibonacci lattice. No two share a coordinate, so a
    cliff is located as finely in any direction."""
    count, step = FIBONACCI
    places = np.arange(count)[:, None] * np.array([1, step][:dimensions]) % count
    return ndtri((places + 0.5) / count) if dimensions else np.empty((1, 0))


def _futures(drivers: Drivers, last: Array, on_lattice: list[str]) -> tuple[Array, Array]:
    """Next quarter's exogenous values by (point, case, variable), and each case's chance."""
    normal, lattice = np.exp(-(NORMAL_POINTS**2) / 2), _lattice(len(on_lattice))
    options = [
        range(1 if name in on_lattice else len(NORMAL_POINTS if d.continuous else d.nodes))
        for name, d in drivers.items()
    ]
    cases = np.array(list(product(*options, range(len(lattice)))), dtype=int)
    futures = np.zeros((len(last), len(cases), len(drivers) + 1))
    chances = np.full(futures.shape[:2], 1 / len(lattice))
    for k, (name, driver) in enumerate(drivers.items()):
        if name in on_lattice:
            futures[:, :, k] = driver.deviation * lattice[cases[:, -1], on_lattice.index(name)]
        elif driver.continuous:
            futures[:, :, k] = (
                driver.expected(last[:, [k]]) + driver.deviation * NORMAL_POINTS[cases[:, k]]
            )
            chances *= normal[cases[:, k]] / normal.sum()
        else:
            futures[:, :, k] = driver.nodes[cases[:, k]]
            matrices = conditions(drivers, driver, last[:, None], futures)
            chances *= driver.transition[matrices, driver.nearest(last[:, [k]]), cases[:, k]]
    return futures, chances


def _shocks_to_positions(solution: "GlobalSolution") -> list[str]:
    mesh = solution._economy.method.mesh
    return list(mesh.shocks.values()) if mesh else []


def _fresh_expectations(solution: "GlobalSolution", rows: Array) -> Array:
    economy, (states, last) = solution._economy, solution._closing(rows)
    futures, chances = _futures(economy.drivers, last, _shocks_to_positions(solution))
    points, cases = np.nonzero(chances)
    inherited, history = states[points], futures[points, cases, None]
    names = [*(symbol.name for symbol in economy.plan.expectations), "#veto"]
    outcomes = solution._advance(inherited, history, names)[:, 0]
    exposed = outcomes[:, -1] > 0
    history[:, :, -1] = 1
    vetoed = solution._advance(inherited[exposed], history[exposed], names)[:, 0]
    outcomes[exposed] += outcomes[exposed, -1:] * (vetoed - outcomes[exposed])
    fresh = np.zeros((len(rows), len(names) - 1))
    np.add.at(fresh, points, chances[points, cases, None] * outcomes[:, :-1])
    return fresh


def _terms(expression: sp.Expr) -> tuple[sp.Expr, ...]:
    """A factor common to the whole equation hides none of them."""
    return sp.Add.make_args(expression if expression.is_Add else sp.expand_mul(expression))


def errors(solution: "GlobalSolution", rows: Array) -> pd.DataFrame:
    model, plan, steady = solution.model, solution._economy.plan, solution.steady_state
    block = 20 if _shocks_to_positions(solution) else 500
    blocks = [rows[k : k + block] for k in range(1, len(rows), block)]
    fresh = np.concatenate(
        each(partial(_fresh_expectations, solution), blocks, None, "Measuring errors")
    )
    values = {model[name]: value for name, value in steady.parameters.items()}
    values |= dict(zip(plan.expectations, fresh.T, strict=True))
    for k, name in enumerate(model.variables):
        symbol = model[name]
        values |= {symbol: rows[1:, k], symbol(-1): rows[:-1, k], symbol.ss: steady[name]}

    def relative(expression: sp.Expr, row: str) -> Array:
        terms = np.broadcast_arrays(*(evaluate(term, values) for term in _terms(expression)))
        # A lone term, as in `stocks >= 0`, has only its usual size to be compared with.
        least = solution._economy.sizes.rows[row] * (1e-9 if len(terms) > 1 else 1) or SMALLEST
        return np.sum(terms, axis=0) / np.abs(terms).max(axis=0).clip(least)

    table = {}
    for entry in (e for e in plan.entries if any(side.has(*plan.expectations) for side in e.sides)):
        rows_of = f"equation {entry.name}", f"limit {entry.name}"
        if isinstance(entry, Equation):
            table[entry.name] = relative(entry.residual, rows_of[0])
        else:
            table[entry.name] = np.minimum(*map(relative, entry.sides, rows_of))
    quarters = pd.RangeIndex(2, len(rows) + 1, name="quarter")
    return np.log10(pd.DataFrame(table, quarters).abs().clip(lower=SMALLEST))
