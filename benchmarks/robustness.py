"""How the three nonlinear papers' results move with the grid, the first guess and our own choices.

These are the tables in the papers' pages. Usage: python benchmarks/robustness.py [WORD ...]
"""

import sys
import warnings
from dataclasses import replace

import pandas as pd

import kit
from kit.papers import (
    asset_purchases as purchases,
    capital_buffer as buffer,
    fiscal_multipliers as fiscal,
)
from kit.solvers.nonlinear.interpolation import subdivided

CRISIS = {"crisis": [1] * 10}


def purchases_meshes() -> pd.DataFrame:
    rows = {}
    for size, guess in [("class", 2.3), ("class", 1.3), ("class", 3.2), ("paper", 2.3)]:
        runs = [
            kit.run("asset-purchases", size, first_guess=guess, lsap=lsap) for lsap in ("off", "on")
        ]
        rows[size, guess] = {
            "house price": runs[0]["house_price"],
            "with purchases": runs[1]["house_price"],
            "GDP volatility, %": 100 * (runs[1]["gdp_volatility"] / runs[0]["gdp_volatility"] - 1),
            "crisis year, %": purchases.crisis_effects(size, first_guess=guess).iloc[0, 0],
            "log10 error": max(run["mean_log10_error"] for run in runs),
            "Walras gap": f"{max(run['walras_gap'] for run in runs):.0e}",
        }
    return pd.DataFrame(rows).T


def purchases_shocks() -> pd.DataFrame:
    return purchases.by_shock_size((0.04, 0.02, 0.01, 0.005))


def buffer_grids() -> pd.DataFrame:
    rows = ["quarters in a run, %", "bank leverage"]
    sizes = ("class", "paper")
    return pd.concat({size: buffer.policy_table("retargeted", size).loc[rows] for size in sizes})


def _twice_as_fine(axis: object) -> object:
    if isinstance(axis, kit.Quadrature):
        return replace(axis, points=2 * axis.points - 1)
    return replace(axis, points=subdivided(axis.points, 2))


def multipliers_grids() -> pd.DataFrame:
    """Every axis doubled at once would be 20 million nodes, so each tool is taken alone."""
    rows, how = {}, fiscal.method()
    for tool, stock in zip(fiscal.TOOLS, ["", "", "sk", "sd"], strict=True):
        idle = [name for name in (*fiscal.TOOLS, "sk", "sd") if name not in (tool, stock)]
        usual = {name: axis for name, axis in how.grid.items() if name not in idle}
        solution, rows[tool] = fiscal.solve(tools=False), {}
        finer = {name: _twice_as_fine(axis) for name, axis in usual.items()}
        for label, grid in [("class", usual), ("twice as fine", finer)]:
            alone = replace(how, grid=grid | {name: [0] for name in idle})
            solution = kit.solve_global(fiscal.model, alone, start=solution)
            rows[tool]["calm", label] = fiscal.multiplier(solution, tool)
            rows[tool]["crisis", label] = fiscal.multiplier(solution, tool, CRISIS)
    return pd.DataFrame(rows).sort_index()


def multipliers_sizes() -> pd.DataFrame:
    """The class size's filtered histories, replayed on each solution."""
    histories, columns = fiscal.filter_history().histories.select(slice(None, None, 4)), {}
    for size in ("rough", "class", "paper"):
        solution = fiscal.solve(size=size)
        actual, errors = histories.replay(solution), solution.errors(10_000, seed=0)
        in_crisis = solution.simulate(10_001, seed=0)["crisis"].iloc[1:] == 1
        columns[size] = {
            **solution.convergence,
            "log10 error in crises": errors[in_crisis].to_numpy().mean(),
            "gain, %": fiscal.gain(actual, fiscal.without(actual)).mean(),
            "peak TED spread": actual.median["ted_spread"].max(),
        }
        for tool in fiscal.TOOLS:
            columns[size][f"{tool}, calm"] = fiscal.multiplier(solution, tool)
            columns[size][f"{tool}, crisis"] = fiscal.multiplier(solution, tool, CRISIS)
            columns[size][f"{tool}, peak"] = fiscal.multipliers(actual, tool).median(axis=1).max()
    return pd.DataFrame(columns)


def multipliers_readings() -> pd.DataFrame:
    """With no tools: the stochastic steady state, and the first quarter of a crisis from it."""
    rows = {}
    for cost, output in [
        ("transfer", 1 / 3), ("transfer", 0.3), ("transfer", 0.27), ("transfer", 0.23),
        ("resources", 1 / 3), ("resources", 0.23),
    ]:  # fmt: skip
        solution = fiscal.solve(tools=False, failure_cost=cost, output=output)
        point, onset = (
            solution.stochastic_steady_state,
            solution.impulse_response(CRISIS, levels=True).iloc[0],
        )
        rows[cost, round(output, 3)] = {
            "bank leverage": point["lev"],
            "steady-state TED": 400 * point["ted_spread"],
            "TED": 400 * onset["ted_spread"],
            "banks failing, %": 100 * onset["Fd"],
            "policy rate": 400 * onset["policy_rate"],
            "LTV multiplier": onset["lam"],
        }
    return pd.DataFrame(rows).T


TABLES = [
    purchases_meshes, purchases_shocks, buffer_grids, multipliers_grids, multipliers_sizes,
    multipliers_readings,
]  # fmt: skip

if __name__ == "__main__":
    warnings.simplefilter("ignore", kit.errors.KitWarning)
    for table in (each for each in TABLES if all(word in each.__name__ for word in sys.argv[1:])):
        print(table.__name__, table().to_string(float_format="{:.5g}".format), sep="\n", flush=True)
