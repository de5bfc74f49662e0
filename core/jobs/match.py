"""Find control between two layers."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, Union

import numpy as np

from ..control import ControlSet
from ..errors import InputError, Notice, once_each
from ..fitting.result import Fit
from ..formats.control.files import write_control
from ..formats.drawings import drawing_of, drawing_of_points, read_shapes
from ..formats.tables.point_list import read_points
from ..gdal_access import gdal, try_open
from ..ground import crs_text, reproject, reproject_shapes, same_crs
from ..matching.evidence import Matches
from ..matching.search import Content, Image, match_contents
from ..types import Array, PathLike, Progress
from ..warp.raster.source import Source
from .area import frame_of
from .common import FitInput, check_files, open_fit
from .options import FEATURES, MOST

#: The warnings of the verifying fit that say something about the matches themselves.
_TELLING = ("mirrored", "bunched", "one-direction", "fold")
_TABLE_ENDINGS = (".csv", ".txt", ".tsv", ".xlsx", ".ods")
MOST_PIXELS = 400_000_000


class Shapes(NamedTuple):
    """The geometries of a layer that is in no file, or that shows only part of one."""

    wkb: list[bytes]
    crs: str | None


LayerInput = Union[Shapes, PathLike]


def match(
    source: PathLike,
    target: PathLike,
    model: str | None = None,
    *,
    start: Fit | None = None,
    features: str = FEATURES.default,
    most: int = MOST.default,
    progress: Progress | None = None,
) -> Matches:
    """Propose up to ``most`` conjugate ``features`` (``points``, ``lines`` or ``both``).

    A scan needs a rough ``start`` to be matched to vectors; nothing else does. The result is
    verified under ``model``, and refused if chance could explain it. Its targets are in the CRS
    of the start, or else in that of the ``target`` layer.
    """
    return run_match(
        source, target, model=model, start=start, features=features, most=most, progress=progress
    )


def run_match(
    source: LayerInput,
    target: LayerInput,
    *,
    model: str | None = None,
    start: FitInput | None = None,
    features: str = FEATURES.default,
    most: int = MOST.default,
    raster_crs: str | None = None,
    output: PathLike | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    **reading: Any,
) -> Matches:
    """As ``match``, and write the control. ``raster_crs`` replaces that of a target raster.

    ``reading`` has the ``dpi``, ``page`` and ``exif`` of a source raster.
    """
    check_files([(output, None)], [source, target, start], overwrite)
    rough = open_fit(start) if start else None
    wanted = rough.crs if rough else None
    ours, _, of_source = _load(source, rough.control if rough else None, None, reading)
    theirs, crs, of_target = _load(target, None, wanted, {})
    crs = raster_crs or crs
    report = progress or (lambda _: None)
    found = match_contents(ours, theirs, model, rough, features, most, report)

    in_pixels = isinstance(ours, Image) and ours.in_pixels
    control = replace(found.control, crs=crs or wanted, source_units="pixel" if in_pixels else None)
    if crs and wanted and not same_crs(crs, wanted):
        # An image cannot be reprojected beforehand, so its matches are converted afterwards.
        control = control.with_targets(reproject(control.pairs.target, crs, wanted), wanted)
    report(1.0)
    losses = write_control(control, output, overwrite=overwrite) if output else ()
    telling = [notice for notice in found.fit.warnings if notice.code in _TELLING]
    warnings = once_each(rough.caveats if rough else (), of_source, of_target, telling, losses)
    return replace(found, control=control, warnings=warnings)


def _load(
    layer: LayerInput, control: ControlSet | None, wanted: str | None, reading: dict[str, Any]
) -> tuple[Content, str | None, list[Notice]]:
    """A layer and its CRS. A raster takes the frame of ``control``, and vectors the CRS wanted."""
    if not isinstance(layer, Shapes):
        dataset = try_open(layer, gdal.OF_RASTER)
        if Path(layer).suffix.lower() in _TABLE_ENDINGS or not (dataset or os.path.exists(layer)):
            points = read_points(layer)
            return drawing_of_points(points.positions), None, list(points.notices)
        if dataset is not None and dataset.RasterCount:
            raster = Source(layer, **reading)
            frame = frame_of(raster, control or ControlSet())[0]
            image = Image(_grey(raster), frame, frame is raster.pixel_frame)
            return image, crs_text(raster.dataset.GetSpatialRef()), raster.page_notices()
        layer = Shapes(*read_shapes(layer))
    if layer.crs and wanted and not same_crs(layer.crs, wanted):
        layer = Shapes(reproject_shapes(layer.wkb, layer.crs, wanted), wanted)
    return drawing_of(layer.wkb), layer.crs, []


def _grey(raster: Source) -> Array:
    if raster.width * raster.height > MOST_PIXELS:
        raise InputError(
            f"{raster.name} has more than {MOST_PIXELS:,} pixels. Match a smaller copy."
        )
    grey = np.empty((raster.height, raster.width), "u1" if raster.dtype == "u1" else "f4")
    for top in range(0, raster.height, 512):
        values, opacity = raster.read((0, top, raster.width, min(512, raster.height - top)))
        rows = np.nan_to_num(values[:3].mean(axis=0, dtype="f4"))
        grey[top : top + 512] = (
            rows if opacity is None else np.where(opacity > 0, rows, np.median(rows))
        )
    return grey
