"""`kit run capital-buffer` and `kit prepare capital-buffer`."""

from collections.abc import Mapping
from typing import Any

from kit import steady_state
from kit.errors import DegeneracyWarning, OffGridWarning, silenced
from kit.papers.capital_buffer import (
    CALIBRATIONS,
    POLICIES,
    filter_history,
    filter_with_a_run,
    long_run,
    model,
    solve,
)


def run(size: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    steady_state(model, **changes)  # Names every key that is not a parameter.
    solution = solve(size=size, **changes)
    path = long_run(solution)
    return {
        "crisis_probability": 100 * path["x"].mean(),
        "bank_leverage": solution.stochastic_steady_state["bank_leverage"],
        "mortgage_spread": 400 * solution.stochastic_steady_state["mortgage_spread"],
        "walras_gap": path["walras_gap"].abs().max(),
        "mean_log10_error": solution.errors(seed=0).to_numpy().mean(),
        "off_grid": path.attrs["off_grid"],
        **solution.convergence,
    }


def prepare() -> None:
    with silenced((OffGridWarning, DegeneracyWarning)):
        for calibration in CALIBRATIONS:
            for policy in POLICIES:
                solve(policy, calibration)
            filter_history(calibration)
        filter_with_a_run("retargeted")
    solve().value("Us", 0.5)
