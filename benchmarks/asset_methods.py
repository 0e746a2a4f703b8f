"""The asset-purchases model by the paper's route and by three others, beside the kit's.

The paper takes opening bank wealth as a state, and iterates on the wealth that each choice leads
to. Here the leverage axis stands for wealth, valued at the steady-state payoff. Both solutions'
expectations are then simulated and judged with the same exact equations.
"""

from dataclasses import replace

import numpy as np

import kit
from kit.papers.asset_purchases import long_run, method, model
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.iteration import iterate
from kit.solvers.nonlinear.solution import GlobalSolution
from kit.solvers.nonlinear.starting import first_guess

exact = model.copy()
W, pay, l, s, A, kappa, delta = exact.symbols("W pay l s A kappa delta")
exact.report("expected_pay", kit.E(pay(+1)), "expected payoff", "level")
by_wealth = exact.replace(
    "bank wealth", W, (pay.ss - l(-1) * kappa / (1 - delta)) * (1 - s(-1)) * A
)


class IteratedTransition(Integrator):
    def _select(self, results: np.ndarray) -> np.ndarray:
        economy, steady = self.economy, self.economy.steady
        axis, points = list(economy.points).index("l"), economy.points["l"]
        table = np.moveaxis(super()._select(results).reshape(*self.shape, -1), axis, -2)
        column = list(economy.plan.integrands).index(pay)
        wealth = np.broadcast_to(points, table.shape[:-1])
        for _ in range(30):
            place = np.interp(wealth, points, np.arange(len(points)))[..., None]
            low = np.minimum(place.astype(int), len(points) - 2)
            below, above = (np.take_along_axis(table, k, -2) for k in (low, low + 1))
            reached = below + (place - low) * (above - below)
            loss = (steady["pay"] - reached[..., column]) * (1 - steady["delta"]) / steady["kappa"]
            wealth = (wealth + points + loss) / 2
        return np.ascontiguousarray(np.moveaxis(reached, -2, axis))


def describe(name: str, solution: GlobalSolution) -> None:
    path = long_run(solution)
    print(
        f"{name:16} house price {path['qH'].mean():.2f}; default rate {100 * path['default'].mean():.1f}%; "
        f"mean log10 error {solution.errors(5000, seed=0).to_numpy().mean():.2f}",
        flush=True,
    )


if __name__ == "__main__":
    how = method(holdings=False)
    ours = kit.solve_global(exact, how)
    describe("the kit's route", ours)
    describe("blended", kit.solve_global(exact, how, bankruptcy="blended"))
    describe("no middle roots", kit.solve_global(exact, how, calm_below=0.15))
    describe("smoothed", kit.solve_global(exact, replace(how, smoothing={"debt": 0.01})))
    economy = Economy(kit.steady_state(by_wealth), replace(how, most_iterations=800), how.grid)
    assert list(economy.plan.integrands) == list(ours._economy.plan.integrands)
    integrate = IteratedTransition(economy)
    state = first_guess(economy, integrate)
    try:
        with np.errstate(all="ignore"):
            iterate(economy, integrate, state, how.tolerance)
    except kit.errors.ConvergenceError as error:
        print(error)
    describe(
        "opening wealth",
        GlobalSolution(
            ours._economy, replace(ours._state, expectations=state.expectations), "by wealth"
        ),
    )
    describe("twice as fine", kit.solve_global(exact, method("paper", holdings=False)))
