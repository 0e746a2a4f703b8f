"""Whole runs of the particle filter, pooled."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from kit import cache
from kit.errors import (
    DegeneracyWarning,
    OffGridWarning,
)
from kit.filters.observations import read_observations
from kit.filters.particle.histories import Histories
from kit.filters.particle.spaces import Space
from kit.filters.particle.swarm import ParticleFilter, positive_errors, require_solution, space_for
from kit.language.codegen import Array
from kit.language.parameters import generator, read_count
from kit.progress import each, progress
from kit.solvers.nonlinear.solution import GlobalSolution

LOST = 10  # A run this far below the best log likelihood has under 1 in 20,000 of its weight.
FEWEST_ANCESTORS = 20  # Below this, the ends of a 95% band are one path each.


@dataclass(frozen=True, eq=False, repr=False)
class Filtered:
    """`effective_size` has a column for each run, and `log_likelihoods` an entry."""

    log_likelihoods: Array
    effective_size: pd.DataFrame
    histories: Histories

    @property
    def log_likelihood(self) -> float:
        """The log of the runs' mean likelihood."""
        return float(logsumexp(self.log_likelihoods) - np.log(len(self.log_likelihoods)))

    def by_run(self) -> list[Histories]:
        """The histories of each run that gave any. The runs are independent of one another."""
        runs = self.histories._lineage[:, 0] % len(self.log_likelihoods)
        return [self.histories.select(runs == run) for run in np.unique(runs)]

    def __repr__(self) -> str:
        return (
            f"<Filtered: log likelihood {self.log_likelihood:.1f}, {len(self.histories)} histories>"
        )


def _run(
    solution: Any, data: pd.DataFrame, paths: int, options: Mapping[str, Any], seed: int
) -> dict[str, Array]:
    swarm, sizes = ParticleFilter(solution, data, seed=seed, remember=paths > 0, **options), []
    with progress("Filtering", len(data), "periods") as bar:
        for _ in range(len(data)):
            swarm.step()
            sizes.append(swarm.effective_size)
            bar.update()
    initial: Array = np.empty((0, 0))
    exogenous: Array = np.empty((0, 0, 0))
    lineage = np.empty((0, len(data)), np.int64)
    if paths:
        initial, normals, branches, lineage = swarm._trace(paths)
        exogenous = swarm._space.history(initial, normals, branches)
    return {
        "likelihood": np.array([swarm.log_likelihood]),
        "sizes": np.array([sizes]),
        "initial": initial,
        "exogenous": exogenous,
        "lineage": lineage,
    }


def particle_filter(
    solution: Any,
    data: pd.DataFrame,
    *,
    seed: int,
    particles: int = 10_000,
    errors: float | Mapping[str, float] = 0.1,
    proposal: str = "guided",
    known: pd.DataFrame | None = None,
    fewest: float = 2,
    runs: int = 1,
    paths: int = 100,
    executor: Any = None,
    store: bool = True,
) -> Filtered:
    """Run `ParticleFilter` through the data `runs` times, and keep `paths` histories from each.

    One run's histories descend from few ancestors, so their bands are too narrow: pool several.
    """
    values = read_observations(data, require_solution(solution).model.variables)
    space, paths = space_for(solution, data, known), read_count("paths", paths, 100_000, least=0)
    options = {
        "particles": particles,
        "errors": errors,
        "proposal": proposal,
        "known": known,
        "fewest": fewest,
    }
    seeds = generator(seed).integers(2**53, size=read_count("runs", runs, 10_000)).tolist()
    store, key = store and isinstance(solution, GlobalSolution), ""
    if store:
        given = None if known is None else known.reindex(data.index).to_dict("list")
        settings = (
            particles,
            positive_errors(data, errors).tolist(),
            proposal,
            given,
            fewest,
            seeds,
            paths,
        )
        key = cache.digest(
            cache.source_digest("filters"),
            solution._key,
            list(data),
            values.tobytes(),
            settings,
        )
    if store and (contents := cache.recall("filter", key)):
        pooled = contents[1]
    else:
        results = each(partial(_run, solution, data, paths, options), seeds, executor)
        pooled = {name: np.concatenate([result[name] for result in results]) for name in results[0]}
        if store:
            cache.keep("filter", key, {}, pooled)
    histories = _pooled_histories(space, solution, data.index, pooled)
    if paths:
        _warn_of_weaknesses(histories)
    return Filtered(pooled["likelihood"], pd.DataFrame(pooled["sizes"].T, data.index), histories)


def _pooled_histories(
    space: Space, solution: Any, dates: pd.Index, pooled: Mapping[str, Array]
) -> Histories:
    """Each run counts equally, except one that lost the data: it gives way to the others."""
    likelihoods, count = pooled["likelihood"], len(pooled["initial"])
    run_of = np.arange(len(likelihoods)).repeat(count // len(likelihoods))
    lost, rows = (likelihoods < likelihoods.max() - LOST)[run_of], np.arange(count)
    if lost.any():
        rows[lost] = rows[~lost][np.linspace(0, (~lost).sum() - 1, lost.sum()).astype(int)]
        DegeneracyWarning(
            f"{len({*run_of[lost]})} of {len(likelihoods)} runs missed the likeliest history, with a "
            f"log likelihood up to {np.ptp(likelihoods):.0f} below the best. The histories come from "
            "the other runs. More particles would make this rarer."
        ).issue()
    lineage = pooled["lineage"].astype(np.int64) * len(likelihoods) + run_of[:, None]
    initial, exogenous = pooled["initial"][rows], pooled["exogenous"][rows]
    return Histories(space, solution, dates, initial, exogenous, lineage[rows])


def _warn_of_weaknesses(histories: Histories) -> None:
    if (ancestors := histories.ancestors).min() < min(FEWEST_ANCESTORS, len(histories) / 4):
        DegeneracyWarning(
            f"The {len(histories)} histories descend from only {ancestors.min()} distinct "
            f"particles in {ancestors.idxmin()}, so their early bands are too narrow and their "
            "means noisy. `histories.ancestors` has the count by date. Pool more runs."
        ).issue()
    if dates := histories.off_grid:
        OffGridWarning(
            f"Most filtered paths are outside the grid in {', '.join(map(str, dates))}."
        ).issue()
