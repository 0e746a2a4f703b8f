"""The search for a posterior's mode, and the curvature there.

The first climb is over unconstrained parameters, whose density falls away from every bound. That
density includes the Jacobian of the transformation, so a second climb without it finds the mode
itself, which may lie on a bound.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any, Protocol

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, minimize

from kit import cache
from kit.errors import (
    BlanchardKahnError,
    ConvergenceError,
    NotConvergedWarning,
    SingularForecastError,
    SteadyStateError,
    UnitRootError,
)
from kit.estimation.priors import Prior
from kit.language.codegen import Array
from kit.progress import progress
from kit.solvers.parallel import single_threaded_blas

# A draw that raises one of these has no likelihood. Any other error is a mistake, and is raised.
NO_SOLUTION = (BlanchardKahnError, SteadyStateError, UnitRootError, SingularForecastError)
EDGE = 1e-6  # A mode on a bound is reported this many spreads inside it, where the density exists.


@dataclass(frozen=True, eq=False)
class Mode:
    """The peak of a posterior density, from `Posterior.mode`.

    Attributes
    ----------
    values : Series
        The parameters there. They may lie on a bound.
    log_posterior : float
        Its height.
    centre : dict
        The parameters at the peak of the unconstrained density, which the Jacobian moves a little.
        Chains start around it.
    covariance : ndarray or None
        The inverse of minus the Hessian there, in unconstrained coordinates. It shapes the
        sampler's proposals.

    Examples
    --------
    >>> from kit.estimation import Beta, Posterior
    >>> def nine_heads_in_forty(values):
    ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
    >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
    >>> print(posterior.mode().values["p"].round(3))
    0.246
    """

    values: pd.Series
    log_posterior: float
    covariance: Array | None
    centre: Mapping[str, float] | None = None


class Density(Protocol):
    """What the search needs of a posterior."""

    @property
    def priors(self) -> Mapping[str, Prior]: ...
    def __call__(self, values: Mapping[str, float]) -> float: ...
    def from_unconstrained(self, point: Array) -> tuple[dict[str, float], float]: ...
    def unconstrained_density(self, point: Array) -> float: ...


def stored_mode(posterior: Density, first: Array, height: float, curvature: bool) -> Mode:
    """`find_mode`, unless the cache has one from the same start that is as high as it was."""
    key = cache.digest(
        cache.source_digest("estimation"), posterior.priors, first.tolist(), height, curvature
    )
    if stored := cache.recall("mode", key):
        about, arrays = stored
        with suppress(*NO_SOLUTION):
            if posterior(about["values"]) == about["height"]:
                values = pd.Series(about["values"])
                return Mode(values, about["height"], arrays.get("covariance"), about["centre"])
    mode = find_mode(posterior, first, height, curvature)
    about = {"values": mode.values.to_dict(), "height": mode.log_posterior, "centre": mode.centre}
    cache.keep("mode", key, about, {"covariance": mode.covariance} if curvature else {})
    return mode


def find_mode(posterior: Density, first: Array, height: float, curvature: bool) -> Mode:
    """Climb from the unconstrained point `first`, where the log posterior is `height`."""
    with progress("Finding the mode", unit="evaluations") as bar, single_threaded_blas():

        def cost(density: Callable[[Any], float], where: Any) -> float:
            bar.update()
            with suppress(*NO_SOLUTION):
                if math.isfinite(value := density(where)):
                    return -value
            return 1e3 - 2 * min(height, 0)

        unconstrained = partial(cost, posterior.unconstrained_density)
        centre = _climb_unconstrained(posterior, unconstrained, first)
        covariance = _inverse_curvature(unconstrained, centre) if curvature else None
        values = _climb_within_bounds(
            posterior, partial(cost, posterior), centre, _spreads(unconstrained, centre)
        )
    return Mode(
        pd.Series(values), posterior(values), covariance, posterior.from_unconstrained(centre)[0]
    )


def _climb_unconstrained(posterior: Density, cost: Callable[[Array], float], first: Array) -> Array:
    best = minimize(cost, first, method="BFGS", options={"gtol": 0.1})
    for _ in range(2):  # A fresh start forgets a bad estimate of the curvature.
        if not best.success:
            best = minimize(cost, best.x, method="BFGS", jac="3-point", options={"gtol": 0.1})
    if not np.abs(best.jac).max() < 1:
        raise ConvergenceError(
            f"The search for the mode stalled, with the posterior still rising in "
            f"{list(posterior.priors)[np.abs(best.jac).argmax()]}. Try another start."
        )
    return best.x


def _climb_within_bounds(
    posterior: Density, cost: Callable[[dict[str, float]], float], centre: Array, spreads: Array
) -> dict[str, float]:
    """In the parameters themselves, each counted in its own posterior spread."""
    origin, below, above = (
        np.array(list(posterior.from_unconstrained(centre + sign * spreads)[0].values()))
        for sign in (0, -1, 1)
    )
    units = np.abs(above - below) / 2
    low, high = np.transpose([prior.support for prior in posterior.priors.values()])

    def values(z: Array) -> dict[str, float]:
        inside = np.clip(origin + units * z, np.nextafter(low, high), np.nextafter(high, low))
        return dict(zip(posterior.priors, inside.tolist(), strict=True))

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
            f"The posterior is still rising in {list(posterior.priors)[np.abs(slopes).argmax()]} where "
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
