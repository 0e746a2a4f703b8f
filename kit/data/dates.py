"""Dates as people write them. A column is read as a whole, since one date can be ambiguous."""

import re
from calendar import monthrange
from collections.abc import Mapping
from contextlib import suppress
from datetime import date

import numpy as np
import pandas as pd

from kit.errors import DataError

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_YEAR, _GAP = r"(?P<year>(?:1[6-9]|2[01])\d\d)", r"[-/.,:_ ]*"
_ANY_YEAR = r"(?P<year>\d{4}|\d\d)"
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_TIME = r"(?:[t ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+]\d\d:?\d\d)?)?"
_FORMS = [
    re.compile(f"'?{form}{_TIME}")
    for form in (
        rf"{_YEAR}[-/. ](?P<month>\d\d?)[-/. ]{_DAY}",
        rf"{_YEAR}{_GAP}q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4]){_GAP}{_ANY_YEAR}",
        rf"(?P<quarter>[1-4])q{_GAP}{_ANY_YEAR}",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)[-/.] ?{_ANY_YEAR}",
        rf"{_YEAR}(?P<month>[01]\d)(?P<day>[0-3]\d)",
        rf"{_YEAR}(?:[-/]|[- ]?m)(?P<month>\d\d?)",
        rf"(?P<month>\d\d?)[-/]{_YEAR}",
        rf"{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_ANY_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}[-/, ]+{_ANY_YEAR}",
        _YEAR,
    )
]


def _parts(text: str) -> dict[str, str] | None:
    lower = text.lower()
    return next((found.groupdict() for form in _FORMS if (found := form.fullmatch(lower))), None)


def looks_like_date(text: str) -> bool:
    return _parts(text) is not None


def _as_date(parts: Mapping[str, str], day_first: bool) -> date:
    year = int(parts["year"])
    if year < 100:  # The latest such year that is not far in the future.
        year += 2000 if 2000 + year <= date.today().year + 5 else 1900
    if "first" in parts:
        month, day = (int(parts[key]) for key in ("first", "second")[:: -1 if day_first else 1])
        return date(year, month, day)
    month = _MONTHS.index(parts["name"]) + 1 if "name" in parts else int(parts.get("month", 1))
    month = 3 * int(parts["quarter"]) - 2 if "quarter" in parts else month
    return date(year, month, int(parts.get("day", 1)))


def _months_apart(dates: list[date]) -> np.ndarray | None:
    """The gaps in months, if every date opens a month or every date closes one."""
    opens = all(day.day == 1 for day in dates)
    if opens or all(day.day == monthrange(day.year, day.month)[1] for day in dates):
        return np.diff(sorted({12 * day.year + day.month for day in dates}))
    return None


def _is_unbroken(dates: list[date]) -> bool:
    gaps = _months_apart(dates)
    return gaps is not None and len(gaps) >= 7 and len(set(gaps)) == 1 and gaps.sum() > 12


def read_dates(texts: Mapping[int, str], day_first: bool | None) -> pd.Index:
    """Periods for yearly, quarterly and monthly data, however spelt; otherwise timestamps."""
    parts = {line: _parts(text) or {} for line, text in texts.items()}
    marks = {part["mark"] for part in parts.values() if "mark" in part}
    readings, failures = [], []
    for order in ([False, True] if marks else [False]) if day_first is None else [day_first]:
        dates: list[date] = []
        with suppress(ValueError):
            for part in parts.values():
                dates.append(_as_date(part, order))
        if len(dates) < len(parts):
            failures.append(list(parts)[len(dates)])
        elif dates not in readings:
            readings.append(dates)
    if not readings:
        line = max(failures)
        raise DataError(
            f"line {line} has {texts[line]!r}, which is not a date written like the others."
        )
    if len(readings) == 2:
        # Points mean day first wherever they are used. Years of unbroken months are no accident.
        likely = (
            readings[1:] if marks == {"."} else [dates for dates in readings if _is_unbroken(dates)]
        )
        if len(likely) != 1:
            line = next(line for line, a, b in zip(texts, *readings, strict=True) if a != b)
            raise DataError(
                f"the date {texts[line]!r} on line {line} is ambiguous: day or month could come "
                "first. Pass day_first=True or day_first=False."
            )
        readings = likely
    index, gaps = (
        pd.DatetimeIndex(readings[0], name="date").as_unit("s"),
        _months_apart(readings[0]),
    )
    if any("quarter" in part for part in parts.values()):
        return index.to_period("Q")
    if gaps is None:
        return index
    step = np.gcd.reduce(gaps) if len(gaps) else 1
    return index.to_period("Y" if step % 12 == 0 else "Q" if step % 3 == 0 else "M")
