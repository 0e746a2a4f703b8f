"""A kit model with one constraint as a Dynare file, so that the peers solve the same equations."""

import sympy as sp

from kit.language.model import Model
from kit.language.records import Constraint
from kit.language.static import StaticSystem
from kit.language.symbols import TimedSymbol, without_expectations


def name(symbol: sp.Symbol | str) -> str:
    """Prefixed, since Dynare and Octave reserve names such as i, beta and gamma."""
    return "x_" + str(symbol).replace(".ss", "_ss")


def code(expression: sp.Expr) -> str:
    plain = without_expectations(expression)
    renamed = plain.xreplace({s: sp.Symbol(name(s)) for s in plain.free_symbols})
    return str(renamed).replace("**", "^")


def write(model: Model, shock: str, size: float) -> str:
    variables = [v for v in model.variables if v not in model.reports]
    symbols = {s for entry in model.equations.values() for s in entry.residual.free_symbols}
    resting = sorted(
        (s for s in symbols if isinstance(s, TimedSymbol) and s.shift is None), key=str
    )
    lines = [
        f"var {' '.join(map(name, variables))};",
        f"varexo {' '.join(map(name, model.shocks))};",
        f"parameters {' '.join(map(name, [*model.parameters, *model.calibrated_parameters, *resting]))};",
        *(f"{name(p.name)} = {p.value};" for p in model.parameters.values()),
        "model;",
    ]
    for entry in model.equations.values():
        if isinstance(entry, Constraint):
            lines.append(f"[name='policy', relax='zlb'] {code(entry.residual)} = 0;")
            lines.append(f"[name='policy', bind='zlb'] {code(entry.margin)} = 0;")
        else:
            lines.append(f"{code(entry.left)} = {code(entry.right)};")
    lines += ["end;", "occbin_constraints;"]
    lines += ["name 'zlb'; bind x_i_star <= 0; relax x_i_star > 0;", "end;", "steady_state_model;"]
    lines += [f"{name(v)} = 0;" for v in variables if model[v] not in model.guesses]
    undated = StaticSystem(model).undated
    lines += [f"{name(s)} = {code(undated(value))};" for s, value in model.guesses.items()]
    lines += [f"{name(s)} = {name(s.base)};" for s in resting]
    lines += [
        "end;",
        "steady;",
        "shocks(surprise);",
        f"var {name(shock)}; periods 1; values {size};",
    ]
    lines += [
        "end;",
        "occbin_setup;",
        "occbin_solver(simul_periods=20, simul_check_ahead_periods=60);",
    ]
    return "\n".join(lines) + "\n"
