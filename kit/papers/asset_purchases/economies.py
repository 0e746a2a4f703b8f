"""The economies with and without purchases, the placebo, and the fixed route to each."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import exp

from kit.errors import NoRestWarning, choose, silenced
from kit.language.steady_state import steady_state
from kit.models.asset_purchases import model
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.method import Axis, Method, Rouwenhorst
from kit.solvers.nonlinear.solution import GlobalSolution
from kit.solvers.nonlinear.solve import solve_global

# Dense where the cliff and the banks' insolvency lie. Paper size halves every step.
DEBT = np.r_[0.22, 0.27, 0.32, 0.36, 0.39, np.linspace(0.41, 0.51, 11), 0.53, 0.56, 0.62]
# Without the lowest two points, rich bankers would never raise their spending.
LEVERAGE = np.r_[0.3, 0.65, 0.84, 0.92, 1.0, 1.05, np.linspace(1.08, 1.18, 6), 1.21]
HOLDINGS = np.array([0, 0.08, 0.3, 0.7])
HALVINGS = {"class": 0, "paper": 1}
RULE = ("x_bar", "gamma_x", "X_max")

# Multiples of the deterministic steady state, near each kind of root.
SOLVENT = {"Pi": 1, "q": 1, "qH": 0.85, "L": 1, "Cb": 1.05, "Ci": 0.8, "omega": 0.85}
BAILED_OUT = SOLVENT | {"qH": 0.7, "Cb": 0.8, "Ci": 0.5, "omega": 1}
CRASH = SOLVENT | {"q": 0.97, "qH": 0.39, "Cb": 0.33, "Ci": 0.45, "omega": 1.7}


def method(
    size: str = "class", *, holdings: bool = True, optimism: float = 1.0, **parameters: Any
) -> Method:
    """`optimism` multiplies the first guess of house prices. Without `holdings`, s stays at zero."""
    steady, usual = steady_state(model, **parameters), steady_state(model)
    more_debt, dearer = (steady[name] / usual[name] for name in ("debt", "qH"))

    def axis(points: np.ndarray) -> Axis:
        places = np.linspace(
            0, len(points) - 1, (len(points) - 1) * 2 ** choose("size", size, HALVINGS) + 1
        )
        return Axis(np.interp(places, np.arange(len(points)), points), below=0, above=0)

    debt, leverage, share = (model[name](-1) for name in ("debt", "l", "s"))
    excess = debt / more_debt - 0.45
    bank_wealth = debt / more_debt * (1 - share) * (1.198 - leverage) / 1.035
    return Method(
        unknowns="Pi q qH L Cb Ci omega",
        grid={
            "z": Rouwenhorst(5),
            "debt": axis(DEBT * more_debt),
            "l": axis(LEVERAGE),
            "s": axis(HOLDINGS) if holdings else [0],
            "b": [1.4],  # Savers both hold and repay public debt, so nothing depends on it.
        },
        guess={
            "Cb": 0.225 * exp(-0.8 * excess),
            "qH": 2.3 * dearer * optimism * exp(-0.4 * excess),
            "Ci": 0.022 * exp(4 * (bank_wealth - 0.037)),
            "Cs": 0.342,
            "omega": 2.83 * debt / model["qH"],
        },
        starts={"solvent": SOLVENT, "bailed out": BAILED_OUT, "crash": CRASH},
        restarts=[CRASH],
        search_for=200,
        damping=0.25,
        acceleration=0,
        hurry={"Vs": 25},
        tolerance=3e-4,
        average_change=True,
        may_flip=0.01,
        most_iterations=3000,
        blur=1e-6,
    )


def solve(economy: str = "benchmark", size: str = "class", **parameters: Any) -> GlobalSolution:
    """One of "benchmark", "purchases", "purchases once" and "placebo".

    "purchases once" buys by the rule today, with the benchmark's expectations: use it for one
    year. The placebo is the benchmark again, from a first guess of house prices 5% higher.
    """
    changes = steady_state(model, **parameters).changes
    if changes.pop("lsap", 0) and economy == "benchmark":
        economy = "purchases"
    routes = {
        "benchmark": _benchmark,
        "purchases": _purchases,
        "purchases once": _once,
        "placebo": _placebo,
    }
    if economy in ("benchmark", "placebo"):
        changes = _without_rule(changes)
    solution = choose("economy", economy, routes)(size, **changes)
    with silenced(NoRestWarning):  # The steady state is unstable, so `rest` is often an average.
        solution.rest  # noqa: B018
    return solution


def _without_rule(parameters: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in parameters.items() if name not in RULE}


def _continued(start: GlobalSolution, how: Method, **parameters: Any) -> GlobalSolution:
    return solve_global(model, replace(how, search_for=100), start=start, **parameters)


@lru_cache(maxsize=4)
def _benchmark(size: str, **parameters: Any) -> GlobalSolution:
    cold = solve_global(model, method(size, holdings=False, **parameters), **parameters)
    return _continued(cold, method(size, **parameters), **parameters)


@lru_cache(maxsize=4)
def _placebo(size: str, **parameters: Any) -> GlobalSolution:
    return solve_global(
        model, method(size, holdings=False, optimism=1.05, **parameters), **parameters
    )


@lru_cache(maxsize=4)
def _purchases(size: str, **parameters: Any) -> GlobalSolution:
    plain = _without_rule(parameters)
    return _continued(_benchmark(size, **plain), method(size, **plain), lsap="on", **parameters)


@lru_cache(maxsize=4)
def _once(size: str, **parameters: Any) -> GlobalSolution:
    benchmark = _benchmark(size, **_without_rule(parameters))
    how = benchmark._economy.method
    buying = Economy(steady_state(model, lsap="on", **parameters), how, how.grid)
    return GlobalSolution(buying, benchmark._state, f"{benchmark._key} once {parameters}")
