"""`kit run household-leverage` and `kit prepare household-leverage`."""

from collections.abc import Mapping
from typing import Any

from kit import replicate
from kit.papers.household_leverage import liquidity, solutions


def run(size: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Both sizes are the paper's full model, at its posterior means."""
    state, nation = solutions("baseline", **changes).values()
    constrained, _, mpc = liquidity.table(**state.steady_state.changes)
    return {
        "beta": state.parameters["beta"],
        "mpc": mpc,
        "share_constrained": constrained,
        "credit_share_state_employment": state.variance_decomposition().loc["n", "eps_m"],
        "credit_share_aggregate_employment": nation.unconstrained()
        .variance_decomposition()
        .loc["n", "eps_m"],
    }


def prepare() -> None:
    replicate("household-leverage")  # The lessons use nothing that the scoreboard does not.
