"""The mesh as triangles in order of preference, and their images among the inherited positions."""

import numpy as np
from numba import float64, int64, types

from kit.language.codegen import Array

PACKED = (int64[:, ::1], float64[::1], float64)
TRIANGLES = types.Tuple(PACKED)


class Triangles:
    """`corners` are nodes within a slab. A mesh with one axis has a triangle for each interval,
    whose last two corners are lifted off the line by `lift`, so that the same code serves it."""

    def __init__(self, rows: int, columns: int = 0) -> None:
        self.columns = columns or rows
        if columns:
            first = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].ravel()
            steps = [[columns, 1, 0], [columns, columns + 1, 1]]
        else:
            first, steps = np.arange(rows - 1), [[0, 1, 1]]
        self.corners = (first[:, None, None] + np.array(steps)).reshape(-1, 3).astype(np.int64)
        self.lift = np.zeros(3) if columns else np.array([0.0, -1.0, 1.0])

    @staticmethod
    def positions(results: Array, slabs: int) -> Array:
        """The last two columns of `results`, by slab, direction and node."""
        return np.ascontiguousarray(results[..., -2:].reshape(slabs, -1, 2).mT)

    def packed(self, positions: Array) -> tuple[np.ndarray, Array, float]:
        """The corners, the lift, and the sign of a stable triangle's area.

        A fold covers its ground twice forwards and once backwards, so the total has that sign.
        """
        x, y = positions[0, 0, self.corners].T, (positions[0, 1, self.corners] + self.lift).T
        areas = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
        return self.corners, self.lift, 1.0 if np.nansum(areas) > 0 else -1.0
