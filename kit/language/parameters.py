"""The one record behind slider labels, calibration tables and range errors."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kit.errors import ModelError, ParameterError, UnknownNameError

ANY_NUMBER = "(-inf, inf)"
_INTERVAL = re.compile(r"([\[(])\s*([^,\s]+)\s*,\s*([^,\s]+)\s*([\])])")
_YES_NO = {"false": 0, "no": 0, "true": 1, "yes": 1}


@dataclass(frozen=True)
class Parameter:
    """A named number with its meaning, valid range and source.

    `within` is an interval as mathematics writes it, such as "(0, 1]". A parameter with
    `choices` is a switch: its value is a position in that tuple, and may be given by name.
    """

    name: str
    value: float
    meaning: str
    within: str = ANY_NUMBER
    source: str = ""
    tex: str = ""
    choices: tuple[str, ...] = ()
    whole: bool = False

    @cached_property
    def limits(self) -> tuple[float, float]:
        try:
            _, low, high, _ = _INTERVAL.findall(self.within)[0]
            return float(low), float(high)
        except (IndexError, TypeError, ValueError):
            raise ModelError(
                f"The range of {self.name}, {self.within!r}, should be text such as '(0, 1]'."
            ) from None

    def admits(self, number: float) -> bool:
        low, high = self.limits
        above = number >= low if self.within.startswith("[") else number > low
        below = number <= high if self.within.endswith("]") else number < high
        return above and below and math.isfinite(number)

    def read(self, given: Any) -> float:
        """The number that `given` stands for, or a ParameterError saying why it will not do."""
        subject = f"{self.name} ({self.meaning})"
        if self.choices:
            return self._read_choice(given, subject)
        try:
            number = float(given)
        except (TypeError, ValueError, OverflowError):
            raise ParameterError(
                f"{subject} must be a number, such as 0.25, but is {given!r}."
            ) from None
        if math.isnan(number):
            raise ParameterError(f"{subject} is NaN. Give a number in {self.within}.")
        if not self.admits(number):
            raise ParameterError(f"{subject} is {number:g}, outside its range {self.within}.")
        if self.whole and not number.is_integer():
            raise ParameterError(f"{subject} must be a whole number, but is {number:g}.")
        return number

    def _read_choice(self, given: Any, subject: str) -> float:
        spellings = dict(_YES_NO) if len(self.choices) == 2 else {}
        for position, choice in enumerate(self.choices):
            spellings |= dict.fromkeys([choice.lower(), f"{position}", f"{position}.0"], position)
        spelt = str(given).strip().lower()
        if spelt not in spellings:
            options = ", ".join(f"{name} ({k})" for k, name in enumerate(self.choices))
            raise ParameterError(f"{subject} must be one of {options}, but is {given!r}.")
        return float(spellings[spelt])


def read_values(parameters: Iterable[Parameter], changes: Mapping[str, Any]) -> dict[str, float]:
    """Every parameter's value, with `changes` checked and applied."""
    records = {parameter.name: parameter for parameter in parameters}
    values = {name: parameter.value for name, parameter in records.items()}
    for name, given in changes.items():
        if name not in records:
            raise UnknownNameError.among("parameter", name, records)
        values[name] = records[name].read(given)
    return values


def read_count(name: str, given: Any, most: int, least: int = 1) -> int:
    """A whole-number argument, checked before anything of that size is allocated."""
    return int(Parameter(name, least, "a count", f"[{least}, {most}]", whole=True).read(given))


def read_names(given: Any) -> list[str]:
    """Names, or symbols, in one string with spaces or commas or in a list."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return " ".join(map(str, listed)).replace(",", " ").split()


def read_series_of_values(name: str, given: Any, most: int | None = None) -> np.ndarray:
    """One number or a list of them, as an array of at most `most` finite values."""
    try:
        values = np.asarray(given, dtype=float).ravel()
    except (TypeError, ValueError):
        raise ParameterError(f"{name} must be a number or a list of numbers.") from None
    if most is not None and np.squeeze(given).ndim > 1:
        raise ParameterError(f"{name} must be one number for each period, not a table.")
    if not np.isfinite(values).all():
        raise ParameterError(f"{name} has a value that is NaN or infinite.")
    if most is not None and len(values) > most:
        raise ParameterError(
            f"{name} has {len(values)} values but periods is {most}. Raise periods."
        )
    return values


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(read_count("seed", seed, 2**53, least=0))
