"""What Faria-e-Castro's multipliers paper states, beside what the kit obtains."""

from collections.abc import Iterator

import numpy as np

from kit.errors import DegeneracyWarning, OffGridWarning, silenced
from kit.filters.particle.histories import Histories
from kit.papers.fiscal_multipliers.economies import TOOLS, solve
from kit.papers.fiscal_multipliers.experiments import crises_by_leverage, moments
from kit.papers.fiscal_multipliers.multipliers import ex_ante_multipliers, multipliers
from kit.papers.fiscal_multipliers.policies import discretise, policy_series
from kit.papers.fiscal_multipliers.recession import (
    STARTS,
    crisis_dates,
    filter_history,
    gain,
    without,
)
from kit.papers.claim import Claim, number, statement

OPENING_SOURCES = {"Section 3.1", "Figure 1", "Table 3", "Appendix B.2"}
SCALE = "Steady-state output, which the paper does not state, sets the size of bank equity."
CONSTRAINTS = (
    "Our borrowers are at their limit in normal times and mostly off it in the crisis, the "
    "reverse of the paper's, and our banks fail in greater numbers."
)
DATING = "The gain turns on whether banks go over a cliff as the crisis starts. " + CONSTRAINTS
PEAKS = "Peaks come from single quarters near a cliff in the solution. " + CONSTRAINTS
TABLE_3 = {
    "no policy": ["0.5990", "0.7228", "0.0199", "1.8557", "0.7013", "0.5069"],
    "baseline": ["0.6001", "0.7228", "0.0200", "1.9447", "0.7030", "0.5081"],
    "policy responds to crises": ["0.6007", "0.7253", "0.0201", "1.9456", "0.7110", "0.5156"],
}
# The gain from policy, then the peak multiplier of each tool.
COUNTERFACTUALS = {
    "baseline": ("Table 5", ["7.1762", "1.2575", "1.5372", "1.4937", "2.1109"]),
    "transfers to everyone": ("Appendix E.1", ["5.95", "", "1.2", "", ""]),
    "faster taxes": ("Table 4", ["5.4001", "", "", "", ""]),
    "inflation weight 5": ("Table 5", ["0.5408", "1.0663", "1.0664", "5.0337", "0.2201"]),
    "inflation weight 2": ("Table 5", ["9.3083", "1.4614", "1.5774", "2.3324", "1.8334"]),
    "GDP weight 0.5": ("Table 5", ["3.7261", "0.9436", "1.4334", "1.3839", "1.2311"]),
    "GDP weight 0.06": ("Table 5", ["7.5771", "1.2079", "1.6783", "2.2957", "2.3564"]),
}


def claims(size: str) -> list[Claim]:
    with silenced((OffGridWarning, DegeneracyWarning)):  # Each gain's row gives its ancestors.
        parts = (opening_claims(size), _policy_chains(), _recession(size), _variants(size))
        return [claim for part in parts for claim in part]


def opening_claims(size: str) -> Iterator[Claim]:
    solution, source = solve(size=size), "Section 3.1"
    rest = solution.rest
    yield number("Income tax rate, %", source, "21.18", 100 * solution.parameters["tau"])
    yield number(
        "TED spread at rest, % a year",
        source,
        "0.25",
        400 * rest["ted_spread"],
        "Table 1 gives 0.12 for the same target, and we lie between.",
    )
    yield number(
        "Banks' net payout rate, %",
        source,
        "2.5",
        100 * rest["payout_rate"],
        "The paper does not define it. Ours is dividends less new equity, over equity.",
    )
    yield statement(
        "Banks are unconstrained at rest",
        source,
        rest["mu"] < 1e-3,
        f"multiplier {abs(rest['mu']):.3f}",
        SCALE,
    )
    yield statement(
        "Borrowers are unconstrained at rest",
        source,
        rest["lam"] < 1e-3,
        f"multiplier {rest['lam']:.3f}",
        CONSTRAINTS,
    )
    low, high = (median["GDP"].min() for median in crises_by_leverage(solution).values())
    yield statement(
        "Crises are deeper from high leverage",
        "Figure 1",
        high < low,
        f"GDP {high:.1f}% against {low:.1f}%",
        CONSTRAINTS,
    )
    error = solution.errors(seed=0).to_numpy().mean()
    yield statement(
        "Errors average about -3 in log10, or less", "Appendix B.2", error < -2.5, f"{error:.1f}"
    )
    for name, published in TABLE_3.items():
        economy = solve(size=size, tools=False) if name == "no policy" else solve(name, size)
        for (row, value), stated in zip(moments(economy).items(), published, strict=True):
            yield number(f"{row[0].upper()}{row[1:]}: {name}", "Table 3", stated, value, SCALE)


def _policy_chains() -> Iterator[Claim]:
    published = zip(["0.8", "1.6", "17.9", "13.3"], ["0.90", "0.50", "0.50", "0.50"], strict=True)
    reading = "Our series is read from Figure 2 and converted by footnote 30, with quarterly GDP."
    for (tool, series), (size, stay) in zip(policy_series().items(), published, strict=True):
        fitted = discretise(series)
        yield number(f"Size of {tool}, %", "Table 2", size, fitted.size, reading)
        yield number(
            f"Persistence of {tool}", "Table 2", stay, fitted.stay,
            "Three of the paper's four are exactly a half, which suggests a bound or a starting value.",
        )  # fmt: skip


def _recession(size: str) -> Iterator[Claim]:
    actual, source = filter_history(size=size).histories, "Section 5.2"
    inactive, dates = without(actual), crisis_dates(actual)
    yield statement(
        "The crisis starts in 2008Q4", "Figure 3", str(dates[0]) == "2008Q4", f"{dates[0]} to {dates[-1]}",
        "That quarter's default rate lies midway between the model's normal and crisis levels.",
    )  # fmt: skip
    for name, histories, trough, spread in [
        ("with", actual, "-6", "2.5"),
        ("without", inactive, "-8", "4"),
    ]:
        lowest, widest = histories.median["log_C"].min(), histories.median["ted_spread"].max()
        yield number(
            f"Consumption's trough {name} policy, %",
            source,
            trough,
            lowest,
            "The data themselves fall to -7.5. " + DATING,
        )
        yield number(
            f"Peak TED spread {name} policy, % a year", source, spread, widest, CONSTRAINTS
        )
    added = (actual["bank_value"] - inactive["bank_value"]).loc["2008Q4"].median()
    yield number(
        "Bank value added in 2008Q4, % of consumption",
        "Section 5.4",
        "1.78",
        100 * added / solve(size=size).rest["C"],
        DATING,
    )
    both = ((actual.median["lam"] > 1e-3) & (actual.median["mu"] > 1e-3))[dates].sum()
    yield statement(
        "Both limits bind in the crisis",
        "Figure A.11",
        both > 0,
        f"in {both} of {len(dates)} quarters",
        CONSTRAINTS,
    )

    parts = {tool: gain(actual, without(actual, tool)).mean() for tool in TOOLS}
    listed, source = ", ".join(f"{tool} {part:.1f}" for tool, part in parts.items()), "Section 5.3"
    largest = set(sorted(parts, key=parts.__getitem__)[-2:])
    yield statement(
        "Transfers and injections did most",
        source,
        largest == {"transfers", "injections"},
        listed,
        DATING,
    )
    yield statement(
        "Purchases lowered consumption",
        source,
        parts["purchases"] < 0,
        f"{parts['purchases']:.1f}",
        DATING,
    )
    yield statement(
        "Guarantees raised it",
        source,
        parts["guarantees"] > 0,
        f"{parts['guarantees']:.1f}",
        DATING,
    )

    calm = {
        tool: np.median(multipliers(actual, tool).loc[:"2006"])
        for tool in ("purchases", "transfers")
    }
    yield statement(
        "The purchases multiplier is normally under 0.6",
        "Section 5.4",
        calm["purchases"] < 0.6,
        f"{calm['purchases']:.2f}",
        CONSTRAINTS,
    )
    yield statement(
        "The transfer multiplier is normally near zero (under 0.1)",
        "Section 5.4",
        calm["transfers"] < 0.1,
        f"{calm['transfers']:.2f}",
        CONSTRAINTS,
    )
    onset = ex_ante_multipliers(actual, "injections").loc[dates[0]].median()
    yield statement(
        "Ex ante, injections have a negative multiplier as the crisis starts",
        "Appendix E.5",
        onset < 0,
        f"{onset:.2f}",
        "We divide by gross outlay. The paper's net cost can be near zero or negative.",
    )
    for start in STARTS:
        imposed = filter_history(size=size, start=start).histories
        yield _gain("Section 5.2", "7.18", imposed, "baseline", f"start imposed at {start}")


def _gain(
    source: str, published: str, histories: Histories, variant: str, calibration: str = "stated"
) -> Claim:
    obtained = gain(histories, without(histories)).mean()
    return number(
        f"Consumption gained from policy, %: {variant}",
        source,
        published,
        obtained,
        DATING,
        calibration=calibration,
        remark=f"A mean over {len(histories)} histories with {histories.ancestors.min()} distinct ancestors.",
    )


def _variants(size: str) -> Iterator[Claim]:
    for variant, (source, (published, *peaks)) in COUNTERFACTUALS.items():
        histories = filter_history(variant, size).histories
        yield _gain(source, published, histories, variant)
        for tool, peak in zip(TOOLS, peaks, strict=True):
            if peak:
                obtained = multipliers(histories, tool).median(axis=1).max()
                yield number(f"Peak multiplier of {tool}: {variant}", source, peak, obtained, PEAKS)
