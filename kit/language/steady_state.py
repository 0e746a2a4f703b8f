"""The deterministic steady state: the declared formulas, checked, and mended if they miss."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from kit.errors import BindingSteadyStateError, ModelError, ParameterError, SteadyStateError
from kit.language.codegen import Array, compile_function, compile_jacobian
from kit.language.model import Model
from kit.language.parameters import read_values
from kit.language.symbols import at_rest, timed_symbols

TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class SteadyState:
    """Where a model rests when no shock ever comes. Index it by any name in the model."""

    model: Model
    parameters: Mapping[str, float]
    variables: Mapping[str, float]
    residuals: Mapping[str, float]

    def __getitem__(self, name: str) -> float:
        name = self.model[name].name
        return {**dict.fromkeys(self.model.shocks, 0.0), **self.parameters, **self.variables}[name]

    @property
    def changes(self) -> dict[str, float]:
        """The stated parameters that differ from the model's own values."""
        stated = self.model.parameters
        return {n: self.parameters[n] for n in stated if self.parameters[n] != stated[n].value}

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(steady_state, self.model, **self.changes), ()

    def table(self) -> pd.DataFrame:
        """The calibrated parameters and the variables, with their meanings."""
        records: dict[str, Any] = {**self.model._calibrated, **self.model.variables}
        rows = {name: (self[name], record.meaning) for name, record in records.items()}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "meaning"])

    def __repr__(self) -> str:
        return f"<Steady state of {self.model.name!r}>"


class _StaticSystem:
    """The model's equations and targets with time taken out, compiled."""

    def __init__(self, model: Model) -> None:
        _check_square(model)
        self.model = model.copy().seal()
        stated = [model[name] for name in model.parameters]
        self.unknowns = [model[name] for name in (*model._calibrated, *model.variables)]
        self.arguments = [self.unknowns, stated]
        no_shocks = {model[name]: 0 for name in model.shocks}

        def static(expression: sp.Expr) -> sp.Expr:
            return at_rest(expression).xreplace(no_shocks)

        entries = [*model.equations.values(), *model._targets.values(), *model._reports.values()]
        self.names = [entry.name for entry in entries]
        # Nothing depends on a report, so its residual should not hold a good step back.
        self.weights = np.array(
            [1e-6 if entry in model._reports.values() else 1 for entry in entries]
        )
        self.expressions = [static(entry.residual) for entry in entries]
        self.residuals = compile_function(self.arguments, self.expressions)
        self.margins = compile_function(
            self.arguments, [static(constraint.margin) for constraint in model.constraints]
        )
        steps = [(symbol, sp.Integer(1)) for symbol in self.unknowns]
        steps += [(model[n], sp.S.Zero) for n, v in model.variables.items() if not v.is_positive]
        steps += [(symbol, static(formula)) for symbol, formula in model._formulas.items()]
        steps += [(report.left, static(report.right)) for report in model._reports.values()]
        self.guess = compile_function([stated], self.unknowns, steps)

    @cached_property
    def jacobian(self) -> Callable[..., Array]:
        return compile_jacobian(self.arguments, self.expressions, self.unknowns)


def _check_square(model: Model) -> None:
    solved_for = [name for name in model.variables if name not in model._reports]
    used = {s.base for entry in model.equations.values() for s in timed_symbols(entry.residual)}
    unused = [name for name in solved_for if name not in used]
    if len(solved_for) != len(model.equations) or unused or not solved_for:
        raise ModelError(
            f"{model.name!r} has {len(model.equations)} equations for {len(solved_for)} variables."
            + (f" No equation contains {', '.join(unused)}." if unused else "")
        )
    if len(model._calibrated) != len(model._targets):
        raise ModelError(
            f"{model.name!r} has {len(model._targets)} targets for "
            f"{len(model._calibrated)} calibrated parameters; it needs one each."
        )


def steady_state(model: Model, /, **parameters: Any) -> SteadyState:
    """Solve f(x, x, x, 0) = 0, with the calibration targets, at these parameter values."""
    system = model._derive(_StaticSystem)
    model = system.model  # A snapshot: later declarations cannot change this result.
    if chosen := [name for name in parameters if name in model._calibrated]:
        raise ParameterError(
            f"{chosen[0]} is set by the steady state to meet the targets "
            f"({', '.join(model._targets)}). Change a target's parameter instead."
        )
    stated = read_values(model.parameters.values(), parameters)
    given = np.array(list(stated.values()))
    point, residuals = _newton(system, system.guess(given), given)
    if not _is_solved(point, residuals):
        walked = _walk_from_defaults(system, given)
        if not _is_solved(*walked):
            raise SteadyStateError(_explain_failure(system, point, residuals))
        point, residuals = walked

    values = dict(zip([s.name for s in system.unknowns], point.tolist(), strict=True))
    _check_sense(model, values)
    _check_constraints(model, system.margins(point, given))
    return SteadyState(
        model,
        MappingProxyType(stated | {name: values[name] for name in model._calibrated}),
        MappingProxyType({name: values[name] for name in model.variables}),
        MappingProxyType(dict(zip(system.names, residuals.tolist(), strict=True))),
    )


def _is_solved(point: Array, residuals: Array) -> bool:
    """Rounding error grows with the values; the cap stops a runaway passing for a solution."""
    return bool(np.abs(residuals).max() <= TOLERANCE * np.clip(np.abs(point).max(), 1, 1e4))


def _walk_from_defaults(system: _StaticSystem, given: Array) -> tuple[Array, Array]:
    """Guesses suit the default parameters best, so move from those in small steps."""
    defaults = np.array([parameter.value for parameter in system.model.parameters.values()])
    point = system.guess(defaults)
    for parameters in np.linspace(defaults, given, 25):
        point, residuals = _newton(system, point, parameters)
    return point, residuals


def _newton(system: _StaticSystem, point: Array, given: Array) -> tuple[Array, Array]:
    """Damped Newton steps. Least squares copes with the singular Jacobian of a unit root."""
    residuals = system.residuals(point, given)
    for _ in range(100):
        if not np.abs(residuals).max() > 1e-3 * TOLERANCE:
            break
        jacobian = system.jacobian(point, given)
        if not (np.isfinite(jacobian).all() and np.isfinite(residuals).all()):
            break
        step = np.linalg.lstsq(jacobian, -residuals, rcond=None)[0]
        for length in 0.5 ** np.arange(20):
            trial = system.residuals(point + length * step, given)
            if np.abs(trial) @ system.weights < np.abs(residuals) @ system.weights:
                point, residuals = point + length * step, trial
                break
        else:
            break
    return point, residuals


def _explain_failure(system: _StaticSystem, point: Array, residuals: Array) -> str:
    sizes = np.nan_to_num(np.abs(residuals), nan=np.inf, posinf=np.inf)
    worst = [k for k in np.argsort(-sizes, kind="stable")[:3] if sizes[k] > TOLERANCE]
    misses = ", ".join(
        f"{system.names[k]!r} "
        + (f"(off by {residuals[k]:.2g})" if np.isfinite(sizes[k]) else "(undefined)")
        for k in worst
    )
    values = dict(zip(system.unknowns, point, strict=True))
    broken = [symbol for symbol in system.model._formulas if not np.isfinite(values[symbol])]
    cause = f" The formula for {broken[0].name} has no real value here." if broken else ""
    return (
        f"{system.model.name!r} has no steady state that could be found.{cause} The worst "
        f"equations are {misses}. Move the parameters back toward their defaults, or give "
        "better guesses with `model.at_rest`."
    )


def _check_sense(model: Model, values: Mapping[str, float]) -> None:
    faults = [
        f"{name} ({record.meaning}) would be {values[name]:.4g}, outside {record.within}"
        for name, record in model._calibrated.items()
        if not record.admits(values[name])
    ] + [
        f"{name} ({record.meaning}) would be {values[name]:.4g}, and its unit, "
        f"{record.unit!r}, is for positive variables"
        for name, record in model.variables.items()
        if record.is_positive and values[name] <= 0
    ]
    if faults:
        raise SteadyStateError(
            f"{model.name!r} has no meaningful steady state: {'; '.join(faults[:3])}. "
            "Move the parameters back toward their defaults."
        )


def _check_constraints(model: Model, margins: Array) -> None:
    for constraint, margin in zip(model.constraints, margins, strict=True):
        if not margin > 0:
            found, declared = "binds", "slack"
            if constraint.binds_at_rest:
                found, declared = "is slack", "binding"
            raise BindingSteadyStateError(
                f"The constraint {constraint.name!r} {found} in the steady state, where the model "
                f"declares it {declared}: {constraint.margin} is {margin:.3g} and must be "
                "positive. Move the bound, or the steady state away from it."
            )
