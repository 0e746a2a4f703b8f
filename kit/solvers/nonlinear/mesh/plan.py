"""A model's equations as the mesh needs them: with the inherited position among the unknowns.

A *position* is a state's value at the start of a period, after an iid shock has hit it.
"""

from copy import copy
from dataclasses import dataclass
from typing import Any

import sympy as sp

from kit.errors import ModelError, UnknownNameError
from kit.language.model import Model
from kit.language.records import Constraint, Equation
from kit.language.symbols import TimedSymbol, timed_symbols
from kit.solvers.nonlinear.plan import Plan


@dataclass(frozen=True)
class Position:
    """`coordinate` is the function of `variable` to which the shock is simply added.

    `level` is its inverse, written in `process`, and `closing` is where today's states put the
    coordinate before the next shock.
    """

    variable: TimedSymbol
    process: TimedSymbol
    formula: sp.Expr
    coordinate: sp.Expr
    level: sp.Expr
    closing: sp.Expr

    @property
    def inherited(self) -> sp.Expr:
        """The coordinate before today's shock."""
        return self.coordinate.xreplace({self.variable: self.formula.xreplace({self.process: 0})})


def _position(variable: TimedSymbol, process: TimedSymbol, formula: sp.Expr) -> Position:
    slope = formula.diff(process)
    if rate := sp.powsimp(slope.diff(process) / slope):
        floor = sp.expand(formula - slope / rate)
        coordinate, level = sp.log(variable - floor) / rate, floor + sp.exp(rate * process)
    else:
        coordinate, level = variable / slope, slope * process
    others = timed_symbols(formula) - {process}
    if (
        timed_symbols(level) != {process}
        or timed_symbols(coordinate) != {variable}
        or any(symbol.shift == 0 for symbol in others)
    ):
        raise ModelError(
            f"For a mesh, {variable} must be a function of last period's states, with {process} "
            f"added to it or exp({process}) multiplying it, and at most a constant besides."
        )
    today = {symbol: symbol(+1) for symbol in others} | {process: sp.S.Zero}
    closing = coordinate.xreplace({variable: formula.xreplace(today)})
    return Position(variable, process, formula, coordinate, level, closing)


class MeshPlan(Plan):
    """The unknowns end with the positions, and the mesh's axes are given."""

    def __init__(
        self, model: Model, unknowns: tuple[str, ...], axes: tuple[str, ...], shocks: dict[str, str]
    ) -> None:
        ordinary = tuple(name for name in dict.fromkeys(unknowns) if name not in axes)
        super().__init__(model, ordinary + axes)
        self.positions = {state: self._find(state, process) for state, process in shocks.items()}
        self.axes, opening = self.unknowns[len(ordinary) :], self.opening
        for position in self.positions.values():
            del self.definitions[position.variable]
        self.order = self._sort_definitions()
        self.shocked_lags = self._replace_lags()
        # Results show the shock that explains the position, so every row satisfies the equations.
        self.definitions |= {p.process: p.coordinate - p.inherited for p in self.positions.values()}
        self.order = self._sort_definitions()
        self.unknowns = self.unknowns[: len(ordinary)] + opening
        self.given = self.given + self.axes

    @property
    def opening(self) -> list[TimedSymbol]:
        return [position.variable for position in self.positions.values()]

    def at_position(self) -> "MeshPlan":
        """The same equations the usual way round: the positions given, and the axes unknown."""
        other, count = copy(self), len(self.axes)
        other.unknowns = self.unknowns[:-count] + self.axes
        other.given = self.given[:-count] + self.opening
        return other

    def _find(self, state: str, process: str) -> Position:
        if state not in self.states:
            raise UnknownNameError.among("state", state, self.states)
        if process not in self.autoregressions:
            raise UnknownNameError.among("process", process, self.autoregressions)
        _, intercept, persistence, _ = self.autoregressions[process]
        symbol = self.model[process]
        users = [entry for entry in self.entries if sp.Tuple(*entry.sides).has(symbol)]
        moved: Any = users[0].left if len(users) == 1 and isinstance(users[0], Equation) else None
        if intercept or persistence or sp.Tuple(*self.integrands).has(symbol):
            raise ModelError(f"For a mesh, {process} must equal its shock, and not be expected.")
        if moved not in self.definitions or not self.definitions[moved].has(self.model[state](-1)):
            raise ModelError(
                f"For a mesh, {process} must appear in one equation only. It gives the opening "
                f"value of {state}, which is no unknown: opening = {state}(-1) * exp({process})."
            )
        return _position(moved, symbol, self.definitions[moved])

    def _replace_lags(self) -> list[TimedSymbol]:
        """A node knows only its position, so a lag that is used elsewhere is read from that."""
        lags = [self.model[state](-1) for state in self.positions]
        roots = [*(side for entry in self.residuals for side in entry.sides), *self.integrands]
        used = [symbol for symbol in self.needed(roots) if symbol in self.definitions]
        everything = sp.Tuple(*roots, *(self.definitions[symbol] for symbol in used))
        if not (stray := [lag for lag in lags if everything.has(lag)]):
            return []
        unshocked = [
            p.variable - p.formula.xreplace({p.process: 0}) for p in self.positions.values()
        ]
        solutions = sp.solve(unshocked, lags, dict=True, simplify=False, rational=False)
        if len(solutions) != 1:
            raise ModelError(
                f"For a mesh, write the equations with opening values, not {stray[0]}."
            )
        (values,) = solutions

        def shocked(entry: Equation | Constraint) -> Equation | Constraint:
            sides = [side.xreplace(values) for side in entry.sides]
            if isinstance(entry, Equation):
                return Equation(entry.name, *sides)
            return Constraint(entry.name, *(sp.Ge(side, 0, evaluate=False) for side in sides))

        self.definitions |= {symbol: self.definitions[symbol].xreplace(values) for symbol in used}
        self.integrands = {each.xreplace(values): name for each, name in self.integrands.items()}
        self.residuals, self.entries = (
            [*map(shocked, self.residuals)],
            [*map(shocked, self.entries)],
        )
        return stray
