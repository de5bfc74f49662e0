"""Move geometries with a mapping, and keep account of what that did to them."""

from __future__ import annotations

import math
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Callable, NamedTuple, TypeVar, Union

import numpy as np

from ...errors import Cancelled, InputError, Notice, listed
from ...gdal_access import ogr, wkb_of
from ...geometry import inside, middle_of
from ...models.mapping import Mapping
from ...threads import map_in_threads
from ...types import Array
from ..validity import check_regular, off_sheet_notice, reach_of
from .audit import AreaChange, Rings, area_of, newly_invalid
from .densify import densified, too_fine_error
from .junctions import Junctions
from .runs import NO_MEASURE, Runs, Vertices, finite, unique_positions
from .wkb import Geometries

#: So many features are moved at once, which hides the cost of each call to NumPy.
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
#: An arc's step in degrees. The finest strays by 0.04 µm on a radius of 1 km; the other is GDAL's.
_FINEST_STEP, _COARSEST_STEP = 0.001, 4.0
Keys = TypeVar("Keys", bound=Sequence[Any])
#: Some geometries, as WKB or as arrays.
Shapes = Union[Sequence[bytes], Runs]


class Moved(NamedTuple):
    """A batch of n geometries after the move."""

    runs: Runs
    vertices: Vertices
    #: Each geometry's x min, x max, y min and y max, as (n, 4).
    boxes: Array
    #: Each one's area before and after, and the rows that became invalid.
    areas: tuple[Array, Array]
    newly_invalid: list[int]
    #: How many vertices were ``added``, and lie ``near`` the control or ``far`` from it.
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
        self._is_affine = mapping.matrix is not None and not mapping.matrix[2, :2].any()
        stretches = np.linalg.svd(mapping.jacobian(mapping.domain[:2]), compute_uv=False)
        self._keeps_circles = self._is_affine and math.isclose(*stretches)

    def survey(self, batches: Iterable[Shapes]) -> None:
        """Index every vertex before any is moved, if T-junctions have to be found."""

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
        results = map_in_threads(self._move, batches, THREADS, self._tick, self._given_up)
        for (keys, _), moved in results:
            self.count += len(keys) if moved.runs.size else 0
            self._tally += moved.tally
            self._notices |= {notice.code: notice for notice in moved.notices}
            # A feature with several fields of geometry has a row for each.
            self._invalid += [id_of(keys[row % len(keys)]) for row in moved.newly_invalid]
            self._area.add(*moved.areas)
            yield keys, moved

    def _move(self, batch: tuple[Any, Shapes]) -> Moved:
        _, shapes = batch
        before, tolerance, notices = self._parsed(shapes)
        is_void = (np.abs(before.xy) >= -NO_MEASURE).any(axis=1)
        xy = np.where(is_void[:, None], np.nan, before.xy) if is_void.any() else before.xy
        vertices = Vertices(xy, np.arange(len(xy)), np.zeros(len(xy)), before.joined)
        if self._junctions is not None:
            vertices = self._junctions.insert(vertices, self.mapping)
        if tolerance and not self.mapping.keeps_lines:
            vertices = densified(vertices, self._landed, tolerance, self._step)

        landed, distinct = self._landed_once(vertices.xy)
        if is_void.any():
            landed = np.where(
                is_void[vertices.original, None], before.xy[vertices.original], landed
            )
            notices.append(_void_notice(self.name))
        notices += check_regular(self.mapping, distinct, self.name)
        near = np.count_nonzero(inside(reach_of(self.mapping), distinct))
        tally = Counter(added=len(landed) - len(xy), near=near, far=len(distinct) - near)

        after = before.moved(vertices._replace(xy=landed))
        old, new, doubtful = _areas(before, after)
        invalid = [] if self._is_affine else newly_invalid(before, after, doubtful)
        return Moved(after, vertices, after.boxes(), (old, new), invalid, tally, notices)

    def _landed_once(self, xy: Array) -> tuple[Array, Array]:
        """The targets of positions (n, 2), and the finite ones that had to be mapped for that."""
        if self.mapping.is_quick:
            return self._landed(xy), finite(xy)
        places, rows = unique_positions(xy)  # Neighbours share most of their vertices.
        return self._landed(places).take(rows, axis=0), finite(places)

    def _landed(self, xy: Array) -> Array:
        """The mapping, in pieces between which a job that has been given up can end."""
        flat, pieces = xy.reshape(-1, 2), []
        for start in range(0, max(len(flat), 1), _POSITIONS_AT_ONCE):
            if self._given_up.is_set():
                raise Cancelled()
            pieces.append(self.mapping(flat[start : start + _POSITIONS_AT_ONCE]))
        return (pieces[0] if len(pieces) == 1 else np.vstack(pieces)).reshape(xy.shape)

    def _parsed(self, shapes: Shapes) -> tuple[Runs, float | None, list[Notice]]:
        """The geometries with their arcs dealt with, and the tolerance that is left for edges."""
        runs = shapes if isinstance(shapes, Runs) else Geometries(shapes)
        if not (isinstance(runs, Geometries) and runs.has_arcs) or self._keeps_circles:
            return runs, self.densify, []
        if self.densify:
            straight = Geometries(list(map(self._straightened, runs.blobs)))
            return straight, self.densify * (1 - _ARC_SHARE), []
        message = (
            f"The arcs in {self.name} stay arcs through their moved points, though the "
            "fit does not keep circles. Use --densify to follow it exactly."
        )
        return runs, None, [Notice("arcs", message)]

    def _straightened(self, blob: bytes) -> bytes:
        shape = ogr.CreateGeometryFromWkb(blob) if blob else None
        if shape is None or not shape.HasCurveGeometry(True):
            return blob
        x0, _, y0, _ = shape.GetEnvelope()
        stretch = float(np.linalg.norm(self.mapping.jacobian((x0, y0)), 2))
        radius = max(stretch * Geometries([blob]).largest_radius(), 1e-300)
        # A step of θ strays by radius × θ² / 8. GDAL rounds the number of steps, hence the half.
        step = math.degrees(math.sqrt(8 * _ARC_SHARE * (self.densify or 0) / radius)) / 2
        step = min(_COARSEST_STEP, max(step, _FINEST_STEP))
        return wkb_of(shape.GetLinearGeometry(step))

    def summary(self) -> str:
        parts = [f"{self.count} features"]
        if self._tally["added"]:
            parts.append(f"{self._tally['added']} vertices added")
        if self._area.before > 0:
            parts.append(str(self._area))
        return ", ".join(parts)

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
        old, new = (np.array(list(map(area_of, runs.blobs))) for runs in (before, after))
        doubtful = old > 0
    else:
        with np.errstate(over="ignore", invalid="ignore"):
            rings = Rings(after)
            old, new, doubtful = Rings(before).areas(), rings.areas(), rings.doubtful()
    return np.nan_to_num(old, posinf=0, neginf=0), np.nan_to_num(new, posinf=0, neginf=0), doubtful


def _void_notice(name: str) -> Notice:
    message = (
        f"Some vertices of {name} have coordinates beyond 1e38, which stand for no place, and "
        "were left as they are. Delete those features, if they should not be there."
    )
    return Notice("no-place", message)
