"""Warnings of what a global method leaves out of a model."""

import numpy as np
import sympy as sp

from kit.errors import ApproximationWarning
from kit.solvers.nonlinear.convergence import MAX_UNSOLVED
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iterate import SUNSPOT, TEST, Iterate
from kit.solvers.nonlinear.mesh.economy import MeshEconomy


def warn_of_omissions(economy: Economy, state: Iterate) -> None:
    for name, process in economy.processes.items():
        if process.std and not process.continuous and name not in economy.grid:
            ApproximationWarning(
                f"The grid has no entry for {name}, so this solution leaves that shock out."
            ).issue()
    if isinstance(economy, MeshEconomy):
        _warn_of_the_mesh(economy)
    else:
        _warn_of_the_last_regime(economy, state)


def _warn_of_the_mesh(economy: MeshEconomy) -> None:
    model, plan = economy.model, economy.plan
    if economy.method.selection.smoothing:
        ApproximationWarning("A mesh ignores `smoothing`. Make its shocks larger instead.").issue()
    for lag in plan.shocked_lags:
        ApproximationWarning(
            f"On the mesh, {lag} stands for its value after the shock wherever today's equilibrium "
            f"depends on it. Write those equations with {plan.positions[lag.base].variable}."
        ).issue()
    values = {model[name]: value for name, value in economy.steady.parameters.items()}
    for name, first in list(model.regimes.items())[:1]:
        sides = [side.xreplace(values) for entry in plan.entries for side in entry.sides]
        fixed = [symbol for symbol, _ in first.values]
        if sp.sympify(first.sunspot_probability.xreplace(values)).free_symbols or sp.Tuple(
            *sides
        ).has(*fixed):
            ApproximationWarning(
                f"The mesh's order of preference replaces the regimes of {model.name!r}, so this "
                f"solution is always in {name!r}."
            ).issue()


def _warn_of_the_last_regime(economy: Economy, state: Iterate) -> None:
    """With nothing left to choose, the last regime is taken whatever its own conditions say."""
    for name, regime in list(economy.model.regimes.items())[-1:]:
        tests, sunspots = state.results[:, :, TEST], state.results[:, :, SUNSPOT]
        reached = ~((tests[:-1] > 0) & (sunspots[:-1] == 0)).any(axis=0) & (sunspots[-1] < 1)
        if regime.sunspot_probability != 0:
            fault = "its sunspot is ignored"
        elif (
            len(failing := np.flatnonzero(reached & (tests[-1] <= 0))) > MAX_UNSOLVED * economy.size
        ):
            fault = (
                f"it can be taken at {len(failing):,} of {economy.size:,} nodes where its condition "
                f"fails, such as {economy.point(failing[0])}"
            )
        else:
            return
        ApproximationWarning(
            f"{name!r} is the last regime of {economy.model.name!r}, so {fault}. Add a regime for "
            "what happens then."
        ).issue()
