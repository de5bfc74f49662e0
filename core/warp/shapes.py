"""Move geometries with a mapping, and keep account of what that did to them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ..errors import InputError, Notice, listed
from ..formats.gdal_access import gdal, ogr
from ..geometry import inside
from ..mapping import Mapping
from .edges import Junctions, Path, densified
from .placement import check_regular
from .wkb import Geometries

BATCH = 4000


class Mover:
    """Moves batch after batch of geometries, given as WKB.

    ``densify`` is how far an edge may stray from its true image, in target units. Unless
    ``keep_vertices``, a vertex that lies on another feature's edge is added to that edge.
    """

    def __init__(
        self, mapping: Mapping, name: str, densify: float | None = None, keep_vertices: bool = False
    ) -> None:
        if densify is not None and not 0 < densify < math.inf:
            raise InputError(f"Edges cannot be densified to {densify}. Give a tolerance above 0.")
        if densify and keep_vertices:
            raise InputError("Densifying adds vertices, so they cannot also be kept. Choose one.")
        self.mapping, self.name, self.densify = mapping, name, densify
        self._adds_vertices = not (mapping.keeps_lines or keep_vertices)
        self._junctions: Junctions | None = None
        self._notices: dict[str, Notice] = {}
        self._invalid: list[object] = []
        self._areas: list[tuple[float, float]] = []
        self._count = self._added = self._vertices = self._near_control = 0
        matrix = mapping.matrix
        is_affine = matrix is not None and not matrix[2, :2].any()
        stretches = np.linalg.svd(mapping.jacobian(mapping.domain[:2]), compute_uv=False)
        self._is_affine, self._keeps_circles = (
            is_affine,
            is_affine and math.isclose(stretches[0], stretches[1]),
        )

    def survey(self, batches: Iterable[Sequence[bytes]]) -> None:
        """Look at every geometry before any is moved. ``batches`` is read only if need be."""
        if self._adds_vertices:
            self._junctions = Junctions(
                np.vstack([np.empty((0, 2)), *(Geometries(b).xy for b in batches)])
            )

    def move(self, blobs: Sequence[bytes], ids: Sequence[object]) -> list[bytes]:
        geometries = Geometries(blobs)
        if geometries.has_arcs and not self._keeps_circles:
            if self.densify:
                geometries = Geometries([self._straightened(blob) for blob in blobs])
            else:
                message = (
                    f"The arcs in {self.name} stay arcs through their moved points, though the "
                    "fit does not keep circles. Use --densify to follow it exactly."
                )
                self._notices["arcs"] = Notice("arcs", message)
        xy = geometries.xy
        real = xy[np.isfinite(xy).all(axis=1)]
        self._notices |= {n.code: n for n in check_regular(self.mapping, real, self.name)}
        self._vertices += len(real)
        self._near_control += int(inside(self._reach(), real).sum())

        path = Path(xy, np.arange(len(xy)), np.zeros(len(xy)), geometries.joined)
        if self._junctions is not None:
            path = self._junctions.insert(path, self.mapping)
        if self.densify and not self.mapping.keeps_lines:
            path = densified(path, self.mapping, self.densify)
        self._added += len(path.xy) - len(xy)
        moved = geometries.rebuilt(self.mapping(path.xy), path.original, path.fraction)
        self._count += len(blobs)
        if geometries.has_surfaces:
            self._audit(blobs, moved, ids)
        return moved

    def _reach(self) -> tuple[float, float, float, float]:
        x0, y0, x1, y1 = self.mapping.domain
        size = max(x1 - x0, y1 - y0) or math.inf
        return x0 - size, y0 - size, x1 + size, y1 + size

    def _straightened(self, blob: bytes) -> bytes:
        shape = ogr.CreateGeometryFromWkb(blob) if blob else None
        if shape is None or not shape.HasCurveGeometry(True):
            return blob
        x0, x1, y0, y1 = shape.GetEnvelope()
        size = math.hypot(x1 - x0, y1 - y0) * float(
            np.linalg.norm(self.mapping.jacobian((x0, y0)), 2)
        )
        # A step of θ strays by radius × θ² / 8. This allows for a radius of eight times the size.
        step = math.degrees(math.sqrt((self.densify or 0) / max(size, 1e-300)))
        return bytes(shape.GetLinearGeometry(min(4.0, max(step, 0.01))).ExportToIsoWkb(ogr.wkbNDR))

    def _audit(
        self, before: Sequence[bytes], after: Sequence[bytes], ids: Sequence[object]
    ) -> None:
        gdal.PushErrorHandler("CPLQuietErrorHandler")  # GEOS talks about every invalid ring
        try:
            for old_blob, new_blob, name in zip(before, after, ids):
                old = ogr.CreateGeometryFromWkb(old_blob) if old_blob else None
                if old is not None and old.GetDimension() == 2:
                    new = ogr.CreateGeometryFromWkb(new_blob)
                    self._areas.append((old.GetArea(), new.GetArea()))
                    if not self._is_affine and not _is_valid(new) and _is_valid(old):
                        self._invalid.append(name)
        finally:
            gdal.PopErrorHandler()

    def summary(self) -> str:
        parts = [f"{self._count} features"] + [f"{self._added} vertices added"] * bool(self._added)
        before, after = np.reshape(self._areas, (-1, 2)).T
        if before.sum() > 0:
            ratio, each = after.sum() / before.sum(), after[before > 0] / before[before > 0]
            change = f"{ratio - 1:+.3%}" if 0.5 < ratio < 2 else f"× {ratio:.6g}"
            spread = (
                f"{each.min() / ratio - 1:+.3%} to {each.max() / ratio - 1:+.3%}" if ratio else "–"
            )
            parts.append(
                f"area {before.sum():.8g} → {after.sum():.8g} ({change}; single polygons "
                f"{spread} from that)"
            )
        return ", ".join(parts)

    def notices(self) -> list[Notice]:
        notices = list(self._notices.values())
        if self._invalid:
            message = (
                f"Polygons {listed(self._invalid)} of {self.name} became invalid. Use --densify, "
                "or check the control near them."
            )
            notices.append(Notice("invalid", message, tuple(map(str, self._invalid))))
        if self._near_control < self._vertices / 2:
            message = (
                f"Most of {self.name} lies far from the control, so the result may be far off. "
                "Check that the two are in the same coordinates."
            )
            notices.append(Notice("off-sheet", message))
        return notices


def _is_valid(shape: Any) -> bool:
    try:
        return bool(shape.IsValid())
    except RuntimeError:
        return False
