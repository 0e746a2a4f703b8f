"""The first-order expansion of a model around its steady state."""

from typing import NamedTuple

import numpy as np
import sympy as sp

from kit.errors import ModelError
from kit.language.codegen import Array, compile_function, compile_jacobian
from kit.language.model import Model
from kit.language.steady_state import SteadyState
from kit.language.symbols import TimedSymbol, at_rest, without_expectations


class Expansion(NamedTuple):
    """lead E[x(t+1)] + today x(t) + lag x(t-1) + shock e(t) = 0, in deviations from `rest`.

    x holds the model's variables, then each constraint's margin. A constraint's own row is
    the one that holds in the steady state.
    """

    lead: Array
    today: Array
    lag: Array
    shock: Array
    rest: Array
    shock_deviations: Array


class _CompiledExpansion:
    def __init__(self, model: Model) -> None:
        margins = [f"margin {k}" for k in range(len(model.constraints))]
        entries = [*model.equations.values(), *model._reports.values()]
        self.names = [entry.name for entry in [*entries, *model.constraints]]
        residuals = [entry.residual for entry in entries]
        residuals += [
            TimedSymbol.at(name) - constraint.margin
            for name, constraint in zip(margins, model.constraints, strict=True)
        ]
        names = [*model.variables, *margins]
        shocks = [model[name] for name in model.shocks]
        columns = [TimedSymbol.at(name, shift) for shift in (1, 0, -1) for name in names] + shocks
        arguments = [
            [model[name] for name in model.variables],
            [model[name] for name in (*model.parameters, *model._calibrated)],
        ]

        def static(expression: sp.Expr) -> sp.Expr:
            return at_rest(expression).xreplace(dict.fromkeys(shocks, sp.S.Zero))

        self.jacobian = compile_jacobian(
            arguments, [without_expectations(residual) for residual in residuals], columns, static
        )
        self.margins = compile_function(arguments, [static(c.margin) for c in model.constraints])
        self.deviations = compile_function(
            arguments, [static(shock.deviation) for shock in model.shocks.values()]
        )


def expand(steady: SteadyState) -> Expansion:
    """Exact derivatives at the steady state. They are compiled once for each model."""
    compiled = steady.model._derive(_CompiledExpansion)
    point = np.array(list(steady.variables.values()))
    given = np.array(list(steady.parameters.values()))
    jacobian = compiled.jacobian(point, given)
    if not np.isfinite(jacobian).all():
        row = np.flatnonzero(~np.isfinite(jacobian).all(axis=1))[0]
        raise ModelError(f"{compiled.names[row]!r} has no finite derivative at the steady state.")
    n = len(jacobian)
    lead, today, lag, shock = np.split(jacobian, [n, 2 * n, 3 * n], axis=1)
    rest = np.concatenate([point, compiled.margins(point, given)])
    return Expansion(lead, today, lag, shock, rest, compiled.deviations(point, given))
