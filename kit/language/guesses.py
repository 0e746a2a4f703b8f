"""Better starting points for the steady state than the declared guesses."""

from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from kit.language.codegen import Array
from kit.language.static import TOLERANCE, Conditions

# Where one unknown is looked for when nothing says how large it is.
DECADES = 10 ** np.arange(-30, 30.1, 0.5)


def substituted(conditions: Conditions, guess: Array) -> Array:
    """Fill in what the declared guesses leave out, from equations that have one such unknown."""
    system, point = conditions.system, guess.copy()
    involves, missing = system.involves[conditions.rows], ~system.guessed & system.sought
    # An equation that is linear in the unknown has one root, so all of those are tried first.
    untried = {_linear_root: system.searched.copy(), _nearest_root: system.searched.copy()}
    while True:
        ready = (involves & missing).sum(axis=1) == 1
        solve = next((way for way, rows in untried.items() if (rows & ready).any()), None)
        if solve is None:
            return point
        # An equation with few variables owes least to the other guesses.
        rows = np.flatnonzero(untried[solve] & ready)
        row = int(rows[involves[rows].sum(axis=1).argmin()])
        column, untried[solve][row] = int((involves[row] & missing).argmax()), False
        if (value := solve(_Slice(conditions, point.copy(), row, column))) is not None:
            point[column], missing[column] = value, False


class _Slice(NamedTuple):
    """One equation as a function of one unknown."""

    conditions: Conditions
    point: Array
    row: int
    column: int

    def residual(self, value: float) -> Any:
        self.point[self.column] = value
        return self.conditions.residuals(self.point)[self.row]

    def holds(self, value: float) -> bool:
        miss, size = abs(self.residual(value)), self.conditions.terms(self.point)[1][self.row]
        allowed = value > 0 or not self.conditions.system.positive[self.column]
        return bool(allowed and miss <= TOLERANCE * size < np.inf)


def _linear_root(equation: _Slice) -> float | None:
    value = equation.point[equation.column]
    for _ in range(2):  # The second step removes the rounding error of a long first one.
        if equation.holds(value):
            return float(value)
        here, stride = equation.residual(value), abs(value) or 1
        value += stride * here / (here - equation.residual(value + stride))
    return float(value) if equation.holds(value) else None


def _nearest_root(equation: _Slice) -> float | None:
    """The change of sign that is fewest orders of magnitude from the present value."""
    start, positive = equation.point[equation.column], equation.conditions.system.positive
    values = DECADES if positive[equation.column] else np.r_[-DECADES[::-1], 0, DECADES]
    signs = np.sign([equation.residual(value) for value in values])
    cells = np.flatnonzero((signs[1:] * signs[:-1] <= 0) & (signs[1:] != signs[:-1]))
    for cell in cells[np.abs(cells - np.searchsorted(values, start or 1)).argsort()][:4]:
        ends = values[cell : cell + 2]
        try:
            root = optimize.brentq(equation.residual, *ends, xtol=1e-300, disp=False)
        except ValueError:  # The equation is undefined somewhere between.
            continue
        if abs(equation.residual(root)) <= 1e-9 * max(abs(equation.residual(x)) for x in ends):
            return float(root)  # And not a pole.
    return None


def balanced_in_logs(conditions: Conditions, start: Array) -> Array:
    """Seek  log(positive terms) = log(negative terms),  in the logs of the nonzero unknowns.

    A product of powers is then linear, so a guess may be wrong by many orders of magnitude.
    """
    system = conditions.system
    start = np.where(np.isfinite(start), start, 1.0)
    start = np.where(system.positive & (start <= 0), 1.0, start)
    moving = system.sought & (start != 0)

    def points(logs: Array) -> Array:
        table = np.tile(start, (len(logs), 1))
        table[:, moving] *= np.exp(logs)
        return table

    def gaps(logs: Array) -> Array:
        plus, minus = conditions.parts(points(logs))[system.searched].swapaxes(0, 1)
        return np.where((plus == 0) | (minus == 0), 0.0, np.log(plus / minus))

    def slopes(logs: Array) -> Array:
        table = gaps(logs + 1e-6 * np.eye(len(logs) + 1, len(logs), -1))
        return np.nan_to_num(table[:, 1:] - table[:, :1], posinf=0, neginf=0) / 1e-6

    logs = np.zeros(moving.sum())
    if not (moving.any() and np.isfinite(gaps(logs[None])).all()):
        return start
    best = optimize.least_squares(lambda x: gaps(x[None])[:, 0], logs, slopes, max_nfev=60)
    return points(best.x[None])[0]
