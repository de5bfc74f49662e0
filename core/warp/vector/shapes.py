"""Move geometries with a mapping, and keep account of what that did to them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Callable, NamedTuple, TypeVar

import numpy as np

from ...errors import InputError, Notice, listed
from ...gdal_access import ogr
from ...geometry import inside
from ...models.mapping import Mapping
from ...threads import map_in_threads
from ...types import Array
from ..validity import check_regular, off_sheet_notice, reach_of
from .audit import AreaChange, areas, curved_areas, newly_invalid
from .edges import Junctions, Path, densify_path, finite_positions, unique_positions
from .wkb import Geometries

BATCH = 4000
#: Much of the work holds Python's lock, so more threads would only hold more batches in memory.
THREADS = 3
Keys = TypeVar("Keys", bound=Sequence[Any])


class Moved(NamedTuple):
    blobs: list[bytes]
    #: Of each geometry's vertices: x min, x max, y min, y max.
    boxes: Array
    has_curves: bool
    #: Before and after.
    areas: tuple[Array, Array]
    #: The rows that became invalid.
    newly_invalid: list[int]
    #: Vertices that were ``added``, and that lie ``near`` the control or ``far`` from it.
    tally: Counter[str]
    notices: list[Notice]
    #: The new vertices (n, 2), and how many of them each line or ring has.
    xy: Array
    counts: Array


class GeometryWarper:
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
        self.mapping, self.name, self.densify = mapping.for_warping(), name, densify
        self._adds_vertices = not (mapping.keeps_lines or keep_vertices)
        self._junctions: Junctions | None = None
        self._notices: dict[str, Notice] = {}
        self._invalid: list[object] = []
        self._area, self._tally, self.count = AreaChange(), Counter[str](), 0
        matrix = mapping.matrix
        is_affine = matrix is not None and not matrix[2, :2].any()
        stretches = np.linalg.svd(mapping.jacobian(mapping.domain[:2]), compute_uv=False)
        self._is_affine, self._keeps_circles = (
            is_affine,
            is_affine and math.isclose(stretches[0], stretches[1]),
        )

    def survey(self, batches: Iterable[Sequence[bytes]]) -> None:
        """Look at every geometry before any is moved. ``batches`` is read only if need be."""
        self.survey_places(batches, lambda blobs: Geometries(blobs).xy)

    def survey_places(
        self, batches: Iterable[Any], places: Callable[[Any], Array] = np.asarray
    ) -> None:
        """The same for anything whose ``places`` are vertices (n, 2)."""
        if self._adds_vertices:
            found = map_in_threads(lambda batch: finite_positions(places(batch)), batches, THREADS)
            self._junctions = Junctions([vertices for _, vertices in found])

    def move_all(
        self, batches: Iterable[tuple[Keys, Sequence[bytes]]], id_of: Callable[[Any], object] = str
    ) -> Iterator[tuple[Keys, Moved]]:
        """Batches of keys and their geometries. ``id_of`` a key is how a warning names it."""
        for (keys, _), moved in map_in_threads(
            lambda batch: self._move(batch[1]), batches, THREADS
        ):
            self.count += len(keys) if moved.blobs else 0
            self._tally += moved.tally
            self._notices |= {notice.code: notice for notice in moved.notices}
            self._invalid += [id_of(keys[row % len(keys)]) for row in moved.newly_invalid]
            self._area.add(*moved.areas)
            yield keys, moved

    def _move(self, blobs: Sequence[bytes]) -> Moved:
        geometries, notices = Geometries(blobs), []
        if geometries.has_arcs and not self._keeps_circles:
            if self.densify:
                geometries = Geometries([self._straightened(blob) for blob in blobs])
            else:
                message = (
                    f"The arcs in {self.name} stay arcs through their moved points, though the "
                    "fit does not keep circles. Use --densify to follow it exactly."
                )
                notices.append(Notice("arcs", message))
        xy = geometries.xy
        path = Path(xy, np.arange(len(xy)), np.zeros(len(xy)), geometries.joined)
        if self._junctions is not None:
            path = self._junctions.insert(path, self.mapping)
        if self.densify and not self.mapping.keeps_lines:
            path = densify_path(path, self.mapping, self.densify)

        places, each = unique_positions(path.xy)  # Neighbours share most of their vertices.
        real = places[np.isfinite(places[:, 0] + places[:, 1])]
        notices += check_regular(self.mapping, real, self.name)
        near = int(inside(reach_of(self.mapping), real).sum())
        tally = Counter(added=len(path.xy) - len(xy), near=near, far=len(real) - near)
        landed, run_of = self.mapping(places).take(each, axis=0), geometries.run_of[path.original]
        after = geometries.rebuilt(landed, path.original, path.fraction)

        old = new = np.empty(0)
        doubtful = old > 0
        if geometries.has_curved_surface:
            old, new = curved_areas(blobs), curved_areas(after)
            doubtful = old > 0
        elif geometries.has_surfaces:
            old = areas(geometries, xy, geometries.run_of)[0]
            new, doubtful = areas(geometries, landed, run_of)
        invalid = [] if self._is_affine else newly_invalid(blobs, after, doubtful)
        boxes = geometries.boxes(landed, run_of)
        return Moved(
            after,
            boxes,
            geometries.has_curves,
            (old, new),
            invalid,
            tally,
            notices,
            landed,
            np.bincount(run_of, minlength=len(geometries.counts)),
        )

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

    def summary(self) -> str:
        added = self._tally["added"]
        parts = [f"{self.count} features"] + [f"{added} vertices added"] * bool(added)
        return ", ".join(parts + ([str(self._area)] if self._area.before > 0 else []))

    def notices(self) -> list[Notice]:
        notices = list(self._notices.values())
        if self._invalid:
            message = (
                f"Polygons {listed(self._invalid)} of {self.name} became invalid. Use --densify, "
                "or check the control near them."
            )
            notices.append(Notice("invalid", message, tuple(map(str, self._invalid))))
        if self._tally["near"] < self._tally["far"]:
            notices.append(off_sheet_notice(self.name))
        return notices
