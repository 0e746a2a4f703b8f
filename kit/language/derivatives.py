"""The first-order expansion of a model around its steady state."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from kit.errors import KitError, ModelError
from kit.language.codegen import Array
from kit.language.model import Model
from kit.language.scaling import equilibrate, power_of_two
from kit.language.steady_state import SteadyState, conditions_of, steady_state

DRIFT = 30  # Scales still serve when no derivative has grown or shrunk by more than this factor.


class Expansion(NamedTuple):
    """lead E[x(t+1)] + today x(t) + lag x(t-1) + shock e(t) = 0, in deviations from `steady_state`.

    x holds the model's variables, then each constraint's margin. A constraint's own row is
    the one that holds in the steady state. Each row is divided by its entry in `sizes`, so that
    its largest term is of order one when each variable moves by its entry in `scales`.
    """

    lead: Array
    today: Array
    lag: Array
    shock: Array
    steady_state: Array
    shock_stds: Array
    scales: Array
    sizes: Array


def expand(steady: SteadyState) -> Expansion:
    """Exact derivatives at the steady state. They are compiled once for each model."""
    dated, shock, levels, stds = _derivatives(steady)
    magnitudes = _magnitudes(dated, shock)
    # Fitting scales takes as long as solving, and a sampler stays near the default parameters.
    usual, sizes, scales = steady.model.cached(_at_the_defaults)
    if not ((magnitudes <= DRIFT * usual) & (usual * (magnitudes > 0) <= DRIFT * magnitudes)).all():
        sizes, scales = _fitted(steady, magnitudes)
    lead, today, lag = dated / sizes[:, None]
    return Expansion(lead, today, lag, shock / sizes[:, None], levels, stds, scales, sizes)


def _derivatives(steady: SteadyState) -> tuple[Array, Array, Array, Array]:
    conditions, point = conditions_of(steady)
    system, given = conditions.system, conditions.given
    count, (rows, margins) = len(steady.variables), system.rows(conditions.binding)
    n = count + len(margins)
    jacobian = system.dynamic_jacobian(point, given)[np.concatenate([rows[:count], margins])]
    if not np.isfinite(jacobian).all():
        names = [*system.names[:count], *(c.name for c in steady.model.constraints)]
        row = np.flatnonzero(~np.isfinite(jacobian).all(axis=1))[0]
        zeros = [x.name for x in compress(system.unknowns, system.under_a_root & (point == 0))]
        where = f", where {', '.join(zeros)} would be zero" if zeros else ""
        raise ModelError(f"{names[row]!r} has no finite derivative at the steady state{where}.")
    dated = np.zeros((3, n, n))
    dated[:, :, :count] = jacobian[:, : 3 * count].reshape(n, 3, count).swapaxes(0, 1)
    for margin in range(count, n):
        dated[1, margin, margin] = -1
    stds = system.shock_stds(point, given)
    for name in compress(steady.model.shocks, ~np.isfinite(stds)):
        raise ModelError(f"The standard deviation of {name} is undefined at these parameters.")
    levels = np.concatenate([point[:count], system.terms(point, given)[0][margins]])
    return dated, jacobian[:, 3 * count :], levels, stds


def _magnitudes(dated: Array, shock: Array) -> Array:
    return np.concatenate([np.abs(dated).sum(axis=0), np.abs(shock)], axis=1)


def _fitted(steady: SteadyState, magnitudes: Array) -> tuple[Array, Array]:
    """A positive variable is counted in multiples of its steady state."""
    anchors, records = np.zeros(magnitudes.shape[1]), steady.model.variables
    anchors[: len(records)] = [records[n].is_positive * x for n, x in steady.variables.items()]
    sizes, scales = equilibrate(magnitudes, anchors)
    return power_of_two(sizes), power_of_two(scales[: len(sizes)])


def _at_the_defaults(model: Model) -> tuple[Array, Array, Array]:
    try:
        steady = steady_state(model)
        magnitudes = _magnitudes(*_derivatives(steady)[:2])
    except KitError:
        return np.zeros(1), np.ones(1), np.ones(1)
    return magnitudes, *_fitted(steady, magnitudes)
