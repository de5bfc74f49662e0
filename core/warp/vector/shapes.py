"""Move geometries with a mapping, and keep account of what that did to them."""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Callable, NamedTuple, TypeVar, Union

import numpy as np

from ...errors import Cancelled, InputError, Notice, listed
from ...gdal_access import ogr
from ...geometry import inside, middle_of
from ...models.mapping import Mapping
from ...threads import map_in_threads
from ...types import Array
from ..validity import check_regular, off_sheet_notice, reach_of
from .audit import AreaChange, Rings, curved_areas, newly_invalid
from .edges import Junctions, densify_path, finite, too_fine_error, unique_positions
from .runs import NO_MEASURE, Path, Runs
from .wkb import Geometries

BATCH = 6000
#: Much of the work holds Python's lock, so more threads would only hold more batches in memory.
THREADS = 3
_POSITIONS_AT_ONCE = 200_000
#: To densify, edges are tried so many times across the control, which is finer than it can bend.
_STEPS_ACROSS = 1000
#: A tolerance below this share of a coordinate is lost in rounding.
_FINEST = 1e-13
#: The share of the tolerance by which the straight segments of an arc may stray from it.
_ARC_SHARE = 0.25
#: In degrees. On a radius of 1 km, such a step strays by 0.04 µm.
_FINEST_STEP = 0.001
Keys = TypeVar("Keys", bound=Sequence[Any])
#: Some geometries, as WKB or as arrays.
Shapes = Union[Sequence[bytes], Runs]


class Moved(NamedTuple):
    #: The new geometries, and how their vertices came from the old ones.
    runs: Runs
    path: Path
    #: Of each geometry's vertices: x min, x max, y min, y max.
    boxes: Array
    #: Before and after.
    areas: tuple[Array, Array]
    #: The rows that became invalid.
    newly_invalid: list[int]
    #: Vertices that were ``added``, and that lie ``near`` the control or ``far`` from it.
    tally: Counter[str]
    notices: list[Notice]

    @property
    def blobs(self) -> Sequence[bytes]:
        """The new geometries as WKB, if the old ones were given so."""
        return self.runs.blobs


class GeometryWarper:
    """Moves batch after batch of geometries.

    ``densify`` is how far an edge may stray from its true image, in target units. Unless
    ``keep_vertices``, a vertex that lies on another feature's edge is added to that edge.
    ``tick`` is called while a slow batch is waited for, and may raise to stop the work.
    """

    def __init__(
        self,
        mapping: Mapping,
        name: str,
        densify: float | None = None,
        keep_vertices: bool = False,
        tick: Callable[[], object] = bool,
    ) -> None:
        if densify is not None and not 0 < densify < math.inf:
            raise InputError(f"Edges cannot be densified to {densify}. Give a tolerance above 0.")
        if densify and keep_vertices:
            raise InputError("Densifying adds vertices, so they cannot also be kept. Choose one.")
        self.mapping, self.name, self.densify = mapping.for_warping(), name, densify
        self._tick, self._given_up = tick, threading.Event()
        x0, y0, x1, y1 = mapping.domain
        self._step = math.hypot(x1 - x0, y1 - y0) / _STEPS_ACROSS or math.inf
        if densify and densify < _FINEST * np.nanmax(np.abs(mapping(middle_of(mapping.domain)))):
            raise too_fine_error(densify)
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

    def survey(self, batches: Iterable[Shapes]) -> None:
        """Look at every geometry before any is moved. ``batches`` is read only if need be."""

        def vertices(shapes: Shapes) -> Array:
            runs = shapes if isinstance(shapes, Runs) else Geometries(shapes)
            return unique_positions(finite(runs.xy))[0]

        if self._adds_vertices:
            parts = [xy for _, xy in map_in_threads(vertices, batches, THREADS) if len(xy)]
            self._junctions = Junctions(parts) if parts else None

    def move_all(
        self, batches: Iterable[tuple[Keys, Shapes]], id_of: Callable[[Any], object] = str
    ) -> Iterator[tuple[Keys, Moved]]:
        """Batches of keys and their geometries. ``id_of`` a key is how a warning names it."""
        for (keys, _), moved in map_in_threads(
            lambda batch: self._move(batch[1]), batches, THREADS, self._tick, self._given_up
        ):
            self.count += len(keys) if moved.runs.size else 0
            self._tally += moved.tally
            self._notices |= {notice.code: notice for notice in moved.notices}
            self._invalid += [id_of(keys[row % len(keys)]) for row in moved.newly_invalid]
            self._area.add(*moved.areas)
            yield keys, moved

    def _move(self, shapes: Shapes) -> Moved:
        before, notices = (shapes, []) if isinstance(shapes, Runs) else self._parsed(shapes)
        straightened = not isinstance(shapes, Runs) and before.blobs is not shapes
        count = len(before.xy)
        is_void, xy = (np.abs(before.xy) >= -NO_MEASURE).any(axis=1), before.xy
        if has_voids := is_void.any():
            xy = np.where(is_void[:, None], np.nan, xy)
            notices.append(_void_notice(self.name))
        path = Path(xy, np.arange(count), np.zeros(count), before.joined)
        if self._junctions is not None:
            path = self._junctions.insert(path, self.mapping)
        if self.densify and not self.mapping.keeps_lines:
            # Arcs that were straightened have used up some of the tolerance already.
            tolerance = self.densify * (1 - _ARC_SHARE if straightened else 1)
            path = densify_path(path, self._landed, tolerance, self._step)

        # Neighbours share most of their vertices.
        places, each = (path.xy, None) if self.mapping.is_quick else unique_positions(path.xy)
        real, landed = finite(places), self._landed(places)
        notices += check_regular(self.mapping, real, self.name)
        near = np.count_nonzero(inside(reach_of(self.mapping), real))
        tally = Counter(added=len(path.xy) - count, near=near, far=len(real) - near)
        landed = landed if each is None else landed.take(each, axis=0)
        if has_voids:
            landed = np.where(is_void[path.original, None], before.xy[path.original], landed)
        after = before.moved(path._replace(xy=landed))

        with np.errstate(over="ignore", invalid="ignore"):
            *areas, doubtful = _areas(before, after)
        old, new = (np.nan_to_num(own, posinf=0, neginf=0) for own in areas)
        invalid = [] if self._is_affine else newly_invalid(before, after, doubtful)
        return Moved(after, path, after.boxes(), (old, new), invalid, tally, notices)

    def _landed(self, xy: Array) -> Array:
        """The mapping, in pieces between which a job that has been given up can end."""
        flat, pieces = xy.reshape(-1, 2), []
        for start in range(0, max(len(flat), 1), _POSITIONS_AT_ONCE):
            if self._given_up.is_set():
                raise Cancelled()
            pieces.append(self.mapping(flat[start : start + _POSITIONS_AT_ONCE]))
        return (pieces[0] if len(pieces) == 1 else np.vstack(pieces)).reshape(xy.shape)

    def _parsed(self, blobs: Sequence[bytes]) -> tuple[Runs, list[Notice]]:
        geometries = Geometries(blobs)
        if not geometries.has_arcs or self._keeps_circles:
            return geometries, []
        if self.densify:
            return Geometries([self._straightened(blob) for blob in blobs]), []
        message = (
            f"The arcs in {self.name} stay arcs through their moved points, though the "
            "fit does not keep circles. Use --densify to follow it exactly."
        )
        return geometries, [Notice("arcs", message)]

    def _straightened(self, blob: bytes) -> bytes:
        shape = ogr.CreateGeometryFromWkb(blob) if blob else None
        if shape is None or not shape.HasCurveGeometry(True):
            return blob
        x0, _, y0, _ = shape.GetEnvelope()
        stretch = float(np.linalg.norm(self.mapping.jacobian((x0, y0)), 2))
        radius = max(stretch * Geometries([blob]).largest_radius(), 1e-300)
        # A step of θ strays by radius × θ² / 8. GDAL rounds the number of steps, hence the half.
        step = math.degrees(math.sqrt(8 * _ARC_SHARE * (self.densify or 0) / radius)) / 2
        step = min(4.0, max(step, _FINEST_STEP))
        return bytes(shape.GetLinearGeometry(step).ExportToIsoWkb(ogr.wkbNDR))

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


def _areas(before: Runs, after: Runs) -> tuple[Array, Array, Array]:
    """Each geometry's area before and after, and whether it may have become invalid."""
    if before.has_curved_surface:
        old = curved_areas(before.blobs)
        return old, curved_areas(after.blobs), old > 0
    rings = Rings(after)
    return Rings(before).areas(), rings.areas(), rings.doubtful()


def _void_notice(name: str) -> Notice:
    message = (
        f"Some vertices of {name} have coordinates beyond 1e38, which stand for no place, and "
        "were left as they are. Delete those features, if they should not be there."
    )
    return Notice("no-place", message)
