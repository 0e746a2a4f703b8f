"""Systematic resampling (Kitagawa, "Monte Carlo Filter and Smoother for Non-Gaussian Nonlinear
State Space Models")."""

from typing import Any

from numba import float64, int32

from kit.solvers.jit import F1, kernel


@kernel(F1, float64, int32[::1])
def systematic_resample(weights: Any, uniform: float, parents: Any) -> None:
    """Fill `parents` from evenly spaced points on the cumulative weights, offset by one draw."""
    count, total, below = len(parents), 0.0, 0.0
    for weight in weights:
        total += weight
    # Mark the first point after each particle. The running count of marks is then the parent.
    parents[:] = 0
    for i in range(len(weights) - 1):
        below += weights[i]
        point = int(below * (count / total) + uniform)
        if point < count:
            parents[point] += 1
    for k in range(1, count):
        parents[k] += parents[k - 1]
