"""The paper's experiments. Each takes a linear solution, so a changed model works as well."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from kit import LinearSolution, labelled, solve_piecewise, steady_state, trace_spells
from kit.errors import NoSuchSpellError, ParameterError
from kit.models.fiscal_stress import model

QUARTERS = 20  # The paper's multipliers add up this many quarters, undiscounted.
MARGINAL = 1e-5  # A stimulus too small to shorten the spell.


@dataclass(frozen=True, eq=False)
class Stimulus:
    """A crisis with and without extra government spending, from `stimulus`.

    Attributes
    ----------
    without, with_spending : DataFrame
        The two paths, for 20 quarters.
    spell_without, spell_with : list of int
        Their quarters at the lower bound.
    spending_share : float
        Spending over output in the steady state.

    Examples
    --------
    >>> from kit.papers.fiscal_stress import model, stimulus
    >>> stimulus(kit.solve_linear(model), 0).cumulative_multiplier[[1, 20]].round(2).tolist()
    [0.7, 0.41]
    """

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
        """The cumulative multiplier over 20 quarters, undiscounted."""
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
    """Compare a crisis with and without extra government spending.

    The multiplier adds up 20 quarters of the difference between the two paths ::

        sum of dY(t) / sum of dG(t).

    Parameters
    ----------
    solution : LinearSolution
        Of this paper's model, or of a changed copy.
    eps_xi : float
        The shock to capital quality. A crisis is negative.
    eps_g : float, optional
        The shock to log spending. By default, 1% of output.
    bound : bool, default True
        Honour the zero lower bound.
    guess : list of int, optional
        The spell to try first.
    horizon : int, default 60
        Periods within which a spell must end, up to 1,000.

    Returns
    -------
    Stimulus
        Both paths, and the multiplier.

    Raises
    ------
    RegimeCycleError
        If the shock is too large for any equilibrium to be found.
    ParameterError
        If `eps_g` is zero.

    Examples
    --------
    >>> from kit.papers.fiscal_stress import model, stimulus
    >>> round(stimulus(kit.solve_linear(model), eps_xi=0).multiplier, 2)
    0.41
    """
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
    """Size the capital-quality shock by the spell at the lower bound that it causes.

    Parameters
    ----------
    solution : LinearSolution
        Of this paper's model, or of a changed copy.
    quarters : int
        The length of the spell.

    Returns
    -------
    float
        The middle of the range of shocks that give it.

    Raises
    ------
    NoSuchSpellError
        If no shock does.

    Examples
    --------
    >>> from kit.papers.fiscal_stress import model, shock_for_spell, stimulus
    >>> solution = kit.solve_linear(model)
    >>> len(stimulus(solution, shock_for_spell(solution, 3)).spell_without)
    3
    """
    shocks = _shock_by_spell(solution)
    if quarters not in shocks:
        raise NoSuchSpellError(
            f"No capital-quality shock was found that gives a spell of {quarters} quarters at "
            f"these parameters; the longest lasts {max(shocks, default=0)}. "
            "Ask for a shorter spell, or set eps_xi yourself."
        )
    return shocks[quarters]


def multipliers_by_spell(solution: LinearSolution, longest: int = 5) -> pd.DataFrame:
    """Compute the multiplier for each length of spell that can occur, as in the paper's Figure 5.

    Parameters
    ----------
    solution : LinearSolution
        Of this paper's model, or of a changed copy.
    longest : int, default 5
        Leave longer spells out.

    Returns
    -------
    DataFrame
        By quarters at the bound: the shock `eps_xi`, the `multiplier` of 1% of output, and the
        `marginal` multiplier of the first dollar.

    Examples
    --------
    >>> from kit.papers.fiscal_stress import model, multipliers_by_spell
    >>> multipliers_by_spell(kit.solve_linear(model))["multiplier"].is_monotonic_increasing
    True
    """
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
    """Trace the fiscal limit: the probability of sovereign default at each level of debt.

    Parameters
    ----------
    debts : list of float
        Ratios of public debt to annual output.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    Series
        The quarterly probability, in %.

    Examples
    --------
    >>> kit.papers.fiscal_stress.default_curve([1.0, 1.3]).round(2).tolist()
    [0.04, 2.1]
    """
    probabilities = [100 * steady_state(model, debt=debt, **parameters)["Pdef"] for debt in debts]
    return pd.Series(probabilities, index=pd.Index(debts, name="debt over annual output"))
