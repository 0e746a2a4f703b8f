"""A model's equations and calibration as a reader sees them."""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd
import sympy as sp
from sympy.printing.latex import LatexPrinter

from kit.errors import UnknownNameError
from kit.language.records import Constraint, Equation
from kit.language.symbols import TimedSymbol

if TYPE_CHECKING:
    from kit.language.model import Model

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


class _Printer(LatexPrinter):
    def __init__(self, model: "Model") -> None:
        super().__init__()
        self.records: dict[str, Any] = {
            **model.parameters, **model._calibrated, **model.variables, **model.shocks
        }  # fmt: skip
        self.shocks = model.shocks

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        timed = isinstance(symbol, TimedSymbol)
        name = symbol.base if timed else symbol.name
        tex: str = self.records[name].tex or sp.latex(sp.Symbol(name))
        if not timed and name not in self.shocks:
            return tex
        shift = symbol.shift if timed else 0
        if shift is None:
            return rf"\overline{{{tex}}}"
        stem, _, subscript = tex.partition("_")
        return f"{stem}_{{{subscript}{',' if subscript else ''}{_DATES[shift]}}}"

    def _print_E(self, expectation: sp.Expr, exp: str | None = None) -> str:
        tex = rf"\mathbb{{E}}_t\left[{self._print(expectation.args[0])}\right]"
        return f"{tex}^{{{exp}}}" if exp else tex

    def _as_ordered_terms(self, total: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        # Economists write 1 - theta, where SymPy would write -theta + 1.
        terms = total.as_ordered_terms()
        return sorted(terms, key=lambda term: (term.could_extract_minus_sign(), not term.is_Number))


def _as_text(words: str) -> str:
    return escape(words, quote=False).replace("|", "&#124;").replace("$", r"\$")


def _formula(entry: Equation | Constraint, printer: _Printer) -> tuple[str, str]:
    if isinstance(entry, Constraint):
        pair, link, plain_link = (entry.multiplier, entry.limit), r"\;\perp\;", "or"
    else:
        pair, link, plain_link = (entry.left, entry.right), "=", "="
    tex = f" {link} ".join(printer.doprint(side) for side in pair)
    return tex.replace("|", r"\vert "), f"{pair[0]} {plain_link} {pair[1]}"


def equations(model: "Model", names: Sequence[str]) -> Typeset:
    entries = list(model.equations.values())
    known = dict.fromkeys([entry.block for entry in entries if entry.block] + [*model.equations])
    for name in names:
        if name not in known:
            raise UnknownNameError.among("block or equation", name, known)
    chosen = [entry for entry in entries if not names or {entry.name, entry.block} & set(names)]
    printer = _Printer(model)
    rows, plain = ["| Name (number in the paper) | Equation |", "|:--|:--|"], []
    for entry in chosen:
        tex, text = _formula(entry, printer)
        label = entry.name + (f" ({entry.paper})" if entry.paper else "")
        rows.append(rf"| {_as_text(label)} | $\displaystyle {tex}$ |")
        plain.append(f"{label}: {text}")
    if not any(entry.paper for entry in chosen):
        rows[0] = "| Name | Equation |"
    return Typeset("\n".join(rows), "\n".join(plain))


def calibration(model: "Model") -> pd.DataFrame:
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
