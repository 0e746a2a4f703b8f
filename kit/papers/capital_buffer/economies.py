"""The economies that the paper compares, and how each is solved."""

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
    solve_global,
    steady_state,
)
from kit.errors import ParameterError, choose
from kit.models.capital_buffer import model

POLICIES: dict[str, dict[str, float]] = {
    "no policy": {},
    "raise": {"kappa_hi": 0.11},
    "raise and lower": {"kappa_hi": 0.11, "kappa_low": 0.06},
    "lower": {"kappa_low": 0.06},
}
# Both were picked after seeing results: "panic" because it tells the paper's story of 2008, and
# theta to give the paper's target for the frequency of runs with no policy.
PANIC = {"run_cost": "transfer", "funding_timing": "next"}
CALIBRATIONS: dict[str, dict[str, Any]] = {
    "stated": {},
    "panic": PANIC,
    "retargeted": PANIC | {"theta": 0.935},
}
# Points for productivity, funding, debt and leverage. The paper does not state its grid.
POINTS = {"class": (13, 5, 7, 25), "paper": (25, 9, 13, 49)}


def method(size: str = "class", **parameters: Any) -> Method:
    """Give the grid and settings with which this model, or a changed copy, is solved.

    The threat of runs keeps debt and leverage well below their deterministic steady state, and the
    grid follows them.

    Parameters
    ----------
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    Method
        For `kit.solve_global`.

    Examples
    --------
    >>> kit.papers.capital_buffer.method().unknowns
    'Cs Cb Pi Qb w B lev'
    """
    steady = steady_state(model, **parameters)
    fearless = max(0, 1 - steady["p"] / 0.05) ** 2
    usual = steady_state(model)
    shift = steady["lev"] - usual["lev"] + 0.02 * fearless
    # Banks that keep more of their earnings lend more, and undamped iteration then cycles.
    richer = np.clip(steady["theta"] - usual["theta"], 0, 0.02)
    low, high = np.array([0.55, 0.86]) + np.array([9, 5]) * richer + 0.22 * fearless

    def grid(a: int, delta: int, debt: int, leverage: int, width: float = 4.5) -> dict[str, Any]:
        return {
            "a": Quadrature(a, width, refine=3),
            "delta": Quadrature(delta, 3.5, refine=3),
            "B": np.linspace(low, high, debt) * steady["B"],
            "lev": Axis(np.linspace(0.76, 0.88, leverage) + shift, above=0),
        }

    points, ladder = choose("size", size, POINTS), [grid(5, 3, 6, 25, width=3)]
    slumps = [(0.9, 0.95, 1.0), (0.75, 0.85, 0.9), (0.6, 0.75, 0.8)]
    return Method(
        unknowns="Cs Cb Pi Qb w B lev",
        grid=grid(*points),
        coarse=ladder + [grid(*POINTS["class"])] * (size == "paper"),
        iteration=Iteration(
            tolerance=2e-6,
            rms_norm=True,
            max_iterations=600,
            damping=0.5 if richer else 1,
            anderson_memory=0,  # Run thresholds drift across the lattice, which spoils extrapolation.
            over_relaxation={"ph": 30},
            restarts=[{"Cb": Cb, "Qb": Qb, "w": w, "Cs": 1, "Pi": 1} for Cb, Qb, w in slumps],
            max_step=0.05,
        ),
        selection=Selection(bandwidth=0.004, max_flipping=0.01 if richer else 0),
    )


def solve(
    policy: str = "no policy", calibration: str = "stated", size: str = "class", **parameters: Any
) -> GlobalSolution:
    """Solve one of the paper's economies. Any but the baseline is reached by continuation from it.

    Parameters
    ----------
    policy : str, default "no policy"
        A name in `POLICIES`: "raise" the capital requirement where a run is possible, "lower" it in
        a run, or "raise and lower".
    calibration : {"stated", "panic", "retargeted"}, default "stated"
        The paper's parameters, or one of our two readings in `CALIBRATIONS`.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    GlobalSolution
        It is kept in the cache folder.

    Raises
    ------
    ParameterError
        Unless ``kappa_low <= kappa <= kappa_hi``.
    ConvergenceError
        If the iteration does not settle at these parameters.

    Examples
    --------
    >>> kit.papers.capital_buffer.solve("raise").parameters["kappa_hi"]
    0.11
    """
    changes = (
        choose("policy", policy, POLICIES)
        | choose("calibration", calibration, CALIBRATIONS)
        | parameters
    )
    if "kappa" in changes:
        changes = dict.fromkeys(["kappa_hi", "kappa_low"], changes["kappa"]) | changes
    steady = steady_state(model, **changes)
    if not steady["kappa_low"] <= steady["kappa"] <= steady["kappa_hi"]:
        raise ParameterError(
            "The requirements must satisfy kappa_low <= kappa <= kappa_hi, but are "
            f"{steady['kappa_low']:g}, {steady['kappa']:g} and {steady['kappa_hi']:g}."
        )
    return _solve(size, **steady.changes)


@lru_cache(maxsize=24)
def _solve(size: str, **parameters: Any) -> GlobalSolution:
    how, start = method(size, **parameters), _solve("class") if parameters else None
    if size == "paper":
        how, start = replace(how, coarse=()), _solve("class", **parameters)
    elif parameters.get("theta", 0) > model.parameters["theta"].value:
        # One step at a time: the reading, then theta, then the policy.
        last = {"kappa_hi", "kappa_low"} & {*parameters} or {"theta"}
        earlier = {name: value for name, value in parameters.items() if name not in last}
        how, start = replace(how, coarse=()), _solve("class", **earlier)
    return solve_global(model, how, start=start, **parameters)
