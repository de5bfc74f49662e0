"""Is the control in a raster's pixels or in its map units, and does it lie on the raster at all?"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...control import ControlSet, Mask
from ...errors import InputError, Notice
from ...formats.mask_file import read_mask
from ...gdal_access import driver_of
from ...geometry import PIXEL_FRAME, apply_matrix, bounds_of, inside, outline, overlap, widened
from ...options import SOURCE_UNITS
from ...types import Array, Bounds
from ..options import MaskInput
from .exif import exif_notice
from .source import Source

_USUAL_DPI = (72, 96, 100, 150, 200, 240, 300, 400, 600, 1200)
#: Control lies on a raster if this share of it is within the edges, widened by that share.
_MOSTLY, _MARGIN = 0.75, 0.05
#: Control that reaches no further across a scan than this share may be for a copy of half its size.
_LEAST_REACH = 0.55


def control_frame(
    raster: Source, control: ControlSet, domain: Bounds, units: str | None
) -> tuple[Array, list[Notice]]:
    """The matrix from (column, row) to the control's source frame.

    Control that misses the raster is refused, unless the user has stated its ``units``.
    """
    if units not in (None, *SOURCE_UNITS):
        raise InputError(f"The source units must be pixel or map, not '{units}'.")
    if units == "map" and raster.frame is None:
        raise InputError(f"{raster.name} is not georeferenced, so it has no map units. Use pixel.")
    if control.image_size and (units or control.source_units) != "map":
        return _frame_by_size(raster, control.image_size, is_forced=bool(units))
    sources = control.pairs.source[control.roles != "off"].reshape(-1, 2)
    sources = sources if len(sources) else outline(domain, 1)
    known = units or control.source_units
    on_pixels = _share_on(raster, raster.pixel_frame, sources) >= _MOSTLY
    if raster.frame is not None and known != "pixel":
        if units or overlap(_extent(raster, raster.frame), widened(domain, 0.5)):
            if known or not on_pixels or np.allclose(raster.frame, PIXEL_FRAME):
                return raster.frame, []
            if _share_on(raster, raster.frame, sources) == 1:
                message = (
                    f"The control fits {raster.name} both in map units and in pixels. Map units "
                    "were taken; if that is wrong, use --source-units pixel."
                )
                return raster.frame, [Notice("source-units", message)]
        elif known:  # The control says that it is in map units, so its pixels prove nothing.
            on_pixels = False
    if on_pixels:
        return raster.pixel_frame, _exif_notices(raster) + _doubts(raster, control, sources, known)
    if not units:
        raise InputError(f"{_miss(raster, sources)} To warp it all the same, give --source-units.")
    return raster.pixel_frame, [Notice("off-sheet", _miss(raster, sources))]


def _extent(raster: Source, frame: Array) -> Bounds:
    """The raster's bounds in the coordinates to which ``frame`` leads from (column, row)."""
    return bounds_of(apply_matrix(frame, outline((0, 0, raster.width, raster.height), 1)))


def _share_on(raster: Source, frame: Array, sources: Array) -> float:
    return float(inside(widened(_extent(raster, frame), _MARGIN), sources).mean())


def _doubts(raster: Source, control: ControlSet, sources: Array, units: str | None) -> list[Notice]:
    """Why control that lies on the raster's pixels may still be meant otherwise."""
    if raster.frame is not None and not units and not np.array_equal(raster.frame, np.eye(3)):
        message = (
            f"{raster.name} is georeferenced, but the control lies on its pixels, so it was "
            "taken as pixels."
        )
        return [Notice("source-units", message)]
    _, bottom, right, _ = _extent(raster, raster.pixel_frame)
    reach = (np.abs(sources).max(axis=0) / (right, -bottom)).max()
    message = (
        f"The control reaches only {reach:.0%} across {raster.name}, from its top-left corner. "
        "If it was measured on a smaller copy or at a lower dpi, warp that one instead."
    )
    return [Notice("off-sheet", message)] if reach < _LEAST_REACH and not control.mask else []


def _frame_by_size(
    raster: Source, stated: tuple[int, int], is_forced: bool
) -> tuple[Array, list[Notice]]:
    """Control that states the size of its image serves any resized copy of that."""
    corners = apply_matrix(raster.pixel_frame, outline((0, 0, raster.width, raster.height), 1))
    own, notices = np.ptp(corners, axis=0), _exif_notices(raster)
    if (own == stated).all():
        return raster.pixel_frame, notices
    sizes = (
        f"The control is for an image of {stated[0]} × {stated[1]} pixels, and {raster.name} has "
        f"{own[0]:.0f} × {own[1]:.0f}."
    )
    # Resizing rounds each side to whole pixels, which on the smaller of the two is this share.
    factors = np.divide(stated, own)
    if abs(np.log(factors[0] / factors[1])) <= (1 / np.minimum(own, stated)).sum():
        message = f"{sizes} It was taken for a resized copy, and the control was scaled to it."
        return np.diag([*factors, 1]) @ raster.pixel_frame, [*notices, Notice("resized", message)]
    message = f"{sizes} It has another shape, so it may be cropped or turned."
    if not is_forced:
        hint = " ".join(notice.message for notice in notices) or "Get the whole image."
        raise InputError(f"{message} {hint} To warp it all the same, give --source-units pixel.")
    return raster.pixel_frame, [*notices, Notice("off-sheet", message)]


def _exif_notices(raster: Source) -> list[Notice]:
    unsettled = raster.exif is None and raster.orientation
    return [exif_notice(raster.name, unsettled)] if unsettled else []


def _miss(raster: Source, sources: Array) -> str:
    start = f"The control misses {raster.name}, which has {raster.width} × {raster.height} pixels."
    if notices := _exif_notices(raster):
        return f"{start} {notices[0].message}"
    if _share_on(raster, raster.pixel_frame, sources * (1, -1)) >= _MOSTLY:
        return f"{start} Its rows seem to count downwards: source y must be minus the row."
    factor = (np.abs(sources).max(axis=0) / (raster.width, raster.height)).max()
    if factor < 20 and (np.median(sources, axis=0) * (1, -1) > 0).all():
        if driver_of(raster.dataset) != "PDF":
            return (
                f"{start} It seems to be measured on a copy at least {factor:.1f} times as "
                "large: warp that one."
            )
        dpi = raster.dpi or 150
        likely = next((d for d in _USUAL_DPI if d >= 0.97 * factor * dpi), round(factor * dpi))
        return (
            f"{start} The page was rendered at {dpi:g} dpi, and the control needs more: try "
            f"--dpi {likely}."
        )
    return f"{start} Check that the two belong together."


def in_own_frame(raster: Source, control: ControlSet) -> ControlSet:
    """The control in the coordinates that QGIS shows the raster in."""
    frame, notices = control_frame(raster, control, bounds_of(control.pairs.source), None)
    control = replace(control, notices=(*control.notices, *notices), image_size=None)
    shown = PIXEL_FRAME if raster.frame is None else raster.frame
    if frame is shown:
        return control
    matrix = shown @ np.linalg.inv(frame)
    pixel = float(np.sqrt(abs(np.linalg.det(matrix))))
    features = []
    for f in control:
        source = apply_matrix(matrix, np.array(f.source)).tolist()
        sigma = f.sigma_source and f.sigma_source * pixel
        features.append(replace(f, source=source, sigma_source=sigma))
    mask = control.mask and control.mask.moved(matrix)
    units = "pixel" if raster.frame is None else "map"
    return replace(control, mask=mask, features=features, source_units=units)


def masked(control: ControlSet, mask: MaskInput | None) -> ControlSet:
    """The control with a ``mask`` in place of its own, if one is given."""
    if mask is None or isinstance(mask, Mask):
        return replace(control, mask=mask) if mask else control
    return replace(control, mask=None if str(mask).lower() == "none" else read_mask(mask))


def mask_in_pixels(raster: Source, mask: Mask | None, frame: Array) -> Mask | None:
    """A mask in the raster's (column, row). ``frame`` leads from those to the mask's."""
    if mask is None:
        return None
    pixels = mask.moved(np.linalg.inv(frame))
    x0, y0, x1, y1 = pixels.bounds
    if x0 < raster.width and y0 < raster.height and x1 > 0 and y1 > 0:
        return pixels
    raise InputError(
        f"The mask misses {raster.name}. It must be in the control's source coordinates, in which "
        "y is minus the row of a scan."
    )
