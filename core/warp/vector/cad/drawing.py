"""Warp a CAD drawing to another, by editing its entities where they stand.

GDAL's driver would flatten arcs and blocks, and lose the layers' settings and the layouts.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ....errors import InputError, Notice, listed
from ....fitting.result import Fit
from ....formats.dxf import Record, drawing_bytes, read_drawing, written
from ....geometry import bounds_of, determinant, inside
from ....ground import spatial_reference
from ....types import Array, Bounds, PathLike, Progress
from ...validity import check_regular, off_sheet_notice, reach_of
from ..losses import crs_loss
from .blocks import Mover, name_of
from .dimensions import length_of, remeasure
from .entities import is_movable, with_numbers

#: A block may miss the fit by so many metres, or target units without a CRS, and draw no warning.
_CLOSE_ENOUGH = 0.01
#: The code of ``$INSUNITS`` for a unit of so many metres.
_UNITS = {1.0: 6, 0.3048: 2, 0.304801: 21}
#: What GDAL's driver does not read as it is.
_FLATTENED = {
    "ARC": "arcs", "CIRCLE": "circles", "ELLIPSE": "ellipses", "SPLINE": "splines",
    "INSERT": "blocks", "DIMENSION": "dimensions",
}  # fmt: skip
#: A drawing that is scaled by less than this share is taken to keep its unit.
_SAME_UNIT = 0.1


def warp_drawing(
    fit: Fit, source: PathLike, output: Path, report: Progress
) -> tuple[str, list[Notice]]:
    """Write the drawing with its model moved. Returns a summary and warnings."""
    records, name, mapping = read_drawing(source), Path(source).name, fit.mapping.for_warping()

    def move(xy: Array) -> tuple[Array, Array]:
        return mapping(xy), mapping.jacobian(xy)

    try:
        mover = Mover(records, mapping.domain, _CLOSE_ENOUGH / fit.units.scale)
        model = mover.with_pictures(_model_of(records))
        lengths = [(e, length_of(e)) for e in model if e.kind.endswith("DIMENSION")]
        xy = mover.move(model, move, report)
        styles = {name_of(record): record for record in records if record.kind == "DIMSTYLE"}
        stale = sum(
            not remeasure(e, length, mover.contents(name_of(e)), styles.get(e.text(3).upper()))
            for e, length in lengths
            if length
        )
        notices = check_regular(mapping, xy, name)
        landed, jacobians = move(xy)
        scale = float(np.sqrt(np.median(np.abs(determinant(jacobians))))) if len(xy) else 1.0
        if len(xy):
            _update_settings(records, bounds_of(landed), scale, fit.crs)
        near = inside(reach_of(mapping), xy)
        if near.sum() < (~near).sum():
            notices.append(off_sheet_notice(name))
        notices += _caveats(records, model, fit, scale, output.name)
    except (ValueError, IndexError):
        raise InputError(f"{source} is damaged. Save the drawing again as a text DXF.") from None
    notices += _block_notices(mover, fit, output.name)
    if stale:
        message = (
            f"In {output.name}, {stale} dimensions still show their old lengths, which were typed "
            "or are not plain numbers. Update them in CAD."
        )
        notices.append(Notice("dimensions", message))
    if _remove_location(records):
        message = (
            f"The geographic location (GEODATA) of {name} described its old place, and is not in "
            f"{output.name}. Set it again in CAD."
        )
        notices.append(Notice("geodata", message))
    output.write_bytes(drawing_bytes(records))
    return f"{sum(e.parent is None and is_movable(e) for e in model)} entities", notices


def flattening_notices(source: PathLike, output: PathLike) -> list[Notice]:
    """Name what is lost when a drawing is read as plain features."""
    records = read_drawing(source)
    kinds = {entity.kind for entity in _model_of(records)}
    flattened = [name for kind, name in _FLATTENED.items() if kind in kinds]
    lost = [f"its {listed(flattened)} became plain lines"] if flattened else []
    if kinds & {"TEXT", "MTEXT", "ATTRIB"}:
        lost.append("its texts were moved, but not scaled or turned")
    if hidden := [r.text(2).decode("utf-8", "replace") for r in records if _is_hidden_layer(r)]:
        lost.append(f"its hidden layers {listed(hidden)} show")
    if any(r.section == "ENTITIES" and r.is_on_paper for r in records):
        lost.append("its paper space was left out")
    message = (
        f"{Path(source).name} was read as plain features, so in {Path(output).name} "
        f"{'; '.join(lost)}. To keep the drawing as it is, warp all of it to a .dxf, without "
        "--densify."
    )
    return [Notice("format-limit", message)] if lost else []


def _has_height(entity: Record) -> bool:
    """Turning a drawing in CAD leaves heights that are only rounding."""
    return max(abs(entity.number(30)), abs(entity.number(38))) > 1e-6


def _is_hidden_layer(record: Record) -> bool:
    """A layer is off if its colour is negative, and frozen by its first flag."""
    return record.kind == "LAYER" and bool(record.number(62) < 0 or int(record.number(70)) & 1)


def _model_of(records: list[Record]) -> list[Record]:
    """The entities of model space."""
    entities = (r for r in records if r.section == "ENTITIES" and not r.is_on_paper)
    return [r for r in entities if r.kind not in ("SECTION", "ENDSEC", "EOF")]


def _remove_location(records: list[Record]) -> bool:
    """Remove what ties the old coordinates to the earth, and tell whether there was any."""
    handles = {record.text(5) for record in records if record.kind == "GEODATA"}
    records[:] = [record for record in records if record.kind != "GEODATA"]
    for record in (record for record in records if record.kind == "DICTIONARY"):
        # An entry is its name, and then the handle of its object.
        for at, (code, value) in reversed(list(enumerate(record.tags))):
            if code in (350, 360) and value.strip() in handles:
                del record.tags[at - 1 : at + 1]
    return bool(handles)


def _block_notices(mover: Mover, fit: Fit, name: str) -> Iterator[Notice]:
    def describe(misses: dict[bytes, float]) -> tuple[str, str]:
        worst = sorted(misses, key=misses.__getitem__, reverse=True)
        names = listed(block.decode("utf-8", "replace") for block in worst)
        return names, fit.units.of_target(misses[worst[0]])

    if mover.missed:
        names, miss = describe(mover.missed)
        yield Notice(
            "blocks",
            f"In {name}, the blocks {names} miss the fit by up to {miss}, since a block can only "
            "be shifted, turned and scaled. Explode them in CAD and warp again, if that matters.",
        )
    if mover.bent:
        names, miss = describe(mover.bent)
        yield Notice(
            "blocks",
            f"As rigid wholes the blocks {names} would miss the fit by up to {miss}, so in {name} "
            "what they hold was moved point by point.",
        )


def _update_settings(records: list[Record], extent: Bounds, scale: float, crs: str | None) -> None:
    """Make the drawing open on its new place, in its new unit, with dashes as long as before."""
    x0, y0, x1, y1 = extent
    view = {12: (x0 + x1) / 2, 22: (y0 + y1) / 2, 17: 0, 27: 0, 40: max(x1 - x0, y1 - y0) or 1}
    corners = {b"$EXTMIN": {10: x0, 20: y0}, b"$EXTMAX": {10: x1, 20: y1}}
    has_new_unit = crs or not math.isclose(scale, 1, rel_tol=_SAME_UNIT)
    for record in records:
        if record.kind == "VPORT" and name_of(record) == b"*ACTIVE":
            record.tags = with_numbers(record.tags, view)
        variable = b""
        for at, (code, value) in enumerate(record.tags if record.section == "HEADER" else ()):
            if code == 9:  # This names the variable that the following tags set.
                variable = value.strip().upper()
            elif code in corners.get(variable, ()):
                record.tags[at] = code, written(corners[variable][code])
            elif variable == b"$INSUNITS" and has_new_unit:
                record.tags[at] = code, b"%d" % _unit_code(crs)
            elif variable in (b"$LTSCALE", b"$PDSIZE", b"$TEXTSIZE") and float(value) > 0:
                record.tags[at] = code, written(float(value) * scale)


def _unit_code(crs: str | None) -> int:
    reference = spatial_reference(crs) if crs else None
    metres = reference.GetLinearUnits() if reference and reference.IsProjected() else 0
    return _UNITS.get(round(metres, 6), 0)


def _caveats(
    records: list[Record], model: list[Record], fit: Fit, scale: float, name: str
) -> Iterator[Notice]:
    if stuck := Counter(e.kind for e in model if e.parent is None and not is_movable(e)):
        each = listed(f"{count} {kind}" for kind, count in stuck.items())
        message = (
            f"In {name}, {each} could not be moved, being of an unknown kind or tilted, and lie "
            "where they were. Explode or flatten them in CAD, and warp again."
        )
        yield Notice("not-moved", message)
    if loss := crs_loss(fit.crs, None, None):
        message = f"{name} lost {loss}, since DXF has no place for one. Set it on opening."
        yield Notice("format-limit", message)
    if not fit.mapping.keeps_lines:
        message = (
            f"The fit bends straight lines, but in {name} only their vertices were moved, so a "
            "line that ended on another may miss it slightly. Use --densify to follow it exactly."
        )
        yield Notice("arcs", message)
    if not math.isclose(scale, 1, rel_tol=_SAME_UNIT) and any(map(_has_height, model)):
        message = (
            f"The plan was scaled by {scale:.4g}, but its heights (Z) are unchanged. If they are "
            "in its old unit, scale them in CAD."
        )
        yield Notice("heights", message)
    # A layout's first viewport is the sheet itself, and the others are windows on the model.
    if any(record.kind == "VIEWPORT" and record.number(69) != 1 for record in records):
        message = (
            f"The layouts of {name} are unchanged, so their viewports look at the model's old "
            "place. Pan them in CAD."
        )
        yield Notice("layouts", message)
