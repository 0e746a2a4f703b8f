"""Reading a table of cell averages as a quadratic B-spline, which is smooth and never overshoots."""

from typing import Any

from kit.solvers.jit import helper
from kit.solvers.nonlinear.interpolation import HEAD

Three = tuple[float, float, float]


@helper
def basis(axes: Any, axis: int, value: float) -> tuple[int, int, Three, Three]:
    """The first of the three cells around `value`, the step to the next, their weights and slopes.

    The spline is flat beyond the second cell from each end.
    """
    head = HEAD * axis
    start, count, stride = int(axes[head]), int(axes[head + 1]), int(axes[head + 4])
    if count < 3 or value != value:
        return 0, 0, (1.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    per_unit = 1 / (axes[start + 1] - axes[start])
    place = (value - axes[start]) * per_unit
    inside = min(max(place, 1.0), count - 2.0)
    nearest = int(inside + 0.5)
    t, per_unit = inside - nearest, per_unit * (inside == place)
    weights = (0.5 * (0.5 - t) ** 2, 0.75 - t * t, 0.5 * (0.5 + t) ** 2)
    slopes = ((t - 0.5) * per_unit, -2 * t * per_unit, (t + 0.5) * per_unit)
    return (nearest - 1) * stride, stride, weights, slopes


@helper
def _dot(weights: Three, table: Any, first: int, step: int) -> float:
    return (
        weights[0] * table[first]
        + weights[1] * table[first + step]
        + weights[2] * table[first + 2 * step]
    )


@helper
def patch(table: Any, first: int, width: int, across: Any, up: Any) -> Three:
    """The value, and its slopes across and up, of one of the `width` numbers in each cell."""
    first += (across[0] + up[0]) * width
    value = by_across = by_up = 0.0
    for row in range(3):
        start = first + row * up[1] * width
        level = _dot(across[2], table, start, across[1] * width)
        value += up[2][row] * level
        by_up += up[3][row] * level
        by_across += up[2][row] * _dot(across[3], table, start, across[1] * width)
    return value, by_across, by_up
