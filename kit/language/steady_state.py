"""The deterministic steady state: the declared formulas, checked, and mended if they miss."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, islice
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from kit.aliases import Residuals
from kit.errors import BindingSteadyStateError, ParameterError, SteadyStateError, require
from kit.language.abbreviations import expanded
from kit.language.codegen import Array, evaluate
from kit.language.model import Model
from kit.language.parameters import read_values
from kit.language.roots import is_root, roots
from kit.language.static import ROUNDING, TOLERANCE, Conditions, StaticSystem
from kit.language.symbols import E, timed_symbols, without_expectations
from kit.time_index import check_dates

MAX_PATTERNS = 64  # Of binding and slack, among constraints that may be either.


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The deterministic steady state: where a model stays if no shock comes, and none is expected.

    `kit.steady_state` returns it. Index it by the name of any variable, parameter or abbreviation.

    Attributes
    ----------
    model : Model
        As it stood when it was solved.
    parameters : mapping
        Every parameter's value, the calibrated ones included.
    variables : mapping
        Every variable's level.
    residuals : mapping
        Left side less right side, for each equation, report and target.

    Examples
    --------
    >>> steady = kit.steady_state(kit.models.growth.model)
    >>> round(steady["i"] / steady["k"], 6)
    0.1
    """

    model: Model
    parameters: Mapping[str, float]
    variables: Mapping[str, float]
    residuals: Mapping[str, float]

    def __getitem__(self, name: str) -> float:
        symbol = self.model[str(name)]
        if not symbol.is_Symbol:
            return float(self.evaluate(symbol))
        values = {**dict.fromkeys(self.model.shocks, 0.0), **self.parameters, **self.variables}
        return values[symbol.name]

    def evaluate(self, expression: sp.Expr, values: Mapping[Any, Any] | pd.DataFrame = {}) -> Any:  # noqa: B006
        """Compute an expression, at the steady state except for the values given.

        Parameters
        ----------
        expression : expression
            In the model's symbols, at any dates.
        values : dict or DataFrame, optional
            Numbers or arrays, by name for today's value, or by symbol such as ``k(-1)``. A lag that
            is not given stays at the steady state. Or a whole path in levels, which gives its own
            lags and leads: they are NaN at its ends.

        Returns
        -------
        float or ndarray
            The result, with an entry for each entry of the arrays.

        Raises
        ------
        ParameterError
            If the expression holds an expectation and values are given.

        Examples
        --------
        >>> steady = kit.steady_state(kit.models.growth.model)
        >>> k, alpha = steady.model.symbols("k alpha")
        >>> steady.evaluate(k(-1) ** alpha, {k(-1): np.array([1, 4]), "alpha": 0.5})
        array([1., 2.])
        """
        expression = expanded(require(expression, sp.Expr, "an expression in the model's symbols"))
        if isinstance(values, pd.DataFrame):
            values = _dated_columns(expression, values)
        given = {self.model[key] if isinstance(key, str) else key: x for key, x in values.items()}
        for key in (key for key in given if not getattr(key, "is_Symbol", False)):
            raise ParameterError(f"{key} is no variable, parameter or shock, so it cannot be set.")
        if expression.has(E) and given:
            raise ParameterError("Away from the steady state, an expectation needs a solution.")
        expression = without_expectations(expression)
        steady = {s: self[getattr(s, "base", s.name)] for s in expression.free_symbols - {*given}}
        if len({np.shape(x) for x in given.values()} - {(), (1,)}) > 1:
            raise ParameterError("Give each symbol one value, or arrays of equal lengths.")
        return evaluate(expression, steady | given)

    @property
    def changes(self) -> dict[str, float]:
        """The stated parameters that differ from the model's own values."""
        stated = self.model.parameters
        return {n: self.parameters[n] for n in stated if self.parameters[n] != stated[n].value}

    def __reduce__(self) -> tuple[Any, ...]:
        return steady_state_from, (self.model, {**self.parameters, **self.variables})

    def table(self) -> pd.DataFrame:
        """Tabulate the calibrated parameters and the variables.

        Returns
        -------
        DataFrame
            Each one's `value` and `meaning`.

        Examples
        --------
        >>> kit.steady_state(kit.models.growth.model).table().loc[["y", "k"]].round(2)
           value  meaning
        y   1.52   output
        k   3.53  capital
        """
        records: dict[str, Any] = {**self.model.calibrated_parameters, **self.model.variables}
        rows = {name: (self[name], record.meaning) for name, record in records.items()}
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "meaning"])

    def __repr__(self) -> str:
        return f"<Steady state of {self.model.name!r}>"


def _dated_columns(expression: sp.Expr, path: pd.DataFrame) -> dict[sp.Symbol, Any]:
    symbols = [symbol for symbol in timed_symbols(expression) if symbol.shift is not None]
    for name in (symbol.base for symbol in symbols):
        if name not in path or path.attrs.get("units", {}).get(name, "level") != "level":
            raise ParameterError(f"The path needs {name} in levels: make it with `levels=True`.")
    check_dates(path.index, "the path")
    return {symbol: path[symbol.base].shift(-(symbol.shift or 0)) for symbol in symbols}


def steady_state(model: Model, /, **parameters: Any) -> SteadyState:
    """Find the deterministic steady state.

    With every variable constant and every shock zero, it solves ::

        f(x, x, x, 0) = 0

    together with the calibration targets. It tries the model's guesses, and then Newton's method
    from several starts.

    Parameters
    ----------
    model : Model
        With as many equations as variables, and a target for each calibrated parameter.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    SteadyState
        Each equation holds there to 1e-10 of the size of its own terms.

    Raises
    ------
    SteadyStateError
        If none is found, naming the worst equations, or if a positive variable would not be.
    BindingSteadyStateError
        If a constraint is on the other side of its bound than declared.
    ParameterError
        If a value is outside its range.

    Examples
    --------
    >>> steady = kit.steady_state(kit.models.growth.model, alpha=0.5, beta=0.8, delta=0.25)
    >>> round(steady["k"], 6)
    1.0
    """
    system = require(model, Model, "a model").cached(StaticSystem)
    model = system.model  # A snapshot: later declarations cannot change this result.
    if chosen := [name for name in parameters if name in model.calibrated_parameters]:
        raise ParameterError(
            f"{chosen[0]} is set by the steady state to meet the targets "
            f"({', '.join(model.targets)}). Change a target's parameter instead."
        )
    given = np.array(list(read_values(model.parameters.values(), parameters).values()))
    with np.errstate(all="ignore"):
        return _result(*_search(system, given))


def steady_state_from(model: Model, values: Mapping[str, float]) -> SteadyState:
    """A steady state found before. Reports that `values` lacks are filled in."""
    system = model.cached(StaticSystem)
    given = np.array([values.get(name, p.value) for name, p in model.parameters.items()])
    point = np.array([values.get(x.name, np.nan) for x in system.unknowns])
    if np.isnan(point).any():
        point = np.where(np.isnan(point), system.with_reports(point, given), point)
    return _result(Conditions(system, given, system.binding_at(point, given)), point)


def conditions_of(steady: SteadyState) -> tuple[Conditions, Array]:
    """The equations that the steady state solves, and the point at which it does."""
    system, values = steady.model.cached(StaticSystem), {**steady.parameters, **steady.variables}
    point = np.array([values[symbol.name] for symbol in system.unknowns])
    given = np.array([values[name] for name in steady.model.parameters])
    return Conditions(system, given, system.binding_at(point, given)), point


def _result(conditions: Conditions, point: Array) -> SteadyState:
    system, model = conditions.system, conditions.system.model
    count, values = len(model.variables), point.tolist()
    parameters = [*conditions.given.tolist(), *values[count:]]
    return SteadyState(
        model,
        MappingProxyType(
            dict(zip([*model.parameters, *model.calibrated_parameters], parameters, strict=True))
        ),
        MappingProxyType(dict(zip(model.variables, values[:count], strict=True))),
        MappingProxyType(
            Residuals(zip(system.names, conditions.residuals(point).tolist(), strict=True))
        ),
    )


def _search(system: StaticSystem, given: Array) -> tuple[Conditions, Array]:
    """The first root that makes sense. Failing that, the most telling fault is raised."""
    faults: list[SteadyStateError] = []
    failures, corners = [], []
    patterns = islice(_patterns(system, given), MAX_PATTERNS)
    candidates = [Conditions(system, given, binding) for binding in patterns]
    # Every pattern gets the quick ways of searching before any gets the slow ones.
    searches = deque((conditions, roots(conditions)) for conditions in candidates)
    while searches:
        conditions, search = searches.popleft()
        for point, misses in islice(search, 1):
            searches.append((conditions, search))
            if not is_root(misses):
                failures.append((point, misses))
            elif fault := _senseless(system, point) or _on_the_wrong_side(conditions, point):
                faults.append(fault)
            elif (point[system.under_a_root] == 0).any():
                corners.append((conditions, point))  # Such as Solow's, with no capital.
            else:
                return conditions, point
    if corners:
        return corners[0]
    if not any(isinstance(fault, BindingSteadyStateError) for fault in faults):
        faults[:0] = islice(_found_on_the_other_side(system, given), 1)
    fault = faults[0] if faults else _not_found(system, given, failures)
    if chains := ", ".join(system.model.chains):
        raise type(fault)(
            f"{fault} The steady state holds the chain {chains} at its first value for ever, so "
            "another value may have to come first."
        )
    raise fault


def _flipped(binding: tuple[bool, ...], places: tuple[int, ...]) -> tuple[bool, ...]:
    return tuple(binds != (k in places) for k, binds in enumerate(binding))


def _patterns(system: StaticSystem, given: Array) -> Iterator[tuple[bool, ...]]:
    """Which constraints may bind, starting from what the guesses suggest."""
    constraints = system.model.constraints
    either = [
        k for k, constraint in enumerate(constraints) if constraint.binds_in_steady_state is None
    ]
    first = tuple(bool(constraint.binds_in_steady_state) for constraint in constraints)
    first = system.binding_at(system.guess(given), given) if either else first
    for count in range(len(either) + 1):
        for places in combinations(either, count):
            yield _flipped(first, places)


def _found_on_the_other_side(system: StaticSystem, given: Array) -> Iterator[SteadyStateError]:
    first = next(_patterns(system, given))
    for k, constraint in enumerate(system.model.constraints):
        conditions = Conditions(system, given, _flipped(first, (k,)))
        for point, misses in (
            roots(conditions) if constraint.binds_in_steady_state is not None else ()
        ):
            if is_root(misses) and not (
                _senseless(system, point) or _on_the_wrong_side(conditions, point)
            ):
                found = "binds" if conditions.binding[k] else "is slack"
                yield BindingSteadyStateError(
                    f"{system.model.name!r} has a steady state only where the constraint "
                    f"{constraint.name!r} {found}. Declare it with "
                    f"`binds_in_steady_state={conditions.binding[k]}`, or change the parameters."
                )


def _not_found(
    system: StaticSystem, given: Array, failures: list[tuple[Array, Array]]
) -> SteadyStateError:
    def sizes(misses: Array) -> Array:
        return np.nan_to_num(np.abs(misses), nan=9, posinf=2)

    def miss(row: int) -> str:
        how = (
            f"off by {abs(misses[row]):.2g} of its size"
            if np.isfinite(misses[row])
            else "undefined"
        )
        return f"{system.names[row]!r} ({how})"

    point, misses = min(failures, key=lambda failure: sizes(failure[1]).sum())
    if np.isinf(misses).all():
        name = system.unknowns[np.abs(point - system.guess(given)).argmax()]
        cause = f"The equations come ever nearer to holding as {name} runs off without limit."
    else:
        worst = [
            k for k in np.argsort(-sizes(misses), kind="stable")[:3] if sizes(misses)[k] > TOLERANCE
        ]
        cause = f"The worst equations are {', '.join(map(miss, worst))}."
    guesses = dict(zip(system.unknowns, system.guess(given), strict=True))
    if broken := [symbol for symbol in system.model.guesses if not np.isfinite(guesses[symbol])]:
        cause = f"The formula for {broken[0].name} has no real value here. {cause}"
    return SteadyStateError(
        f"{system.model.name!r} has no steady state that could be found. {cause} Check the "
        "equations and parameters, or give better guesses with `model.guess_steady_state`."
    )


def _senseless(system: StaticSystem, point: Array) -> SteadyStateError | None:
    model = system.model
    values = dict(
        zip([*model.variables, *model.calibrated_parameters], point.tolist(), strict=True)
    )
    faults = [
        f"{name} ({record.meaning}) would be {values[name]:.4g}, outside {record.within}"
        for name, record in model.calibrated_parameters.items()
        if not record.admits(values[name])
    ]
    negative = [
        f"{name} ({record.meaning}) would be {values[name] + 0.0:.4g}, and its unit, "
        f"{record.unit!r}, is for positive variables"
        for name, record in model.variables.items()
        if record.is_positive and values[name] <= 0
    ]
    if not (faults or negative):
        return None
    cure = 'If that value is right, declare the unit "log" or "level". Otherwise check'
    return SteadyStateError(
        f"{model.name!r} has no meaningful steady state: {'; '.join((faults + negative)[:3])}. "
        f"{cure if negative else 'Check'} the equations and parameters."
    )


def _on_the_wrong_side(conditions: Conditions, point: Array) -> SteadyStateError | None:
    system = conditions.system
    if not conditions.binding:
        return None
    values, sizes = system.terms(point, conditions.given)
    rows = system.rows(conditions.binding)[1]
    for constraint, binds, row in zip(
        system.model.constraints, conditions.binding, rows, strict=True
    ):
        if not values[row] > ROUNDING * sizes[row]:
            found, declared = ("is slack", "binding") if binds else ("binds", "slack")
            return BindingSteadyStateError(
                f"The constraint {constraint.name!r} {found} in the steady state, where the model "
                f"takes it to be {declared}: {constraint.sides[not binds]} is {values[row]:.3g} "
                "and must be positive. Move the bound or the steady state, or change `binds_in_steady_state`."
            )
    return None
