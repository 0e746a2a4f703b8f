"""Paths of the exogenous variables: drawn at random, or dictated.

A history is an array by (path, quarter, variable). Its last variable is the sunspot's draw.
"""

from collections.abc import Mapping

import numpy as np
from scipy.signal import lfilter

from kit.errors import ParameterError
from kit.language.codegen import Array
from kit.solvers.nonlinear.exogenous import Driver
from kit.solvers.shocks import Shocks, read_shocks

Drivers = Mapping[str, Driver]


def _recursion(driver: Driver, last: Array, pushes: Array) -> Array:
    start = driver.persistence * (last - driver.rest)
    return driver.rest + lfilter([1], [1, -driver.persistence], pushes, zi=start[:, None])[0]


def conditions(drivers: Drivers, driver: Driver, before: Array, after: Array) -> np.ndarray:
    """Which of a chain's matrices applies, between these values of all the drivers."""
    if not driver.condition:
        return np.zeros(before.shape[:-1], dtype=int)
    column = list(drivers).index(driver.condition)
    return drivers[driver.condition].nearest((after if driver.ahead else before)[..., column])


def _walk(driver: Driver, last: Array, matrices: np.ndarray, uniforms: Array) -> Array:
    """A chain's path. Each quarter maps nodes to nodes; doubling composes the maps in few passes."""
    limits = driver.transition.cumsum(axis=2)[:, :, :-1]
    maps = (uniforms[:, :, None, None] >= limits[matrices]).sum(axis=3)
    span = 1
    while span < maps.shape[1]:
        maps[:, span:] = np.take_along_axis(maps[:, span:], maps[:, :-span], axis=2)
        span *= 2
    return driver.nodes[maps[np.arange(len(last)), :, driver.nearest(last)]]


def drawn(
    drivers: Drivers,
    last: Array,
    periods: int,
    random: np.random.Generator,
    given: Mapping[str, Array] = {},
) -> Array:
    """Random histories from `last`. `given` shocks add to the draws, or overrule a chain's."""
    history = np.zeros((len(last), periods + 1, len(drivers) + 1))
    history[:, 0, :-1] = last
    for k, driver in enumerate(drivers.values()):
        if driver.continuous:
            pushes = driver.deviation * random.standard_normal((len(last), periods))
            history[:, 1:, k] = _recursion(driver, last[:, k], pushes)
            continue
        uniforms, forced = random.random((len(last), periods)), given.get(driver.name, np.empty(0))
        done = len(forced)
        history[:, 1 : done + 1, k] = forced
        matrices = conditions(drivers, driver, history[:, done:-1], history[:, done + 1 :])
        history[:, done + 1 :, k] = _walk(driver, history[:, done, k], matrices, uniforms[:, done:])
    history[:, 1:, -1] = random.random((len(last), periods))
    return _with_surprises(drivers, history[:, 1:], given)


def dictated(drivers: Drivers, last: Array, periods: int, given: Mapping[str, Array]) -> Array:
    """Histories with these shocks and no others. A chain is at rest unless told otherwise."""
    history = np.zeros((len(last), periods, len(drivers) + 1))
    for k, driver in enumerate(drivers.values()):
        calm = _recursion(driver, last[:, k], history[:, :, k]) if driver.shock else driver.rest
        history[:, :, k] = calm
        if driver.name in given:
            history[:, : len(given[driver.name]), k] = given[driver.name]
    return _with_surprises(drivers, history, given)


def _with_surprises(drivers: Drivers, history: Array, given: Mapping[str, Array]) -> Array:
    for k, driver in enumerate(drivers.values()):
        if driver.shock in given:
            pushes = np.zeros((1, history.shape[1]))
            pushes[0, : len(given[driver.shock])] = driver.loading * given[driver.shock]
            history[:, :, k] += _recursion(driver, np.array([driver.rest]), pushes) - driver.rest
    if "sunspot" in given:
        history[:, : len(given["sunspot"]), -1] = given["sunspot"]
    return np.ascontiguousarray(history)


def read(drivers: Drivers, shocks: Shocks | str, periods: int) -> dict[str, Array]:
    """Surprises to processes, and values of chains and of the sunspot, by name and period."""
    deviations = {d.shock: d.shock_deviation for d in drivers.values() if d.shock}
    chains = [name for name, driver in drivers.items() if not driver.shock]
    given = read_shocks(shocks, deviations, periods, also=[*chains, "sunspot"])
    check_chain_values(drivers, given)
    return given


def check_chain_values(drivers: Drivers, given: Mapping[str, Array]) -> None:
    for name, driver in drivers.items():
        if name in given and not driver.shock and not np.isin(given[name], driver.nodes).all():
            raise ParameterError(f"In this solution {name} can only be {driver.nodes.tolist()}.")


def on_top_of(
    drivers: Drivers, common: Mapping[str, Array], extra: Mapping[str, Array]
) -> dict[str, Array]:
    """Surprises add up. A chain or the sunspot has one value a period, and `extra`'s prevails."""
    both, surprises = dict(common), {driver.shock for driver in drivers.values()}
    for name, values in extra.items():
        below = common.get(name, values[:0])
        both[name] = np.pad(below, (0, max(len(values) - len(below), 0)))
        both[name][: len(values)] = values + (name in surprises) * both[name][: len(values)]
    return both
