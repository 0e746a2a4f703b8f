"""How a particle's luck is drawn. Each proposal also returns log(true chance / proposed chance)."""

from typing import Any

import numpy as np

from kit.filters.particle.spaces import Space
from kit.language.codegen import Array

BLIND_SHARE = 0.1  # Drawn without guidance, which caps every weight's correction at ten.
WIDENING, PILOTS = 1.25, 128
Luck = tuple[Array, Any, Any]


def _choose(chances: Array, random: np.random.Generator) -> Any:
    if chances.shape[1] == 1:
        return np.zeros(len(chances), dtype=int)
    return (random.random((len(chances), 1)) >= chances.cumsum(axis=1)[:, :-1]).sum(axis=1)


class Bootstrap:
    """Draw from the model, blind to the data."""

    def __init__(self, space: Space) -> None:
        self.space = space

    def aim(
        self, t: int, pilots: Array, observed: Array, errors: Array, random: np.random.Generator
    ) -> None:
        pass

    def draw(self, states: Array, random: np.random.Generator) -> Luck:
        branch = _choose(self.space.chances(states), random) if self.space.branches > 1 else 0
        return random.standard_normal((len(states), self.space.normals)), branch, 0.0


class Guided(Bootstrap):
    """Draw near the shocks that would explain today's data.

    In each branch the model is linearised in its shocks, around the best fit of a few pilot
    particles. Every particle then gets the normal posterior that this implies for it.
    """

    def aim(
        self, t: int, pilots: Array, observed: Array, errors: Array, random: np.random.Generator
    ) -> None:
        present = np.isfinite(observed)

        def misses(states: Array, normals: Array, branch: int) -> Array:
            """Data less prediction, in measurement errors."""
            predicted = self.space.step(t, states, np.ascontiguousarray(normals), branch)[1]
            return ((observed - predicted) / errors)[:, present]

        self.misses = misses
        self.lines = [
            self._linearise(pilots, branch, random) for branch in range(self.space.branches)
        ]

    def _linearise(
        self, pilots: Array, branch: int, random: np.random.Generator
    ) -> tuple[Array, Array]:
        """Gauss-Newton from scattered starts. Returns the best shocks found, and the slopes there."""
        size = self.space.normals
        normals, nudges = (
            2 * random.standard_normal((len(pilots), size)),
            1e-4 * np.eye(size + 1, size, -1),
        )
        repeated, best = np.tile(pilots, (size + 1, 1)), np.inf
        for _ in range(4):
            nudged = (normals + nudges[:, None]).reshape(len(repeated), size)
            gaps = self.misses(repeated, nudged, branch).reshape(size + 1, len(pilots), -1)
            slopes = np.nan_to_num(gaps[0] - gaps[1:]).transpose(1, 2, 0) / 1e-4
            costs = np.nan_to_num((gaps[0] ** 2).sum(axis=1), nan=1e300) + (normals**2).sum(axis=1)
            if costs.min() < best:
                best, line = costs.min(), (normals[costs.argmin()], slopes[costs.argmin()])
            target = np.nan_to_num(gaps[0])[:, :, None] + slopes @ normals[:, :, None]
            normals = np.linalg.solve(np.eye(size) + slopes.mT @ slopes, slopes.mT @ target)[
                :, :, 0
            ].clip(-8, 8)
        return line

    def draw(self, states: Array, random: np.random.Generator) -> Luck:
        count, size, rows = len(states), self.space.normals, np.arange(len(states))
        prior = self.space.chances(states)
        means, evidence = np.empty((len(self.lines), count, size)), np.empty_like(prior)
        roots = np.empty((len(self.lines), size, size))
        for branch, (centre, slopes) in enumerate(self.lines):
            target = (
                np.nan_to_num(self.misses(states, np.tile(centre, (count, 1)), branch))
                + slopes @ centre
            )
            variance = np.linalg.inv(np.eye(size) + slopes.T @ slopes)
            means[branch], roots[branch] = (
                target @ slopes @ variance,
                WIDENING * np.linalg.cholesky(variance),
            )
            unexplained = np.einsum("ij,ij->i", target, target - means[branch] @ slopes.T)
            evidence[:, branch] = 0.5 * (np.linalg.slogdet(variance)[1] - unexplained)
        # Tempered, since a line through one point can be far too sure of itself.
        chances = prior * (np.exp(0.5 * (evidence - evidence.max(axis=1, keepdims=True))) + 1e-12)
        chances /= chances.sum(axis=1, keepdims=True)

        blind = random.random((count, 1)) < BLIND_SHARE
        branch, normals = (
            _choose(np.where(blind, prior, chances), random),
            random.standard_normal((count, size)),
        )
        centres = means[branch, rows]
        normals = np.where(
            blind, normals, centres + np.einsum("ijk,ik->ij", roots[branch], normals)
        )
        standard = np.einsum("ijk,ik->ij", np.linalg.inv(roots)[branch], normals - centres)
        guided_over_true = (
            np.log(chances[rows, branch] / prior[rows, branch])
            - np.linalg.slogdet(roots)[1][branch]
        )
        guided_over_true += 0.5 * np.einsum("ij,ij->i", normals + standard, normals - standard)
        return (
            normals,
            branch,
            -np.logaddexp(np.log(BLIND_SHARE), np.log1p(-BLIND_SHARE) + guided_over_true),
        )


PROPOSALS = {"bootstrap": Bootstrap, "guided": Guided}
