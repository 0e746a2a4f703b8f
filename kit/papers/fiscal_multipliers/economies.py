"""The paper's economy and its variants, and the route by which each is solved."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from kit.errors import NoStableSolutionError, choose
from kit.language.steady_state import SteadyState, steady_state
from kit.models.fiscal_multipliers import model
from kit.solvers.nonlinear.method import Axis, Method, Quadrature
from kit.solvers.nonlinear.solution import GlobalSolution
from kit.solvers.nonlinear.solve import solve_global

TOOLS = ("purchases", "transfers", "injections", "guarantees")
VARIANTS: dict[str, dict[str, Any]] = {
    "baseline": {},
    "transfers to everyone": {"transfers_to": "everyone"},
    "policy responds to crises": {"q": 0.25},
    "faster taxes": {"phi_T": 0.1},
    "inflation weight 5": {"phi_pi": 5},
    "inflation weight 2": {"phi_pi": 2},
    "GDP weight 0.5": {"phi_y": 0.5},
    "GDP weight 0.06": {"phi_y": 0.06},
}
# Points for household debt, public debt and each of the two stocks. Paper size has 466,560 nodes.
POINTS = {"class": (6, 3, 2), "paper": (9, 4, 3)}
# Around its resting value. A cliff lies just above, and injections take it far below.
LEVERAGE = np.array([-0.15, -0.08, -0.04, -0.02, -0.006, 0.008, 0.022, 0.037, 0.055])
SLUMPS = [(0.97, 0.95), (0.9, 0.85), (0.82, 0.75), (0.7, 0.6)]


def _method(steady: SteadyState, leverage: Any, loans: Any, points: int, stocks: int) -> Method:
    """With one point for the stocks, no tool ever comes on."""
    wander = min(1, np.sqrt(0.01 / steady["phi_T"]))  # Faster taxes keep public debt nearer home.
    grid = {
        "a": Quadrature(5, 3.5),
        "lev": Axis(leverage, below=0, above=0),
        "B": Axis(loans, below=0.5, above=0.5),
        "Bg": steady["Bg"] * (1 + wander * np.linspace(-0.15, 0.25, points)),
        "sk": np.linspace(0, 0.4, stocks),
        "sd": np.linspace(0, 0.4, stocks),
    }
    return Method(
        unknowns="Cb Cs Pi Qb ph Qd",
        grid=grid | ({tool: [0] for tool in TOOLS} if stocks == 1 else {}),
        tolerance=4e-5 if stocks == 1 else 1e-4,
        average_change=True,
        may_flip=0.03,  # With a weak Taylor rule, a corner of deep slumps has no steady root.
        most_iterations=2500 if stocks == 1 else 700,
        damping=0.5,
        acceleration=0,
        hurry={"ph": 8} if stocks == 1 else {},
        restarts=[{"Qb": Qb, "Cb": Cb, "ph": Cb, "Cs": 1, "Pi": 1, "Qd": 1} for Qb, Cb in SLUMPS],
        largest_step=0.1,
        # Without this, nodes at the cliff flip between a fire sale and none for ever.
        smoothing={"lev": 0.01},
        smooth_where="crisis",
    )


def _scale(steady: SteadyState) -> list[float]:
    return [steady[name] for name in ("output", "debt", "lev", "B")]


def _pilot_for(parameters: dict[str, Any]) -> GlobalSolution:
    """Economies of the baseline's scale share its pilot, and so its grid."""
    ours, baseline = (_scale(steady_state(model, **given)) for given in (parameters, {}))
    return _pilot(**({} if np.allclose(ours, baseline, rtol=0.003) else parameters))


def method(size: str = "class", tools: bool = True, **parameters: Any) -> Method:
    """The grid is centred on where a rough solution with no tools comes to rest."""
    loans, points, stocks = choose("size", size, POINTS)
    steady = steady_state(model, **parameters)
    _check_debt_is_stable(steady)
    rest = _pilot_for(parameters).rest
    leverage, lending = (
        rest["lev"].round(3) + LEVERAGE,
        rest["B"].round(3) * np.linspace(0.82, 1.13, loans),
    )
    return _method(steady, leverage, lending, points, stocks if tools else 1)


@lru_cache(maxsize=8)
def _pilot(**parameters: Any) -> GlobalSolution:
    steady = steady_state(model, **parameters)
    leverage, loans = (
        steady["lev"] + np.linspace(-0.12, 0.015, 10),
        steady["B"] * np.linspace(0.7, 1.0, 9),
    )
    rough = _method(steady, leverage, loans, 3, 1)
    return solve_global(model, replace(rough, tolerance=1e-4), **parameters)


def _check_debt_is_stable(steady: SteadyState) -> None:
    root = (1 / steady["Pi"] - steady["phi_T"] / steady["Bg"]) / steady["Q"]
    if abs(root) >= 1:
        raise NoStableSolutionError(
            f"Public debt is explosive: under the tax rule, a dollar of extra debt becomes "
            f"{root:.4f} a quarter later. phi_T is a level, so it must lie between "
            f"{steady['Bg'] * (1 / steady['Pi'] - steady['Q']):.2g} and "
            f"{steady['Bg'] * (1 / steady['Pi'] + steady['Q']):.2g} at this output."
        )


def solve(
    variant: str = "baseline", size: str = "class", *, tools: bool = True, **parameters: Any
) -> GlobalSolution:
    """By way of a rough pilot, then the same economy with no tools, then the class size."""
    steady = steady_state(model, **choose("variant", variant, VARIANTS) | parameters)
    return _solve(size, tools, **steady.changes)


@lru_cache(maxsize=6)
def _solve(size: str, tools: bool, **parameters: Any) -> GlobalSolution:
    if size != "class":
        start = _solve("class", tools, **parameters)
    else:
        start = _solve("class", False, **parameters) if tools else _pilot_for(parameters)
    how = method(size, tools, **parameters)
    return solve_global(model, how, start=start, **parameters)
