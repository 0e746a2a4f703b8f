"""A likelihood times a prior, and its mode."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from kit.errors import (
    BlanchardKahnError,
    ConvergenceError,
    SingularForecastError,
    SteadyStateError,
    UnitRootError,
    UnknownNameError,
)
from kit.estimation.priors import Prior
from kit.language.codegen import Array
from kit.progress import progress
from kit.solvers.machine import single_threaded_blas

# A draw that raises one of these has no likelihood. Any other error is a mistake, and is raised.
NO_SOLUTION = (BlanchardKahnError, SteadyStateError, UnitRootError, SingularForecastError)


@dataclass(frozen=True, eq=False)
class Mode:
    """The peak, found where each parameter is stretched over the whole line, and its curvature."""

    values: pd.Series
    log_posterior: float
    _covariance: Array | None


@dataclass(frozen=True, eq=False)
class Posterior:
    """`log_likelihood` takes a dict with a value for each of the `priors`."""

    log_likelihood: Callable[[dict[str, float]], float]
    priors: Mapping[str, Prior]

    def __call__(self, values: Mapping[str, float]) -> float:
        """The log posterior, up to a constant."""
        log_prior = sum(prior.log_density(values[name]) for name, prior in self.priors.items())
        if log_prior == -math.inf:
            return log_prior
        return log_prior + self.log_likelihood({name: values[name] for name in self.priors})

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
        """Climb from `start`, or the priors' medians. The sampler needs the `curvature`."""
        first = self._point(start)
        worst = 1e3 - 2 * min(
            self(self._values(first)[0]), 0
        )  # Raises if the start has no solution.
        with progress("Finding the mode", unit="evaluations") as bar, single_threaded_blas():

            def cost(point: Array) -> float:
                bar.update()
                density = self._on_line(point)
                return -density if math.isfinite(density) else worst

            best = minimize(cost, first, method="BFGS", options={"gtol": 0.1})
            for _ in range(2):  # A fresh start forgets a bad estimate of the curvature.
                if not best.success:
                    best = minimize(
                        cost, best.x, method="BFGS", jac="3-point", options={"gtol": 0.1}
                    )
            if not np.abs(best.jac).max() < 1:
                raise ConvergenceError(
                    f"The search for the mode stalled, with the posterior still rising in "
                    f"{list(self.priors)[np.abs(best.jac).argmax()]}. Try another start."
                )
            covariance = _inverse_curvature(cost, best.x) if curvature else None
        values = self._values(best.x)[0]
        return Mode(pd.Series(values), self(values), covariance)


def _inverse_curvature(cost: Callable[[Array], float], point: Array, step: float = 5e-3) -> Array:
    steps, centre = step * np.eye(len(point)), cost(point)
    up, down = (np.array([cost(point + sign * move) for move in steps]) for sign in (1, -1))
    hessian = np.diag(up + down - 2 * centre)
    for i, j in combinations(range(len(point)), 2):
        hessian[i, j] = hessian[j, i] = cost(point + steps[i] + steps[j]) - up[i] - up[j] + centre
    sizes, directions = np.linalg.eigh(hessian / step**2)
    floor = 1e-6 * sizes.max()  # A flat direction gets a long step, not an endless one.
    return directions / np.abs(sizes).clip(floor) @ directions.T
