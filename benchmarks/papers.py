"""Time and peak memory of each paper's slow steps, from an empty store but compiled kernels.

Each task runs in a process of its own. Usage: python benchmarks/papers.py [WORD ...]
"""

import resource
import subprocess
import sys
import time

from kit import cache
from kit.language.steady_state import steady_state
from kit.papers import asset_purchases, capital_buffer, fiscal_multipliers, household_leverage
from kit.solvers.nonlinear.mesh.economy import economy_for


def compile_for(paper: object) -> None:
    method = paper.method()
    economy_for(steady_state(paper.model), method, method.grid).program.functions  # noqa: B018


def sample() -> object:
    from kit.estimation import metropolis
    from kit.papers.household_leverage.estimates import CHAINS_AND_DRAWS

    chains, draws = CHAINS_AND_DRAWS["class"]
    return metropolis(
        household_leverage.posterior(),
        household_leverage.find_mode(),
        seed=0,
        draws=draws,
        chains=chains,
    )


def filter_once() -> object:
    import kit

    solution, known = fiscal_multipliers.solve(), fiscal_multipliers.policy_dates()
    return kit.particle_filter(
        solution, fiscal_multipliers.observed(), seed=0, particles=100_000, known=known, min_ess=1
    )


# name: (what is done beforehand, what is timed)
TASKS = {
    "buffer, class size": (lambda: compile_for(capital_buffer), capital_buffer.solve),
    "multipliers, class size": (lambda: compile_for(fiscal_multipliers), fiscal_multipliers.solve),
    "multipliers, paper size": (
        lambda: compile_for(fiscal_multipliers),
        lambda: fiscal_multipliers.solve(size="paper"),
    ),
    "multipliers, filter of 100,000": (
        lambda: (fiscal_multipliers.solve(), fiscal_multipliers.policy_dates()),
        filter_once,
    ),
    "purchases, both economies": (
        lambda: compile_for(asset_purchases),
        lambda: (asset_purchases.solve(), asset_purchases.solve("purchases")),
    ),
    "leverage, mode and chains": (household_leverage.posterior, sample),
}


def measure(name: str) -> None:
    before, task = TASKS[name]
    before()
    cache.recall = lambda *_: None
    start = time.perf_counter()
    task()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{name:32} {time.perf_counter() - start:5.1f} s  {peak:.2f} GB", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        measure(sys.argv[2])
    else:
        for name in (name for name in TASKS if all(word in name for word in sys.argv[1:])):
            subprocess.run([sys.executable, "-W", "ignore", __file__, "--one", name], check=True)
