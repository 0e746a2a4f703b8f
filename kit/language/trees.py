"""Expressions as nested lists, which JSON can hold and which are read back without `eval`.

A symbol is its name, a number is itself, and anything else is [function, argument, ...].
"""

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from sympy.functions.elementary.piecewise import ExprCondPair

from kit.language.codegen import evaluate
from kit.language.symbols import E, gammainc, without_expectations

_NUMBERS = sp.pi, sp.E, sp.EulerGamma, sp.GoldenRatio, sp.Catalan
_CONSTANTS = {
    type(constant).__name__: constant
    for constant in (*_NUMBERS, sp.oo, -sp.oo, sp.nan, sp.zoo, sp.true, sp.false)
}
_FUNCTIONS = {name: f for name, f in vars(sp.functions).items() if isinstance(f, sp.FunctionClass)}
_FUNCTIONS |= {
    kind.__name__: kind
    for kind in (
        sp.Add, sp.Mul, sp.Pow, sp.Mod, sp.Rational, sp.UnevaluatedExpr, ExprCondPair,
        sp.And, sp.Or, sp.Not, sp.ITE, sp.Eq, sp.Ne, sp.Ge, sp.Gt, sp.Le, sp.Lt, E, gammainc,
    )
}  # fmt: skip
MAX_EXACT_POWER = 10_000


def to_tree(expression: sp.Basic) -> Any:
    if expression.is_Symbol:
        return expression.name
    if expression.is_Integer:
        return int(expression)
    if expression.is_Rational:
        return ["Rational", expression.p, expression.q]
    if expression.is_Float:
        return float(expression)
    return [type(expression).__name__, *map(to_tree, expression.args)]


def from_tree(tree: Any, symbols: Mapping[str, sp.Symbol]) -> Any:
    """Raises KeyError, TypeError or ValueError for what `to_tree` cannot have written."""
    if isinstance(tree, str):
        return symbols[tree]
    if isinstance(tree, int | float):
        return sp.Integer(tree) if isinstance(tree, int) else sp.Float(tree)
    name, *branches = tree
    if not branches:
        return _CONSTANTS[name]
    parts = [from_tree(branch, symbols) for branch in branches]
    if name == "Pow" and all(p.is_Rational for p in parts) and abs(parts[1]) > MAX_EXACT_POWER:
        raise ValueError("SymPy would work this power out digit by digit.")
    return _FUNCTIONS[name](*parts)


def signature(expression: sp.Expr) -> float:
    """The expression's value where each symbol has a number that depends on its name alone.

    Files in format 1 hold these values, so they must never change.
    """
    plain = without_expectations(expression)
    point = {s: 0.6 + 0.3 * zlib.crc32(s.name.encode()) / 2**32 for s in plain.free_symbols}
    return float(np.nan_to_num(evaluate(plain, point), nan=0, posinf=0, neginf=0))


def same_function(first: sp.Expr, second: sp.Expr) -> bool:
    """Whether two expressions agree, however written, at points of every sign and size."""
    if first == second:
        return True
    # Any curved stand-in for E will tell 1 / E(x) from E(1 / x).
    first, second = (e.replace(E, lambda inside: inside + inside**2 / 7) for e in (first, second))
    symbols = sorted(first.free_symbols | second.free_symbols, key=str)
    random = np.random.default_rng(0)
    points = random.uniform(0.1, 1, (len(symbols), 400))
    points[:, 100:] *= 10 ** random.uniform(-3, 3, (len(symbols), 300))
    points[:, 250:] *= random.choice([-1, 1], (len(symbols), 150))
    ours, theirs = (evaluate(e, dict(zip(symbols, points, strict=True))) for e in (first, second))
    agree = np.isclose(ours, theirs, rtol=1e-9, atol=0, equal_nan=True)
    # Rounding spoils a few points, where large terms cancel.
    return bool(np.isfinite(ours).any() and np.mean(agree) > 0.99)
