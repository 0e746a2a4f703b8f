"""A global solution as a file's contents, and back.

Equations are recognised by their values at an arbitrary point and not by their text, so a file
outlives changes in how SymPy writes or orders them.
"""

import zlib

import numpy as np
import sympy as sp

from kit.cache import Contents
from kit.errors import StoredFileError
from kit.language.codegen import evaluate
from kit.language.model import Model
from kit.language.records import Constraint
from kit.language.steady_state import steady_state
from kit.language.symbols import without_expectations
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.method import Method
from kit.solvers.nonlinear.starting import Iterate

_ARRAYS = ("expectations", "policy", "results")


def signature(expression: sp.Expr) -> float:
    """The expression's value where each symbol has a number that depends on its name alone."""
    plain = without_expectations(expression)
    point = {s: 0.6 + 0.3 * zlib.crc32(s.name.encode()) / 2**32 for s in plain.free_symbols}
    return float(np.nan_to_num(evaluate(plain, point), nan=0, posinf=0, neginf=0))


def _equation_signatures(model: Model) -> dict[str, float]:
    signatures = {}
    for name, entry in model.equations.items():
        sides = entry.sides if isinstance(entry, Constraint) else (entry.residual, 0)
        signatures[name] = signature(sides[0] + 2 * sides[1])
    for name, regime in model._regimes.items():
        signatures[name] = signature(
            regime.test + 2 * regime.veto + sum(s * v for s, v in regime.values)
        )
    for name, chain in model._chains.items():
        signatures[name] = signature(sum(np.array(chain.transition) @ np.array(chain.values)))
    return signatures


def contents_of(economy: Economy, state: Iterate) -> Contents:
    about = {
        "model": economy.model.name,
        "parameters": {name: economy.steady[name] for name in economy.model.parameters},
        "method": economy.method._describe(),
        "equations": economy.model._derive(_equation_signatures),
        "integrands": [signature(integrand) for integrand in economy.plan.integrands],
        "record": [state.iterations, state.change, state.unsolved, state.flipping],
    }
    return about, {name: getattr(state, name) for name in _ARRAYS}


def economy_from(contents: Contents, model: Model) -> Economy:
    about, _ = contents
    ours, theirs = model._derive(_equation_signatures), about["equations"]
    for name in ours | theirs:
        if not np.isclose(ours.get(name, np.nan), theirs.get(name, np.nan), rtol=1e-9):
            raise StoredFileError(
                f"This solution is of {about['model']!r}, and {name!r} is not the same in the "
                "model given. Pass the model that was solved."
            )
    method = Method._from_description(about["method"])
    economy = Economy(steady_state(model, **about["parameters"]), method, method.grid)
    signatures = np.array([signature(integrand) for integrand in economy.plan.integrands])
    same = np.isclose(signatures[:, None], about["integrands"], rtol=1e-9, atol=0)
    if not same.any(axis=1).all():
        raise StoredFileError("The model given reports an expectation that this solution lacks.")
    arrays, order = contents[1], same.argmax(axis=1)
    arrays["expectations"] = np.ascontiguousarray(arrays["expectations"][:, order])
    arrays["results"] = np.ascontiguousarray(arrays["results"][:, :, [*order, -2, -1]])
    return economy


def iterate_from(contents: Contents, economy: Economy) -> Iterate:
    about, arrays = contents
    widths = economy.stored, len(economy.plan.unknowns), economy.stored + 2
    for name, width in zip(_ARRAYS, widths, strict=True):
        shape = (len(economy.regimes),) * (name != "expectations") + (economy.size, width)
        if name not in arrays or arrays[name].shape != shape or arrays[name].dtype != float:
            raise StoredFileError(f"The stored {name} do not fit the grid. Solve the model again.")
    expectations, policy, results = (np.ascontiguousarray(arrays[name]) for name in _ARRAYS)
    return Iterate(expectations, policy, results, *about["record"])
