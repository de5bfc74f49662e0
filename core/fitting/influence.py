"""How all residuals answer when one feature is moved, quickly enough to follow the mouse."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ..control import directions
from ..quality.residuals import residuals_of
from ..types import Array
from .layers import drawn_ends
from .result import Fit

#: Covariances are taken for so many positions at a time, since their cost grows with the square.
BATCH = 48


class Influence:
    """The fit, linearised about one feature. The weights and the model stay as they are.

    A mapped position follows an observation by their covariance over that observation's variance.
    """

    def __init__(self, fit: Fit, row: int) -> None:
        self.fit, self.row, pairs = fit, row, fit.control.pairs
        #: The feature and the end of each vector that is drawn.
        self.rows, self.ends = drawn_ends(fit)
        self._pair = pairs[row : row + 1]
        self._gains = self._gains_at(pairs.source[self.rows, self.ends])
        normals = directions(pairs.target, pairs.is_line)[self.rows, 0]
        across = normals[:, :, None] * normals[:, None, :]
        self._seen = np.where(pairs.is_line[self.rows, None, None], across, np.eye(2))

    def _gains_at(self, places: Array) -> Array:
        """d(mapped place)/d(the feature's residual at each of its ends), as (n, 2, end, 2)."""
        fit, pair = self.fit, self._pair
        own = pair.source[0, : 1 + int(pair.is_line[0])]
        none, joint = np.zeros((len(places), 2, len(own), 2)), fit.mapping.joint_covariance(own)
        if joint is None or not fit.used[self.row] or not np.isfinite(joint).all():
            return none
        # The share of its own two equations that the fit absorbs tells the feature's variance.
        observed = directions(pair.target, pair.is_line)[0]
        blocks = joint[[0, -1], :, [0, -1]]
        absorbed = 2 - fit.reliability["redundancy"][self.row]
        variance = np.einsum("ei,eij,ej->", observed, blocks, observed) / max(absorbed, 1e-9)
        if not variance > 0:
            return none
        parts = []
        for first in range(0, len(places), BATCH):
            together: Any = fit.mapping.joint_covariance(
                np.vstack([own, places[first : first + BATCH]])
            )
            parts.append(together[len(own) :, :, : len(own)])
        return np.nan_to_num(np.concatenate(parts)) / variance

    def after(self, side: str, ends: Array) -> tuple[Array, Array]:
        """Where the drawn sources land (n, 2), and their residuals (n, 2), in target units.

        ``ends`` are the feature's new one or two positions on that ``side``.
        """
        before, moved = self.fit.residuals, {side: np.array([[ends[0], ends[-1]]], float)}
        now = residuals_of(self.fit.mapping, replace(self._pair, **moved))
        change = (now.at_ends[0] - before.at_ends[self.row])[: self._gains.shape[2]]
        shifts = np.einsum("niej,ej->ni", self._gains, change)
        landed, vectors = before.mapped[self.rows, self.ends], before.at_ends[self.rows, self.ends]
        own = self.rows == self.row
        landed[own], vectors[own] = now.mapped[0, self.ends[own]], now.at_ends[0, self.ends[own]]
        return landed + shifts, vectors - (self._seen @ shifts[..., None])[..., 0]
