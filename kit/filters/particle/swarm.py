"""The particle filter, one period at a time: resample, move, weigh."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numba import float64, int32

from kit.errors import (
    CollapsedSwarmError,
    DataError,
    NotANumberError,
    ParameterError,
    UnknownNameError,
    require,
)
from kit.filters.observations import read_errors, read_observations
from kit.filters.particle.proposals import PILOTS, PROPOSALS
from kit.filters.particle.spaces import GlobalSpace, LinearSpace, Space
from kit.language.codegen import Array
from kit.language.parameters import Parameter, generator, read_count
from kit.solvers import machine
from kit.solvers.linear import LinearSolution
from kit.solvers.nonlinear.node import F1, F2
from kit.solvers.nonlinear.solution import GlobalSolution

BLOCK = 25_000  # Particles with a random stream of their own, whichever thread takes them.


@machine.kernel(F1, float64, int32[::1])
def systematic_resample(weights: Any, uniform: float, parents: Any) -> None:
    """Lay evenly spaced teeth, offset by one draw, along the cumulative weights."""
    count, total, below = len(parents), 0.0, 0.0
    for weight in weights:
        total += weight
    # Mark the first tooth after each particle. The running count of marks is then the parent.
    parents[:] = 0
    for i in range(len(weights) - 1):
        below += weights[i]
        tooth = int(below * (count / total) + uniform)
        if tooth < count:
            parents[tooth] += 1
    for k in range(1, count):
        parents[k] += parents[k - 1]


@machine.kernel(F2, F1, F1, F1)
def _log_density(predicted: Any, observed: Any, errors: Any, out: Any) -> None:
    out[:] = 0.0
    for k in range(len(observed)):
        if not np.isnan(observed[k]):
            constant, precision = np.log(2 * np.pi * errors[k] ** 2), errors[k] ** -2
            for i in range(len(out)):
                out[i] -= 0.5 * (constant + precision * (observed[k] - predicted[i, k]) ** 2)


def space_for(solution: Any, data: pd.DataFrame, known: pd.DataFrame | None) -> Space:
    if isinstance(solution, GlobalSolution):
        known = pd.DataFrame(index=data.index) if known is None else known
        require(known, pd.DataFrame, "a DataFrame of chains' values by date as `known`")
        for date in known.index[known.index.duplicated()]:
            raise DataError(f"The dates of `known` repeat {date}.")
        return GlobalSpace(solution, list(data), known.reindex(data.index))
    if isinstance(solution, LinearSolution) and known is None:
        return LinearSpace(solution, list(data))
    raise ParameterError("Filter a linear or a global solution; only a global one takes `known`.")


def positive_errors(data: pd.DataFrame, errors: float | Mapping[str, float]) -> Array:
    deviations = read_errors(data, errors)
    for name in data.columns[~(deviations > 0)]:
        raise DataError(
            f"{name} needs a positive measurement error: pass errors={{{name!r}: ...}}."
        )
    return deviations


def require_solution(solution: object) -> Any:
    advice = "Pass `kit.solve_linear(model)` or `kit.solve_global(model, method)`."
    return require(solution, LinearSolution | GlobalSolution, "a solution", advice)


class ParticleFilter:
    """Call `step()` once for each row of `data`, whose columns are variables in their own units.

    After a step, `predicted` has each particle's observables and `weights` how well they fit.
    The swarm has collapsed, and the filter stops, if its effective size falls below `fewest`.
    That size is never below one, so `fewest=1` switches the guard off.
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
        fewest: float = 2,
        remember: bool = True,
    ) -> None:
        if proposal not in PROPOSALS:
            raise UnknownNameError.among("proposal", proposal, PROPOSALS)
        self._data, self._values = (
            data,
            read_observations(data, require_solution(solution).model.variables),
        )
        self._errors, self._space = positive_errors(data, errors), space_for(solution, data, known)
        self._proposal, self._fewest = (
            PROPOSALS[proposal](self._space),
            Parameter("fewest", 0, "an effective size", "[0, inf)").read(fewest),
        )
        count, kept = read_count("particles", particles, 10**9), len(data) if remember else 1
        numbers = count * (kept * (self._space.normals + 1) + 3 * len(solution.model.variables))
        machine.require_memory(
            numbers, f"A swarm of {count:,}", "Use fewer particles and more runs."
        )
        self._random = generator(seed)
        seeds = self._random.integers(2**62, size=-(-count // BLOCK))
        self._streams = [np.random.Generator(np.random.SFC64(each)) for each in seeds]
        self._initial = self._space.initial(count, self._random)
        self._states, self._spare = self._initial.copy(), np.empty_like(self._initial)
        self._remember, self._normals = remember, np.empty((kept, count, self._space.normals))
        self._parents, self._branches = (
            np.empty((kept, count), np.int32),
            np.empty((kept, count), np.int16),
        )
        self._weights, self._predicted = np.ones(count), np.zeros((count, data.shape[1]))
        self.periods_done, self.log_likelihood, self.effective_size = 0, 0.0, float(count)

    @property
    def weights(self) -> Array:
        return self._weights / self._weights.sum()

    @property
    def predicted(self) -> pd.DataFrame:
        return pd.DataFrame(self._predicted, columns=self._data.columns, copy=True)

    def step(self) -> None:
        t, count = self.periods_done, len(self._weights)
        if t == len(self._values):
            raise DataError("The filter has reached the end of the data.")
        slot = t if self._remember else 0
        parents, observed = self._parents[slot], self._values[t]
        systematic_resample(self._weights, self._random.random(), parents)
        pilots = self._states[parents[:: max(1, count // PILOTS)]]
        self._proposal.aim(t, pilots, observed, self._errors, self._random)
        log_weights, peaks = np.empty(count), np.empty(len(self._streams))

        def move_and_weigh(start: int, stop: int) -> None:
            block, mine = start // BLOCK, slice(start, stop)
            states = self._states.take(parents[mine], axis=0)
            normals, branch, correction = self._proposal.draw(states, self._streams[block])
            self._spare[mine], self._predicted[mine] = self._space.step(t, states, normals, branch)
            if self._remember:
                self._normals[slot, mine], self._branches[slot, mine] = normals, branch
            part = log_weights[mine]
            _log_density(self._predicted[mine], observed, self._errors, part)
            if correction is not None:
                part += correction
            # Subtracting the largest first keeps tiny likelihoods from rounding to zero.
            peaks[block] = part.max()
            np.exp(np.subtract(part, peaks[block], out=part), out=part)

        with machine.single_threaded_blas():
            machine.share(move_and_weigh, count, BLOCK)
            for block, shrink in enumerate(np.exp(peaks - peaks.max())):
                log_weights[block * BLOCK : (block + 1) * BLOCK] *= shrink
            weights, total = log_weights, log_weights.sum()
            size = float(total**2 / (weights @ weights))
        self._check(t, size)
        self._states, self._spare, self._weights = self._spare, self._states, weights
        self.log_likelihood += float(peaks.max() + np.log(total / count))
        self.periods_done, self.effective_size = t + 1, size

    def _check(self, t: int, size: float) -> None:
        date = self._data.index[t]
        if not np.isfinite(size):
            raise NotANumberError(
                f"At {date} the model gives NaN or infinity for some particles: the data push "
                "them too far off the grid. Check the data's units, or widen the grid."
            )
        if size < self._fewest:
            gaps = np.nan_to_num(
                np.abs(np.median(self._predicted, axis=0) - self._values[t]) / self._errors
            )
            raise CollapsedSwarmError(
                f"At {date} the swarm collapsed to an effective size of {size:.1f}, with "
                f"{self._data.columns[gaps.argmax()]} fitting worst. Check its units, or use the "
                "guided proposal, more particles or larger measurement errors."
            )

    def _trace(self, count: int) -> tuple[Array, Array, Any, Any]:
        """Draw whole paths: final particles by weight, then each one's line of ancestors."""
        line = np.empty(count, np.int32)
        systematic_resample(self._weights, self._random.random(), line)
        normals, branches, lines = [], [], []
        for t in reversed(range(self.periods_done)):
            normals.append(self._normals[t, line])
            branches.append(self._branches[t, line])
            lines.append(line)
            line = self._parents[t, line]
        return (
            self._initial[line],
            np.stack(normals[::-1], axis=1),
            np.stack(branches[::-1], axis=1),
            np.stack(lines[::-1], axis=1),
        )
