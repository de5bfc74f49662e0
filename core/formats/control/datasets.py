"""Control in files that GDAL opens: a raster's GCPs, or a layer of links."""

from __future__ import annotations

import re
import struct
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...control import ControlSet
from ...errors import InputError, Notice
from ...fitting.layers import Layer
from ...gdal_access import (
    driver_of,
    files_of,
    gdal,
    layers_of,
    ogr,
    read_file,
    reading,
    try_open,
)
from ...ground import crs_text
from ...types import Array, PathLike
from ..parts import choose_part
from ..tables.rows import MOST_ROWS, too_many_rows_error
from .links import Shape, control_from_links
from .masks import mask_cells, with_masks
from .pixels import pixel_control


def read_dataset(path: PathLike, part: str | None) -> ControlSet:
    """A raster's GCPs, or the links in the layer that ``part`` names or numbers."""
    name, dataset = Path(path).name, try_open(path, gdal.OF_RASTER | gdal.OF_VECTOR)
    if dataset is None:
        raise InputError(
            f"{name} is in no format that Tieline reads control from. Save it as CSV or .xlsx."
        )
    if dataset.GetGCPCount():
        rows = [(g.Id.strip(), g.GCPPixel, g.GCPLine, g.GCPX, g.GCPY) for g in dataset.GetGCPs()]
        crs = crs_text(dataset.GetGCPSpatialRef())
        return pixel_control(rows, name, crs, _chart_notices(dataset, name))
    with reading(name):
        layers = [x for x in layers_of(dataset) if x.GetGeomType() != ogr.wkbNone]
        if part is None and "control" in (x.GetName() for x in layers):
            part = "control"  # Tieline writes control under this name, beside any other layers.
        layer = choose_part([(x.GetName(), x) for x in layers], part, name, "layers")
        if layer.GetFeatureCount() > MOST_ROWS:
            raise too_many_rows_error(name)
        links = [Shape(str(f.GetFID()), _parts(f.GetGeometryRef()), f.items()) for f in layer]
    units = links[0].values.get("source_units") if links else None
    control = control_from_links(links, name, crs_text(layer.GetSpatialRef()))
    control = with_masks(control, [link.values.get("mask") for link in links])
    return replace(control, source_units=units if units in ("pixel", "map") else None)


def _chart_notices(dataset: Any, name: str) -> list[Notice]:
    """GDAL takes nearly every datum of a nautical chart for WGS 84, and ignores its shift."""
    if driver_of(dataset) != "BSB":
        return []
    header = read_file(files_of(dataset)[0]).partition(b"\x1a")[0].decode("latin-1")
    datum = "".join(re.findall(r"\bGD=([^,\r\n]*)", header)[:1]).strip()
    if re.search(r"^DTM/.*[1-9]", header, re.MULTILINE):
        cause = "states a shift to WGS 84 (DTM), which was not applied"
    elif not re.search(r"WGS\W*(19)?84|NAD\W*(19)?83|ETRS|^European 1950", datum, re.I):
        stated = f"is on the datum {datum}" if datum else "states no datum"
        cause = f"{stated}, and was taken as WGS 84"
    else:
        return []
    message = f"{name} {cause}, so it may lie hundreds of metres off. Check it against a reference."
    return [Notice("datum", message)]


def _parts(shape: Any) -> list[list[tuple[float, float]]]:
    if shape is None:
        return []
    parts = list(shape) if shape.GetGeometryCount() else [shape]
    return [[point[:2] for point in part.GetPoints() or ()] for part in parts]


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
    if any(f.origin or f.suggested_model or f.chance_wrong is not None for f in control):
        columns["origin"] = control.origins
        columns["chance_wrong"] = np.array([f.chance_wrong for f in control], float)
        columns["suggested_model"] = np.array([f.suggested_model for f in control], object)
    if any(masks := mask_cells(control)):
        columns["mask"] = np.array(masks, object)
    vertices = np.stack([pairs.source, pairs.target], axis=2)
    return _Links("control", "MultiLineString", vertices, columns, pairs.is_line)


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
