"""A sampler's draws, and whether they have converged."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

MAX_R_HAT, MIN_EFFECTIVE = 1.05, 100


@dataclass(frozen=True, eq=False, repr=False)
class Chains:
    """Draws from a posterior, from `metropolis` or `load_chains`.

    Attributes
    ----------
    draws : DataFrame
        By (chain, draw) and parameter, less the first half of each chain.
    acceptance : float
        The share of proposals accepted in the kept half.
    unsolvable : int
        How many proposals had no solution.

    Examples
    --------
    >>> from kit.estimation import Beta, Posterior
    >>> def nine_heads_in_forty(values):
    ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
    >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
    >>> kit.estimation.metropolis(posterior, posterior.mode(), seed=0, draws=2000).draws.shape
    (4000, 1)
    """

    draws: pd.DataFrame
    acceptance: float
    unsolvable: int

    def summary(self) -> pd.DataFrame:
        """Summarise each parameter's posterior, with ArviZ's diagnostics.

        Returns
        -------
        DataFrame
            The `mean`, the `10%` and `90%` quantiles, the rank-normalised `R-hat`, and the
            effective sample size as `effective size`.

        Examples
        --------
        >>> from kit.estimation import Beta, Posterior
        >>> def nine_heads_in_forty(values):
        ...     return 9 * np.log(values["p"]) + 31 * np.log(1 - values["p"])
        >>> posterior = Posterior(nine_heads_in_forty, {"p": Beta(0.5, 0.2)})
        >>> chains = kit.estimation.metropolis(posterior, posterior.mode(), seed=0, draws=2000)
        >>> bool(chains.summary().loc["p", "R-hat"] < 1.05)
        True
        """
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
        """Whether every R-hat is under 1.05, and every effective sample size at least 100."""
        table = self.summary()
        return bool(
            ((table["R-hat"] < MAX_R_HAT) & (table["effective size"] >= MIN_EFFECTIVE)).all()
        )

    def __repr__(self) -> str:
        table, chains = self.summary(), self.draws.index.levshape[0]
        return (
            f"{chains} chains of {len(self.draws) // chains:,} kept draws have "
            f"{'converged' if self.converged else 'NOT converged'}: R-hat is at most "
            f"{table['R-hat'].max():.2f} ({table['R-hat'].fillna(np.inf).idxmax()}), and the "
            f"effective sample size at least {table['effective size'].min():.0f}. "
            f"{self.acceptance:.0%} of proposals were accepted, and {self.unsolvable} had no solution."
        )
