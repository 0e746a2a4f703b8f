"""Purchases introduced by surprise in a crisis: the paper's Section 6."""

from functools import lru_cache

import numpy as np
import pandas as pd

from kit.errors import choose
from kit.language.parameters import generator
from kit.papers.asset_purchases.economies import solve
from kit.papers.asset_purchases.moments import _long_run
from kit.solvers.tables import labelled

# Nodes of the productivity chain from year -1, but for the crisis: a good year, then the trend.
PRODUCTIVITY = [3, 2, 2, 2, 2, 2, 2, 2, 2, 2]

INHERITED = 200
# The economy that rules in the year of the crisis, and the one that rules afterwards.
POLICIES = {
    "no purchases": ("benchmark", "benchmark"),
    "purchases, and a promise of more": ("purchases", "purchases"),
    "purchases once": ("purchases once", "benchmark"),
    "placebo": ("placebo", "placebo"),
}


@lru_cache(maxsize=32)
def _paths(policy: str, size: str, node: int, risky_years: int) -> pd.DataFrame:
    benchmark = solve(size=size)
    path, nodes = _long_run(benchmark), benchmark.grid["z"]
    before = path[np.isclose(path["z"], nodes[PRODUCTIVITY[0]])]
    before = before.iloc[np.linspace(0, len(before) - 1, INHERITED).astype(int)].to_numpy()
    history = np.empty((INHERITED, len(PRODUCTIVITY) - 1, 3))
    history[:, :, 0], history[:, :, 1] = (
        nodes[PRODUCTIVITY[1:]],
        np.arange(len(PRODUCTIVITY) - 1) < risky_years,
    )
    history[:, : max(risky_years, 1), 0] = nodes[node]
    history[:, :, 2] = generator(0).random(history.shape[:2])
    first, later = (solve(economy, size) for economy in choose("policy", policy, POLICIES))
    crisis = first._advance(benchmark._closing(before)[0], history[:, :1])
    recovery = later._advance(benchmark._closing(crisis[:, 0])[0], history[:, 1:])
    means = np.concatenate([before[:, None], crisis, recovery], axis=1).mean(axis=0)
    years = pd.RangeIndex(-1, len(means) - 1, name="years from the crisis")
    return labelled(
        benchmark._table(means, levels=True).set_axis(years), benchmark.model, levels=True
    )


def crisis_paths(
    policy: str = "no purchases",
    size: str = "class",
    *,
    node: int = 1,
    risky_years: int = 2,
    levels: bool = False,
) -> pd.DataFrame:
    """The mean path over 200 states that the benchmark hands on from a good year.

    Productivity falls to `node` of its five, and house values are dispersed for `risky_years`.
    Quantities are in % from the year before, unless `levels` is set.
    """
    path = _paths(policy, size, node, risky_years)
    if levels:
        return path.copy()
    benchmark = solve(size=size)
    shown = benchmark.in_units(path)
    for name in (
        name for name, record in benchmark.model.variables.items() if record.unit == "percent"
    ):
        shown[name] = 100 * (path[name] / path[name].iloc[0] - 1)
        shown.attrs["units"][name] = "% from year -1"
    return shown


def crisis_effects(size: str = "class") -> pd.DataFrame:
    """Each policy against none, in the year of the crisis."""
    base, effects = crisis_paths(size=size, levels=True).loc[0], {}
    for policy in list(POLICIES)[1:]:
        year = crisis_paths(policy, size, levels=True).loc[0]
        names = {
            "qH": "house prices",
            "Cb": "borrowers' consumption",
            "Cs": "savers' consumption",
            "C": "consumption",
            "deposits": "deposits",
        }
        effects[policy] = {
            f"{label}, %": 100 * (year[name] / base[name] - 1) for name, label in names.items()
        }
        effects[policy]["default rate, points"] = 100 * (year["default"] - base["default"])
    return pd.DataFrame(effects)
