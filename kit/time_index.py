"""Checking that a table's rows run forward in time, one period apart, whatever labels them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import DataError, DataWarning, silenced

_CURE = "Give every period one row, oldest first, with NaN where a value is missing."
# A year and a quarter or month, as in 2008Q3, 2008-q3, 2008M07, 2008:3 and Q3 2008.
_YEAR_FIRST = re.compile(r"(?P<year>\d{4})\W?(?P<kind>[QM:])(?P<part>\d\d?)", re.IGNORECASE)
_YEAR_LAST = re.compile(r"(?P<kind>[QM])(?P<part>\d\d?)\W?(?P<year>\d{4})", re.IGNORECASE)


def check_dates(index: pd.Index, what: str = "the data") -> None:
    """Refuse dates that skip, repeat or run backwards. Warn of labels that are no dates."""
    if len(index) < 2 or (isinstance(index, pd.RangeIndex) and index.step == 1):
        return
    if index.nlevels == 1 and index.hasnans:
        raise DataError(f"A row of {what} has no date. {_CURE}")
    if index.has_duplicates:
        raise DataError(f"The dates of {what} repeat {index[index.duplicated()][0]}. {_CURE}")
    readings = _clocks(index, what)
    if not readings:
        DataWarning(
            f"The rows of {what} have labels such as {index[0]!r}, which are not dates, so they "
            "are taken to be in order and complete. A PeriodIndex would let the kit check that."
        ).issue(once=True)
        return
    steps = min((np.diff(clock) for clock in readings), key=lambda steps: (steps != 1).sum())
    for faulty, fault in [(steps < 0, "run backwards"), (steps != 1, "skip or are uneven")]:
        for k in np.flatnonzero(faulty):
            raise DataError(
                f"The dates of {what} {fault}, from {index[k]} to {index[k + 1]}. {_CURE}"
            )


def has_panels(index: pd.Index) -> bool:
    """Whether the index is (panel, date), and not one date or (year, quarter)."""
    return index.nlevels > 1 and not (
        _is_year_and_part(index)
        and {"year", "quarter", "month"} & {str(n).lower() for n in index.names}
    )


def check_panel_dates(table: pd.DataFrame | pd.Series) -> None:
    if not has_panels(table.index):
        return check_dates(table.index)
    for name, panel in table.groupby(level=0, sort=False):
        check_dates(panel.index.droplevel(0), f"panel {name}")


def as_series(given: Any) -> pd.Series:
    """One checked series of floats, from a Series, a table's one column or a list."""
    if isinstance(given, pd.DataFrame):
        if given.shape[1] != 1:
            raise DataError(f"Give one series, not a table of {given.shape[1]} columns.")
        given = given.iloc[:, 0]
    try:
        series = given if isinstance(given, pd.Series) else pd.Series(list(given))
        values = series.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise DataError("The series must be a pandas Series, or a list, of numbers.") from None
    for date in series.index[np.isinf(values)]:
        raise DataError(f"The series is infinite at {date}. Use NaN for missing.")
    check_dates(series.index, "the series")
    return pd.Series(values, series.index, name=series.name)


def _clocks(index: pd.Index, what: str) -> list[np.ndarray]:
    """The labels as counts of periods, in each way that they can be read."""
    if index.nlevels > 1:
        if not _is_year_and_part(index):
            raise DataError(f"The index of {what} should be dates alone. Give one panel at a time.")
        return _year_and_part(*(index.get_level_values(k).to_numpy() for k in (0, 1)))
    index = pd.Index(index.tolist()) if index.dtype in (object, "category") else index
    if isinstance(index, pd.PeriodIndex):
        return [index.asi8 // index.freq.n]
    if isinstance(index, pd.DatetimeIndex):
        return _calendar(index)
    if isinstance(index, pd.TimedeltaIndex):
        return [_in_steps(index.asi8)]
    if pd.api.types.is_numeric_dtype(index):
        return _numbered(index.to_numpy(dtype=float), what)
    return _written([str(label).strip() for label in index], what)


def _in_steps(times: np.ndarray, slack: float = 0.0) -> np.ndarray:
    """Counted in the usual step between rows. A step within `slack` of it counts as one."""
    steps = np.diff(times)
    ratios = steps / (np.quantile(np.abs(steps), 0.5, method="lower") or 1)
    return np.r_[0, np.where(np.abs(ratios - 1) <= slack, 1, 2 * np.sign(ratios)).cumsum()]


def _calendar(dates: pd.DatetimeIndex) -> list[np.ndarray]:
    """Months differ in length, a day in hours when the clocks change, and markets rest at weekends."""
    local = dates.tz_localize(None)
    days = local.to_numpy().astype("datetime64[D]")
    clocks = [_in_steps(dates.asi8), _in_steps(local.asi8)]
    months = days.astype("datetime64[M]").astype(int)
    if np.diff(months).all():
        clocks += [_in_steps(months), _in_steps(months // 3), _in_steps(months // 12)]
        if np.abs(np.diff(months)).min() < 3:  # Months cannot pass for quarters or years.
            del clocks[3:]
        elif np.abs(np.diff(months)).min() < 12:
            del clocks[4:]
    if np.is_busday(days).all():
        clocks.append(np.busday_count(days[0], days))
    return clocks


def _is_year_and_part(index: pd.Index) -> bool:
    years, parts = (index.get_level_values(k) for k in (0, -1))
    whole = index.nlevels == 2 and all(map(pd.api.types.is_numeric_dtype, (years, parts)))
    return bool(whole and years.isin(range(1000, 3000)).all() and parts.isin(range(1, 13)).all())


def _year_and_part(years: np.ndarray, parts: np.ndarray) -> list[np.ndarray]:
    """Quarters or months. Quarters may also be named by one of their months."""
    if parts.min() < 1 or parts.max() > 12:
        return []
    return [4 * years + parts] * int(parts.max() <= 4) + [_in_steps(12 * years + parts)]


def _numbered(numbers: np.ndarray, what: str) -> list[np.ndarray]:
    """Periods counted 1, 2, 3; dates packed as 20083, 200807 or 20080701; or years with decimals."""
    if (np.diff(numbers) == 1).all():
        return [np.arange(len(numbers))]
    if (numbers % 1).any():
        tenths = np.round(10 * numbers)  # 2008.1 to 2008.4 are quarters.
        packed = np.allclose(10 * numbers, tenths, 0, 1e-6) and (tenths % 10).max() <= 4
        return [_in_steps(numbers, 0.3), *(_year_and_part(*divmod(tenths, 10)) if packed else [])]
    whole = numbers.astype(np.int64)
    for base in (10, 100):
        years, parts = divmod(whole, base)
        if years.min() >= 1000 and years.max() < 3000 and (clocks := _year_and_part(years, parts)):
            return clocks
    if not (days := pd.to_datetime(whole.astype(str), format="%Y%m%d", errors="coerce")).hasnans:
        return _calendar(days)
    if len(steps := np.unique(np.diff(whole))) == 1 and steps[0] > 0:
        DataWarning(
            f"The index of {what} rises in steps of {steps[0]}, and each row is taken as one "
            "period. If periods were left out, put them back as NaN."
        ).issue(once=True)
        return [np.arange(len(whole))]
    return [whole]


def _written(labels: list[str], what: str) -> list[np.ndarray]:
    found = [_YEAR_FIRST.fullmatch(label) or _YEAR_LAST.fullmatch(label) for label in labels]
    if all(found):
        years, parts = np.array([[int(m["year"]), int(m["part"])] for m in found if m]).T
        kind = next(m["kind"].upper() for m in found if m)
        if kind == ":":
            return _year_and_part(years, parts)
        return [(4 if kind == "Q" else 12) * years + parts]
    if not (numbers := pd.to_numeric(pd.Index(labels), errors="coerce")).hasnans:
        return _numbered(numbers.to_numpy(dtype=float), what)
    clocks = []
    for day_first in (False, True):
        with silenced(UserWarning):  # pandas remarks on the formats that it guesses.
            try:
                dates = pd.to_datetime(labels, dayfirst=day_first, utc=True)
            except (ValueError, OverflowError):
                continue
        clocks += _calendar(dates) if dates.year.min() > 1 and not dates.hasnans else []
    return clocks
