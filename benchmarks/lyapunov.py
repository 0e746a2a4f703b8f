"""The kit's doubling algorithm beside SciPy's Lyapunov solver, on the systems that estimation meets."""

import numpy as np
from scipy.linalg import solve_discrete_lyapunov
from timing import median_seconds

import kit
from kit.solvers.state_space import solve_lyapunov


def compare(model: kit.Model) -> None:
    """SciPy is spared a test for a unit root, which doubling makes as it goes."""
    space = kit.solve_linear(model).state_space
    P, impact = (
        space.P[np.ix_(space.states, space.states)],
        (space.Q * space.shock_stds)[space.states],
    )
    noise = impact @ impact.T
    ours = median_seconds(lambda _: solve_lyapunov(P, noise, model.name), 2000)
    theirs = {
        method: median_seconds(lambda _, how=method: solve_discrete_lyapunov(P, noise, how), 2000)
        for method in ("direct", "bilinear")
    }
    exact = solve_discrete_lyapunov(P, noise)
    gap = np.abs(solve_lyapunov(P, noise, model.name) - exact).max() / np.abs(exact).max()
    best = min(theirs, key=theirs.__getitem__)
    print(
        f"{model.name}, {len(P)} states: kit {1e6 * ours:.0f} us, SciPy's {best} method "
        f"{1e6 * theirs[best]:.0f} us, {theirs[best] / ours:.1f} times the kit; they differ by {gap:.0e}"
    )


if __name__ == "__main__":
    household = kit.models.household_leverage
    for each in (household.states, household.nation, kit.models.fiscal_stress.model):
        compare(each)
