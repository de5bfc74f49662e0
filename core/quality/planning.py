"""Where is the fit weak, and where would the next feature help most?"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..control import directions
from ..geometry import lattice, transposed
from ..models.mapping import Mapping
from ..types import XY, Array, Bounds

_NODES = 11
#: Candidate lines join nodes that are this many (columns, rows) apart: eight directions.
_SPANS = ((2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (-1, 2), (-2, 2), (-2, 1))


@dataclass(frozen=True)
class Suggestion:
    kind: str  # point or line
    source: tuple[XY, ...]
    target: tuple[XY, ...]
    #: The fraction by which the RMS predicted error over the sheet would fall.
    gain: float

    @property
    def azimuth(self) -> float | None:
        """A line's direction in the target frame, in degrees clockwise from north."""
        dx, dy = np.subtract(self.target[-1], self.target[0])
        return float(np.degrees(np.arctan2(dx, dy)) % 180) if self.kind == "line" else None


def best_next_features(mapping: Mapping, area: Bounds, noise: float | None) -> list[Suggestion]:
    """The point and the line that would most lower the predicted error over the source ``area``.

    ``noise`` is the standard deviation of a new feature, per axis and in target units.
    """
    nodes = lattice(area, _NODES, margin=-0.02)
    if not noise or not mapping.is_regular(nodes).all():
        return []
    joint, mapped = mapping.joint_covariance(nodes), mapping(nodes)
    if joint is None or not np.isfinite(joint).all():
        return []
    total = np.einsum("aiai->", joint)
    number = np.arange(len(nodes)).reshape(_NODES, _NODES)
    lines = [
        (number[row, column], number[row + up, column + right])
        for right, up in _SPANS
        for row in range(_NODES - up)
        for column in range(max(0, -right), _NODES - max(0, right))
    ]
    suggestions = []
    for kind, ends in (("point", np.column_stack([number.ravel()] * 2)), ("line", np.array(lines))):
        normals = directions(mapped[ends], np.full(len(ends), kind == "line"))
        # The covariance of each candidate's two equations with the whole sheet, and their own.
        shared = np.einsum("nei,neibj->nebj", normals, joint[ends])
        own = np.einsum(
            "nefj,nfj->nef", np.take_along_axis(shared, ends[:, None, :, None], 2), normals
        )
        shared = shared.reshape(len(ends), 2, -1)
        gains = np.einsum(
            "nii->n", np.linalg.solve(own + noise**2 * np.eye(2), shared @ transposed(shared))
        )
        best = ends[gains.argmax(), : 1 + (kind == "line")]
        gain = 1 - float(np.sqrt(max(0, 1 - gains.max() / total)))
        source, target = (tuple(map(tuple, side[best].tolist())) for side in (nodes, mapped))
        suggestions.append(Suggestion(kind, source, target, gain))
    return suggestions


def grid_over(area: Bounds, count: int = 10) -> Array:
    """Source positions at the centres of near-square cells, ``count`` along the longer side."""
    low, size = np.array(area[:2]), np.subtract(area[2:], area[:2])
    cells = np.maximum(1, np.round(count * size / (size.max() or 1))).astype(int)
    x, y = (low[i] + size[i] * (np.arange(cells[i]) + 0.5) / cells[i] for i in (0, 1))
    return np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
