"""Random-walk Metropolis: propose a step, and take it with the chance that the posterior says.

Chains advance in blocks, each with random numbers of its own. So a chain can be saved after any
block and taken up again, in any process, without changing a draw.
"""

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from kit import cache
from kit.errors import NotConvergedWarning, ParameterError, StoredFileError
from kit.estimation.posterior import Mode, Posterior
from kit.language.codegen import Array
from kit.language.parameters import read_count
from kit.progress import each, progress
from kit.solvers.machine import require_memory, single_threaded_blas

BLOCK, AIMED_ACCEPTANCE, TAIL_DEGREES = 250, 0.234, 8
LARGEST_R_HAT, FEWEST_EFFECTIVE = 1.05, 100


class _Walker(NamedTuple):
    chain: int
    points: Array  # The draws of its last block.
    step: float
    accepted: float
    unsolvable: float


@dataclass(frozen=True, eq=False, repr=False)
class Chains:
    """`draws` is indexed by (chain, draw), less the first half of each chain."""

    draws: pd.DataFrame
    acceptance: float
    unsolvable: int

    def summary(self) -> pd.DataFrame:
        """Means and intervals, with ArviZ's rank-normalised R-hat and effective size."""
        from arviz_stats.base import array_stats

        chains = self.draws.to_numpy().T.reshape(
            self.draws.shape[1], self.draws.index.levshape[0], -1
        )
        table = {
            "mean": self.draws.mean(),
            "10%": self.draws.quantile(0.1),
            "90%": self.draws.quantile(0.9),
        }
        with np.errstate(all="ignore"):
            return pd.DataFrame(
                table
                | {"R-hat": array_stats.rhat(chains), "effective size": array_stats.ess(chains)}
            )

    @property
    def converged(self) -> bool:
        table = self.summary()
        return bool(
            ((table["R-hat"] < LARGEST_R_HAT) & (table["effective size"] >= FEWEST_EFFECTIVE)).all()
        )

    def __repr__(self) -> str:
        table, chains = self.summary(), self.draws.index.levshape[0]
        return (
            f"{chains} chains of {len(self.draws) // chains:,} kept draws have "
            f"{'converged' if self.converged else 'NOT converged'}: R-hat is at most "
            f"{table['R-hat'].max():.2f} ({table['R-hat'].fillna(np.inf).idxmax()}), and the effective size "
            f"at least {table['effective size'].min():.0f}. {self.acceptance:.0%} of proposals were "
            f"accepted, and {self.unsolvable} had no solution."
        )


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


def _scattered(posterior: Posterior, centre: Array, root: Array, seed: int, chain: int) -> _Walker:
    """Chains start apart, so that their agreeing later means something."""
    away = root @ np.random.default_rng([seed, chain]).standard_normal(len(centre))
    start = next(
        p
        for p in (centre + away, centre + away / 4, centre)
        if math.isfinite(posterior._on_line(p))
    )
    return _Walker(chain, start[None], 2 / math.sqrt(len(centre)), 0, 0)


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
    if mode._covariance is None:
        raise ParameterError("The sampler needs a mode found with its curvature.")
    blocks = 2 * math.ceil(read_count("draws", draws, 10**8) / (2 * BLOCK))
    chains, seed = (
        read_count("chains", chains, 1000, least=2),
        read_count("seed", seed, 2**53, least=0),
    )
    require_memory(
        3 * chains * blocks * BLOCK * len(mode.values), "This sample", "Take fewer draws."
    )
    root, centre = np.linalg.cholesky(mode._covariance), posterior._point(mode.values)
    identity = {"names": list(posterior.priors), "seed": seed, "chains": chains, "blocks": blocks}
    walkers = [_scattered(posterior, centre, root, seed, chain) for chain in range(chains)]
    history: Array = np.empty((chains, 0, len(centre)))
    if file and Path(file).exists():
        walkers, history, root = _resume(Path(file), identity, posterior)

    with progress("Sampling", blocks * BLOCK, "draws a chain") as bar:
        bar.update(history.shape[1])
        for block in range(history.shape[1] // BLOCK, blocks):
            walkers = each(
                partial(_walk, posterior, root, seed, block, block < blocks // 2), walkers, executor
            )
            history = np.concatenate([history, [walker.points for walker in walkers]], axis=1)
            if file:
                about = identity | {"density": posterior._on_line(history[0, -1])}
                tallies = np.array([walker[2:] for walker in walkers])
                cache.write(
                    Path(file),
                    "chain",
                    about,
                    {"history": history, "tallies": tallies, "root": root},
                )
            bar.update(BLOCK)

    kept = history[:, history.shape[1] // 2 :]
    index = pd.MultiIndex.from_product(map(range, kept.shape[:2]), names=["chain", "draw"])
    table = pd.DataFrame([posterior._values(point)[0] for point in np.vstack(list(kept))], index)
    result = Chains(
        table,
        sum(w.accepted for w in walkers) / len(table),
        int(sum(w.unsolvable for w in walkers)),
    )
    if not result.converged:
        NotConvergedWarning(f"{result!r} Take more draws.").issue()
    return result


def _resume(
    file: Path, identity: dict[str, object], posterior: Posterior
) -> tuple[list[_Walker], Array, Array]:
    about, arrays = cache.read(file, "chain")
    history = arrays["history"]
    different = [name for name, value in identity.items() if about[name] != value]
    if not different and not math.isclose(
        posterior._on_line(history[0, -1]), about["density"], abs_tol=1e-5
    ):
        different = ["data, model or priors"]
    if different:
        raise StoredFileError(
            f"{file} holds chains with other {different[0]}. Give this run a new file."
        )
    return (
        [_Walker(k, history[k], *tally) for k, tally in enumerate(arrays["tallies"])],
        history,
        arrays["root"],
    )
