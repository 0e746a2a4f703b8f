"""`solve_global` and `load_solution`: the route from a model to a stored solution."""

from os import PathLike
from typing import Any

import numpy as np

from kit import cache
from kit.errors import KitWarning, ModelError, require
from kit.language.description import substance
from kit.language.model import Model
from kit.language.steady_state import SteadyState, steady_state
from kit.solvers.machine import single_threaded_blas
from kit.solvers.nonlinear import format_1, storage
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.iteration import iterate
from kit.solvers.nonlinear.mesh import iteration as on_mesh
from kit.solvers.nonlinear.mesh.economy import MeshEconomy, economy_for
from kit.solvers.nonlinear.method import Method
from kit.solvers.nonlinear.omissions import warn_of_omissions
from kit.solvers.nonlinear.solution import GlobalSolution
from kit.solvers.nonlinear.starting import Iterate, first_guess, moved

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
    require(method, Method, "a `kit.Method`, which holds the unknowns and the grid")
    require(start, GlobalSolution | None, "a global solution as `start`")
    steady = steady_state(model, **parameters)
    economies = [economy_for(steady, method, grid) for grid in (*method.coarse, method.grid)]
    key = _key(steady, method._fingerprint(), start and start._key)
    store = store and economies[-1].size >= SMALLEST_STORED
    if store and (contents := cache.recall("solution", key)):
        final = economy_for(steady, method, method.grid, contents[0]["divisors"])
        state = storage.iterate_from(contents, final)
    else:
        final, state = economies[-1], _through(economies, start)
        if store:
            cache.keep("solution", key, *storage.contents_of(final, state))
    warn_of_omissions(final, state)
    return GlobalSolution(final, state, key)


def temporary_equilibrium(solution: GlobalSolution, /, **parameters: Any) -> GlobalSolution:
    """One period at other parameters, when people expect `solution`'s economy from then on."""
    old = solution._economy
    steady = steady_state(solution.model, **old.steady.changes | parameters)
    economy, state = economy_for(steady, old.method, old.grid), solution._state
    if isinstance(economy, MeshEconomy):  # Its nodes' positions move with the parameters.
        state = on_mesh.solved_again(economy, state)
    return GlobalSolution(economy, state, _key(steady, "temporary", solution._key))


def _key(steady: SteadyState, *route: Any) -> str:
    code = cache.source_digest("language", "solvers")
    values = dict(steady.parameters), dict(steady.variables)
    return cache.digest(code, steady.model._derive(_fingerprint), values, route)


def _fingerprint(model: Model) -> str:
    return cache.digest(substance(model))


def _through(economies: list[Economy], start: GlobalSolution | None) -> Iterate:
    final = economies[-1]
    if start and type(start._economy) is not type(final):
        KitWarning("`start` is not used: only one of the two methods has a mesh.").issue()
        start = None
    state, previous = (start._state, start._economy) if start else (None, final)
    if _layout(previous) != _layout(final):
        raise ModelError("`start` must have the same states, unknowns, regimes and expectations.")
    for economy in economies:
        tolerance = economy.method.tolerance * (1 if economy is final else 3)
        solve: Any = on_mesh.solve if isinstance(economy, MeshEconomy) else _on_grid
        with np.errstate(all="ignore"), single_threaded_blas():
            state = solve(economy, state, previous, tolerance)
        previous = economy
    assert state
    return state


def _on_grid(economy: Economy, old: Iterate | None, source: Economy, tolerance: float) -> Iterate:
    integrate = Integrator(economy)
    state = moved(old, source, economy) if old else first_guess(economy, integrate)
    iterate(economy, integrate, state, tolerance)
    return state


def _layout(economy: Economy) -> tuple[Any, ...]:
    left_out = economy.plan.processes.keys() - economy.grid.keys()
    axes = [name for name in economy.node_axes if name not in left_out]
    return axes, economy.plan.unknowns, economy.regimes, economy.stored


def load_solution(path: str | PathLike[str], model: Model | None = None) -> GlobalSolution:
    """Open what `solution.save` wrote, with the equations that it was solved with.

    A `model` is checked against those, and any further reports that it has are added.
    """
    require(model, Model | None, "the model that was solved, or nothing")
    contents = cache.read(path, "solution")
    economy, state = (format_1.migrate if contents[0]["format"] == 1 else storage.open_contents)(
        contents, model
    )
    return GlobalSolution(economy, state, _key(economy.steady, contents[0].get("key")))
