"""The economies with and without purchases, the placebo, and the mesh on which they are solved."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
from sympy import exp

from kit import (
    Axis,
    GlobalSolution,
    Iteration,
    Mesh,
    Method,
    Model,
    Parameter,
    Rouwenhorst,
    SteadyState,
    solve_global,
    steady_state,
    subdivided,
    temporary_equilibrium,
)
from kit.errors import ApproximationWarning, NoStochasticSteadyStateWarning, choose, silenced
from kit.models.asset_purchases import model as stated_model

# Dense where defaults take off, and where banks are short of equity.
THRESHOLD = np.r_[0.1, 0.2, 0.28, 0.35, 0.41, 0.46, 0.5, 0.53, np.linspace(0.56, 0.82, 14)]
THRESHOLD = np.r_[THRESHOLD, 0.85, 0.89, 0.94, 1, 1.07, 1.14, 1.22, 1.3, 1.4, 1.55, 1.8, 2.4]
WEALTH = np.r_[3.6, 6, 9, 12, 15, 18, 22, 26, 31, 37, 45, 55, 70, 90, 120, 160] / 1000
HOLDINGS = np.array([0, 0.06, 0.15, 0.3, 0.5, 0.8])
STEPS = {"class": 1, "paper": 2}  # Between two of those points.
RULE = ("x_bar", "gamma_x", "X_max")
FIRST_GUESS = Parameter("first_guess", 2.3, "the house price at first expected", "[0.5, 10]")


def method(
    size: str = "class",
    *,
    holdings: bool = True,
    optimism: float = 1.0,
    first_guess: float = FIRST_GUESS.value,
    model: Model = stated_model,
    **parameters: Any,
) -> Method:
    """Give the mesh and settings with which this model, or a changed copy, is solved.

    Parameters
    ----------
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    holdings : bool, default True
        Without them, the central bank's share of mortgages stays at zero, and the mesh is smaller.
    optimism : float, default 1
        Multiplies `first_guess`.
    first_guess : float, default 2.3
        The house price that agents expect in the first iteration.
    model : Model, optional
        A changed copy of the paper's model.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    Method
        For `kit.solve_global`.

    Examples
    --------
    >>> list(kit.papers.asset_purchases.method().mesh.axes)
    ['W', 'omega']
    """
    steady, steps = steady_state(model, **parameters), choose("size", size, STEPS)
    more_debt = steady["debt"] / steady_state(stated_model)["debt"]
    smaller, larger = min(more_debt, 1), max(more_debt, 1)
    debt = np.linspace(0.18 * smaller, 0.85 * larger, 9)
    least_equity = steady["equity_cushion"] * np.expm1(-2.2 * steady["sigma_equity"])
    equity = np.linspace(0.23 * larger, least_equity, 9)
    excess = model["opening_debt"] / more_debt - 0.45
    return Method(
        unknowns="Pi q qH L Cb Ci",
        grid={
            "z": Rouwenhorst(5),
            "debt": debt,
            "l": steady["book_value"] - equity / debt[-1],
            "s": Axis(subdivided(HOLDINGS, steps), below=0, above=0) if holdings else [0],
            "b": [1.4],  # Savers both hold and repay public debt, so nothing depends on it.
        },
        mesh=_mesh(steady, steps, larger),
        iteration=Iteration(
            guess={
                "Cb": 0.225 * exp(-0.8 * excess),
                "qH": FIRST_GUESS.read(first_guess) * optimism * exp(-0.4 * excess),
                "Ci": 0.022 * ((model["opening_equity"] + model["equity_cushion"]) / 0.067) ** 0.4,
                "Cs": 0.342,
            },
            anderson_memory=4,
            over_relaxation={"Vs": 40},
            tolerance=2e-5,
            max_iterations=1000,
        ),
    )


def _mesh(steady: SteadyState, steps: int, larger: float) -> Mesh:
    # The probability of bankruptcy rises within a few of these of zero. Below, wealth no longer matters.
    edge = 0.03 * steady["sigma_rho"] if steady["bankruptcy"] else 1e-9
    ends, failing = larger * np.array([-0.6, 0.22, 0.32]), edge * np.array([-3, -1, 1])
    wealth = np.unique(np.r_[ends, failing, WEALTH].round(12))
    return Mesh(
        axes={"W": subdivided(wealth[::-1], steps), "omega": subdivided(THRESHOLD, steps)},
        shocks={"debt": "u_debt", "l": "u_equity"},
        cells={
            "debt": steps * max(2, steady["sigma_debt"] / 0.01),
            "l": steps * max(1, steady["sigma_equity"] / 0.1),
        },
        # Limited liability rewards a gamble, so a few nodes have a second root with more debt.
        prefer="qH",
        nudges=[{"Cb": 0.92, "qH": 1.02}, {"Ci": 0.78}],
    )


@dataclass(frozen=True)
class _Setting:
    """All that an economy depends on. `version` tells when a model has been declared further."""

    model: Model
    size: str
    first_guess: float
    changes: tuple[tuple[str, Any], ...]
    version: Any = field(repr=False)

    def method(self, **options: Any) -> Method:
        plain = dict(self.without_rule().changes)
        return method(self.size, first_guess=self.first_guess, model=self.model, **options, **plain)

    def solve(
        self, how: Method, start: GlobalSolution | None = None, **more: Any
    ) -> GlobalSolution:
        return solve_global(self.model, how, start=start, **dict(self.changes), **more)

    def without_rule(self) -> "_Setting":
        return replace(self, changes=tuple(each for each in self.changes if each[0] not in RULE))


def solve(
    economy: str = "benchmark",
    size: str = "class",
    *,
    first_guess: float = FIRST_GUESS.value,
    model: Model = stated_model,
    **parameters: Any,
) -> GlobalSolution:
    """Solve the economy with or without asset purchases.

    Parameters
    ----------
    economy : str, default "benchmark"
        "benchmark" has no purchases, and "purchases" follows the rule. "purchases once" buys today
        with the benchmark's expectations: use it for one year. "placebo" is the benchmark again,
        from another first guess and with its cells shifted, to show what the numerics alone can do.
    size : {"class", "paper"}, default "class"
        For a laptop in a seminar, or the paper's own grid, particles or chain length.
    first_guess : float, default 2.3
        The house price that agents expect in the first iteration.
    model : Model, optional
        A changed copy of the paper's model.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    GlobalSolution
        It is kept in the cache folder.

    Raises
    ------
    ConvergenceError
        If the iteration does not settle at these parameters.

    Examples
    --------
    >>> kit.papers.asset_purchases.solve("purchases").parameters["lsap"]
    1.0
    """
    values = model.parameter_values(parameters)
    changes = {name: x for name, x in values.items() if x != model.parameters[name].value}
    if changes.pop("lsap", 0) and economy == "benchmark":
        economy = "purchases"
    if changes.pop("calm_below", 0):
        ApproximationWarning(
            "calm_below has no effect on the mesh, which needs no regimes."
        ).issue()
    setting = _Setting(
        model, size, FIRST_GUESS.read(first_guess), tuple(changes.items()), model.version
    )
    routes = {
        "benchmark": _benchmark,
        "purchases": _purchases,
        "purchases once": _once,
        "placebo": _placebo,
    }
    route = choose("economy", economy, routes)
    solution = route(setting.without_rule() if economy in ("benchmark", "placebo") else setting)
    with silenced(NoStochasticSteadyStateWarning):  # The steady state is unstable, so it may cycle.
        solution.stochastic_steady_state  # noqa: B018
    return solution


@lru_cache(maxsize=4)
def _without_holdings(setting: _Setting) -> GlobalSolution:
    return setting.solve(setting.method(holdings=False))


@lru_cache(maxsize=4)
def _benchmark(setting: _Setting) -> GlobalSolution:
    """The Fed buys nothing, but may have holdings left to run off."""
    return setting.solve(setting.method(), _without_holdings(setting))


@lru_cache(maxsize=4)
def _purchases(setting: _Setting) -> GlobalSolution:
    return setting.solve(setting.method(), _without_holdings(setting.without_rule()), lsap="on")


@lru_cache(maxsize=4)
def _placebo(setting: _Setting) -> GlobalSolution:
    how = setting.method(holdings=False, optimism=1.05)
    assert how.mesh
    return setting.solve(replace(how, mesh=replace(how.mesh, offset=0.5)))


@lru_cache(maxsize=4)
def _once(setting: _Setting) -> GlobalSolution:
    benchmark = _benchmark(setting.without_rule())
    return temporary_equilibrium(benchmark, lsap="on", **dict(setting.changes))
