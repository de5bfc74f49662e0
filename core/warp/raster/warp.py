"""Warp a raster with a fit."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError, Notice, OutputError
from ...fitting.projected import into_crs
from ...fitting.projections import projection_name
from ...fitting.result import Fit
from ...formats.destination import Destination
from ...formats.output import staged
from ...geometry import apply_matrix, bounds_of
from ...ground import is_geographic
from ...options import ORIENTATIONS
from ...types import Array, Bounds, PathLike, Progress, part_of, unreported
from ..globe import held_part, once_round
from ..options import MaskInput, RasterOptions
from ..result import Warped
from ..target import aimed_at, tear_notices, warp_destination
from ..validity import check_regular
from .frames import control_frame, mask_in_pixels, masked
from .geotiff import write_resampled
from .lattice import Forward
from .placement import Grid, Placement, sized_grid, whole_pixels
from .source import Source
from .tiles import Resampler
from .unresampled import pixel_matrix, write_vrt
from .web import WebForm, untorn, web_form


def warp_raster(
    fit: Fit,
    source: PathLike,
    output: PathLike,
    *,
    resampling: str | None = None,
    resolution: float | None = None,
    extent: Bounds | None = None,
    compress: str = "deflate",
    cog: bool = False,
    dpi: float | None = None,
    page: int | None = None,
    exif: str | None = None,
    source_units: str | None = None,
    to_crs: str | None = None,
    mask: MaskInput | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Warped:
    """Write a tiled GeoTIFF that is transparent outside the sheet, or an unresampled ``.vrt``.

    ``resampling`` defaults to cubic, or to nearest for a palette. ``resolution`` (a pixel's
    size) and ``extent`` are in target units. ``dpi`` renders a PDF. ``source_units`` says whether
    the control is in ``pixel`` or ``map`` units; by default that is told from where it lies.
    ``page`` counts from 1. ``exif`` is ``apply`` for control that was measured on a photograph as
    picture viewers show it, and ``ignore`` for control that was measured in QGIS.
    ``compress`` may be ``auto``, for a file about as compact as the input, with overviews.
    ``to_crs`` replaces the target CRS, and its units, with no second resampling.
    ``mask`` replaces that of the fit's control: a ``Mask``, a file of polygons, or ``none``.

    A ``.kmz``, an ``.mbtiles`` or a name without an ending, for a folder, is written as web tiles.
    """
    options = RasterOptions(
        resampling, resolution, extent, compress, cog, dpi, page, exif, source_units, to_crs, mask
    )
    destination = warp_destination(output, overwrite, source)
    return write_raster(fit, source, destination, options, progress or unreported)


def write_raster(
    fit: Fit, source: PathLike, destination: Destination, options: RasterOptions, progress: Progress
) -> Warped:
    """As ``warp_raster``, for a destination that has been checked."""
    fit, form = replace(fit, control=masked(fit.control, options.mask)), web_form(destination.path)
    keep_palette = options.resampling in (None, "nearest") and not form
    raster = Source(source, options.dpi, keep_palette, options.page, options.exif)
    destination = destination.protecting(raster.files)
    if form:
        return _write_tiles(fit, raster, destination, form, options, progress)
    fit, notices = aimed_at(fit, options.to_crs)
    if destination.ending not in (".tif", ".tiff", ".vrt"):
        raise OutputError(
            f"A warped raster is a GeoTIFF or web tiles. Give {destination.path} the ending .tif, "
            ".kmz or .mbtiles."
        )
    with staged(destination) as scratch:
        if destination.ending == ".vrt":
            warped = _write_unresampled(fit, raster, scratch, destination.path, options)
        else:
            warped = resample(fit, raster, scratch, options, progress)
    return replace(warped, path=destination.path, warnings=(*notices, *warped.warnings))


def _write_tiles(
    fit: Fit,
    raster: Source,
    destination: Destination,
    form: WebForm,
    options: RasterOptions,
    progress: Progress,
) -> Warped:
    """The scan is resampled once, onto the very pixels of the finest tiles."""
    if options.to_crs or options.cog or options.resolution or options.extent:
        raise InputError(
            "Web tiles have their own CRS and pixels. Leave --to-crs, --cog, --resolution "
            "and --extent out."
        )
    form.check(raster, destination)
    fit, notices = aimed_at(fit, form.crs)
    placement = place(fit, raster, options.source_units)[0]
    extent, of_pole = held_part(placement.footprint(), fit.crs, raster.name)
    pixel = form.pixel_for(min(placement.pixel_size(is_geographic(fit.crs))))
    extent = bounds_of(whole_pixels(once_round(extent, form.crs), pixel) * pixel)
    resampling = options.resampling or "cubic"
    of_image = RasterOptions(resampling, pixel, extent, "none", source_units=options.source_units)
    with form.writing(destination, raster, options.compress, part_of(progress, 0.5, 1)) as image:
        warped = resample(fit, raster, image, of_image, part_of(progress, 0, 0.5))
    notices += [*of_pole, *untorn(warped.warnings)]
    return Warped(destination.path, form.summary(pixel), tuple(notices), recoloured=True)


def _write_unresampled(
    fit: Fit, raster: Source, scratch: Path, output: Path, options: RasterOptions
) -> Warped:
    notices = []
    if fit.projection and not options.to_crs:
        name = projection_name(fit.projection)
        message = f"A VRT cannot bend the image, so its CRS is the sheet's own: {name}."
        notices.append(Notice("own-projection", message))
        fit = into_crs(fit, fit.projection)
    placement, of_frame = place(fit, raster, options.source_units)
    notices += of_frame
    if options.resampling or options.resolution or options.extent or options.cog:
        raise InputError(
            "A VRT keeps the pixels as they are. Leave those options out, or write a .tif."
        )
    write_vrt(raster, pixel_matrix(fit, placement.frame), fit.crs, scratch, output)
    if placement.mask:
        message = "A VRT keeps the whole scan, with its margin. Write a .tif to cut that off."
        notices.append(Notice("mask", message))
    return Warped(output, "placed without resampling", tuple(notices))


def place(fit: Fit, raster: Source, source_units: str | None) -> tuple[Placement, list[Notice]]:
    """How a fit, with its mask, applies to a raster's pixels."""
    if fit.model in ORIENTATIONS:
        raise InputError("This fit is an oriented scene, which needs a DEM. Use 'tieline ortho'.")
    frame, notices = control_frame(raster, fit.control, fit.mapping.domain, source_units)
    mask = mask_in_pixels(raster, fit.control.mask, frame)
    placement = Placement(fit.mapping, frame, raster.width, raster.height, mask)
    return placement, [*notices, *raster.page_notices()]


def resample(
    fit: Fit, raster: Source, path: Path, options: RasterOptions, progress: Progress
) -> Warped:
    """Warp an open raster to a GeoTIFF at ``path``, which is in a scratch folder, and close it."""
    placement, notices = place(fit, raster, options.source_units)
    if options.compress == "auto" and raster.is_bilevel and options.resampling in (None, "nearest"):
        raster.keep_two_colours()
    samples, is_bounded = placement.samples(), options.extent is not None
    if not placement.regular.all():
        # Corners that lie off the globe are no fault of the fit, and are simply left out.
        notices += check_regular(fit.mapping.in_plane, samples, raster.name, is_bounded)
    notices += tear_notices(fit, bounds_of(samples))
    footprint = placement.footprint()
    if not options.extent:
        footprint, of_pole = held_part(footprint, fit.crs, raster.name)
        notices += of_pole
    pixel, size = placement.pixel_size(is_geographic(fit.crs)), (raster.width, raster.height)
    grid = sized_grid(footprint, pixel, size, options.resolution, options.extent)
    resampling = options.resampling or ("nearest" if raster.is_indexed else "cubic")
    resampler = _resampler(raster, fit, placement, grid, resampling)
    write_resampled(path, grid, fit.crs, resampler, options, progress)
    return Warped(path, grid.summary, tuple(notices), recoloured=not raster.bands)


def _resampler(
    raster: Source, fit: Fit, placement: Placement, grid: Grid, resampling: str
) -> Resampler:
    # A five-hundredth of a pixel, since the control's radius is about half the sheet at most.
    close = 0.004 / max(raster.width, raster.height)
    placement = replace(placement, mapping=fit.mapping.for_warping(close))

    def locate(pixels: Array) -> Array:
        return placement.pixels_at(apply_matrix(grid.matrix, pixels))

    def land(pixels: Array) -> Array:
        return apply_matrix(np.linalg.inv(grid.matrix), placement.landing(pixels))

    if fit.mapping.in_plane.keeps_lines or fit.mapping.is_torn(bounds_of(placement.samples())):
        return Resampler(raster, locate, resampling, mask=placement.mask)
    pairs = fit.control.pairs[fit.used]
    knots = np.vstack([pairs.source[:, 0], pairs.source[pairs.is_line, 1]])
    landed = apply_matrix(np.linalg.inv(grid.matrix), fit.mapping(knots))
    forward = Forward(land, apply_matrix(np.linalg.inv(placement.frame), knots), landed)
    return Resampler(raster, locate, resampling, forward=forward, mask=placement.mask)
