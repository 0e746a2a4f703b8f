"""A model's equations with time taken out, compiled, with their derivatives at each date."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import sympy as sp

from kit.errors import ModelError
from kit.language.codegen import Array, compile_function, compile_jacobian
from kit.language.model import Model
from kit.language.records import Constraint
from kit.language.scaling import leaves, signed_parts
from kit.language.symbols import E, TimedSymbol, timed_symbols, without_expectations

EPSILON = np.finfo(float).eps
TOLERANCE, ROUNDING = 1e-10, 1e-12  # Each is a share of the size of an equation's own terms.


class StaticSystem:
    """The rows are the equations, the reports and the targets, then each constraint's limit.

    A constraint's own row is its multiplier. A point lists the variables, then the calibrated
    parameters.
    """

    def __init__(self, model: Model) -> None:
        _check_square(model)
        self.model = model = model.snapshot()
        self.unknowns = [model[name] for name in (*model.variables, *model.calibrated_parameters)]
        self.arguments = [self.unknowns, [model[name] for name in model.parameters]]
        self.positive = np.array(
            [v.is_positive for v in model.variables.values()]
            + [False] * len(model.calibrated_parameters)
        )
        entries = [*model.equations.values(), *model.reports.values(), *model.targets.values()]
        self.names = [entry.name for entry in entries]
        self.constraint_rows = [k for k, e in enumerate(entries) if isinstance(e, Constraint)]
        self.dated = [
            without_expectations(e.sides[0] if isinstance(e, Constraint) else e.residual)
            for e in entries
        ] + [without_expectations(constraint.sides[1]) for constraint in model.constraints]
        self.expressions = [self.undated(expression) for expression in self.dated]

        terms = [sp.Add.make_args(expression) for expression in self.expressions]
        self._first_terms = np.cumsum([0, *map(len, terms[:-1])])
        self._terms = compile_function(self.arguments, [term for row in terms for term in row])

        self._last = b"", np.empty(0)

        reports = [(r.left, self.undated(r.right)) for r in model.reports.values()]
        steps = [(symbol, sp.S.One) for symbol in self.unknowns]
        steps += [(model[n], sp.S.Zero) for n, v in model.variables.items() if not v.is_positive]
        steps += [(symbol, self.undated(formula)) for symbol, formula in model.guesses.items()]
        self.guess = compile_function(self.arguments[1:], self.unknowns, steps + reports)

        # Most reports are in no equation or target, and are left out of the search.
        report_rows = range(len(model.equations), len(model.equations) + len(reports))
        others = (e for k, e in enumerate(self.dated) if k not in report_rows)
        needed = {symbol.base for expression in others for symbol in timed_symbols(expression)}
        for name, report in reversed(model.reports.items()):
            needed |= {symbol.base for symbol in timed_symbols(report.right) if name in needed}
        self._idle = [(x, formula) for x, formula in reports if x.name not in needed]
        idle = {symbol.name for symbol, _ in self._idle}
        self.sought = np.array([x.name not in idle for x in self.unknowns])
        self.searched = np.ones(len(entries), dtype=bool)
        self.searched[report_rows] = [name not in idle for name in model.reports]

    def undated(self, expression: sp.Expr) -> sp.Expr:
        """Every variable constant through time, and every shock zero."""
        if isinstance(expression, TimedSymbol):
            return TimedSymbol.at(expression.base)
        if expression.is_Symbol and expression.name in self.model.shocks:
            return sp.S.Zero
        parts = tuple(self.undated(part) for part in expression.args)
        if isinstance(expression, E):
            return parts[0]
        if parts == expression.args:
            return expression
        return _sum_without_rounding(parts) if expression.is_Add else expression.func(*parts)

    def terms(self, point: Array, given: Array) -> tuple[Array, Array]:
        """Each row's value, and the sum of its terms' absolute values."""
        # One solve asks several times at the same point.
        key, (last_key, found) = point.tobytes() + given.tobytes(), self._last
        if key != last_key:
            terms = self._terms(point, given)
            with np.errstate(all="ignore"):
                found = np.add.reduceat([terms, np.abs(terms)], self._first_terms, axis=1)
            self._last = key, found
        return found[0], found[1]

    def parts(self, points: Array, given: Array) -> Array:
        """`signed_parts` by (row, sign), and by point if there are several."""
        symbols, function = self._leaves
        table = np.apply_along_axis(function, -1, points, given).T
        values = dict(zip(symbols, table.tolist() if table.ndim == 1 else table, strict=True))
        with np.errstate(all="ignore"):
            return np.array([signed_parts(expression, values) for expression in self.expressions])

    @cached_property
    def _leaves(self) -> tuple[list[sp.Expr], Callable[..., Array]]:
        found = sorted(set().union(*map(leaves, self.expressions)), key=sp.default_sort_key)
        return found, compile_function(self.arguments, found)

    @cached_property
    def with_reports(self) -> Callable[..., Array]:
        return compile_function(self.arguments, self.unknowns, self._idle)

    @cached_property
    def dynamic_jacobian(self) -> Callable[..., Array]:
        """With respect to tomorrow's, today's and yesterday's variables, then the shocks."""
        columns = [TimedSymbol.at(n, shift) for shift in (1, 0, -1) for n in self.model.variables]
        columns += [self.model[name] for name in self.model.shocks]
        return compile_jacobian(self.arguments, self.dated, columns, self.undated)

    @cached_property
    def constant_jacobian(self) -> Callable[..., Array]:
        """With respect to each `x.ss`, then the calibrated parameters."""
        columns = [x.ss if isinstance(x, TimedSymbol) else x for x in self.unknowns]
        return compile_jacobian(self.arguments, self.dated, columns, self.undated)

    @cached_property
    def shock_stds(self) -> Callable[..., Array]:
        stds = [self.undated(shock.std) for shock in self.model.shocks.values()]
        return compile_function(self.arguments, stds)

    @cached_property
    def involves(self) -> np.ndarray:
        """Whether each row depends on each unknown."""
        return np.array([[x in e.free_symbols for x in self.unknowns] for e in self.expressions])

    @cached_property
    def under_a_root(self) -> np.ndarray:
        """Whether each unknown is raised to a power that may leave it no derivative at zero."""
        powers = {power for expression in self.expressions for power in expression.atoms(sp.Pow)}
        bases = {x for p in powers if not p.exp.is_Integer for x in sp.Mul.make_args(p.base)}
        return np.array([x in bases for x in self.unknowns])

    @cached_property
    def inertia(self) -> Array:
        """How firmly each unknown keeps its guess, where a unit root leaves a choice.

        An inherited state does, and above all one whose own equation holds trivially in the steady state.
        """
        weights = dict.fromkeys(self.unknowns, 0.0)
        for dated, undated in zip(self.dated, self.expressions, strict=True):
            for x in (symbol(1) for symbol in timed_symbols(dated) if symbol.shift == -1):
                weights[x] = max(weights[x], 1e6 if undated == 0 else 1)
        return np.array(list(weights.values())) * self.guessed

    @cached_property
    def guessed(self) -> np.ndarray:
        """Whether each unknown has a declared guess that depends on no default."""
        known = set(self.arguments[1])
        for symbol, formula in self.model.guesses.items():
            if self.undated(formula).free_symbols <= known:
                known.add(symbol)
        return np.array([x in known for x in self.unknowns])

    def rows(self, binding: Sequence[bool]) -> tuple[np.ndarray, np.ndarray]:
        """The rows that are zero when these constraints bind, and the constraints' other sides."""
        zero = np.arange(len(self.names))
        margins = len(zero) + np.arange(len(binding))
        for k in compress(range(len(binding)), binding):
            own = self.constraint_rows[k]
            zero[own], margins[k] = margins[k], own
        return zero, margins

    def binding_at(self, point: Array, given: Array) -> tuple[bool, ...]:
        """As declared, or else by which side of the constraint is nearer to zero."""
        declared = [constraint.binds_in_steady_state for constraint in self.model.constraints]
        if None not in declared:
            return tuple(map(bool, declared))
        values, sizes = self.terms(point, given)
        shares = values / sizes.clip(1e-300)
        nearer = shares[len(self.names) :] < shares[self.constraint_rows]
        return tuple(bool(n if d is None else d) for d, n in zip(declared, nearer, strict=True))


@dataclass(frozen=True)
class Conditions:
    """As many equations as unknowns: a static system at these parameters and constraints."""

    system: StaticSystem
    given: Array
    binding: tuple[bool, ...]

    @cached_property
    def rows(self) -> np.ndarray:
        return self.system.rows(self.binding)[0]

    def terms(self, point: Array) -> tuple[Array, Array]:
        values, sizes = self.system.terms(point, self.given)
        return values[self.rows], sizes[self.rows]

    def residuals(self, point: Array) -> Array:
        return self.terms(point)[0]

    def parts(self, points: Array) -> Array:
        return self.system.parts(points, self.given)[self.rows]

    def derivatives(self, point: Array) -> tuple[Array, Array]:
        """The Jacobian, and its entries' sizes before those of different dates cancel."""
        system, count = self.system, len(self.system.model.variables)
        dated = system.dynamic_jacobian(point, self.given)[self.rows, : 3 * count]
        jacobian = system.constant_jacobian(point, self.given)[self.rows]
        dated[~np.isfinite(dated)] = jacobian[~np.isfinite(jacobian)] = 0
        dated = dated.reshape(len(dated), 3, count)
        magnitudes = np.abs(jacobian)
        jacobian[:, :count] += dated.sum(axis=1)
        magnitudes[:, :count] += np.abs(dated).sum(axis=1)
        return jacobian, magnitudes


def _sum_without_rounding(parts: Sequence[sp.Expr]) -> sp.Expr:
    """1 / c - 0.96 * (1 / 0.96) / c is zero, whatever its last digit says."""
    coefficients: dict[sp.Expr, list[sp.Expr]] = {}
    for term in (term for part in parts for term in sp.Add.make_args(part)):
        number, rest = term.as_coeff_Mul()
        coefficients.setdefault(rest, []).append(number)
    cancelled = {
        rest
        for rest, numbers in coefficients.items()
        if len(numbers) > 1
        and all(number.is_finite for number in numbers)
        and abs(sum(numbers)) <= 2 * EPSILON * sum(map(abs, numbers))
    }
    return sp.Add(*(sum(n) * rest for rest, n in coefficients.items() if rest not in cancelled))


def _check_square(model: Model) -> None:
    solved_for = [name for name in model.variables if name not in model.reports]
    used = {s.base for e in model.equations.values() for x in e.sides for s in timed_symbols(x)}
    unused = [name for name in solved_for if name not in used]
    if len(solved_for) != len(model.equations) or unused or not solved_for:
        raise ModelError(
            f"{model.name!r} has {len(model.equations)} equations for {len(solved_for)} variables."
            + (f" No equation contains {', '.join(unused)}." if unused else "")
        )
    if len(model.calibrated_parameters) != len(model.targets):
        raise ModelError(
            f"{model.name!r} has {len(model.targets)} targets for "
            f"{len(model.calibrated_parameters)} calibrated parameters; it needs one each."
        )
