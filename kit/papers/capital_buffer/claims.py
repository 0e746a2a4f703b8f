"""What Faria-e-Castro's buffer paper states, beside what the kit obtains."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import pandas as pd

from kit import Histories, event_windows
from kit.errors import DegeneracyWarning, OffGridWarning, silenced
from kit.papers.capital_buffer.economies import CALIBRATIONS, POLICIES, solve
from kit.papers.capital_buffer.experiments import almost_crises, long_run, policy_table
from kit.papers.capital_buffer.recession import filter_history, filter_with_a_run, gain, observed
from kit.papers.claim import UNKNOWN, Claim, Group, number, sampled, statement
from kit.papers.sampling import accuracy, batch_error, measured

RUNS, FALL = "quarters in a run, %", "GDP in a run's first quarter, %"
SAVERS, BORROWERS = (
    f"{group} gain, % of one quarter's consumption" for group in ("savers'", "borrowers'")
)
TABLE_2 = {
    RUNS: ["2.54", "1.05", "0.92"],
    "bank leverage": ["8.11", "7.94", "7.95"],
    "borrowers' multiplier, in utils": ["0.16", "0.14", "0.14"],
    FALL: ["-5.49", "-4.31", "-3.62"],
    "savers' value": ["-1.99261", "-1.99314", "-1.99322"],
    "borrowers' value": ["-2.06639", "-2.06368", "-2.06326"],
    SAVERS: ["", "-10.3", "-11.8"],
    BORROWERS: ["", "20.6", "24.1"],
}
GAINS = {"raise": "28.8", "raise and lower": "29.4"}
# The abstract's four claims, under the printed parameters and under the reading that fits Table 2.
HEADLINES = {
    (claim, calibration)
    for calibration in ("stated", "retargeted")
    for claim in (
        "Raising the buffer more than halves crises",
        "Consumption gained in 2007-2010, %: raise",
        "The buffer prevents the run",
        "The buffer is never actually raised",
    )
}


Part = Callable[[str, str], Iterator[Claim]]


@cache
def _rows(part: Part, calibration: str, size: str) -> list[Claim]:
    return list(part(calibration, size))


def _beside_the_others(part: Part, calibration: str, size: str) -> Iterator[Claim]:
    later = list(CALIBRATIONS)[list(CALIBRATIONS).index(calibration) + 1 :]
    for row in _rows(part, calibration, size):
        others = [o for name in later for o in _rows(part, name, size) if o.claim == row.claim]
        yield replace(_compared(row, others), headline=(row.claim, calibration) in HEADLINES)


def _compared(row: Claim, later: list[Claim]) -> Claim:
    """The later calibrations are experiments: one that does better shows what the gap turns on."""
    if row.cause != UNKNOWN:
        return row
    for other in sorted(later, key=lambda other: other.verdict != "matches"):
        if other.verdict == "matches" or (other.verdict, row.verdict) == ("close", "differs"):
            change = "closes" if other.verdict == "matches" else "narrows"
            return replace(
                row, cause=f"The gap {change} under the {other.calibration} calibration."
            )
    return row


def _targets(size: str) -> Iterator[Claim]:
    solution, source = solve(size=size), "Section 3.1"
    steady, target = solution.steady_state, partial(number, kind="target")
    yield target("Aggregate loan-to-value ratio, %", source, "60", 100 * steady["nu"])
    yield target(
        "Default rate, % (read as quarterly)", "Table 1", "0.5", 100 * steady["default_rate"]
    )
    for calibration in ("stated", "retargeted"):
        point = solve(calibration=calibration, size=size).stochastic_steady_state
        debt, without_risk = 100 * point["debt_to_gdp"], 100 * steady["debt_to_gdp"]
        yield target(
            "Household debt over GDP, %", source, "70", debt, calibration=calibration,
            remark=f"It is {without_risk:.0f} in the deterministic steady state of the stated model.",
        )  # fmt: skip
        yield target(
            "Mortgage spread, % a year", source, "2", 400 * point["mortgage_spread"],
            calibration=calibration,
            remark="The paper does not define it. Ours is the promised yield over the policy rate.",
        )  # fmt: skip
        payout = (point["Zb"] - point["lev"]) * point["B"] / (point["Pi"] * point["Eq"]) - 1
        yield target(
            "Banks' net payout rate, %", source, "3.5", 100 * payout, calibration=calibration
        )
    windows = almost_crises(solution)
    date = windows.median["GDP"].loc[0:].idxmin()
    dip, band = windows.median["GDP"][date], (windows.high - windows.low)["GDP"][date]
    error = 1.25 * band / 3.92 / windows.episodes**0.5  # Of a median, if episodes are about normal.
    yield sampled("The threat of a run alone lowers GDP", "Figure 5", -dip, error, f"{dip:.2f}%")
    yield accuracy(solution.errors(seed=0), "Appendix B.2")


def _simulated(paths: dict[str, pd.DataFrame], quarters: slice = slice(None)) -> pd.Series:
    """What a stretch of each policy's simulation says. They all have the same shocks."""
    found = {}
    for policy, whole in paths.items():
        path = whole.iloc[quarters]
        windows = event_windows(path[["GDP"]], path["x"] > 0.5)
        found[f"{RUNS}: {policy}"] = 100 * path["x"].mean()
        found[f"{FALL}: {policy}"] = windows.median["GDP"][0]
        found[f"episodes: {policy}"] = windows.episodes
    without, raised, both = (
        found[f"{RUNS}: {p}"] for p in ("no policy", "raise", "raise and lower")
    )
    found |= {"cut": 100 * (1 - raised / without), "further cut": raised - both}
    found["release"] = 100 * (1 - found[f"{FALL}: lower"] / found[f"{FALL}: no policy"])
    found["exposed"] = 100 * paths["no policy"]["regime"].iloc[quarters].ne(0).mean()
    return pd.Series(found)


def _kind(row: str, policy: str, calibration: str) -> str:
    if row.endswith("value"):  # The rule's band is some thirty times the effect of any policy.
        return "trivial"
    if (row, policy) == (RUNS, "no policy"):
        return "target"
    if "utils" in row or (calibration != "stated" and row in (FALL, SAVERS)):
        return "chosen on"
    return "repeat" if row == "bank leverage" and policy != "no policy" else "prediction"


def _policies(calibration: str, size: str) -> Iterator[Claim]:
    table, economies = (
        policy_table(calibration, size),
        {p: solve(p, calibration, size) for p in POLICIES},
    )
    paths = {p: s.in_units(long_run(s)[["GDP", "x", "regime"]]) for p, s in economies.items()}
    found, labels = _simulated(paths), {"calibration": calibration}
    errors = batch_error(partial(_simulated, paths), len(paths["raise"]), batches=10)
    for row, published in TABLE_2.items():
        for policy, value in zip(table, published, strict=True):
            if value:
                yield number(
                    f"{row[0].upper()}{row[1:]}: {policy}", "Table 2", value, table.loc[row, policy],
                    error=errors.get(f"{row}: {policy}"), kind=_kind(row, policy, calibration),
                    calibration=calibration,
                )  # fmt: skip
    yield sampled(
        "Raising the buffer more than halves crises", "Section 4.3", found["cut"] - 50,
        errors["cut"], f"{-found['cut']:.0f}%", **labels,
    )  # fmt: skip
    (raised, both), (few, more) = (
        found[[f"{name}: raise", f"{name}: raise and lower"]] for name in (RUNS, "episodes")
    )
    recurring = (
        f"Runs recur: crises start {100 * (more / few - 1):+.0f}% more often, and each has "
        f"{100 * (both / more / (raised / few) - 1):+.0f}% more quarters in a run."
    )
    yield sampled(
        "Lowering it in a run as well makes crises rarer still", "Section 4.3", found["further cut"],
        errors["further cut"], f"{both:.2f}% against {raised:.2f}%",
        recurring * bool(both / raised > (more / few) ** 2), **labels,
    )  # fmt: skip
    yield number(
        "Releasing the buffer shrinks the fall in GDP by, %", "Section 4.2", "33", found["release"],
        error=errors["release"], calibration=calibration,
    )  # fmt: skip
    yield sampled(
        "The economy leaves the safe region at times", "Figure 3", found["exposed"], errors["exposed"],
        f"{found['exposed']:.0f}% of quarters", kind="repeat", **labels,
    )  # fmt: skip


def _counterfactual(actual: Histories, calibration: str, size: str) -> pd.Series:
    replayed = {policy: actual.replay(solve(policy, calibration, size)) for policy in GAINS}
    before, after = (each["regime"].loc["2007":"2010"] for each in (actual, replayed["raise"]))
    shares = {
        "run without": before.eq(2).any().mean(),
        "run": after.eq(2).any().mean(),
        "raised": after.eq(1).any().mean(),
    }
    return pd.Series(
        {policy: gain(actual, each).mean() for policy, each in replayed.items()} | shares
    )


def _why_no_run(calibration: str, size: str) -> str:
    with silenced((OffGridWarning, DegeneracyWarning)):
        imposed, log_odds = filter_with_a_run(calibration, size)
    ours, theirs = (
        table.loc["2008Q4", "log_C"] for table in (imposed.histories.median, observed())
    )
    return (
        f"The filter finds no run. One imposed from 2008Q4 takes consumption to {ours:.1f}%, where "
        f"the data have {theirs:.1f}%, and has log odds of {log_odds:.0f}. The buffer would then "
        f"gain {_counterfactual(imposed.histories, calibration, size)['raise']:.0f}%."
    )


def _recession(calibration: str, size: str) -> Iterator[Claim]:
    with silenced((OffGridWarning, DegeneracyWarning)):
        filtered = filter_history(calibration, size)
    actual, source = filtered.histories, "Section 5.3"
    kind = "chosen on" if calibration == "panic" else "prediction"
    labels: dict[str, Any] = {"calibration": calibration, "kind": kind}
    runs = actual.median.index[actual.median["x"] > 0.5]
    span, cause = (
        (f"{runs[0]} to {runs[-1]}", "")
        if len(runs)
        else ("no run", _why_no_run(calibration, size))
    )
    yield statement(
        "The run starts in 2008Q3", source, span.startswith("2008Q3"), span, cause, **labels
    )
    yield statement("The run ends in 2010", source, "to 2010" in span, span, cause, **labels)
    found, errors = measured(filtered, lambda each: _counterfactual(each, calibration, size))
    for policy, published in GAINS.items():
        yield number(
            f"Consumption gained in 2007-2010, %: {policy}", source, published, found[policy], cause,
            calibration=calibration, error=errors[policy], kind=kind if policy == "raise" else "repeat",
        )  # fmt: skip
    # The buffer gets no credit for a run that would not have happened anyway.
    margin = min(found["run without"] - 0.5, 0.5 - found["run"])
    yield sampled(
        "The buffer prevents the run", source, margin, errors[["run", "run without"]].max(),
        f"a run on {found['run']:.0%} of paths, against {found['run without']:.0%} without it", cause,
        **labels,
    )  # fmt: skip
    yield sampled(
        "The buffer is never actually raised", source, 0.5 - found["raised"], errors["raised"],
        f"it is on {found['raised']:.0%} of paths", **labels,
    )  # fmt: skip


GROUPS = [
    Group(_targets, ("Section 3.1", "Table 1", "Figure 5", "Appendix B.2")),
    *(
        Group(partial(_beside_the_others, part, calibration), sources)
        for calibration in CALIBRATIONS
        for part, sources in [
            (_policies, ("Table 2", "Section 4.2", "Section 4.3", "Figure 3")),
            (_recession, ("Section 5.3",)),
        ]
    ),
]
