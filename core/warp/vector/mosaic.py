"""The layers of many sheets merged into one, with every attribute kept."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ...errors import InputError, Notice
from ...formats.geopackage import layer_reference
from ...gdal_access import gdal, layers_of, ogr, open_dataset, writing
from ...types import Progress
from ..result import Sheet
from .fields import free_name
from .warp import warp_vector

_NUMBERS = (ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal)


def merge_layers(
    sheets: Sequence[Sheet], output: Path, work: Path, encoding: str | None, report: Progress
) -> list[Notice]:
    """Warp each sheet into the folder ``work``, merge them as ``output``, and return warnings."""
    notices = list[Notice]()
    for number, (fit, file) in enumerate(sheets):

        def stage(done: float, before: int = number) -> None:
            report(0.7 * (before + done) / len(sheets))

        dataset = open_dataset(file, gdal.OF_VECTOR)
        unstated = any(
            not layer.TestCapability(ogr.OLCStringsAsUTF8) for layer in layers_of(dataset)
        )
        try:
            notices += warp_vector(
                fit, file, work / f"{number}.gpkg", encoding=encoding if unstated else None,
                progress=stage,
            ).warnings  # fmt: skip
        except InputError as error:
            cause = str(error).replace("--encoding", "--sheet-encoding")
            raise InputError(f"In {Path(file).name}: {cause}") from None

    def layers() -> Iterator[tuple[str, Any]]:
        for number, (_, file) in enumerate(sheets):
            report(0.7 + 0.3 * number / len(sheets))
            dataset = open_dataset(work / f"{number}.gpkg", gdal.OF_VECTOR)
            yield from ((Path(file).stem, x) for x in layers_of(dataset) if x.GetGeometryColumn())

    with writing(output):
        fields: dict[str, Any] = {}
        kinds, several, last = set(), False, None
        for sheet, layer in layers():
            several, last = several or sheet == last, sheet
            kinds.add(layer.GetGeomType())
            for field in layer.schema:
                key = field.GetName().lower()
                fields[key] = _holding(field, fields.get(key))
        dataset = gdal.GetDriverByName("GPKG").Create(str(output), 0, 0, 0, gdal.GDT_Unknown)
        try:
            _fill(dataset, layers(), fields, kinds, several, sheets[0][0].crs)
        finally:
            dataset = None  # This closes the file.
    return notices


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
    dataset: Any,
    layers: Iterator[tuple[str, Any]],
    fields: dict[str, Any],
    kinds: set[int],
    several: bool,
    crs: str | None,
) -> None:
    multiples = {ogr.GT_GetCollection(kind) or kind for kind in kinds}
    kind = next(iter(kinds if len(kinds) == 1 else multiples), ogr.wkbUnknown)
    kind = kind if len(multiples) == 1 and ogr.wkbUnknown not in kinds else ogr.wkbUnknown
    key, shape, *origins = (free_name(n, set(fields)) for n in ("fid", "geom", "sheet", "layer"))
    dataset.StartTransaction()
    options = [f"FID={key}", f"GEOMETRY_NAME={shape}"]
    merged = dataset.CreateLayer("mosaic", layer_reference(crs), kind, options)
    origins = origins[: 1 + several]
    for field in (*(ogr.FieldDefn(name, ogr.OFTString) for name in origins), *fields.values()):
        merged.CreateField(field)
    for sheet, layer in layers:
        places = [len(origins) + list(fields).index(f.GetName().lower()) for f in layer.schema]
        for feature in layer:
            copy = ogr.Feature(merged.GetLayerDefn())
            copy.SetFromWithMap(feature, 1, places)
            for at, origin in enumerate((sheet, layer.GetName())[: len(origins)]):
                copy.SetField(at, origin)
            if kind not in (ogr.wkbUnknown, layer.GetGeomType()) and copy.GetGeometryRef():
                copy.SetGeometryDirectly(ogr.ForceTo(copy.GetGeometryRef(), kind))
            if merged.CreateFeature(copy):
                raise RuntimeError(f"feature {feature.GetFID()} of {sheet} does not fit")
    dataset.CommitTransaction()
