"""Whole runs of the particle filter, pooled."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from kit import cache
from kit.aliases import with_aliases
from kit.errors import (
    DegeneracyWarning,
    OffGridWarning,
)
from kit.filters.observations import positive_errors, read_observations
from kit.filters.particle.filter import ParticleFilter
from kit.filters.particle.histories import Histories
from kit.filters.particle.spaces import Space, require_solution, space_for
from kit.language.codegen import Array
from kit.language.parameters import generator, read_count
from kit.progress import each, progress
from kit.solvers.nonlinear.solution import GlobalSolution

LOST = 10  # A run this far below the best log likelihood has under 1 in 20,000 of its weight.
MIN_ANCESTORS = 20  # Below this, the ends of a 95% band are one path each.


@with_aliases
@dataclass(frozen=True, eq=False, repr=False)
class Filtered:
    """Pooled runs of the particle filter, from `particle_filter`.

    Attributes
    ----------
    log_likelihoods : ndarray
        Each run's estimate. Their spread shows the Monte Carlo error.
    effective_sample_size : DataFrame
        By date and run.
    histories : Histories
        Paths drawn given all the data, from every run.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
    >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
    >>> filtered = kit.particle_filter(solution, data, seed=0, errors=0.5, runs=2)
    >>> filtered.effective_sample_size.shape
    (40, 2)
    """

    log_likelihoods: Array
    effective_sample_size: pd.DataFrame
    histories: Histories

    @property
    def log_likelihood(self) -> float:
        """The log of the runs' mean likelihood."""
        return float(logsumexp(self.log_likelihoods) - np.log(len(self.log_likelihoods)))

    def by_run(self) -> list[Histories]:
        """Split the histories into independent runs, which give a statistic its standard error.

        Returns
        -------
        list of Histories
            One for each run that gave any.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> filtered = kit.particle_filter(solution, data, seed=0, errors=0.5, runs=2)
        >>> [len(each) for each in filtered.by_run()]
        [100, 100]
        """
        runs = self.histories.lineage[:, 0] % len(self.log_likelihoods)
        return [self.histories.select(runs == run) for run in np.unique(runs)]

    def __repr__(self) -> str:
        return (
            f"<Filtered: log likelihood {self.log_likelihood:.1f}, {len(self.histories)} histories>"
        )


def _run(
    solution: Any, data: pd.DataFrame, paths: int, options: Mapping[str, Any], seed: int
) -> dict[str, Array]:
    running = ParticleFilter(solution, data, seed=seed, store_history=paths > 0, **options)
    sizes = []
    with progress("Filtering", len(data), "periods") as bar:
        for _ in range(len(data)):
            running.step()
            sizes.append(running.effective_sample_size)
            bar.update()
    histories = running.histories(paths) if paths else None
    return {
        "likelihood": np.array([running.log_likelihood]),
        "sizes": np.array([sizes]),
        "initial": histories.initial if histories else np.empty((0, 0)),
        "exogenous": histories.exogenous if histories else np.empty((0, 0, 0)),
        "lineage": histories.lineage if histories else np.empty((0, len(data))),
    }


@with_aliases
def particle_filter(
    solution: Any,
    data: pd.DataFrame,
    *,
    seed: int,
    particles: int = 10_000,
    errors: float | Mapping[str, float] = 0.1,
    proposal: str = "guided",
    known: pd.DataFrame | None = None,
    min_ess: float = 2,
    runs: int = 1,
    paths: int = 100,
    executor: Any = None,
    store: bool = True,
) -> Filtered:
    """Run a `ParticleFilter` through the data, and pool independent runs.

    Resampling makes one run's paths share their early history, so their bands are too narrow.
    Pooling several runs is the remedy.

    Parameters
    ----------
    solution : LinearSolution or GlobalSolution
        The law of motion. A global solution's policies are interpolated.
    data : DataFrame
        Columns are variables, in the units that the model declares. NaN means missing.
    seed : int
        Seed of the random draws. The same seed gives the same result.
    particles : int, default 10,000
        How many.
    errors : float or dict, default 0.1
        The normal measurement errors' standard deviations by name, or one share of each series'
        own. Each must be positive.
    proposal : {"guided", "bootstrap"}, default "guided"
        Draw the shocks near those that would explain today's data, or from their own distribution.
    known : DataFrame, optional
        For a global solution: chains' values at every date, and the `sunspot` as 1, 0 or NaN.
    min_ess : float, default 2
        Stop if the effective sample size falls below this. It is never below 1, so 1 switches the
        check off.
    runs : int, default 1
        Independent runs. One whose log likelihood is over 10 below the best gives no histories.
    paths : int, default 100
        Histories to keep from each run. With 0, only the likelihood is computed.
    executor : concurrent.futures.Executor, optional
        Where to run the independent parts. It changes no result.
    store : bool, default True
        For a global solution, keep the result in the cache folder and look for it there.

    Returns
    -------
    Filtered
        The likelihood, the effective sample sizes and the histories.

    Raises
    ------
    ParticleCollapseError
        If the effective sample size falls below `min_ess`.

    Warns
    -----
    DegeneracyWarning
        If a run is left out, or the histories descend from under 20 particles and under a quarter
        of their number.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
    >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
    >>> exact = kit.KalmanFilter(data, errors=0.5).smooth(solution).history()["g"]
    >>> median = kit.particle_filter(solution, data, seed=0, errors=0.5).histories.median["g"]
    >>> bool(median.corr(exact) > 0.9)
    True
    """
    values = read_observations(data, require_solution(solution).model.variables)
    space, paths = space_for(solution, data, known), read_count("paths", paths, 100_000, minimum=0)
    options = {
        "particles": particles,
        "errors": errors,
        "proposal": proposal,
        "known": known,
        "min_ess": min_ess,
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
            min_ess,
            seeds,
            paths,
        )
        key = cache.digest(
            cache.source_digest("filters"),
            solution.cache_key,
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
    if (ancestors := histories.ancestors).min() < min(MIN_ANCESTORS, len(histories) / 4):
        DegeneracyWarning(
            f"The {len(histories)} histories descend from only {ancestors.min()} distinct "
            f"particles in {ancestors.idxmin()}, so their early bands are too narrow and their "
            "means noisy. `histories.ancestors` has the count by date. Pool more runs."
        ).issue()
    if dates := histories.off_grid:
        OffGridWarning(
            f"Most filtered paths are outside the grid in {', '.join(map(str, dates))}."
        ).issue()
