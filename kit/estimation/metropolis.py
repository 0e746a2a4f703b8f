"""Random-walk Metropolis: propose a step, and take it with the chance that the posterior says.

Chains advance in blocks, each with random numbers of its own. So a chain can be saved after any
block and taken up again, in any process, without changing a draw.
"""

import math
from concurrent.futures import Executor
from functools import partial
from os import PathLike
from typing import NamedTuple

import numpy as np

from kit import cache
from kit.errors import ParameterError, require
from kit.estimation.chain_files import Run, in_natural_units, resumed, save
from kit.estimation.chains import Chains
from kit.estimation.posterior import Mode, Posterior
from kit.language.codegen import Array
from kit.language.parameters import read_count
from kit.progress import each, progress
from kit.solvers.machine import require_memory, single_threaded_blas

BLOCK, AIMED_ACCEPTANCE, TAIL_DEGREES = 250, 0.234, 8


class _Walker(NamedTuple):
    chain: int
    points: Array  # The draws of its last block.
    step: float
    accepted: float
    unsolvable: float


def _walk(
    posterior: Posterior, root: Array, seed: int, block: int, tuning: bool, walker: _Walker
) -> _Walker:
    random = np.random.default_rng([seed, walker.chain, block])
    thickening = np.sqrt(TAIL_DEGREES / random.chisquare(TAIL_DEGREES, (BLOCK, 1)))
    thresholds, point = np.log(random.random(BLOCK)), walker.points[-1]
    points, accepted, unsolvable = np.empty((BLOCK, len(point))), 0, 0
    with single_threaded_blas():
        moves = walker.step * thickening * random.standard_normal(points.shape) @ root.T
        density = posterior._on_line(point)
        for k, (move, threshold) in enumerate(zip(moves, thresholds, strict=True)):
            proposed = posterior._on_line(point + move)
            unsolvable += math.isnan(proposed)
            if proposed - density > threshold:
                point, density, accepted = point + move, proposed, accepted + 1
            points[k] = point
    if tuning:  # Only in the half that is thrown away.
        step = walker.step * math.exp(2 * (accepted / BLOCK - AIMED_ACCEPTANCE))
        return _Walker(walker.chain, points, step, 0, walker.unsolvable + unsolvable)
    return _Walker(
        walker.chain,
        points,
        walker.step,
        walker.accepted + accepted,
        walker.unsolvable + unsolvable,
    )


def _scattered(posterior: Posterior, centre: Array, root: Array, seed: int, chain: int) -> Array:
    """Chains start apart, so that their agreeing later means something."""
    away = root @ np.random.default_rng([seed, chain]).standard_normal(len(centre))
    start = next(
        p
        for p in (centre + away, centre + away / 4, centre)
        if math.isfinite(posterior._on_line(p))
    )
    return start


def metropolis(
    posterior: Posterior,
    mode: Mode,
    *,
    seed: int,
    draws: int = 5000,
    chains: int = 4,
    file: str | PathLike[str] | None = None,
    executor: Executor | None = None,
) -> Chains:
    """Sample around `mode`. With a `file`, an interrupted call resumes where it stopped.

    `draws` a chain are rounded up to a multiple of 500.
    """
    require(posterior, Posterior, "a Posterior")
    if require(mode, Mode, "a mode", "Pass `posterior.mode()`.")._covariance is None:
        raise ParameterError("The sampler needs a mode found with its curvature.")
    blocks = 2 * math.ceil(read_count("draws", draws, 10**8) / (2 * BLOCK))
    chains, seed = (
        read_count("chains", chains, 1000, least=2),
        read_count("seed", seed, 2**53, least=0),
    )
    require_memory(
        3 * chains * blocks * BLOCK * len(mode.values), "This sample", "Take fewer draws."
    )
    asked = list(posterior.priors)
    settings = {"seed": seed, "chains": chains, "draws": blocks * BLOCK}
    if file and cache.as_path(file).exists():
        posterior, run = resumed(file, posterior, settings)
    else:
        run = _begun(posterior, mode, settings)

    with progress("Sampling", blocks * BLOCK, "draws a chain") as bar:
        bar.update(run.draws.shape[1])
        for block in range(run.draws.shape[1] // BLOCK, blocks):
            walk = partial(_walk, posterior, run.root, seed, block, block < blocks // 2)
            starts = zip(run.positions, run.tallies.tolist(), strict=True)
            walkers = [_Walker(k, point[None], *tally) for k, (point, tally) in enumerate(starts)]
            run = _extended(run, posterior, each(walk, walkers, executor))
            if file:
                save(file, run, posterior)
            bar.update(BLOCK)
    return run.chains(asked)


def _begun(posterior: Posterior, mode: Mode, settings: dict[str, int]) -> Run:
    names, found_for = list(posterior.priors), list(mode.values.index)
    if mode._covariance is None or {*names} != {*found_for}:
        raise ParameterError(f"The mode is of {found_for}, and the posterior of {names}.")
    order = [found_for.index(name) for name in names]
    root = np.linalg.cholesky(mode._covariance[np.ix_(order, order)])
    centre, chains = posterior._point(mode._centre or mode.values), settings["chains"]
    starts = [_scattered(posterior, centre, root, settings["seed"], k) for k in range(chains)]
    tallies = np.tile([2 / math.sqrt(len(names)), 0, 0], (chains, 1))
    return Run(names, settings, np.empty((chains, 0, len(names))), np.array(starts), tallies, root)


def _extended(run: Run, posterior: Posterior, walkers: list[_Walker]) -> Run:
    points = np.array([walker.points for walker in walkers])
    draws = np.concatenate([run.draws, in_natural_units(posterior, points)], axis=1)
    tallies = np.array([walker[2:] for walker in walkers])
    return run._replace(draws=draws, positions=points[:, -1], tallies=tallies)
