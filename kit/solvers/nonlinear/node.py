"""The compiled loops: over the grid's nodes, and along paths through time.

Each takes the same first arguments, which `Economy.run` supplies.

- `system` and `outputs` are the model's generated functions: see `source`.
- `model` has the parameters `p`, the packed grid `axes`, and the settings of Newton's method.
- `scratch` is this thread's own memory, since a kernel allocates none. In it, `given` holds a
  point's states, exogenous values and regime, `x` the unknowns, `out` what a generated function
  returns, and `corners` the nodes and weights that interpolate over the exogenous variables.
- `table` has the expectations by node, and `policy` the unknowns by regime and node.
"""

from typing import Any

import numpy as np
from numba import boolean, float64, int64, types, void

from kit.solvers.jit import F1, F2, F3, I1, helper, kernel
from kit.solvers.nonlinear.interpolation import HEAD, blend, find_corners, is_outside
from kit.solvers.nonlinear.iterate import SUNSPOT, TEST
from kit.solvers.nonlinear.newton import call, copy, has_start, solve, try_from

GENERATED = void(*[types.CPointer(float64)] * 7)
FUNCTION = types.FunctionType(GENERATED)
MODEL = types.Tuple([F1, F1, F2, F2, I1, I1])
SCRATCH = types.Tuple([F1, F1, F1, F1, F1, F2])
_SHARED = (FUNCTION, FUNCTION, MODEL, SCRATCH, F2, F3)


@helper
def _enter(axes: Any, states: int, dimensions: int, i: int, given: Any, corners: Any) -> None:
    """Set node i's coordinates, and point to the expectations held under its exogenous values."""
    corners[0], corners[1], corners[2] = 1, i, 1
    for axis in range(dimensions):
        count, stride = int(axes[HEAD * axis + 1]), int(axes[HEAD * axis + 4])
        place = np.uint32(i) // np.uint32(stride) % np.uint32(count)
        given[axis] = axes[int(axes[HEAD * axis]) + place]
        corners[1] -= place * stride * (axis < states)


@kernel(*_SHARED, F3, boolean[:, ::1], boolean, boolean, float64, int64, int64)
def sweep(
    system: Any, outputs: Any, model: Any, scratch: Any, table: Any, policy: Any,
    results: Any, solved: Any, retry: bool, seek: bool, tolerance: float, start: int, stop: int,
) -> None:  # fmt: skip
    """Solve every regime at nodes start to stop - 1, into `policy`, `results` and `solved`.

    A regime that had no root is skipped, unless `seek` is set, or `retry` for the last regime.
    """
    p, axes, search, starts, _, sizes = model
    given, x, out, corners, _, work = scratch
    states, dimensions, variables, test = sizes[0], sizes[1], sizes[2], sizes[3] - 2
    node, functions = (p, axes, table, corners, given), (system, outputs)
    for i in range(start, stop):
        _enter(axes, states, dimensions, i, given, corners)
        for regime in range(len(policy)):
            if not (seek or solved[regime, i] or (retry and regime == len(policy) - 1)):
                continue
            given[dimensions] = regime
            copy(policy[regime, i], x)
            found = solve(system, node, x, out, work, search, tolerance)
            call(outputs, node, x, out)

            # Failing that, start from the neighbour along each state, then from the regime's own
            # start. A regime that has one is a branch, and the root just found may be on the other.
            branch = seek and has_start(starts[regime])
            for axis in range(states + 1):
                if found and (out[test] > 0 or not branch):
                    break
                j = i - int(axes[HEAD * axis + 4])
                if axis == states:
                    other = starts[regime]
                elif (
                    j >= start and solved[regime, j] and (results[regime, j, TEST] > 0 or not found)
                ):
                    other = policy[regime, j]
                else:
                    continue
                found = try_from(
                    functions, node, x, out, work, search, other, found, test, tolerance
                )

            solved[regime, i] = found
            if found:
                copy(x, policy[regime, i])
                copy(out[variables:], results[regime, i])
            else:
                results[regime, i, SUNSPOT] = 1  # With no root, the regime is always passed over.


@kernel(*_SHARED, F2, F3, I1, F3, boolean, int64, int64)
def advance(
    system: Any, outputs: Any, model: Any, scratch: Any, table: Any, policy: Any,
    inherited: Any, exogenous: Any, columns: Any, paths: Any, exact: bool, start: int, stop: int,
) -> None:  # fmt: skip
    """Carry paths start to stop - 1 through their shocks, and leave their closing states."""
    p, axes, search, starts, places, sizes = model
    given, x, out, corners, cell, work = scratch
    states, dimensions, results = sizes[0], sizes[1], sizes[3]
    node, functions = (p, axes, table, corners, given), (system, outputs)
    for i in range(start, stop):
        copy(inherited[i], given[:states])
        for t in range(exogenous.shape[1]):
            copy(exogenous[i, t], given[states:dimensions])
            sunspot = exogenous[i, t, -1]
            find_corners(axes, states, dimensions, given, corners)
            find_corners(axes, 0, dimensions, given, cell)
            for regime in range(len(policy)):
                given[dimensions] = regime
                blend(policy[regime], cell, x)
                found = not exact or solve(system, node, x, out, work, search, 1e-9)
                call(outputs, node, x, out)
                # Between two branches a blend of roots is a poor start. Try each corner's own.
                for c in range(
                    int(cell[0]) if exact and (not found or has_start(starts[regime])) else 0
                ):
                    if not (found and out[results - 2] > 0):
                        corner = policy[regime, int(cell[1 + 2 * c])]
                        found = try_from(
                            functions, node, x, out, work, search, corner, found, results - 2, 1e-9
                        )
                # The selection rule: the first regime that passes its test and escapes the sunspot.
                test, p_sunspot = out[results - 2], out[results - 1]
                if found and test > 0 and not (p_sunspot > 0 and sunspot >= 1 - p_sunspot):
                    break
            out[results], out[results + 1] = given[dimensions], sunspot
            out[results + 2], out[results + 3] = (
                is_outside(axes, states, dimensions, given),
                not found,
            )
            for k in range(len(columns)):
                paths[i, t, k] = out[columns[k]]
            for k in range(states):
                given[k] = out[places[k]]
        copy(given, inherited[i])


@kernel(*_SHARED, F2, I1, F3, int64, int64)
def read_nodes(
    system: Any, outputs: Any, model: Any, scratch: Any, table: Any, policy: Any,
    nodes: Any, columns: Any, outcomes: Any, start: int, stop: int,
) -> None:  # fmt: skip
    """The chosen columns in every regime, selected or not, at nodes start to stop - 1."""
    p, axes, _, _, _, sizes = model
    given, _, out, corners, _, _ = scratch
    for i in range(start, stop):
        copy(nodes[i], given[: sizes[1]])
        find_corners(axes, sizes[0], sizes[1], given, corners)
        for regime in range(len(policy)):
            given[sizes[1]] = regime
            call(outputs, (p, axes, table, corners, given), policy[regime, i], out)
            for k in range(len(columns)):
                outcomes[regime, i, k] = out[columns[k]]
