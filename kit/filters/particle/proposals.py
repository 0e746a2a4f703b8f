"""Proposal distributions for a particle's shocks. Each draw comes with log(prior / proposal)."""

from typing import Any

import numpy as np

from kit.filters.particle.spaces import Space
from kit.language.codegen import Array

DEFENSIVE_SHARE = 0.1  # Drawn from the prior, which caps every weight's correction at ten.
INFLATION, PILOTS = 1.25, 128
Draw = tuple[Array, Any, Any]


def _choose(probabilities: Array, random: np.random.Generator) -> Any:
    if probabilities.shape[1] == 1:
        return np.zeros(len(probabilities), dtype=int)
    return (random.random((len(probabilities), 1)) >= probabilities.cumsum(axis=1)[:, :-1]).sum(
        axis=1
    )


class Bootstrap:
    """Draw from the prior: the model's own shocks, whatever the data say."""

    def __init__(self, space: Space) -> None:
        self.space = space

    def adapt(
        self, t: int, pilots: Array, observed: Array, errors: Array, random: np.random.Generator
    ) -> None:
        pass

    def draw(self, states: Array, random: np.random.Generator) -> Draw:
        branch = _choose(self.space.probabilities(states), random) if self.space.branches > 1 else 0
        return random.standard_normal((len(states), self.space.normals)), branch, None


class Guided(Bootstrap):
    """Draw near the shocks that would explain today's data.

    In each branch the model is linearised in its shocks, around the fit of a few pilot
    particles. Every particle then draws from the normal posteriors that these lines imply for it.
    """

    def adapt(
        self, t: int, pilots: Array, observed: Array, errors: Array, random: np.random.Generator
    ) -> None:
        present = np.isfinite(observed)

        def misses(states: Array, normals: Array, branch: int) -> Array:
            """Data less prediction, in measurement errors."""
            predicted = self.space.step(t, states, np.ascontiguousarray(normals), branch)[1]
            return ((observed - predicted) / errors)[:, present]

        self.misses = misses
        branches = range(self.space.branches)
        self.lines = [(b, *line) for b in branches for line in self._linearise(pilots, b, random)]

    def _linearise(
        self, pilots: Array, branch: int, random: np.random.Generator
    ) -> list[tuple[Array, Array]]:
        """Gauss-Newton from scattered starts. Returns shocks that fit, and the slopes there."""
        size = self.space.normals
        normals, nudges = (
            2 * random.standard_normal((len(pilots), size)),
            1e-4 * np.eye(size + 1, size, -1),
        )
        repeated = np.tile(pilots, (size + 1, 1))
        for _ in range(4):
            centres, nudged = normals, (normals + nudges[:, None]).reshape(len(repeated), size)
            gaps = self.misses(repeated, nudged, branch).reshape(size + 1, len(pilots), -1)
            slopes = np.nan_to_num(gaps[0] - gaps[1:]).transpose(1, 2, 0) / 1e-4
            target = np.nan_to_num(gaps[0])[:, :, None] + slopes @ centres[:, :, None]
            normals = np.linalg.solve(np.eye(size) + slopes.mT @ slopes, slopes.mT @ target)[
                :, :, 0
            ].clip(-8, 8)
        ranked = np.argsort((gaps[0] ** 2).sum(axis=1) + (centres**2).sum(axis=1))
        # Near a regime's edge, the best-fitting pilot and a typical one explain the data differently.
        best, typical = ranked[0], ranked[len(ranked) // 4]
        apart = np.linalg.norm(centres[best] - centres[typical]) > 1.5
        return [(centres[k], slopes[k]) for k in ([best, typical] if apart else [typical])]

    def draw(self, states: Array, random: np.random.Generator) -> Draw:
        count, size = len(states), self.space.normals
        prior, branches = (
            self.space.probabilities(states),
            np.array([line[0] for line in self.lines]),
        )
        means, roots, evidence = [], [], np.empty((count, len(self.lines)))
        for k, (branch, centre, slopes) in enumerate(self.lines):
            target = (
                np.nan_to_num(self.misses(states, np.tile(centre, (count, 1)), branch))
                + slopes @ centre
            )
            variance = np.linalg.inv(np.eye(size) + slopes.T @ slopes)
            means.append(target @ (slopes @ variance))
            roots.append(INFLATION * np.linalg.cholesky(variance))
            unexplained = np.einsum("ij,ij->i", target, target - means[k] @ slopes.T)
            evidence[:, k] = 0.5 * (np.linalg.slogdet(variance)[1] - unexplained)
        # Tempered, since a line through one point can be far too sure of itself.
        probabilities = prior[:, branches] * (
            np.exp(0.5 * (evidence - evidence.max(axis=1, keepdims=True))) + 1e-12
        )
        probabilities /= probabilities.sum(axis=1, keepdims=True)

        line = np.where(random.random(count) < DEFENSIVE_SHARE, -1, _choose(probabilities, random))
        chosen = np.where(line < 0, _choose(prior, random), branches[line])
        normals = random.standard_normal((count, size))
        for k, (mean, root) in enumerate(zip(means, roots, strict=True)):
            normals = np.where((line == k)[:, None], mean + normals @ root.T, normals)
        guided_over_true, squares = np.zeros(count), np.einsum("ij,ij->i", normals, normals)
        for k, (mean, root) in enumerate(zip(means, roots, strict=True)):
            standard = (normals - mean) @ np.linalg.inv(root).T
            ratio = np.exp(
                np.minimum(0.5 * (squares - np.einsum("ij,ij->i", standard, standard)), 600)
            )
            guided_over_true += (
                (chosen == branches[k]) * probabilities[:, k] * ratio / np.linalg.det(root)
            )
        guided_over_true /= prior[np.arange(count), chosen]
        return normals, chosen, -np.log(DEFENSIVE_SHARE + (1 - DEFENSIVE_SHARE) * guided_over_true)


PROPOSALS = {"bootstrap": Bootstrap, "guided": Guided}
