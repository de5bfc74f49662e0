"""Which layers of a file are warped, under which names, and from which CRS.

The *control's CRS* is here that of its source coordinates. A fit does not record it.
"""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ...errors import InputError, Notice, listed
from ...formats.container import STYLE_TABLE, raster_tables
from ...gdal_access import checked, driver_of, gdal, layers_of, ogr, open_dataset, osr, wkb_of
from ...geometry import overlap, widened
from ...ground import crs_name, crs_text, datum_notices, same_crs, spatial_reference
from ...types import Bounds, PathLike
from ..options import VectorOptions
from .drivers import SHAPEFILE
from .metadata import READ_WHOLE


class SourceLayer(NamedTuple):
    """One of OGR's layers that is to be warped, with the dataset that keeps it alive."""

    dataset: Any
    layer: Any
    #: Its name in the output.
    name: str
    #: What brings it into the control's CRS, if it is in another.
    conversion: Any = None

    def as_wkb(self, shapes: Sequence[Any]) -> list[bytes]:
        """Geometries of this layer, converted in place to the control's CRS; blank for ``None``."""
        if self.conversion is not None:
            problem = f"The layer {self.layer.GetName()} cannot be converted to the control's CRS"
            with checked(InputError, problem, "Leave it out, by choosing others with --layer."):
                if any(shape.Transform(self.conversion) for shape in shapes if shape is not None):
                    raise RuntimeError("it lies outside that CRS")
        return list(map(wkb_of, shapes))

    @property
    def has_paper_space(self) -> bool:
        """Whether it is a CAD drawing, whose layouts for printing are not on the ground."""
        return bool(self.layer.FindFieldIndex("PaperSpace", True) >= 0)


def open_vector(source: PathLike, encoding: str | None = None) -> Any:
    """A vector file, opened so that all it holds can be copied. ``encoding`` is a shapefile's."""

    def opened(code_page: str | None) -> Any:
        naming = [f"ENCODING={code_page}"] if code_page else []
        return open_dataset(source, gdal.OF_VECTOR, [*READ_WHOLE, *naming])

    def is_read_as_utf8(dataset: Any) -> bool:
        return all(layer.TestCapability(ogr.OLCStringsAsUTF8) for layer in layers_of(dataset))

    dataset = opened(encoding)
    if driver_of(dataset) != SHAPEFILE or is_read_as_utf8(dataset):
        return dataset
    # Python knows more spellings than GDAL does, such as shiftjis and ANSI 1251.
    named = encoding or dataset.GetLayer(0).GetMetadataItem("CPG_VALUE", "SHAPEFILE") or ""
    with suppress(LookupError, ValueError):
        other = opened(codecs.lookup(re.sub("^(ANSI|OEM) ", "", named)).name)
        if is_read_as_utf8(other):
            return other
    if encoding:
        raise InputError(
            f"{source} cannot be read as '{encoding}'. Give its code page, such as BIG5 or CP1253."
        )
    return dataset


def choose_layers(
    dataset: Any, source: PathLike, options: VectorOptions, domain: Bounds | None, with_tables: bool
) -> tuple[list[SourceLayer], list[Notice]]:
    """The layers that the options name, or all; with warnings of what is left out or converted.

    ``domain`` is where the control lies in the source frame. ``with_tables`` says that the output
    can hold tables without geometry too. Unless it is one renamed layer, they are then taken along.
    """
    every = {layer.GetName(): layer for layer in layers_of(dataset)}
    names, notices = list(dict.fromkeys(options.layers or every)), list[Notice]()
    if missing := [name for name in names if name not in every]:
        raise InputError(f"{source} has no layer {listed(missing)}. It has {listed(every)}.")
    tables = [name for name in names if every[name].GetGeomType() == ogr.wkbNone]
    if tables == names:
        empty = f"{listed(tables)} in {source}" if options.layers else source
        raise InputError(f"{empty} has no geometry. For a list of points, use 'tieline transform'.")
    if not options.layers:
        left_out = tables if options.output_layer or not with_tables else []
        names = [name for name in names if name not in left_out]
        notices += _left_out(raster_tables(dataset), left_out, with_tables)
    if options.output_layer and len(names) > 1:
        raise InputError("Only one layer can be given a new name. Choose it with --layer.")
    conversions, crs_notices = _conversions(every, names, domain)
    chosen = [
        SourceLayer(dataset, every[name], options.output_layer or name, conversions.get(name))
        for name in names
    ]
    return chosen, notices + crs_notices


def _left_out(rasters: list[str], tables: list[str], could_be_kept: bool) -> Iterator[Notice]:
    if rasters:
        message = f"The rasters {listed(rasters)} were left out. Warp each to a .tif of its own."
        yield Notice("left-out", message)
    if lost := [name for name in tables if name != STYLE_TABLE]:
        remedy = "Give the layer no new name to keep them." if could_be_kept else "Use .gpkg."
        message = f"The tables {listed(lost)} have no geometry and were left out. {remedy}"
        yield Notice("format-limit", message)


def _conversions(
    every: dict[str, Any], names: list[str], domain: Bounds | None
) -> tuple[dict[str, Any], list[Notice]]:
    """For each of the named layers that is not in the control's CRS, what brings it there."""
    if len(every) == 1:  # To identify a shapefile's CRS is slow.
        return {}, []
    stated = {name: crs for name, x in every.items() if (crs := crs_text(x.GetSpatialRef()))}
    if are_one_crs(stated.values()):
        return {}, []
    # The control's CRS is taken to be that of the layers whose coordinates lie near the control:
    # within its own size of it. If no chosen layer does, the file's other layers decide.
    wanted = {name: stated[name] for name in names if name in stated}
    near = [name for name in stated if domain and _overlaps(every[name], widened(domain, 1))]
    near = [name for name in near if name in wanted] or near
    if near and are_one_crs(map(stated.__getitem__, near)):
        return _converted(wanted, stated[near[0]], near[0])
    if are_one_crs(wanted.values()):
        return {}, []
    each = listed(f"{name} ({crs_name(crs)})" for name, crs in wanted.items())
    raise InputError(
        f"The layers {each} are in different CRSs, and cannot be moved together. "
        "Choose those of one CRS with --layer."
    )


def _converted(
    crss: dict[str, str], control_crs: str, near_layer: str
) -> tuple[dict[str, Any], list[Notice]]:
    conversions, notices = {}, []
    for name, own in crss.items():
        if not same_crs(own, control_crs):
            pair = map(spatial_reference, (own, control_crs))
            conversions[name] = osr.CoordinateTransformation(*pair)
            message = (
                f"The layer {name} is in {crs_name(own)}, so it was first converted to "
                f"{crs_name(control_crs)}, which is the CRS of {near_layer} and of the control."
            )
            notices += [Notice("converted", message), *datum_notices(own, control_crs)]
    return conversions, notices


def are_one_crs(systems: Iterable[str]) -> bool:
    """Whether these all mean the same CRS."""
    distinct = list(dict.fromkeys(systems))
    return all(same_crs(distinct[0], other) for other in distinct[1:])


def extent_of_layer(layer: Any) -> Bounds | None:
    """The bounds of a layer's geometries, if it has any. OGR gives both x before both y."""
    extent = layer.GetExtent(can_return_null=True) if layer.GetFeatureCount() else None
    return extent and (extent[0], extent[2], extent[1], extent[3])


def _overlaps(layer: Any, area: Bounds) -> bool:
    extent = extent_of_layer(layer)
    return extent is not None and overlap(extent, area)
