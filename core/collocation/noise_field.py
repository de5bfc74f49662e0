"""Noise that differs from district to district, estimated from the nearest features."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..types import Array

#: A district is told from so many features, and fewer than ``LEAST`` show no districts.
DISTRICT, LEAST = 30, 60
#: The noise at a place is that of so many features round it.
NEAREST = 8
#: Neighbours must resemble each other by this rank correlation, and by so many standard errors.
LEAST_LIKENESS, LEAST_EVIDENCE = 0.25, 3.5
#: The share of features that is taken to be blunders, which say nothing of their district.
BLUNDERS = 0.002


@dataclass(eq=False)
class NoiseField:
    xy: Array  # (n, 2), reduced
    variances: Array

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import cKDTree

        return cKDTree(self.xy)

    def __call__(self, xy: Array, skipped: int = 0) -> Array:
        """The variances (n,) at reduced positions (n, 2), without the ``skipped`` nearest."""
        weights, nearest = self._neighbours(xy, NEAREST, skipped)
        # Nobody knows where between two features a border runs, so the larger noise prevails.
        return np.sqrt((weights * self.variances[nearest] ** 2).sum(axis=1))

    def _neighbours(self, xy: Array, count: int, skipped: int) -> tuple[Array, Array]:
        """The weights fade to 0 at the last neighbour, so the field has no steps."""
        found = self._tree.query(np.nan_to_num(xy, posinf=0, neginf=0), skipped + count + 1)
        apart, nearest = (values[:, skipped:] for values in found)
        weights = (1 - (apart / (apart[:, -1:] + 1e-12)) ** 2) ** 2 + 1e-9
        return weights / weights.sum(axis=1, keepdims=True), nearest

    def varies(self) -> bool:
        """Whether a feature's neighbours foretell its own variance."""
        if len(self.xy) < LEAST or not np.median(self.variances) > 0:
            return False
        ranks = np.argsort(np.argsort(self.variances))
        # The nearest two are passed over, since the signal hands a blunder on to them.
        nearest = self._tree.query(self.xy, 13)[1][:, 3:]
        likeness = np.corrcoef(ranks, ranks[nearest].mean(axis=1))[0, 1]
        return bool(likeness > max(LEAST_LIKENESS, LEAST_EVIDENCE / np.sqrt(len(ranks))))

    def by_district(self) -> NoiseField:
        """The same, with each feature's rough variance replaced by its district's.

        A feature's neighbours say which levels of noise occur there, and its own variance chooses
        among them. Repeating that keeps the borders sharp, which an average would blur.
        """
        weights, nearest = self._neighbours(self.xy, DISTRICT, 1)
        rough = np.maximum(self.variances, 1e-4 * np.median(self.variances))[:, None]
        averages = (weights * rough[nearest, 0]).sum(axis=1)
        levels = np.geomspace(averages.min(), averages.max(), 24)
        # With two coordinates, a rough variance follows the exponential distribution.
        likelihood = np.exp(-rough / levels) / levels + BLUNDERS / rough
        chances = likelihood / likelihood.sum(axis=1, keepdims=True)
        for _ in range(12):
            chances = likelihood * sum(
                w[:, None] * chances[i] for w, i in zip(weights.T, nearest.T)
            )
            chances /= chances.sum(axis=1, keepdims=True)
        return NoiseField(self.xy, chances @ levels)
