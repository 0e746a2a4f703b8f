"""The Kalman filter for any linear solution: likelihoods, smoothed histories and their causes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import DataError, SingularForecastError, UnknownNameError, require
from kit.filters import kalman_core as core
from kit.filters.observations import read_errors, read_observations
from kit.language.codegen import Array
from kit.language.parameters import Parameter, read_names
from kit.solvers.durations import rules_by_duration
from kit.solvers.linear import LinearSolution, require_linear, stationary_covariance
from kit.solvers.tables import display_scales
from kit.time_index import has_panels

LONGEST_SPELL, IMPLAUSIBLE = 60, 30


class KalmanFilter:
    """Data, ready to be filtered by any solution of a model.

    Columns are variables in their own units, and NaN means missing, so a yearly series simply
    has three gaps a year. An index of (panel, date) gives many economies with one law of motion.
    `durations` are the quarters for which the bound is expected to bind, by date. `errors` are
    measurement errors' standard deviations by name, or one share of each series' own. `weights`
    multiply the panels' log likelihoods.
    """

    def __init__(
        self,
        data: pd.DataFrame,
        *,
        durations: Any = None,
        errors: float | Mapping[str, float] = {},
        weights: Mapping[Any, float] | None = None,
    ) -> None:
        self._values, self._dates, self._panels = _as_panels(data)
        self._names = list(data.columns)
        self._errors, self._has_durations = read_errors(data, errors), durations is not None
        self._durations = _read_durations(durations, self._dates)
        self._weights = _read_weights(weights, self._panels)
        # Panels with the same gaps share one covariance recursion.
        _, kinds = np.unique(
            np.isnan(self._values).reshape(-1, len(self._panels)), axis=1, return_inverse=True
        )
        self._groups = [np.flatnonzero(kinds.ravel() == kind) for kind in range(kinds.max() + 1)]
        self._grouped = [np.ascontiguousarray(self._values[:, :, group]) for group in self._groups]
        self._weighted_counts = np.isfinite(self._values).sum(axis=0) @ self._weights

    def log_likelihood(self, solution: LinearSolution) -> float:
        _, passes, _, jacobian = self._run(solution)
        parts = zip(self._groups, passes, strict=True)
        return float(sum(self._weights[g] @ core.log_likelihoods(p) for g, p in parts) - jacobian)

    def smooth(self, solution: LinearSolution) -> "Smoothed":
        self.check_units(solution)
        system, passes, rules, _ = self._run(solution)
        start = np.zeros((len(solution._P), len(self._panels)))
        shocks = np.empty((len(self._dates), len(solution.model.shocks), len(self._panels)))
        for group, result in zip(self._groups, passes, strict=True):
            start[np.ix_(solution._states, group)], shocks[:, :, group] = core.run_smoother(
                system, result
            )
        shocks *= solution._expansion.shock_deviations[:, None]
        return Smoothed(solution, self._dates, self._panels, rules, self._durations, start, shocks)

    def check_units(self, solution: LinearSolution) -> None:
        """Refuse a series that is far larger or smaller than anything the model could produce."""
        moments = require_linear(solution).unconstrained().moments()
        for name, series, error in zip(
            self._names, self._values.swapaxes(0, 1), self._errors, strict=True
        ):
            if name not in moments.index:
                raise UnknownNameError.among("variable", name, moments.index)
            mean, deviation, unit = moments.loc[name, ["mean", "standard deviation", "unit"]]
            present, expected = (
                series[np.isfinite(series)],
                np.hypot(np.hypot(mean, deviation), error),
            )
            size = np.sqrt(np.mean(present**2)) if len(present) >= 8 and deviation else expected
            if not expected / IMPLAUSIBLE <= size <= expected * IMPLAUSIBLE:
                raise DataError(
                    f"{name} seems to be in the wrong units: its typical size is {size:.3g}, and "
                    f"the model's is {expected:.3g}. Give it as {unit!r}."
                )

    def _run(self, solution: LinearSolution) -> tuple[core.System, list[core.Pass], Any, float]:
        rest = require_linear(solution).steady_state.variables
        if not self._has_durations:
            solution._warn_if_within_reach()
        for name in (name for name in self._names if name not in rest):
            raise UnknownNameError.among("variable", name, rest)
        seen, states = [list(rest).index(name) for name in self._names], solution._states
        kept = list(dict.fromkeys([*states.tolist(), *seen]))
        scale, origin = display_scales(solution.model, {name: rest[name] for name in self._names})
        rules = J, P, Q = rules_by_duration(solution, self._durations.max())
        impact = np.ascontiguousarray(Q[:, kept] * solution._expansion.shock_deviations)
        transition = np.ascontiguousarray(P[:, kept][:, :, states])
        noise = impact[0, : len(states)] @ impact[0, : len(states)].T
        system = core.System(
            np.ascontiguousarray(J[:, kept]), transition, impact, self._durations,
            np.array([kept.index(row) for row in seen], np.int64),
            scale, scale * (solution._expansion.rest[seen] - origin), (self._errors / scale) ** 2,
            stationary_covariance(transition[0, : len(states)], noise, solution.model.name),
        )  # fmt: skip
        passes = [core.run_filter(system, values) for values in self._grouped]
        for result in passes:
            for t, j in np.argwhere(result.variances == 0):
                raise SingularForecastError(
                    f"At {self._dates[t]} the forecast covariance is singular: the model and the "
                    f"other series already fix {self._names[j]}. There are more observables than "
                    "shocks, or a rate is observed at its bound. Drop it, or give it an error."
                )
        jacobian = np.log(np.abs(scale)) @ self._weighted_counts
        return system, passes, rules, jacobian


@dataclass(frozen=True, eq=False, repr=False)
class Smoothed:
    """The likeliest history, given all the data. With panels, each method takes one's name."""

    solution: LinearSolution
    _dates: pd.Index
    _panels: list[Any]
    _rules: tuple[Array, Array, Array]
    _durations: np.ndarray
    _start: Array
    _shocks: Array

    def shocks(self, panel: Any = None) -> pd.DataFrame:
        return pd.DataFrame(
            self._shocks[:, :, self._place(panel)], self._dates, list(self.solution.model.shocks)
        )

    def history(self, panel: Any = None, *, only: Sequence[str] | None = None) -> pd.DataFrame:
        """Every variable. With `only`, what those shocks alone contribute."""
        place = self._place(panel)
        path = self._paths(slice(place, place + 1), only)[:, :, 0]
        return self.solution._table(path, levels=False).set_axis(self._dates)

    def across_panels(self, variable: str, *, only: Sequence[str] | None = None) -> pd.DataFrame:
        """One variable, with a column for each panel."""
        return pd.DataFrame(
            self._shown(variable, self._paths(slice(None), only)), self._dates, self._panels
        )

    def decomposition(self, variable: str, panel: Any = None) -> pd.DataFrame:
        """Columns that add up to the variable's history: each shock's part, and the rest."""
        place, model = self._place(panel), self.solution.model

        def shown(only: Sequence[str] | None) -> Array:
            return self._shown(variable, self._paths(slice(place, place + 1), only))[:, 0]

        usual = shown([])
        parts = pd.DataFrame(
            {s.meaning: shown([name]) - usual for name, s in model.shocks.items()}, self._dates
        )
        rest = "starting point" + (" and the bound" if self._durations.any() else "")
        return parts.assign(**{rest: shown(None) - parts.sum(axis=1)})

    def _shown(self, variable: str, paths: Array) -> Array:
        rest = self.solution.steady_state.variables
        if variable not in rest:
            raise UnknownNameError.among("variable", variable, rest)
        scale, origin = display_scales(self.solution.model, {variable: rest[variable]})
        return scale * (rest[variable] + paths[:, list(rest).index(variable)] - origin)

    def _paths(self, panels: slice, only: Sequence[str] | None) -> Array:
        (J, P, Q), names = self._rules, list(self.solution.model.shocks)
        only = None if only is None else read_names(only)
        for name in (name for name in only or () if name not in names):
            raise UnknownNameError.among("shock", name, names)
        everything = only is None
        shocks = self._shocks[:, :, panels] * np.array(
            [[only is None or name in only] for name in names]
        )
        x, path = everything * self._start[:, panels], []
        for duration, shock in zip(self._durations, shocks, strict=True):
            path.append(
                x := everything * J[duration][:, None] + P[duration] @ x + Q[duration] @ shock
            )
        return np.array(path)

    def _place(self, panel: Any) -> int:
        if panel not in self._panels:
            raise UnknownNameError.among("panel or state", panel, map(str, self._panels))
        return self._panels.index(panel)

    def __repr__(self) -> str:
        return f"<Smoothed history of {self.solution.model.name!r}, {self._dates[0]} to {self._dates[-1]}>"


def _as_panels(data: pd.DataFrame) -> tuple[Array, pd.Index, list[Any]]:
    """By (date, series, panel)."""
    if not (isinstance(data, pd.DataFrame) and has_panels(data.index)):
        return read_observations(data, getattr(data, "columns", []))[:, :, None], data.index, [None]
    panels = {name: table.droplevel(0) for name, table in data.groupby(level=0, sort=False)}
    dates = max((table.index for table in panels.values()), key=len)
    for name, table in panels.items():
        if not table.index.equals(dates):
            raise DataError(
                f"{name} has the wrong length or dates: {len(table)} rows against {len(dates)}. "
                "Give every panel the same dates, with NaN where a value is missing."
            )
    return (
        np.stack([read_observations(t, data.columns) for t in panels.values()], axis=2),
        dates,
        list(panels),
    )


def _read_durations(durations: Any, dates: pd.Index) -> np.ndarray:
    if isinstance(durations, pd.DataFrame) and durations.shape[1] == 1:
        durations = durations.iloc[:, 0]
    if isinstance(durations, pd.Series):
        if not durations.index.isin(dates).any():
            raise DataError("None of the durations' dates is among the data's.")
        for date in durations.index[durations.index.duplicated()]:
            raise DataError(f"The dates of the durations repeat {date}.")
        stray = durations.index.difference(dates)
        for date in stray[(stray > dates[0]) & (stray < dates[-1])]:
            raise DataError(f"The durations have the date {date}, which falls between the data's.")
        durations = durations.reindex(dates, fill_value=0)
    values = (
        np.zeros(len(dates))
        if durations is None
        else pd.to_numeric(np.ravel(durations), errors="coerce")
    )
    if values.shape != (len(dates),):
        raise DataError(f"`durations` has the wrong length: {values.size} for {len(dates)} dates.")
    if not np.isin(values, np.arange(LONGEST_SPELL + 1)).all():
        raise DataError(f"Durations are whole numbers of quarters, from 0 to {LONGEST_SPELL}.")
    return values.astype(np.int64)


def _read_weights(weights: Mapping[Any, float] | None, panels: list[Any]) -> Array:
    if weights is not None:
        require(weights, Mapping | pd.Series, "`weights` by panel, such as {'CA': 0.12, ...}")
    given = dict.fromkeys(panels, 1.0) if weights is None else dict(weights.items())
    for name in (name for name in given if name not in panels):
        raise UnknownNameError.among("panel or state", name, map(str, panels))
    if missing := [str(name) for name in panels if name not in given]:
        raise DataError(
            f"`weights` has the wrong length: there is none for {', '.join(missing[:5])}."
        )
    return np.array(
        [Parameter(f"the weight of {p}", 0, "a weight", "[0, inf)").read(given[p]) for p in panels]
    )
