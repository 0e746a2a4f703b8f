"""Searching for every piecewise-linear equilibrium, and tracing them as a shock grows."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import optimize

from kit.errors import HorizonError, ParameterError, RegimeCycleError
from kit.language.codegen import Array
from kit.language.parameters import read_count
from kit.solvers.linear import LinearSolution
from kit.solvers.piecewise import PiecewisePath, follow
from kit.solvers.regimes import ROUNDING, Guess, Regimes, rounding_in
from kit.solvers.shocks import Shocks

EXHAUSTIVE = 16  # Every pattern over this many constraint-quarters is tried: 65,536 of them.
LATEST_START, LONGEST_SPELL = 20, 60


def find_equilibria(
    solution: LinearSolution, shocks: Shocks | str, periods: int = 20, *, horizon: int = 60
) -> list[PiecewisePath]:
    """The equilibria after a surprise in quarter 1, shortest spell first. There may be none.

    The search tries every pattern of binding in the first 16 quarters (8 with two constraints),
    and starts guess and verify from every unbroken spell that begins by quarter 20 and lasts up
    to 60. If that finds nothing, an integer programme settles whether any pattern at all works,
    so an empty list means that no equilibrium returns to rest within the horizon.
    """
    regimes = Regimes(solution, horizon)
    surprises = solution._surprises(shocks, periods)
    if surprises[1:].any():
        raise ParameterError("The search takes surprises in quarter 1 only.")
    free = regimes.free_margins(solution._Q @ surprises[0])
    nothing = np.zeros(len(free), dtype=bool)
    found: dict[bytes, Guess] = {}
    for guess in [nothing, *_consistent_patterns(regimes, free), *_unbroken_spells(regimes)]:
        with suppress(RegimeCycleError):
            settled, _ = regimes.settle(free, guess, nothing)
            found[settled.tobytes()] = settled
    if not found and (pattern := _any_pattern(regimes, free)) is not None:
        found[b""] = regimes.settle(free, pattern, nothing)[0]
    paths = []
    for guess in sorted(found.values(), key=lambda guess: (guess.sum(), guess.argmax())):
        with suppress(HorizonError):
            paths.append(follow(regimes, surprises, guess, nothing))
    return paths


def _consistent_patterns(regimes: Regimes, free: Array) -> Iterator[Guess]:
    slots, rounding = min(EXHAUSTIVE, len(free)), rounding_in(free)
    for size in range(1, slots + 1):
        patterns = np.array(list(combinations(range(slots), size)))
        systems = regimes.M[patterns[:, :, None], patterns[:, None, :]]
        regular = np.linalg.slogdet(systems).sign != 0
        patterns = patterns[regular]
        pushes = np.linalg.solve(systems[regular], -free[patterns][:, :, None])[:, :, 0]
        positive = (pushes > -rounding).all(axis=1)
        for pattern, push in zip(patterns[positive], pushes[positive], strict=True):
            if (free + regimes.M[:, pattern] @ push > -rounding).all():
                yield np.isin(np.arange(len(free)), pattern)


def _unbroken_spells(regimes: Regimes) -> Iterator[Guess]:
    for constraint in range(len(regimes.names)):
        for start in range(min(LATEST_START, regimes.horizon)):
            for end in range(start + 1, min(start + LONGEST_SPELL, regimes.horizon) + 1):
                guess = np.zeros((regimes.horizon, len(regimes.names)), dtype=bool)
                guess[start:end, constraint] = True
                yield guess.ravel()


def _any_pattern(regimes: Regimes, free: Array) -> Guess | None:
    """Holden's test: the largest a with pushes y in [0, z], a free + M y in [0, 1 - z], z binary.

    Any equilibrium, scaled down, is feasible. So the best a is zero exactly when there is none.
    """
    n = len(free)
    margins = np.column_stack([free, regimes.M])
    margins /= np.maximum(np.abs(margins).max(axis=0), ROUNDING)
    eye, zero = np.eye(n), np.zeros((n, n))
    result = optimize.milp(
        c=-np.eye(2 * n + 1)[0],
        integrality=np.arange(2 * n + 1) > n,
        bounds=optimize.Bounds(0, 1),
        constraints=[
            optimize.LinearConstraint(np.hstack([zero[:, :1], eye, -eye]), ub=0),
            optimize.LinearConstraint(np.hstack([margins, zero]), lb=0),
            optimize.LinearConstraint(np.hstack([margins, eye]), ub=1),
        ],
        options={"node_limit": 20_000},
    )
    if result.x is not None and result.x[0] > 1e-6:
        return np.asarray(result.x[n + 1 :] > 0.5)
    if not result.success:
        raise RegimeCycleError(
            "The search found no equilibrium but could not rule one out. Try a shorter horizon."
        )
    return None


def trace_spells(
    solution: LinearSolution, shocks: Shocks | str, *, horizon: int = 60, most: int = 12
) -> pd.DataFrame:
    """The spells met as `shocks`, in quarter 1, are scaled up from nothing.

    Each row is a spell, with the scales `from` and `to` between which it is an equilibrium.
    The curve of equilibria can fold back: in a row with `to` below `from`, a longer spell
    belongs to a smaller shock. Tracing stops after `most` spells, or at the horizon.
    """
    regimes = Regimes(solution, horizon)
    at_rest = regimes.free_margins(np.zeros(len(solution._P)))
    per_unit = regimes.free_margins(solution._Q @ solution._surprises(shocks, 1)[0]) - at_rest
    count, most = len(regimes.names), read_count("most", most, 10**6, least=0)
    guess = np.zeros(len(at_rest), dtype=bool)
    scale, direction, last_flip = 0.0, 1.0, None
    rows: list[dict[str, object]] = []
    while len(rows) < most and not guess[-count:].any():
        # Under one guess, whatever must stay positive is a straight line in the scale.
        level, slope = (_must_be_positive(regimes, free, guess) for free in (at_rest, per_unit))
        if last_flip is not None:
            direction = np.sign(slope[last_flip])
        falling = direction * slope < -1e-14 * np.abs(slope).max()
        distances = np.full(len(guess), np.inf)
        distances[falling] = (level + scale * slope)[falling] / np.abs(slope[falling])
        last_flip = distances.argmin()
        end = max(scale + direction * distances[last_flip], 0.0)
        spell = np.flatnonzero(guess.reshape(-1, count).any(axis=1)) + 1
        rows.append({"quarters": len(spell), "spell": spell.tolist(), "from": scale, "to": end})
        if not 0 < end < np.inf:
            break
        scale, guess[last_flip] = end, not guess[last_flip]
    return pd.DataFrame(rows)


def _must_be_positive(regimes: Regimes, free: Array, guess: Guess) -> Array:
    pushes = regimes.pushes(free, guess)
    return np.where(guess, pushes, free + regimes.M @ pushes)
