"""Random-walk Metropolis: propose a step, and take it with the probability that the posterior says.

Chains advance in blocks, each with random numbers of its own. So a chain can be saved after any
block and taken up again, in any process, without changing a draw.
"""

import math
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from kit import cache
from kit.errors import NotSavedError, ParameterError, StoredFileError, require
from kit.estimation.chain_files import File, Run, in_natural_units, resumed, save
from kit.estimation.chains import Chains
from kit.estimation.mode import Mode
from kit.estimation.posterior import Posterior
from kit.language.codegen import Array
from kit.language.parameters import read_count
from kit.progress import each, progress
from kit.solvers.memory import require_memory
from kit.solvers.parallel import single_threaded_blas

BLOCK, AIMED_ACCEPTANCE, TAIL_DEGREES = 250, 0.234, 8


class _ChainState(NamedTuple):
    chain: int
    points: Array  # The draws of its last block.
    step: float
    accepted: float
    unsolvable: float


def _walk(
    posterior: Posterior, root: Array, seed: int, block: int, tuning: bool, state: _ChainState
) -> _ChainState:
    random = np.random.default_rng([seed, state.chain, block])
    thickening = np.sqrt(TAIL_DEGREES / random.chisquare(TAIL_DEGREES, (BLOCK, 1)))
    thresholds, point = np.log(random.random(BLOCK)), state.points[-1]
    points, accepted, unsolvable = np.empty((BLOCK, len(point))), 0, 0
    with single_threaded_blas():
        moves = state.step * thickening * random.standard_normal(points.shape) @ root.T
        density = posterior.unconstrained_density(point)
        for k, (move, threshold) in enumerate(zip(moves, thresholds, strict=True)):
            proposed = posterior.unconstrained_density(point + move)
            unsolvable += math.isnan(proposed)
            if proposed - density > threshold:
                point, density, accepted = point + move, proposed, accepted + 1
            points[k] = point
    if tuning:  # Only in the half that is thrown away.
        step = state.step * math.exp(2 * (accepted / BLOCK - AIMED_ACCEPTANCE))
        return _ChainState(state.chain, points, step, 0, state.unsolvable + unsolvable)
    return _ChainState(
        state.chain,
        points,
        state.step,
        state.accepted + accepted,
        state.unsolvable + unsolvable,
    )


def _scattered(posterior: Posterior, centre: Array, root: Array, seed: int, chain: int) -> Array:
    """Chains start apart, so that their agreeing later means something."""
    away = root @ np.random.default_rng([seed, chain]).standard_normal(len(centre))
    start = next(
        p
        for p in (centre + away, centre + away / 4, centre)
        if math.isfinite(posterior.unconstrained_density(p))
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
    store: bool = False,
) -> Chains:
    """Sample a posterior by the random-walk Metropolis algorithm.

    From the unconstrained point u, propose u' = u + step, and accept it with probability ::

        min(1, p(u') / p(u)).

    Steps are Student t, shaped by the curvature at the mode. Their size is tuned toward 23.4%
    acceptance in the first half of each chain, which is then discarded.

    Parameters
    ----------
    posterior : Posterior
        What to sample.
    mode : Mode
        From ``posterior.mode()``. Chains start scattered around it.
    seed : int
        Seed of the random draws. The same seed gives the same result.
    draws : int, default 5000
        For each chain, rounded up to a multiple of 500.
    chains : int, default 4
        At least 2.
    file : str or Path, optional
        Save the chains here every 250 draws. The same call then resumes after an interruption.
    executor : concurrent.futures.Executor, optional
        Where to run the independent parts. It changes no result.
    store : bool, default False
        With no `file`, use one in the cache folder.

    Returns
    -------
    Chains
        The kept draws, and their diagnostics.

    Raises
    ------
    StoredFileError
        If `file` holds chains of another posterior, seed or length.

    Warns
    -----
    NotConvergedWarning
        If an R-hat is 1.05 or more, or an effective sample size is under 100.

    Examples
    --------
    >>> from kit.estimation import Beta, Posterior
    >>> def nine_heads_in_forty(values):
    ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
    >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
    >>> chains = kit.estimation.metropolis(posterior, posterior.mode(), seed=0, draws=2000)
    >>> bool(abs(chains.draws["p"].mean() - 11.625 / 45.25) < 0.01)  # The exact mean.
    True
    """
    require(posterior, Posterior, "a Posterior")
    if require(mode, Mode, "a mode", "Pass `posterior.mode()`.").covariance is None:
        raise ParameterError("The sampler needs a mode found with its curvature.")
    blocks = 2 * math.ceil(read_count("draws", draws, 10**8) / (2 * BLOCK))
    chains, seed = (
        read_count("chains", chains, 1000, minimum=2),
        read_count("seed", seed, 2**53, minimum=0),
    )
    require_memory(
        3 * chains * blocks * BLOCK * len(mode.values), "This sample", "Take fewer draws."
    )
    settings = {"seed": seed, "chains": chains, "draws": blocks * BLOCK}
    sample = partial(_sample, posterior, mode, settings, executor)
    if store and not file:
        return _in_the_cache(sample, posterior.priors, mode, settings)
    return sample(file)


def _in_the_cache(
    sample: Callable[[File | None], Chains], priors: Any, mode: Mode, settings: Any
) -> Chains:
    """Resuming checks the stored densities, so a file of another posterior is replaced."""
    start = mode.log_posterior, mode.centre, np.asarray(mode.covariance).tobytes()
    key = cache.digest(cache.source_digest("estimation"), priors, start, settings)
    file = cache.folder("chain", f"{key}.npz")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        cache.touch(file)
        try:
            return sample(file)
        except NotSavedError:
            raise
        except StoredFileError:
            file.unlink()
            return sample(file)
    except OSError as error:
        cache.warn_not_kept("chain", error)
        return sample(None)


def _sample(
    posterior: Posterior,
    mode: Mode,
    settings: dict[str, int],
    executor: Executor | None,
    file: File | None,
) -> Chains:
    asked, seed, blocks = list(posterior.priors), settings["seed"], settings["draws"] // BLOCK
    if file and cache.as_path(file).exists():
        posterior, run = resumed(file, posterior, settings)
    else:
        run = _begun(posterior, mode, settings)

    with progress("Sampling", blocks * BLOCK, "draws a chain") as bar:
        bar.update(run.draws.shape[1])
        for block in range(run.draws.shape[1] // BLOCK, blocks):
            walk = partial(_walk, posterior, run.root, seed, block, block < blocks // 2)
            starts = zip(run.positions, run.tallies.tolist(), strict=True)
            states = [
                _ChainState(k, point[None], *tally) for k, (point, tally) in enumerate(starts)
            ]
            run = _extended(run, posterior, each(walk, states, executor))
            if file:
                save(file, run, posterior)
            bar.update(BLOCK)
    return run.chains(asked)


def _begun(posterior: Posterior, mode: Mode, settings: dict[str, int]) -> Run:
    names, found_for = list(posterior.priors), list(mode.values.index)
    if mode.covariance is None or {*names} != {*found_for}:
        raise ParameterError(f"The mode is of {found_for}, and the posterior of {names}.")
    order = [found_for.index(name) for name in names]
    root = np.linalg.cholesky(mode.covariance[np.ix_(order, order)])
    centre, chains = posterior.to_unconstrained(mode.centre or mode.values), settings["chains"]
    starts = [_scattered(posterior, centre, root, settings["seed"], k) for k in range(chains)]
    tallies = np.tile([2 / math.sqrt(len(names)), 0, 0], (chains, 1))
    return Run(names, settings, np.empty((chains, 0, len(names))), np.array(starts), tallies, root)


def _extended(run: Run, posterior: Posterior, states: list[_ChainState]) -> Run:
    points = np.array([state.points for state in states])
    draws = np.concatenate([run.draws, in_natural_units(posterior, points)], axis=1)
    tallies = np.array([state[2:] for state in states])
    return run._replace(draws=draws, positions=points[:, -1], tallies=tallies)
