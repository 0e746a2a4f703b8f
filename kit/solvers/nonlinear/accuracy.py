"""How well a solution satisfies its equations between the nodes.

At each point of a simulation, the stored expectations are replaced by fresh ones: next quarter
is solved for every shock in a quadrature of its own. An equation's error is then the gap
between its sides, over its largest term.
"""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import sympy as sp

from kit.language.codegen import Array, evaluate
from kit.language.records import Equation
from kit.solvers.nonlinear.histories import Drivers, conditions

if TYPE_CHECKING:
    from kit.solvers.nonlinear.solution import GlobalSolution

NORMAL_POINTS = np.linspace(-3.5, 3.5, 11)  # Evenly spaced, since integrands jump at a run.
SMALLEST = 1e-16


def _futures(drivers: Drivers, last: Array) -> tuple[Array, Array]:
    """Next quarter's exogenous values by (point, case, variable), and each case's chance."""
    normal = np.exp(-(NORMAL_POINTS**2) / 2)
    options = [range(len(NORMAL_POINTS if d.continuous else d.nodes)) for d in drivers.values()]
    cases = np.array(list(product(*options)), dtype=int)
    futures = np.zeros((len(last), len(cases), len(drivers) + 1))
    chances = np.ones(futures.shape[:2])
    for k, driver in enumerate(drivers.values()):
        if driver.continuous:
            futures[:, :, k] = (
                driver.expected(last[:, [k]]) + driver.deviation * NORMAL_POINTS[cases[:, k]]
            )
            chances *= normal[cases[:, k]] / normal.sum()
        else:
            futures[:, :, k] = driver.nodes[cases[:, k]]
            matrices = conditions(drivers, driver, last[:, None], futures)
            chances *= driver.transition[matrices, driver.nearest(last[:, [k]]), cases[:, k]]
    return futures, chances


def _fresh_expectations(solution: "GlobalSolution", rows: Array) -> Array:
    economy, (states, last) = solution._economy, solution._closing(rows)
    futures, chances = _futures(economy.drivers, last)
    inherited, history = (
        np.repeat(states, chances.shape[1], axis=0),
        futures.reshape(chances.size, 1, -1),
    )
    names = [*(symbol.name for symbol in economy.plan.expectations), "#veto"]
    outcomes = solution._advance(inherited, history, names)[:, 0]
    exposed = outcomes[:, -1] > 0
    history[:, :, -1] = 1
    vetoed = solution._advance(inherited[exposed], history[exposed], names)[:, 0]
    outcomes[exposed] += outcomes[exposed, -1:] * (vetoed - outcomes[exposed])
    return np.einsum("pc,pck->pk", chances, outcomes[:, :-1].reshape(*chances.shape, -1))


def _terms(expression: sp.Expr) -> tuple[sp.Expr, ...]:
    """A factor common to the whole equation hides none of them."""
    return sp.Add.make_args(expression if expression.is_Add else sp.expand_mul(expression))


def errors(solution: "GlobalSolution", rows: Array) -> pd.DataFrame:
    model, plan, steady = solution.model, solution._economy.plan, solution.steady_state
    fresh = np.concatenate(
        [_fresh_expectations(solution, rows[k : k + 500]) for k in range(1, len(rows), 500)]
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
