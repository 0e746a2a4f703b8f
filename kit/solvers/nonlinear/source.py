"""Writing a plan as two functions for Numba. They are kept in the cache folder: go and look.

`system` gives a node's residuals and their exact Jacobian, by carrying each definition's
derivatives forward with the chain rule. `outputs` gives every variable and integrand.
"""

from collections.abc import Mapping, Sequence
from itertools import count, product

import sympy as sp

from kit.language.codegen import Printer
from kit.language.records import Constraint
from kit.language.symbols import constant, timed_symbols
from kit.solvers.nonlinear.plan import Plan

HEADER = """import math
import numpy as np
from kit.solvers.nonlinear.interpolation import locate
from kit.solvers.nonlinear.special import gammainc
"""


class Writer:
    """Writes one function, line by line."""

    def __init__(self, plan: Plan, differentiate: bool = False) -> None:
        model, self.plan, self.lines = plan.model, plan, list[str]()
        constants = [model[name] for name in (*model.parameters, *model.calibrated_parameters)]
        constants += [model[name].ss for name in model.variables]
        constants += [constant(f"#{name}") for name in weights(plan)]
        groups = {"p": constants, "given": plan.given, "x": plan.unknowns}
        self.names = {s: f"{a}[{k}]" for a, group in groups.items() for k, s in enumerate(group)}
        self.printer, self.fresh = Printer(self.names), (f"v{k}" for k in count())
        # slopes[symbol][k] is the code for its derivative with respect to unknown k.
        self.slopes = {x: {k: "1.0"} for k, x in enumerate(plan.unknowns)} if differentiate else {}

    def assign(self, code: str, comment: str = "") -> str:
        name = next(self.fresh)
        self.lines.append(f"{name} = {code}" + f"  # {comment}" * bool(comment))
        return name

    def define(self, symbol: sp.Symbol, formula: sp.Expr) -> None:
        moving = sorted(formula.free_symbols & {*self.slopes}, key=str)
        expressions = [formula, *(formula.diff(argument) for argument in moving)]
        shared, (value, *partials) = sp.cse(expressions, sp.numbered_symbols(cls=sp.Dummy))
        for common, expression in shared:
            self.names[common] = self.assign(self.printer.code(expression))
        self.names[symbol] = self.assign(self.printer.code(value), symbol.name)
        self.chain(
            symbol,
            {a: self.printer.code(p) for a, p in zip(moving, partials, strict=True) if p != 0},
        )

    def chain(self, symbol: sp.Symbol, partials: Mapping[sp.Symbol, str]) -> None:
        terms: dict[int, list[str]] = {}
        for argument, code in partials.items():
            partial = self.assign(code)
            for k, slope in self.slopes[argument].items():
                terms.setdefault(k, []).append(
                    partial if slope == "1.0" else f"{partial} * {slope}"
                )
        if terms:
            self.slopes[symbol] = {k: self.assign(" + ".join(sums)) for k, sums in terms.items()}

    def complementary(self, symbol: sp.Symbol, sides: tuple[sp.Expr, ...]) -> None:
        """Fischer and Burmeister's  a + b - sqrt(a^2 + b^2),  zero just when a, b >= 0 and ab = 0."""
        parts = [constant(f"{symbol.name} {letter}") for letter in "ab"]
        for part, side in zip(parts, sides, strict=True):
            self.define(part, side)
        a, b = (self.names[part] for part in parts)
        r = self.assign(f"np.sqrt({a} * {a} + {b} * {b} + 1e-60)")
        # As a difference it would round to zero wherever one side dwarfs the other.
        value = f"2 * {a} * {b} / ({a} + {b} + {r}) if {a} + {b} > 0 else {a} + {b} - {r}"
        self.names[symbol] = self.assign(value, symbol.name)
        self.chain(symbol, {x: f"1 - {self.names[x]} / {r}" for x in parts if x in self.slopes})

    def interpolate(self, scratch: int) -> None:
        """Every stored expectation, and its slopes, at today's closing states."""
        closing = [self.plan.model[name] for name in self.plan.states]
        axes, stored = range(len(closing)), len(self.plan.expectations)
        moving = [a for a in axes if closing[a] in self.slopes]
        for a in axes:
            self.lines.append(
                f"at{a}, up{a}, t{a}, per{a} = locate(axes, {a}, {self.names[closing[a]]})"
            )
        body = [f"base = (int(corners[1 + 2 * c]){''.join(f' + at{a}' for a in axes)}) * {stored}"]
        inner: list[str] = []

        def put(code: str) -> str:
            inner.append(f"n{len(inner)} = {code}")
            return f"n{len(inner) - 1}"

        # Halve the cell's corners one axis at a time, keeping the value and each slope.
        cell = {}
        for corner in product((0, 1), repeat=len(closing)):
            offset = "".join(f" + up{a} * {stored}" for a in axes if corner[a])
            cell[corner] = [put(f"table[base + h{offset}]")]
        for a in axes:
            halved = {}
            for rest in product((0, 1), repeat=len(closing) - a - 1):
                pairs = list(zip(cell[0, *rest], cell[1, *rest], strict=True))
                rises = [put(f"{high} - {low}") for low, high in pairs]
                blends = [
                    put(f"{low} + t{a} * {r}") for (low, _), r in zip(pairs, rises, strict=True)
                ]
                halved[rest] = blends + rises[:1] * (a in moving)
            cell = halved
        inner += [
            f"out[{scratch + k * stored} + h] += corners[2 + 2 * c] * {n}"
            for k, n in enumerate(cell[()])
        ]
        body += [f"for h in range({stored}):", *(f"    {line}" for line in inner)]
        self.add_up(body, scratch, {closing[a]: f"per{a} * " for a in moving})

    def add_up(self, body: list[str], scratch: int, moving: Mapping[sp.Symbol, str]) -> None:
        """Run `body` at each exogenous corner. From `scratch` on it adds up the expectations, and
        then their slopes in each of `moving`, which are still to be multiplied by its code."""
        stored = len(self.plan.expectations)
        self.lines += [
            f"for h in range({stored * (1 + len(moving))}):",
            f"    out[{scratch} + h] = 0.0",
        ]
        self.lines += ["for c in range(int(corners[0])):", *(f"    {line}" for line in body)]
        for h, symbol in enumerate(self.plan.expectations):
            self.names[symbol] = self.assign(f"out[{scratch + h}]", symbol.name)
            if h < self.plan.essential:
                places = enumerate(moving.items(), start=1)
                self.chain(
                    symbol,
                    {x: f"{times}out[{scratch + k * stored + h}]" for k, (x, times) in places},
                )

    def put(self, results: Sequence[sp.Basic], scratch: int) -> list[sp.Symbol]:
        """Compute `results` into `out`, and return the symbol of each."""
        for symbol in self.plan.needed(results):
            if symbol in self.plan.definitions:
                self.define(symbol, self.plan.definitions[symbol])
            else:
                self.interpolate(scratch)
        symbols = [
            r if r in self.names else constant(f"#result {k}") for k, r in enumerate(results)
        ]
        for k, (symbol, result) in enumerate(zip(symbols, results, strict=True)):
            if isinstance(result, sp.Tuple):
                self.complementary(symbol, result.args)
            elif symbol != result:
                self.define(symbol, result)
            self.lines.append(f"out[{k}] = {self.names[symbol]}")
        return symbols

    def function(self, name: str) -> str:
        head = f"def {name}(p, axes, table, corners, given, x, out):"
        return "\n    ".join([head, *self.lines]) + "\n"


def weights(plan: Plan) -> list[str]:
    """The residuals' weights, which follow the steady state among the constants. See `sizes`."""
    limits = [f"limit {entry.name}" for entry in plan.residuals if isinstance(entry, Constraint)]
    return [f"equation {entry.name}" for entry in plan.residuals] + limits


def write(plan: Plan) -> str:
    functions = system(Writer(plan, differentiate=True)), outputs(Writer(plan))
    return "\n\n".join([HEADER, *functions])


def system(writer: Writer, name: str = "system") -> str:
    plan, residuals = writer.plan, []
    for entry in plan.residuals:
        weight = constant(f"#equation {entry.name}")
        if not isinstance(entry, Constraint):
            residuals.append(weight * entry.residual)
            continue
        a, b = weight * entry.sides[0], constant(f"#limit {entry.name}") * entry.sides[1]
        residuals.append(sp.Tuple(a, b))
    n = len(residuals)
    rows, code = writer.put(residuals, n + n * n), writer.printer.code
    for factor in (f for f in _denominators(plan) if f.free_symbols <= writer.names.keys()):
        # c ** -2 has a second root at -c. A NaN makes Newton's method step back from it.
        steady = factor.xreplace({symbol: symbol.ss for symbol in timed_symbols(factor)})
        writer.lines.append(f"if ({code(factor)}) * ({code(steady)}) < 0:")
        writer.lines += [f"    out[{i}] = np.nan" for i in range(n)]
    for i, k in product(range(n), repeat=2):
        writer.lines.append(
            f"out[{n + i * n + k}] = {writer.slopes.get(rows[i], {}).get(k, '0.0')}"
        )
    return writer.function(name)


def outputs(writer: Writer) -> str:
    plan = writer.plan
    variables = (plan.model[name] for name in plan.model.variables)
    results = [*variables, *plan.integrands, plan.test, plan.sunspot_probability]
    writer.put(results, len(results))
    return writer.function("outputs")


def _denominators(plan: Plan) -> list[sp.Expr]:
    """What is raised to a negative power, and so must keep the sign that it has in the steady state."""
    expressions = [side for entry in plan.entries for side in entry.sides]
    expressions += list(plan.integrands)[: plan.essential]
    factors = {
        factor
        for expression in expressions
        for power in expression.atoms(sp.Pow)
        if any(term.could_extract_minus_sign() for term in sp.Add.make_args(power.exp))
        for factor in sp.Mul.make_args(power.base)
    }
    solved_for = {*plan.unknowns, *plan.definitions}
    moving = (f for f in factors if f.free_symbols & solved_for and not f.has(*plan.expectations))
    return sorted(moving, key=sp.default_sort_key)
