"""Symbols with a date, and the expectation operator."""

from collections.abc import Container
from numbers import Real
from typing import Any, NoReturn

import sympy as sp

from kit.errors import ModelError, WrongTypeError

_SUFFIX = {-1: "(-1)", 0: "", 1: "(+1)", None: ".ss"}


class _NotAVariableError(ModelError, AttributeError):
    """Also an AttributeError, so that `hasattr` still answers."""


class _Declared(sp.Symbol):
    """A model's symbol, which says what to write when it meets NumPy's or math's functions."""

    def __float__(self) -> float:
        raise WrongTypeError(
            f"{self} is a symbol, not a number. In equations take exp, log and sqrt from SymPy; "
            f"for a value, use `kit.steady_state(model)[{self.name!r}]`."
        )

    exp = log = sqrt = __float__  # What NumPy's functions of these names call.


class StaticSymbol(_Declared):
    """A parameter or a shock. Neither has leads or lags."""

    def __call__(self, *_: object) -> NoReturn:
        raise ModelError(
            f"{self} is a parameter or a shock, and takes no date. To lag a shock, declare a "
            f"variable equal to it and lag that. To multiply, write {self} * (...)."
        )

    @property
    def ss(self) -> "StaticSymbol":
        raise _NotAVariableError(f"{self} is a parameter or a shock. Only variables have `.ss`.")


class TimedSymbol(_Declared):
    """A variable: `Y` is today's value, `Y(-1)` the last, `Y(+1)` the next, `Y.ss` the steady."""

    @classmethod
    def at(cls, base: str, shift: int | None = 0) -> "TimedSymbol":
        if shift not in _SUFFIX:
            raise ModelError(
                f"{base}({shift:+}) reaches too far: leads and lags are one period. "
                f"Declare a new variable equal to {base}(-1) or {base}(+1) and shift that."
            )
        return cls(base + _SUFFIX[shift], real=True)

    @property
    def shift(self) -> int | None:
        """Periods from today; None for the steady state."""
        return next((k for k, end in _SUFFIX.items() if end and self.name.endswith(end)), 0)

    @property
    def base(self) -> str:
        return str(self.name.removesuffix(_SUFFIX[self.shift]))

    @property
    def ss(self) -> "TimedSymbol":
        return self.at(self.base, None)

    def __getitem__(self, shift: object) -> NoReturn:
        raise WrongTypeError(f"Dates go in round brackets: write {self}({shift}).")

    __iter__ = None  # Or Python would iterate over a symbol through `__getitem__`.

    def __call__(self, shift: int) -> "TimedSymbol":
        if not isinstance(shift, Real) or shift % 1:
            raise ModelError(
                f"{self}({shift}) is not a date: write {self}(-1) or {self}(+1). "
                f"To multiply, write {self} * (...)."
            )
        return self if self.shift is None else self.at(self.base, self.shift + int(shift))


class E(sp.Function):
    """The expectation of an expression, given what is known today.

    Write every lead inside one. The global solver tells E(1 / c(+1)) from 1 / E(c(+1)); to first
    order they are the same.

    Parameters
    ----------
    *args : expression
        The one expression to take the expectation of.

    Examples
    --------
    >>> c, beta = kit.models.growth.model.symbols("c beta")
    >>> beta * kit.E(1 / c(+1))
    beta*E(1/c(+1))
    """

    nargs = 1
    is_real = True


class gammainc(sp.Function):
    """The gamma distribution function, for use in equations, as in `scipy.special.gammainc`.

    ``gammainc(k, x)`` is the probability that a gamma variable of shape k and scale 1 is below x.

    Parameters
    ----------
    *args : expression
        The shape k, which cannot depend on a continuous variable, and the point x.

    Examples
    --------
    >>> steady = kit.steady_state(kit.models.growth.model)
    >>> print(steady.evaluate(kit.gammainc(1, steady.model["k"]), {"k": np.log(2)}).round(6))
    0.5
    """

    nargs = 2
    is_real = True

    def fdiff(self, argindex: int = 2) -> sp.Expr:
        if argindex != 2:
            raise ModelError("The shape in gammainc cannot depend on a continuous variable.")
        k, x = self.args
        return sp.exp((k - 1) * sp.log(x) - x - sp.loggamma(k))

    def _latex(self, printer: Any) -> str:
        k, x = map(printer.doprint, self.args)
        return rf"\Gamma\left({x};\ {k}\right)"


def constant(name: str) -> sp.Symbol:
    return StaticSymbol(name, real=True)


def timed_symbols(expression: sp.Basic) -> set[TimedSymbol]:
    return {symbol for symbol in expression.free_symbols if isinstance(symbol, TimedSymbol)}


def without_expectations(expression: sp.Expr) -> sp.Expr:
    """To first order, and in the steady state, the expectation of a function is the function itself."""
    return expression.replace(E, lambda inside: inside)


def is_known_today(expression: sp.Basic) -> bool:
    """Whether it has no lead, other than inside an expectation."""
    if isinstance(expression, TimedSymbol):
        return expression.shift != 1
    return isinstance(expression, E) or all(map(is_known_today, expression.args))


def moves(expression: sp.Basic, shocks: Container[str]) -> bool:
    """Whether the expression changes over time: it holds a dated variable or a shock."""
    dated = any(symbol.shift is not None for symbol in timed_symbols(expression))
    return dated or any(symbol.name in shocks for symbol in expression.free_symbols)
