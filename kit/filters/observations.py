"""Checking the data that a filter is given."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import DataError, UnknownNameError, require
from kit.language.codegen import Array
from kit.language.parameters import Parameter
from kit.time_index import check_dates, has_panels

MAX_SPELL = 60


def read_observations(data: pd.DataFrame, variables: Iterable[str]) -> Array:
    """One row a period and one column a variable. NaN means missing."""
    if not isinstance(data, pd.DataFrame) or data.empty:
        raise DataError("The data must be a DataFrame with a column for each observed variable.")
    for name in data.columns[data.columns.duplicated()]:
        raise DataError(f"The data have two columns named {name!r}.")
    known = list(variables)
    for name in (name for name in data if name not in known):
        raise UnknownNameError.among("variable", name, known)
    try:
        values = data.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise DataError("The data hold something that is not a number.") from None
    for row, column in np.argwhere(np.isinf(values)):
        raise DataError(
            f"{data.columns[column]} is infinite at {data.index[row]}. Use NaN for missing."
        )
    check_dates(data.index)
    return np.ascontiguousarray(values)


def read_errors(data: pd.DataFrame, errors: float | Mapping[str, float]) -> Array:
    """Measurement errors' standard deviations: by name, or one share of each series' own."""
    if not isinstance(errors, Mapping | pd.Series):
        share = Parameter("errors", 0, "a share of each series' standard deviation", "[0, inf)")
        return share.read(errors) * data.std().fillna(0).to_numpy(dtype=float)
    for name in (name for name, _ in errors.items() if name not in data):
        raise UnknownNameError.among("observed series", name, data)
    std = Parameter("errors", 0, "a standard deviation", "[0, inf)")
    return np.array([std.read(errors.get(name, 0)) for name in data])


def read_panels(data: pd.DataFrame) -> tuple[Array, pd.Index, list[Any]]:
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


def read_durations(durations: Any, dates: pd.Index) -> np.ndarray:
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
    if not np.isin(values, np.arange(MAX_SPELL + 1)).all():
        raise DataError(f"Durations are whole numbers of quarters, from 0 to {MAX_SPELL}.")
    return values.astype(np.int64)


def read_weights(weights: Mapping[Any, float] | None, panels: list[Any]) -> Array:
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


def positive_errors(data: pd.DataFrame, errors: float | Mapping[str, float]) -> Array:
    stds = read_errors(data, errors)
    for name in data.columns[~(stds > 0)]:
        raise DataError(
            f"{name} needs a positive measurement error: pass errors={{{name!r}: ...}}."
        )
    return stds
