"""What Jones, Midrigan and Philippon state, beside what the kit obtains.

The tables are in published.csv. "Main text" is their paper of December 2020.
"""

from collections.abc import Iterator
from functools import cache

import pandas as pd

from kit.errors import NotConvergedWarning, silenced
from kit.papers.household_leverage import experiments, liquidity
from kit.papers.household_leverage.estimates import estimate, find_mode, solutions
from kit.papers.household_leverage.identification import gmm_estimate, projections
from kit.papers.claim import Claim, number, published_table

OPENING_SOURCES = {"Table 1"}
HORIZONS = {
    "Table 8": None,
    "Table 9": 2,
    "Table 10": 4,
    "Table 11": 12,
    "Table 13": None,
    "Table 14": 2,
}
FIGURES = "Our data are read from the appendix's figures, and our states count equally."
GOVERNMENT = (
    "The appendix does not say how spending enters potential output or the states' budgets."
)
UNSEEN = "This variant's extra series is not shipped, and the appendix omits some of its values."


def claims(size: str) -> list[Claim]:
    with silenced(NotConvergedWarning):
        parts = (opening_claims(size), _variances(), _estimates(size), _states(size), _nation(size))
        return [claim for part in parts for claim in part]


def _rows(*sources: str) -> list[dict[str, str]]:
    return [row for row in published_table(__package__) if row["source"] in sources]


def opening_claims(size: str) -> Iterator[Claim]:
    for row in _rows("Table 1"):
        value = liquidity.table(alpha=row["column"])[row["row"]]
        yield number(
            f"{row['row'].capitalize()}, at alpha {row['column']}",
            "Table 1",
            row["published"],
            value,
        )


def paper_means(table: str) -> dict[str, float]:
    """A table's posterior means, in the models' units."""
    return {row["row"]: float(row["published"]) * float(row["column"]) for row in _rows(table)}


def _variances() -> Iterator[Claim]:
    economies = {False: solutions(), True: solutions("government", **paper_means("Table 4"))}
    shares = {
        (source, level): solution.unconstrained().variance_decomposition(horizon)
        for source, horizon in HORIZONS.items()
        for level, solution in economies[source in ("Table 13", "Table 14")].items()
    }
    for row in _rows(*HORIZONS):
        (level, variable), shock = row["row"].split(), row["column"]
        model = economies[True][level].model
        meaning = model.variables[variable].meaning.split(",")[0]
        name = f"{level.capitalize()}: {meaning}, {model.shocks[shock].meaning} shocks"
        value = shares[row["source"], level].loc[variable, shock]
        yield number(name, row["source"], row["published"], value, GOVERNMENT, variance_share=True)


@cache
def estimated(case: str, size: str) -> pd.Series:
    """Posterior means. At the class size, every case but the baseline stands at its mode."""
    return (
        estimate(case, size).draws.mean()
        if case == "baseline" or size == "paper"
        else find_mode(case).values
    )


def _estimates(size: str) -> Iterator[Claim]:
    chains = estimate(size=size)
    summary, caution = (
        chains.summary(),
        "" if chains.converged else " The chains have not converged.",
    )
    for row in _rows("Table 2"):
        mean, low, high, r_hat, effective = summary.loc[row["row"]]
        unit = float(row["column"])
        remark = (
            f"10% to 90%: {low / unit:.2f} to {high / unit:.2f}; R-hat {r_hat:.2f}; "
            f"effective size {effective:.0f}.{caution}"
        )
        name = row["row"] + (f", in units of {unit:g}" if unit != 1 else "")
        yield number(
            f"Posterior mean of {name}",
            "Table 2",
            row["published"],
            mean / unit,
            FIGURES,
            remark=remark,
        )
    for row in _rows("Table 3"):
        case = row["column"]
        at_mode = "Ours is the mode." if size == "class" and case != "baseline" else ""
        note = UNSEEN if case in ("government", "construction", "default") else FIGURES
        name = f"{row['row']}: {'no population weights' if case == 'baseline' else case}"
        yield number(
            name,
            "Table 3",
            row["published"],
            estimated(case, size)[row["row"]],
            note,
            remark=at_mode,
        )
    for source, case in [
        ("Table 5", "construction"),
        ("Table 6", "estimated Taylor rule"),
        ("Table 7", "default"),
    ]:
        for row in _rows(source):
            yield number(
                f"Mode of {row['row']}: {case}",
                source,
                row["published"],
                find_mode(case).values[row["row"]],
                UNSEEN if source != "Table 6" else FIGURES,
            )
    yield number(
        "GMM estimate of alpha", "Section 14", "2.9", gmm_estimate().values["alpha"], FIGURES
    )
    for (label, table), published in zip(projections().items(), ["0.05", "0.1"], strict=True):
        yield number(
            f"Peak response of {label} to debt, %",
            "Section 13",
            published,
            table["effect"].max(),
            "The appendix gives neither its controls nor its unit of debt.",
        )


def _states(size: str) -> Iterator[Claim]:
    history = experiments.smoothed("state")
    slopes = experiments.credit_slopes(history)
    for (episode, series), published in zip(
        slopes.stack().index, ["0.52", "0.30", "0.56", "0.50"], strict=True
    ):
        yield number(
            f"Credit's slope on {series} in the {episode}",
            "Main text",
            published,
            slopes.loc[episode, series],
            FIGURES,
        )
    cases = {
        "alpha 5": "0.09",
        "alpha 2": "2.17",
        "construction": "0.35",
        "government": "0.89",
        "default": "0.24",
        "estimated Taylor rule": "0.56",
    }
    for case, published in cases.items():
        value = experiments.credit_slopes(
            experiments.smoothed("state", case, **estimated(case, size))
        ).loc["bust", "employment"]
        yield number(
            f"Credit's slope on employment in the bust: {case}",
            "Main text",
            published,
            value,
            f"At our own estimates. {FIGURES}",
        )
    for (sector, value), published in zip(
        experiments.sectoral_elasticities(history).items(), ["0.75", "-0.21"], strict=True
    ):
        yield number(
            f"Elasticity to consumption of employment in {sector}",
            "Section 15",
            published,
            value,
            FIGURES,
        )


def _nation(size: str) -> Iterator[Claim]:
    history = experiments.smoothed("nation")
    credit = experiments.credit_in_the_nation(history)
    measured = (
        "The appendix states neither the normal policy rate nor where this simulation starts."
    )
    for policy, values in [
        ("no lower bound", ["-0.47", "-1.34"]),
        ("bound, no guidance", ["-1.72", "-4.76"]),
    ]:
        for date, published in zip(["2010Q1", "2012Q4"], values, strict=True):
            yield number(
                f"Credit's effect on employment by {date}, %: {policy}",
                "Main text",
                published,
                credit.loc[date, policy],
                measured,
            )
    for label, only, values in [
        ("Natural rate", None, ["4.7", "-1.4"]),
        ("Natural rate from credit shocks alone", experiments.CREDIT, ["2.4", "1.8"]),
    ]:
        rate = history.history(only=only)["natural_rate"]
        for date, published in zip(["2007Q1", "2012Q4"], values, strict=True):
            yield number(f"{label} in {date}, %", "Main text", published, rate[date], measured)
    defaults = experiments.smoothed("nation", "default", **estimated("default", size)).history()[
        "default_rate"
    ]
    yield number(
        "Peak default rate, % (a little under this)",
        "Section 15",
        "4",
        defaults.loc["2007":].max(),
        UNSEEN,
    )
