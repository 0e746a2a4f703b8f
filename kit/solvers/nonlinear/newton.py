"""Newton's method for the few unknowns of one node."""

from typing import Any

import numpy as np

from kit.solvers.jit import helper, pointer


@helper
def call(function: Any, node: Any, x: Any, out: Any) -> None:
    p, axes, table, corners, given = node
    function(
        pointer(p), pointer(axes), pointer(table), pointer(corners), pointer(given), pointer(x),
        pointer(out),
    )  # fmt: skip


@helper
def copy(source: Any, target: Any) -> None:
    for k in range(len(target)):
        target[k] = source[k]


@helper
def _norm(residuals: Any, n: int) -> float:
    total = 0.0
    for i in range(n):
        total += residuals[i] ** 2
    return total**0.5


@helper
def _eliminate(out: Any, n: int, step: Any) -> None:
    """Solve J step = r by Gaussian elimination. `out` holds r, then J row by row."""
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            if abs(out[n + i * n + k]) > abs(out[n + pivot * n + k]):
                pivot = i
        row = n + k * n
        if pivot != k:
            out[k], out[pivot] = out[pivot], out[k]
            for j in range(k, n):
                out[row + j], out[n + pivot * n + j] = out[n + pivot * n + j], out[row + j]
        out[row + k] = 1 / out[row + k]
        for i in range(k + 1, n):
            factor = out[n + i * n + k] * out[row + k]
            out[i] -= factor * out[k]
            for j in range(k + 1, n):
                out[n + i * n + j] -= factor * out[row + j]
    for k in range(n - 1, -1, -1):
        total = out[k]
        for j in range(k + 1, n):
            total -= out[n + k * n + j] * step[j]
        step[k] = total * out[n + k * n + k]


@helper
def newton(
    system: Any, node: Any, x: Any, out: Any, work: Any, caps: Any, tolerance: float, any_step: bool
) -> bool:
    """Capped Newton steps with a line search. `any_step` takes them even if the residuals grow."""
    n, step, start = len(x), work[0], work[1]
    call(system, node, x, out)
    norm, cap_multiplier = _norm(out, n), 1.0
    for count in range(40):
        if not norm < 1e100:
            return False
        _eliminate(out, n, step)
        step_over_cap = 0.0
        for k in range(n):
            step_over_cap = max(
                step_over_cap,
                abs(step[k]) / (cap_multiplier * caps[k] if caps[k] > 0 else -caps[k] * x[k]),
            )
        # Where an equation's terms are huge, rounding keeps its residual up, but not the step.
        if (
            norm < tolerance and step_over_cap < min(1e4 * tolerance, 0.2)
        ) or 0 < step_over_cap < 1e-12:
            # So near the root, a short step squares the error: no need to check.
            for k in range(n):
                x[k] -= step[k]
            return True
        copy(x, start)
        length, last_norm = 1 / max(step_over_cap, 1.0), norm
        for _ in range(7):  # Halve the step until it meets the Armijo condition.
            for k in range(n):
                x[k] = start[k] - length * step[k]
            call(system, node, x, out)
            norm = _norm(out, n)
            if norm < (1e100 if any_step else last_norm * (1 - 1e-4 * length)):
                break
            length /= 2
        else:
            copy(start, x)
            return last_norm < 1e-9
        # A multiplier can be a million times its usual size at a remote node.
        cap_multiplier = 4 * cap_multiplier if count >= 6 and step_over_cap > 1 else 1.0
    return False


@helper
def solve(
    system: Any, node: Any, x: Any, out: Any, work: Any, search: Any, tolerance: float
) -> bool:
    """Solve from `x`, and then from each restart, or with no line search if there is none.

    `search` holds the largest step of each unknown, then the restarts. A negative
    largest step is a share of the unknown's value, which keeps it positive. Failure leaves
    `x` as it was.
    """
    first = work[2]
    copy(x, first)
    for row in range(max(len(search), 2)):
        any_step = row == len(search)
        if any_step:
            copy(first, x)
        elif row:
            _restart(first, search[row], x)
        if newton(system, node, x, out, work, search[0], tolerance, any_step):
            return True
    copy(first, x)
    return False


@helper
def _restart(old: Any, new: Any, x: Any) -> None:
    for k in range(len(x)):
        x[k] = old[k] if np.isnan(new[k]) else new[k]


@helper
def has_start(start: Any) -> bool:
    given = False
    for value in start:
        given |= not np.isnan(value)
    return given


@helper
def try_from(
    functions: Any, node: Any, x: Any, out: Any, work: Any, search: Any, start: Any, found: bool,
    test: int, tolerance: float,
) -> bool:  # fmt: skip
    """Replace `x` by a root reached from `start`, if that passes the regime's test at
    `out[test]` or none was `found` before. Returns whether `x` is now a root."""
    system, outputs = functions
    if not has_start(start):
        return found
    copy(x, work[3])
    _restart(work[3], start, x)
    if newton(system, node, x, out, work, search[0], tolerance, False):
        call(outputs, node, x, out)
        if out[test] > 0 or not found:
            return True
    copy(work[3], x)
    call(outputs, node, x, out)
    return found
