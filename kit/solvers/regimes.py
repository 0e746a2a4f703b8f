"""What a constraint's margin does under a guess of when its regime switches.

The *reference regime* is the one that holds in the steady state. There one side of a constraint is
zero, and the other, its *margin*, is positive: the slack, or else the Lagrange multiplier.

Guerrieri and Iacoviello swap one linear equation for another in the quarters of a guessed
spell. The same path results if the original equation stays and gets a *news shock*, foreseen
by everyone, in each of those quarters (Holden, "Existence and Uniqueness of Solutions to Dynamic
Models with Occasionally Binding Constraints"). Margins are linear in those shocks,

    margins = free + M @ news,

so one matrix M serves every guess. A guess is right when the news that holds the margin at
zero inside the spell is positive, and the margin is positive outside it. Each margin is counted
in multiples of its steady-state value.
"""

from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from kit.errors import ModelError, RegimeCycleError
from kit.language.codegen import Array
from kit.language.parameters import read_count
from kit.solvers.linear import LinearSolution, require_linear
from kit.solvers.omissions import warn_of_omissions

# Flat, quarter by quarter: is this constraint out of its reference regime?
Guess = NDArray[np.bool_]
ROUNDING = 1e-11  # A share of the largest margin.
MAX_GUESSES = 200


class Regimes:
    def __init__(self, solution: LinearSolution, horizon: int) -> None:
        model = require_linear(solution).model
        if not model.constraints:
            raise ModelError(
                f"{model.name!r} has no constraint. Its linear solution is all there is."
            )
        if any(constraint.binds_in_steady_state is None for constraint in model.constraints):
            raise ModelError(
                "The piecewise method needs each constraint's `binds_in_steady_state` stated."
            )
        warn_of_omissions(model)
        self.solution, self.horizon = solution, read_count("horizon", horizon, 1000)
        self.names = [constraint.name for constraint in model.constraints]
        count, size = len(self.names), len(solution.state_space.P)
        self.steady_margins = solution.state_space.steady_state[-count:]

        # news_impact[:, k]: today's effect of a news shock k quarters ahead.
        # reach: the margins, quarter by quarter, after a deviation today.
        rows = [list(model.equations).index(name) for name in self.names]
        anticipation = solution.residual_impact @ solution.expansion.lead
        news_impact = iterates(anticipation, -solution.residual_impact[:, rows], self.horizon)
        margins = np.eye(size)[:, -count:] / self.steady_margins
        self.reach = iterates(solution.state_space.P.T, margins, self.horizon).T
        self.news_impact, self.M = (
            news_impact.reshape(size, self.horizon, count),
            self.reach @ news_impact,
        )
        # From tomorrow on, the shock is one quarter nearer: add the same problem, shifted.
        for row in range(count, len(self.M), count):
            self.M[row : row + count, count:] += self.M[row - count : row, :-count]
        # A unit of news moves its own margin by about one, whatever the model's units.
        effects = np.array([np.abs(self.M[k::count, k]).max() or 1.0 for k in range(count)])
        self.news_impact /= effects
        self.M /= np.tile(effects, self.horizon)

    def free_margins(self, today: Array) -> Array:
        """The margins if no regime switched, given what the linear solution makes of today."""
        return 1 + self.reach @ today

    def news(self, free: Array, guess: Guess) -> Array:
        """The news that puts the margin at zero in the guessed quarters."""
        news = np.zeros_like(free)
        try:
            news[guess] = np.linalg.solve(self.M[guess][:, guess], -free[guess])
        except np.linalg.LinAlgError:
            raise RegimeCycleError(
                f"The model has no unique path for the guess {self.describe(guess)}. "
                "Try another guess or a smaller shock."
            ) from None
        return news

    def settle(self, free: Array, guess: Guess, held: Guess) -> tuple[Guess, Array]:
        """Guess, solve, and guess again from the result, until a guess confirms itself."""
        tried: dict[bytes, Guess] = {}
        guess, rounding = guess | held, rounding_in(free)
        while guess.tobytes() not in tried and len(tried) < MAX_GUESSES:
            tried[guess.tobytes()] = guess
            news = self.news(free, guess)
            margins = free + self.M @ news
            revised = np.where(guess, news > -rounding, margins < -rounding) | held
            if (revised == guess).all() and np.abs(margins[guess]).max(initial=0) < 1e3 * rounding:
                return guess, news
            guess = revised
        raise RegimeCycleError(self._explain_cycle(tried, guess))

    def describe(self, guess: Guess) -> str:
        columns = guess.reshape(self.horizon, -1).T
        return " and ".join(describe_quarters(np.flatnonzero(column) + 1) for column in columns)

    def _explain_cycle(self, tried: dict[bytes, Guess], repeated: Guess) -> str:
        if repeated.tobytes() in tried:
            cycle = [*tried.values()][list(tried).index(repeated.tobytes()) :]
            steps = [self.describe(guess) for guess in cycle[:4]] + ["..."] * (len(cycle) > 4)
            fault = f"cycle: {', then '.join(steps)}, then {steps[0]} again"
        else:
            fault = f"had not settled after {MAX_GUESSES} tries"
        return (
            f"The guesses of the spell for {' and '.join(map(repr, self.names))} {fault}. "
            "No equilibrium was found, and there may be none. Try a smaller shock, or "
            "search with kit.find_equilibria."
        )


def rounding_in(margins: Array) -> float:
    return float(ROUNDING * max(np.abs(margins).max(), 1))


def iterates(matrix: Array, first: Array, count: int) -> Array:
    """first, matrix @ first, matrix @ matrix @ first, ..., side by side. Each pass doubles them."""
    columns, wanted = first, count * first.shape[1]
    while columns.shape[1] < wanted:
        columns, matrix = np.concatenate([columns, matrix @ columns], axis=1), matrix @ matrix
    return columns[:, :wanted]


def describe_quarters(quarters: NDArray[np.intp]) -> str:
    """[1, 2, 3, 7] reads 'quarters 1-3, 7'."""
    runs = [[q for _, q in run] for _, run in groupby(enumerate(quarters), lambda p: p[1] - p[0])]
    spans = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
    return f"quarter{'s' * (len(quarters) > 1)} {spans}" if runs else "no quarter"
