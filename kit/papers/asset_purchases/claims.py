"""What Elenev (2017) states, beside what the kit obtains. The tables are in published.csv."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from kit.papers.asset_purchases import moments
from kit.papers.asset_purchases.economies import solve
from kit.papers.asset_purchases.robustness import SIZES, added_shocks
from kit.papers.asset_purchases.surprise import (
    IN_THE_CRISIS,
    IN_THE_RECOVERY,
    INHERITED,
    NONE,
    PROMISE,
    Crisis,
    from_year_before,
)
from kit.papers.claim import Claim, Group, number, published_table, sampled, verdict
from kit.papers.sampling import batch_error

UNDEFINED = ("originations", "debt growth", "bailout size", "savers' bonds")
HEADLINES = {
    "Effect of purchases on house prices, %",
    "Effect of purchases on default rate, points",
    "Effect of purchases on consumption, %",
    "Borrowers' consumption a year on, without purchases against with, %",
    "GDP: effect on standard deviation",
    "House prices: effect on mean",
}
# By source and series: the statistics that are not predictions. "" stands for all of them.
NOT_PREDICTIONS = {
    ("Table 2", "output"): {"standard deviation": "target"},
    ("Table 2", "GDP"): {"correlation with GDP": "trivial"},
    ("Table 2", "policy rate"): {"mean": "repeat"},
    ("Table 2", "inflation"): {"mean": "repeat"},
    ("Table 3", "productivity"): {"": "input", "crises": "chosen on"},
    ("Table 3", "output"): {"mean": "target"},
    ("Table 3", "hours"): {"mean": "target"},
    ("Table 3", "inflation"): {"mean": "input"},
    ("Table 3", "policy rate"): {"crises": "chosen on"},
    ("Table 3", "house prices"): {"mean": "target"},
    ("Table 3", "debt to income"): {"mean": "target"},
    ("Table 3", "book LTV"): {"mean": "chosen on"},
    ("Table 3", "market LTV"): {"mean": "chosen on"},
    ("Table 3", "real rate"): {"mean": "target"},
    ("Table 3", "default rate"): {"mean": "target", "crises": "target"},
    ("Table 3", "loss given default"): {"": "chosen on"},
    ("Table 4", "GDP"): {"mean": "target", "standard deviation": "repeat"},
    ("Table 4", "real rate"): {"standard deviation": "target"},
    ("Table 4", "debt growth"): {"standard deviation": "target"},
    ("Table 4", "hours"): {"standard deviation": "repeat"},
    ("Table 4", "consumption"): {"standard deviation": "repeat"},
    ("Table 4", "policy rate"): {"standard deviation": "repeat"},
    ("Table 4", "inflation"): {"standard deviation": "repeat"},
}
IN_YEAR_ZERO = [
    ("C", "Consumption, % change", "-20", ""),
    ("Y", "Output, % change", "-8.6", ""),
    ("qH", "House prices, % change", "-40", ""),
    ("omega", "Market LTV, %", "90", "75"),
    ("default", "Default rate, %", "33", "6"),
    ("debt_to_income", "Debt to income, %", "133", "147"),
    ("foreclosure_loss", "Foreclosure losses, % of trend GDP", "6.2", "1.1"),
    ("inflation", "Inflation, %", "-1.3", "-0.9"),
    ("policy_rate", "Policy rate, %", "-3.1", "-2.2"),
    ("X", "Share of new mortgages bought, %", "", "38"),
]
EFFECTS = ["18", "32", "3.3", "9.7", "6.9", "-27"]
Row = tuple[str, str, float]  # The source, the published number and ours.


def _others(measure: Callable[..., Any]) -> dict[float, Any]:
    """The same measurement at the class size, for each size of the added shocks."""
    return {size: measure("class", **added_shocks(size)) for size in SIZES}


def _added_shocks_as_cause(published: str, others: dict[float, float]) -> str:
    if "matches" not in [verdict(published, value) for value in others.values()]:
        return ""
    listed = ", ".join(f"{value:.3g} at {size:.0%}" for size, value in others.items())
    return f"It depends on the size of the shocks that we added: {listed}."


def _on_an_effect(value: float, placebo: float, others: dict[float, float]) -> str:
    remark = f"{'No larger than its placebo' if abs(value) <= abs(placebo) else 'Placebo'}: {placebo:+.2g}."
    low, high = min(others.values()), max(others.values())
    if low < 0 < high:
        return f"{remark} Its sign changes with the added shocks, so we do not claim it."
    return f"{remark} From {low:+.3g} to {high:+.3g} as the added shocks vary."


def _published_tables(before: pd.DataFrame, after: pd.DataFrame) -> dict[str, pd.DataFrame]:
    effects = moments.changes(before, after).add_prefix("effect on ")
    return {
        "Table 2": moments.business_cycle(before),
        "Table 3": moments.by_kind_of_year(before),
        "Table 4": moments.summary(before).join(effects),
    }


def _kind(source: str, name: str, statistic: str, in_table_3: bool) -> str:
    if source == "Table 4" and statistic in ("mean", "crisis mean") and in_table_3:
        return "repeat"
    listed = NOT_PREDICTIONS.get((source, name), {})
    return listed.get(statistic, listed.get("", "prediction"))


def _tables(size: str) -> Iterator[Claim]:
    before, after = moments.compared("purchases", size)
    rows, tables = published_table(__package__), _published_tables(before, after)
    errors = batch_error(
        lambda years: _flat(_published_tables(before.iloc[years], after.iloc[years])), len(before)
    )
    placebo = _flat(_published_tables(*moments.compared("placebo", size)))
    calm = before["default rate"] < 100 * moments.CRASH
    without_crashes = _flat(_published_tables(before[calm], after))
    others = _others(
        lambda *given, **shocks: _flat(
            _published_tables(*moments.compared("purchases", *given, **shocks))
        )
    )
    in_table_3, values = (
        {row["series"] for row in rows if row["source"] == "Table 3"},
        _flat(tables),
    )
    for row in rows:
        source, name, statistic, published = row.values()
        key, claim = f"{source}/{name}/{statistic}", f"{name[0].upper()}{name[1:]}: {statistic}"
        varied = {shock: table[key] for shock, table in others.items()}
        cause = _added_shocks_as_cause(published, varied)
        remark = "The paper does not define this series." * (name in UNDEFINED)
        if statistic.startswith("effect"):
            remark = f"{_on_an_effect(values[key], placebo[key], varied)} {remark}".strip()
        elif verdict(published, without_crashes[key]) == "matches":
            cause = (
                f"Crashes: without the {1 - calm.mean():.0%} of years in which most borrowers "
                f"default, it is {without_crashes[key]:.3g}."
            )
        yield number(
            claim, source, published, values[key], cause, remark=remark, error=errors[key],
            kind=_kind(source, name, statistic, name in in_table_3), headline=claim in HEADLINES,
        )  # fmt: skip

    groups = ("borrowers'", "bankers'", "savers'")
    keys = [f"Table 4/{group} consumption/effect on mean" for group in groups]
    margins = values[keys] * [-1, -1, 1]
    weakest = (margins / errors[keys]).idxmin()
    yield sampled(
        "In the long run, purchases move consumption from borrowers and bankers to savers",
        "Section 1", margins[weakest], errors[weakest],
        ", ".join(f"{group} {values[key]:+.1f}%" for group, key in zip(groups, keys, strict=True)),
        kind="repeat", headline=True,
        remark=_on_signs(*(table[keys] * [-1, -1, 1] for table in others.values())),
    )  # fmt: skip


def _on_signs(*margins: Any) -> str:
    holds = {bool(np.all(margin > 0)) for margin in margins}
    return (
        f"The verdict {'changes' if len(holds) > 1 else 'does not change'} with the added shocks."
    )


def _flat(tables: dict[str, pd.DataFrame]) -> pd.Series:
    return pd.Series(
        {
            f"{source}/{name}/{statistic}": value
            for source, table in tables.items()
            for name, row in table.to_dict("index").items()
            for statistic, value in row.items()
        }
    )


def _frequencies(size: str) -> Iterator[Claim]:
    solution = solve(size=size)
    path, kinds = moments.long_run(solution), moments.series(solution)["kind of year"]
    for claim, source, published, shares, kind in [
        ("Years that are expansions, %", "Section 5", "75", kinds == "expansions", "input"),
        ("Years that are recessions, %", "Section 5", "22", kinds == "recessions", "input"),
        ("Years that are crises, %", "Section 5", "3.1", kinds == "crises", "chosen on"),
        ("Years of high dispersion, %", "Section 4", "10", path["risky"], "input"),
        ("Prepayment rate, %", "Section 4", "15.5", path["ZR"], "target"),
    ]:
        error = batch_error(lambda years: 100 * shares.iloc[years].mean(), len(shares))  # noqa: B023
        yield number(claim, source, published, 100 * shares.mean(), kind=kind, error=error)


def _section_6(crisis: Crisis, among: slice = slice(None), policy: str = PROMISE) -> dict[str, Row]:
    rows: dict[str, Row] = {}
    alone, helped = (
        from_year_before(crisis.benchmark, crisis.mean(p, among)) for p in (NONE, policy)
    )
    for name, label, *published in IN_YEAR_ZERO:
        for case, stated, path in zip((NONE, "purchases"), published, (alone, helped), strict=True):
            if stated:
                rows[f"{label}: {case}"] = "Section 6", stated, path.loc[0, name]
    rows["Peak holdings, % of mortgages"] = "Section 4", "17.5", helped["s"].max()
    effects = crisis.effects(policy, IN_THE_CRISIS, among).loc[0]
    for (label, effect), stated in zip(effects.items(), EFFECTS, strict=True):
        rows[f"Effect of purchases on {label}"] = "Section 6", stated, effect
    rows["Net lending by the Fed, % of trend GDP"] = (
        "Section 6",
        "0.6",
        100 * crisis.net_lending(among),
    )
    later = crisis.effects(policy, IN_THE_RECOVERY, among).loc[1]
    for name, stated in [("omega", "-4"), ("debt_to_income", "-13"), ("Cb", "4.4"), ("Y", "0.6")]:
        label, unit = IN_THE_RECOVERY[name].split(", ")
        reversed_effect = -later[IN_THE_RECOVERY[name]]
        if unit == "%":
            reversed_effect /= 1 - reversed_effect / 100
        claim = f"{label[0].upper()}{label[1:]} a year on, without purchases against with, {unit}"
        rows[claim] = "Section 1", stated, reversed_effect
    return rows


def _values(rows: dict[str, Row]) -> pd.Series:
    return pd.Series({claim: value for claim, (_, _, value) in rows.items()})


def _surprise(size: str) -> Iterator[Claim]:
    crisis = Crisis(size)
    errors = batch_error(lambda among: _values(_section_6(crisis, among)), INHERITED)
    placebo = _values(_section_6(crisis, policy="placebo"))
    others = _others(lambda *given, **shocks: _values(_section_6(Crisis(*given, **shocks))))
    for claim, (source, published, value) in _section_6(crisis).items():
        varied = {shock: values[claim] for shock, values in others.items()}
        is_effect = claim.startswith("Effect") or source == "Section 1"
        yield number(
            claim, source, published, value, _added_shocks_as_cause(published, varied),
            remark=_on_an_effect(value, placebo[claim], varied) if is_effect else "",
            error=errors[claim], headline=claim in HEADLINES,
            kind="repeat" if claim == "Default rate, %: purchases" else "prediction",
        )  # fmt: skip

    def lead(among: slice = slice(None)) -> float:
        parts = crisis.channels(among).loc[IN_THE_CRISIS["C"]]
        return float(parts["collateral"] + parts["expectations"] - parts["consumption"])

    parts = crisis.channels().loc[IN_THE_CRISIS["C"]].drop("total")
    yield sampled(
        "The collateral and expectations channels add more to demand than the consumption channel",
        "Section 6", lead(), batch_error(lead, INHERITED),
        ", ".join(f"{channel} {part:+.1f}%" for channel, part in parts.items()), headline=True,
    )  # fmt: skip


GROUPS = [
    Group(_tables, ("Table 2", "Table 3", "Table 4", "Section 1")),
    Group(_frequencies, ("Section 4", "Section 5")),
    Group(_surprise, ("Section 1", "Section 4", "Section 6")),
]
