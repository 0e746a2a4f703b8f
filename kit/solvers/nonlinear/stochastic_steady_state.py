"""The stochastic steady state: where the economy settles if shocks are expected but never come."""

import numpy as np
import pandas as pd

from kit.errors import KitWarning, NoStochasticSteadyStateWarning, OffGridWarning
from kit.solvers.nonlinear import shock_paths
from kit.solvers.nonlinear.policy import Policy, require_finite


def stochastic_steady_state(policy: Policy) -> pd.Series:
    """Run the economy without shocks from the middle of its grid, for up to 10,000 periods."""
    economy, names = policy.economy, policy.names
    states = np.array([[np.median(economy.points[name]) for name in economy.plan.states]])
    last = np.array([[process.steady_state for process in economy.processes.values()]])
    no_shocks = shock_paths.draw(economy.processes, last, 500, random=None)
    typical = np.array([economy.sizes.variables.get(name, 1) for name in names])
    for _ in range(20):
        path = policy.advance(states, no_shocks, names)[0]
        states, _ = policy.closing(path[-1:])
        if np.allclose(path[-1], path[-2], rtol=1e-9, atol=1e-10 * typical):
            return _checked(policy, pd.Series(path[-1], names))
    require_finite(path, names)
    NoStochasticSteadyStateWarning(
        f"With no shocks, the states of {economy.model.name!r} cycle or drift, so it has no "
        "stochastic steady state. Their average stands in for it."
    ).issue()
    return pd.Series(path.mean(axis=0), names)


def _checked(policy: Policy, point: pd.Series) -> pd.Series:
    model = policy.economy.model
    if point["off_grid"] or point["unsolved"]:
        fault = "outside its grid" if point["off_grid"] else "where its equations have no root"
        OffGridWarning(
            f"With no shocks, {model.name!r} settles {fault}, so its stochastic steady state and "
            "all that is measured from it are unreliable. Widen or move the grid."
        ).issue()
    for name, record in model.variables.items():
        if record.unit == "percent" and point[name] <= 0:
            KitWarning(
                f"With no shocks {name} settles at {point[name]:.4g}, so per cent from there means "
                'nothing. Ask for `levels=True`, or declare the unit "level".'
            ).issue()
    return point
