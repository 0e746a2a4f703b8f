"""Purchases introduced by surprise in a crisis: the paper's Section 6.

Every function passes its further keywords to `solve`: parameters, or a changed `model`.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from kit import GlobalSolution, Parameter, labelled
from kit.errors import choose
from kit.papers.asset_purchases.economies import solve
from kit.papers.asset_purchases.moments import BINDING, long_run

INHERITED, YEARS = 2000, 9
GOOD_YEAR, TREND = 3, 2  # Nodes of the productivity chain, before and after the crisis.
NODE = Parameter("node", 1, "productivity's node in the crisis", "[0, 4]", whole=True)
RISKY_YEARS = Parameter("risky_years", 2, "years of dispersed house values", "[0, 100]", whole=True)
NONE, PROMISE, ONCE = "no purchases", "purchases, and a promise of more", "purchases once"
NORMALISATION = "purchases, then normalisation"
# The economy that rules in the year of the crisis, and the one that rules afterwards.
POLICIES = {
    NONE: ("benchmark", "benchmark"),
    PROMISE: ("purchases", "purchases"),
    ONCE: ("purchases once", "benchmark"),
    "placebo": ("placebo", "placebo"),
    NORMALISATION: ("purchases", "benchmark"),
}
IN_THE_CRISIS = {
    "qH": "house prices, %", "Cb": "borrowers' consumption, %", "Cs": "savers' consumption, %",
    "C": "consumption, %", "deposits": "deposits, %", "default": "default rate, points",
}  # fmt: skip
IN_THE_RECOVERY = {
    "omega": "market LTV, points", "debt_to_income": "debt to income, points",
    "Cb": "borrowers' consumption, %", "C": "consumption, %", "Y": "output, %",
    "s": "the Fed's share, points",
}  # fmt: skip


@lru_cache(maxsize=8)
def _paths(
    benchmark: GlobalSolution, first: GlobalSolution, later: GlobalSolution, node: int, years: int
) -> np.ndarray:
    path, nodes = long_run(benchmark), benchmark.grid["z"]
    good = np.flatnonzero(np.isclose(path["z"], nodes[GOOD_YEAR]))
    before = path.iloc[good[np.linspace(0, len(good) - 1, INHERITED).astype(int)]]
    dates = np.arange(YEARS)
    given = {
        "z": nodes[np.where(dates < max(years, 1), node, TREND)],
        "risky": 1.0 * (dates < years),
    }
    exogenous = benchmark.exogenous_paths(given, YEARS, start=before, seed=0)
    crisis = first.advance(benchmark.initial_states(before), exogenous[:, :1])
    handed_on = first.initial_states(first.to_table(crisis[:, 0], levels=True))
    afterwards = later.advance(handed_on, exogenous[:, 1:])
    return np.concatenate([before.to_numpy()[:, None], crisis, afterwards], axis=1)


class Crisis:
    """The same inherited states and added shocks, under any policy. `among` keeps some of them."""

    def __init__(self, size: str, node: int = 1, risky_years: int = 2, **changes: Any) -> None:
        self.size, self.changes = size, changes | {"lsap": "off"}
        self.shock = int(NODE.read(node)), int(RISKY_YEARS.read(risky_years))
        self.benchmark = solve(size=size, **self.changes)

    def paths(self, policy: str) -> np.ndarray:
        """By inherited state, year from -1, and variable."""
        economies = (
            solve(e, self.size, **self.changes) for e in choose("policy", policy, POLICIES)
        )
        return _paths(self.benchmark, *economies, *self.shock)

    def mean(self, policy: str, among: slice = slice(None)) -> pd.DataFrame:
        table = self.benchmark.to_table(self.paths(policy)[among].mean(axis=0), levels=True)
        years = pd.RangeIndex(-1, YEARS, name="years from the crisis")
        return labelled(table.set_axis(years), self.benchmark.model, levels=True)

    def effects(
        self, policy: str, labels: dict[str, str], among: slice = slice(None)
    ) -> pd.DataFrame:
        """Against no purchases, by year: in % or in points, as each label ends."""
        helped, alone = (self.mean(each, among)[list(labels)] for each in (policy, NONE))
        relative = [label.endswith("%") for label in labels.values()]
        table = 100 * (helped - alone) / np.where(relative, alone, 1)
        return pd.DataFrame(table.to_numpy(), table.index, list(labels.values()))

    def net_lending(self, among: slice = slice(None)) -> float:
        """What the rule would add to credit at the prices that hold without it.

        Unconstrained banks would only be crowded out, and borrowers stop at their own limit.
        """
        solution, model = self.benchmark, self.benchmark.model
        before, year = (self.paths(NONE)[among, k].T for k in (0, 1))
        values = dict(zip(model.variables, year, strict=False))
        values |= {model[name](-1): x for name, x in zip(model.variables, before, strict=False)}
        evaluate = solution.steady_state.evaluate
        share = evaluate(model.equations["purchase rule"].sides[1], values | {"lsap": 1})
        qH, q, new, lam_I = (values[name] for name in ("qH", "q", "new", "lam_I"))
        H_B, kappa, delta = (solution.parameters[name] for name in ("H_B", "kappa", "delta"))
        room = evaluate(model.equations["loan-to-value limit"].sides[1], values) * qH * H_B
        lent = np.minimum(share * new, room * q * (1 - delta) / kappa).clip(0)
        return float(np.mean(lent * (lam_I > BINDING)))

    def channels(self, among: slice = slice(None)) -> pd.DataFrame:
        once, total = (self.effects(p, IN_THE_CRISIS, among).loc[0] for p in (ONCE, PROMISE))
        direct, alone = 0 * total, self.mean(NONE, among).loc[0]
        for name in ("Cb", "C"):
            direct[IN_THE_CRISIS[name]] = 100 * self.net_lending(among) / alone[name]
        parts = {"consumption": direct, "collateral": once - direct, "expectations": total - once}
        table = pd.DataFrame(parts | {"total": total}).rename_axis(columns="channel")
        return table.loc[[IN_THE_CRISIS[name] for name in ("qH", "Cb", "C", "default")]] + 0.0


def crisis_paths(
    policy: str = NONE,
    size: str = "class",
    *,
    node: int = 1,
    risky_years: int = 2,
    levels: bool = False,
    **changes: Any,
) -> pd.DataFrame:
    """Trace a crisis under one policy: the mean over 2,000 states inherited from a good year.

    Parameters
    ----------
    policy : str, default "no purchases"
        Or "purchases, and a promise of more", "purchases once", "purchases, then normalisation" or
        "placebo".
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    node : int, default 1
        The node of its five, from 0, to which productivity falls.
    risky_years : int, default 2
        For how long house values are more dispersed.
    levels : bool, default False
        Give levels, in place of quantities in % from the year before.
    **changes
        Passed to `solve`: parameters, or a changed `model`.

    Returns
    -------
    DataFrame
        By year from the crisis, from -1 to 8.

    Examples
    --------
    >>> bool(kit.papers.asset_purchases.crisis_paths().loc[0, "qH"] < 0)
    True
    """
    crisis = Crisis(size, node, risky_years, **changes)
    path = crisis.mean(policy)
    return path if levels else from_year_before(crisis.benchmark, path)


def from_year_before(solution: GlobalSolution, path: pd.DataFrame) -> pd.DataFrame:
    shown = solution.in_units(path)
    for name, record in solution.model.variables.items():
        if record.unit == "percent":
            shown[name] = 100 * (path[name] / path[name].iloc[0] - 1)
            shown.attrs["units"][name] = "% from year -1"
    return shown


def crisis_effects(size: str = "class", **changes: Any) -> pd.DataFrame:
    """Compute what purchases introduced by surprise do in the year of a crisis.

    Parameters
    ----------
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    **changes
        Passed to `solve`: parameters, or a changed `model`.

    Returns
    -------
    DataFrame
        Against no purchases, with a column for purchases with a promise of more, purchases once,
        and the placebo.

    Examples
    --------
    >>> effects = kit.papers.asset_purchases.crisis_effects().loc["house prices, %"]
    >>> effects.idxmax()
    'purchases, and a promise of more'
    """
    crisis = Crisis(size, **changes)
    return pd.DataFrame(
        {p: crisis.effects(p, IN_THE_CRISIS).loc[0] for p in (PROMISE, ONCE, "placebo")}
    )


def channels(size: str = "class", **changes: Any) -> pd.DataFrame:
    """Split the effect of purchases in a crisis into the paper's three channels.

    Consumption: borrowers spend the extra credit, at unchanged prices. Collateral: what prices add
    when purchases are made once. Expectations: what the promise of more adds to that.

    Parameters
    ----------
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    **changes
        Passed to `solve`: parameters, or a changed `model`.

    Returns
    -------
    DataFrame
        For house prices, consumption and defaults: each channel's part, and the total.

    Examples
    --------
    >>> list(kit.papers.asset_purchases.channels())
    ['consumption', 'collateral', 'expectations', 'total']
    """
    return Crisis(size, **changes).channels()


def recovery(policy: str = NORMALISATION, size: str = "class", **changes: Any) -> pd.DataFrame:
    """Compute what purchases do in the years after a crisis.

    Parameters
    ----------
    policy : str, default "purchases, then normalisation"
        As for `crisis_paths`. Under normalisation the central bank stops buying after the crisis.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    **changes
        Passed to `solve`: parameters, or a changed `model`.

    Returns
    -------
    DataFrame
        By year from the crisis, against no purchases.

    Examples
    --------
    >>> bool(kit.papers.asset_purchases.recovery().loc[1, "debt to income, points"] > 0)
    True
    """
    return Crisis(size, **changes).effects(policy, IN_THE_RECOVERY)
