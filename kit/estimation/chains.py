"""A sampler's draws, and whether they have converged."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

LARGEST_R_HAT, FEWEST_EFFECTIVE = 1.05, 100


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
