"""Hamilton's filter for a hidden Markov chain, with its smoother and backward sampler."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kit.errors import ParameterError
from kit.language.codegen import Array
from kit.language.parameters import generator, read_count, read_series_of_values
from kit.time_index import as_series


@dataclass(frozen=True, eq=False)
class Switching:
    """Chances have a row for each date and a column for each state."""

    log_likelihood: float
    filtered: pd.DataFrame
    _transition: Array

    def _looking_back(self, t: int) -> Array:
        """The chance of state i at t (rows), given state j at t + 1 (columns) and data to t."""
        joint = self.filtered.to_numpy()[t][:, None] * self._transition
        return joint / np.maximum(joint.sum(axis=0), 1e-300)

    @property
    def smoothed(self) -> pd.DataFrame:
        chances = self.filtered.to_numpy(copy=True)
        for t in reversed(range(len(chances) - 1)):
            chances[t] = self._looking_back(t) @ chances[t + 1]
        return pd.DataFrame(chances, self.filtered.index)

    def sample(self, paths: int, *, seed: int) -> pd.DataFrame:
        """Whole paths of the state given all the data, a column each, drawn from the end back."""
        uniforms = generator(seed).random((len(self.filtered), read_count("paths", paths, 10**6)))
        states, chances = np.zeros(uniforms.shape, dtype=int), self.filtered.to_numpy()[-1:].T
        for t in reversed(range(len(states))):
            states[t] = (uniforms[t] >= chances.cumsum(axis=0)[:-1]).sum(axis=0)
            chances = self._looking_back(t - 1)[:, states[t]]
        return pd.DataFrame(states, self.filtered.index)


def hamilton_filter(
    series: pd.Series, means: Any, deviations: Any, transition: Any, start: Any = None
) -> Switching:
    """Filter  y(t) ~ Normal(means[s], deviations[s]),  where s follows `transition`.

    `start` has the chances of the state before the first date; by default it is the first state.
    NaN means missing.
    """
    means, deviations = (
        read_series_of_values("means", means),
        read_series_of_values("deviations", deviations),
    )
    try:
        matrix = np.asarray(transition, dtype=float)
    except (TypeError, ValueError):
        raise ParameterError("`transition` must be a square table of chances.") from None
    belief = np.eye(len(means))[0] if start is None else read_series_of_values("start", start)
    if (
        matrix.shape != (len(means),) * 2
        or belief.shape != means.shape
        or len(deviations) not in (1, len(means))
    ):
        raise ParameterError(
            f"There are {len(means)} means, so every argument needs that many states."
        )
    rows = np.vstack([matrix, belief])
    if not ((rows >= 0).all() and np.allclose(rows.sum(axis=1), 1) and (deviations > 0).all()):
        raise ParameterError("Chances must be positive and sum to 1, and deviations be positive.")
    series = as_series(series)
    observed = series.to_numpy()[:, None]
    fit = np.nan_to_num(
        -0.5 * (((observed - means) / deviations) ** 2 + np.log(2 * np.pi * deviations**2))
    )

    filtered, log_likelihood = np.empty_like(fit), 0.0
    for t in range(len(fit)):
        with np.errstate(divide="ignore"):
            joint = np.log(belief @ matrix) + fit[t]  # Predict, then update.
        total = np.logaddexp.reduce(joint)
        filtered[t] = belief = np.exp(joint - total)
        log_likelihood += total
    return Switching(float(log_likelihood), pd.DataFrame(filtered, series.index), matrix)
