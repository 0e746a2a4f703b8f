"""Faria-e-Castro (2021): what a dollar of each fiscal tool bought in the Great Recession."""

from kit.models.fiscal_multipliers import model
from kit.papers.fiscal_multipliers.economies import TOOLS, VARIANTS, method, solve
from kit.papers.fiscal_multipliers.experiments import (
    crises_by_leverage,
    long_run,
    moments,
    tool_response,
)
from kit.papers.fiscal_multipliers.multipliers import ex_ante_multipliers, multiplier, multipliers
from kit.papers.fiscal_multipliers.policies import discretise, policy_dates, policy_series
from kit.papers.fiscal_multipliers.recession import (
    by_start_date,
    filter_history,
    gain,
    observed,
    without,
)

__all__ = [
    "TOOLS",
    "VARIANTS",
    "by_start_date",
    "crises_by_leverage",
    "discretise",
    "ex_ante_multipliers",
    "filter_history",
    "gain",
    "long_run",
    "method",
    "model",
    "moments",
    "multiplier",
    "multipliers",
    "observed",
    "policy_dates",
    "policy_series",
    "solve",
    "tool_response",
    "without",
]
