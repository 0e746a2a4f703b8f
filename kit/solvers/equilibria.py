"""Searching for every piecewise-linear equilibrium, and tracing them as a shock grows."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import optimize

from kit.aliases import with_aliases
from kit.errors import HorizonError, ParameterError, RegimeCycleError
from kit.language.codegen import Array
from kit.language.parameters import read_count
from kit.solvers.linear import LinearSolution
from kit.solvers.piecewise import PiecewisePath, follow
from kit.solvers.regimes import ROUNDING, Guess, Regimes, rounding_in
from kit.solvers.shocks import Shocks

EXHAUSTIVE = 16  # Every pattern over this many constraint-quarters is tried: 65,536 of them.
LATEST_START, MAX_SPELL = 20, 60


def find_equilibria(
    solution: LinearSolution, shocks: Shocks | str, periods: int = 20, *, horizon: int = 60
) -> list[PiecewisePath]:
    """Search for every piecewise-linear equilibrium after a shock. There may be several, or none.

    It tries every pattern of binding in the first 16 periods (8 with two constraints), and starts
    guess and verify from every unbroken spell that begins by period 20 and lasts up to 60. If that
    finds nothing, a mixed-integer programme settles whether any pattern works.

    Parameters
    ----------
    solution : LinearSolution
        From `solve_linear`.
    shocks : str or dict
        As for `solve_piecewise`, in period 1 only.
    periods : int, default 20
        Length of the path.
    horizon : int, default 60
        Periods within which a spell must end, up to 1,000.

    Returns
    -------
    list of PiecewisePath
        Shortest spell first. If it is empty, no equilibrium returns to the steady state's regime
        within the horizon.

    Raises
    ------
    RegimeCycleError
        If none was found and none could be ruled out.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model)
    >>> kit.find_equilibria(solution, {"eps_d": -0.03})[0].spell
    [1, 2, 3, 4, 5]
    """
    regimes = Regimes(solution, horizon)
    innovations = solution.innovations(shocks, periods)
    if innovations[1:].any():
        raise ParameterError("The search takes surprises in quarter 1 only.")
    free = regimes.free_margins(solution.state_space.Q @ innovations[0])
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
            paths.append(follow(regimes, innovations, guess, nothing))
    return paths


def _consistent_patterns(regimes: Regimes, free: Array) -> Iterator[Guess]:
    slots, rounding = min(EXHAUSTIVE, len(free)), rounding_in(free)
    for size in range(1, slots + 1):
        patterns = np.array(list(combinations(range(slots), size)))
        systems = regimes.M[patterns[:, :, None], patterns[:, None, :]]
        regular = np.linalg.slogdet(systems).sign != 0
        patterns = patterns[regular]
        news = np.linalg.solve(systems[regular], -free[patterns][:, :, None])[:, :, 0]
        positive = (news > -rounding).all(axis=1)
        for pattern, shocks in zip(patterns[positive], news[positive], strict=True):
            if (free + regimes.M[:, pattern] @ shocks > -rounding).all():
                yield np.isin(np.arange(len(free)), pattern)


def _unbroken_spells(regimes: Regimes) -> Iterator[Guess]:
    for constraint in range(len(regimes.names)):
        for start in range(min(LATEST_START, regimes.horizon)):
            for end in range(start + 1, min(start + MAX_SPELL, regimes.horizon) + 1):
                guess = np.zeros((regimes.horizon, len(regimes.names)), dtype=bool)
                guess[start:end, constraint] = True
                yield guess.ravel()


def _any_pattern(regimes: Regimes, free: Array) -> Guess | None:
    """Holden's test: the largest a with news y in [0, z], a free + M y in [0, 1 - z], z binary.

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


@with_aliases
def trace_spells(
    solution: LinearSolution, shocks: Shocks | str, *, horizon: int = 60, max_spells: int = 12
) -> pd.DataFrame:
    """Follow the spell at a constraint as a shock grows from nothing.

    The curve of equilibria can fold back, so that a longer spell belongs to a smaller shock. In
    such a row `to` is below `from`.

    Parameters
    ----------
    solution : LinearSolution
        From `solve_linear`.
    shocks : str or dict
        The direction: sizes in period 1, which are scaled up.
    horizon : int, default 60
        Periods within which a spell must end, up to 1,000.
    max_spells : int, default 12
        Stop after this many.

    Returns
    -------
    DataFrame
        For each spell its length in `quarters`, its periods, and the multiples of `shocks`, `from`
        and `to`, between which it is an equilibrium.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model)
    >>> kit.trace_spells(solution, {"eps_d": -0.01}, max_spells=3).round(2)
       quarters   spell  from    to
    0         0      []  0.00  1.03
    1         1     [1]  1.03  1.28
    2         2  [1, 2]  1.28  1.60
    """
    regimes = Regimes(solution, horizon)
    unshocked = regimes.free_margins(np.zeros(len(solution.state_space.P)))
    per_unit = (
        regimes.free_margins(solution.state_space.Q @ solution.innovations(shocks, 1)[0])
        - unshocked
    )
    count, max_spells = len(regimes.names), read_count("max_spells", max_spells, 10**6, minimum=0)
    guess = np.zeros(len(unshocked), dtype=bool)
    scale, direction, last_flip = 0.0, 1.0, None
    rows: list[dict[str, object]] = []
    while len(rows) < max_spells and not guess[-count:].any():
        # Under one guess, whatever must stay positive is a straight line in the scale.
        level, slope = (_must_be_positive(regimes, free, guess) for free in (unshocked, per_unit))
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
    news = regimes.news(free, guess)
    return np.where(guess, news, free + regimes.M @ news)
