"""What a layer says of itself, beside its fields and features."""

from __future__ import annotations

import json
import re
from typing import Any

#: With these options, GDAL keeps a GeoJSON's own text, and a shapefile's measures even if its first
#: shape has none. The sign tells other drivers to ignore them.
READ_WHOLE = ("@NATIVE_DATA=YES", "@ADJUST_GEOM_TYPE=ALL_SHAPES")
#: Items that describe the file and not the data, and so are made anew or left behind.
_OF_THE_FILE = ("DBF_DATE_LAST_UPDATE", "IDENTIFIER")
#: The members of a GeoJSON collection that GDAL writes by itself.
OWN_MEMBERS = (
    "type", "name", "description", "features", "crs", "bbox", "xy_coordinate_resolution",
    "z_coordinate_resolution",
)  # fmt: skip
#: How GDAL lists the XML documents of a GeoPackage, which it reads but does not write.
XML_ITEM = "GPKG_METADATA_ITEM"


def metadata_of(layer: Any) -> dict[str, str]:
    """A layer's metadata as texts. A GeoJSON's foreign members count among them."""
    items = {
        key: value
        for key, value in (layer.GetMetadata() or {}).items()
        if isinstance(value, str) and key not in _OF_THE_FILE and not _is_blank(value)
    }
    for key, value in foreign_members(layer).items():
        items[key] = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
    return items


def foreign_members(layer: Any) -> dict[str, Any]:
    """What a GeoJSON collection holds beyond the standard; nothing for any other layer."""
    try:
        members = json.loads(layer.GetMetadataItem("NATIVE_DATA", "NATIVE_DATA") or "{}")
    except (ValueError, TypeError):
        return {}
    return {key: value for key, value in members.items() if key not in OWN_MEMBERS}


def _is_blank(value: str) -> bool:
    """QGIS stores its form of metadata with every layer that it exports, filled in or not."""
    if "<qgis" in value:
        return not re.search(r"<(title|abstract|license|rights)>[^<]", value)
    return not value
