"""What Jones, Midrigan and Philippon state, beside what the kit obtains.

The tables are in published.csv. "Main text" is their paper of December 2020.
"""

from collections.abc import Iterator
from functools import cache
from math import nan

import pandas as pd

from kit.errors import NotConvergedWarning
from kit.papers.claim import Claim, Group, number, published_table
from kit.papers.household_leverage import experiments, liquidity
from kit.papers.household_leverage.estimates import estimate, find_mode, solutions
from kit.papers.household_leverage.identification import gmm_estimate, projections

SAID_IN_THE_ROWS = NotConvergedWarning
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
NOT_ESTIMATED = "We do not estimate it, since the series that would identify it is not shipped."
# Each of these has a table of its own, as well as a column in Table 3.
MODES = {
    "Table 4": "government",
    "Table 5": "construction",
    "Table 6": "estimated Taylor rule",
    "Table 7": "default",
}


def _rows(*sources: str) -> list[dict[str, str]]:
    return [row for row in published_table(__package__) if row["source"] in sources]


def _liquidity(size: str) -> Iterator[Claim]:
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


def _variances(size: str) -> Iterator[Claim]:
    economies = {False: solutions(), True: solutions("government", **paper_means("Table 4 means"))}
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
        spending = row["source"] in ("Table 13", "Table 14")
        # Tables 8 to 11 settled how the shocks enter the equations.
        yield number(
            name, row["source"], row["published"], value, variance_share=True,
            kind="prediction" if spending else "chosen on", remark=GOVERNMENT * spending,
        )  # fmt: skip


@cache
def estimated(case: str, size: str) -> pd.Series:
    """Posterior means. At the class size, every case but the baseline stands at its mode."""
    return (
        estimate(case, size).draws.mean()
        if case == "baseline" or size == "paper"
        else find_mode(case).values
    )


def _posterior(size: str) -> Iterator[Claim]:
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
        yield number(
            f"Posterior mean of {_in_units(row)}", "Table 2", row["published"], mean / unit,
            remark=remark, error=_sampling_errors("baseline", size)[row["row"]] / unit,
        )  # fmt: skip


def _in_units(row: dict[str, str]) -> str:
    return row["row"] + f", in units of {row['column']}" * (row["column"] != "1")


def _cases(size: str) -> Iterator[Claim]:
    for row in _rows("Table 3"):
        case, name = row["column"], row["row"]
        yield number(
            f"{name}: {'no population weights' if case == 'baseline' else case}", "Table 3",
            row["published"], estimated(case, size)[name], error=_sampling_errors(case, size).get(name),
            kind="repeat" if case in ("baseline", *MODES.values()) else "prediction",
            remark="Ours is the mode." * (size == "class" and case != "baseline"),
        )  # fmt: skip
    for row in _rows(*MODES, "Table 4 means"):
        source, name, is_mean = row["source"][:7], row["row"], row["source"] not in MODES
        case = MODES[source]
        values = estimated(case, size) if is_mean else find_mode(case).values
        remark = UNSEEN if source != "Table 6" else FIGURES
        yield number(
            f"{'Posterior mean' if is_mean else 'Mode'} of {_in_units(row)}: {case}", source,
            row["published"], values.get(name, nan) / float(row["column"]),
            NOT_ESTIMATED * (name not in values), kind="repeat" if is_mean else "prediction",
            remark=("Ours is the mode. " * (is_mean and size == "class") + remark) * (name in values),
        )  # fmt: skip


@cache
def _sampling_errors(case: str, size: str) -> dict[str, float]:
    """Of the posterior means. A mode has none."""
    if case != "baseline" and size == "class":
        return {}
    chains = estimate(case, size)
    return (chains.draws.std() / chains.summary()["effective size"] ** 0.5).to_dict()


def _identification(size: str) -> Iterator[Claim]:
    alpha = gmm_estimate().values["alpha"]
    yield number("GMM estimate of alpha", "Section 14", "2.9", alpha, remark=FIGURES)
    for (label, table), published in zip(projections().items(), ["0.05", "0.1"], strict=True):
        yield number(
            f"Peak response of {label} to debt, %", "Section 13", published, table["effect"].max(),
            remark="The appendix gives neither its controls nor its unit of debt.",
        )  # fmt: skip


def _states(size: str) -> Iterator[Claim]:
    history = experiments.smoothed("state")
    slopes = experiments.credit_slopes(history).stack()
    for ((episode, series), slope), published in zip(
        slopes.items(), ["0.52", "0.30", "0.56", "0.50"], strict=True
    ):
        yield number(
            f"Credit's slope on {series} in the {episode}", "Main text", published, slope,
            remark=FIGURES, headline=True,
        )  # fmt: skip
    cases = {
        "alpha 5": "0.09",
        "alpha 2": "2.17",
        "construction": "0.35",
        "government": "0.89",
        "default": "0.24",
        "estimated Taylor rule": "0.56",
    }
    for case, published in cases.items():
        smoothed = experiments.smoothed("state", case, **estimated(case, size))
        yield number(
            f"Credit's slope on employment in the bust: {case}", "Main text", published,
            experiments.credit_slopes(smoothed).loc["bust", "employment"],
            remark=f"At our own estimates. {FIGURES}",
        )  # fmt: skip
    for (sector, value), published in zip(
        experiments.sectoral_elasticities(history).items(), ["0.75", "-0.21"], strict=True
    ):
        claim = f"Elasticity to consumption of employment in {sector}"
        yield number(claim, "Section 15", published, value, remark=FIGURES)


def _nation(size: str) -> Iterator[Claim]:
    history = experiments.smoothed("nation")
    credit = experiments.credit_in_the_nation(history)
    unstated = (
        "The appendix states neither the normal policy rate nor where this simulation starts."
    )
    for policy, values in [
        ("no lower bound", ["-0.47", "-1.34"]),
        ("bound, no guidance", ["-1.72", "-4.76"]),
    ]:
        for date, published in zip(["2010Q1", "2012Q4"], values, strict=True):
            yield number(
                f"Credit's effect on employment by {date}, %: {policy}", "Main text", published,
                credit.loc[date, policy], remark=unstated, headline=True,
            )  # fmt: skip
    for label, only, values in [
        ("Natural rate", None, ["4.7", "-1.4"]),
        ("Natural rate from credit shocks alone", experiments.CREDIT, ["2.4", "1.8"]),
    ]:
        rate = history.history(only=only)["natural_rate"]
        for date, published in zip(["2007Q1", "2012Q4"], values, strict=True):
            yield number(
                f"{label} in {date}, %", "Main text", published, rate[date], remark=unstated
            )
    smoothed = experiments.smoothed("nation", "default", **estimated("default", size))
    peak = smoothed.history()["default_rate"].loc["2007":].max()
    yield number(
        "Peak default rate, % (a little under this)", "Section 15", "4", peak, remark=UNSEEN
    )


GROUPS = [
    Group(_liquidity, ("Table 1",)),
    Group(_variances, tuple(HORIZONS)),
    Group(_posterior, ("Table 2",)),
    Group(_cases, ("Table 3", *MODES)),
    Group(_identification, ("Section 13", "Section 14")),
    Group(_states, ("Main text", "Section 15")),
    Group(_nation, ("Main text", "Section 15")),
]
