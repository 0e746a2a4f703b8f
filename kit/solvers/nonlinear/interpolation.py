"""Multilinear interpolation on a grid packed into one array.

The array opens with five numbers for each axis: where its points start, how many there are,
the lowest and highest value to extrapolate to, and how many nodes apart its neighbours lie.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kit.language.codegen import Array
from kit.solvers.jit import helper

HEAD = 5


def pack(
    points: Sequence[Array], reach: Sequence[tuple[float, float]], strides: Sequence[int]
) -> Array:
    head, start = [], HEAD * len(points)
    for knots, (below, above), stride in zip(points, reach, strides, strict=True):
        first, last = np.diff(knots)[[0, -1]] if len(knots) > 1 else (1.0, 1.0)
        head += [start, len(knots), knots[0] - below * first, knots[-1] + above * last, stride]
        start += len(knots)
    return np.concatenate([head, *points])


@helper
def locate(axes: Any, axis: int, value: float) -> tuple[int, int, float, float]:
    """The cell's first node, the step to its other end, how far along `value` lies, and 1 / width."""
    head = HEAD * axis
    start, count, stride = int(axes[head]), int(axes[head + 1]), int(axes[head + 4])
    if count == 1 or np.isnan(value):
        return 0, 0, 0.0, 0.0
    inside = min(max(value, axes[head + 2]), axes[head + 3])
    # Start where an even grid would put it, then walk.
    along = (inside - axes[start]) / (axes[start + count - 1] - axes[start])
    i = int(min(max(along * (count - 1), 0.0), count - 2))
    while i > 0 and inside < axes[start + i]:
        i -= 1
    while i < count - 2 and inside >= axes[start + i + 1]:
        i += 1
    per_unit = 1 / (axes[start + i + 1] - axes[start + i])
    return i * stride, stride, (inside - axes[start + i]) * per_unit, per_unit * (inside == value)


def room_for_corners(dimensions: int) -> Array:
    """Memory for `find_corners`, padded so that threads do not share a line of the processor's cache."""
    return np.zeros(1 + 2 * 2**dimensions + 16)


@helper
def find_corners(axes: Any, first: int, last: int, point: Any, corners: Any) -> None:
    """Fill `corners` with their count, then (node, weight) pairs, for axes first to last - 1."""
    count, corners[1], corners[2] = 1, 0.0, 1.0
    for axis in range(first, last):
        at, up, t, _ = locate(axes, axis, point[axis])
        on_a_node = abs(t) < 1e-12 or abs(t - 1) < 1e-12
        for c in range(1, 2 * count, 2):
            corners[c] += at + up * (on_a_node and t > 0.5)
            if not on_a_node:
                corners[c + 2 * count], corners[c + 2 * count + 1] = (
                    corners[c] + up,
                    corners[c + 1] * t,
                )
                corners[c + 1] *= 1 - t
        count *= 1 if on_a_node else 2
    corners[0] = count


@helper
def blend(table: Any, corners: Any, out: Any) -> None:
    """The weighted sum of the corners' rows of `table`."""
    out[:] = 0.0
    for c in range(int(corners[0])):
        node, weight = int(corners[1 + 2 * c]), corners[2 + 2 * c]
        for k in range(len(out)):
            out[k] += weight * table[node, k]


@helper
def is_outside(axes: Any, states: int, count: int, point: Any) -> bool:
    """A state with one point is one that nothing depends on. A process with one must stay there."""
    for axis in range(count):
        start, size = int(axes[HEAD * axis]), int(axes[HEAD * axis + 1])
        low, high = axes[start], axes[start + size - 1]
        rounding = 1e-9 * max(abs(low), abs(high))
        if (size > 1 or axis >= states) and not low - rounding <= point[axis] <= high + rounding:
            return True
    return False


def weights(knots: Array, values: Array) -> Array:
    """The matrix that interpolates from `knots` (columns) to `values` (rows)."""
    matrix = np.zeros((len(values), len(knots)))
    if len(knots) == 1:
        return matrix + 1
    cell = np.clip(np.searchsorted(knots, values) - 1, 0, len(knots) - 2)
    along = ((values - knots[cell]) / np.diff(knots)[cell]).clip(0, 1)
    rows = np.arange(len(values))
    matrix[rows, cell], matrix[rows, cell + 1] = 1 - along, along
    return matrix


def subdivided(points: Any, steps: float) -> Array:
    """Refine a grid while keeping its spacing, to check that a result has converged.

    Parameters
    ----------
    points : array_like
        The grid.
    steps : float
        How many times as many cells to make.

    Returns
    -------
    ndarray
        The new points, with the same ends.

    Examples
    --------
    >>> kit.subdivided([0, 1, 5], 2)
    array([0. , 0.5, 1. , 3. , 5. ])
    """
    count = len(points) - 1
    return np.interp(np.linspace(0, count, round(count * steps) + 1), np.arange(count + 1), points)


def along_axis(matrix: Array, table: Array, axis: int) -> Array:
    """Apply `matrix` to one axis of `table`."""
    stacked = table.reshape(math.prod(table.shape[:axis]), table.shape[axis], -1)
    return (matrix @ stacked).reshape(*table.shape[:axis], len(matrix), *table.shape[axis + 1 :])
