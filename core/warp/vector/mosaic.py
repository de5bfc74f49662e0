"""The layers of many sheets merged into one, with every attribute kept."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import InputError, Notice
from ...formats.geopackage import layer_reference
from ...formats.output import scratch_folder
from ...gdal_access import create_vector, gdal, layers_of, ogr, open_dataset, writing
from ...types import Progress, part_of
from ..result import Sheet
from .fields import free_name
from .warp import warp_vector

_NUMBERS = (ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal)


def merge_layers(
    sheets: Sequence[Sheet], output: Path, encoding: str | None, report: Progress
) -> list[Notice]:
    """Merge the warped sheets as ``output``, which is in a scratch folder. Returns warnings."""
    notices = list[Notice]()
    with scratch_folder(output.parent) as work:
        for number, sheet in enumerate(sheets):
            stage = part_of(report, 0.7 * number / len(sheets), 0.7 * (number + 1) / len(sheets))
            notices += _warp_sheet(sheet, work / f"{number}.gpkg", encoding, stage)

        files = [(Path(file).stem, work / f"{n}.gpkg") for n, (_, file) in enumerate(sheets)]
        merge_files(files, output, "mosaic", sheets[0][0].crs, part_of(report, 0.7, 1))
    return notices


def merge_files(
    files: Sequence[tuple[str, Path]], output: Path, name: str, crs: str | None, report: Progress
) -> None:
    """Merge GeoPackages, each with its sheet's name, as the one layer of a new GeoPackage."""

    def layers() -> Iterator[tuple[str, Any]]:
        """Each layer with its sheet's name. Only one file is open at a time."""
        for number, (sheet, file) in enumerate(files):
            report(number / len(files))
            dataset = open_dataset(file, gdal.OF_VECTOR)
            yield from ((sheet, x) for x in layers_of(dataset) if x.GetGeometryColumn())

    with writing(output):
        schema, dataset = _common_schema(layers()), create_vector("GPKG", output)
        try:
            _fill(dataset, name, layers(), schema, crs)
        finally:
            dataset = None  # This closes the file.


def _warp_sheet(
    sheet: Sheet, path: Path, encoding: str | None, report: Progress
) -> Iterable[Notice]:
    fit, file = sheet
    dataset = open_dataset(file, gdal.OF_VECTOR)
    if all(layer.TestCapability(ogr.OLCStringsAsUTF8) for layer in layers_of(dataset)):
        encoding = None  # The sheet states its own.
    try:
        return warp_vector(fit, file, path, encoding=encoding, progress=report).warnings
    except InputError as error:
        cause = str(error).replace("--encoding", "--sheet-encoding")
        raise InputError(f"In {Path(file).name}: {cause}") from None


class _Schema(NamedTuple):
    """What one layer needs to hold the features of them all."""

    #: By their names in lower case.
    fields: dict[str, Any]
    geometry_type: int
    #: The fields that say where a feature came from: ``sheet``, and ``layer`` if that can differ.
    origins: list[str]


def _common_schema(layers: Iterator[tuple[str, Any]]) -> _Schema:
    fields, kinds, sheets = dict[str, Any](), set[int](), []
    for sheet, layer in layers:
        sheets.append(sheet)
        kinds.add(layer.GetGeomType())
        for field in layer.schema:
            key = field.GetName().lower()
            fields[key] = _holding(field, fields.get(key))
    if len(kinds) > 1 and ogr.wkbUnknown not in kinds:  # Polygons go with multipolygons, and so on.
        kinds = {ogr.GT_GetCollection(kind) or kind for kind in kinds}
    has_several = any(one == other for one, other in zip(sheets, sheets[1:]))
    origins = ["sheet", "layer"] if has_several else ["sheet"]
    return _Schema(fields, kinds.pop() if len(kinds) == 1 else ogr.wkbUnknown, origins)


def _holding(field: Any, earlier: Any) -> Any:
    """A field that holds the values of both, with no limit of width and no constraint."""
    both = [field] if earlier is None else [earlier, field]
    kinds = {each.GetType() for each in both}
    kind = field.GetType() if len(kinds) == 1 else ogr.OFTString
    if kinds <= set(_NUMBERS):
        kind = max(kinds, key=_NUMBERS.index)
    merged = ogr.FieldDefn(both[0].GetName(), kind)
    if len({each.GetSubType() for each in both}) == len(kinds) == 1:
        merged.SetSubType(field.GetSubType())
    return merged


def _fill(
    dataset: Any, title: str, layers: Iterator[tuple[str, Any]], schema: _Schema, crs: str | None
) -> None:
    fields, kind = schema.fields, schema.geometry_type
    key, shape, *origins = (free_name(n, set(fields)) for n in ("fid", "geom", *schema.origins))
    dataset.StartTransaction()
    options = [f"FID={key}", f"GEOMETRY_NAME={shape}"]
    merged = dataset.CreateLayer(title, layer_reference(crs), kind, options)
    for field in (*(ogr.FieldDefn(name, ogr.OFTString) for name in origins), *fields.values()):
        merged.CreateField(field)
    for sheet, layer in layers:
        places = [len(origins) + list(fields).index(f.GetName().lower()) for f in layer.schema]
        for feature in layer:
            copy = ogr.Feature(merged.GetLayerDefn())
            copy.SetFromWithMap(feature, 1, places)
            for name, origin in zip(origins, (sheet, layer.GetName())):
                copy.SetField(name, origin)
            if kind not in (ogr.wkbUnknown, layer.GetGeomType()) and copy.GetGeometryRef():
                copy.SetGeometryDirectly(ogr.ForceTo(copy.GetGeometryRef(), kind))
            if merged.CreateFeature(copy):
                raise RuntimeError(f"feature {feature.GetFID()} of {sheet} does not fit")
    dataset.CommitTransaction()
