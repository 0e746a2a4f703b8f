"""How the effects of purchases move with the two shocks that we added."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from kit.models.asset_purchases import model
from kit.papers.asset_purchases.moments import long_run_effects
from kit.papers.asset_purchases.surprise import IN_THE_CRISIS, PROMISE, Crisis

SIZES = (0.04, 0.02, 0.01)
LONG_RUN = {
    "GDP volatility, %": ("GDP", "standard deviation"),
    "mean house prices, %": ("house prices", "mean"),
    "mean mortgage debt, %": ("mortgage debt", "mean"),
    "mean default rate, points": ("default rate", "mean"),
    "bankruptcies, points": ("bankruptcies", "mean"),
    "default rate in crises, points": ("default rate", "crisis mean"),
    "borrowers' consumption in crises, %": ("borrowers' consumption", "crisis mean"),
}


def added_shocks(sigma_debt: float) -> dict[str, float]:
    """Both shocks' sizes, in their usual ratio."""
    ratio = model.parameters["sigma_equity"].value / model.parameters["sigma_debt"].value
    return {"sigma_debt": sigma_debt, "sigma_equity": round(ratio * sigma_debt, 12)}


def by_shock_size(sizes: Sequence[float] = SIZES, **changes: Any) -> pd.DataFrame:
    """Show how the main effects of purchases depend on the two iid shocks that we added.

    Parameters
    ----------
    sizes : list of float, default (0.04, 0.02, 0.01)
        Standard deviations of the shock to debt. The shock to equity keeps its ratio to it.
    **changes
        Passed to `solve`: parameters, or a changed `model`.

    Returns
    -------
    DataFrame
        The effects in a crisis and in the long run, with a column for each size, and whether each
        effect keeps its sign.

    Examples
    --------
    >>> list(kit.papers.asset_purchases.by_shock_size([0.02]))
    ['2%', 'same sign']
    """
    columns = {}
    for size in sizes:
        given = changes | added_shocks(size)
        lasting = long_run_effects(**given)
        surprise = Crisis("class", **given).effects(PROMISE, IN_THE_CRISIS).loc[0]
        rows = pd.Series({label: lasting.loc[place] for label, place in LONG_RUN.items()})
        columns[f"{100 * size:g}%"] = pd.concat({"surprise": surprise, "long run": rows})
    table = pd.DataFrame(columns).rename_axis(columns="debt shock")
    return table.assign(**{"same sign": np.sign(table).nunique(axis=1) == 1})
