"""The particle filter, one period at a time: resample, propagate, reweight."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from kit.aliases import with_aliases
from kit.errors import DataError, NotANumberError, ParameterError, ParticleCollapseError, choose
from kit.filters.observations import positive_errors, read_observations
from kit.filters.particle.histories import Histories
from kit.filters.particle.proposals import PILOTS, PROPOSALS
from kit.filters.particle.resampling import systematic_resample
from kit.filters.particle.spaces import require_solution, space_for
from kit.language.codegen import Array
from kit.language.parameters import Parameter, generator, read_count
from kit.solvers.jit import F1, F2, kernel
from kit.solvers.linear import LinearSolution
from kit.solvers.memory import require_memory
from kit.solvers.nonlinear.solution import GlobalSolution
from kit.solvers.parallel import parallel_for, single_threaded_blas

BLOCK = 25_000  # Particles with a random stream of their own, whichever thread takes them.


@with_aliases
class ParticleFilter:
    """A particle filter that you advance one period at a time.

    Each `step` resamples the particles, draws each one's shocks e from a proposal q, moves it
    through the solved model, and gives it the importance weight ::

        w = p(y(t) | x(t)) * p(e) / q(e).

    The mean weight estimates the likelihood of y(t), and the effective sample size is ``sum(w) ** 2
    / sum(w ** 2)``. To run through all the data, use `particle_filter`.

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
    store_history : bool, default True
        Keep every period's draws, which `histories` needs.

    Raises
    ------
    TooLargeError
        If the particles would not fit in memory.

    Attributes
    ----------
    periods_done : int
        Steps taken so far.
    log_likelihood : float
        The estimate for those periods' data.
    effective_sample_size : float
        After the last step.

    Examples
    --------
    >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
    >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
    >>> running = kit.ParticleFilter(solution, data, seed=0, particles=1000)
    >>> for _ in range(3):
    ...     running.step()
    >>> running.periods_done, 1 <= running.effective_sample_size <= 1000
    (3, True)
    """

    def __init__(
        self,
        solution: LinearSolution | GlobalSolution,
        data: pd.DataFrame,
        *,
        seed: int,
        particles: int = 10_000,
        errors: float | Mapping[str, float] = 0.1,
        proposal: str = "guided",
        known: pd.DataFrame | None = None,
        min_ess: float = 2,
        store_history: bool = True,
    ) -> None:
        variables = require_solution(solution).model.variables
        self._solution, self._data = solution, data
        self._observations = read_observations(data, variables)
        self._errors = positive_errors(data, errors)
        self._space = space = space_for(solution, data, known)
        self._proposal = choose("proposal", proposal, PROPOSALS)(space)
        self._min_ess = Parameter("min_ess", 0, "an effective sample size", "[0, inf)").read(
            min_ess
        )
        count, kept = read_count("particles", particles, 10**9), len(data) if store_history else 1
        require_memory(
            count * (kept * (space.normals + 1) + 3 * len(variables)),
            f"A filter with {count:,} particles",
            "Use fewer particles and more runs.",
        )

        self._random = generator(seed)
        seeds = self._random.integers(2**62, size=-(-count // BLOCK))
        self._streams = [np.random.Generator(np.random.SFC64(each)) for each in seeds]
        self._initial = space.initial(count, self._random)
        self._states, self._next_states = self._initial.copy(), np.empty_like(self._initial)
        self._weights: Array = np.ones(count)
        self._predicted = np.zeros((count, data.shape[1]))
        self.periods_done, self.log_likelihood, self.effective_sample_size = 0, 0.0, float(count)

        # Each particle's parent and shocks, by period: enough to rebuild its whole path.
        self._store_history = store_history
        self._parents = np.empty((kept, count), np.int32)
        self._normals = np.empty((kept, count, space.normals))
        self._branches = np.empty((kept, count), np.int16)

    @property
    def weights(self) -> Array:
        """The particles' normalised importance weights."""
        return self._weights / self._weights.sum()

    @property
    def predicted(self) -> pd.DataFrame:
        """Each particle's value of each observed series, before measurement error."""
        return pd.DataFrame(self._predicted, columns=self._data.columns, copy=True)

    def step(self) -> None:
        """Take in the next period's data: resample, propagate, reweight.

        Raises
        ------
        ParticleCollapseError
            If the effective sample size falls below `min_ess`, naming the series that fits worst.
        DataError
            If no data are left.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> running = kit.ParticleFilter(solution, data, seed=0, errors=0.5)
        >>> running.step()
        >>> filtered_mean = running.weights @ running.predicted["y"]
        >>> bool(abs(filtered_mean - data["y"].iloc[0]) < data["y"].std())
        True
        """
        t = self.periods_done
        if t == len(self._observations):
            raise DataError("The filter has reached the end of the data.")
        with single_threaded_blas():
            parents = self._resample(t)
            log_weights = self._propagate(t, parents)
            self._reweight(t, log_weights)
        self._states, self._next_states = self._next_states, self._states
        self.periods_done += 1

    def histories(self, paths: int = 100) -> Histories:
        """Draw whole paths, given the data so far: final particles by weight, and their ancestors.

        Parameters
        ----------
        paths : int, default 100
            How many.

        Returns
        -------
        Histories
            Up to the last period filtered.

        Raises
        ------
        ParameterError
            Before the first step, or without `store_history`.

        Examples
        --------
        >>> solution = kit.solve_linear(kit.models.three_equation.model).unconstrained()
        >>> data = solution.simulate(40, seed=1)[["y", "pi"]]
        >>> running = kit.ParticleFilter(solution, data, seed=0)
        >>> running.step()
        >>> running.histories(5)
        <5 histories, 1 to 1>
        """
        if not (self._store_history and self.periods_done):
            raise ParameterError("Histories need `store_history=True`, and at least one step.")
        line = np.empty(read_count("paths", paths, 100_000), np.int32)
        systematic_resample(self._weights, self._random.random(), line)
        lineage = np.empty((len(line), self.periods_done), np.int32)
        for t in reversed(dates := np.arange(self.periods_done)):
            lineage[:, t], line = line, self._parents[t, line]
        initial, shocks = self._initial[line], (dates, lineage)
        exogenous = self._space.history(initial, self._normals[shocks], self._branches[shocks])
        index = self._data.index[: self.periods_done]
        return Histories(self._space, self._solution, index, initial, exogenous, lineage)

    def _resample(self, t: int) -> np.ndarray:
        """Each new particle's parent, drawn in proportion to the weights."""
        parents = self._parents[t if self._store_history else 0]
        systematic_resample(self._weights, self._random.random(), parents)
        return parents

    def _propagate(self, t: int, parents: np.ndarray) -> Array:
        """Draw each particle's shocks from the proposal, and return its log importance weight."""
        observed, log_weights = self._observations[t], np.empty(len(parents))
        # A small subsample is enough to fit the proposal to today's data.
        pilots = self._states[parents[:: max(1, len(parents) // PILOTS)]]
        self._proposal.adapt(t, pilots, observed, self._errors, self._random)

        def move(start: int, stop: int) -> None:
            block, states = slice(start, stop), self._states.take(parents[start:stop], axis=0)
            # Standard normal shocks, and a branch: the outcome of the discrete ones.
            normals, branch, log_p_over_q = self._proposal.draw(
                states, self._streams[start // BLOCK]
            )
            self._next_states[block], self._predicted[block] = self._space.step(
                t, states, normals, branch
            )
            if self._store_history:
                self._normals[t, block], self._branches[t, block] = normals, branch
            _log_density(self._predicted[block], observed, self._errors, log_weights[block])
            if log_p_over_q is not None:
                log_weights[block] += log_p_over_q

        parallel_for(move, len(parents), BLOCK)
        return log_weights

    def _reweight(self, t: int, log_weights: Array) -> None:
        """The mean weight estimates the likelihood of this period's data, given the earlier ones."""
        weights, log_scale = _exponentiated(log_weights)
        total = weights.sum()
        size = float(total**2 / (weights @ weights))
        self._check(t, size)
        self._weights, self.effective_sample_size = weights, size
        self.log_likelihood += float(log_scale + np.log(total / len(weights)))

    def _check(self, t: int, size: float) -> None:
        date = self._data.index[t]
        if not np.isfinite(size):
            raise NotANumberError(
                f"At {date} the model gives NaN or infinity for some particles: the data push "
                "them too far off the grid. Check the data's units, or widen the grid."
            )
        if size < self._min_ess:
            misses = np.abs(np.median(self._predicted, axis=0) - self._observations[t])
            worst = self._data.columns[np.nan_to_num(misses / self._errors).argmax()]
            raise ParticleCollapseError(
                f"At {date} the particles collapsed to an effective sample size of {size:.1f}, with "
                f"{worst} fitting worst. Check its units, or use the guided proposal, more "
                "particles or larger measurement errors."
            )


@kernel(F2, F1, F1, F1)
def _log_density(predicted: Any, observed: Any, errors: Any, out: Any) -> None:
    """Of the observed series, given each particle's prediction and normal measurement errors."""
    out[:] = 0.0
    for k in range(len(observed)):
        if not np.isnan(observed[k]):
            constant, precision = np.log(2 * np.pi * errors[k] ** 2), errors[k] ** -2
            for i in range(len(out)):
                out[i] -= 0.5 * (constant + precision * (observed[k] - predicted[i, k]) ** 2)


def _exponentiated(logs: Array) -> tuple[Array, float]:
    """exp(logs - largest), in place, and the largest. Tiny likelihoods would round to zero."""
    blocks = [logs[start : start + BLOCK] for start in range(0, len(logs), BLOCK)]
    peaks = np.empty(len(blocks))

    def within_a_block(start: int, _: int) -> None:
        block = blocks[start]
        peaks[start] = block.max()
        np.exp(np.subtract(block, peaks[start], out=block), out=block)

    parallel_for(within_a_block, len(blocks), 1)
    for block, factor in zip(blocks, np.exp(peaks - peaks.max()), strict=True):
        block *= factor
    return logs, peaks.max()
