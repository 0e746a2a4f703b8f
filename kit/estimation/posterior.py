"""A likelihood times a prior, and its mode."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kit.errors import (
    NotANumberError,
    ParameterError,
    UnknownNameError,
    WrongTypeError,
    require,
)
from kit.estimation.mode import NO_SOLUTION, Mode, find_mode, stored_mode
from kit.estimation.priors import Prior, as_prior
from kit.language.codegen import Array
from kit.language.parameters import Parameter


@dataclass(frozen=True, eq=False)
class Posterior:
    """A likelihood with independent priors.

    Call it on a dict of values for the log posterior, up to a constant ::

        log p(values | data) = log_likelihood(values) + sum of the log priors.

    Parameters
    ----------
    log_likelihood : callable
        Takes a dict with a value for each prior, and returns one number. If it raises because the
        model has no steady state or no unique stable solution, the search and the sampler reject
        those values.
    priors : dict
        For each parameter, a `Prior` or a frozen continuous SciPy distribution.

    Raises
    ------
    ParameterError
        If there is no prior, or one is not a distribution.

    Examples
    --------
    >>> from kit.estimation import Beta, Posterior
    >>> def nine_heads_in_forty(values):
    ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
    >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
    >>> posterior({"p": 0.25}) > posterior({"p": 0.5})
    True
    """

    log_likelihood: Callable[[dict[str, float]], float]
    priors: Mapping[str, Prior]

    def __post_init__(self) -> None:
        require(self.log_likelihood, Callable, "a function of the parameters as the log likelihood")  # type: ignore[arg-type]
        given = require(self.priors, Mapping, "priors by name, such as {'rho': Beta(0.7, 0.1)}")
        if not given:
            raise ParameterError("There is nothing to estimate. Give at least one prior.")
        object.__setattr__(self, "priors", {n: as_prior(n, prior) for n, prior in given.items()})

    def __call__(self, values: Mapping[str, float]) -> float:
        """The log posterior, up to a constant."""
        for name in (name for name in self.priors if name not in values):
            raise ParameterError(f"The posterior needs a value for {name}.")
        log_prior = sum(prior.log_density(values[name]) for name, prior in self.priors.items())
        if log_prior == -math.inf:
            return log_prior
        found = self.log_likelihood({name: values[name] for name in self.priors})
        if found is None or np.size(found) != 1:
            raise WrongTypeError("The log likelihood must return one number: sum its terms.")
        return log_prior + float(np.ravel(found)[0])

    def from_unconstrained(self, point: Array) -> tuple[dict[str, float], float]:
        """Map a vector of unconstrained coordinates to the parameters.

        Parameters
        ----------
        point : ndarray
            One coordinate for each prior, in their order.

        Returns
        -------
        values : dict
            The parameters.
        log_jacobian : float
            Of the whole map, up to a constant.

        Examples
        --------
        >>> from kit.estimation import Beta, Posterior
        >>> def nine_heads_in_forty(values):
        ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
        >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
        >>> posterior.from_unconstrained(np.zeros(1))[0]
        {'p': 0.5}
        """
        priors = zip(self.priors.values(), np.asarray(point).tolist(), strict=True)
        values, log_jacobians = zip(
            *(prior.from_unconstrained(u) for prior, u in priors), strict=True
        )
        return dict(zip(self.priors, values, strict=True)), sum(log_jacobians)

    def to_unconstrained(self, values: Mapping[str, float]) -> Array:
        """Map the parameters to a vector of unconstrained coordinates.

        Parameters
        ----------
        values : dict
            Any that are not given are at their priors' medians.

        Returns
        -------
        ndarray
            One coordinate for each prior, in their order.

        Raises
        ------
        ParameterError
            If a value is outside its prior's support.

        Examples
        --------
        >>> from kit.estimation import Beta, Posterior
        >>> def nine_heads_in_forty(values):
        ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
        >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
        >>> posterior.to_unconstrained({"p": 0.5})
        array([0.])
        """
        for name in (name for name in values.keys() if name not in self.priors):  # noqa: SIM118
            raise UnknownNameError.among("estimated parameter", name, self.priors)
        return np.array(
            [
                prior.to_unconstrained(values.get(name, prior.median))
                for name, prior in self.priors.items()
            ]
        )

    def unconstrained_density(self, point: Array) -> float:
        """Compute the log posterior of the unconstrained coordinates, for a sampler of your own.

        Parameters
        ----------
        point : ndarray
            One coordinate for each prior, in their order.

        Returns
        -------
        float
            The log posterior plus the log Jacobian. NaN where the model has no solution.

        Examples
        --------
        >>> from kit.estimation import Beta, Posterior
        >>> def nine_heads_in_forty(values):
        ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
        >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
        >>> round(posterior.unconstrained_density(np.zeros(1)) - posterior({"p": 0.5}), 3)  # log(1/4)
        -1.386
        """
        values, log_jacobian = self.from_unconstrained(point)
        try:
            return self(values) + log_jacobian
        except NO_SOLUTION:
            return math.nan

    def mode(
        self, start: Mapping[str, float] = {}, *, curvature: bool = True, store: bool = False
    ) -> Mode:
        """Find the parameters at which the posterior density is highest, by quasi-Newton steps.

        Parameters
        ----------
        start : dict, optional
            Where to start. Any parameter that is not given starts at its prior's median.
        curvature : bool, default True
            Also compute the Hessian, which `metropolis` needs.
        store : bool, default False
            Keep the result in the cache folder. It is reused for the same priors and start, if the
            posterior is unchanged at the start and at the stored mode.

        Returns
        -------
        Mode
            The peak that the search reached, which need not be the only one.

        Raises
        ------
        ConvergenceError
            If the search stalls while the posterior is still rising.

        Warns
        -----
        NotConvergedWarning
            If it ends where the model ceases to have a solution.

        Examples
        --------
        >>> from kit.estimation import Beta, Posterior
        >>> def nine_heads_in_forty(values):
        ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
        >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
        >>> posterior.mode({"p": 0.9}).values.round(3).to_dict()
        {'p': 0.246}
        """
        given = require(start, Mapping | pd.Series, "starting values by name").items()
        first = self.to_unconstrained({n: Parameter(n, 0, "a start").read(x) for n, x in given})
        height = self(self.from_unconstrained(first)[0])  # Raises if the start has no solution.
        if not math.isfinite(height):
            raise NotANumberError(f"The log posterior is {height} at the start. Try another.")
        return (stored_mode if store else find_mode)(self, first, height, curvature)
