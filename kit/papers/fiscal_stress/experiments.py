"""The paper's experiments. Each takes a linear solution, so a changed model works as well."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kit.errors import NoSuchSpellError, ParameterError
from kit.language.steady_state import steady_state
from kit.models.fiscal_stress import model
from kit.solvers.equilibria import trace_spells
from kit.solvers.linear import LinearSolution
from kit.solvers.piecewise import solve_piecewise
from kit.solvers.tables import labelled

QUARTERS = 20  # The paper's multipliers add up this many quarters, undiscounted.
MARGINAL = 1e-5  # A stimulus too small to shorten the spell.


@dataclass(frozen=True, eq=False)
class Stimulus:
    """A crisis, with and without extra spending."""

    without: pd.DataFrame
    with_spending: pd.DataFrame
    spell_without: list[int]
    spell_with: list[int]
    spending_share: float

    @property
    def effect(self) -> pd.DataFrame:
        """What the spending adds to each variable."""
        return labelled(self.with_spending - self.without, model, changes=True)

    @property
    def cumulative_multiplier(self) -> pd.Series:
        """Extra output so far over extra spending so far, quarter by quarter."""
        output, spending = (self.with_spending[name] - self.without[name] for name in "YG")
        return output.cumsum() / (self.spending_share * spending.cumsum())

    @property
    def multiplier(self) -> float:
        return float(self.cumulative_multiplier.iloc[-1])


def stimulus(
    solution: LinearSolution,
    eps_xi: float,
    eps_g: float | None = None,
    *,
    bound: bool = True,
    guess: Iterable[int] = (),
    horizon: int = 60,
) -> Stimulus:
    """Capital quality falls by surprise, and spending rises by 1% of output or by `eps_g`."""
    share = solution.steady_state["G"] / solution.steady_state["Y"]
    eps_g = 0.01 / share if eps_g is None else eps_g
    if abs(eps_g) < 1e-9:
        raise ParameterError(
            f"eps_g is {eps_g:g}, and a multiplier needs some spending to divide by. "
            f"Use {MARGINAL:g} for the marginal multiplier."
        )
    runs = [{"eps_xi": eps_xi}, {"eps_xi": eps_xi, "eps_g": eps_g}]
    if not bound:
        without, with_spending = (
            solution.unconstrained().impulse_response(run, QUARTERS) for run in runs
        )
        return Stimulus(without, with_spending, [], [], share)
    first = list(guess)
    a, b = (solve_piecewise(solution, run, QUARTERS, guess=first, horizon=horizon) for run in runs)
    return Stimulus(a.table, b.table, a.spell, b.spell, share)


def _shock_by_spell(solution: LinearSolution) -> dict[int, float]:
    """The middle of each spell's range of shocks, up to where the equilibria fold back."""
    shocks: dict[int, float] = {}
    for row in trace_spells(solution, {"eps_xi": -1.0}).to_dict("records"):
        if not row["from"] <= row["to"] < np.inf:
            break
        shocks.setdefault(row["quarters"], -(row["from"] + row["to"]) / 2)
    return shocks


def shock_for_spell(solution: LinearSolution, quarters: int) -> float:
    """A capital-quality shock that keeps the rate at its bound for this many quarters."""
    shocks = _shock_by_spell(solution)
    if quarters not in shocks:
        raise NoSuchSpellError(
            f"No capital-quality shock was found that gives a spell of {quarters} quarters at "
            f"these parameters; the longest lasts {max(shocks, default=0)}. "
            "Ask for a shorter spell, or set eps_xi yourself."
        )
    return shocks[quarters]


def multipliers_by_spell(solution: LinearSolution, longest: int = 5) -> pd.DataFrame:
    """The multiplier of 1% of output, and of the first dollar, for each spell that can occur."""
    rows = {
        quarters: {
            "eps_xi": shock,
            "multiplier": stimulus(solution, shock).multiplier,
            "marginal": stimulus(solution, shock, MARGINAL).multiplier,
        }
        for quarters, shock in _shock_by_spell(solution).items()
        if quarters <= longest
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("quarters at the bound")


def default_curve(debts: Sequence[float], **parameters: float) -> pd.Series:
    """The quarterly chance of default, in %, at each ratio of debt to annual output."""
    chances = [100 * steady_state(model, debt=debt, **parameters)["Pdef"] for debt in debts]
    return pd.Series(chances, index=pd.Index(debts, name="debt over annual output"))
