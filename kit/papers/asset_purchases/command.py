"""`kit run asset-purchases` and `kit prepare asset-purchases`."""

from collections.abc import Mapping
from typing import Any

from kit.language.steady_state import steady_state
from kit.papers.asset_purchases import long_run, model, solve


def run(size: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    steady_state(model, **changes)  # Names every key that is not a parameter.
    solution = solve(size=size, **changes)
    path = long_run(solution)
    return {
        "house_price": path["qH"].mean(),
        "default_rate": 100 * path["default"].mean(),
        "mortgage_debt": path["debt"].mean(),
        "crash_frequency": 100 * (path["default"] > 0.5).mean(),
        "central_bank_share": 100 * path["s"].mean(),
        "walras_gap": path["walras_gap"].abs().max(),
        "mean_log10_error": solution.errors(5000, seed=0).to_numpy().mean(),
        "off_grid": path.attrs["off_grid"],
        **solution.convergence,
    }


def prepare() -> None:
    for economy in ("benchmark", "purchases", "placebo"):
        solve(economy)
