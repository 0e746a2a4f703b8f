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
    """A named number with its meaning and valid range.

    A model keeps one for each parameter. Make your own for a slider that sets something else.

    Parameters
    ----------
    name : str
        The keyword that sets it.
    value : float
        Its default. For a switch, a position in `choices`.
    meaning : str
        What it is, in a few words, for tables, sliders and figures.
    within : str, optional
        The valid range, as mathematics writes it: "(0, 1]". By default, any number.
    source : str, optional
        Where the value comes from.
    tex : str, optional
        Its LaTeX symbol. By default, the name.
    choices : tuple of str, optional
        Makes it a switch between these.
    whole : bool, default False
        Allow whole numbers only.

    Examples
    --------
    >>> kit.Parameter("quarters", 4, "length of the spell", "[0, 12]", whole=True).limits
    (0.0, 12.0)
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
        """The two ends of the valid range."""
        try:
            _, low, high, _ = _INTERVAL.findall(self.within)[0]
            return float(low), float(high)
        except (IndexError, TypeError, ValueError):
            raise ModelError(
                f"The range of {self.name}, {self.within!r}, should be text such as '(0, 1]'."
            ) from None

    def admits(self, number: float) -> bool:
        """Say whether a number is in the valid range.

        Parameters
        ----------
        number : float
            The value to try.

        Returns
        -------
        bool
            False also for NaN and infinity.

        Examples
        --------
        >>> kit.Parameter("beta", 0.99, "discount factor", "(0, 1)").admits(1.0)
        False
        """
        low, high = self.limits
        above = number >= low if self.within.startswith("[") else number > low
        below = number <= high if self.within.endswith("]") else number < high
        return above and below and math.isfinite(number)

    def read(self, given: Any) -> float:
        """Turn what a user gave into a valid value.

        Parameters
        ----------
        given : float or str
            A number, its text, or one of the choices.

        Returns
        -------
        float
            The number, or the choice's position.

        Raises
        ------
        ParameterError
            If it is no number, is outside the range, or is not whole when it must be.

        Examples
        --------
        >>> kit.Parameter("bound", 0, "lower bound", choices=("off", "on")).read("on")
        1.0
        """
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


def read_count(name: str, given: Any, maximum: int, minimum: int = 1) -> int:
    """A whole-number argument, checked before anything of that size is allocated."""
    return int(
        Parameter(name, minimum, "a count", f"[{minimum}, {maximum}]", whole=True).read(given)
    )


def read_names(given: Any) -> list[str]:
    """Names, or symbols, in one string with spaces or commas or in a list."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return " ".join(map(str, listed)).replace(",", " ").split()


def read_series_of_values(name: str, given: Any, maximum: int | None = None) -> np.ndarray:
    """One number or a list of them, as an array of at most `maximum` finite values."""
    try:
        values = np.asarray(given, dtype=float).ravel()
    except (TypeError, ValueError):
        raise ParameterError(f"{name} must be a number or a list of numbers.") from None
    if maximum is not None and np.squeeze(given).ndim > 1:
        raise ParameterError(f"{name} must be one number for each period, not a table.")
    if not np.isfinite(values).all():
        raise ParameterError(f"{name} has a value that is NaN or infinite.")
    if maximum is not None and len(values) > maximum:
        raise ParameterError(
            f"{name} has {len(values)} values but periods is {maximum}. Raise periods."
        )
    return values


def generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(read_count("seed", seed, 2**53, minimum=0))


def read_array(name: str, given: Any, shape: tuple[int | None, ...], layout: str) -> np.ndarray:
    """Floats of this shape, where None is any length above zero. `layout` says it in words."""
    try:
        array = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise ParameterError(f"`{name}` must be an array of numbers, {layout}.") from None
    sizes = zip(array.shape, shape, strict=False)
    if array.ndim != len(shape) or not all(n > 0 if m is None else n == m for n, m in sizes):
        wanted = ", ".join("any" if length is None else str(length) for length in shape)
        raise ParameterError(
            f"`{name}` must have the shape ({wanted}), {layout}, but has {array.shape}."
        )
    return array
