"""The compiled loop along paths: find the preferred triangle at a position, and solve there."""

from typing import Any

import numpy as np
from numba import boolean, int64, types

from kit.solvers.jit import F2, F3, I1, helper, kernel
from kit.solvers.nonlinear.interpolation import find_corners, is_outside
from kit.solvers.nonlinear.mesh.nodes import SHARED
from kit.solvers.nonlinear.mesh.triangles import PACKED
from kit.solvers.nonlinear.newton import call, copy, newton

_MESH = types.Tuple([*PACKED, F3, F2, F2, I1])


@helper
def _locate(triangles: Any, lift: Any, orientation: float, xs: Any, ys: Any) -> Any:
    """The first stable triangle around the origin, or the nearest; whether it is around it;
    and the weights of its corners."""
    best, depth, weights = 0, -np.inf, (1.0, 0.0, 0.0)
    for anywhere in (False, True):
        for t in range(len(triangles)):
            a, b, c = triangles[t, 0], triangles[t, 1], triangles[t, 2]
            if not anywhere and (xs[a] > 0) == (xs[b] > 0) == (xs[c] > 0):
                continue
            ya, yb, yc = ys[a] + lift[0], ys[b] + lift[1], ys[c] + lift[2]
            parts = xs[b] * yc - xs[c] * yb, xs[c] * ya - xs[a] * yc, xs[a] * yb - xs[b] * ya
            area = parts[0] + parts[1] + parts[2]
            if not area * orientation > 0:
                continue
            shares = parts[0] / area, parts[1] / area, parts[2] / area
            if min(shares) > depth:
                kept = max(shares[0], 0.0), max(shares[1], 0.0), max(shares[2], 0.0)
                total = kept[0] + kept[1] + kept[2]
                best, depth = t, min(shares)
                weights = kept[0] / total, kept[1] / total, kept[2] / total
            if depth > -1e-12:
                return best, True, weights
    return best, False, weights


@helper
def _blend_positions(positions: Any, slabs: Any, origin: Any, out: Any) -> None:
    for direction in range(2):
        target = out[direction]
        target[:] = -origin[direction]
        for c in range(int(slabs[0])):
            source, weight = positions[int(slabs[1 + 2 * c]), direction], slabs[2 + 2 * c]
            for i in range(len(target)):
                target[i] += weight * source[i]


@helper
def _blend_roots(policy: Any, count: int, slabs: Any, nodes: Any, weights: Any, out: Any) -> None:
    out[:] = 0.0
    for c in range(int(slabs[0])):
        for v in range(3):
            root = policy[int(slabs[1 + 2 * c]) * count + nodes[v]]
            weight = slabs[2 + 2 * c] * weights[v]
            for k in range(len(out)):
                out[k] += weight * root[k]


@helper
def _solve(
    system: Any, at_position: Any, node: Any, x: Any, out: Any, work: Any, steps: Any,
    steps_at_position: Any, fixed: Any, place: Any, exact: bool,
) -> bool:  # fmt: skip
    """Solve from `work[3]`. This leaves the position in `x`, and the mesh's axes in `fixed`."""
    position, held, nodes, weights, covered = place
    a, b, c, count = nodes[0], nodes[1], nodes[2], len(fixed)
    free = x[len(x) - count :]
    copy(work[3], x)
    for k in range(count):
        free[k] = weights[0] * held[a, k] + weights[1] * held[b, k] + weights[2] * held[c, k]
        fixed[k] = position[k]
    interpolated = free[0], free[count - 1]
    found = not exact or newton(at_position, node, x, out, work, steps_at_position, 1e-9, False)
    for k in range(count):
        ends = held[a, k], held[b, k], held[c, k]
        # Far from its triangle, a root belongs to another equilibrium.
        found &= not covered or abs(free[k] - interpolated[k]) <= 2 * (max(ends) - min(ends))
        free[k], fixed[k] = fixed[k], free[k]
    if found:
        return True
    # At the very edge of a fold. Keep the outcome, and let the position give way.
    copy(work[3], x)
    for k in range(count):
        fixed[k] = interpolated[k]
    if newton(system, node, x, out, work, steps, 1e-9, False):
        return True
    copy(work[3], x)
    return False


@kernel(*SHARED, _MESH, F2, F2, F2, F2, F3, I1, F3, boolean, int64, int64)
def advance(
    system: Any, outputs: Any, at_position: Any, opening: Any, model: Any, scratch: Any, mesh: Any,
    blended: Any, table: Any, policy: Any, inherited: Any, exogenous: Any, columns: Any, paths: Any,
    exact: bool, start: int, stop: int,
) -> None:  # fmt: skip
    """Carry paths start to stop - 1 through their shocks, and leave their closing states."""
    p, axes, search, steps, places, sizes = model
    given, x, out, corners, slabs, work = scratch
    triangles, lift, orientation, positions, held, bounds, shocks = mesh
    states, dimensions, results, count = sizes[0], sizes[1], sizes[3], held.shape[1]
    node, guess = (p, axes, table, corners, given), work[3]
    fixed = given[dimensions + 1 : dimensions + 1 + count]
    for i in range(start, stop):
        copy(inherited[i], given[:states])
        for t in range(exogenous.shape[1]):
            copy(exogenous[i, t], given[states:dimensions])
            given[dimensions], out[1] = 0, 0
            call(opening, node, x, out)
            position, outside = (out[0], out[1]), False
            for k in range(count):
                given[shocks[k]] = 0
                outside |= not bounds[k, 0] <= position[k] <= bounds[k, 1]
            find_corners(axes, states, dimensions, given, corners)
            find_corners(axes, 0, dimensions, given, slabs)
            _blend_positions(positions, slabs, position, blended)
            triangle, covered, weights = _locate(
                triangles, lift, orientation, blended[0], blended[1]
            )
            nodes, found = triangles[triangle], False
            # Start from the blend of the corners' roots, and then from each root itself. If none
            # leads to a root near the triangle, go round again and take any at this position.
            starts = 1 + 3 * int(slabs[0])
            for turn in range(2 * starts):
                attempt = turn % starts
                if attempt:
                    slab = int(slabs[1 + 2 * ((attempt - 1) // 3)])
                    copy(policy[slab * len(held) + nodes[(attempt - 1) % 3]], guess)
                else:
                    _blend_roots(policy, len(held), slabs, nodes, weights, guess)
                place = position, held, nodes, weights, covered and turn < starts
                found = _solve(
                    system, at_position, node, x, out, work, search[0], steps[0], fixed, place, exact
                )  # fmt: skip
                if found:
                    break
            call(outputs, node, x, out)
            outside |= not covered or is_outside(axes, states, dimensions, given)
            out[results - 1] = 0  # A mesh has no sunspot.
            out[results], out[results + 1] = 0, exogenous[i, t, -1]
            out[results + 2], out[results + 3] = outside, not found
            for k in range(len(columns)):
                paths[i, t, k] = out[columns[k]]
            for k in range(states):
                given[k] = out[places[k]]
        copy(given, inherited[i])
