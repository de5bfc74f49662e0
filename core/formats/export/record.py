"""What makes a report a record: which files, when, by which release, and in which CRSs."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ...errors import Notice, TielineError
from ...fitting.result import Fit
from ...geometry import middle_of
from ...options import version
from ...types import PathLike
from ..destination import file_behind
from ..text import checksum
from .html import table

#: Side files that only speed up drawing. Programs rewrite them, so they are not recorded.
_CACHES = (".ovr", ".aux.xml", ".qix", ".sbn", ".sbx")


@dataclass(frozen=True)
class Record:
    #: By its role, such as ``Source``: each file, or the name of what is no file.
    files: Mapping[str, PathLike] = field(default_factory=dict)
    #: The CRSs that are not the targets', by the role of what has them.
    crss: Mapping[str, str] = field(default_factory=dict)
    #: By role, the name of the operation that converted it, where the front end knows that.
    operations: Mapping[str, str] = field(default_factory=dict)

    #: What the warp said of the map, if this is a map's record.
    summary: str = ""
    warnings: tuple[Notice, ...] = ()

    @property
    def subject(self) -> str:
        """The name of what was moved; empty if that is not known."""
        return _name_of(self.files.get("Source", ""))


def record_html(record: Record, fit: Fit) -> str:
    """Two tables: the circumstances, and the files with their checksums."""
    record = _with_own_crss(record)
    rows = [
        ("Date", datetime.now().astimezone().date().isoformat()),
        ("Software", _software()),
        ("Source coordinates", _source_frame(record, fit)),
        ("Target CRS", _crs_title(fit.crs) if fit.crs else "not stated"),
    ]
    if record.summary:
        rows.append(("Map", record.summary))
    others = {role: crs for role, crs in record.crss.items() if role != "Source"}
    rows += [(f"{role} CRS", _crs_title(crs)) for role, crs in others.items()]
    shifts = [_datum_shift(fit, role, crs, record) for role, crs in others.items() if fit.crs]
    no_shift = "None was applied. The fit leads straight to the coordinates of the targets."
    rows += [("Datum shift", shift) for shift in list(filter(None, shifts)) or [no_shift]]
    files = [row for role, given in record.files.items() for row in _file_rows(role, given)]
    listing = table([("", "file", "bytes", "SHA-256"), *files], left=4, kind="files")
    return table(rows, header=False, kind="record") + (listing if files else "")


def _with_own_crss(record: Record) -> Record:
    """With the CRSs that the source's and the reference's files state, unless they are known."""
    stated = {}
    for role in ("Source", "Reference"):
        if role not in record.crss and (dataset := _dataset(record.files.get(role))) is not None:
            from ...ground import crs_text

            is_vector = dataset.GetLayerCount() and not dataset.RasterCount
            owner = dataset.GetLayer(0) if is_vector else dataset
            stated[role] = crs_text(owner.GetSpatialRef())
    return replace(record, crss={**{k: crs for k, crs in stated.items() if crs}, **record.crss})


def _dataset(path: PathLike | None) -> Any:
    """``None`` for what is no map file, and without GDAL, which a plain report can do without."""
    try:
        from ...gdal_access import gdal, try_open
    except TielineError:
        return None
    is_map = path and os.path.isfile(path) and not str(path).lower().endswith((".csv", ".json"))
    return try_open(path, gdal.OF_RASTER | gdal.OF_VECTOR) if path and is_map else None


def _file_in(given: PathLike) -> PathLike:
    """The file of a layer that is named as QGIS does, such as ``town.gpkg|layername=lots``."""
    file = file_behind(given)
    return file if os.path.isfile(file) else given


def _name_of(given: PathLike) -> str:
    return Path(_file_in(given)).name if os.path.exists(_file_in(given)) else str(given)


def _file_rows(role: str, given: PathLike) -> Iterator[tuple[str, str, str, str]]:
    given = _file_in(given)
    if not os.path.isfile(given):
        yield role, _name_of(given), "", "no single file, so no checksum"
        return
    for part in _parts_of(given):
        yield role, part.name, str(part.stat().st_size), checksum(part)
        role = ""


def _parts_of(path: PathLike) -> list[Path]:
    """A file and its companions, such as a shapefile's table or an image's world file."""
    dataset = _dataset(path)
    listed = [] if dataset is None else dataset.GetFileList() or []
    names = [os.fspath(path), *(name for name in listed if not name.lower().endswith(_CACHES))]
    return list(dict.fromkeys(Path(os.path.abspath(n)) for n in names if os.path.isfile(n)))


def _software() -> str:
    try:
        from ...gdal_access import gdal, osr
    except TielineError:
        return f"Tieline {version()}"
    proj = f"{osr.GetPROJVersionMajor()}.{osr.GetPROJVersionMinor()}.{osr.GetPROJVersionMicro()}"
    return f"Tieline {version()}, with GDAL {gdal.VersionInfo('RELEASE_NAME')} and PROJ {proj}"


def _source_frame(record: Record, fit: Fit) -> str:
    if fit.units.pixels:
        return "pixels, as (column, −row) from the top-left corner"
    crs = record.crss.get("Source")
    return _crs_title(crs) if crs else "the layer's own"


def _crs_title(crs: str) -> str:
    """A CRS with its name and its datum, or as it was given if nothing can read it."""
    try:
        from ...ground import crs_name, spatial_reference

        name, datum = spatial_reference(crs).GetName(), _datum_of(crs)
        title = ", ".join(dict.fromkeys(w for w in (crs_name(crs), name) if w != "unknown"))
    except TielineError:
        return crs
    return f"{title}; datum: {datum}" if datum else title


def _datum_of(crs: str) -> str:
    from ...ground import spatial_reference

    return str(spatial_reference(crs).GetAttrValue("DATUM") or "").replace("_", " ")


def _datum_shift(fit: Fit, role: str, crs: str, record: Record) -> str:
    """What a conversion from the targets' CRS to another does to the datum; empty if nothing."""
    from ...ground import is_datum_shift_unknown, is_on_earth

    own = fit.crs or ""
    if not (is_on_earth(own) and is_on_earth(crs)) or _datum_of(own) == _datum_of(crs):
        return ""
    start = f"From the targets to the {role.lower()}: "
    caveat = "No figure in this report includes that shift's own error, which can be metres."
    if name := record.operations.get(role):
        return f"{start}{name}. {caveat}"
    if is_datum_shift_unknown(own, crs):
        return f"{start}none, since PROJ knows none. The two may be hundreds of metres apart."
    east, north = _change_of_degrees(fit, own, crs)
    return (
        f"{start}PROJ's own choice, which changes the longitude by {east:+.4f}″ and the latitude "
        f"by {north:+.4f}″ at the middle of the sheet. {caveat}"
    )


def _change_of_degrees(fit: Fit, source: str, target: str) -> list[float]:
    """In arcseconds. GDAL does not tell which operation it took, but this identifies it."""
    from ...ground import in_degrees, reproject_or_nan

    middle = fit.mapping(middle_of(fit.area)[None])
    converted = reproject_or_nan(middle, source, target)
    change = in_degrees(converted, target) - in_degrees(middle, source)
    return list(3600 * ((change[0] + 180) % 360 - 180))
