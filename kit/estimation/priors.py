"""Prior distributions, and the map from each one's support to the whole line."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scipy import special, stats

from kit.errors import ParameterError, require


class Prior:
    """Subclasses give a SciPy `distribution`, and its log density up to a constant, for speed."""

    distribution: Any

    def _shape(self, x: float) -> float:
        raise NotImplementedError

    def __post_init__(self) -> None:
        with suppress(TypeError):
            if math.isfinite(self.median):
                return
        raise ParameterError(f"{self} is not a distribution.")

    @cached_property
    def median(self) -> float:
        return float(self.distribution.median())

    @cached_property
    def support(self) -> tuple[float, float]:
        return tuple(map(float, self.distribution.support()))  # type: ignore[return-value]

    @cached_property
    def _constant(self) -> float:
        return float(self.distribution.logpdf(self.median)) - self._shape(self.median)

    def log_density(self, x: float) -> float:
        return (
            self._shape(x) + self._constant if self.support[0] < x < self.support[1] else -math.inf
        )

    def to_line(self, x: float) -> float:
        low, high = self.support
        if not low < x < high:
            raise ParameterError(f"{x:g} is outside the support of {self}.")
        return math.log((x - low) / (1 if high == math.inf else high - x))

    def from_line(self, u: float) -> tuple[float, float]:
        """The value, and the log of its slope in u."""
        low, high = self.support
        if high == math.inf:
            return low + math.exp(min(u, 700)), u
        slope = math.log(high - low) - abs(u) - 2 * math.log1p(math.exp(-abs(u)))
        return low + (high - low) * float(special.expit(u)), slope


@dataclass(frozen=True)
class Normal(Prior):
    """Cut off at `above`, if that is given."""

    mean: float
    deviation: float
    above: float = -math.inf

    @cached_property
    def distribution(self) -> Any:
        cut = (self.above - self.mean) / self.deviation if self.deviation > 0 else math.nan
        return stats.truncnorm(cut, math.inf, self.mean, self.deviation)

    def to_line(self, x: float) -> float:
        return (x - self.mean) / self.deviation if self.above == -math.inf else super().to_line(x)

    def from_line(self, u: float) -> tuple[float, float]:
        return (
            (self.mean + self.deviation * u, 0.0)
            if self.above == -math.inf
            else super().from_line(u)
        )

    def _shape(self, x: float) -> float:
        return -0.5 * min(abs(x - self.mean) / self.deviation, 1e100) ** 2


@dataclass(frozen=True)
class Beta(Prior):
    mean: float
    deviation: float

    @cached_property
    def _counts(self) -> tuple[float, float]:
        total = (
            self.mean * (1 - self.mean) / self.deviation**2 - 1 if self.deviation > 0 else math.nan
        )
        return self.mean * total, (1 - self.mean) * total

    @cached_property
    def distribution(self) -> Any:
        return stats.beta(*self._counts)

    def _shape(self, x: float) -> float:
        return (self._counts[0] - 1) * math.log(x) + (self._counts[1] - 1) * math.log1p(-x)


@dataclass(frozen=True)
class InverseGamma(Prior):
    shape: float
    scale: float

    @cached_property
    def distribution(self) -> Any:
        return stats.invgamma(self.shape, scale=self.scale)

    def _shape(self, x: float) -> float:
        return -(self.shape + 1) * math.log(x) - self.scale / x


@dataclass(frozen=True)
class Uniform(Prior):
    low: float
    high: float

    @cached_property
    def distribution(self) -> Any:
        return stats.uniform(self.low, self.high - self.low)

    def _shape(self, x: float) -> float:
        return 0.0


@dataclass(frozen=True, repr=False)
class FromSciPy(Prior):
    """Any frozen continuous distribution of `scipy.stats`."""

    distribution: Any

    @cached_property
    def _spread(self) -> float:
        return float(self.distribution.ppf(0.84) - self.median)

    def to_line(self, x: float) -> float:
        low, high = self.support
        if low > -math.inf:
            return super().to_line(x)
        if not x < high:
            raise ParameterError(f"{x:g} is outside the support of {self}.")
        return (x - self.median) / self._spread if high == math.inf else math.log(high - x)

    def from_line(self, u: float) -> tuple[float, float]:
        low, high = self.support
        if low > -math.inf:
            return super().from_line(u)
        if high == math.inf:
            return self.median + self._spread * u, 0.0
        return high - math.exp(min(u, 700)), u

    def _shape(self, x: float) -> float:
        return float(self.distribution.logpdf(x))

    def __repr__(self) -> str:
        frozen = self.distribution
        return f"scipy.stats.{frozen.dist.name}(*{frozen.args}, **{frozen.kwds})"


def as_prior(name: str, given: object) -> Prior:
    if isinstance(getattr(given, "dist", None), stats.rv_continuous):
        return FromSciPy(given)
    advice = "Use one from kit.estimation, or a continuous one such as scipy.stats.gamma(4)."
    return require(given, Prior, f"a prior for {name}", advice)
