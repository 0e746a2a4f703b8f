"""What Elenev (2017) states, beside what the kit obtains. The tables are in published.csv."""

from collections.abc import Iterator

from kit.papers.asset_purchases import moments
from kit.papers.asset_purchases.economies import solve
from kit.papers.asset_purchases.surprise import POLICIES, crisis_effects, crisis_paths
from kit.papers.scoreboard import Claim, number, published_table

CRASHES = (
    "Our economy sometimes falls off a cliff into a crash with mass default, which the paper's "
    "interpolated policies may smooth over. Fear of it also keeps house prices and debt lower."
)
BANKS = (
    "Our banks fail with the crashes and hold more equity between them. "
    "The paper's fail more often, and more mildly."
)
LIMIT = "With cheaper houses, our borrowers sit nearer their loan-to-value limit."
DEFINITION = (
    "The paper does not define this series. Ours is in kit/papers/asset_purchases/moments.py."
)
EFFECT = "Any effect comes from moving the cliff, and so depends on which equilibrium each solve reaches."
CAUSES = {
    **dict.fromkeys(
        [
            "bank wealth",
            "bankruptcies",
            "capital requirement binds",
            "bank leverage",
            "deposits",
            "bankers' consumption",
        ],
        BANKS,
    ),
    **dict.fromkeys(["LTV limit binds", "book LTV", "market LTV"], LIMIT),
    **dict.fromkeys(["originations", "debt growth", "bailout size", "savers' bonds"], DEFINITION),
}


def claims(size: str) -> Iterator[Claim]:
    yield from _tables(size)
    yield from _surprise(size)


def against_placebo(effect: float, placebo: float) -> str:
    return f"{'No larger than its placebo' if abs(effect) <= abs(placebo) else 'Placebo'}: {placebo:+.2f}."


def _tables(size: str) -> Iterator[Claim]:
    benchmark = solve(size=size)
    effects, placebo = (
        moments.long_run_effects(economy, size).add_prefix("effect on ")
        for economy in ("purchases", "placebo")
    )
    tables = {
        "Table 2": moments.business_cycle(benchmark),
        "Table 3": moments.conditional_moments(benchmark),
        "Table 4": moments.summary(benchmark).join(effects),
    }
    for row in published_table(__package__):
        name, statistic = row["series"], row["statistic"]
        value = tables[row["source"]].loc[name, statistic]
        note, remark = CAUSES.get(name, CRASHES), ""
        if statistic in effects:
            note, remark = EFFECT, against_placebo(value, placebo.loc[name, statistic])
        yield number(
            f"{name[0].upper()}{name[1:]}: {statistic}",
            row["source"],
            row["published"],
            value,
            note,
            remark=remark,
        )
    _, kinds = moments.series(benchmark)
    for kind, published in [("expansions", "75"), ("recessions", "22"), ("crises", "3.1")]:
        yield number(
            f"Years that are {kind}, %",
            "Section 5",
            published,
            100 * (kinds == kind).mean(),
            "Sampling error.",
        )
    path = moments.long_run(benchmark)
    yield number("Years of high dispersion, %", "Section 4", "10", 100 * path["risky"].mean())
    yield number("Prepayment rate, %", "Section 4", "15.5", 100 * path["ZR"].mean(), CRASHES)


def _surprise(size: str) -> Iterator[Claim]:
    source, promise = "Section 6", list(POLICIES)[1]
    averaged = "We average over inherited states, some of which crash and some not. " + CRASHES
    without, with_purchases = crisis_paths(size=size), crisis_paths(promise, size)
    for name, label, alone, helped in [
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
    ]:
        for policy, published, path in [
            ("no purchases", alone, without),
            ("purchases", helped, with_purchases),
        ]:
            if published:
                yield number(f"{label}: {policy}", source, published, path.loc[0, name], averaged)
    yield number(
        "Peak holdings, % of mortgages", "Section 4", "17.5", with_purchases["s"].max(), averaged
    )
    effects = crisis_effects(size)
    for row, published in zip(effects.index, ["18", "32", "3.3", "9.7", "6.9", "-27"], strict=True):
        effect, placebo = effects.loc[row, [promise, "placebo"]]
        yield number(
            f"Effect of purchases on {row}",
            source,
            published,
            effect,
            EFFECT,
            remark=against_placebo(effect, placebo),
        )
