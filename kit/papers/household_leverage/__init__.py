"""Jones, Midrigan and Philippon: why household credit explains the states but not the nation."""

from kit.models.household_leverage import nation, states
from kit.models.household_variants import construction, default, government, persistent_innovations
from kit.papers.household_leverage import liquidity
from kit.papers.household_leverage.cases import CASES, Case
from kit.papers.household_leverage.estimates import estimate, find_mode, posterior, solutions
from kit.papers.household_leverage.experiments import credit_in_the_nation, credit_slopes, smoothed
from kit.papers.household_leverage.identification import gmm_estimate, projections, simulated_states
from kit.papers.household_leverage.observations import durations, national_data, state_data

__all__ = [
    "CASES",
    "Case",
    "construction",
    "credit_in_the_nation",
    "credit_slopes",
    "default",
    "durations",
    "estimate",
    "find_mode",
    "gmm_estimate",
    "government",
    "liquidity",
    "nation",
    "national_data",
    "persistent_innovations",
    "posterior",
    "projections",
    "simulated_states",
    "smoothed",
    "solutions",
    "state_data",
    "states",
]
