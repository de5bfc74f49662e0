"""GeoJSON features written as they were read, but for their coordinates.

GDAL's own writer would force each property into one type, and leave foreign members out.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ...gdal_access import ogr

encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode
_STANDARD_MEMBERS = {"type", "id", "geometry", "properties", "bbox", "crs"}
#: A position of four or more numbers, of which GDAL reads three.
_LONG_POSITION = re.compile(r'"coordinates":[^"]*?\[(?:[^\[\],"]+,){3}')


def fill_collection(path: Path, members: dict[str, Any], batches: Iterable[str]) -> None:
    """Put features into the empty collection that OGR has written, with its foreign members.

    Each of the ``batches`` is the JSON of some features, with commas between them.
    """
    head = json.loads(path.read_bytes()) | members
    del head["features"]
    with open(path, "wb") as stream:
        stream.write(_bytes(encode(head)[:-1] + ', "features": ['))
        for number, batch in enumerate(batches):
            stream.write(b",\n" if number else b"\n")
            stream.write(_bytes(batch))
        stream.write(b"\n]}\n")


def _bytes(text: str) -> bytes:
    """Bytes that were no UTF-8 are handed on, and half of a surrogate pair stays an escape."""
    try:
        return text.encode("utf-8", "surrogateescape")
    except UnicodeEncodeError:
        return text.encode("utf-8", "backslashreplace")


def _as_read(feature: Any) -> dict[str, Any]:
    """An OGR feature as it stood in the file. GDAL also takes what is not quite JSON."""
    try:
        return dict(json.loads(feature.GetNativeData(), strict=False))
    except ValueError:
        return dict(feature.ExportToJson(as_object=True))


def forget_place(member: dict[str, Any]) -> None:
    """Remove what a feature or a geometry says of where it was."""
    member.pop("bbox", None)
    member.pop("crs", None)


def moved_feature(feature: Any, wkb: bytes) -> str:
    """The JSON of a feature that OGR has read, with a new geometry."""
    members = _as_read(feature)
    forget_place(members)
    shape = members.get("geometry")
    shape = shape if isinstance(shape, dict) else {}
    forget_place(shape)
    # What GDAL could not read as a geometry has not been moved, and must not stay where it was.
    moved = wkb and json.loads(ogr.CreateGeometryFromWkb(wkb).ExportToJson() or "null")
    return encode(members | {"geometry": shape | moved if moved else None})


def id_of(feature: Any) -> int:
    """The id of any OGR feature as its file has it. Newer GDAL renumbers a GeoJSON's repeats."""
    own = _as_read(feature).get("id") if '"id"' in str(feature.GetNativeData()) else None
    return own if type(own) is int and abs(own) < 2**63 else int(feature.GetFID())


def has_long_positions(feature: Any) -> bool:
    """Whether a feature's JSON has coordinates after x, y and z."""
    return bool(_LONG_POSITION.search(str(feature.GetNativeData() or "")))


def beyond_fields(feature: Any, place: int, keeps_ids: bool) -> list[str]:
    """What a feature's JSON holds that GDAL does not read as a field. ``place`` is its row."""
    members = _as_read(feature)
    lost = [f"the member {key} of its features" for key in members if key not in _STANDARD_MEMBERS]
    own = members.get("id")
    if isinstance(own, int) and own != place and not keeps_ids:
        lost.append("its feature ids")
    return lost
