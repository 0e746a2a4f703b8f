"""Hamilton's filter for a hidden Markov chain, with its smoother and backward sampler."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from kit.aliases import with_aliases
from kit.errors import ParameterError
from kit.language.codegen import Array
from kit.language.parameters import generator, read_count, read_series_of_values
from kit.time_index import as_series


@dataclass(frozen=True, eq=False)
class Switching:
    """What the data say about a hidden Markov chain, from `hamilton_filter`.

    Attributes
    ----------
    log_likelihood : float
        Of the series.
    filtered : DataFrame
        The probability of each state (columns), given the data up to each date.

    Examples
    --------
    >>> chain = kit.hamilton_filter([0, 0, 1, 1], [0, 1], 0.2, [[0.9, 0.1], [0.1, 0.9]])
    >>> chain.smoothed[1].round().tolist()
    [0.0, 0.0, 1.0, 1.0]
    """

    log_likelihood: float
    filtered: pd.DataFrame
    _transition: Array

    def _looking_back(self, t: int) -> Array:
        """The probability of state i at t (rows), given state j at t + 1 (columns) and data to t."""
        joint = self.filtered.to_numpy()[t][:, None] * self._transition
        return joint / np.maximum(joint.sum(axis=0), 1e-300)

    @property
    def smoothed(self) -> pd.DataFrame:
        """The probability of each state at each date, given all the data."""
        probabilities = self.filtered.to_numpy(copy=True)
        for t in reversed(range(len(probabilities) - 1)):
            probabilities[t] = self._looking_back(t) @ probabilities[t + 1]
        return pd.DataFrame(probabilities, self.filtered.index)

    def sample(self, paths: int, *, seed: int) -> pd.DataFrame:
        """Draw whole paths of the state given all the data, by backward sampling.

        Parameters
        ----------
        paths : int
            How many.
        seed : int
            Seed of the random draws. The same seed gives the same result.

        Returns
        -------
        DataFrame
            The state's position, by date and path.

        Examples
        --------
        >>> chain = kit.hamilton_filter([0, 0, 1, 1], [0, 1], 0.2, [[0.9, 0.1], [0.1, 0.9]])
        >>> chain.sample(1, seed=0)[0].tolist()
        [0, 0, 1, 1]
        """
        uniforms = generator(seed).random((len(self.filtered), read_count("paths", paths, 10**6)))
        states, probabilities = np.zeros(uniforms.shape, dtype=int), self.filtered.to_numpy()[-1:].T
        for t in reversed(range(len(states))):
            states[t] = (uniforms[t] >= probabilities.cumsum(axis=0)[:-1]).sum(axis=0)
            probabilities = self._looking_back(t - 1)[:, states[t]]
        return pd.DataFrame(states, self.filtered.index)


@with_aliases
def hamilton_filter(
    series: pd.Series, means: Any, stds: Any, transition: Any, start: Any = None
) -> Switching:
    """Filter a series whose mean switches with a hidden Markov chain.

    The model is Hamilton's regime-switching one, without lags ::

        y(t) ~ Normal(means[s(t)], stds[s(t)]),        Pr(s(t) = j | s(t-1) = i) = transition[i][j].

    Parameters
    ----------
    series : Series or list
        The data. NaN means missing.
    means : list of float
        One for each state.
    stds : float or list of float
        Standard deviations: one for all, or one for each state.
    transition : list of lists
        Each row sums to one.
    start : list of float, optional
        The probabilities of the state before the first date. By default it is the first state.

    Returns
    -------
    Switching
        The likelihood, and the filtered and smoothed probabilities.

    Raises
    ------
    ParameterError
        If the sizes disagree, or probabilities do not sum to one.

    Examples
    --------
    >>> chain = kit.hamilton_filter([0, 0.5, 1], [0, 1], 0.2, [[0.9, 0.1], [0.1, 0.9]])
    >>> chain.filtered[1].round(2).tolist()
    [0.0, 0.1, 1.0]
    """
    means, stds = (
        read_series_of_values("means", means),
        read_series_of_values("stds", stds),
    )
    try:
        matrix = np.asarray(transition, dtype=float)
    except (TypeError, ValueError):
        raise ParameterError("`transition` must be a square table of probabilities.") from None
    belief = np.eye(len(means))[0] if start is None else read_series_of_values("start", start)
    if (
        matrix.shape != (len(means),) * 2
        or belief.shape != means.shape
        or len(stds) not in (1, len(means))
    ):
        raise ParameterError(
            f"There are {len(means)} means, so every argument needs that many states."
        )
    rows = np.vstack([matrix, belief])
    if not ((rows >= 0).all() and np.allclose(rows.sum(axis=1), 1) and (stds > 0).all()):
        raise ParameterError("Probabilities must be positive and sum to 1, and stds be positive.")
    series = as_series(series)
    observed = series.to_numpy()[:, None]
    fit = np.nan_to_num(-0.5 * (((observed - means) / stds) ** 2 + np.log(2 * np.pi * stds**2)))

    filtered, log_likelihood = np.empty_like(fit), 0.0
    for t in range(len(fit)):
        with np.errstate(divide="ignore"):
            joint = np.log(belief @ matrix) + fit[t]  # Predict, then update.
        total = np.logaddexp.reduce(joint)
        filtered[t] = belief = np.exp(joint - total)
        log_likelihood += total
    return Switching(float(log_likelihood), pd.DataFrame(filtered, series.index), matrix)
