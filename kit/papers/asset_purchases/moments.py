"""Long-run moments, in the conventions of the paper's Tables 2 to 4."""

from functools import lru_cache

import numpy as np
import pandas as pd

from kit.errors import ConvergenceError, OffGridWarning, silenced
from kit.papers.asset_purchases.economies import solve
from kit.solvers.nonlinear.solution import GlobalSolution

YEARS, BINDING, MOST_OFF_GRID = 20_000, 1e-6, 0.2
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


@lru_cache(maxsize=6)
def _long_run(solution: GlobalSolution) -> pd.DataFrame:
    with silenced(OffGridWarning):
        path = solution.simulate(YEARS, seed=0, levels=True).rename_axis("year")
    if (share := path.attrs["off_grid"]) > MOST_OFF_GRID:
        where = path.loc[path["off_grid"] == 1, ["debt", "l", "s"]].median()
        raise ConvergenceError(
            f"The economy runs off its grid in {share:.0%} of years, to about "
            f"{', '.join(f'{name} = {x:.3g}' for name, x in where.items())}, so its moments "
            "would mean nothing. Try parameters nearer the defaults."
        )
    return path


def long_run(solution: GlobalSolution) -> pd.DataFrame:
    """20,000 years in levels, with the same shocks in every economy. See `attrs["off_grid"]`."""
    return _long_run(solution).copy()


def series(solution: GlobalSolution) -> tuple[pd.DataFrame, pd.Series]:
    """The tables' rows (quantities in levels, the rest in %), and the kind of each year."""
    path, growth = _long_run(solution), solution.parameters["g"]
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
    return table.join(100 * pd.DataFrame(rates).astype(float)), pd.Series(kinds, path.index)


def business_cycle(solution: GlobalSolution) -> pd.DataFrame:
    """Table 2. Quantities are in 100 times logs."""
    table, _ = series(solution)
    table = table[["output", "GDP", "consumption", "hours", "policy rate", "inflation"]].copy()
    table.iloc[:, :4] = 100 * np.log(table.iloc[:, :4])
    statistics = {"mean": table.mean(), "standard deviation": table.std()}
    return pd.DataFrame(statistics | {"correlation with GDP": table.corrwith(table["GDP"])})


def conditional_moments(solution: GlobalSolution) -> pd.DataFrame:
    """Table 3. By kind of year, quantities are in % from their overall mean."""
    table, kinds = series(solution)
    means = table.groupby(kinds).mean().T[["expansions", "recessions", "crises"]]
    means.loc[QUANTITIES] = 100 * (means.loc[QUANTITIES].div(table.mean()[QUANTITIES], axis=0) - 1)
    return pd.concat([table.mean().rename("mean"), means], axis=1)


def summary(solution: GlobalSolution) -> pd.DataFrame:
    """The benchmark's columns of Table 4."""
    table, kinds = series(solution)
    crisis = table[kinds == "crises"].mean()
    return pd.DataFrame(
        {"mean": table.mean(), "standard deviation": table.std(), "crisis mean": crisis}
    )


def long_run_effects(economy: str = "purchases", size: str = "class") -> pd.DataFrame:
    """Table 4's changes from the benchmark: in % for quantities, and in points for the rest."""
    before, after = summary(solve(size=size)), summary(solve(economy, size))
    effects = after - before
    effects.loc[QUANTITIES] *= 100 / before.loc[QUANTITIES]
    return effects
