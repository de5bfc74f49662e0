"""Warp a raster with a fit."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...errors import InputError, Notice, OutputError
from ...fitting.projected import into_crs
from ...fitting.projections import projection_name
from ...fitting.result import Fit
from ...formats.destination import check_output
from ...formats.output import require_space, staged
from ...gdal_access import writing
from ...geometry import apply_matrix, bounds_of
from ...ground import is_geographic
from ...options import ORIENTATIONS, RESAMPLINGS, check_choice
from ...types import Array, Bounds, PathLike, Progress, part_of
from ..globe import held_part, once_round
from ..result import Warped
from ..target import aimed_at, tear_notices
from ..validity import check_regular
from .frames import MaskInput, control_frame, mask_in_pixels, masked
from .geotiff import add_overviews, creation_options, write_cog, write_geotiff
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
    fit, form = replace(fit, control=masked(fit.control, mask)), web_form(output)
    raster = Source(source, dpi, resampling in (None, "nearest") and not form, page, exif)
    if form:
        if to_crs or cog or resolution or extent:
            raise InputError(
                "Web tiles have their own CRS and pixels. Leave --to-crs, --cog, --resolution "
                "and --extent out."
            )
        return _publish(
            fit,
            raster,
            output,
            form,
            resampling,
            compress,
            source_units,
            overwrite,
            progress or (lambda _: None),
        )
    fit, notices = aimed_at(fit, to_crs)
    if Path(output).suffix.lower() == ".vrt" and fit.projection and not to_crs:
        fit = into_crs(fit, plane := fit.projection)
        message = (
            f"A VRT cannot bend the image, so its CRS is the sheet's own: {projection_name(plane)}."
        )
        notices.append(Notice("own-projection", message))
    warped = warp_source(
        fit, raster, output, resampling=resampling, resolution=resolution, extent=extent,
        compress=compress, cog=cog, source_units=source_units, overwrite=overwrite,
        progress=progress,
    )  # fmt: skip
    return replace(warped, warnings=(*notices, *warped.warnings))


def _publish(
    fit: Fit,
    raster: Source,
    output: PathLike,
    form: WebForm,
    resampling: str | None,
    compress: str,
    source_units: str | None,
    overwrite: bool,
    progress: Progress,
) -> Warped:
    """The scan is resampled once, onto the very pixels of the finest tiles."""
    form.check(raster, output, overwrite)
    fit, notices = aimed_at(fit, form.crs)
    placement = place(fit, raster, source_units)[0]
    extent, of_pole = held_part(placement.footprint(), fit.crs, raster.name)
    pixel = form.pixel_for(min(placement.pixel_size(is_geographic(fit.crs))))
    with form.writing(output, overwrite, raster, compress, part_of(progress, 0.5, 1)) as image:
        warped = warp_source(
            fit,
            raster,
            image,
            resampling=resampling or "cubic",
            resolution=pixel,
            extent=bounds_of(whole_pixels(once_round(extent, form.crs), pixel) * pixel),
            compress="none",
            source_units=source_units,
            progress=part_of(progress, 0, 0.5),
        )
    notices += [*of_pole, *untorn(warped.warnings)]
    return Warped(Path(output), form.summary(pixel), tuple(notices), recoloured=True)


def place(fit: Fit, raster: Source, source_units: str | None) -> tuple[Placement, list[Notice]]:
    """How a fit, with its mask, applies to a raster's pixels."""
    frame, notices = control_frame(raster, fit.control, fit.mapping.domain, source_units)
    mask = mask_in_pixels(raster, fit.control.mask, frame)
    return Placement(fit.mapping, frame, raster.width, raster.height, mask), notices


def warp_source(
    fit: Fit,
    raster: Source,
    output: PathLike,
    *,
    resampling: str | None,
    resolution: float | None,
    extent: Bounds | None,
    compress: str = "deflate",
    cog: bool = False,
    source_units: str | None = None,
    overwrite: bool = False,
    progress: Progress | None,
) -> Warped:
    """As ``warp_raster``, for a raster that is already open."""
    report, ending = progress or (lambda _: None), Path(output).suffix.lower()
    if resampling is not None:
        check_choice(resampling, RESAMPLINGS, "resampling")
    if fit.model in ORIENTATIONS:
        raise InputError("This fit is an oriented scene, which needs a DEM. Use 'tieline ortho'.")
    check_output(output, overwrite, raster.files)
    if ending not in (".tif", ".tiff", ".vrt"):
        raise OutputError(
            f"A warped raster is a GeoTIFF or web tiles. Give {output} the ending .tif, .kmz or "
            ".mbtiles."
        )
    placement, notices = place(fit, raster, source_units)
    notices += raster.page_notices()
    if ending == ".vrt":
        if resampling or resolution or extent or cog:
            raise InputError(
                "A VRT keeps the pixels as they are. Leave those options out, or write a .tif."
            )
        with staged(output, overwrite, raster.files) as scratch:
            write_vrt(raster, pixel_matrix(fit, placement.frame), fit.crs, scratch, Path(output))
        if placement.mask:
            notices.append(
                Notice(
                    "mask",
                    "A VRT keeps the whole scan, with its margin. Write a .tif to cut that off.",
                )
            )
        return Warped(Path(output), "placed without resampling", tuple(notices))

    if compress == "auto" and raster.is_bilevel and resampling in (None, "nearest"):
        raster.keep_two_colours()
    options = creation_options(compress, raster)
    if not placement.regular.all():
        # Corners that lie off the globe are no fault of the fit, and are simply left out.
        notices += check_regular(
            fit.mapping.in_plane, placement.samples(), raster.name, extent is not None
        )
    notices += tear_notices(fit, bounds_of(placement.samples()))
    footprint, of_pole = placement.footprint(), list[Notice]()
    if not extent:
        footprint, of_pole = held_part(footprint, fit.crs, raster.name)
    notices += of_pole
    pixel, own = placement.pixel_size(is_geographic(fit.crs)), (raster.width, raster.height)
    grid = sized_grid(footprint, pixel, own, resolution, extent)
    resampling = resampling or ("nearest" if raster.is_indexed else "cubic")
    resampler = _resampler(raster, fit, placement, grid, resampling)

    stage = partial(part_of, report)

    with staged(output, overwrite, raster.files) as scratch, closing(raster):
        size = grid.width * grid.height * (len(raster.colours) + 1) * raster.dtype.itemsize
        require_space(scratch.parent, size if compress == "none" else size / 1000)
        work = scratch.parent / f"{scratch.name}.work"
        work.mkdir()
        raster.prepare(work, stage(0, 0.1))
        with writing(output) as messages:
            # A COG is copied from a whole image, which is kept lossless so as to be compressed only
            # once.
            if cog:
                plain, lossless = work / "plain.tif", creation_options("deflate", raster)
                write_geotiff(plain, grid, fit.crs, resampler, lossless, messages, stage(0.1, 0.6))
                write_cog(plain, scratch, options, resampler.resampling, stage(0.6, 0.99))
            else:
                end = 0.8 if compress == "auto" else 1
                write_geotiff(scratch, grid, fit.crs, resampler, options, messages, stage(0.1, end))
                if compress == "auto":
                    add_overviews(scratch, stage(end, 0.99))
        report(1.0)
    summary = f"{grid.width} × {grid.height} pixels of {grid.pixel[0]:.6g}"
    return Warped(Path(output), summary, tuple(notices), recoloured=not raster.bands)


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
