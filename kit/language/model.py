"""A model, written once. Everything else in the kit is derived from this declaration."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import replace
from functools import lru_cache
from math import nan
from typing import Any, TypeAlias, TypeVar, cast
from uuid import UUID, uuid4

import pandas as pd
import sympy as sp

from kit.errors import ModelError, UnknownNameError, choose, require
from kit.language import typeset
from kit.language.parameters import ANY_NUMBER, Parameter, read_names
from kit.language.records import UNITS, Chain, Constraint, Equation, Regime, Shock, Variable
from kit.language.symbols import TimedSymbol, constant

T = TypeVar("T")
Expression: TypeAlias = sp.Expr | float


@lru_cache(maxsize=16)
def _derived_after_travel(version: UUID) -> dict[Any, Any]:
    """A worker that is sent one model many times compiles it once."""
    return {}


class Model:
    """Parameters, variables, shocks, named equations and occasionally binding constraints."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.parameters: dict[str, Parameter] = {}
        self.variables: dict[str, Variable] = {}
        self.shocks: dict[str, Shock] = {}
        self.equations: dict[str, Equation | Constraint] = {}
        self._calibrated: dict[str, Parameter] = {}
        self._targets: dict[str, Equation] = {}
        self._reports: dict[str, Equation] = {}
        self._chains: dict[str, Chain] = {}
        self._regimes: dict[str, Regime] = {}
        self._formulas: dict[sp.Symbol, sp.Expr] = {}
        self._symbols: dict[str, sp.Symbol] = {}
        self._derived: dict[Callable[..., Any], Any] = {}
        self._version = uuid4()
        self._block = ""
        self._sealed = False
        # The sealed model that this one descends from, and what has been declared since.
        self._origin = ""
        self._changed: set[str] = set()

    # Naming things

    def parameter(
        self,
        name: str,
        value: float | str,
        meaning: str,
        within: str = ANY_NUMBER,
        source: str = "",
        *,
        tex: str = "",
        choices: tuple[str, ...] = (),
    ) -> sp.Symbol:
        record = Parameter(name, nan, meaning, within, source, tex, choices)
        record = replace(record, value=record.read(value))
        return self._name(constant(name), self.parameters, record)

    def calibrated(
        self, name: str, meaning: str, within: str = ANY_NUMBER, *, tex: str = ""
    ) -> sp.Symbol:
        """A parameter that the steady state chooses. Each one needs one `target`."""
        record = Parameter(name, nan, meaning, within, "set by the steady state", tex)
        return self._name(constant(name), self._calibrated, record)

    def variable(
        self, name: str, meaning: str, unit: str = "percent", *, tex: str = ""
    ) -> TimedSymbol:
        """`unit` says how results show it: percent, log, rate, gross rate, share or level."""
        require(name, str, "the variable's name as text")
        if unit not in UNITS:
            raise UnknownNameError.among("unit", unit, UNITS)
        return self._name(TimedSymbol.at(name), self.variables, Variable(name, meaning, unit, tex))

    def shock(self, name: str, deviation: Expression, meaning: str, *, tex: str = "") -> sp.Symbol:
        """A normal innovation with mean zero and this standard deviation."""
        record = Shock(name, meaning, self._read(deviation, name), tex)
        return self._name(constant(name), self.shocks, record)

    def chain(
        self,
        name: str,
        meaning: str,
        transition: Sequence[Sequence[Expression]],
        values: Sequence[float] | None = None,
        *,
        tex: str = "",
    ) -> TimedSymbol:
        """A variable that jumps between `values` (0, 1, ... by default) and rests at the first.

        A chance may depend on parameters, and on earlier exogenous variables, today or at (+1).
        """
        try:
            rows = tuple(tuple(self._read(chance, name) for chance in row) for row in transition)
            levels = tuple(map(float, range(len(rows)) if values is None else values))
        except (TypeError, ValueError):
            raise ModelError(
                f"{name!r} needs a list of rows of chances, and a list of plain numbers as values. "
                "For values that depend on parameters, use the chain as a 0-1 switch in equations."
            ) from None
        if {len(rows), *map(len, rows)} != {len(levels)} or len(set(levels)) != len(levels):
            raise ModelError(f"{name!r} needs distinct values, and a row and a column for each.")
        symbol = self.variable(name, meaning, "level", tex=tex)
        self._chains[name] = Chain(name, levels, rows)
        self._rests_at(symbol, levels[0])
        return symbol

    # Relating them

    @contextmanager
    def block(self, name: str) -> Iterator[None]:
        """Group the equations declared inside under a heading."""
        outer, self._block = self._block, name
        try:
            yield
        finally:
            self._block = outer

    def equation(self, name: str, left: Expression, right: Expression, *, paper: str = "") -> None:
        self._add(self.equations, self._equate(name, left, right, paper))

    def constraint(
        self,
        name: str,
        multiplier: sp.Rel,
        limit: sp.Rel,
        *,
        binds_at_rest: bool | None = False,
        paper: str = "",
    ) -> None:
        """Two inequalities, one of which is an equality: `mu >= 0, equity >= kappa * loans`.

        With `binds_at_rest=None` the steady state may be on either side.
        """
        if binds_at_rest not in (True, False, None):
            raise ModelError(f"binds_at_rest must be True, False or None, not {binds_at_rest!r}.")
        sides = self._read_inequalities(name, multiplier, limit)
        binds_at_rest = None if binds_at_rest is None else bool(binds_at_rest)
        self._add(self.equations, Constraint(name, *sides, binds_at_rest, self._block, paper))

    def regime(
        self,
        name: str,
        values: Mapping[TimedSymbol, Expression],
        where: sp.Rel | None = None,
        *,
        veto: Expression = 0,
    ) -> None:
        """One of several equilibria, which fixes these variables in place of equations.

        The economy takes the first regime whose own solution satisfies `where`, unless a
        sunspot, with chance `veto`, passes it over. The steady state is in the first regime.
        """
        require(values, Mapping, "the variables that the regime fixes, such as {run: 1}")
        if where is not None and not hasattr(where, "gts"):
            raise ModelError(f"The regime {name!r} needs one inequality as `where`, not {where}.")
        fixed = tuple((self._variable(x), self._read(value, name)) for x, value in values.items())
        test = sp.S.One if where is None else self._read(where.gts - where.lts, name)
        first = next(iter(self._regimes.values()), None)
        if first and dict(first.values).keys() != dict(fixed).keys():
            raise ModelError(f"The regime {name!r} must fix the same variables as {first.name!r}.")
        self._add(self._regimes, Regime(name, fixed, test, self._read(veto, name)))
        for symbol, value in () if first else fixed:
            self._rests_at(symbol, value)

    def report(
        self, name: str, value: Expression, meaning: str, unit: str = "percent", *, tex: str = ""
    ) -> TimedSymbol:
        """A variable that results show and no equation depends on."""
        expression = self._read(value, name)
        symbol = self.variable(name, meaning, unit, tex=tex)
        self._add(self._reports, Equation(name, symbol, expression))
        return symbol

    def identity(self, name: str, left: Expression, right: Expression) -> None:
        """The budget that Walras' law makes redundant. Results show its gap as `walras_gap`."""
        self.report("walras_gap", left - right, f"gap in the {name}", "level")

    def target(self, name: str, left: Expression, right: Expression) -> None:
        """A condition on the steady state alone, met by the `calibrated` parameters."""
        self._add(self._targets, self._equate(name, left, right))

    def at_rest(self, formulas: Mapping[sp.Symbol, Expression]) -> None:
        """Steady-state values or guesses, in order; each may use those before it."""
        self._begin_change()
        for symbol, formula in require(formulas, Mapping, "values such as {k: 3, c: 1}").items():
            if str(symbol) not in self.variables | self._calibrated:
                raise ModelError(f"{symbol} is neither a variable nor a calibrated parameter.")
            self._formulas[self[str(symbol)]] = self._read(formula, f"steady state of {symbol}")

    # Making variants

    def seal(self) -> "Model":
        """Refuse further declarations, so that a shared model stays what its name says."""
        self._sealed = True
        if not self._origin:
            self._origin, self._changed = self.name, set()
        return self

    def copy(self, name: str | None = None) -> "Model":
        """An independent model that can take more declarations."""
        twin = Model(self.name)
        vars(twin).update({key: copy(part) for key, part in vars(self).items()})
        twin.name, twin._sealed = name or self.name, False
        if twin.name != self.name:
            twin._begin_change()
        return twin

    def replace(self, name: str, left: Expression, right: Expression) -> "Model":
        """A copy with one equation rewritten. Two inequalities make it a constraint."""
        if name not in self.equations:
            raise UnknownNameError.among("equation", name, self.equations)
        twin, old = self.copy(), self.equations[name]
        twin._begin_change()
        new: Equation | Constraint
        if isinstance(left, sp.Rel):
            binds = isinstance(old, Constraint) and old.binds_at_rest
            new = Constraint(name, *self._read_inequalities(name, left, right), binds)
        else:
            new = self._equate(name, left, right)
        twin.equations[name] = replace(new, block=old.block)
        twin._changed.add(name)
        return twin

    # Reading the model

    def __getitem__(self, name: str) -> Any:
        if name not in self._symbols:
            raise UnknownNameError.among("symbol", name, self._symbols)
        return self._symbols[name]

    def symbols(self, names: str) -> tuple[Any, ...]:
        """The symbols with these space-separated names, for writing new equations."""
        return tuple(self[name] for name in read_names(names))

    @property
    def constraints(self) -> list[Constraint]:
        return [entry for entry in self.equations.values() if isinstance(entry, Constraint)]

    def typeset(self, *names: str) -> typeset.Typeset:
        """The named blocks or equations, or all of them, for display in a notebook."""
        for name in names:
            require(name, str, "the names of blocks or equations, one an argument")
        return typeset.equations(self, names)

    def calibration(self) -> pd.DataFrame:
        """Each stated parameter's value, meaning, range and source."""
        return typeset.calibration(self)

    def __repr__(self) -> str:
        return (
            f"<Model {self.name!r}: {len(self.equations)} equations, "
            f"{len(self.parameters)} parameters, {len(self.shocks)} shocks>"
        )

    # Bookkeeping

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_derived": {}}  # Compiled code cannot go to another process.

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _derived=_derived_after_travel(state["_version"]))

    def _snapshot(self) -> "Model":
        """The model as it stands, which later declarations cannot change."""
        twin = self.copy()
        twin._sealed, twin._derived = True, self._derived
        return twin

    def _derive(self, build: Callable[["Model"], T]) -> T:
        """`build(self)`, computed once until the declaration changes."""
        if build not in self._derived:
            self._derived[build] = build(self)
        return cast(T, self._derived[build])

    def _begin_change(self) -> None:
        if self._sealed:
            raise ModelError(f"The model {self.name!r} is shared. Change `model.copy()` instead.")
        self._derived, self._version = {}, uuid4()

    def _add(self, table: dict[str, Any], record: Any) -> None:
        self._begin_change()
        require(record.name, str, "a name in quotes as its first argument")
        if record.name in table:
            raise ModelError(
                f"{record.name!r} is already declared in {self.name!r}. "
                "Start again from a new Model or a copy, or use `model.replace`."
            )
        table[record.name] = record
        self._changed.add(record.name)

    def _name(self, symbol: Any, table: dict[str, Any], record: Any) -> Any:
        if not (isinstance(record.name, str) and record.name.isidentifier()):
            raise ModelError(f"{record.name!r} is not a name: use letters, digits and _.")
        self._add(self._symbols, symbol)
        table[record.name] = record
        return symbol

    def _variable(self, given: Any) -> TimedSymbol:
        choose("variable", str(given), self.variables)
        return self[str(given)]

    def _rests_at(self, symbol: TimedSymbol, value: Expression) -> None:
        """What the steady state and the linear solver make of a variable that jumps."""
        self._add(self._reports, self._equate(symbol.name, symbol, value))
        self.at_rest({symbol: value})

    def _equate(self, name: str, left: Expression, right: Expression, paper: str = "") -> Equation:
        return Equation(name, self._read(left, name), self._read(right, name), self._block, paper)

    def _read(self, given: Any, where: str) -> sp.Expr:
        try:
            expression = sp.sympify(given, strict=True)
        except sp.SympifyError:
            expression = None
        if not isinstance(expression, sp.Expr):
            raise ModelError(f"In {where!r}, {given!r} is not a number or an expression.")
        for symbol in expression.free_symbols:
            today = TimedSymbol.at(symbol.base) if isinstance(symbol, TimedSymbol) else symbol
            if self._symbols.get(today.name) != today:
                raise ModelError(f"{where!r} uses {symbol}, which {self.name!r} does not declare.")
        return expression

    def _read_inequalities(self, name: str, first: Any, second: Any) -> tuple[sp.Rel, sp.Rel]:
        for inequality in (first, second):
            if not isinstance(inequality, sp.GreaterThan | sp.LessThan):
                raise ModelError(f"The constraint {name!r} needs two inequalities, with >= or <=.")
            self._read(inequality.lhs - inequality.rhs, name)
        return first, second
