"""`kit run asset-purchases` and `kit prepare asset-purchases`."""

from collections.abc import Mapping
from typing import Any

from kit.papers.asset_purchases import long_run, model, solve
from kit.papers.asset_purchases.economies import FIRST_GUESS
from kit.papers.asset_purchases.moments import CRASH
from kit.papers.asset_purchases.robustness import SIZES, added_shocks


def run(size: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    model.parameter_values(changes, FIRST_GUESS)  # Names any other key.
    solution = solve(size=size, **changes)
    path = long_run(solution)
    return {
        "house_price": path["qH"].mean(),
        "default_rate": 100 * path["default"].mean(),
        "gdp_volatility": 100 * path["GDP"].std(),
        "mortgage_debt": path["debt"].mean(),
        "crash_frequency": 100 * (path["default"] > CRASH).mean(),
        "central_bank_share": 100 * path["s"].mean(),
        "walras_gap": path["walras_gap"].abs().max(),
        "mean_log10_error": solution.errors(100, seed=0).to_numpy().mean(),
        "off_grid": path.attrs["off_grid"],
        **solution.convergence,
    }


def prepare() -> None:
    solve("placebo")
    solve("purchases once")
    for size in SIZES:
        shocks: dict[str, Any] = added_shocks(size)
        for economy in ("benchmark", "purchases"):
            solve(economy, **shocks)
