"""Crises and state dependence: the paper's Section 4, Appendix C and Table 3."""

import pandas as pd

from kit import GlobalSolution, labelled
from kit.errors import OffGridWarning, ParameterError, silenced
from kit.papers.fiscal_multipliers.economies import TOOLS


def long_run(solution: GlobalSolution) -> pd.DataFrame:
    """Simulate 200,000 quarters.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.

    Returns
    -------
    DataFrame
        In levels. ``attrs["off_grid"]`` is the share of them outside the grid.

    Examples
    --------
    >>> from kit.papers.fiscal_multipliers import long_run, solve
    >>> print(long_run(solve())["crisis"].mean().round(1))
    0.1
    """
    with silenced(OffGridWarning):
        return solution.long_run(200_000)


def moments(solution: GlobalSolution) -> pd.Series:
    """Compute the moments of the paper's Table 3, at the stochastic steady state.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.

    Returns
    -------
    Series
        Leverage, defaults, the mortgage spread and debt over GDP.

    Examples
    --------
    >>> from kit.papers.fiscal_multipliers import moments, solve
    >>> print(moments(solve())["household leverage"].round(1))
    0.6
    """
    point = solution.stochastic_steady_state
    return pd.Series(
        {
            "household leverage": point["nu"] * point["Pi"],
            "bank leverage": point["lev"],
            "default rate, a year": 4 * point["default_rate"],
            "mortgage spread, % a year": 400 * point["mortgage_spread"],
            "household debt over GDP": point["debt_to_gdp"],
            "bank debt over GDP": point["deposits_to_gdp"],
        }
    )


def crises_by_leverage(solution: GlobalSolution, tail: float = 0.2) -> dict[str, pd.DataFrame]:
    """Compare a crisis of ten quarters that starts from low leverage with one from high.

    Each start is the median of the calm quarters in which household debt and bank leverage are both
    in that tail. Productivity is at its mean throughout.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.
    tail : float, default 0.2
        The share of calm quarters at each end.

    Returns
    -------
    dict of DataFrame
        What the crisis changes, under "low leverage" and "high leverage".

    Raises
    ------
    ParameterError
        If no calm quarter is in both tails.

    Examples
    --------
    >>> from kit.papers.fiscal_multipliers import crises_by_leverage, solve
    >>> low, high = crises_by_leverage(solve()).values()
    >>> bool(high["GDP"].min() < low["GDP"].min())
    True
    """
    path = long_run(solution)
    calm = path.loc[path["crisis"].rolling(8).max() == 0, ["B", "lev"]]
    ranks = calm.rank(pct=True)
    groups = {
        "low leverage": ranks.max(axis=1) < tail,
        "high leverage": ranks.min(axis=1) > 1 - tail,
    }
    quarters, paths = pd.RangeIndex(-4, 17, name="quarters from the event"), {}
    for name, chosen in groups.items():
        if not chosen.any():
            raise ParameterError(f"No calm quarter has both leverages in a tail of {tail:g}.")
        start = calm[chosen].median().to_dict()
        hit, spared = (
            solution.impulse_response({"crisis": [k] * 10}, 17, start=start) for k in (1, 0)
        )
        change = (hit - spared).set_axis(quarters[4:]).reindex(quarters, fill_value=0.0)
        paths[name] = labelled(change, solution.model, changes=True)
    return paths


def tool_response(
    solution: GlobalSolution, tool: str, *, crisis: bool, periods: int = 16
) -> pd.DataFrame:
    """Compute the generalised impulse response to one quarter of a fiscal tool.

    It averages over calm quarters of the long run, since the depth of a crisis depends on where it
    starts.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.
    tool : {"purchases", "transfers", "injections", "guarantees"}
        Which fiscal tool.
    crisis : bool
        Whether a crisis starts in the same quarter.
    periods : int, default 16
        Length of the response.

    Returns
    -------
    DataFrame
        The mean difference that the tool makes.

    Examples
    --------
    >>> from kit.papers.fiscal_multipliers import solve, tool_response
    >>> with kit.errors.silenced(kit.errors.OffGridWarning):
    ...     response = tool_response(solve(), "transfers", crisis=True, periods=2)
    >>> bool(response.loc[1, "GDP"] > 0)
    True
    """
    path, common = long_run(solution), {"crisis": [float(crisis)], tool: [0, 0]}
    calm = path[path[["crisis", *TOOLS]].rolling(8).max().max(axis=1) == 0]
    calm = calm[calm["Bg"].between(*calm["Bg"].quantile([0.1, 0.9]))][::80]  # Well inside the grid.
    return solution.generalised_response(
        {tool: [1, 0]}, periods, seed=0, start=calm, draws=len(calm), common=common
    )
