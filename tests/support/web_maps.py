"""What a viewer shows of an output at a longitude and latitude, read by each format's own rules."""

import json
import math
import posixpath
import re
import sqlite3
import uuid
import zipfile
from contextlib import closing

import numpy as np
from osgeo import gdal, osr

CLEAR = (0, 0, 0, 0)


def colour_in(path, longitude, latitude):
    """Red, green, blue and opacity, from the finest tile or from the GeoTIFF."""
    reader = {".kmz": _in_kmz, ".tif": _in_geotiff}.get(path.suffix, _in_tiles)
    found = tuple(map(int, reader(path, longitude, latitude)))
    return found if found[3] else CLEAR


def _pixel(dataset, across, down):
    """At shares of the image's width and height."""
    if not (0 <= across < 1 and 0 <= down < 1):
        return CLEAR
    window = (int(across * dataset.RasterXSize), int(down * dataset.RasterYSize), 1, 1)
    first = dataset.GetRasterBand(1)
    values = dataset.ReadAsArray(*window).ravel()
    if table := first.GetColorTable():
        return table.GetColorEntry(int(values[0]))
    colour = values[:3] if len(values) >= 3 else [values[0]] * 3
    return (*colour, first.GetMaskBand().ReadAsArray(*window)[0, 0])


def _in_picture(content, across, down):
    name = f"/vsimem/{uuid.uuid4().hex}"
    gdal.FileFromMemBuffer(name, content)
    try:
        return _pixel(gdal.Open(name), across, down)
    finally:
        gdal.Unlink(name)


def _in_geotiff(path, longitude, latitude):
    dataset, degrees = gdal.Open(str(path)), osr.SpatialReference()
    degrees.SetFromUserInput("OGC:CRS84")
    own = dataset.GetSpatialRef()
    x, y, _ = osr.CoordinateTransformation(degrees, own).TransformPoint(longitude, latitude)
    left, width, _, top, _, height = dataset.GetGeoTransform()
    turn = 360 if own.IsGeographic() else 2 * math.pi * 6378137
    across = (x - left) % turn / width / dataset.RasterXSize
    return _pixel(dataset, across, (y - top) / height / dataset.RasterYSize)


def _in_tiles(path, longitude, latitude):
    if path.is_dir():
        zoom = json.loads((path / "tiles.json").read_text())["maxzoom"]
    else:
        with closing(sqlite3.connect(path)) as tiles:
            (zoom,) = tiles.execute("SELECT max(zoom_level) FROM tiles").fetchone()
    column, across = divmod((longitude + 180) / 360 * 2**zoom, 1)
    north = np.arcsinh(np.tan(np.radians(latitude))) / math.pi
    row, down = divmod((1 - north) / 2 * 2**zoom, 1)
    if path.is_dir():
        file = path / f"{zoom}/{column:.0f}/{row:.0f}.png"
        return _in_picture(file.read_bytes(), across, down) if file.exists() else CLEAR
    with closing(sqlite3.connect(path)) as tiles:
        found = tiles.execute(
            "SELECT tile_data FROM tiles WHERE (zoom_level, tile_column, tile_row) = (?, ?, ?)",
            [zoom, int(column), 2**zoom - 1 - int(row)],
        ).fetchone()
    return _in_picture(found[0], across, down) if found else CLEAR


def _in_kmz(path, longitude, latitude):
    """KML 2.3 allows longitudes up to ±360°, for overlays that run on across the date line."""
    overlays = []
    with zipfile.ZipFile(path) as archive:
        for name in (name for name in archive.namelist() if name.endswith(".kml")):
            for overlay in re.findall("<GroundOverlay>.*?</Gr", archive.read(name).decode(), re.S):
                west, south, east, north = (
                    float(re.search(f"<{side}>(.*?)<", overlay)[1])
                    for side in ("west", "south", "east", "north")
                )
                assert -360 <= west < east <= 360 and -90 <= south < north <= 90, overlay
                file = posixpath.join(
                    posixpath.dirname(name), re.search("<href>(.*?)<", overlay)[1]
                )
                across = (longitude - west) % 360 / (east - west)
                if across < 1 and south < latitude <= north:
                    shares = (
                        across,
                        (north - latitude) / (north - south),
                    )
                    overlays.append((north - south, file, shares))
        if not overlays:
            return CLEAR
        _, file, shares = min(overlays)
        return _in_picture(archive.read(file), *shares)
