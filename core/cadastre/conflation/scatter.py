"""How well a drawing is drawn, as told from how nearly right its right angles are."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...types import Array
from .conditions import RIGHT_ANGLE
from .shapes import MOST_OFF, off_shape, turn_sigmas

#: In metres: the vertex sigmas that may be estimated, and that of a drawing which tells none.
SIGMA_RANGE, USUAL_SIGMA = (0.04, 0.4), 0.1
#: The median size of a normal error, in sigmas.
MEDIAN_ERROR = 0.6745
#: A larger one than usual must raise the log likelihood by this, as chance does once in a hundred.
_PROOF = 3.3
#: An estimate takes so many corners, whose sides are longer than so many metres.
_FEWEST_CORNERS, _MOST_CORNERS, _SHORTEST_SIDE = 30, 3000, 2
#: The standard deviations that are tried for corners that were built only nearly square.
_SKEWS = np.radians((2, 4))
#: In comparing images of a drawing, a corner counts as this far off at most; and the first image
#: is kept unless the last is so many times squarer.
_MOST_COUNTED, _SQUARER = np.radians(3), 1.02
#: A drawing is far sharper than stated at this ratio of sigmas, and is not built square if less
#: than this share of its corners are truly right.
_FAR_SHARPER, _FEW_RIGHT = 1.8, 0.1


def squarest(images: Sequence[Array], corners: Array) -> Array:
    """That image (nodes, 2) of the nodes in which the corners (n, 4) are most nearly right.

    A shrunken sheet is squarer once it is warped, and a rough fit makes a good drawing worse.
    """
    sums = [off_shape(RIGHT_ANGLE, xy, corners).clip(max=_MOST_COUNTED).sum() for xy in images]
    return images[int(np.argmin(sums * np.linspace(1, _SQUARER, len(images))))]


class Scatter(NamedTuple):
    log_likelihood: float
    #: The vertex sigma, in metres.
    sigma: float
    #: Of the corners that are about right, the share that is meant to be exactly so.
    right: float

    def sigma_for_shapes(self, stated: float) -> float:
        """The sigma at which shapes are looked for: from the ``stated`` one down to a quarter.

        It is less in a drawing that is far sharper, or in a village that was not built square.
        """
        sigma = self.sigma if self.sigma < stated / _FAR_SHARPER else stated
        return max(sigma / 2 if self.right < _FEW_RIGHT else sigma, stated / 4)


def scatter_of(xy: Array, corners: Array) -> Scatter | None:
    """The corners (n, 4) are a mixture of right angles, nearly right ones, and others.

    The first two can be told apart, since noise turns a short side more than a long one.
    """
    off, (spread, shorter) = off_shape(RIGHT_ANGLE, xy, corners), turn_sigmas(xy, corners)
    rows = np.flatnonzero((off < MOST_OFF[RIGHT_ANGLE]) & (shorter > _SHORTEST_SIDE))
    if len(rows) < _FEWEST_CORNERS:
        return None
    rows = rows[:: 1 + len(rows) // _MOST_CORNERS]

    def likeliest(sigmas: Iterable[float]) -> Scatter:
        return max(_mixture(off[rows], spread[rows], s, skew) for s in sigmas for skew in _SKEWS)

    # Where few corners are meant to be right, a rough drawing looks just like a skew town.
    best, usual = likeliest(np.geomspace(*SIGMA_RANGE, 25)), likeliest([USUAL_SIGMA])
    is_unproven = best.sigma > USUAL_SIGMA and best.log_likelihood < usual.log_likelihood + _PROOF
    return usual if is_unproven else best


def _mixture(off: Array, spread: Array, sigma: float, skew: float) -> Scatter:
    """Fit the shares of three half-normal classes and a uniform one, by the EM algorithm."""
    widths = np.hypot(sigma * spread, skew * np.array([[0], [1], [3]]))
    half_normal = np.exp(-0.5 * (off / widths) ** 2) / (widths * np.sqrt(np.pi / 2))
    densities = np.vstack([half_normal, np.full(len(off), 1 / MOST_OFF[RIGHT_ANGLE])])
    shares = np.full(4, 0.25)
    for _ in range(50):
        shares = shares * (densities / (shares @ densities)).mean(axis=1)
    return Scatter(float(np.log(shares @ densities).sum()), float(sigma), float(shares[0]))
