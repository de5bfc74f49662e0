"""A fit as a PROJ pipeline: a formula where PROJ has one, and otherwise a triangle mesh."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np

from ...cadastre.grid import require_regular, trial_places
from ...collocation.grid import GridMapping, Nodes
from ...errors import Notice, listed
from ...fitting.result import Fit
from ...gdal_access import osr
from ...geometry import widened
from ...ground import axis_order, crs_name
from ...models.parametric import ParametricMapping
from ...models.polynomial import Polynomial
from ...models.tin import TinMapping
from ...types import Array, Bounds

#: PROJ loads a mesh whole, and older releases refuse files above 10 MB.
MOST_MESH_NODES = 60_000
#: A sampled maximum falls short of the true one, so the stated departure is this much more.
HEADROOM = 1.25


def _numbers(values: Array) -> str:
    return ",".join(repr(float(value)).replace("e+", "e") for value in np.ravel(values))


def formula_step(fit: Fit) -> str | None:
    """The PROJ step that equals the fit, or ``None`` if PROJ has no such formula."""
    mapping, matrix = fit.mapping, fit.mapping.matrix
    if matrix is not None and not matrix[2, :2].any():
        names = ("s11", "s12", "xoff", "s21", "s22", "yoff")
        return "+proj=affine " + " ".join(
            f"+{n}={_numbers(v)}" for n, v in zip(names, matrix.ravel())
        )
    # Before 9.1, PROJ takes no polynomial without one for the way back.
    if (osr.GetPROJVersionMajor(), osr.GetPROJVersionMinor()) < (9, 1):
        return None
    if isinstance(mapping, ParametricMapping) and isinstance(mapping.model, Polynomial):
        degree, value = mapping.model.degree, {q.name: q.value for q in mapping.describe()[0]}
        # PROJ orders each axis's terms by the power of the other axis, then by its own.
        powers = [(own, other) for other in range(degree + 1) for own in range(degree + 1 - other)]
        u = np.array([value[f"U{own}{other}"] for own, other in powers])
        v = np.array([value[f"V{other}{own}"] for own, other in powers])
        return (
            f"+proj=horner +ellps=GRS80 +deg={degree} +range=1e15 "
            f"+inv_tolerance={_numbers(np.array(1e-10 * mapping.source.scale))} "
            f"+fwd_origin={_numbers(np.array(mapping.source.centre))} +fwd_u={_numbers(u)} "
            f"+fwd_v={_numbers(v)}"
        )
    return None


def pipeline(step: str, fit: Fit, source_crs: str | None, reader: str) -> tuple[str, list[Notice]]:
    """The pipeline of one step from x, y to x, y, for the ``reader`` ``proj`` or ``gdal``.

    GDAL gives and takes coordinates in the order that each CRS defines.
    """
    orders = axis_order(source_crs), axis_order(fit.crs)
    swaps = [[] if [x, y] == [1, 2] else [f"+proj=axisswap +order={x},{y}"] for x, y, *_ in orders]
    steps, notices = [step], []
    if reader == "gdal":
        steps = [*swaps[0], step, *swaps[1]]
        if not source_crs and fit.control.source_units != "pixel":
            message = (
                "Without --source-crs, the source is taken to have easting first. If its CRS has "
                "northing or latitude first, give it, or ogr2ogr -ct will misplace everything."
            )
            notices.append(Notice("axis-order", message))
    elif swapped := [
        crs_name(crs) for crs, swap in zip((source_crs, fit.crs), swaps) if crs and swap
    ]:
        message = (
            f"This pipeline takes x east and y north, as cct and PostGIS give them. But "
            f"{listed(swapped)} has northing or latitude first, so ogr2ogr -ct would misplace "
            "everything: for that, export with --for gdal."
        )
        notices.append(Notice("axis-order", message))
    return "+proj=pipeline " + " ".join(f"+step {step}" for step in steps) + "\n", notices


def mesh_step(path: Path) -> str:
    """The PROJ step that applies the triangle mesh in this file."""
    name = path.absolute().as_posix()
    return "+proj=tinshift +file=" + ('"' + name.replace('"', '""') + '"' if " " in name else name)


def mesh(fit: Fit, extent: Bounds | None, tolerance: float) -> tuple[str, float]:
    """A tinshift file that is refined towards ``tolerance``, and its largest departure."""
    if isinstance(tin := fit.mapping, TinMapping):
        # The outermost triangles are the affine trend, so PROJ's way of going beyond them is ours.
        beyond = {"format_version": "1.1", "fallback_strategy": "nearest_side"}
        vertices = np.hstack([tin.source.xy, tin.target.xy])
        return _tinshift("Tieline tin fit; exact", vertices, tin.source.triangles, **beyond), 0.0
    extent = extent or (
        fit.mapping.domain if isinstance(fit.mapping, GridMapping) else widened(fit.area, 0.03)
    )
    width, height = extent[2] - extent[0], extent[3] - extent[1]
    finest = max(np.sqrt(width * height / MOST_MESH_NODES), (width + height) / 5000)
    spacing = max(width, height) / 24
    require_regular(fit.mapping, extent)
    for _ in range(3):
        nodes = Nodes.over(extent, spacing)
        values, places = fit.mapping(nodes.positions()), trial_places(fit, nodes)
        (a, b, c, d), place, _within = nodes.corners(values, places)
        s, t = place[:, :1], place[:, 1:]
        linear = np.where(s >= t, a + s * (b - a) + t * (d - b), a + t * (c - a) + s * (d - c))
        departure = HEADROOM * float(np.linalg.norm(linear - fit.mapping(places), axis=1).max())
        if departure <= tolerance or spacing <= finest:
            break
        spacing = max(finest, 0.9 * spacing * np.sqrt(tolerance / departure))
    number = np.arange(nodes.rows * nodes.columns).reshape(nodes.rows, nodes.columns)
    a, b, c, d = number[:-1, :-1], number[:-1, 1:], number[1:, :-1], number[1:, 1:]
    return _tinshift(
        f"Tieline {fit.model} fit; largest departure {departure:.3g} target units",
        np.dstack([nodes.positions(), values]).reshape(-1, 4),
        np.stack([a, b, d, a, d, c], axis=-1).reshape(-1, 3),
    ), departure


def _tinshift(description: str, vertices: Array, triangles: Array, **more: str) -> str:
    document = {
        "file_type": "triangulation_file",
        "format_version": "1.0",
        "description": description,
        "transformed_components": ["horizontal"],
        "vertices_columns": ["source_x", "source_y", "target_x", "target_y"],
        "triangles_columns": ["idx_vertex1", "idx_vertex2", "idx_vertex3"],
        "vertices": vertices.tolist(),
        "triangles": triangles.tolist(),
    }
    return json.dumps(document | more, separators=(",", ":"))
