"""Faria-e-Castro (2021): bank runs and the countercyclical capital buffer."""

from kit.models.capital_buffer import model
from kit.papers.capital_buffer.economies import CALIBRATIONS, POLICIES, method, solve
from kit.papers.capital_buffer.experiments import (
    almost_crises,
    crises,
    long_run,
    policy_table,
    regions,
)
from kit.papers.capital_buffer.recession import filter_history, filter_with_a_run, gain, observed

__all__ = [
    "CALIBRATIONS",
    "POLICIES",
    "almost_crises",
    "crises",
    "filter_history",
    "filter_with_a_run",
    "gain",
    "long_run",
    "method",
    "model",
    "observed",
    "policy_table",
    "regions",
    "solve",
]
