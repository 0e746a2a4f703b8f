"""A model's equations and calibration as a reader sees them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, NamedTuple

import pandas as pd
import sympy as sp
from sympy.printing.latex import LatexPrinter

from kit.errors import UnknownNameError
from kit.language.abbreviations import Abbreviation, expanded
from kit.language.declarations import Declarations
from kit.language.records import Constraint, Equation
from kit.language.symbols import E, TimedSymbol, is_known_today, moves

_DATES = {-1: "t-1", 0: "t", 1: "t+1"}


@dataclass(frozen=True)
class Typeset:
    """Markdown with LaTeX in a notebook; plain text elsewhere."""

    markdown: str
    plain: str

    def _repr_markdown_(self) -> str:
        return self.markdown

    def __repr__(self) -> str:
        return self.plain


class _Row(NamedTuple):
    label: str
    left: sp.Basic
    right: sp.Basic
    link: str
    plain_link: str


class _Printer(LatexPrinter):
    def __init__(self, model: Declarations) -> None:
        super().__init__()
        self.model = model
        self.records: dict[str, Any] = {
            **model.parameters, **model.calibrated_parameters, **model.variables, **model.shocks,
            **model.abbreviations,
        }  # fmt: skip

    def _tex(self, name: str) -> str:
        return self.records[name].tex or sp.latex(sp.Symbol(name))

    def _dated(self, name: str, shift: int | None) -> str:
        if shift is None:
            return rf"\overline{{{self._tex(name)}}}"
        stem, _, subscript = self._tex(name).partition("_")
        return f"{stem}_{{{subscript}{',' if subscript else ''}{_DATES[shift]}}}"

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        if isinstance(symbol, TimedSymbol):
            return self._dated(symbol.base, symbol.shift)
        is_shock = symbol.name in self.model.shocks
        return self._dated(symbol.name, 0) if is_shock else self._tex(symbol.name)

    def _moves(self, expression: sp.Basic) -> bool:
        return moves(expression, self.model.shocks)

    def _print_Abbreviation(self, abbreviation: Abbreviation) -> str:
        name = abbreviation.dated_name
        if name.shift is None:
            return self._dated(name.base, None)
        if not self._moves(abbreviation):
            return self._tex(name.base)
        # One that is declared with a lead is not known until next period.
        return self._dated(name.base, name.shift + (not is_known_today(self.model[name.base])))

    def _print_Pow(self, power: sp.Pow) -> str:
        base, exponent = power.args
        if isinstance(base, Abbreviation) and "^" in self._print(base) and exponent != -1:
            return rf"\left({self._print(base)}\right)^{{{self._print(exponent)}}}"
        return str(super()._print_Pow(power))

    def _print_Mul(self, product: sp.Expr) -> str:
        """Coefficients before variables, where SymPy would go by the alphabet."""
        coefficient, others = product.as_coeff_Mul()
        above, below = ([part] for part in sp.fraction(abs(coefficient)))
        for factor in sp.Mul.make_args(others):
            base, power = factor.as_base_exp()
            if power.is_Rational and power < 0:
                below.append(base**-power)
            else:
                above.append(factor)
        sign, (top, bottom) = "- " * bool(coefficient < 0), map(self._side_by_side, (above, below))
        if bottom == "1":
            is_a_sum = len(above) == 2 and above[0] == 1 and above[1].is_Add
            return rf"{sign}\left({top}\right)" if is_a_sum else sign + top
        return rf"{sign}\frac{{{top}}}{{{bottom}}}"

    def _side_by_side(self, factors: list[sp.Expr]) -> str:
        def place(factor: sp.Expr) -> tuple[Any, ...]:
            simple = factor.is_Symbol or isinstance(factor, Abbreviation)
            kind = not factor.is_Number, self._moves(factor), not simple, factor.has(E)
            return *kind, not isinstance(factor, Abbreviation), sp.default_sort_key(factor)

        shown = sorted((factor for factor in factors if factor != 1), key=place)
        parts = [
            rf"\left({self._print(f)}\right)" if f.is_Add and len(shown) > 1 else self._print(f)
            for f in shown
        ]
        return r"\, ".join(parts) or "1"

    def _print_E(self, expectation: sp.Expr, exp: str | None = None) -> str:
        tex = rf"\mathbb{{E}}_t\left[{self._print(expectation.args[0])}\right]"
        return f"{tex}^{{{exp}}}" if exp else tex

    def _as_ordered_terms(self, total: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        """Economists write 1 - theta and put the innovation last. SymPy would write -theta + 1."""

        def place(term: sp.Expr) -> tuple[bool, ...]:
            is_shock = any(symbol.name in self.model.shocks for symbol in term.free_symbols)
            complements_one = 1 in total.args and not self._moves(term)
            negative = term.could_extract_minus_sign()
            return is_shock, not complements_one, negative, not term.is_Number

        return sorted(total.as_ordered_terms(), key=place)


def _as_text(words: str) -> str:
    return escape(words, quote=False).replace("|", "&#124;").replace("$", r"\$")


def _as_declared(model: Declarations, expression: sp.Basic) -> sp.Basic:
    """An abbreviation is shown by its name only while it stands for the model's own formula."""

    def stands(used: Abbreviation) -> bool:
        name = used.dated_name
        if name.base not in model.abbreviations:
            return False
        declared = model[name.base]
        if name.shift != 0:
            declared = declared.ss if name.shift is None else declared(name.shift)
        return bool(expanded(declared) == expanded(used))

    others = {a: expanded(a) for a in expression.atoms(Abbreviation) if not stands(a)}
    return expression.xreplace(others)


def _definitions(model: Declarations, expression: sp.Basic, shown: set[str]) -> Iterator[_Row]:
    """The abbreviations not yet `shown`, each after its own and at the date at which it is used."""
    order = list(model.abbreviations)
    used = expression.atoms(Abbreviation)
    for each in sorted(used, key=lambda a: (order.index(a.dated_name.base), str(a))):
        if (name := each.dated_name.base) not in shown:
            shown.add(name)
            defined = model[name] if each.dated_name.shift in (-1, None) else each
            formula = _as_declared(model, defined.formula)
            yield _Row(model.abbreviations[name].meaning, defined, formula, r"\equiv", ":=")


def _rows(model: Declarations, entry: Equation | Constraint, shown: set[str]) -> Iterator[_Row]:
    is_constraint = isinstance(entry, Constraint)
    plain = (entry.multiplier, entry.limit) if isinstance(entry, Constraint) else entry.sides
    # `dataclasses.replace` on a record leaves its old wording behind.
    current = tuple(map(expanded, entry.as_written)) == plain
    left, right = (_as_declared(model, side) for side in (entry.as_written if current else plain))
    yield from _definitions(model, sp.Tuple(left, right), shown)
    label = entry.name + (f" ({entry.paper})" if entry.paper else "")
    yield _Row(label, left, right, *((r"\;\perp\;", "or") if is_constraint else ("=", "=")))


def equations(model: Declarations, names: Sequence[str]) -> Typeset:
    entries = list(model.equations.values())
    blocks = [entry.block for entry in entries if entry.block]
    jumps = {*model.chains, *(str(x) for r in model.regimes.values() for x, _ in r.values)}
    others = {n: entry for n, entry in (model.reports | model.targets).items() if n not in jumps}
    known = dict.fromkeys([*blocks, *model.equations, *model.abbreviations, *others])
    for name in names:
        if name not in known:
            raise UnknownNameError.among("block or equation", name, known)
    chosen = [entry for entry in entries if not names or {entry.name, entry.block} & set(names)]
    further = [name for name in names if name not in blocks and name not in model.equations]
    chosen += [others[name] for name in further if name in others]
    asked = [model[name] for name in further if name not in others]
    shown: set[str] = set()
    rows = [row for entry in chosen for row in _rows(model, entry, shown)]
    rows[:0] = _definitions(model, sp.Tuple(*asked), shown)

    printer, numbered = _Printer(model), any(entry.paper for entry in chosen)
    table = [f"| Name{' (number in the paper)' * numbered} | Equation |", "|:--|:--|"]
    for row in rows:
        tex = f"{printer.doprint(row.left)} {row.link} {printer.doprint(row.right)}"
        tex = tex.replace("|", r"\vert ")
        table.append(rf"| {_as_text(row.label)} | $\displaystyle {tex}$ |")
    plain = (f"{row.label}: {row.left} {row.plain_link} {row.right}" for row in rows)
    return Typeset("\n".join(table), "\n".join(plain))


def calibration(model: Declarations) -> pd.DataFrame:
    rows = {
        name: {
            "value": record.choices[int(record.value)] if record.choices else record.value,
            "meaning": record.meaning,
            "range": " or ".join(record.choices) or record.within,
            "source": record.source,
        }
        for name, record in model.parameters.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index", dtype=object).rename_axis("parameter")
