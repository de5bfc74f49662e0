"""The vector formats that can be written, by GDAL's names for their drivers."""

from __future__ import annotations

from pathlib import Path

from ...errors import OutputError, listed
from ...types import PathLike

SHAPEFILE, MAPINFO = "ESRI Shapefile", "MapInfo File"
DATABASES = ("GPKG", "SQLite")
DRIVERS = {
    ".gpkg": "GPKG", ".shp": SHAPEFILE, ".geojson": "GeoJSON", ".json": "GeoJSON",
    ".fgb": "FlatGeobuf", ".dxf": "DXF", ".sqlite": "SQLite", ".gml": "GML", ".csv": "CSV",
    ".tab": MAPINFO, ".mif": MAPINFO,
}  # fmt: skip


def holds_many(path: PathLike) -> bool:
    """Whether a file with this ending can hold several layers."""
    return DRIVERS.get(Path(path).suffix.lower()) in (*DATABASES, "GML")


def check_layers(path: Path, layers: list[str]) -> str:
    """The driver of a file that can hold these layers. Any other file is refused."""
    if path.suffix.lower() not in DRIVERS:
        raise OutputError(f"{path.name} has no vector format's ending. Use {listed(DRIVERS, 20)}.")
    if len(layers) > 1 and not holds_many(path):
        raise OutputError(
            f"{path.name} can hold one layer, and the input has {listed(layers)}. "
            "Write a .gpkg, or choose one with --layer."
        )
    return DRIVERS[path.suffix.lower()]
