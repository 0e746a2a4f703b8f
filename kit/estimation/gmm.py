"""Two-step GMM: choose parameters so that the model's moments come close to the data's."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from statsmodels.stats.sandwich_covariance import S_hac_simple

from kit.errors import ConvergenceError, DataError, ParameterError
from kit.estimation.mode import NO_SOLUTION
from kit.language.codegen import Array
from kit.progress import progress


@dataclass(frozen=True, eq=False)
class Fit:
    """An estimate from `gmm`.

    Attributes
    ----------
    values : Series
        The parameters.
    distance : float
        Hansen's J statistic: the weighted gap that remains, times the number of observations.

    Examples
    --------
    >>> sample = np.random.default_rng(0).normal(2, 1, (1, 500, 1))
    >>> fit = kit.estimation.gmm(sample, lambda v: [v["mu"]], {"mu": 1}, {"mu": (0, 5)})
    >>> fit.distance < 1e-6  # One moment for one parameter can be matched exactly.
    True
    """

    values: pd.Series
    distance: float


def gmm(
    observations: Array,
    model_moments: Callable[[dict[str, float]], Array],
    start: Mapping[str, float],
    bounds: Mapping[str, tuple[float, float]],
    *,
    lags: int = 1,
) -> Fit:
    """Estimate parameters by the two-step generalised method of moments.

    With g the gap between the data's mean moments and the model's, it minimises ::

        g' W g.

    In the first step W divides each gap by its moment's variance. In the second it is the inverse
    of the gaps' Newey-West covariance, at the first step's estimate.

    Parameters
    ----------
    observations : ndarray
        Each observation's contribution, by (panel, date, moment).
    model_moments : callable
        Takes the parameters as a dict, and returns the model's moments.
    start : dict
        Where the search starts.
    bounds : dict
        ``(low, high)`` for each parameter.
    lags : int, default 1
        In the Newey-West covariance.

    Returns
    -------
    Fit
        The estimate and the remaining distance.

    Raises
    ------
    DataError
        If there are fewer moments than parameters, or their covariance is singular.
    ConvergenceError
        If the search does not settle.

    Examples
    --------
    >>> x = np.random.default_rng(0).exponential(2, (1, 5000))
    >>> def moments(values):
    ...     return np.array([values["scale"], 2 * values["scale"] ** 2])
    >>> fit = kit.estimation.gmm(np.dstack([x, x**2]), moments, {"scale": 1}, {"scale": (0.1, 9)})
    >>> print(fit.values["scale"].round(1))
    2.0
    """
    if np.ndim(observations) != 3 or not np.isfinite(observations).all():
        raise DataError("GMM needs finite observations, by panel, date and moment.")
    means, count = observations.mean(axis=(0, 1)), observations[:, :, 0].size
    if len(means) < len(start):
        raise DataError(f"{len(means)} moments cannot identify {len(start)} parameters.")
    for name, value in start.items():
        if name not in bounds or not bounds[name][0] <= value <= bounds[name][1]:
            raise ParameterError(
                f"{name} needs bounds (low, high) that contain its start, {value}."
            )
    first = np.array(list(start.values()), dtype=float)
    if (found := np.size(model_moments(dict(start)))) != len(means):
        raise DataError(f"The model gives {found} moments, and the observations have {len(means)}.")

    def moments(x: Array) -> Array:
        bar.update()
        try:
            return model_moments(dict(zip(start, x.tolist(), strict=True)))
        except NO_SOLUTION:
            return np.full(len(means), np.inf)

    def fit(x: Array, whiten: Array) -> Array:
        limits = np.transpose([bounds[name] for name in start])
        best = least_squares(
            lambda x: whiten @ (means - moments(x)),
            x,
            bounds=limits,
            x_scale=np.where(first, abs(first), 1),
            ftol=1e-6,
            max_nfev=2000,
        )
        if not best.success:
            raise ConvergenceError("The GMM search did not settle. Try another start.")
        return best.x

    with progress("Matching moments", unit="evaluations") as bar:
        x = fit(first, np.diag(1 / observations.std(axis=(0, 1))))
        covariance = sum(S_hac_simple(panel, lags) for panel in observations - moments(x)) / count
        try:
            whiten = np.linalg.inv(np.linalg.cholesky(covariance))
        except np.linalg.LinAlgError:
            raise DataError(
                "The moments' covariance is singular: one repeats the others."
            ) from None
        x = fit(x, whiten)
        return Fit(
            pd.Series(x, list(start)), float(count * np.sum((whiten @ (means - moments(x))) ** 2))
        )
