"""One line for a file, which changes if its words, its numbers or its pixels do."""

import re
import sqlite3
import zipfile
import zlib
from contextlib import closing

import numpy as np
from osgeo import gdal

NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
#: What differs from run to run: dates, checksums, releases, images, and the way from a VRT to its
#: source. Rounding also decides how a round ellipse is turned, which of equal places is the
#: weakest, and the order of parameters that are equally correlated.
VOLATILE = re.compile(
    r"20\d\d[-/]\d\d[-/]\d\d(?:[T ][\d:.+Z]+)?|\b[0-9a-f]{64}\b|Tieline \d[\d.]*|base64,[^\"]+"
    r"|<path class=.ellipse.*?/>|<g class=.weakest.*?</g>|<SourceFilename.*?</SourceFilename>"
    r"|<td>\w{1,5}</td>(?=<td>|<td class=n>-?[01]\.\d\d</td></tr>)"
)


def digest(path, scrub):
    """``scrub`` takes this machine's folders out of a text."""
    ending = path.suffix.lower()
    if ending in (".tif", ".gsb"):
        return _of_raster(gdal.Open(str(path)))
    if ending == ".mbtiles":
        return _of_tiles(path)
    if ending in (".gpkg", ".shp", ".fgb", ".sqlite", ".tab"):
        return _of_text(_layers_as_text(path))
    if ending == ".kmz":
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            kml = [archive.read(name).decode() for name in names if name.endswith(".kml")]
        return _of_text(" ".join(names + kml))
    if ending in (".dbf", ".shx", ".dat", ".map", ".id", ".png"):
        return ""
    return _of_text(scrub(path.read_text("utf-8", "replace")))


def _of_text(text):
    text = VOLATILE.sub("", text)
    numbers = np.array(NUMBER.findall(text), float)
    # A sign that rounding decides must not count as a word.
    words = " ".join(NUMBER.sub(" ", text).replace("−", " ").replace("+", " ").split())
    return f"words {_letters(zlib.crc32(words.encode()))}, numbers {_sum(np.arcsinh(numbers))}"


def _letters(checksum):
    return f"{checksum:08x}".translate(str.maketrans("0123456789", "ghijklmnop"))


def _sum(values):
    """It depends on the values' order, and grows only with the root of their number."""
    weights = np.random.RandomState(0).standard_normal(values.size)
    return f"{np.nan_to_num(values.ravel(), posinf=0, neginf=0) @ weights:.3f}"


def _layers_as_text(path):
    dataset, words = gdal.OpenEx(str(path), gdal.OF_VECTOR), []
    for layer in map(dataset.GetLayer, range(dataset.GetLayerCount())):
        reference = layer.GetSpatialRef()
        words += [layer.GetName(), layer.GetGeomType(), reference and reference.GetName()]
        words += [(field.GetName(), field.GetType(), field.GetSubType()) for field in layer.schema]
        for feature in layer:
            shape = feature.GetGeometryRef()
            words += [feature.GetFID(), shape and shape.ExportToIsoWkt(), *feature.items().values()]
    if path.suffix == ".gpkg":
        with closing(sqlite3.connect(path)) as database:
            words += database.execute("SELECT name FROM sqlite_master ORDER BY 1").fetchall()
    return " ".join(map(str, words))


def _of_tiles(path):
    """Tiles are read one by one, since across the date line they span the whole world."""
    with closing(sqlite3.connect(path)) as database:
        metadata = database.execute("SELECT * FROM metadata ORDER BY 1").fetchall()
        tiles = database.execute("SELECT * FROM tiles ORDER BY 1, 2, 3").fetchall()
    gdal.FileFromMemBuffer("/vsimem/tile", tiles[len(tiles) // 2][3])
    middle = _of_raster(gdal.Open("/vsimem/tile"))
    gdal.Unlink("/vsimem/tile")
    return f"{_of_text(repr([metadata, [tile[:3] for tile in tiles]]))}; middle tile {middle}"


def _of_raster(dataset):
    band, size = dataset.GetRasterBand(1), (dataset.RasterXSize, dataset.RasterYSize)
    kind = (
        dataset.GetMetadata("IMAGE_STRUCTURE"),
        dataset.GetProjection(),
        [
            dataset.GetRasterBand(at + 1).GetColorInterpretation()
            for at in range(dataset.RasterCount)
        ],
        (band.DataType, band.GetNoDataValue(), band.GetOverviewCount(), dataset.GetGeoTransform()),
    )
    layers = [dataset.ReadAsArray(), band.GetMaskBand().ReadAsArray()]
    if band.GetOverviewCount():
        layers.append(band.GetOverview(0).ReadAsArray())
    sums = [_sum(np.arcsinh(values.astype(float)) / values.size**0.25 / 10) for values in layers]
    return f"{size[0]} × {size[1]}, {_of_text(repr(kind))}, pixels {' '.join(sums)}"
