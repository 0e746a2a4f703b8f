"""Opening solutions saved in format 1.

Such a file names its model, and has one number for each equation. It has no shocks' sizes, targets
or order of axes. So the model comes from the reader, or from the descriptions in kit/released,
and is accepted only if the stored arrays solve it. Nothing here may follow later changes in how
the kit solves: it repeats what the release that wrote these files did.
"""

import json
from collections.abc import Iterator
from contextlib import suppress
from importlib.resources import files
from itertools import islice, permutations, product
from typing import Any

import numpy as np

from kit.cache import Contents
from kit.errors import KitError, NotConvergedWarning, StoredFileError
from kit.language.codegen import Array
from kit.language.description import Description, build, describe, grafted
from kit.language.model import Model
from kit.language.records import Constraint
from kit.language.static import Conditions, StaticSystem
from kit.language.steady_state import SteadyState, steady_state, steady_state_from
from kit.language.trees import signature
from kit.solvers.nonlinear import node, storage
from kit.solvers.nonlinear.convergence import ErrorScale, norm
from kit.solvers.nonlinear.economy import Economy
from kit.solvers.nonlinear.expectations import Integrator
from kit.solvers.nonlinear.iterate import Iterate

MAX_NODES_TRIED = 20_000_000  # In all the orders of the axes together.


def migrate(contents: Contents, given: Model | None) -> tuple[Economy, Iterate]:
    about = contents[0]
    with storage.naming_damage():
        faults = []
        for description in _candidates(about, given):
            try:
                economy, state = _opened(contents, description)
            except StoredFileError as fault:
                faults.append(fault)
                continue
            if given is not None:
                storage.reconciled(describe(economy.model), describe(given))
            _warn_if_unsettled(economy, state)
            return economy, state
    raise (
        faults[-1]
        if faults
        else StoredFileError(
            f"This solution of {about['model']!r} is in format 1, which holds no equations. Pass the "
            "model that was solved, and save the result to bring the file up to date."
        )
    )


def _candidates(about: dict[str, Any], given: Model | None) -> Iterator[Description]:
    """A shipped model as it was released, with the reader's own changes; then the reader's model."""
    ours = None if given is None else describe(given)
    for file in (files("kit") / "released").iterdir():
        released = json.loads(file.read_bytes()) if file.name.endswith(".json") else {}
        if ours is None and released.get("name") == about["model"]:
            yield released
        elif ours is not None and released.get("name") == ours["origin"]:
            changed = grafted(released, ours, set(ours["changed"])) | {"changed": ours["changed"]}
            with suppress(KeyError):  # A change may use a symbol that the release did not have.
                yield describe(build(changed))
    if ours is not None:
        yield ours


def _opened(contents: Contents, description: Description) -> tuple[Economy, Iterate]:
    about = contents[0]
    regimes = sorted(description["regime"], key=[*about["equations"], *description["regime"]].index)
    if regimes != list(description["regime"]):
        raise _not_the_same(about, regimes[0])
    model = build(description | {"name": about["model"]})
    ours, theirs = _signatures(model), about["equations"]
    for name in ours | theirs:
        if not np.isclose(ours.get(name, np.nan), theirs.get(name, np.nan), rtol=1e-9, atol=0):
            raise _not_the_same(about, name)
    method, first_fault = storage.stored_method(about["method"]), ""
    for steady in _steady_states(model, about["parameters"]):
        economy = Economy(steady, method, method.grid, {})
        state = _laid_out(contents, economy)
        for order in islice(_orders(economy), 1 + MAX_NODES_TRIED // economy.size):
            if not (fault := _misfit(economy, _transposed(state, economy, order))):
                economy = _in_order(economy, order)
                return economy, _laid_out(contents, economy)
            first_fault = first_fault or fault
    raise StoredFileError(
        f"This solution of {about['model']!r} does not solve the model given: {first_fault} A "
        "shock's size, a chain, a target or a kink may differ. Pass the model that was solved."
    )


def _not_the_same(about: dict[str, Any], name: str) -> StoredFileError:
    return StoredFileError(
        f"This solution is of {about['model']!r}, and {name!r} is not the same in the model given. "
        "Pass the model that was solved."
    )


def _signatures(model: Model) -> dict[str, float]:
    found = {}
    for name, entry in model.equations.items():
        sides = entry.sides if isinstance(entry, Constraint) else (entry.residual, 0)
        found[name] = signature(sides[0] + 2 * sides[1])
    for name, regime in model.regimes.items():
        fixed = sum(symbol * value for symbol, value in regime.values)
        found[name] = signature(regime.test + 2 * regime.sunspot_probability + fixed)
    for name, chain in model.chains.items():
        found[name] = signature(sum(np.array(chain.transition) @ np.array(chain.values)))
    return found


def _steady_states(model: Model, parameters: dict[str, float]) -> Iterator[SteadyState]:
    """First by unscaled Newton steps, since where there are many steady states that picks one."""
    system = model.cached(StaticSystem)
    given = np.array([parameters.get(name, p.value) for name, p in model.parameters.items()])
    weights = np.array([1e-6 if name in model.reports else 1 for name in system.names])
    declared = [constraint.binds_in_steady_state for constraint in model.constraints]

    def conditions(point: Array) -> Conditions:
        values = system.terms(point, given)[0]
        nearer = values[len(system.names) :] < values[system.constraint_rows]
        binding = (bool(n if d is None else d) for d, n in zip(declared, nearer, strict=True))
        return Conditions(system, given, tuple(binding))

    def size(point: Array) -> float:
        return float(np.abs(conditions(point).residuals(point)) @ weights)

    point = system.guess(given)
    for _ in range(100):
        residuals = conditions(point).residuals(point)
        if not 1e-13 < np.abs(residuals).max() < np.inf:
            break
        step = np.linalg.lstsq(conditions(point).derivatives(point)[0], -residuals)[0]
        trials = (point + length * step for length in 0.5 ** np.arange(20))
        if (better := next((x for x in trials if size(x) < size(point)), None)) is None:
            break
        point = better
    if np.abs(residuals).max() <= 1e-10 * np.clip(np.abs(point).max(), 1, 1e4):
        values = dict(zip(map(str, system.unknowns), point.tolist(), strict=True))
        yield steady_state_from(model, parameters | values)
    with suppress(KitError):
        yield steady_state(model, **{n: v for n, v in parameters.items() if n in model.parameters})


def _laid_out(contents: Contents, economy: Economy) -> Iterate:
    about, arrays = contents
    columns: list[int | None] = []
    for k, integrand in enumerate(economy.plan.integrands):
        same = np.isclose(signature(integrand), about["integrands"], rtol=1e-9, atol=0)
        # Two integrands can share a signature, if both are zero at its point.
        places = sorted(np.flatnonzero(same).tolist(), key=lambda place: place != k)
        columns.append(places[0] if places else None)
    return storage.iterate_from((about, storage.with_columns(arrays, columns)), economy)


def _orders(economy: Economy) -> Iterator[tuple[str, ...]]:
    """Every order in which the axes may have been saved, the model's own first."""
    for shocks, states in product(
        permutations(economy.processes), permutations(economy.plan.states)
    ):
        yield (*shocks, *states)


def _transposed(state: Iterate, economy: Economy, order: tuple[str, ...]) -> Iterate:
    shape = [len(economy.points[name]) for name in order]
    axes = [0, *(1 + order.index(name) for name in economy.points), -1]

    def turned(table: Array) -> Array:
        blocks = table.reshape(-1, *shape, table.shape[-1])
        return np.array(blocks.transpose(axes), order="C").reshape(table.shape)

    tables = state.expectations, state.policy, state.results
    expectations, policy, results = map(turned, tables)
    return Iterate(expectations, policy, results, state.iterations)


def _in_order(economy: Economy, order: tuple[str, ...]) -> Economy:
    """The same economy with its axes declared in this order, so that a seed gives the same draws."""
    if order == tuple(economy.points):
        return economy
    description, steady = describe(economy.model), economy.steady
    successor = dict(zip(economy.points, order, strict=True))
    names = [successor.get(name, name) for name in description["variable"]]
    model = build(
        description | {"variable": {name: description["variable"][name] for name in names}}
    )
    steady = steady_state_from(model, {**steady.parameters, **steady.variables})
    return Economy(steady, economy.method, economy.grid, {})


def _misfit(economy: Economy, state: Iterate) -> str:
    """What one more iteration would change by more than the file's own tolerance allows."""
    tolerance, essential = economy.method.iteration.tolerance, economy.plan.essential
    had_root = state.results[:, :, -1] != 1
    policy, results = state.policy.copy(), state.results.copy()
    solved = had_root.copy()
    arrays = state.expectations, policy, results, solved
    economy.run(node.sweep, economy.size, 1000, *arrays, False, False, 1e-9)
    compared = [*range(essential), -2]
    before, after = (
        np.dstack([p, r[:, :, compared]])[had_root]
        for p, r in [(state.policy, state.results), (policy, results)]
    )
    gaps = np.abs(after - before) / np.abs(before).max(axis=0).clip(1e-9)
    gaps[~solved[had_root]] = 1
    # Nodes were solved only roughly in the first sweeps, and a root at a cliff can be lost.
    allowed = 0.02 if state.iterations <= 3 else 10 * max(tolerance, 1e-8)
    typical, worst = np.quantile(
        gaps, [0.5, 0.99 if economy.method.iteration.restarts else 1], axis=0
    )
    names = [*economy.plan.unknowns, *list(economy.plan.integrands)[:essential], "a regime's test"]
    for k in np.flatnonzero(~(worst <= allowed) | ~(typical <= max(10 * allowed**2, 1e-8))):
        return f"{names[k]} would be different at its nodes."
    scale = np.abs(state.expectations).mean(axis=0).clip(0.05)
    scale[essential:] = np.inf
    return "" if _change(economy, state, scale) < 20 * tolerance else "its expectations differ."


def _change(economy: Economy, state: Iterate, scale: Array) -> float:
    changes = np.abs(Integrator(economy)(state.results) - state.expectations) / scale
    method = economy.method
    return norm(
        changes, method.iteration.rms_norm, int(method.selection.max_flipping * economy.size)
    )


def _warn_if_unsettled(economy: Economy, state: Iterate) -> None:
    """Format 1's test of convergence was absolute, and passed too soon where terms were small."""
    change = _change(economy, state, ErrorScale(economy)(state.expectations))
    if change > 100 * economy.method.iteration.tolerance:
        NotConvergedWarning(
            f"This solution opens as it was saved, but it had not converged: its expectations were "
            f"still changing by {change:.1e} of their size. Solve the model again."
        ).issue()
