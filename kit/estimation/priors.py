"""Prior distributions, and the map from each one's support to the real line."""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scipy import special, stats

from kit.aliases import with_aliases
from kit.errors import ParameterError, require


class Prior:
    """The base of the priors. Any frozen continuous SciPy distribution serves as one too.

    Attributes
    ----------
    distribution : scipy.stats distribution
        The same distribution, for draws, quantiles and plots.

    Examples
    --------
    >>> print(kit.estimation.Beta(0.7, 0.1).distribution.std().round(6))
    0.1
    """

    distribution: Any

    def _log_kernel(self, x: float) -> float:
        raise NotImplementedError

    def __post_init__(self) -> None:
        with suppress(TypeError):
            if math.isfinite(self.median):
                return
        raise ParameterError(f"{self} is not a distribution.")

    @cached_property
    def median(self) -> float:
        """The median, where the search for the mode starts."""
        return float(self.distribution.median())

    @cached_property
    def support(self) -> tuple[float, float]:
        """The lowest and the highest possible value."""
        return tuple(map(float, self.distribution.support()))  # type: ignore[return-value]

    @cached_property
    def _constant(self) -> float:
        return float(self.distribution.logpdf(self.median)) - self._log_kernel(self.median)

    def log_density(self, x: float) -> float:
        """Compute the log of the prior density.

        Parameters
        ----------
        x : float
            The parameter's value.

        Returns
        -------
        float
            Minus infinity outside the support.

        Examples
        --------
        >>> kit.estimation.Uniform(0, 1).log_density(2)
        -inf
        """
        return (
            self._log_kernel(x) + self._constant
            if self.support[0] < x < self.support[1]
            else -math.inf
        )

    def to_unconstrained(self, x: float) -> float:
        """Map a value from the support to the real line, where the sampler moves.

        The map is the logit between two bounds, the log of the distance from one bound, and linear
        if there is none.

        Parameters
        ----------
        x : float
            The parameter's value.

        Returns
        -------
        float
            Its unconstrained coordinate.

        Raises
        ------
        ParameterError
            If x is outside the support.

        Examples
        --------
        >>> kit.estimation.Uniform(0, 1).to_unconstrained(0.5)
        0.0
        """
        low, high = self.support
        if not low < x < high:
            raise ParameterError(f"{x:g} is outside the support of {self}.")
        return math.log((x - low) / (1 if high == math.inf else high - x))

    def from_unconstrained(self, u: float) -> tuple[float, float]:
        """Map an unconstrained coordinate back to the support.

        Parameters
        ----------
        u : float
            Any real number.

        Returns
        -------
        x : float
            The parameter's value.
        log_jacobian : float
            The log of dx/du, up to a constant.

        Examples
        --------
        >>> kit.estimation.InverseGamma(2, 1).from_unconstrained(0.0)
        (1.0, 0.0)
        """
        low, high = self.support
        if high == math.inf:
            return low + math.exp(min(u, 700)), u
        log_jacobian = math.log(high - low) - abs(u) - 2 * math.log1p(math.exp(-abs(u)))
        return low + (high - low) * float(special.expit(u)), log_jacobian


@with_aliases
@dataclass(frozen=True)
class Normal(Prior):
    """A normal prior, which may be truncated below.

    Parameters
    ----------
    mean, std : float
        Its mean and standard deviation, before any truncation.
    above : float, optional
        The lower bound.

    Raises
    ------
    ParameterError
        If `std` is not positive.

    Examples
    --------
    >>> kit.estimation.Normal(1.5, 0.25, above=1).support
    (1.0, inf)
    """

    mean: float
    std: float
    above: float = -math.inf

    @cached_property
    def distribution(self) -> Any:
        """The same distribution in SciPy."""
        cut = (self.above - self.mean) / self.std if self.std > 0 else math.nan
        return stats.truncnorm(cut, math.inf, self.mean, self.std)

    def to_unconstrained(self, x: float) -> float:
        return (
            (x - self.mean) / self.std if self.above == -math.inf else super().to_unconstrained(x)
        )

    def from_unconstrained(self, u: float) -> tuple[float, float]:
        return (
            (self.mean + self.std * u, 0.0)
            if self.above == -math.inf
            else super().from_unconstrained(u)
        )

    def _log_kernel(self, x: float) -> float:
        return -0.5 * min(abs(x - self.mean) / self.std, 1e100) ** 2


@with_aliases
@dataclass(frozen=True)
class Beta(Prior):
    """A beta prior on (0, 1), given by its moments, for shares and persistences.

    Parameters
    ----------
    mean, std : float
        Its mean and standard deviation.

    Raises
    ------
    ParameterError
        Unless ``0 < std ** 2 < mean * (1 - mean)``.

    Examples
    --------
    >>> round(kit.estimation.Beta(0.5, 0.2).median, 6)
    0.5
    """

    mean: float
    std: float

    @cached_property
    def _counts(self) -> tuple[float, float]:
        total = self.mean * (1 - self.mean) / self.std**2 - 1 if self.std > 0 else math.nan
        return self.mean * total, (1 - self.mean) * total

    @cached_property
    def distribution(self) -> Any:
        """The same distribution in SciPy."""
        return stats.beta(*self._counts)

    def _log_kernel(self, x: float) -> float:
        return (self._counts[0] - 1) * math.log(x) + (self._counts[1] - 1) * math.log1p(-x)


@with_aliases
@dataclass(frozen=True)
class InverseGamma(Prior):
    """An inverse gamma prior, for a positive parameter such as a shock's standard deviation.

    Its density is proportional to ``x ** -(shape + 1) * exp(-scale / x)``.

    Parameters
    ----------
    shape, scale : float
        Both positive. The mean is ``scale / (shape - 1)``.

    Raises
    ------
    ParameterError
        If either is not positive.

    Examples
    --------
    >>> print(kit.estimation.InverseGamma(3, 0.02).distribution.mean().round(6))
    0.01
    """

    shape: float
    scale: float

    @cached_property
    def distribution(self) -> Any:
        """The same distribution in SciPy."""
        return stats.invgamma(self.shape, scale=self.scale)

    def _log_kernel(self, x: float) -> float:
        return -(self.shape + 1) * math.log(x) - self.scale / x


@with_aliases
@dataclass(frozen=True)
class Uniform(Prior):
    """A flat prior between two bounds.

    Parameters
    ----------
    low, high : float
        The bounds.

    Raises
    ------
    ParameterError
        Unless ``low < high``.

    Examples
    --------
    >>> kit.estimation.Uniform(0, 5).median
    2.5
    """

    low: float
    high: float

    @cached_property
    def distribution(self) -> Any:
        """The same distribution in SciPy."""
        return stats.uniform(self.low, self.high - self.low)

    def _log_kernel(self, x: float) -> float:
        return 0.0


@dataclass(frozen=True, repr=False)
class FromSciPy(Prior):
    """Any frozen continuous distribution of `scipy.stats`."""

    distribution: Any

    @cached_property
    def _spread(self) -> float:
        return float(self.distribution.ppf(0.84) - self.median)

    def to_unconstrained(self, x: float) -> float:
        low, high = self.support
        if low > -math.inf:
            return super().to_unconstrained(x)
        if not x < high:
            raise ParameterError(f"{x:g} is outside the support of {self}.")
        return (x - self.median) / self._spread if high == math.inf else math.log(high - x)

    def from_unconstrained(self, u: float) -> tuple[float, float]:
        low, high = self.support
        if low > -math.inf:
            return super().from_unconstrained(u)
        if high == math.inf:
            return self.median + self._spread * u, 0.0
        return high - math.exp(min(u, 700)), u

    def _log_kernel(self, x: float) -> float:
        return float(self.distribution.logpdf(x))

    def __repr__(self) -> str:
        frozen = self.distribution
        return f"scipy.stats.{frozen.dist.name}(*{frozen.args}, **{frozen.kwds})"


def as_prior(name: str, given: object) -> Prior:
    if isinstance(getattr(given, "dist", None), stats.rv_continuous):
        return FromSciPy(given)
    advice = "Use one from kit.estimation, or a continuous one such as scipy.stats.gamma(4)."
    return require(given, Prior, f"a prior for {name}", advice)
