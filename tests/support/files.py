"""Small rasters and vector files, made and read with GDAL alone."""

import subprocess

import numpy as np
from osgeo import gdal, gdal_array, ogr, osr

import tieline


def write_raster(path, bands, *options, driver="GTiff", transform=None, nodata=None, palette=None):
    bands = np.asarray(bands)
    bands = bands[None] if bands.ndim == 2 else bands
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(bands.dtype)
    memory = gdal.GetDriverByName("MEM").Create("", *bands.shape[:0:-1], len(bands), kind)
    if transform:
        memory.SetGeoTransform(transform)
    for number, values in enumerate(bands, 1):
        memory.GetRasterBand(number).WriteArray(values)
        if nodata is not None:
            memory.GetRasterBand(number).SetNoDataValue(nodata)
    if palette:
        table = gdal.ColorTable()
        for index, colour in enumerate(palette):
            table.SetColorEntry(index, colour)
        memory.GetRasterBand(1).SetColorTable(table)
    gdal.GetDriverByName(driver).CreateCopy(str(path), memory, options=list(options))
    return path


def coordinate_raster(path, width, height, *options, **more):
    """Each pixel holds the (column, row) of its own centre."""
    rows, columns = np.mgrid[:height, :width] + 0.5
    return write_raster(path, np.array([columns, rows], "f4"), *options, **more)


def read_raster(path):
    """Values (bands, h, w), which pixels are valid, and each pixel's centre (h, w, 2)."""
    dataset = gdal.Open(str(path))
    values = dataset.ReadAsArray().reshape(dataset.RasterCount, dataset.RasterYSize, -1)
    valid = dataset.GetRasterBand(1).GetMaskBand().ReadAsArray() > 0
    rows, columns = np.mgrid[: values.shape[1], : values.shape[2]] + 0.5
    g = dataset.GetGeoTransform()
    centres = [g[0] + g[1] * columns + g[2] * rows, g[3] + g[4] * columns + g[5] * rows]
    return values, valid, np.stack(centres, axis=-1)


def sheet_fit(truth, width, height, model="affine", **options):
    """A fit of the sheet (column, −row) to ``truth``, which expects ±1500 about the origin."""
    xy = np.stack(np.meshgrid(np.linspace(0, width, 9), np.linspace(-height, 0, 9)), -1)
    xy, zoom = xy.reshape(-1, 2), 3000 / max(width, height)
    target = truth((xy - (width / 2, -height / 2)) * zoom) / zoom + (512000, 5403000)
    return tieline.fit(tieline.ControlSet.from_points(xy, target), model, **options)


def write_vector(path, layers, driver="GPKG", crs=None):
    """``layers`` maps a name to WKT strings, with ``None`` for a null geometry."""
    dataset, reference = ogr.GetDriverByName(driver).CreateDataSource(str(path)), None
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
    for name, shapes in layers.items():
        layer = dataset.CreateLayer(name, reference)
        for shape in shapes:
            feature = ogr.Feature(layer.GetLayerDefn())
            if shape:
                feature.SetGeometry(ogr.CreateGeometryFromWkt(shape))
            layer.CreateFeature(feature)
    return path


def read_vector(path, name=0):
    """Each feature as (id, geometry, attributes)."""
    dataset = ogr.Open(str(path))
    return [
        (f.GetFID(), None if f.geometry() is None else f.geometry().Clone(), f.items())
        for f in dataset.GetLayer(name)
    ]


def vertices(geometry):
    if geometry.GetGeometryCount():
        parts = map(geometry.GetGeometryRef, range(geometry.GetGeometryCount()))
        return np.vstack([vertices(part) for part in parts])
    return np.array([geometry.GetPointZM(i) for i in range(geometry.GetPointCount())]).reshape(
        -1, 4
    )


def gdaltransform(control, xy, *method):
    gcps = [word for f in control for word in ("-gcp", *map(repr, (*f.source[0], *f.target[0])))]
    lines = "".join(f"{x!r} {y!r}\n" for x, y in np.asarray(xy).tolist())
    command = ["gdaltransform", "-output_xy", *method, *gcps]
    printed = subprocess.run(command, input=lines, text=True, capture_output=True, check=True)
    return np.loadtxt(printed.stdout.splitlines())
