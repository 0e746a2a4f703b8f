"""Writing a mesh plan as four functions for Numba.

`system` is a node's equations, `at_position` the same with the inherited position given,
`outputs` every variable and integrand, and `opening` the position that states and shocks imply.
"""

from itertools import product

from kit.language.symbols import constant
from kit.solvers.nonlinear import source
from kit.solvers.nonlinear.interpolation import HEAD
from kit.solvers.nonlinear.mesh.plan import MeshPlan

NAMES = ("system", "outputs", "at_position", "opening")
HEADER = source.HEADER + "from kit.solvers.nonlinear.mesh.spline import basis, patch\n"


class _Writer(source.Writer):
    plan: MeshPlan

    def interpolate(self, scratch: int) -> None:
        """By a spline over the cells, and linearly over the other states."""
        plan, stored = self.plan, len(self.plan.expectations)
        first_cell_axis, slopes = len(plan.states) + len(plan.exogenous), {}
        for k, position in enumerate(plan.positions.values()):
            self.define(closing := constant(f"#closing {position.variable}"), position.closing)
            slopes[closing] = f"weight * slope{k}"
        coordinates = [*(self.names[closing] for closing in slopes), "0.0"]
        for k in (0, 1):
            self.lines.append(f"spline{k} = basis(axes, {first_cell_axis + k}, {coordinates[k]})")
        counts = (f"axes[{HEAD * (first_cell_axis + k) + 1}]" for k in (0, 1))
        self.lines.append(f"cells = int({' * '.join(counts)})")
        others = {a: plan.model[n] for a, n in enumerate(plan.states) if n not in plan.positions}
        for a, state in others.items():
            self.lines.append(
                f"at{a}, up{a}, t{a}, per{a} = locate(axes, {a}, {self.names[state]})"
            )
            slopes[state] = f"weight{a} * value"
        slopes = {symbol: code for symbol, code in slopes.items() if symbol in self.slopes}

        body = []
        for corner in product((0, 1), repeat=len(others)):
            ups = [a for a, up in zip(others, corner, strict=True) if up]
            shares = {a: f" * t{a}" if a in ups else f" * (1 - t{a})" for a in others}
            slab = "".join(f" + at{a}" for a in others) + "".join(f" + up{a}" for a in ups)
            body += [
                f"if {' and '.join(f'up{a}' for a in ups) or True}:",
                f"    first = (int(corners[1 + 2 * c]){slab}) * cells * {stored}",
                f"    weight = corners[2 + 2 * c]{''.join(shares.values())}",
            ]
            for a in others:
                rest = "".join(share for b, share in shares.items() if b != a)
                sign = "" if a in ups else "-"
                body.append(f"    weight{a} = {sign}per{a} * corners[2 + 2 * c]{rest}")
            body += [
                f"    for h in range({stored}):",
                f"        value, slope0, slope1 = patch(table, first + h, {stored}, spline0, spline1)",
            ]
            for k, code in enumerate(["weight * value", *slopes.values()]):
                body.append(f"        out[{scratch + k * stored} + h] += {code}")
        self.add_up(body, scratch, dict.fromkeys(slopes, ""))


def write(plan: MeshPlan) -> str:
    opening = source.Writer(plan)
    opening.lines += [
        f"out[{k}] = {opening.printer.code(position.formula)}"
        for k, position in enumerate(plan.positions.values())
    ]
    functions = [
        source.system(_Writer(plan, differentiate=True)),
        source.outputs(_Writer(plan)),
        source.system(_Writer(plan.at_position(), differentiate=True), "at_position"),
        opening.function("opening"),
    ]
    return "\n\n".join([HEADER, *functions])
