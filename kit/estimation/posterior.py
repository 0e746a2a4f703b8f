"""A likelihood times a prior, and its mode."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, minimize

from kit.errors import (
    BlanchardKahnError,
    ConvergenceError,
    NotANumberError,
    NotConvergedWarning,
    ParameterError,
    SingularForecastError,
    SteadyStateError,
    UnitRootError,
    UnknownNameError,
    WrongTypeError,
    require,
)
from kit.estimation.priors import Prior, as_prior
from kit.language.codegen import Array
from kit.language.parameters import Parameter
from kit.progress import progress
from kit.solvers.machine import single_threaded_blas

# A draw that raises one of these has no likelihood. Any other error is a mistake, and is raised.
NO_SOLUTION = (BlanchardKahnError, SteadyStateError, UnitRootError, SingularForecastError)
EDGE = 1e-6  # A mode on a bound is reported this many spreads inside it, where the density exists.


@dataclass(frozen=True, eq=False)
class Mode:
    """The values at which the posterior density is highest."""

    values: pd.Series
    log_posterior: float
    # The sampler stretches each parameter over the whole line, which moves the peak. These are
    # the curvature and the place of that other peak.
    _covariance: Array | None
    _centre: Mapping[str, float] | None = None


@dataclass(frozen=True, eq=False)
class Posterior:
    """`log_likelihood` takes a dict with a value for each of the `priors`."""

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

    def _values(self, point: Array) -> tuple[dict[str, float], float]:
        pairs = [
            prior.from_line(u)
            for prior, u in zip(self.priors.values(), point.tolist(), strict=True)
        ]
        return dict(zip(self.priors, (x for x, _ in pairs), strict=True)), sum(
            slope for _, slope in pairs
        )

    def _point(self, values: Mapping[str, float]) -> Array:
        for name in (name for name in values.keys() if name not in self.priors):  # noqa: SIM118
            raise UnknownNameError.among("estimated parameter", name, self.priors)
        return np.array(
            [prior.to_line(values.get(name, prior.median)) for name, prior in self.priors.items()]
        )

    def _on_line(self, point: Array) -> float:
        """The log density of the stretched parameters; NaN where the model has no solution."""
        values, log_slope = self._values(point)
        try:
            return self(values) + log_slope
        except NO_SOLUTION:
            return math.nan

    def mode(self, start: Mapping[str, float] = {}, *, curvature: bool = True) -> Mode:
        """Climb from `start`, or the priors' medians. The sampler needs the `curvature`.

        The first climb is over the stretched parameters, whose density falls away from every
        bound. That density includes the Jacobian of the stretching, so a second climb without it
        finds the mode itself, which may lie on a bound.
        """
        given = require(start, Mapping | pd.Series, "starting values by name").items()
        first = self._point({n: Parameter(n, 0, "a start").read(x) for n, x in given})
        height = self(self._values(first)[0])  # Raises if the start has no solution.
        if not math.isfinite(height):
            raise NotANumberError(f"The log posterior is {height} at the start. Try another.")
        with progress("Finding the mode", unit="evaluations") as bar, single_threaded_blas():

            def cost(density: Callable[[Any], float], where: Any) -> float:
                bar.update()
                with suppress(*NO_SOLUTION):
                    if math.isfinite(value := density(where)):
                        return -value
                return 1e3 - 2 * min(height, 0)

            stretched = partial(cost, self._on_line)
            centre = self._climb_on_the_line(stretched, first)
            covariance = _inverse_curvature(stretched, centre) if curvature else None
            values = self._climb_within_bounds(
                partial(cost, self), centre, _spreads(stretched, centre)
            )
        return Mode(pd.Series(values), self(values), covariance, self._values(centre)[0])

    def _climb_on_the_line(self, cost: Callable[[Array], float], first: Array) -> Array:
        best = minimize(cost, first, method="BFGS", options={"gtol": 0.1})
        for _ in range(2):  # A fresh start forgets a bad estimate of the curvature.
            if not best.success:
                best = minimize(cost, best.x, method="BFGS", jac="3-point", options={"gtol": 0.1})
        if not np.abs(best.jac).max() < 1:
            raise ConvergenceError(
                f"The search for the mode stalled, with the posterior still rising in "
                f"{list(self.priors)[np.abs(best.jac).argmax()]}. Try another start."
            )
        return best.x

    def _climb_within_bounds(
        self, cost: Callable[[dict[str, float]], float], centre: Array, spreads: Array
    ) -> dict[str, float]:
        """In the parameters themselves, each counted in its own posterior spread."""
        origin, below, above = (
            np.array(list(self._values(centre + sign * spreads)[0].values())) for sign in (0, -1, 1)
        )
        units = np.abs(above - below) / 2
        low, high = np.transpose([prior.support for prior in self.priors.values()])

        def values(z: Array) -> dict[str, float]:
            inside = np.clip(origin + units * z, np.nextafter(low, high), np.nextafter(high, low))
            return dict(zip(self.priors, inside.tolist(), strict=True))

        bounds = Bounds((low - origin) / units + EDGE, (high - origin) / units - EDGE)
        z, lowest = np.zeros(len(origin)), math.inf
        for _ in range(10):
            # The first step is one spread long, and may overshoot to where there is no solution.
            best = minimize(
                lambda z: cost(values(z)), z, method="L-BFGS-B", bounds=bounds,
                options={"gtol": 1e-4, "ftol": 1e-11, "eps": 1e-5, "maxcor": 40, "maxfun": 10**5},
            )  # fmt: skip
            gained, z, lowest = lowest - best.fun, best.x, best.fun
            slopes = np.clip(z - best.jac, bounds.lb, bounds.ub) - z
            if np.abs(slopes).max() < 0.01 or gained < 1e-6:
                break
        if np.abs(slopes).max() > 0.1:
            NotConvergedWarning(
                f"The posterior is still rising in {list(self.priors)[np.abs(slopes).argmax()]} where "
                "the search ended. The mode may lie where the model ceases to have a solution."
            ).issue()
        return values(z)


def _spreads(cost: Callable[[Array], float], point: Array, step: float = 5e-3) -> Array:
    """Each coordinate's standard deviation, were the others known; at most one."""
    centre = cost(point)
    bends = [
        cost(point + move) + cost(point - move) - 2 * centre for move in step * np.eye(len(point))
    ]
    return step / np.sqrt(np.clip(bends, step**2, None))


def _inverse_curvature(cost: Callable[[Array], float], point: Array, step: float = 5e-3) -> Array:
    steps, centre = step * np.eye(len(point)), cost(point)
    up, down = (np.array([cost(point + sign * move) for move in steps]) for sign in (1, -1))
    hessian = np.diag(up + down - 2 * centre)
    for i, j in combinations(range(len(point)), 2):
        hessian[i, j] = hessian[j, i] = cost(point + steps[i] + steps[j]) - up[i] - up[j] + centre
    sizes, directions = np.linalg.eigh(hessian / step**2)
    floor = 1e-6 * sizes.max()  # A flat direction gets a long step, not an endless one.
    return directions / np.abs(sizes).clip(floor) @ directions.T
