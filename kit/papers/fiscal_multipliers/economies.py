"""The paper's economy and its variants, and the route by which each is solved."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from kit import (
    Axis,
    GlobalSolution,
    Iteration,
    Method,
    Quadrature,
    Selection,
    SteadyState,
    solve_global,
    steady_state,
    subdivided,
)
from kit.errors import ConvergenceError, NoStableSolutionError, OffGridWarning, choose, silenced
from kit.models.fiscal_multipliers import model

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
    "losses use goods": {"failure_cost": "resources", "output": 0.23},
}
# Points for productivity, public debt and each of the two stocks; steps between two points below.
POINTS = {"rough": (7, 3, 2, 0.7), "class": (11, 3, 2, 1), "paper": (11, 4, 3, 1)}
# Around the stochastic steady state. They are dense where a crisis takes the economy, since banks
# begin to fail there. Injections take leverage far below.
LEVERAGE = np.r_[-130, -75, -52, -42, np.linspace(-36, -12, 7), -6, 2, 12, 28] / 1000
LOANS = np.array([0.85, 0.92, 0.95, 0.975, 1, 1.03, 1.11])
APPENDIX_SIZES = {"class": "rough", "paper": "class"}  # Appendix E is solved one size down.
# Width and stretch for productivity. The data of 2009 need the first. In such deep slumps some
# calibrations have no equilibrium that the iteration settles on, and they take the next.
WIDTHS = [(5, 3.5), (3.5, 2), (2.5, 1)]
SLUMPS = [(0.97, 0.95), (0.9, 0.85), (0.82, 0.75), (0.7, 0.6)]


def _method(
    steady: SteadyState,
    productivity: Quadrature,
    axes: tuple[np.ndarray, np.ndarray],
    debts: int,
    stocks: int,
) -> Method:
    """With one point for the stocks, no tool ever comes on."""
    leverage, loans = axes
    wander = min(1, np.sqrt(0.01 / steady["phi_T"]))  # Faster taxes keep public debt nearer home.
    grid = {
        "a": productivity,
        "lev": Axis(leverage, below=0, above=0),
        "B": Axis(loans, below=0.5, above=0.5),
        "Bg": steady["Bg"] * (1 + wander * subdivided([-0.15, 0, 0.25], (debts - 1) / 2)),
        "sk": np.linspace(0, 0.4, stocks),
        "sd": np.linspace(0, 0.4, stocks),
    }
    return Method(
        unknowns="Cb Cs Pi Qb ph Qd",
        grid=grid | ({tool: [0] for tool in TOOLS} if stocks == 1 else {}),
        iteration=Iteration(
            tolerance=(2e-5 if stocks == 1 else 5e-5) * (2 if _has_weak_rule(steady) else 1),
            rms_norm=True,
            max_iterations=1200 if stocks == 1 else 700,
            damping=0.5,
            anderson_memory=0,
            over_relaxation={"ph": 8},
            restarts=[
                {"Qb": Qb, "Cb": Cb, "ph": Cb, "Cs": 1, "Pi": 1, "Qd": 1} for Qb, Cb in SLUMPS
            ],
            max_step=0.1,
        ),
        # Only a solve that stalls or drags on is excused any node.
        selection=Selection(max_flipping=0.03),
    )


def _has_weak_rule(steady: SteadyState) -> bool:
    return bool(steady["phi_pi"] < 2.5)


def method(size: str = "class", tools: bool = True, **parameters: Any) -> Method:
    """Give the grid and settings with which this model, or a changed copy, is solved.

    The grid is centred on the stochastic steady state of a rough solution with no tools, so this
    call solves that first.

    Parameters
    ----------
    size : {"rough", "class", "paper"}, default "class"
        How fine the grid is.
    tools : bool, default True
        Without them, no fiscal tool ever comes on, and the grid is far smaller.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    Method
        For `kit.solve_global`.

    Examples
    --------
    >>> kit.papers.fiscal_multipliers.method(tools=False).grid["transfers"].points
    (0.0,)
    """
    _, debts, stocks, steps = choose("size", size, POINTS)
    steady = steady_state(model, **parameters)
    productivity = _without_tools(size, **steady.changes).method.grid["a"]
    axes = _around(_pilot(**steady.changes), steps)
    return _method(steady, productivity, axes, debts, stocks if tools else 1)


def _around(solution: GlobalSolution, steps: float) -> tuple[np.ndarray, np.ndarray]:
    point = solution.stochastic_steady_state
    leverage, loans = round(float(point["lev"]), 3), round(float(point["B"]), 2)
    return leverage + subdivided(LEVERAGE, steps), loans * subdivided(LOANS, steps)


@lru_cache(maxsize=8)
def _pilot(**parameters: Any) -> GlobalSolution:
    """First on an even grid below the deterministic steady state, and then around that result."""
    steady = steady_state(model, **parameters)
    _check_debt_is_stable(steady)

    def roughly(
        axes: tuple[np.ndarray, np.ndarray], start: GlobalSolution | None
    ) -> GlobalSolution:
        how = _method(steady, Quadrature(5, 2.5), axes, 3, 1)
        how = replace(how, iteration=replace(how.iteration, tolerance=2e-4))
        return solve_global(model, how, start=start, **parameters)

    even = steady["lev"] + np.linspace(-0.12, 0.015, 15), steady["B"] * np.linspace(0.7, 1.0, 7)
    with silenced(OffGridWarning):
        first = roughly(even, None)
        return roughly(_around(first, 1), first)


@lru_cache(maxsize=8)
def _without_tools(size: str, **parameters: Any) -> GlobalSolution:
    points, debts, _, steps = POINTS[size]
    steady, pilot = steady_state(model, **parameters), _pilot(**parameters)

    def within(width: float, stretch: float) -> GlobalSolution:
        productivity = Quadrature(points, width, stretch=stretch)
        how = _method(steady, productivity, _around(pilot, steps), debts, 1)
        return solve_global(model, how, start=pilot, **parameters)

    for option in WIDTHS[_has_weak_rule(steady) : -1]:
        with suppress(ConvergenceError):
            return within(*option)
    return within(*WIDTHS[-1])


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
    """Solve the paper's economy, by way of a rough solution and then the same one with no tools.

    Parameters
    ----------
    variant : str, default "baseline"
        A name in `VARIANTS`.
    size : {"rough", "class", "paper"}, default "class"
        How fine the grid is.
    tools : bool, default True
        Without them, no fiscal tool ever comes on.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    GlobalSolution
        It is kept in the cache folder.

    Raises
    ------
    NoStableSolutionError
        If the tax rule lets public debt explode.
    ConvergenceError
        If the iteration does not settle at these parameters.

    Examples
    --------
    >>> kit.papers.fiscal_multipliers.solve(tools=False).states
    ['B', 'lev', 'Bg', 'sk', 'sd']
    """
    steady = steady_state(model, **choose("variant", variant, VARIANTS) | parameters)
    choose("size", size, POINTS)
    return (_with_tools if tools else _without_tools)(size, **steady.changes)


@lru_cache(maxsize=6)
def _with_tools(size: str, **parameters: Any) -> GlobalSolution:
    start = (
        _with_tools("class", **parameters)
        if size == "paper"
        else _without_tools(size, **parameters)
    )
    return solve_global(model, method(size, **parameters), start=start, **parameters)
