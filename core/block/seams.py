"""The gaps along the seams between neighbouring sheets."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ..control import directions
from ..geometry import length_of
from ..types import Array
from .conditions import Links


@dataclass(frozen=True)
class Seam:
    """The RMS gap at the ties of two sheets, in ground units."""

    sheets: tuple[str, str]
    ties: int
    #: Under separate fits; ``None`` if a sheet's own ground control does not determine it.
    before: float | None
    after: float


def measure_seams(
    links: Links, names: list[str], ties: Array, before: Array, after: Array
) -> tuple[Seam, ...]:
    """One seam for each two sheets that share ``ties``, which is a flag (n,) for each feature.

    ``before`` and ``after`` (n, side, end, xy) are where the features land on the ground under
    separate fits and in the block.
    """

    def squares(ground: Array) -> Array:
        # Lines that only meet at the seam are compared there, at their nearest ends.
        between_ends = np.nan_to_num(length_of(ground[:, 0, :, None] - ground[:, 1, None]))
        apart = between_ends.reshape(-1, 4).argmin(axis=1)
        gap = ground[range(len(ground)), 0, apart // 2] - ground[range(len(ground)), 1, apart % 2]
        misses = (directions(ground[:, 1], links.pairs.is_line) * gap[:, None]).sum(axis=-1)
        return (misses**2).sum(axis=1) / (1 + links.pairs.is_line)

    rows, old, new = defaultdict(list), squares(before), squares(after)
    for row in np.flatnonzero(ties):
        rows[tuple(sorted(links.sheets[row]))].append(row)
    seams = []
    for (a, b), own in sorted(rows.items()):
        was, now = float(np.sqrt(old[own].mean())), float(np.sqrt(new[own].mean()))
        seams.append(Seam((names[a], names[b]), len(own), None if np.isnan(was) else was, now))
    return tuple(seams)
