"""Control in files that GDAL opens: a raster's GCPs, a layer of links, or a spreadsheet."""

from __future__ import annotations

import io
import struct
import uuid
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..control import ControlSet
from ..errors import InputError
from ..quality.layers import Layer
from ..types import Array, PathLike
from .control_foreign import choose_part, pixel_control
from .crs import crs_text
from .gdal_access import checked, gdal, layers_of, ogr, settings, try_open
from .links import Shape, control_from_links
from .table import MOST_ROWS, Table, too_many_rows
from .text import LARGEST_TABLE


def read_dataset(path: PathLike, part: str | None) -> ControlSet:
    name, dataset = Path(path).name, try_open(path, gdal.OF_RASTER | gdal.OF_VECTOR)
    if dataset is None:
        raise InputError(
            f"{name} is in no format that Tieline reads control from. Save it as CSV or .xlsx."
        )
    if dataset.GetGCPCount():
        rows = [(g.Id.strip(), g.GCPPixel, g.GCPLine, g.GCPX, g.GCPY) for g in dataset.GetGCPs()]
        return pixel_control(rows, name, crs_text(dataset.GetGCPSpatialRef()), [])
    with checked(InputError, f"{name} is damaged", "Get a whole copy."):
        layers = [x for x in layers_of(dataset) if x.GetGeomType() != ogr.wkbNone]
        layer = choose_part([(x.GetName(), x) for x in layers], part, name, "layers")
        if layer.GetFeatureCount() > MOST_ROWS:
            raise too_many_rows(name)
        links = [Shape(str(f.GetFID()), _parts(f.GetGeometryRef()), f.items()) for f in layer]
    units = links[0].values.get("source_units") if links else None
    control = control_from_links(links, name, crs_text(layer.GetSpatialRef()))
    return replace(control, source_units=units if units in ("pixel", "map") else None)


def _parts(shape: Any) -> list[list[tuple[float, float]]]:
    if shape is None:
        return []
    parts = list(shape) if shape.GetGeometryCount() else [shape]
    return [[point[:2] for point in part.GetPoints() or ()] for part in parts]


def read_spreadsheet(content: bytes, name: str, part: str | None) -> Table:
    """An .xlsx or .ods workbook, whatever the file is called."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(item.file_size for item in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(f"{name} is damaged. Save the workbook again.") from None
    if unpacked > 3 * LARGEST_TABLE:
        raise too_many_rows(name)
    kind = "ODS" if b"opendocument.spreadsheet" in content[:200] else "XLSX"
    copy = f"/vsimem/tieline-{uuid.uuid4().hex}.{kind.lower()}"
    gdal.FileFromMemBuffer(copy, content)
    try:
        as_text = {f"OGR_{kind}_HEADERS": "DISABLE", f"OGR_{kind}_FIELD_TYPES": "STRING"}
        with settings(**as_text), checked(InputError, f"{name} is damaged", "Save it again."):
            workbook = try_open(copy, gdal.OF_VECTOR)
            if workbook is None:
                raise InputError(f"{name} is a zip file but no workbook. Unpack it first.")
            sheets = [(x.GetName(), x) for x in layers_of(workbook) if x.GetFeatureCount()]
            rows = [
                (
                    row.GetFID(),
                    [row.GetFieldAsString(i).strip() for i in range(row.GetFieldCount())],
                )
                for row in choose_part(sheets, part, name, "sheets")
            ]
    finally:
        gdal.Unlink(copy)
    return Table(name, [row for row in rows if any(row[1])])


def links_layer(control: ControlSet) -> Layer:
    """Each feature as the links from its source ends to its target ends."""
    pairs, count = control.pairs, len(control)
    columns = {
        "id": pairs.ids,
        "role": control.roles,
        "sigma_source": pairs.sigma_source,
        "sigma_target": pairs.sigma_target,
        **{
            key: np.array([getattr(f, key) for f in control], object)
            for key in ("source_sheet", "target_sheet")
        },
        "height": np.array([f.height for f in control], float),
        "source_units": np.full(count, control.source_units, object),
    }
    return _Links(
        "control",
        "MultiLineString",
        np.stack([pairs.source, pairs.target], axis=2),
        columns,
        pairs.is_line,
    )


@dataclass(frozen=True, eq=False)
class _Links(Layer):
    is_line: Array

    def shapes(self) -> list[bytes]:
        def head(kind: int, count: int) -> bytes:
            return struct.pack("<BII", 1, kind, count)

        return [
            head(5, 1 + line) + b"".join(head(2, 2) + link.tobytes() for link in links[: 1 + line])
            for links, line in zip(self.vertices.astype("<f8"), self.is_line.tolist())
        ]
