"""Whole runs of the particle filter, pooled, and the histories that they leave."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from kit import cache
from kit.errors import (
    DataError,
    DegeneracyWarning,
    OffGridWarning,
    ParameterError,
    UnknownNameError,
)
from kit.filters.observations import read_observations
from kit.filters.particle.spaces import GlobalSpace, Space
from kit.filters.particle.swarm import ParticleFilter, positive_errors, require_solution, space_for
from kit.language.codegen import Array
from kit.language.parameters import Parameter, generator, read_count
from kit.progress import each, progress
from kit.solvers.nonlinear.solution import GlobalSolution
from kit.time_index import check_dates

FEWEST_ANCESTORS = 20  # Below this, the ends of a 95% band are one path each.


@dataclass(frozen=True, eq=False, repr=False)
class Histories:
    """Whole paths drawn given all the data. `median`, `low` and `high` are date by date, and so
    are no path that any particle lived: feed counterfactuals with `replay`, never with them."""

    _space: Space
    _solution: Any
    _dates: pd.Index
    _initial: Array
    _exogenous: Array
    _lineage: np.ndarray  # By (path, date): which particle of which run the path passes through.

    @cached_property
    def _table(self) -> pd.DataFrame:
        return self._space.replay(self._solution, self._initial, self._exogenous)

    def __len__(self) -> int:
        return len(self._initial)

    def __getitem__(self, name: str) -> pd.DataFrame:
        """One variable, with a row for each date and a column for each path."""
        if name not in self._table:
            raise UnknownNameError.among("variable", name, self._table)
        return pd.DataFrame(self._table[name].to_numpy().reshape(len(self), -1).T, self._dates)

    def quantile(self, share: float) -> pd.DataFrame:
        share = Parameter("share", 0, "a quantile", "[0, 1]").read(share)
        paths = self._table.to_numpy().reshape(len(self), len(self._dates), -1)
        table = pd.DataFrame(np.quantile(paths, share, axis=0), self._dates, self._table.columns)
        table.attrs = self._table.attrs
        return table

    @cached_property
    def median(self) -> pd.DataFrame:
        return self.quantile(0.5)

    @cached_property
    def low(self) -> pd.DataFrame:
        return self.quantile(0.025)

    @cached_property
    def high(self) -> pd.DataFrame:
        return self.quantile(0.975)

    @property
    def off_grid(self) -> list[Any]:
        """The dates at which most paths are outside the grid."""
        return (
            list(self._dates[self["off_grid"].mean(axis=1) > 0.5])
            if "off_grid" in self._table
            else []
        )

    @property
    def ancestors(self) -> pd.Series:
        """How many distinct particles the paths pass through at each date. Resampling makes them
        share their past, and a band is only as good as this count."""
        return pd.DataFrame(self._lineage.T, self._dates).nunique(axis=1).rename("ancestors")

    def replay(self, solution: Any = None, **changes: Any) -> "Histories":
        """The same luck in another economy, or with some exogenous variables set by date."""
        exogenous = self._exogenous.copy()
        columns = (
            self._space.columns
            if isinstance(self._space, GlobalSpace)
            else list(self._solution.model.shocks)
        )
        for name, values in changes.items():
            if name not in columns:
                raise UnknownNameError.among("exogenous variable", name, columns)
            if isinstance(values, pd.Series | pd.DataFrame) and not values.index.equals(
                self._dates
            ):
                values = _by_date(name, values, self._dates)
            try:
                exogenous[:, :, columns.index(name)] = np.asarray(values, dtype=float).T
            except (TypeError, ValueError):
                raise ParameterError(f"{name} needs one number, or one for each date.") from None
        return replace(self, _solution=solution or self._solution, _exogenous=exogenous)

    def select(self, paths: Any) -> "Histories":
        """Some of the paths, by a mask, positions or a slice."""
        keep = paths if isinstance(paths, slice) else np.asarray(paths)
        if not len(self._initial[keep]):
            raise ParameterError("That selection leaves no path.")
        initial, exogenous, lineage = (
            self._initial[keep],
            self._exogenous[keep],
            self._lineage[keep],
        )
        return replace(self, _initial=initial, _exogenous=exogenous, _lineage=lineage)

    def __repr__(self) -> str:
        return f"<{len(self)} histories, {self._dates[0]} to {self._dates[-1]}>"


def _by_date(name: str, values: Any, dates: pd.Index) -> Any:
    """Values under the data's dates go by date, and those under none go by position."""
    if values.index.is_unique and dates.isin(values.index).all():
        return values.reindex(dates)
    if not isinstance(values.index, pd.RangeIndex):
        raise DataError(f"The dates of {name} are not the data's, {dates[0]} to {dates[-1]}.")
    check_dates(values.index, name)
    return values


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
    lineage = (
        pooled["lineage"].astype(np.int64) * len(seeds)
        + np.arange(len(seeds)).repeat(paths)[:, None]
    )
    histories = Histories(
        space, solution, data.index, pooled["initial"], pooled["exogenous"], lineage
    )
    if paths and (ancestors := histories.ancestors).min() < min(
        FEWEST_ANCESTORS, len(histories) / 4
    ):
        DegeneracyWarning(
            f"The {len(histories)} histories descend from only {ancestors.min()} distinct particles in "
            f"{ancestors.idxmin()}, so their early bands are too narrow and their means noisy. "
            "`histories.ancestors` has the count by date. Pool more runs."
        ).issue()
    if paths and (dates := histories.off_grid):
        OffGridWarning(
            f"Most filtered paths are outside the grid in {', '.join(map(str, dates))}."
        ).issue()
    return Filtered(pooled["likelihood"], pd.DataFrame(pooled["sizes"].T, data.index), histories)
