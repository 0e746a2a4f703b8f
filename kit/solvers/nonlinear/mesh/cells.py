"""From the integrands at the mesh's nodes to their expectations at each closing position.

The triangles' images overlap where the model has several equilibria. Each cell of a regular grid
takes the average over the most preferred ones that cover it, so a cliff moves through a cell
continuously. Blurring the cells then integrates over the iid shocks.
"""

from typing import Any

import numpy as np
from numba import int64, types

from kit.language.codegen import Array
from kit.solvers.jit import F1, F2, F3, helper, kernel
from kit.solvers.nonlinear.exogenous import expected_over
from kit.solvers.nonlinear.interpolation import subdivided
from kit.solvers.nonlinear.mesh.economy import MeshEconomy
from kit.solvers.nonlinear.mesh.triangles import TRIANGLES
from kit.solvers.parallel import parallel_for

LINES = 4  # A cell is averaged exactly along each of this many lines across it.


@helper
def _count_below(points: Any, value: float) -> int:
    low, high = 0, len(points)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if points[middle] < value else (low, middle)
    return low


@helper
def _cover(x: Any, y: Any, plane: Any, edges: Any, lines: Any, left: Any, sums: Any) -> None:
    """Add one triangle's linear function, over whatever of each line's cells is still uncovered."""
    per_cell, width = len(lines) // len(sums), plane.shape[1]
    for line in range(_count_below(lines, min(y)), _count_below(lines, max(y))):
        height, start, end = lines[line], np.inf, -np.inf
        for a, b in ((0, 1), (1, 2), (2, 0)):
            if (y[a] <= height) != (y[b] <= height):
                crossing = x[a] + (x[b] - x[a]) * (height - y[a]) / (y[b] - y[a])
                start, end = min(start, crossing), max(end, crossing)
        cell, row = max(_count_below(edges, start) - 1, 0), sums[line // per_cell]
        while cell < len(edges) - 1 and edges[cell] < end:
            if left[line, cell] > 0:
                low, high = max(start, edges[cell]), min(end, edges[cell + 1])
                share = min((high - low) / (edges[cell + 1] - edges[cell]), left[line, cell])
                left[line, cell] -= share
                across, up = share * ((low + high) / 2 - x[0]), share * (height - y[0])
                for k in range(width):
                    tilt = across * plane[1, k] + up * plane[2, k]
                    row[cell * width + k] += share * plane[0, k] + tilt
            cell += 1


@helper
def _to_averages(sums: Any, left: Any, covered: Any, width: int) -> None:
    """A cell that no triangle reaches copies a neighbour: above or below, or else beside it."""
    (rows, columns), per_cell = covered.shape, len(left) // len(covered)
    for row in range(rows):
        for cell in range(columns):
            total = float(per_cell)
            for line in range(row * per_cell, (row + 1) * per_cell):
                total -= left[line, cell]
            covered[row, cell] = total > 1e-9
            scale = 1 / total if total > 1e-9 else np.nan
            for k in range(cell * width, (cell + 1) * width):
                sums[row, k] *= scale
    for down, along in ((1, 0), (-1, 0), (0, 1), (0, -1)):
        for r in range(abs(down), rows):
            for c in range(abs(along), columns):
                row, cell = rows - 1 - r if down < 0 else r, columns - 1 - c if along < 0 else c
                if not covered[row, cell] and covered[row - down, cell - along]:
                    covered[row, cell] = True
                    for k in range(cell * width, (cell + 1) * width):
                        sums[row, k] = sums[row - down, k - along * width]


@helper
def _blur(sums: Any, across: Any, up: Any, width: int, padded: Any, out: Any) -> None:
    """Convolve with both sets of weights, repeating the cells at the edges."""
    (rows, length), margin = sums.shape, len(across) // 2 * width
    for row in range(rows):
        padded[:] = 0.0
        middle = padded[margin : margin + length]
        for tap in range(len(up)):
            source, weight = sums[min(max(row + tap - len(up) // 2, 0), rows - 1)], up[tap]
            for k in range(length):
                middle[k] += weight * source[k]
        for k in range(margin):
            padded[margin - 1 - k] = padded[margin - 1 - k + width]
            padded[margin + length + k] = padded[margin + length + k - width]
        target = out[row]
        target[:] = 0.0
        for tap in range(len(across)):
            source, weight = padded[tap * width :], across[tap]
            for k in range(length):
                target[k] += weight * source[k]


@kernel(
    TRIANGLES, types.UniTuple(F1, 4), types.Tuple([F2, F2, F2, F2, F1]), F3, F3, F3, int64, int64
)
def _average(
    triangles: Any, cells: Any, scratch: Any, positions: Any, values: Any, out: Any,
    start: int, stop: int,
) -> None:  # fmt: skip
    corners, lift, orientation = triangles
    edges, lines, across, up = cells
    plane, left, sums, covered, padded = scratch
    width = values.shape[2]
    for slab in range(start, stop):
        left[:], sums[:] = 1.0, 0.0
        xs, ys, f = positions[slab, 0], positions[slab, 1], values[slab]
        for t in range(len(corners)):
            a, b, c = corners[t, 0], corners[t, 1], corners[t, 2]
            x, y = (xs[a], xs[b], xs[c]), (ys[a] + lift[0], ys[b] + lift[1], ys[c] + lift[2])
            area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
            # A triangle that has turned over holds the unstable equilibria.
            if not area * orientation > 0 or max(x) < edges[0] or min(x) > edges[-1]:
                continue
            for k in range(width):
                to_b, to_c = (f[b, k] - f[a, k]) / area, (f[c, k] - f[a, k]) / area
                plane[0, k] = f[a, k]
                plane[1, k] = to_b * (y[2] - y[0]) - to_c * (y[1] - y[0])
                plane[2, k] = to_c * (x[1] - x[0]) - to_b * (x[2] - x[0])
            _cover(x, y, plane, edges, lines, left, sums)
        _to_averages(sums, left, covered, width)
        _blur(sums, across, up, width, padded, out[slab])


def _normal_weights(cells_in_a_deviation: float) -> Array:
    # Averaging over a cell adds a variance of 1/12, and the spline adds 1/4.
    variance = cells_in_a_deviation**2 - 1 / 3
    reach = int(4 * variance**0.5 + 1)
    weights = np.exp(-(np.arange(-reach, reach + 1) ** 2) / (2 * variance))
    return weights / weights.sum()


class Integrator:
    def __init__(self, economy: MeshEconomy) -> None:
        self.economy = economy
        first, *others = economy.mesh.shocks
        edges = economy.level(first, economy.edges[first])
        lines: Array = np.zeros(1)
        up: Array = np.ones(1)
        for state in others:
            halves = subdivided(economy.edges[state], 2 * LINES)
            lines, up = (
                economy.level(state, halves[1::2]),
                _normal_weights(economy.mesh.cells[state]),
            )
        self.cells = edges, lines, _normal_weights(economy.mesh.cells[first]), up
        processes = [d for name, d in economy.processes.items() if name in economy.slab_axes]
        shape = [len(process.nodes) for process in processes]
        count = int(np.prod(shape))
        probabilities = expected_over(processes, np.eye(count).reshape(*shape, count)).reshape(
            count, count
        )
        # Some exogenous states can never come about, and so nobody's expectations depend on them.
        self.probabilities = probabilities[:, probabilities.any(axis=0)]
        self.reachable = np.flatnonzero(
            np.repeat(probabilities.any(axis=0), economy.slabs // count)
        )

    def __call__(self, results: Array) -> Array:
        """`results` has any number of integrands and then the position, for the reachable nodes."""
        economy, (edges, lines, across, _) = self.economy, self.cells
        positions = economy.triangles.positions(results, len(self.reachable))
        values = np.ascontiguousarray(results[..., :-2]).reshape(*positions.shape[::2], -1)
        columns, width = len(edges) - 1, values.shape[2]
        rows, triangles = economy.cells // columns, economy.triangles.packed(positions)
        blurred = np.empty((len(self.reachable), rows, columns * width))
        shapes = [(3, width), (len(lines), columns), blurred.shape[1:], (rows, columns)]
        shapes += [((columns + len(across)) * width,)]

        def task(start: int, stop: int) -> None:
            scratch = tuple(map(np.empty, shapes))
            _average(triangles, self.cells, scratch, positions, values, blurred, start, stop)

        parallel_for(task, len(blurred), max(1, 5000 // economy.cells))
        return self.over_exogenous(blurred, width)

    def over_exogenous(self, by_slab: Array, width: int) -> Array:
        """From the cells of next period's reachable slabs to those of today's."""
        return (self.probabilities @ by_slab.reshape(self.probabilities.shape[1], -1)).reshape(
            -1, width
        )
