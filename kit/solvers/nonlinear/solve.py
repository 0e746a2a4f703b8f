"""`solve_global` and `load_solution`: the route from a model to a stored solution."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from kit import cache
from kit.errors import ModelError
from kit.language.model import Model
from kit.language.steady_state import steady_state
from kit.solvers.machine import single_threaded_blas
from kit.solvers.nonlinear import storage
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.iteration import iterate
from kit.solvers.nonlinear.method import Method
from kit.solvers.nonlinear.solution import GlobalSolution
from kit.solvers.nonlinear.starting import first_guess, moved

SMALLEST_STORED = 1500  # Nodes. A smaller grid is solved about as fast as it is read.


def solve_global(
    model: Model,
    method: Method,
    /,
    *,
    start: GlobalSolution | None = None,
    store: bool = True,
    **parameters: Any,
) -> GlobalSolution:
    """Solve on the method's coarse grids in turn, and then on its grid.

    `start` continues from another solution with the same states and expectations. It is part
    of the cache's key, so a result never depends on what the cache happened to hold.
    """
    steady = steady_state(model, **parameters)
    economies = [Economy(steady, method, grid) for grid in (*method.coarse, method.grid)]
    final = economies[-1]
    key = cache.digest(
        cache.source_digest("solvers/nonlinear"), final.program.identity, dict(steady.parameters),
        method._fingerprint(), start and start._key,
    )  # fmt: skip
    store = store and final.size >= SMALLEST_STORED
    if store and (contents := cache.recall("solution", key)):
        return GlobalSolution(final, storage.iterate_from(contents, final), key)

    state, previous = (start._state, start._economy) if start else (None, final)
    if _layout(previous) != _layout(final):
        raise ModelError("`start` must have the same states, unknowns, regimes and expectations.")
    for economy in economies:
        integrate = Integrator(economy)
        state = moved(state, previous, economy) if state else first_guess(economy, integrate)
        with np.errstate(all="ignore"), single_threaded_blas():
            iterate(
                economy,
                integrate,
                state,
                method.tolerance * (1 if economy is final else 3),
            )
        previous = economy
    assert state
    if store:
        cache.keep("solution", key, *storage.contents_of(final, state))
    return GlobalSolution(final, state, key)


def _layout(economy: Economy) -> tuple[Any, ...]:
    return list(economy.points), economy.plan.unknowns, economy.regimes, economy.stored


def load_solution(path: str | PathLike[str], model: Model) -> GlobalSolution:
    """Open what `solution.save` wrote. A file holds no code, so `model` supplies the equations."""
    contents = cache.read(Path(path), "solution")
    economy = storage.economy_from(contents, model)
    return GlobalSolution(economy, storage.iterate_from(contents, economy), contents[0]["key"])
