"""Which layers of a file are warped, under which names, and from which CRS."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ...errors import InputError, Notice, listed
from ...formats.container import STYLE_TABLE, raster_tables
from ...gdal_access import checked, gdal, layers_of, ogr, open_dataset, osr
from ...geometry import widened
from ...ground import crs_name, crs_text, datum_notices, same_crs, spatial_reference
from ...types import Bounds, PathLike
from .metadata import READ_WHOLE


class Chosen(NamedTuple):
    """A layer to be warped."""

    layer: Any
    #: Its name in the output.
    name: str
    #: What brings it into the CRS of the control's sources, if it is in another.
    conversion: Any = None

    def as_wkb(self, shapes: Sequence[Any]) -> list[bytes]:
        """Geometries of this layer in the CRS of the control's sources; blank for ``None``."""
        if self.conversion is not None:
            problem = f"The layer {self.layer.GetName()} cannot be converted to the control's CRS"
            with checked(InputError, problem, "Leave it out, by choosing others with --layer."):
                if any(shape.Transform(self.conversion) for shape in shapes if shape is not None):
                    raise RuntimeError("it lies outside that CRS")
        return [b"" if shape is None else shape.ExportToIsoWkb(ogr.wkbNDR) for shape in shapes]


def open_vector(source: PathLike, encoding: str | None = None) -> Any:
    """A vector file, opened so that all it holds can be copied. ``encoding`` is a shapefile's."""

    def opened(code_page: str | None) -> Any:
        naming = [f"ENCODING={code_page}"] if code_page else []
        return open_dataset(source, gdal.OF_VECTOR, [*READ_WHOLE, *naming])

    def is_converted(dataset: Any) -> bool:
        return all(layer.TestCapability(ogr.OLCStringsAsUTF8) for layer in layers_of(dataset))

    dataset = opened(encoding)
    if dataset.GetDriver().ShortName != "ESRI Shapefile" or is_converted(dataset):
        return dataset
    # Python knows more spellings than GDAL does, such as shiftjis and ANSI 1251.
    named = encoding or dataset.GetLayer(0).GetMetadataItem("CPG_VALUE", "SHAPEFILE") or ""
    with suppress(LookupError, ValueError):
        if is_converted(other := opened(codecs.lookup(re.sub("^(ANSI|OEM) ", "", named)).name)):
            return other
    if encoding:
        raise InputError(
            f"{source} cannot be read as '{encoding}'. Give its code page, such as BIG5 or CP1253."
        )
    return dataset


def choose_layers(
    dataset: Any,
    source: PathLike,
    names: Sequence[str] | None,
    new_name: str | None,
    domain: Bounds,
    with_tables: bool,
) -> tuple[list[Chosen], list[Notice]]:
    """The layers that are named, or all; with warnings of what is left out or converted.

    ``domain`` is where the control lies in the source frame. Tables without geometry are taken
    only ``with_tables``, or by name.
    """
    every = {layer.GetName(): layer for layer in layers_of(dataset)}
    if missing := [name for name in names or () if name not in every]:
        raise InputError(f"{source} has no layer {listed(missing)}. It has {listed(every)}.")
    layers = [every[name] for name in dict.fromkeys(names or every)]
    tables = [layer.GetName() for layer in layers if layer.GetGeomType() == ogr.wkbNone]
    if len(tables) == len(layers):
        raise InputError(
            f"{source} has no geometry. For a list of points, use 'tieline transform'."
        )
    notices = []
    if not names and (rasters := raster_tables(dataset)):
        message = f"The rasters {listed(rasters)} were left out. Warp each to a .tif of its own."
        notices.append(Notice("left-out", message))
    if not names and (new_name or not with_tables):
        layers = [layer for layer in layers if layer.GetName() not in tables]
        if lost := [name for name in tables if name != STYLE_TABLE]:
            message = f"The tables {listed(lost)} have no geometry and were left out. Use .gpkg."
            notices.append(Notice("format-limit", message))
    if new_name and len(layers) > 1:
        raise InputError("Only one layer can be given a new name. Choose it with --layer.")

    chosen = [Chosen(layer, new_name or layer.GetName()) for layer in layers]
    return _in_one_crs(chosen, list(every.values()), domain, notices), notices


def _in_one_crs(
    chosen: list[Chosen], every: list[Any], domain: Bounds, notices: list[Notice]
) -> list[Chosen]:
    """A fit has no source CRS, so that is told from the layers that lie on its control."""
    if len(every) == 1:  # To identify a shapefile's CRS is slow.
        return chosen
    stated = {x.GetName(): crs for x in every if (crs := crs_text(x.GetSpatialRef()))}
    if _are_one(stated.values()):
        return chosen
    wanted = [c.layer.GetName() for c in chosen if c.layer.GetName() in stated]
    near = [
        x.GetName() for x in every if x.GetName() in stated and _overlaps(x, widened(domain, 1))
    ]
    near = [name for name in near if name in wanted] or near
    if not near or not _are_one(stated[name] for name in near):
        if _are_one(stated[name] for name in wanted):
            return chosen
        each = listed(f"{name} ({crs_name(stated[name])})" for name in wanted)
        raise InputError(
            f"The layers {each} are in different CRSs, and one fit cannot serve them all. "
            "Choose those of one CRS with --layer."
        )
    home, converted = stated[near[0]], []
    for layer, name, _ in chosen:
        own, conversion = stated.get(layer.GetName(), home), None
        if not same_crs(own, home):
            conversion = osr.CoordinateTransformation(*map(spatial_reference, (own, home)))
            message = (
                f"The layer {layer.GetName()} is in {crs_name(own)}, so it was first converted to "
                f"{crs_name(home)}, which is the CRS of {near[0]} and of the control."
            )
            notices += [Notice("converted", message), *datum_notices(own, home)]
        converted.append(Chosen(layer, name, conversion))
    return converted


def _are_one(systems: Iterable[str]) -> bool:
    distinct = list(dict.fromkeys(systems))
    return all(same_crs(distinct[0], other) for other in distinct[1:])


def _overlaps(layer: Any, area: Bounds) -> bool:
    extent = layer.GetExtent(can_return_null=True) if layer.GetFeatureCount() else None
    return extent is not None and bool(
        (np.maximum(extent[::2], area[:2]) <= np.minimum(extent[1::2], area[2:])).all()
    )
