"""Elenev (2017): mortgage default, bank failure and the central bank's purchases."""

from kit.models.asset_purchases import model
from kit.papers.asset_purchases.economies import method, solve
from kit.papers.asset_purchases.moments import conditional_moments, long_run, long_run_effects
from kit.papers.asset_purchases.robustness import by_shock_size
from kit.papers.asset_purchases.surprise import channels, crisis_effects, crisis_paths, recovery

__all__ = [
    "by_shock_size",
    "channels",
    "conditional_moments",
    "crisis_effects",
    "crisis_paths",
    "long_run",
    "long_run_effects",
    "method",
    "model",
    "recovery",
    "solve",
]
