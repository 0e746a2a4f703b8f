"""Named abbreviations: a symbol to the reader, and its formula to everything that computes."""

from typing import Any, NoReturn

import sympy as sp
from sympy.core.symbol import Str

from kit.errors import ModelError
from kit.language.symbols import E, TimedSymbol, is_known_today, timed_symbols


class Abbreviation(sp.Expr):
    """`Omega(+1)` is the formula with every variable one period on, and `Omega.ss` its steady state.

    The formula is an argument, so SymPy differentiates and substitutes through the name.
    """

    is_commutative = True

    def __new__(cls, label: Str, formula: sp.Expr) -> "Abbreviation":
        return super().__new__(cls, label, formula)

    @property
    def dated_name(self) -> TimedSymbol:
        return TimedSymbol(self.args[0].name, real=True)

    @property
    def formula(self) -> sp.Expr:
        return self.args[1]

    def __call__(self, shift: int) -> "Abbreviation":
        self.dated_name(shift)  # Refuses what is no date.
        for symbol in sorted(timed_symbols(self), key=str):
            if symbol.shift is not None and abs(symbol.shift + shift) > 1:
                raise ModelError(
                    f"{self}({shift:+}) reaches too far, since its formula has {symbol}. Leads and "
                    f"lags are one period: declare a variable equal to {self}, and date that."
                )
        return self._redated(lambda symbol: symbol(shift))

    @property
    def ss(self) -> "Abbreviation":
        return self._redated(lambda symbol: symbol.ss)

    def _redated(self, move: Any) -> "Abbreviation":
        def moved(part: sp.Basic) -> sp.Basic:
            if isinstance(part, TimedSymbol):
                return move(part)
            if not timed_symbols(part):
                return part
            if isinstance(part, Abbreviation):
                return type(part)(Str(move(part.dated_name).name), moved(part.formula))
            return part.func(*map(moved, part.args))

        return moved(self)

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self.formula.diff(symbol)

    def _eval_is_extended_real(self) -> bool | None:
        return self.formula.is_extended_real

    def _sympystr(self, _: Any) -> str:
        return str(self.args[0].name)


class UndatedAbbreviation(Abbreviation):
    """One whose formula has an expectation or a shock, which exist only as of today."""

    def _redated(self, move: Any) -> NoReturn:
        raise ModelError(
            f"{self} has an expectation or a shock in it, so it takes no date and no `.ss`. "
            "Declare a variable equal to it, and use that."
        )


def expanded(expression: Any) -> Any:
    """The expression, with each abbreviation written out."""
    found = expression.atoms(Abbreviation)
    if not found:
        return expression
    return expression.xreplace({a: expanded(a.formula) for a in found}).replace(E, _unnested)


def _unnested(inside: sp.Expr) -> sp.Expr:
    """A discount factor may hold an expectation. That is known today, so it is taken outside."""
    if not inside.has(E):
        return E(inside)
    known, unknown = sp.sift(sp.Mul.make_args(inside), is_known_today, binary=True)
    return sp.Mul(*known) * E(sp.Mul(*unknown))
