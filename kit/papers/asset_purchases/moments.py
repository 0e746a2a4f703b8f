"""Long-run moments, in the conventions of the paper's Tables 2 to 4."""

from typing import Any

import numpy as np
import pandas as pd

from kit import GlobalSolution
from kit.errors import ConvergenceError, OffGridWarning, silenced
from kit.papers.asset_purchases.economies import solve

YEARS, BINDING, MAX_OFF_GRID = 100_000, 1e-6, 0.02
CRASH = 0.5  # A year in which more than this share of borrowers default.
LEVELS = {
    "output": "Y", "GDP": "GDP", "hours": "N", "consumption": "C", "borrowers' consumption": "Cb",
    "bankers' consumption": "Ci", "savers' consumption": "Cs", "house prices": "qH",
    "mortgage debt": "debt", "originations": "new", "bank wealth": "W", "deposits": "deposits",
}  # fmt: skip
RATES = {
    "policy rate": "policy_rate", "inflation": "inflation", "market LTV": "omega",
    "book LTV": "book_ltv", "debt to income": "debt_to_income", "default rate": "default",
    "mortgage rate": "mortgage_rate", "loss rate": "loss_rate", "bank leverage": "market_leverage",
    "bankruptcies": "D", "mortgage spread": "spread", "expected default rate": "expected_default",
}  # fmt: skip
QUANTITIES = [*LEVELS, "productivity", "savers' bonds", "bailout size"]


def long_run(solution: GlobalSolution) -> pd.DataFrame:
    """Simulate 100,000 years, with the same shocks in every economy.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.

    Returns
    -------
    DataFrame
        In levels. The columns `off_grid` and `unsolved` mark the years that left the mesh.

    Raises
    ------
    ConvergenceError
        If over 2% of the years did.

    Examples
    --------
    >>> from kit.papers.asset_purchases import long_run, solve
    >>> print(long_run(solve())["qH"].mean().round(1))
    1.8
    """
    with silenced(OffGridWarning):
        path = solution.long_run(YEARS).rename_axis("year")
    astray = (path["off_grid"] + path["unsolved"]) > 0
    if (share := astray.mean()) > MAX_OFF_GRID:
        where = path.loc[astray, ["opening_debt", "opening_equity", "s"]].median()
        raise ConvergenceError(
            f"The economy leaves its mesh in {share:.0%} of years, to about "
            f"{', '.join(f'{name} = {x:.3g}' for name, x in where.items())}, so its moments "
            "would mean nothing. Try parameters nearer the defaults."
        )
    return path


def series(solution: GlobalSolution) -> pd.DataFrame:
    """The tables' rows (quantities in levels, the rest in %), and the `kind of year`."""
    path, growth = long_run(solution), solution.parameters["g"]
    table = pd.DataFrame({name: path[variable] for name, variable in LEVELS.items()})
    table["productivity"], table["savers' bonds"] = np.exp(path["z"]), path["b"] + path["deposits"]
    table["bailout size"] = path["bailout"].where(path["D"] > 0.5)
    rates = {name: path[variable] for name, variable in RATES.items()} | {
        "real rate": 1 / (path["qs"].shift() * path["Pi"]) - 1,
        "LTV limit binds": path["lam_B"] > BINDING,
        "capital requirement binds": path["lam_I"] > BINDING,
        "loss given default": (path["loss_rate"] / path["default"]).where(path["default"] > 1e-10),
        "debt growth": np.log(path["debt"]).diff() + growth + path["inflation"],
    }
    falls = path["z"].diff() + growth < 0
    kinds = np.where(falls, np.where(path["risky"] == 1, "crises", "recessions"), "expansions")
    table["kind of year"] = pd.Categorical(kinds, ["expansions", "recessions", "crises"])
    return table.join(100 * pd.DataFrame(rates).astype(float))


def business_cycle(table: pd.DataFrame) -> pd.DataFrame:
    """Table 2. Quantities are in 100 times logs."""
    table = table[["output", "GDP", "consumption", "hours", "policy rate", "inflation"]].copy()
    table.iloc[:, :4] = 100 * np.log(table.iloc[:, :4])
    statistics = {"mean": table.mean(), "standard deviation": table.std()}
    return pd.DataFrame(statistics | {"correlation with GDP": table.corrwith(table["GDP"])})


def by_kind_of_year(table: pd.DataFrame) -> pd.DataFrame:
    overall = table.mean(numeric_only=True).rename("mean")
    means = table.groupby("kind of year", observed=False).mean().T
    means.columns = list(means.columns)
    means.loc[QUANTITIES] = 100 * (means.loc[QUANTITIES].div(overall[QUANTITIES], axis=0) - 1)
    return pd.concat([overall, means], axis=1)


def conditional_moments(solution: GlobalSolution) -> pd.DataFrame:
    """Compute means in expansions, recessions and crises, in the layout of the paper's Table 3.

    Parameters
    ----------
    solution : GlobalSolution
        From this paper's `solve`.

    Returns
    -------
    DataFrame
        The overall mean, and then one column for each kind of year. There, quantities are in % from
        their overall mean.

    Examples
    --------
    >>> from kit.papers.asset_purchases import conditional_moments, solve
    >>> list(conditional_moments(solve()))
    ['mean', 'expansions', 'recessions', 'crises']
    """
    return by_kind_of_year(series(solution))


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """The benchmark's columns of Table 4."""
    in_crisis, table = table["kind of year"] == "crises", table.drop(columns="kind of year")
    statistics = {"mean": table.mean(), "standard deviation": table.std()}
    return pd.DataFrame(statistics | {"crisis mean": table[in_crisis].mean()})


def changes(before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    base = summary(before)
    effects = summary(after) - base
    effects.loc[QUANTITIES] *= 100 / base.loc[QUANTITIES]
    return effects


def compared(economy: str, size: str, **given: Any) -> list[pd.DataFrame]:
    """The `series` of the benchmark and of another economy."""
    return [series(solve(each, size, **given | {"lsap": "off"})) for each in ("benchmark", economy)]


def long_run_effects(economy: str = "purchases", size: str = "class", **given: Any) -> pd.DataFrame:
    """Compute how purchases change the long-run moments, in the layout of the paper's Table 4.

    Parameters
    ----------
    economy : {"purchases", "placebo"}, default "purchases"
        What to compare with the benchmark.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    **given
        Passed to `solve`: parameters, or a changed `model`.

    Returns
    -------
    DataFrame
        Changes in the mean, the standard deviation and the mean in crises: in % for quantities, and
        in points for the others.

    Examples
    --------
    >>> bool(kit.papers.asset_purchases.long_run_effects().loc["GDP", "standard deviation"] < 0)
    True
    """
    return changes(*compared(economy, size, **given))
