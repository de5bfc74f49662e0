"""Write a fit in a form that other software can run."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from ..errors import InputError, Notice, once_each
from ..fitting.result import Fit
from ..formats.destination import Destination, check_output
from ..formats.export.annotation import annotation_of
from ..formats.export.ntv2 import ntv2
from ..formats.export.proj import HEADROOM, formula_step, mesh, mesh_step, pipeline
from ..formats.output import staged, write_text
from ..geometry import PIXEL_FRAME, check_extent, lattice, middle_of
from ..options import EXPORTS, PIPELINE_READERS, check_choice
from ..quality.units import Units
from ..sensors.mapping import SceneMapping
from ..sensors.rpc import fit_rpc, rpc_text
from ..types import Array, Bounds, PathLike
from ..warp.raster.frames import control_frame
from ..warp.raster.source import Source
from ..warp.raster.unresampled import pixel_matrix, world_file
from .common import FitInput, check_files, open_fit
from .options import EXPORT_FORMAT


@dataclass(frozen=True)
class Exported:
    path: Path
    #: How far the export can lie from the fit within the sheet, in target units.
    departure: float
    what: str
    warnings: tuple[Notice, ...] = ()
    #: How people are shown the departure; ``None`` if ``what`` names its unit.
    units: Units | None = None

    @property
    def summary(self) -> str:
        length = self.units.of_target(self.departure) if self.units else f"{self.departure:.3g}"
        return f"{self.what}; largest departure from the fit {length}"


def run_export(
    fit: FitInput,
    output: PathLike,
    *,
    format: str = EXPORT_FORMAT.default,
    overwrite: bool = False,
    **options: Any,
) -> Exported:
    """Export a fit that may be a file. The ``options`` are those of ``export_fit``."""
    kind = {"ntv2": "NTv2", "iiif": "JSON"}.get(format, "text")
    check_files([(output, kind)], [fit, options.get("source")], overwrite)
    opened = open_fit(fit)
    exported = export_fit(opened, output, format, overwrite=overwrite, **options)
    return replace(exported, warnings=once_each(opened.caveats, exported.warnings))


def export_fit(
    fit: Fit,
    output: PathLike,
    format: str,
    *,
    source: PathLike | None = None,
    source_units: str | None = None,
    source_crs: str | None = None,
    extent: Bounds | None = None,
    tolerance: float | None = None,
    for_: str = "proj",
    exif: str | None = None,
    image_url: str | None = None,
    overwrite: bool = False,
) -> Exported:
    """Write a ``world`` file for the raster ``source``, a ``proj`` pipeline, or an ``ntv2`` grid.

    A mesh or a grid covers ``extent`` (source units), and is refined towards ``tolerance``
    (target units), by default a twentieth of the fit's own predicted error. A pipeline ``for_``
    ``gdal`` is in the axis order of ``source_crs`` and of the fit's CRS, as ``ogr2ogr -ct`` needs.
    ``iiif`` is an annotation of the scan ``source``, whose image service is at ``image_url``.
    """
    check_choice(format, EXPORTS, "format")
    if tolerance is not None and not tolerance > 0:
        raise InputError(f"A tolerance of {tolerance} is impossible. Give one above 0.")
    check_extent(extent or None)
    check_choice(for_, PIPELINE_READERS, "reader of pipelines")
    destination = check_output(output, overwrite)
    raster = Source(source, exif=exif) if source and format in ("world", "iiif") else None
    if format == "world":
        return _world(fit, destination, raster, source_units)
    if format == "iiif":
        return _annotation(fit, destination, raster, source_units, image_url, tolerance)
    if format == "rpc":
        return _rpc(fit, destination)
    path, step = destination.path, formula_step(fit) if format == "proj" else None
    if step:
        content, notices = pipeline(step, fit, source_crs, for_)
        write_text(path, content, overwrite)
        return Exported(path, 0.0, "PROJ pipeline", tuple(notices))

    aim = tolerance or _default_tolerance(fit)
    with staged(destination) as scratch:
        if format == "ntv2":
            grid, departure = ntv2(fit, source_crs, extent, aim)
            scratch.write_bytes(grid)
            what, notices = "NTv2 grid", []
        else:
            beside = check_output(path.with_name(f"{path.stem}.mesh.json"), overwrite).path
            triangles, departure = mesh(fit, extent, aim)
            scratch.with_name(beside.name).write_text(triangles, "utf-8")
            content, notices = pipeline(mesh_step(beside), fit, source_crs, for_)
            scratch.write_text(content, "utf-8")
            what = f"PROJ pipeline with {beside.name}"
    if tolerance and departure > aim:
        message = (
            f"The finest export that is allowed departs by more than {aim:g}. Export a smaller "
            "--extent to come closer."
        )
        notices.append(Notice("departure", message))
    return Exported(path, departure, what, tuple(notices), fit.units)


def _annotation(
    fit: Fit,
    destination: Destination,
    raster: Source | None,
    units: str | None,
    image_url: str | None,
    tolerance: float | None,
) -> Exported:
    path = destination.path
    frame, notices = _frame_of(fit, raster, units)
    image = (image_url or "").strip().removesuffix("/info.json").rstrip("/")
    if image and not re.match(r"https?://\S+$", image):
        raise InputError(
            f"'{image_url}' is no address of an image service. Give one that starts with https://."
        )
    if not image:
        image = f"https://example.org/iiif/{quote(Path(raster.name if raster else path).stem)}"
        message = (
            f"The annotation points at {image}, where no viewer will find the scan. Give its "
            "address with --image-url."
        )
        notices.append(Notice("image-url", message))
    # Viewers are for looking, so a pixel, or half the fit's own error, is close enough.
    pixel = abs(np.linalg.det(fit.mapping.jacobian(middle_of(fit.area)) @ frame[:2, :2])) ** 0.5
    aim = tolerance or max(pixel, 10 * _default_tolerance(fit))
    size = (raster.width, raster.height) if raster else fit.control.image_size
    made = annotation_of(fit, np.linalg.inv(frame), size, image, aim)
    write_text(path, made.text, destination.overwrite)
    notices += made.notices
    return Exported(path, made.departure, "IIIF Georeference Annotation", tuple(notices), fit.units)


def _rpc(fit: Fit, destination: Destination) -> Exported:
    if not isinstance(fit.mapping, SceneMapping):
        raise InputError(
            "Only an oriented scene can be written as an RPC. Use 'tieline orient' first."
        )
    heights = np.array(list(fit.mapping.heights.values()))
    rpc, departure = fit_rpc(fit.mapping.sensor, heights.min() - 500, heights.max() + 1500)
    write_text(destination.path, rpc_text(rpc), destination.overwrite)
    return Exported(destination.path, HEADROOM * departure, "RPC, in pixels")


def _default_tolerance(fit: Fit) -> float:
    mapped, covariance = fit.transform(lattice(fit.area, 7))
    error = np.median(np.nan_to_num(np.sqrt(np.abs(covariance[:, 0, 0] + covariance[:, 1, 1]))))
    return float(max(error / 20, 1e-7 * np.ptp(np.nan_to_num(mapped), axis=0).max()))


def _frame_of(fit: Fit, raster: Source | None, units: str | None) -> tuple[Array, list[Notice]]:
    """The matrix from the image's (column, row) to the fit's sources, with or without the image."""
    if raster is not None:
        return control_frame(raster, fit.control, fit.mapping.domain, units)
    if (units or fit.control.source_units) == "map":
        raise InputError(
            "The control is in map units, so the export depends on the image. Name it with "
            "--source."
        )
    x0, y0, x1, y1 = fit.mapping.domain
    message = (
        "The sources do not look like (column, −row) of an image. Name it with --source, to "
        "have that checked."
    )
    is_doubtful = not units and (x0 + x1 < 0 or y0 + y1 > 0)
    return PIXEL_FRAME, [Notice("source-units", message)] if is_doubtful else []


def _world(
    fit: Fit, destination: Destination, raster: Source | None, units: str | None
) -> Exported:
    frame, notices = _frame_of(fit, raster, units)
    if raster is not None and raster.frame is not None:
        message = (
            f"{raster.name} is already georeferenced, and most programs prefer that to a "
            "world file. Warp to a .vrt instead."
        )
        notices.append(Notice("georeferenced", message))
    content, inputs = world_file(pixel_matrix(fit, frame)), [raster.path] if raster else []
    write_text(destination.path, content, destination.overwrite, inputs)
    return Exported(destination.path, 0.0, "world file", tuple(notices))
