"""Read and write control, whatever its format."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from ...archives import member_name
from ...control import ControlSet, Feature
from ...errors import InputError, Notice, OutputError, TielineError, listed
from ...types import PathLike
from ..output import write_text
from ..tables.table import WORKBOOK, format_csv, parse_table, table_from_bytes
from ..text import decode, read_bytes
from .annotation import read_annotation
from .masks import mask_cells
from .table import OF_THE_SET, OPTIONAL, PROVENANCE, REQUIRED, SECOND_ENDS, control_from_table

# TIFF, BigTIFF, PNG, JPEG, JPEG 2000, GIF, PDF, Erdas, GeoPackage, shapefile and FlatGeobuf.
_DATASETS = (
    b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"\x89PNG", b"\xff\xd8\xff", b"\0\0\0\x0cjP", b"GIF8",
    b"%PDF", b"EHFA_", b"SQLite format", b"\0\0\x27\x0a", b"fgb\x03",
)  # fmt: skip
#: Other rasters that can hold GCPs, and that start in no one way.
_OTHER_DATASETS = (".ntf", ".nitf", ".pix", ".ers", ".ecw", ".sid", ".bmp", ".webp", ".nc", ".h5")


def read_control(
    path: PathLike,
    *,
    crs: str | None = None,
    part: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> ControlSet:
    """Read control from a file whose format is told from its content.

    ``crs`` replaces the file's. ``part`` names or numbers one of several maps, sheets or layers.
    ``columns`` maps meanings such as ``source_x`` to headers, or to column numbers from 1.
    """
    name, part = Path(path).name, None if part is None else str(part)
    content = b"" if _is_dataset(path) else read_bytes(path)
    text, notices = ("", []) if content.startswith(WORKBOOK) else decode(content, name, encoding)
    start = text[:2000].lstrip().lower()
    is_json = re.match(r"(\[\s*)?\{", start)
    if (
        _is_dataset(path)
        or start.startswith(("<vrtdataset", "<?xml"))
        or (is_json and "Coords" not in text)
    ):
        from .datasets import read_dataset

        control = read_dataset(path, part)
    elif is_json:
        control = read_annotation(text, name, part)
    elif start.startswith("oziexplorer map"):
        from .ozi import read_ozi

        control = read_ozi(text, name)
    elif start.startswith("!table"):
        from .mapinfo import read_mapinfo

        control = read_mapinfo(text, name)
    else:
        if text:
            table = parse_table(text, name, notices)
        else:
            table = table_from_bytes(content, name, None, part)
        control = control_from_table(table, columns, decimal, crs)
    return _with_crs(control, crs, name)


def _is_dataset(path: PathLike) -> bool:
    """A raster or a vector file is left to GDAL, and may be of any size."""
    if not os.path.isfile(path) or not os.access(path, os.R_OK):
        return False
    with open(path, "rb") as stream:
        head = stream.read(4096)
    is_chart = re.search(rb"^(BSB|NOS)/", head, re.MULTILINE)
    if head.startswith(_DATASETS) or is_chart or member_name(path):
        return True
    return Path(path).suffix.lower() in _OTHER_DATASETS


def _with_crs(control: ControlSet, chosen: str | None, name: str) -> ControlSet:
    """Settle the CRS: the user's must be right, and a file's is dropped if it cannot be."""
    if not (chosen or control.crs):
        return control
    try:
        from ...ground import crs_text, misplaced_target_notices, spatial_reference
    except TielineError:  # Without GDAL, fitting still works and the CRS is passed on unread.
        return replace(control, crs=chosen or control.crs)
    notices = [n for n in control.notices if not (chosen and n.code == "assumed-crs")]
    try:
        reference = spatial_reference(chosen or control.crs or "")
        if reference.IsGeographic() and (abs(control.pairs.target) > 400).any():
            raise InputError(
                f"The CRS {reference.GetName()} is in degrees, but the targets in {name} are far "
                "too large for degrees. Give their real CRS with --crs."
            )
    except InputError as error:
        if chosen:
            raise
        ignored = Notice("wrong-crs", f"The CRS in {name} is ignored. {error}")
        return replace(control, crs=None, notices=(*notices, ignored))
    notices += misplaced_target_notices(control.pairs.target, reference)
    return control.stating(crs_text(reference), notices)


def write_control(control: ControlSet, path: PathLike, *, overwrite: bool = False) -> list[Notice]:
    """Write a ``.csv``, a ``.gpkg`` or QGIS's ``.points``. Returns what could not be kept."""
    ending = Path(path).suffix.lower()
    if ending == ".points":
        content, notices = _qgis_points(control)
        write_text(path, content, overwrite)
        return [*notices, *_frame_losses(control, ending)]
    if ending == ".gpkg":
        from ..geopackage import write_layers
        from .datasets import links_layer

        write_layers([links_layer(control)], path, control.crs, overwrite)
        return _frame_losses(control, ending)
    elif ending in (".csv", ".txt"):
        write_text(path, control_csv(control), overwrite)
    else:
        raise OutputError(f"Control cannot be written as {path}. Use .csv, .points or .gpkg.")
    return []


def _frame_losses(control: ControlSet, ending: str) -> list[Notice]:
    stated = {"size": control.image_size, "projection": control.projection}
    if not (lost := [what for what, value in stated.items() if value]):
        return []
    message = f"A {ending} file does not keep the image's {' and '.join(lost)}. Use .csv for that."
    return [Notice("format-limit", message)]


def _qgis_points(control: ControlSet) -> tuple[str, list[Notice]]:
    points = [f for f in control if f.kind == "point"]
    header = ("mapX", "mapY", "sourceX", "sourceY", "enable", "dX", "dY", "residual")
    rows = [(*f.target[0], *f.source[0], int(f.role == "control"), 0, 0, 0) for f in points]
    content, notices = format_csv([header, *rows]), []
    if control.crs:
        from ...ground import spatial_reference, wkt

        content = f"#CRS: {wkt(spatial_reference(control.crs))}\n{content}"
    if lines := tuple(f.id for f in control if f.kind == "line"):
        message = (
            f"A .points file cannot keep lines, so {listed(lines)} were left out. Use .csv to "
            "keep them."
        )
        notices.append(Notice("format-limit", message, lines))
    plain = (
        Feature(str(i), f.source, f.target, "control" if f.role == "control" else "off")
        for i, f in enumerate(points, 1)
    )
    if points != [replace(f, origin=own.origin) for f, own in zip(plain, points)]:
        message = "A .points file keeps no ids or sigmas, and check points are only disabled."
        notices.append(Notice("format-limit", message))
    if control.is_matched.any():
        message = (
            "A .points file cannot say that control was matched, so it will pass for surveyed. "
            "Use .csv to keep that."
        )
        notices.append(Notice("format-limit", message))
    if control.mask or control.sheet_masks:
        notices.append(Notice("format-limit", "A .points file keeps no mask. Use .csv to keep it."))
    return content, notices


def control_csv(control: ControlSet) -> str:
    """The text of a control file, without the optional columns that are empty."""
    header = [*OPTIONAL[:2], *REQUIRED, *SECOND_ENDS, *OPTIONAL[2:], *OF_THE_SET, "mask"]
    header += PROVENANCE
    size = control.image_size and "{}x{}".format(*control.image_size)
    of_the_set = (control.crs, control.source_units, size, control.projection)
    rows: list[tuple[object, ...]] = []
    for f, mask in zip(control, mask_cells(control)):
        second = (*f.source[1], *f.target[1]) if f.kind == "line" else (None,) * 4
        rest = (f.sigma_source, f.sigma_target, f.source_sheet, f.target_sheet, f.height)
        # What holds for the whole set is said once, in the first row.
        whole = (None,) * len(OF_THE_SET) if rows else of_the_set
        made = (f.origin, f.chance_wrong, f.suggested_model)
        rows.append((f.id, f.role, *f.source[0], *f.target[0], *second, *rest, *whole, mask, *made))
    kept = [i for i in range(len(header)) if i < 6 or any(row[i] not in (None, "") for row in rows)]
    content = format_csv([row[i] for i in kept] for row in (header, *rows))
    # Without the mark, Excel reads UTF-8 in the local code page.
    return content if content.isascii() else "\ufeff" + content
