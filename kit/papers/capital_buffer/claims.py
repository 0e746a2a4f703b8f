"""What Faria-e-Castro's buffer paper states, beside what the kit obtains."""

from collections.abc import Iterator

from kit.errors import DegeneracyWarning, OffGridWarning, silenced
from kit.papers.capital_buffer.economies import CALIBRATIONS, solve
from kit.papers.capital_buffer.experiments import almost_crises, crises, long_run, policy_table
from kit.papers.capital_buffer.recession import filter_history, gain
from kit.papers.claim import Claim, number, statement

MORE_LEVERED = (
    "Our banks rest nearer the run region than the paper's. It states neither the prices at "
    "which it tests for that region nor its grid, and both move this."
)
RUN_COST = "It depends on whether a run's loss is spent, as the text implies, or only transferred."
WELFARE = (
    "A difference in the third decimal of two values, multiplied by 1 / (1 - beta). "
    "Its sign follows the reading of the run cost."
)
TABLE_2 = {
    "quarters in a run, %": (["2.54", "1.05", "0.92"], MORE_LEVERED),
    "bank leverage": (["8.11", "7.94", "7.95"], MORE_LEVERED),
    "borrowers' multiplier": (
        ["0.16", "0.14", "0.14"],
        "At 0.16 equation (33) gives houses no finite price, so the paper must report a "
        "transformation of it, perhaps the square root used in its appendix.",
    ),
    "GDP in a run's first quarter, %": (["-5.49", "-4.31", "-3.62"], RUN_COST),
    "savers' value": (["-1.99261", "-1.99314", "-1.99322"], ""),
    "borrowers' value": (["-2.06639", "-2.06368", "-2.06326"], ""),
    "savers' gain, % of one quarter's consumption": (["", "-10.3", "-11.8"], WELFARE),
    "borrowers' gain, % of one quarter's consumption": (["", "20.6", "24.1"], WELFARE),
}


def claims(size: str) -> Iterator[Claim]:
    yield from _targets(size)
    for calibration in CALIBRATIONS:
        yield from _policies(calibration, size)
        yield from _recession(calibration, size)


def _targets(size: str) -> Iterator[Claim]:
    solution, source = solve(size=size), "Section 3.1"
    rest, steady = solution.rest, solution.steady_state
    below = "Fear of runs keeps lending below its deterministic level."
    yield number("Aggregate loan-to-value ratio, %", source, "60", 100 * steady["nu"])
    yield number(
        "Default rate, % (read as quarterly)", "Table 1", "0.5", 100 * steady["default_rate"]
    )
    yield number("Household debt over GDP, %", source, "70", 100 * rest["debt_to_gdp"], below)
    yield number(
        "Mortgage spread, % a year",
        source,
        "2",
        400 * rest["mortgage_spread"],
        "The paper does not define it. Ours is the promised yield over the policy rate.",
    )
    dip = almost_crises(solution).median["GDP"].loc[0:].min()
    yield statement("The threat of a run alone lowers GDP", "Figure 5", dip < 0, f"{dip:.2f}%")
    error = solution.errors(seed=0).to_numpy().mean()
    yield statement(
        "Errors average about -3 in log10, or less", "Appendix B.2", error < -2.5, f"{error:.1f}"
    )


def _policies(calibration: str, size: str) -> Iterator[Claim]:
    table = policy_table(calibration, size)
    for row, (published, note) in TABLE_2.items():
        for policy, value in zip(table, published, strict=True):
            if value:
                name = f"{row[0].upper()}{row[1:]}: {policy}"
                yield number(
                    name, "Table 2", value, table.loc[row, policy], note, calibration=calibration
                )
    without, raised, both = table.loc["quarters in a run, %"]
    yield statement(
        "Raising the buffer more than halves crises", "Section 4.3", raised < without / 2,
        f"{100 * (raised / without - 1):.0f}%", MORE_LEVERED, calibration=calibration,
    )  # fmt: skip
    yield statement(
        "Lowering it in a run as well makes crises rarer still", "Section 4.3", both < raised,
        f"{both:.2f}% against {raised:.2f}%",
        "Banks leave a run with more leverage, so a second run follows more often.",
        calibration=calibration,
    )  # fmt: skip
    plain, released = (
        crises(solve(p, calibration, size)).median["GDP"][0] for p in ("no policy", "lower")
    )
    yield number(
        "Releasing the buffer shrinks the fall in GDP by, %", "Section 4.2", "33",
        100 * (1 - released / plain),
        "The risk of a second run keeps deposits dear. " + RUN_COST,
        calibration=calibration,
    )  # fmt: skip
    safe = long_run(solve("no policy", calibration, size))["regime"].eq(0).mean()
    yield statement(
        "The economy leaves the safe region at times", "Figure 3", safe < 1,
        f"{100 * (1 - safe):.0f}% of quarters", calibration=calibration,
    )  # fmt: skip


def _recession(calibration: str, size: str) -> Iterator[Claim]:
    with silenced((OffGridWarning, DegeneracyWarning)):
        actual = filter_history(calibration, size).histories
    runs = actual.median.index[actual.median["x"] > 0.5]
    timing = (
        "The funding shock can fit the spread of 2008 without a run, so the filter dates the "
        "run by the fall in consumption."
    )
    span = f"{runs[0]} to {runs[-1]}" if len(runs) else "no run"
    source = "Section 5.3"
    yield statement(
        "The run starts in 2008Q3",
        source,
        span.startswith("2008Q3"),
        span,
        timing,
        calibration=calibration,
    )
    yield statement(
        "The run ends in 2010", source, "to 2010" in span, span, timing, calibration=calibration
    )
    reading = (
        "The gain hangs on whether the buffer keeps banks out of the run region, and so on the "
        "readings of the run cost and of the funding shock's timing."
    )
    gains = {"raise": "28.8", "raise and lower": "29.4"}
    replayed = {policy: actual.replay(solve(policy, calibration, size)) for policy in gains}
    for policy, published in gains.items():
        yield number(
            f"Consumption gained in 2007-2010, %: {policy}", source, published,
            gain(actual, replayed[policy]).mean(), reading, calibration=calibration,
        )  # fmt: skip
    regime = replayed["raise"]["regime"].loc["2007":"2010"]
    for claim, level, note in [
        ("With the buffer there is no run", 2, reading),
        (
            "The buffer is never actually raised",
            1,
            "The filtered shocks carry banks into the run region.",
        ),
    ]:
        share = regime.eq(level).any().mean()
        yield statement(
            claim,
            source,
            share < 0.5,
            f"happens on {share:.0%} of paths",
            note,
            calibration=calibration,
        )
