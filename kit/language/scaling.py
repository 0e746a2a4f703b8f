"""Sizes that change with a model's units, so that nothing else does.

Marginal utility may be 1e-20 and capital 1e9. A residual is then small only beside the terms of
its own equation, and a matrix is singular only once its rows and columns are of one size.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp

from kit.language.codegen import Array

FAR = np.log(1e5)  # No choice of units explains an entry this far below the rest of its row.
NOTHING = 1e-100


def equilibrate(magnitudes: Array, anchors: Any = 0.0) -> tuple[Array, Array]:
    """(sizes, scales), such that  magnitudes * scales / sizes[:, None]  is of order one.

    A column's scale is a typical value of its variable, and is its anchor where that is
    positive. The others are fitted by least squares in logs (Curtis and Reid, "On the Automatic
    Scaling of Matrices for Gaussian Elimination"), so a change of units changes only the scales.
    """
    anchors = np.broadcast_to(anchors, magnitudes.shape[1])
    scales, free = np.array(anchors, dtype=float), ~(anchors > 0)
    if free.any():
        anchored_size = (magnitudes[:, ~free] * scales[~free]).max(axis=1, initial=0)
        entries = np.column_stack([magnitudes[:, free], anchored_size])
        entries[entries < NOTHING * entries.max(axis=1, keepdims=True, initial=0)] = 0
        scales[free] = _without_dominance(entries, _fit_in_logs(entries))[:-1]
    sizes = (magnitudes * scales).max(axis=1, initial=0)
    return np.where(sizes > 0, sizes, 1.0), scales


def _fit_in_logs(entries: Array) -> Array:
    """Scales for the columns, of which the last is held at one."""
    present = entries > 0
    logs = np.log(entries, where=present, out=np.zeros_like(entries))

    def fit(weights: Array) -> Array:
        shares = weights / weights.sum(axis=1, keepdims=True).clip(1e-300)
        # The rows' own sizes are eliminated. The ridge settles columns that nothing ties down.
        normal = np.diag(weights.sum(axis=0) + 1e-10) - weights.T @ shares
        right = weights.T @ (shares * logs).sum(axis=1) - (weights * logs).sum(axis=0)
        return np.append(np.linalg.solve(normal[:-1, :-1], right[:-1]), 0.0)

    def shortfalls(columns: Array) -> Array:
        scaled = logs + columns
        return (scaled.max(axis=1, keepdims=True, where=present, initial=-1e4) - scaled) * present

    columns = fit(1.0 * present)
    if shortfalls(columns).max(initial=0) > FAR:
        # Some entry is next to nothing, and must not drag the rest. Suspect the smallest first.
        columns = np.zeros_like(columns)
        for _ in range(10):
            last, columns = columns, fit(present / (1 + (shortfalls(columns) / 4) ** 2) ** 2)
            if np.abs(columns - last).max() < 1:
                break
    return np.exp(columns.clip(-300, 300))


def _without_dominance(entries: Array, scales: Array) -> Array:
    """An equation's terms sum to zero, so no variable can dwarf all the others in one."""
    for _ in range(10 if entries.shape[1] > 1 else 0):
        terms = entries * scales
        places = np.arange(len(terms)), terms.argmax(axis=1)
        first, culprits, terms[places] = terms[places], places[1], 0
        second = terms.max(axis=1)
        rows = (second > 0) & (first > 1e4 * second) & (culprits < len(scales) - 1)
        if not rows.any():
            break
        shrink = np.ones_like(scales)
        np.minimum.at(shrink, culprits[rows], second[rows] / first[rows])
        scales = (scales * shrink).clip(1e-130)
    return scales


def power_of_two(values: Array) -> Array:
    """The nearest. Multiplying by one adds no rounding error."""
    return np.exp2(np.round(np.log2(values)))


def leaves(expression: sp.Expr) -> set[sp.Expr]:
    """What the expression's sums and products are made of."""
    if expression.is_Add or expression.is_Mul:
        return set().union(*map(leaves, expression.args))
    return {expression}


def signed_parts(expression: sp.Expr, values: Mapping[sp.Expr, Any]) -> tuple[Any, Any]:
    """The sums of the positive and of the negative terms, were the expression multiplied out.

    `values` has its `leaves`. The expression is the parts' difference, and its size their sum.
    """
    if not (expression.is_Add or expression.is_Mul):
        value = values[expression]
        return (abs(value) + value) / 2, (abs(value) - value) / 2
    plus, minus = signed_parts(expression.args[0], values)
    for argument in expression.args[1:]:
        up, down = signed_parts(argument, values)
        if expression.is_Add:
            plus, minus = plus + up, minus + down
        else:
            plus, minus = plus * up + minus * down, plus * down + minus * up
    return plus, minus
