"""Crises and state dependence: the paper's Section 4, Appendix C and Table 3."""

import pandas as pd

from kit import GlobalSolution, labelled
from kit.errors import OffGridWarning, ParameterError, silenced
from kit.papers.fiscal_multipliers.economies import TOOLS


def long_run(solution: GlobalSolution) -> pd.DataFrame:
    with silenced(OffGridWarning):
        return solution.long_run(200_000)


def moments(solution: GlobalSolution) -> pd.Series:
    """The paper's Table 3, at the stochastic steady state."""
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
    """What a crisis of ten quarters changes, when both leverages start in a `tail` of calm times.

    Each start is its tail's median. Productivity is at its mean in both, and stays there.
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
    """The generalised response to one quarter of a tool, as a crisis starts or does not.

    It averages over calm quarters of the long run, since a crisis's depth depends on its start.
    """
    path, common = long_run(solution), {"crisis": [float(crisis)], tool: [0, 0]}
    calm = path[path[["crisis", *TOOLS]].rolling(8).max().max(axis=1) == 0]
    calm = calm[calm["Bg"].between(*calm["Bg"].quantile([0.1, 0.9]))][::80]  # Well inside the grid.
    return solution.generalised_response(
        {tool: [1, 0]}, periods, seed=0, start=calm, draws=len(calm), common=common
    )
