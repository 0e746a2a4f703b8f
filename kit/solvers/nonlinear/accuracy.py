"""How well a solution satisfies its equations between the nodes.

At each point of a simulation, the stored expectations are replaced by fresh ones: next quarter
is solved for every shock in a quadrature of its own. An equation's error is then the gap
between its sides, over its largest term.
"""

from functools import partial
from itertools import product

import numpy as np
import pandas as pd
import sympy as sp
from scipy.special import ndtri

from kit.language.codegen import Array, evaluate
from kit.language.records import Equation
from kit.progress import each
from kit.solvers.nonlinear.policy import Policy
from kit.solvers.nonlinear.shock_paths import Processes, conditions

NORMAL_POINTS = np.linspace(-3.5, 3.5, 11)  # Evenly spaced, since integrands jump at a run.
FIBONACCI = 610, 377
SMALLEST = 1e-16


def _lattice(dimensions: int) -> Array:
    """Equally likely standard normals, on a Fibonacci lattice. No two share a coordinate, so a
    cliff is located as finely in any direction."""
    count, step = FIBONACCI
    places = np.arange(count)[:, None] * np.array([1, step][:dimensions]) % count
    return ndtri((places + 0.5) / count) if dimensions else np.empty((1, 0))


def _futures(processes: Processes, last: Array, on_lattice: list[str]) -> tuple[Array, Array]:
    """Next quarter's exogenous values by (point, case, variable), and each case's probability."""
    normal, lattice = np.exp(-(NORMAL_POINTS**2) / 2), _lattice(len(on_lattice))
    options = [
        range(1 if name in on_lattice else len(NORMAL_POINTS if d.continuous else d.nodes))
        for name, d in processes.items()
    ]
    cases = np.array(list(product(*options, range(len(lattice)))), dtype=int)
    futures = np.zeros((len(last), len(cases), len(processes) + 1))
    probabilities = np.full(futures.shape[:2], 1 / len(lattice))
    for k, (name, process) in enumerate(processes.items()):
        if name in on_lattice:
            futures[:, :, k] = process.std * lattice[cases[:, -1], on_lattice.index(name)]
        elif process.continuous:
            futures[:, :, k] = (
                process.expected(last[:, [k]]) + process.std * NORMAL_POINTS[cases[:, k]]
            )
            probabilities *= normal[cases[:, k]] / normal.sum()
        else:
            futures[:, :, k] = process.nodes[cases[:, k]]
            matrices = conditions(processes, process, last[:, None], futures)
            probabilities *= process.transition[
                matrices, process.nearest(last[:, [k]]), cases[:, k]
            ]
    return futures, probabilities


def _shocks_to_positions(policy: Policy) -> list[str]:
    mesh = policy.economy.method.mesh
    return list(mesh.shocks.values()) if mesh else []


def _fresh_expectations(policy: Policy, rows: Array) -> Array:
    economy, (states, last) = policy.economy, policy.closing(rows)
    futures, probabilities = _futures(economy.processes, last, _shocks_to_positions(policy))
    points, cases = np.nonzero(probabilities)
    inherited, exogenous = states[points], futures[points, cases, None]
    names = [*(symbol.name for symbol in economy.plan.expectations), "#sunspot"]
    outcomes = policy.advance(inherited, exogenous, names)[:, 0]
    exposed = outcomes[:, -1] > 0
    exogenous[:, :, -1] = 1
    with_sunspot = policy.advance(inherited[exposed], exogenous[exposed], names)[:, 0]
    outcomes[exposed] += outcomes[exposed, -1:] * (with_sunspot - outcomes[exposed])
    fresh = np.zeros((len(rows), len(names) - 1))
    np.add.at(fresh, points, probabilities[points, cases, None] * outcomes[:, :-1])
    return fresh


def _terms(expression: sp.Expr) -> tuple[sp.Expr, ...]:
    """A factor common to the whole equation hides none of them."""
    return sp.Add.make_args(expression if expression.is_Add else sp.expand_mul(expression))


def errors(policy: Policy, rows: Array) -> pd.DataFrame:
    model, plan, steady = policy.economy.model, policy.economy.plan, policy.economy.steady
    block = 20 if _shocks_to_positions(policy) else 500
    blocks = [rows[k : k + block] for k in range(1, len(rows), block)]
    fresh = np.concatenate(
        each(partial(_fresh_expectations, policy), blocks, None, "Measuring errors")
    )
    values = {model[name]: value for name, value in steady.parameters.items()}
    values |= dict(zip(plan.expectations, fresh.T, strict=True))
    for k, name in enumerate(model.variables):
        symbol = model[name]
        values |= {symbol: rows[1:, k], symbol(-1): rows[:-1, k], symbol.ss: steady[name]}

    def relative(expression: sp.Expr, row: str) -> Array:
        terms = np.broadcast_arrays(*(evaluate(term, values) for term in _terms(expression)))
        # A lone term, as in `stocks >= 0`, has only its usual size to be compared with.
        least = policy.economy.sizes.rows[row] * (1e-9 if len(terms) > 1 else 1) or SMALLEST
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
