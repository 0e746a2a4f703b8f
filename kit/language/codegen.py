"""From SymPy expressions to source code that both Python and Numba can run."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy.special import gammainc
from sympy.printing.pycode import PythonCodePrinter

from kit.errors import ModelError

Array = NDArray[np.floating[Any]]


class Printer(PythonCodePrinter):
    """Prints each symbol as the code that `names` gives for it."""

    def __init__(self, names: Mapping[sp.Symbol, str]) -> None:
        # NumPy's versions return NaN where the math module's raise.
        super().__init__(
            {
                "user_functions": {"exp": "np.exp", "log": "np.log", "gammainc": "gammainc"},
                "strict": True,
            }
        )
        self.names = names

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self.names[symbol]

    _print_Dummy = _print_Symbol

    def _print_Float(self, number: sp.Float) -> str:
        return repr(float(number))

    def _print_Pow(self, power: sp.Pow, rational: bool = False) -> str:
        return str(self._hprint_Pow(power, rational=rational, sqrt="np.sqrt"))

    def _print_Heaviside(self, step: sp.Expr) -> str:
        return f"(1.0 if {self._print(step.args[0])} > 0 else 0.0)"

    def code(self, expression: sp.Expr) -> str:
        try:
            return str(self.doprint(expression))
        except NotImplementedError:
            raise ModelError(
                f"{expression} uses a function that cannot be compiled. Use arithmetic, "
                "exp, log, sqrt, erf, Abs, Min, Max or Piecewise."
            ) from None


def compile_function(
    arguments: Sequence[Sequence[sp.Symbol]],
    outputs: Iterable[sp.Expr],
    steps: Iterable[tuple[sp.Symbol, sp.Expr]] = (),
) -> Callable[..., Array]:
    """A function of one array for each group of `arguments`, returning `outputs` as an array.

    `steps` are evaluated first, in order. Common subexpressions are computed once.
    """
    shared, results = sp.cse(list(outputs), symbols=sp.numbered_symbols(cls=sp.Dummy))
    names = {
        symbol: f"a{group}[{k}]"
        for group, symbols in enumerate(arguments)
        for k, symbol in enumerate(symbols)
    }
    printer = Printer(names)
    lines = [f"def function({', '.join(f'a{group}' for group in range(len(arguments)))}):"]
    for k, (symbol, expression) in enumerate([*steps, *shared]):
        lines.append(f"    v{k} = np.float64({printer.code(expression)})")
        names[symbol] = f"v{k}"
    lines.append(f"    return np.array([{', '.join(map(printer.code, results))}], dtype=float)")
    scope: dict[str, Any] = {"np": np, "math": math, "gammainc": gammainc}
    exec(compile("\n".join(lines), "<generated from a model>", "exec"), scope)
    function: Callable[..., Array] = np.errstate(all="ignore")(scope["function"])
    return function


def compile_jacobian(
    arguments: Sequence[Sequence[sp.Symbol]],
    residuals: Sequence[sp.Expr],
    unknowns: Sequence[sp.Symbol],
    evaluated_at: Callable[[sp.Expr], sp.Expr] = lambda derivative: derivative,
) -> Callable[..., Array]:
    """Exact derivatives of `residuals` (rows) with respect to `unknowns` (columns)."""
    entries = {
        row * len(unknowns) + column: evaluated_at(residual.diff(unknown))
        for row, residual in enumerate(residuals)
        for present in [residual.free_symbols]
        for column, unknown in enumerate(unknowns)
        if unknown in present
    }
    places = np.array(list(entries), dtype=int)
    nonzero = compile_function(arguments, entries.values())

    def jacobian(*values: Array) -> Array:
        matrix = np.zeros((len(residuals), len(unknowns)))
        matrix.flat[places] = nonzero(*values)
        return matrix

    return jacobian


@lru_cache(maxsize=4096)
def _vectorised(expression: sp.Expr) -> tuple[list[sp.Symbol], Callable[..., Any]]:
    symbols = sorted(expression.free_symbols, key=str)
    return symbols, sp.lambdify(
        symbols, expression, [{"gammainc": gammainc}, "scipy", "numpy"], dummify=True
    )


def evaluate(expression: sp.Expr, values: Mapping[sp.Symbol, Any]) -> Any:
    """One expression, at values that may be arrays."""
    symbols, function = _vectorised(expression)
    with np.errstate(all="ignore"):
        return function(*(np.asarray(values[symbol], dtype=float) for symbol in symbols))
