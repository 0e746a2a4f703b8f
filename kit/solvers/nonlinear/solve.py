"""`solve_global` and `load_solution`: the route from a model to a stored solution."""

from copy import deepcopy
from os import PathLike
from typing import Any

import numpy as np
import sympy as sp

from kit import cache
from kit.errors import KitWarning, ModelError, ParameterError, require
from kit.language.description import substance
from kit.language.model import Model
from kit.language.steady_state import SteadyState, steady_state
from kit.language.trees import to_tree
from kit.solvers.nonlinear import format_1, storage
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.iteration import time_iteration
from kit.solvers.nonlinear.mesh import iteration as on_mesh
from kit.solvers.nonlinear.mesh.economy import MeshEconomy, economy_for
from kit.solvers.nonlinear.mesh.sweep import NodeSolver
from kit.solvers.nonlinear.method import Method
from kit.solvers.nonlinear.omissions import warn_of_omissions
from kit.solvers.nonlinear.policy import Policy
from kit.solvers.nonlinear.solution import GlobalSolution
from kit.solvers.parallel import single_threaded_blas

MIN_STORED_NODES = 1500  # Nodes. A smaller grid is solved about as fast as it is read.


def solve_global(
    model: Model,
    method: Method,
    /,
    *,
    start: GlobalSolution | None = None,
    store: bool = True,
    **parameters: Any,
) -> GlobalSolution:
    """Solve a model globally, by time iteration.

    Given what agents expect at each end-of-period state, solve today's equations at every node of
    the grid. Integrate those solutions into new expectations, and repeat until they stop changing.
    Constraints, kinks, Markov chains, regimes and the effect of risk are all honoured.

    Parameters
    ----------
    model : Model
        Each of its shocks must drive an AR(1) process of its own.
    method : Method
        The unknowns and the grid.
    start : GlobalSolution, optional
        Continue from a solution with the same states and expectations, such as one at nearby
        parameters.
    store : bool, default True
        Keep a solution of 1,500 nodes or more in the cache folder, and look for it there.
        Everything that the result depends on, `start` included, is in the key.
    **parameters
        Values that replace the model's own, by name.

    Returns
    -------
    GlobalSolution
        With simulations, impulse responses and Euler equation errors.

    Raises
    ------
    ConvergenceError
        If the iteration does not settle, or over 0.5% of the nodes have no root.
    ModelError
        If the equations cannot be ordered around these unknowns.
    TooLargeError
        If the grid would not fit in memory.

    Examples
    --------
    >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
    >>> kit.solve_global(kit.models.growth.model, kit.Method("i", grid), gamma=3)
    Global solution of 'growth with an investment floor' on 200 nodes (5 z x 40 k)
    """
    require(method, Method, "a `kit.Method`, which holds the unknowns and the grid")
    require(start, GlobalSolution | None, "a global solution as `start`")
    steady = steady_state(model, **parameters)
    economies = [economy_for(steady, method, grid) for grid in (*method.coarse, method.grid)]
    key = _key(steady, _method_fingerprint(method), start and start.cache_key)
    store = store and economies[-1].size >= MIN_STORED_NODES
    if store and (contents := cache.recall("solution", key)):
        economy = economy_for(steady, method, method.grid, contents[0]["divisors"])
        iterate = storage.iterate_from(contents, economy)
    else:
        economy, iterate = _through(economies, start)
        if store:
            cache.keep("solution", key, *storage.contents_of(economy, iterate))
    warn_of_omissions(economy, iterate)
    return GlobalSolution(Policy(economy, iterate), key)


def temporary_equilibrium(solution: GlobalSolution, /, **parameters: Any) -> GlobalSolution:
    """Solve today's equations at other parameters, holding agents' expectations fixed.

    This is a one-off surprise: people expect the economy of `solution` from next period on. Use the
    result for one period only. Today's equations use the steady state of the new parameters,
    wherever they have ``x.ss`` or a calibrated parameter.

    Parameters
    ----------
    solution : GlobalSolution
        Whose expectations hold.
    **parameters
        Today's values, by name.

    Returns
    -------
    GlobalSolution
        For `at`, or one period of `advance`. Unless it is on a mesh, its `Method` must solve
        between nodes.

    Examples
    --------
    >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
    >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
    >>> today = kit.temporary_equilibrium(solution, phi=0.99)  # A higher floor, once.
    >>> slump = {"k": 3.6, "z": -0.05}
    >>> bool(today.at(**slump).loc[0, "i"] > solution.at(**slump).loc[0, "i"])
    True
    """
    old = require(solution, GlobalSolution, "a global solution").policy
    steady = steady_state(solution.model, **solution.steady_state.changes | parameters)
    economy, iterate = economy_for(steady, solution.method, old.economy.grid), old.iterate
    if isinstance(economy, MeshEconomy):  # Its nodes' positions move with the parameters.
        iterate = NodeSolver(economy, deepcopy(iterate)).finished()
    elif solution.method.between_nodes != "solve":
        raise ParameterError("A temporary equilibrium on a grid needs between_nodes='solve'.")
    return GlobalSolution(Policy(economy, iterate), _key(steady, "temporary", solution.cache_key))


def _through(economies: list[Economy], start: GlobalSolution | None) -> tuple[Economy, Iterate]:
    """Solve on each grid in turn, from the solution before."""
    final, previous = economies[-1], start and (start.policy.economy, start.policy.iterate)
    if previous and type(previous[0]) is not type(final):
        KitWarning("`start` is not used: only one of the two methods has a mesh.").issue()
        previous = None
    if previous and _layout(previous[0]) != _layout(final):
        raise ModelError("`start` must have the same states, unknowns, regimes and expectations.")
    solve: Any = on_mesh.time_iteration if isinstance(final, MeshEconomy) else time_iteration
    for economy in economies:
        tolerance = economy.method.iteration.tolerance * (1 if economy is final else 3)
        with np.errstate(all="ignore"), single_threaded_blas():
            previous = economy, solve(economy, tolerance, previous)
    assert previous
    return previous


def _key(steady: SteadyState, *route: Any) -> str:
    code = cache.source_digest("language", "solvers")
    values = dict(steady.parameters), dict(steady.variables)
    return cache.digest(code, steady.model.cached(_model_fingerprint), values, route)


def _model_fingerprint(model: Model) -> str:
    return cache.digest(substance(model))


def _method_fingerprint(method: Method) -> tuple[Any, ...]:
    """Equal for equal methods. Points go in as bytes, since printing them is slow."""
    grids = [
        [
            (name, vars(a) | {"points": np.array(a.points).tobytes().hex()}, type(a).__name__)
            for name, a in grid.items()
        ]
        for grid in (*method.coarse, method.grid)
    ]
    guess = {
        name: to_tree(sp.sympify(f, strict=True)) for name, f in method.iteration.guess.items()
    }
    iteration = vars(method.iteration) | {"guess": guess}
    return grids, vars(method) | {"grid": None, "coarse": None, "iteration": iteration}


def _layout(economy: Economy) -> tuple[Any, ...]:
    left_out = economy.plan.autoregressions.keys() - economy.grid.keys()
    axes = [name for name in economy.node_axes if name not in left_out]
    return axes, economy.plan.unknowns, economy.regimes, economy.stored


def load_solution(path: str | PathLike[str], model: Model | None = None) -> GlobalSolution:
    """Open a global solution that `GlobalSolution.save` wrote, in this release or an earlier one.

    Parameters
    ----------
    path : str or Path
        The file.
    model : Model, optional
        It is checked against the equations in the file, and any further reports that it has are
        added. A file in format 1 of your own model needs it.

    Returns
    -------
    GlobalSolution
        With the equations and numbers that it was saved with.

    Raises
    ------
    StoredFileError
        If the file is damaged or too new, or `model` differs, naming where.

    Warns
    -----
    StoredFileWarning
        If a shipped model has been corrected since.

    Examples
    --------
    >>> grid = {"k": np.linspace(2.8, 4.8, 40), "z": kit.Rouwenhorst(5)}
    >>> solution = kit.solve_global(kit.models.growth.model, kit.Method("i", grid))
    >>> solution.save("growth.npz")
    >>> kit.load_solution("growth.npz").convergence == solution.convergence
    True
    """
    require(model, Model | None, "the model that was solved, or nothing")
    contents = cache.read(path, "solution")
    open_file = format_1.migrate if contents[0]["format"] == 1 else storage.open_contents
    policy = Policy(*open_file(contents, model))
    return GlobalSolution(policy, _key(policy.economy.steady, contents[0].get("key")))
