"""How much of a scan's linework an overlay explains, and by how much it leads its rivals."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...control import lengths
from ...errors import UnsolvableError, text
from ...geometry import cut
from ...types import Array
from .overlay import Overlay, normals_of, pieces_on, profiles_across
from .runs import runs_in
from .strokes import ALONG, Strokes

#: In working pixels: how closely the lines must agree if they are dense, and if they are sparse.
TOLERANCES = (1.5, 4.0)
#: Two lines that cross at one radian count as so many pixels apart.
_TURN = 20
#: Shorter runs are mostly the strokes of letters.
SHORTEST, MOST_RUNS = 24, 2500


class Witnesses:
    """The scan's straight runs of ink, which bear an overlay out or do not."""

    def __init__(self, strokes: Strokes) -> None:
        runs, self.bounds = runs_in(strokes.channels, SHORTEST, ALONG), strokes.bounds
        self.runs = runs[np.argsort(-lengths(runs))[:MOST_RUNS]]
        if len(self.runs) < 8:
            message = text(
                "The scan has too few straight lines to rule out chance. Place control by hand."
            )
            raise UnsolvableError(message, "no-match")
        self._pieces, self._owner = cut(self.runs, 10)
        #: How plainly each shows, which is about 1 for a full line, and less for lettering.
        self.strengths = (
            self._by_run(profiles_across(strokes.channels, self._pieces, np.zeros(1))[:, 0]) / 0.4
        )
        # A long line, such as a frame or a street, is one coincidence and not many.
        self.weights = self.strengths * np.sqrt(np.minimum(lengths(self.runs), 300) / 100)

    def _by_run(self, values: Array) -> Array:
        return np.bincount(self._owner, values) / np.bincount(self._owner)

    def testimony(self, segments: Array, overlay: Overlay) -> Array:
        """For each run, how much better it lies on the reference than a line beside it would."""
        ends = overlay(pieces_on(segments, overlay, self.bounds, 6, 150_000))
        if not len(ends):
            return np.zeros(len(self.runs))
        lying, normals = ends.mean(axis=1), normals_of(ends)
        tree = cKDTree(np.hstack([lying, _headings(ends)]), balanced_tree=False)
        # Among the dense lines of a whole town, only a finer tolerance tells anything.
        area = len(np.unique(lying // 64 @ (1, 1j))) * 64**2
        tolerance = float(np.clip(area / lengths(ends).sum() / 3, *TOLERANCES))
        beside = tolerance * np.array([0, -2.75, 2.75])[:, None, None] * normals_of(self._pieces)
        places = self._pieces.mean(axis=1) + beside
        headings = np.broadcast_to(_headings(self._pieces), places.shape)
        apart, nearest = tree.query(np.dstack([places, headings]), distance_upper_bound=9)
        nearest = np.minimum(nearest, len(ends) - 1)
        across = ((places - lying[nearest]) * normals[nearest]).sum(axis=-1)
        met = np.isfinite(apart) * np.exp(-0.5 * (across / tolerance) ** 2)
        gain = self._by_run(met[0] - met[1:].mean(axis=0))
        # A run that is met from end to end says far more than one that is met in part.
        return self.weights * gain * np.abs(gain)


def _headings(ends: Array) -> Array:
    twice = ((ends[:, 1] - ends[:, 0]) @ (1, 1j) / lengths(ends)) ** 2 * _TURN / 2
    return np.column_stack([twice.real, twice.imag])


def lead(best: Array, rival: Array) -> float:
    """By how many standard errors the runs prefer one overlay to another.

    What both explain cancels out, as most of a regular grid does when it is shifted by one lot.
    """
    gain = best - rival
    return float(gain.sum() / np.sqrt((gain**2).sum() + 1e-9))
