"""Paths of the exogenous variables: drawn at random, or given.

A path is an array by (path, period, variable). Its last variable is the sunspot's uniform draw.
"""

from collections.abc import Mapping

import numpy as np
from scipy.signal import lfilter

from kit.errors import ParameterError
from kit.language.codegen import Array
from kit.solvers.nonlinear.exogenous import ExogenousProcess
from kit.solvers.shocks import Shocks, read_shocks

Processes = Mapping[str, ExogenousProcess]


def _autoregression(process: ExogenousProcess, last: Array, innovations: Array) -> Array:
    if not innovations.size:
        return innovations
    start = process.persistence * (last - process.steady_state)[:, None]
    return process.steady_state + lfilter([1], [1, -process.persistence], innovations, zi=start)[0]


def _markov_chain(
    process: ExogenousProcess, last: Array, matrices: np.ndarray, uniforms: Array
) -> Array:
    """Each period maps nodes to nodes. Doubling composes the maps in few passes."""
    limits = process.transition.cumsum(axis=2)[:, :, :-1]
    maps = (uniforms[:, :, None, None] >= limits[matrices]).sum(axis=3)
    span = 1
    while span < maps.shape[1]:
        maps[:, span:] = np.take_along_axis(maps[:, span:], maps[:, :-span], axis=2)
        span *= 2
    return process.nodes[maps[np.arange(len(last)), :, process.nearest(last)]]


def conditions(
    processes: Processes, process: ExogenousProcess, before: Array, after: Array
) -> np.ndarray:
    """Which of a chain's matrices applies, between these values of all the processes."""
    if not process.condition:
        return np.zeros(before.shape[:-1], dtype=int)
    column = list(processes).index(process.condition)
    return processes[process.condition].nearest((after if process.ahead else before)[..., column])


def draw(
    processes: Processes,
    last: Array,
    periods: int,
    random: np.random.Generator | None,
    given: Mapping[str, Array] = {},
) -> Array:
    """Paths from `last`. `given` innovations add to the draws, and given values replace them.

    With no generator there are no draws, and a chain is at its first value unless it is given.
    """
    paths = np.zeros((len(last), periods + 1, len(processes) + 1))
    paths[:, 0, :-1], shape = last, (len(last), periods)
    for k, process in enumerate(processes.values()):
        done = len(values := given.get(process.name, np.empty(0)))
        paths[:, 1 : done + 1, k] = values
        latest, later = paths[:, done, k], paths[:, done + 1 :, k]
        if random is None:
            later[:] = (
                _autoregression(process, latest, later) if process.shock else process.steady_state
            )
        elif process.continuous:
            innovations = process.std * random.standard_normal(shape)
            later[:] = _autoregression(process, latest, innovations[:, done:])
        else:
            matrices = conditions(processes, process, paths[:, done:-1], paths[:, done + 1 :])
            later[:] = _markov_chain(process, latest, matrices, random.random(shape)[:, done:])
    if random is not None:
        paths[:, 1:, -1] = random.random(shape)
    return _with_innovations(processes, paths[:, 1:], given)


def _with_innovations(processes: Processes, paths: Array, given: Mapping[str, Array]) -> Array:
    for k, process in enumerate(processes.values()):
        if process.shock in given:
            innovations, mean = np.zeros((1, paths.shape[1])), process.steady_state
            innovations[0, : len(given[process.shock])] = process.loading * given[process.shock]
            paths[:, :, k] += _autoregression(process, np.array([mean]), innovations) - mean
    if "sunspot" in given:
        paths[:, : len(given["sunspot"]), -1] = given["sunspot"]
    return np.ascontiguousarray(paths)


def read(
    processes: Processes, shocks: Shocks | str, periods: int, *, any_variable: bool = False
) -> dict[str, Array]:
    """Innovations, and values of the sunspot and of chains or `any_variable`, by name and period."""
    stds = {process.shock: process.shock_std for process in processes.values() if process.shock}
    settable = [name for name, process in processes.items() if any_variable or not process.shock]
    given = read_shocks(shocks, stds, periods, also=[*settable, "sunspot"])
    check_chain_values(processes, given)
    return given


def check_chain_values(processes: Processes, given: Mapping[str, Array]) -> None:
    for name, process in processes.items():
        if name in given and not process.shock and not np.isin(given[name], process.nodes).all():
            raise ParameterError(f"In this solution {name} can only be {process.nodes.tolist()}.")


def on_top_of(
    processes: Processes, common: Mapping[str, Array], extra: Mapping[str, Array]
) -> dict[str, Array]:
    """Innovations add up. A chain or the sunspot has one value a period, and `extra`'s prevails."""
    both, innovations = dict(common), {process.shock for process in processes.values()}
    for name, values in extra.items():
        below = common.get(name, values[:0])
        both[name] = np.pad(below, (0, max(len(values) - len(below), 0)))
        both[name][: len(values)] = values + (name in innovations) * both[name][: len(values)]
    return both
