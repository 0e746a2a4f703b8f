"""How large a model's variables and equations are, so that no tolerance depends on its units."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from kit.language.codegen import Array, evaluate
from kit.language.scaling import equilibrate, power_of_two
from kit.language.steady_state import SteadyState, conditions_of
from kit.language.symbols import timed_symbols
from kit.solvers.nonlinear.plan import Plan
from kit.solvers.nonlinear.source import weights

# As in LAPACK, a system whose sizes are all within this factor of one is left as it is written.
ORDER_ONE = 100


class Sizes:
    """Typical values near the steady state. A state's is at least its reach on the grid."""

    def __init__(self, plan: Plan, steady: SteadyState, points: Mapping[str, Array]) -> None:
        self.plan, self.steady = plan, steady
        conditions, point = conditions_of(steady)
        system, count = conditions.system, len(steady.variables)
        dated = system.dynamic_jacobian(point, conditions.given)[:, : 3 * count]
        slopes = np.abs(np.nan_to_num(dated, posinf=0, neginf=0)).reshape(-1, 3, count).sum(axis=1)
        values = np.abs(point[:count])
        anchors = system.positive[:count] * values
        for k, name in enumerate(steady.variables):
            if name in points and not anchors[k]:
                anchors[k] = np.abs(points[name]).mean()
        scales = np.maximum(equilibrate(slopes[conditions.rows[:count]], anchors)[1], values)
        self.variables = dict(zip(steady.variables, scales.tolist(), strict=True))
        names = [f"equation {name}" for name in steady.model.equations]
        limits = [f"limit {constraint.name}" for constraint in steady.model.constraints]
        rows = (slopes @ scales).tolist()
        # A constraint's "equation" is its multiplier.
        self.rows = dict(
            zip(names + limits, rows[: len(names)] + rows[len(system.names) :], strict=True)
        )

    def value_and_size(self, expression: sp.Expr) -> tuple[float, float]:
        """The expression's steady-state value, and how far typical values of its variables move it."""
        model, moving = self.steady.model, sorted(timed_symbols(expression), key=str)
        values = {model[name]: value for name, value in self.steady.parameters.items()}
        nudges = 1e-6 * np.eye(len(moving), len(moving) + 1, 1)
        for symbol, nudge in zip(moving, nudges, strict=True):
            values[symbol] = self.steady[symbol.base] + self.variables[symbol.base] * nudge
        results = np.nan_to_num(np.atleast_1d(evaluate(expression, values)), posinf=0, neginf=0)
        return float(results[0]), float(np.abs(results[1:] - results[0]).sum() / 1e-6)

    def by_name(self) -> dict[str, float]:
        """What the solver divides each residual, unknown and regime's test by, if not by one."""
        model, found = self.steady.model, {name: self.rows[name] for name in weights(self.plan)}
        for unknown in self.plan.unknowns:
            if not model.variables[unknown.name].is_positive:
                found[f"unknown {unknown.name}"] = self.variables[unknown.name]
        if all(not size or 1 / ORDER_ONE <= size <= ORDER_ONE for size in found.values()):
            found = {}
        found = {name: power_of_two(size) for name, size in found.items() if size}
        for name, regime in model.regimes.items():
            values, slopes = np.abs(
                [self.value_and_size(x) for x in sp.Add.make_args(regime.test)]
            ).T
            found[f"regime {name}"] = values.max() or slopes.max() or 1
        return {name: float(size) for name, size in found.items()}
