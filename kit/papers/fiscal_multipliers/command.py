"""`kit run fiscal-multipliers` and `kit prepare fiscal-multipliers`."""

from collections.abc import Mapping
from typing import Any

from kit import steady_state
from kit.errors import DegeneracyWarning, OffGridWarning, silenced
from kit.papers.fiscal_multipliers import (
    TOOLS,
    VARIANTS,
    filter_history,
    model,
    moments,
    multiplier,
    solve,
)
from kit.papers.fiscal_multipliers.recession import STARTS


def run(size: str, changes: Mapping[str, Any]) -> dict[str, Any]:
    steady_state(model, **changes)  # Names every key that is not a parameter.
    solution = solve(size=size, **changes)
    table, path = moments(solution), solution.simulate(10_001, seed=0, levels=True)
    errors = solution.errors(path=path)
    result = {
        "household_leverage": table["household leverage"],
        "bank_leverage": table["bank leverage"],
        "debt_to_gdp": table["household debt over GDP"],
        "walras_gap": path["walras_gap"].abs().max(),
        "mean_log10_error": errors.to_numpy().mean(),
        "off_grid": path.attrs["off_grid"],
    }
    if len(in_crisis := errors[path.loc[errors.index, "crisis"] == 1]):
        result["mean_log10_error_in_crises"] = in_crisis.to_numpy().mean()
    for tool in (tool for tool in TOOLS if solution.parameters[f"{tool}_size"]):
        result[f"{tool}_multiplier"] = multiplier(solution, tool)
        result[f"{tool}_multiplier_in_crisis"] = multiplier(solution, tool, {"crisis": [1] * 10})
    return result | solution.convergence


def prepare() -> None:
    solve(size="rough")
    with silenced((OffGridWarning, DegeneracyWarning)):
        for variant in VARIANTS:
            filter_history(variant)
        for start in STARTS:
            filter_history(start=start)
