"""The compiled loop over the mesh's nodes."""

from typing import Any

import numpy as np
from numba import boolean, float64, int64, types

from kit.solvers.jit import F2, I1, helper, kernel
from kit.solvers.nonlinear.interpolation import HEAD
from kit.solvers.nonlinear.newton import call, copy, newton, solve
from kit.solvers.nonlinear.node import FUNCTION, MODEL, SCRATCH

SHARED = (*[FUNCTION] * 4, MODEL, SCRATCH)
_MESH = types.Tuple([F2, int64, int64, F2])


@helper
def _enter(axes: Any, dimensions: int, states: int, slab: int, given: Any, corners: Any) -> None:
    """Set the slab's values, and point to the expectations held under its exogenous ones."""
    corners[0], corners[1], corners[2] = 1, slab, 1
    for axis in range(dimensions):
        count, stride = int(axes[HEAD * axis + 1]), int(axes[HEAD * axis + 4])
        place = slab // stride % count if stride else 0
        given[axis] = axes[int(axes[HEAD * axis]) + place] if stride else np.nan
        corners[1] -= place * stride * (axis < states)
    given[dimensions] = 0


@helper
def _neighbour(i: int, side: int, columns: int, count: int) -> int:
    """The node on one of four sides, the two preferred ones first; -1 beyond the edge."""
    j = i + (-1, -columns, 1, columns)[side]
    return j if 0 <= j < count and (side % 2 == 1 or j // columns == i // columns) else -1


@kernel(*SHARED, _MESH, F2, F2, F2, boolean[::1], I1, boolean, boolean, float64, int64, int64)
def sweep(
    system: Any, outputs: Any, at_position: Any, opening: Any, model: Any, scratch: Any, mesh: Any,
    table: Any, policy: Any, results: Any, solved: Any, slabs: Any, retry: bool, seek: bool,
    tolerance: float, start: int, stop: int,
) -> None:  # fmt: skip
    """Solve the nodes of these slabs. `results` takes the integrands, and then the position."""
    p, axes, search, _, _, sizes = model
    given, x, out, corners, _, work = scratch
    held, columns, ranking, nudges = mesh
    states, dimensions, variables = sizes[0], sizes[1], sizes[2]
    count, axes_held = held.shape
    node = (p, axes, table, corners, given)
    for slab in slabs[start:stop]:
        _enter(axes, dimensions, states, slab, given, corners)
        base = slab * count
        # The way back reaches the nodes whose solved neighbours all come after them.
        for visit in range(2 * count if retry else count):
            i = visit if visit < count else 2 * count - 1 - visit
            had_root = solved[base + i]
            if had_root if visit >= count else not (had_root or retry):
                continue
            copy(held[i], given[dimensions + 1 : dimensions + 1 + axes_held])
            root, found = policy[base + i], False
            # Its own last root, then its neighbours', then wherever it stands with the restarts.
            for side in range(-1, 4):
                j = i if side < 0 else _neighbour(i, side, columns, count)
                if not found and j >= 0 and solved[base + j]:
                    copy(policy[base + j], x)
                    found = newton(system, node, x, out, work, search[0], tolerance, False)
            if not found and retry:
                copy(root, x)
                found = solve(system, node, x, out, work, search, tolerance)
            solved[base + i] = found
            if not found:
                continue
            copy(x, root)
            for trial in range(2 + len(nudges) if seek and ranking >= 0 else 0):
                j = _neighbour(i, trial, columns, count) if trial < 2 else i
                if j < 0 or not solved[base + j]:
                    continue
                for k in range(len(x)):
                    x[k] = policy[base + j, k] * (nudges[trial - 2, k] if trial >= 2 else 1)
                other = newton(system, node, x, out, work, search[0], 1e-6, False)
                if other and x[ranking] > root[ranking] + 1e-3 * abs(root[ranking]):
                    copy(x, root)
            call(outputs, node, root, out)
            copy(out[variables:], results[base + i, :-2])
            results[base + i, -2] = root[len(root) - axes_held]
            results[base + i, -1] = root[-1] if axes_held == 2 else 0.0


@kernel(*SHARED, F2, F2, F2, I1, F2, int64, int64)
def read(
    system: Any, outputs: Any, at_position: Any, opening: Any, model: Any, scratch: Any, held: Any,
    table: Any, policy: Any, columns: Any, outcomes: Any, start: int, stop: int,
) -> None:  # fmt: skip
    """The chosen columns at the nodes of slabs start to stop - 1."""
    p, axes, _, _, _, sizes = model
    given, _, out, corners, _, _ = scratch
    for slab in range(start, stop):
        _enter(axes, sizes[1], sizes[0], slab, given, corners)
        for i in range(len(held)):
            copy(held[i], given[sizes[1] + 1 : sizes[1] + 1 + held.shape[1]])
            call(outputs, (p, axes, table, corners, given), policy[slab * len(held) + i], out)
            for k in range(len(columns)):
                outcomes[slab * len(held) + i, k] = out[columns[k]]
