"""The particle filter beside `particles`, and the Kalman filter beside statsmodels."""

import numpy as np
import peers
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter
from timing import median_seconds

import kit
from kit.papers import household_leverage

PARTICLES, PERIODS, ERROR = 100_000, 64, 2.0


def autoregressions(size: int) -> object:
    m = kit.Model("autoregressions")
    for k in range(size):
        x = m.variable(f"x{k}", "state", "level")
        m.equation(f"law {k}", x, 0.9 * x(-1) + m.shock(f"e{k}", 1, "shock"))
    return kit.solve_linear(m)


def compare_particles(size: int) -> None:
    solution = autoregressions(size)
    data = solution.simulate(PERIODS, seed=0) + ERROR * np.random.default_rng(1).normal(
        size=(PERIODS, size)
    )
    errors = dict.fromkeys(data, ERROR)

    def run(seed: int, count: int = PARTICLES) -> float:
        options = {"particles": count, "errors": errors, "proposal": "bootstrap", "paths": 0}
        return kit.particle_filter(solution, data, seed=seed, **options).log_likelihood

    ours, steps = median_seconds(run, 5), PARTICLES * PERIODS
    peer = peers.ask(
        "particles", {"data": data.to_numpy().tolist(), "error": ERROR, "particles": PARTICLES}
    )
    larger = median_seconds(lambda k: run(k, 10 * PARTICLES), 1)
    exact = kit.KalmanFilter(data, errors=errors).log_likelihood(solution)
    print(
        f"{size} states: kit {1e9 * ours / steps:.1f} ns a particle-step, particles "
        f"{1e9 * peer['seconds'] / steps:.0f} ns, {peer['seconds'] / ours:.1f} times the kit; "
        f"likelihood errors {run(0) - exact:+.2f} and {peer['log_likelihood'] - exact:+.2f}; ten "
        f"times the particles takes {larger / ours:.1f} times as long"
    )


def compare_kalman() -> None:
    """statsmodels gets the same small system, and filters the 51 states one after another."""
    data, solution = household_leverage.state_data(), household_leverage.solutions()["state"]
    kalman = kit.KalmanFilter(data)
    space, observed = solution.state_space, [solution.state_space.variables.index(n) for n in data]
    kept = list(dict.fromkeys([*space.states, *observed]))
    block, shocks = np.ix_(kept, kept), len(space.shocks)
    matrices = {
        "design": 100 * np.eye(len(kept))[[kept.index(row) for row in observed]],
        "transition": space.P[block],
        "selection": (space.Q * space.shock_stds)[kept],
        "state_cov": np.eye(shocks),
    }
    filters = []
    for _, panel in data.groupby(level=0):
        filters.append(KalmanFilter(data.shape[1], len(kept), shocks, **matrices))
        filters[-1].bind(np.ascontiguousarray(panel))
        filters[-1].initialize_known(np.zeros(len(kept)), space.covariance()[block])

    def theirs(_: int) -> float:
        return sum(each.loglike() for each in filters)

    ours, peer = (
        median_seconds(lambda _: kalman.log_likelihood(solution), 200),
        median_seconds(theirs, 20),
    )
    assert np.isclose(theirs(0), kalman.log_likelihood(solution), rtol=1e-9)
    print(
        f"51 states: kit {1e3 * ours:.2f} ms, statsmodels {1e3 * peer:.1f} ms, {peer / ours:.0f} times that"
    )

    posterior = household_leverage.posterior()
    point = {name: prior.median for name, prior in posterior.priors.items()}
    seconds = median_seconds(lambda k: posterior(point | {"alpha": 3 + k / 1000}), 100)
    print(f"one posterior evaluation, both models solved: {1e3 * seconds:.1f} ms")


if __name__ == "__main__":
    compare_kalman()
    for size in (1, 5):
        compare_particles(size)
