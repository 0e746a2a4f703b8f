"""Sorting a model's equations into the work of one node.

Given the unknowns, an equation whose left side holds one other variable *defines* it. The rest
are *residuals*, one for each unknown. Each expectation is split into what is known today and an
*integrand*, whose expected value is stored on the grid.
"""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from typing import Any, NamedTuple

import sympy as sp

from kit.errors import ModelError, UnknownNameError
from kit.language.model import Model
from kit.language.records import Constraint, Equation
from kit.language.symbols import E, TimedSymbol, constant, timed_symbols

REGIME = constant("#regime")
EXTRA_COLUMNS = ("regime", "sunspot", "off_grid", "unsolved")


class Autoregression(NamedTuple):
    """x = intercept + persistence x(-1) + loading * shock."""

    shock: str
    intercept: sp.Expr
    persistence: sp.Expr
    loading: sp.Expr


class Plan:
    def __init__(self, model: Model, unknowns: tuple[str, ...]) -> None:
        self.model = model
        if clash := set(EXTRA_COLUMNS) & set(model.variables):
            raise ModelError(f"Global solutions use the name {clash.pop()!r}. Rename the variable.")
        self.autoregressions: dict[str, Autoregression] = {}
        entries = [entry for entry in model.equations.values() if not self._is_process(entry)]
        self.exogenous = [
            v for v in model.variables if v in self.autoregressions or v in model.chains
        ]
        regimes = list(model.regimes.values())
        fixed = {
            symbol: self._by_regime([dict(r.values)[symbol] for r in regimes])
            for symbol, _ in (regimes[0].values if regimes else ())
        }
        jumping = {*self.exogenous, *map(str, fixed)}
        reports = [report for name, report in model.reports.items() if name not in jumping]
        free = [name for name in model.variables if name not in jumping | set(model.reports)]
        for name in (name for name in unknowns if name not in free):
            raise UnknownNameError.among("endogenous variable", name, free)
        self.unknowns = [model[name] for name in unknowns]

        sides = [side for entry in entries + reports for side in entry.sides]
        rule = [
            *fixed.values(),
            *(part for r in regimes for part in (r.test, r.sunspot_probability)),
        ]
        self._check_rule_and_shocks(rule, reports)
        lagged = {s.base for side in sides + rule for s in timed_symbols(side) if s.shift == -1}
        if lagged & set(self.exogenous):
            raise ModelError(f"{(lagged & set(self.exogenous)).pop()} is exogenous and has a lag.")
        self.states = [name for name in model.variables if name in lagged]
        self.given = [model[name](-1) for name in self.states]
        self.given += [*(model[name] for name in self.exogenous), REGIME]

        self.integrands: dict[sp.Expr, sp.Symbol] = {}
        self.entries = [self._with_stored_expectations(entry) for entry in entries]
        self.essential = len(self.integrands)  # Later ones serve only reports.
        self.definitions: dict[sp.Symbol, sp.Expr] = fixed
        self.residuals = self._take_definitions({model[name] for name in free} - set(self.unknowns))
        self.definitions |= {r.left: self._with_stored_expectations(r).right for r in reports}
        self.test = self._by_regime([regime.test for regime in regimes] or [sp.S.One])
        self.sunspot_probability = self._by_regime(
            [regime.sunspot_probability for regime in regimes] or [sp.S.Zero]
        )
        self.expectations = list(self.integrands.values())
        self.order = self._sort_definitions()

    def needed(self, results: Iterable[sp.Basic]) -> list[sp.Symbol]:
        """The definitions behind these results and the closing states, in their order."""
        needed = {symbol for result in results for symbol in result.free_symbols}
        needed |= {self.expectations[0], *(self.model[name] for name in self.states)}
        for symbol in reversed(self.order):
            if symbol in needed and symbol in self.definitions:
                needed |= self.definitions[symbol].free_symbols
        return [symbol for symbol in self.order if symbol in needed]

    @staticmethod
    def _by_regime(values: list[sp.Expr]) -> sp.Expr:
        earlier = [(value, REGIME < k + 0.5) for k, value in enumerate(values[:-1])]  # noqa: SIM300
        return sp.Piecewise(*earlier, (values[-1], True))

    def _check_rule_and_shocks(self, rule: list[sp.Expr], reports: list[Equation]) -> None:
        model = self.model
        if any(part.has(E) or any(s.shift == 1 for s in timed_symbols(part)) for part in rule):
            raise ModelError("A regime cannot look ahead. Name the expectation as a variable.")
        probabilities = [
            probability
            for c in model.chains.values()
            for row in c.transition
            for probability in row
        ]
        for name, shock in model.shocks.items():
            if any(
                part.has(model[name])
                for part in (*rule, *probabilities, *(r.right for r in reports))
            ):
                raise ModelError(f"For a global solution, {name} may appear only in its process.")
            if timed_symbols(shock.std):
                raise ModelError(
                    f"For a global solution, the size of {name} may depend on parameters alone. "
                    "Let a variable multiply its process in the equations."
                )

    def _is_process(self, entry: Equation | Constraint) -> bool:
        shocks = [n for n in self.model.shocks if any(s.has(self.model[n]) for s in entry.sides)]
        if not shocks:
            return False
        today = [symbol for symbol in timed_symbols(entry.residual) if symbol.shift == 0]
        if isinstance(entry, Equation) and len(today) == 1:
            (x,), shock, residual = today, self.model[shocks[0]], entry.residual
            constant_part = residual.xreplace(dict.fromkeys([x, x(-1), shock], sp.S.Zero))
            parts = constant_part, residual.diff(x(-1)), residual.diff(shock)
            terms = [-part / residual.diff(x) for part in parts]
            used = {process.shock for process in self.autoregressions.values()}
            if (
                len(shocks) == 1
                and shocks[0] not in used
                and not any(timed_symbols(t) or t.has(shock) for t in terms)
            ):
                self.autoregressions[x.name] = Autoregression(shocks[0], *terms)
                return True
        raise ModelError(
            f"In {entry.name!r}: for a global solution, each shock must drive a process of its "
            "own, such as z = rho * z(-1) + shock."
        )

    def _with_stored_expectations(self, entry: Equation | Constraint) -> Any:
        def store(side: sp.Expr) -> sp.Expr:
            for expectation in sorted(side.atoms(E), key=sp.default_sort_key):
                side = side.xreplace({expectation: self._split(expectation.args[0], entry.name)})
            if any(symbol.shift == 1 for symbol in timed_symbols(side)):
                raise ModelError(f"In {entry.name!r}, a future value stands outside E(...).")
            return side

        if isinstance(entry, Equation):
            return Equation(entry.name, store(entry.left), store(entry.right))
        return Constraint(entry.name, *(sp.Ge(store(s), 0, evaluate=False) for s in entry.sides))

    def _split(self, inside: sp.Expr, where: str) -> sp.Expr:
        """E(inside), as today's values times stored expectations."""

        def dated(expression: sp.Expr, *shifts: int) -> set[TimedSymbol]:
            return {symbol for symbol in timed_symbols(expression) if symbol.shift in shifts}

        if not dated(inside, 1):
            return inside
        known, unknown = inside.as_independent(*dated(inside, 1), as_Add=False)
        if known != 1:
            return known * self._split(unknown, where)
        if not dated(inside, 0, -1):
            return self._store(inside)
        factors = sp.Mul.make_args(inside)
        for k, factor in enumerate(factors):
            if not dated(factor, 0, -1):
                continue
            others = sp.Mul(*factors[:k], *factors[k + 1 :])
            if factor.is_Add:
                mixed = [term for term in factor.as_ordered_terms() if dated(term, 0, -1)]
                terms = [*mixed, factor - sp.Add(*mixed)]
                return sp.Add(*(self._split(others * term, where) for term in terms))
            opened = sp.expand_power_base(factor, force=True, deep=False)
            if isinstance(factor, sp.exp):
                opened = sp.expand(factor)
            if opened != factor:
                return self._split(others * opened, where)
        if dated(inside, -1) or not {symbol.base for symbol in dated(inside, 0)} <= {*self.states}:
            raise ModelError(
                f"In {where!r}, today's values cannot be taken out of E({inside}). Name the "
                "expression as a variable, with lags for today's values, and expect that."
            )
        return self._store(inside)

    def _store(self, future: sp.Expr) -> sp.Symbol:
        integrand = future.xreplace({symbol: symbol(-1) for symbol in timed_symbols(future)})
        return self.integrands.setdefault(integrand, constant(f"#E{len(self.integrands)}"))

    def _take_definitions(self, undefined: set[sp.Symbol]) -> list[Equation | Constraint]:
        residuals = list(self.entries)
        equations = [entry for entry in self.entries if isinstance(entry, Equation)]
        for entry in sorted(equations, key=lambda entry: not entry.left.is_Symbol):
            if len(found := entry.left.free_symbols & undefined) != 1:
                continue
            symbol = found.pop()
            slope = entry.left.diff(symbol)
            if not slope.has(symbol) and not entry.right.has(symbol):
                self.definitions[symbol] = (entry.right - entry.left.xreplace({symbol: 0})) / slope
                undefined.remove(symbol)
                residuals.remove(entry)
        if undefined:
            names = ", ".join(sorted(map(str, undefined)))
            raise ModelError(
                f"No equation's left side defines {names}. List as unknowns any that none can."
            )
        return residuals

    def _sort_definitions(self) -> list[sp.Symbol]:
        """Each definition after those it uses. The first expectation stands for them all."""
        needs = {}
        for symbol, formula in self.definitions.items():
            needs[symbol] = sorted(formula.free_symbols & {*self.definitions}, key=str)
            if formula.free_symbols & {*self.expectations}:
                needs[symbol].append(self.expectations[0])
        if not self.expectations:
            raise ModelError(f"{self.model.name!r} has no expectation, so nothing to solve for.")
        closing = [self.model[name] for name in self.states]
        needs[self.expectations[0]] = [symbol for symbol in closing if symbol in self.definitions]
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            loop = " -> ".join(str(s).replace("#E0", "expectations") for s in error.args[1])
            raise ModelError(f"These define one another: {loop}. List one as an unknown.") from None
