"""A global solution as a file's contents, and back.

A file carries the description of its model and its steady state. It is opened with those, and
never with the model that the reader has to hand, so it cannot open with other numbers.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import sympy as sp

from kit.aliases import METHOD_SETTINGS
from kit.cache import Contents
from kit.errors import KitError, StoredFileError, StoredFileWarning
from kit.language.description import Description, build, describe, differences, grafted, symbols_of
from kit.language.model import Model
from kit.language.steady_state import steady_state_from
from kit.language.trees import from_tree, same_function, to_tree
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.iterate import Iterate
from kit.solvers.nonlinear.mesh.economy import economy_for
from kit.solvers.nonlinear.method import AXIS_KINDS, GridSpec, Mesh, Method

ARRAYS = ("expectations", "policy", "results")


def contents_of(economy: Economy, state: Iterate) -> Contents:
    about = {
        "model": describe(economy.model),
        "steady_state": {**economy.steady.parameters, **economy.steady.variables},
        "method": _describe_method(economy.method),
        "divisors": economy.divisors,
        "axes": list(economy.points),
        "integrands": [to_tree(integrand) for integrand in economy.plan.integrands],
        "record": [state.iterations, state.change, state.unsolved, state.flipping],
    }
    return about, {name: getattr(state, name) for name in ARRAYS}


def _describe_method(method: Method) -> dict[str, Any]:
    """As plain JSON. Stored files fix the keys, so the settings go under their aliases."""

    def plain(grid: GridSpec) -> dict[str, Any]:
        return {name: [type(axis).__name__, vars(axis)] for name, axis in grid.items()}

    return {name: getattr(method, name) for name in METHOD_SETTINGS} | {
        "unknowns": method.unknowns,
        "grid": plain(method.grid),
        "coarse": [plain(grid) for grid in method.coarse],
        "guess": {name: str(formula) for name, formula in method.iteration.guess.items()},
        "between_nodes": method.between_nodes,
        "mesh": method.mesh and vars(method.mesh),
    }


def stored_method(description: Mapping[str, Any]) -> Method:
    """Enough to use a solution again. The route that led to it is left out."""
    older = {"Quadrature": {"match_variance": False}}
    grid = {
        name: AXIS_KINDS[kind](**older.get(kind, {}) | axis)
        for name, (kind, axis) in description["grid"].items()
    }
    mesh = description.get("mesh") and Mesh(**description["mesh"])
    return Method(**{**description, "grid": grid, "coarse": (), "guess": {}, "mesh": mesh})


@contextmanager
def naming_damage() -> Iterator[None]:
    """A file can pass zip's check and still lack a part, if another program wrote it."""
    try:
        yield
    except StoredFileError:
        raise
    except (KitError, LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise StoredFileError(f"This file is damaged, and holds no solution: {error!r}") from None


def open_contents(contents: Contents, given: Model | None) -> tuple[Economy, Iterate]:
    about, arrays = contents
    with naming_damage():
        description = (
            about["model"] if given is None else reconciled(about["model"], describe(given))
        )
        steady = steady_state_from(build(description), about["steady_state"])
        method = stored_method(about["method"])
        economy = economy_for(steady, method, method.grid, about["divisors"])
        if about["axes"] != list(economy.points):
            raise StoredFileError(f"The stored axes, {about['axes']}, do not fit the stored model.")
        saved = [from_tree(tree, symbols_of(description)) for tree in about["integrands"]]
        columns = [_place(integrand, saved) for integrand in economy.plan.integrands]
        return economy, iterate_from((about, with_columns(arrays, columns)), economy)


def _place(integrand: sp.Expr, saved: list[sp.Expr]) -> int | None:
    if integrand in saved:
        return saved.index(integrand)
    return next((k for k, other in enumerate(saved) if same_function(integrand, other)), None)


def reconciled(saved: Description, given: Description) -> Description:
    """The saved model, with the reports that the user has added since.

    Any other difference is refused if it is the user's. If it lies in the sealed model that both
    descend from, that model has been corrected, and the file opens as it was.
    """
    related = bool(saved["origin"]) and saved["origin"] == given["origin"]
    own = {*saved["changed"], *given["changed"]}
    added, corrected = set(), []
    for kind, name in differences(saved, given):
        theirs = related and name not in own
        if _only_a_report(name, given, saved) and kind != "equation":
            added |= set() if theirs else {name}
        elif _only_a_report(name, saved, given) and kind != "equation":
            continue
        elif theirs:
            corrected.append(f"the {kind} {name!r}")
        else:
            raise StoredFileError(
                f"This solution is of {saved['name']!r}, and the {kind} {name!r} is not the same in "
                "the model given. Pass the model that was solved, or none."
            )
    if corrected:
        StoredFileWarning(
            f"{given['origin']!r} has changed since this solution was saved, in "
            f"{', '.join(corrected[:3])}{' and more' * (len(corrected) > 3)}. The file opens with "
            "the equations that it was solved with. Solve again for today's."
        ).issue()
    if not added:
        return saved
    taken = {
        *saved["variable"],
        *saved["shock"],
        *saved["calibrated parameter"],
        *saved["parameter"],
    }
    extended = grafted(saved, given, added | {*given["parameter"]} - taken)
    return extended | {"changed": sorted({*saved["changed"], *added})}


def _only_a_report(name: str, one: Description, other: Description) -> bool:
    jumps = [*one["chain"], *(x for regime in one["regime"].values() for x, _ in regime["values"])]
    return name in one["report"] and name not in jumps and name not in other["variable"]


def with_columns(
    arrays: dict[str, np.ndarray], columns: Sequence[int | None]
) -> dict[str, np.ndarray]:
    """The arrays, with the stored expectations in this order."""
    if None in columns:
        raise StoredFileError("The model given reports an expectation that this solution lacks.")
    return arrays | {
        "expectations": arrays["expectations"][:, np.array(columns)],
        "results": arrays["results"][:, :, np.array([*columns, -2, -1])],
    }


def iterate_from(contents: Contents, economy: Economy) -> Iterate:
    about, arrays = contents
    for name, shape in zip(ARRAYS, economy.array_shapes, strict=True):
        if name not in arrays or arrays[name].shape != shape or arrays[name].dtype != float:
            raise StoredFileError(f"The stored {name} do not fit the grid. Solve the model again.")
    expectations, policy, results = (np.ascontiguousarray(arrays[name]) for name in ARRAYS)
    return Iterate(expectations, policy, results, *about["record"])
