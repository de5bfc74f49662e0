"""What a family of transformations has to provide."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..geometry import Frame
from ..types import Array


class Quantity(NamedTuple):
    """A parameter as people read it. Its unit may name the ``source`` and ``target`` units."""

    name: str
    value: float
    unit: str


class Model(ABC):
    """A transformation with parameters ``p``, between two reduced frames.

    Positions have the shape (n, 2). The solver needs only the value and the two Jacobians.
    """

    name: str
    size: int
    formula: str
    #: The simpler model that this one contains. ``compare`` tests the extra parameters against it.
    extends: str | None = None
    mirrored = False
    #: The model has no scale, so both frames must be reduced by the same factor.
    keeps_scale = False

    @property
    @abstractmethod
    def identity(self) -> Array:
        """The parameters that change nothing."""

    @abstractmethod
    def value(self, p: Array, xy: Array) -> Array:
        """Equal positions must give equal bits, or rings would open. BLAS does not promise that."""

    @abstractmethod
    def by_parameter(self, p: Array, xy: Array) -> Array:
        """Shape (n, 2, size)."""

    @abstractmethod
    def by_coordinate(self, p: Array, xy: Array) -> Array:
        """Shape (n, 2, 2)."""

    @abstractmethod
    def describe(self, p: Array, source: Frame, target: Frame) -> list[Quantity]:
        """The parameters of ``formula``, in the original frames."""

    def matrix(self, p: Array) -> Array | None:
        """The homogeneous matrix, for the models that are one."""
        return None

    def reflected(self) -> Model | None:
        """The mirrored form, for a model that cannot reflect through its own parameters."""
        return None

    def direct(self, xy: Array, normals: Array, offsets: Array) -> Array:
        """Solve ``normal · value(xy) = offset`` without a start.

        This default is exact for a model that is linear in its parameters.
        """
        p = self.identity
        design = np.einsum("ni,nik->nk", normals, self.by_parameter(p, xy))
        gap = offsets - (normals * self.value(p, xy)).sum(axis=1)
        return p + np.linalg.lstsq(design, gap, rcond=None)[0]


class MatrixModel(Model):
    """A model that is a homogeneous 3 × 3 matrix."""

    @abstractmethod
    def matrix(self, p: Array) -> Array: ...

    @abstractmethod
    def matrix_by_parameter(self, p: Array) -> Array:
        """Shape (size, 3, 3)."""

    @abstractmethod
    def quantities(self, matrix: Array) -> list[Quantity]: ...

    def _project(self, p: Array, xy: Array) -> tuple[Array, Array]:
        matrix = self.matrix(p)
        u, v, w = (xy[:, 0] * row[0] + xy[:, 1] * row[1] + row[2] for row in matrix)
        return np.column_stack([u / w, v / w]), w[:, None, None]

    def value(self, p: Array, xy: Array) -> Array:
        return self._project(p, xy)[0]

    def by_parameter(self, p: Array, xy: Array) -> Array:
        uv, w = self._project(p, xy)
        slopes = self.matrix_by_parameter(p).T.reshape(3, -1)
        whole = np.column_stack([xy, np.ones(len(xy))]) / w[:, 0]
        change = (whole @ slopes[:, : 2 * self.size]).reshape(len(xy), 2, self.size)
        if (tilts := slopes[:, 2 * self.size :]).any():
            change -= uv[:, :, None] * (whole @ tilts)[:, None]
        return change

    def by_coordinate(self, p: Array, xy: Array) -> Array:
        uv, w = self._project(p, xy)
        matrix = self.matrix(p)
        return (matrix[:2, :2] - uv[:, :, None] * matrix[2, :2]) / w

    def describe(self, p: Array, source: Frame, target: Frame) -> list[Quantity]:
        return self.quantities(target.matrix @ self.matrix(p) @ np.linalg.inv(source.matrix))


def shifts(matrix: Array) -> list[Quantity]:
    """The two translations of a homogeneous matrix, as readable parameters."""
    return [Quantity("Tu", matrix[0, 2], "target"), Quantity("Tv", matrix[1, 2], "target")]
