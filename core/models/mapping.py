"""The one interface of everything that maps coordinates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from ..control import Pairs
from ..errors import InputError
from ..geometry import bounds_of, determinant, lattice, solve_2x2
from ..types import Array, ArrayLike, Bounds


class Mapping(ABC):
    """Source to target. Every method takes positions of shape (..., 2)."""

    #: Where the control lies, in the source frame.
    domain: Bounds
    #: Whether straight lines stay straight.
    keeps_lines = False
    #: Whether to map a position twice takes less time than to notice that it is repeated.
    is_quick = False

    @abstractmethod
    def _forward(self, xy: Array) -> Array: ...

    @abstractmethod
    def _jacobian(self, xy: Array) -> Array: ...

    @abstractmethod
    def _covariance(self, xy: Array) -> Array: ...

    def joint_covariance(self, xy: Array) -> Array | None:
        """Between every two of a few mapped positions (n, 2), as (n, 2, n, 2), if it is known."""
        return None

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Plain values that rebuild this mapping exactly, with its ``kind``."""

    def __call__(self, xy: ArrayLike) -> Array:
        return _pointwise(self._forward, xy)

    def inverse(self, uv: ArrayLike) -> Array:
        """The source positions that map to ``uv``; NaN where there is none."""
        return _pointwise(self._inverse, uv)

    def jacobian(self, xy: ArrayLike) -> Array:
        """d(target)/d(source), of shape (..., 2, 2)."""
        return _pointwise(self._jacobian, xy)

    def covariance(self, xy: ArrayLike) -> Array:
        """Covariance (..., 2, 2) of the mapped position of an exact source position."""
        return _pointwise(self._covariance, xy)

    def for_warping(self, tolerance: float = 1e-9) -> Mapping:
        """This mapping, or one within that share of its size that is quicker for many positions."""
        return self

    def landing(self, pairs: Pairs) -> Array:
        """Where the features' sources land. Over terrain, that depends on their own heights."""
        return self(pairs.source)

    @property
    def in_plane(self) -> Mapping:
        """The mapping as it was fitted, before PROJ hands it on to another CRS."""
        return self

    def within_plane(self, pairs: Pairs) -> tuple[Mapping, Pairs, Array] | None:
        """If PROJ hands it on: the mapping and the pairs before that, and PROJ's own Jacobians."""
        return None

    def is_torn(self, extent: Bounds) -> bool:
        """Whether longitudes jump by a whole turn within a source extent, as they do at a pole."""
        return False

    def footprint(self, xy: Array) -> Bounds:
        """The target extent of a sheet that is sampled at these positions (n, 2)."""
        return bounds_of(self(xy))

    def noise_shape(self, xy: Array) -> Array:
        """The covariances (..., 2, 2) of points that are measured with a noise of 1."""
        return np.broadcast_to(np.eye(2), (*xy.shape, 2))

    @property
    def included_noise(self) -> float:
        """The variance of a single point that ``covariance`` includes already."""
        return 0.0

    def is_regular(self, xy: ArrayLike) -> Array:
        """False beyond a fold or a horizon, where the map is turned inside out."""
        with np.errstate(invalid="ignore", over="ignore"):
            return determinant(self.jacobian(xy)) * self.orientation > 0

    def is_surely_regular(self, extent: Bounds) -> bool:
        """Whether a quick test shows that no position within a source extent can be irregular."""
        return False

    @property
    def matrix(self) -> Array | None:
        """The 3 × 3 homogeneous matrix, if the mapping is one."""
        return None

    @cached_property
    def orientation(self) -> float:
        """1, or −1 if the mapping mirrors."""
        return -1.0 if np.median(determinant(self.jacobian(lattice(self.domain, 5)))) < 0 else 1.0

    @cached_property
    def _size(self) -> float:
        x0, y0, x1, y1 = self.domain
        return float(np.hypot(x1 - x0, y1 - y0)) or 1.0

    def _inverse(self, uv: Array) -> Array:
        xy = self._newton(uv, self._first_guess(uv))
        lost = np.flatnonzero(np.isnan(xy[:, 0]) & np.isfinite(uv).all(axis=1))
        if len(lost):
            # A strongly curved mapping needs a start that is already near.
            from scipy.spatial import cKDTree

            seeds = lattice(self.domain, 41, margin=0.5)
            seeds = seeds[self.is_regular(seeds)]
            if len(seeds):
                nearest = cKDTree(self._forward(seeds)).query(uv[lost])[1]
                xy[lost] = self._newton(uv[lost], seeds[np.minimum(nearest, len(seeds) - 1)])
        return xy

    def _first_guess(self, uv: Array) -> Array:
        middle, back = self._linear_inverse
        return (uv - middle) @ back[:2] + back[2]

    @cached_property
    def _linear_inverse(self) -> tuple[Array, Array]:
        xy = lattice(self.domain, 7, margin=-0.1)
        uv = self._forward(xy)
        middle = uv.mean(axis=0)
        design = np.column_stack([uv - middle, np.ones(len(uv))])
        return middle, np.linalg.lstsq(design, xy, rcond=None)[0]

    def _newton(self, uv: Array, start: Array) -> Array:
        found = np.full_like(uv, np.nan)
        rows, xy = np.arange(len(uv)), start
        # Convergence is quadratic, so the step that passes this test leaves only rounding.
        tolerance = 1e-9 * self._size + 1e-14 * np.abs(self.domain).max()
        for _ in range(40):
            jacobian = self._jacobian(xy)
            step = solve_2x2(jacobian, uv[rows] - self._forward(xy))
            length = np.hypot(step[:, 0], step[:, 1])
            xy = xy + step * np.minimum(1, 2 * self._size / length)[:, None].clip(0, 1)
            done = length < tolerance
            good = done & (determinant(jacobian) * self.orientation > 0)
            found[rows[good]] = xy[good]
            going = ~done & np.isfinite(length)
            rows, xy = rows[going], xy[going]
            if not len(rows):
                break
        return found


def _pointwise(function: Any, positions: ArrayLike) -> Array:
    xy = np.asarray(positions, float)
    if xy.shape[-1:] != (2,):
        raise InputError(f"Positions must have the shape (..., 2), not {xy.shape}.")
    flat, batch = xy.reshape(-1, 2), 32768  # Batches bound the memory of wide Jacobians.
    with np.errstate(all="ignore"):
        parts = [function(flat[i : i + batch]) for i in range(0, max(len(flat), 1), batch)]
    result = np.concatenate(parts)
    return result.reshape(xy.shape[:-1] + result.shape[1:])
