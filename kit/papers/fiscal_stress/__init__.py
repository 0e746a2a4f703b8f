"""Strobel (2018): the spending multiplier under fiscal stress, at the zero lower bound."""

from kit.models.fiscal_stress import model
from kit.papers.fiscal_stress.experiments import (
    Stimulus,
    default_curve,
    multipliers_by_spell,
    shock_for_spell,
    stimulus,
)

__all__ = [
    "Stimulus",
    "default_curve",
    "model",
    "multipliers_by_spell",
    "shock_for_spell",
    "stimulus",
]
