"""The Kalman filter and smoother, on arrays.

    x(t) = c(t) + T(t) x(t-1) + G(t) e(t),   e ~ Normal(0, I),   y(t) = some rows of x(t) + error.

Only the leading entries of x carry over, so T has fewer columns than rows. Observations are
taken one at a time, which needs no matrix inverse and makes a missing one easy to skip. The
panels' means sit side by side and share one covariance.
"""

from typing import Any, NamedTuple

import numpy as np

from kit.language.codegen import Array
from kit.solvers.jit import F1, F2, F3, I1, helper, kernel

SINGULAR = 1e-11  # A forecast variance this small, against the variable's own, is zero.


class System(NamedTuple):
    """c, T and G for each regime, the regime of each date, and the first date's prior covariance."""

    constant: Array
    transition: Array
    impact: Array
    regime: np.ndarray
    observed_rows: np.ndarray
    scales: Array  # An observation is offset + scale * x, plus its error.
    offsets: Array
    error_variances: Array
    initial: Array


class Pass(NamedTuple):
    """By date and observation: the gain, the forecast variance, and each panel's forecast error."""

    gains: Array
    variances: Array
    innovations: Array


@helper
def _predict(c: Any, T: Any, noise: Any, mean: Any, P: Any, old: Any, TP: Any) -> None:
    size, carried = T.shape
    for k in range(carried):
        for panel in range(mean.shape[1]):
            old[k, panel] = mean[k, panel]
    for i in range(size):
        mean[i], TP[i] = c[i], 0.0
        for k in range(carried):
            if T[i, k] != 0:
                for panel in range(mean.shape[1]):
                    mean[i, panel] += T[i, k] * old[k, panel]
                for j in range(carried):
                    TP[i, j] += T[i, k] * P[k, j]
    for i in range(size):
        for j in range(i + 1):
            total = noise[i, j]
            for k in range(carried):
                total += TP[i, k] * T[j, k]
            P[i, j] = P[j, i] = total


@helper
def _update(row: int, variance: float, mean: Any, P: Any, gain: Any, innovation: Any) -> None:
    for i in range(len(P)):
        gain[i] = P[i, row] / variance
    for i in range(len(P)):
        for panel in range(len(innovation)):
            mean[i, panel] += gain[i] * innovation[panel]
        for j in range(len(P)):
            P[i, j] -= gain[i] * variance * gain[j]


@kernel(F2, F3, F3, I1, I1, F1, F1, F1, F3, F2, F2, F2, F2, F1, F3, F2, F3)
def _filter(
    c: Any, T: Any, noise: Any, regime: Any, rows: Any, scales: Any, offsets: Any, errors: Any,
    data: Any, mean: Any, P: Any, old: Any, TP: Any, before: Any,
    gains: Any, variances: Any, innovations: Any,
) -> None:  # fmt: skip
    for t in range(len(data)):
        _predict(c[regime[t]], T[regime[t]], noise[regime[t]], mean, P, old, TP)
        for j in range(len(rows)):
            before[j] = max(P[rows[j], rows[j]], noise[0, rows[j], rows[j]])
        for j in range(len(rows)):
            if not np.isnan(data[t, j, 0]):
                variances[t, j] = P[rows[j], rows[j]] + errors[j]
                if not variances[t, j] > SINGULAR * before[j]:
                    variances[t, j] = 0.0
                    return
                for panel in range(mean.shape[1]):
                    seen = (data[t, j, panel] - offsets[j]) / scales[j]
                    innovations[t, j, panel] = seen - mean[rows[j], panel]
                _update(rows[j], variances[t, j], mean, P, gains[t, j], innovations[t, j])


def run_filter(system: System, data: Array) -> Pass:
    """`data` is by (date, observation, panel). A variance is NaN if missing, and 0 if singular."""
    (dates, observations, panels), (_, size, carried) = data.shape, system.transition.shape
    P = np.zeros((size, size))
    P[:carried, :carried] = system.initial
    result = Pass(
        np.zeros((dates, observations, size)),
        np.full((dates, observations), np.nan),
        np.empty(data.shape),
    )
    _filter(
        system.constant, system.transition, system.impact @ system.impact.mT, system.regime,
        system.observed_rows, system.scales, system.offsets, system.error_variances, data,
        np.zeros((size, panels)), P,
        np.empty((carried, panels)), np.empty((size, carried)), np.empty(observations), *result,
    )  # fmt: skip
    return result


def log_likelihoods(result: Pass) -> Array:
    """One for each panel."""
    present = np.isfinite(result.variances)
    variances = result.variances[present]
    return -0.5 * (
        np.log(2 * np.pi * variances).sum() + (1 / variances) @ result.innovations[present] ** 2
    )


def run_smoother(system: System, result: Pass) -> tuple[Array, Array]:
    """The expected state before the first date, and the expected shocks, given all the data.

    r sums what later forecast errors say about the state (Durbin and Koopman, "Time Series
    Analysis by State Space Methods").
    """
    (dates, _, panels), (_, size, carried) = result.innovations.shape, system.transition.shape
    r, shocks = np.zeros((size, panels)), np.empty((dates, system.impact.shape[2], panels))
    for t in reversed(range(dates)):
        for j in np.flatnonzero(np.isfinite(result.variances[t]))[::-1]:
            news = result.innovations[t, j] / result.variances[t, j] - result.gains[t, j] @ r
            r[system.observed_rows[j]] += news
        shocks[t] = system.impact[system.regime[t]].T @ r
        r[:carried], r[carried:] = system.transition[system.regime[t]].T @ r, 0
    return system.initial @ r[:carried], shocks
