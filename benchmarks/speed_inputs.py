"""Seeded inputs for ``speed.py``, and the geometric error of what is made of them."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr

import tieline

CRS = "EPSG:3826"
#: Red and green are sawteeth of this many pixels, so each output pixel tells where it came from.
TOOTH = 16


def truth(xy: np.ndarray, size: np.ndarray) -> np.ndarray:
    """A turn of 6°, with a bow and a ripple of a few source units."""
    u, v = np.moveaxis(xy / size, -1, 0)
    bent = xy + np.stack([12 * u * v + 2 * np.sin(9 * v), 9 * u * u + 2 * np.cos(7 * u)], -1)
    c, s = np.cos(np.radians(6)), np.sin(np.radians(6))
    return 0.5 * bent @ [[c, s], [-s, c]] + (250_000, 2_650_000)


def points(size: np.ndarray, count: int = 500) -> tieline.ControlSet:
    rng = np.random.default_rng(1)
    source = rng.uniform(0, 1, (count, 2)) * size * (1, -1)
    target = truth(source, size) + rng.normal(0, 0.15, source.shape)
    return tieline.ControlSet.from_points(source.round(3), target.round(3), CRS)


def mixed(count: int) -> tieline.ControlSet:
    """Half points and half lines, with errors in both frames."""
    rng, size = np.random.default_rng(2), np.array([8000, 6000])
    first = rng.uniform(0, 1, (count, 1, 2)) * size * (1, -1)
    turn = rng.uniform(0, 7, (count, 1, 1))
    along = np.concatenate([np.cos(turn), np.sin(turn)], -1) * rng.uniform(40, 120, (count, 1, 1))
    source = first + along * [[0], [1]] + rng.normal(0, 1.5, (count, 2, 2))
    shift = np.where(np.arange(count) % 2, 0.2, 0)[:, None, None]
    target = truth(first + along * np.add([[0], [1]], shift), size) + rng.normal(
        0, 0.5, (count, 2, 2)
    )
    rows = enumerate(zip(source.round(3).tolist(), target.round(3).tolist()))
    features = [tieline.Feature(str(i), s[: 1 + i % 2], t[: 1 + i % 2]) for i, (s, t) in rows]
    return tieline.ControlSet(features, CRS)


def write_scan(path: Path, size: np.ndarray, control: tieline.ControlSet) -> None:
    """In strips, as scanners write it, and with the control as GCPs for ``gdalwarp``."""
    width, height = map(int, size)
    scan = gdal.GetDriverByName("GTiff").Create(str(path), width, height, 3, gdal.GDT_Byte)
    rng = np.random.default_rng(3)
    for top in range(0, height, 256):
        rows, columns = np.ogrid[top : min(top + 256, height), :width]
        bands = np.empty((3, len(rows), width), "u1")
        bands[0], bands[1] = (index % TOOTH * (256 // TOOTH) for index in (columns, rows))
        bands[2] = rng.integers(200, 216, bands.shape[1:], "u1")
        scan.WriteRaster(0, top, width, len(rows), bands.tobytes())
        scan.FlushCache()
    gcps = [gdal.GCP(*f.target[0], 0, f.source[0][0], -f.source[0][1]) for f in control]
    reference = osr.SpatialReference()
    reference.SetFromUserInput(CRS)
    scan.SetGCPs(gcps, reference.ExportToWkt())


def raster_error(path: Path, fit: tieline.Fit, size: np.ndarray) -> float:
    """The largest miss, in source pixels, among 2,000 patches. Each averages rounding away."""
    warped, rng = gdal.Open(str(path)), np.random.default_rng(4)
    left, pixel, _, top, _, _ = warped.GetGeoTransform()
    patch, worst = np.stack(np.meshgrid(np.arange(24), np.arange(24)), -1) + 0.5, 0.0
    for corner in rng.integers(0, (warped.RasterXSize - 24, warped.RasterYSize - 24), (2000, 2)):
        true = fit.mapping.inverse((corner + patch) * (pixel, -pixel) + (left, top)) * (1, -1)
        if ((true > 8) & (true < size - 8)).all():
            raw = warped.ReadRaster(*corner.tolist(), 24, 24, band_list=[1, 2])
            found = np.frombuffer(raw, "u1").reshape(2, -1) / (256 // TOOTH)
            phase = (true.reshape(-1, 2).T - 0.5) % TOOTH
            on_slope = (phase > 3) & (phase < TOOTH - 4)
            miss = ((found - phase) * on_slope).sum(axis=1) / on_slope.sum(axis=1)
            worst = max(worst, float(np.hypot(*miss)))
    return worst


def write_parcels(path: Path, size: np.ndarray, count: int) -> None:
    """Rows of plots with eight corners each. The corners of one row lie on the next row's edges."""
    rng, rows = np.random.default_rng(5), round((count * 0.625) ** 0.5)
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer("parcels", geom_type=ogr.wkbPolygon)
    for name, kind in (("lot", ogr.OFTString), ("row", ogr.OFTInteger), ("area", ogr.OFTReal)):
        layer.CreateField(ogr.FieldDefn(name, kind))
    dataset.StartTransaction()
    for row, plots in enumerate(np.array_split(np.arange(count), rows)):
        n = len(plots) + 1
        x = (np.arange(n)[:, None] + rng.uniform(-0.2, 0.2, (n, 4))) / len(plots)
        y = -(row + np.array([0, 0.3, 0.7, 1]) + 0 * x) / rows
        sides = np.stack([x, y], -1) * size
        rings = np.concatenate([sides[:-1], sides[1:, ::-1], sides[:-1, :1]], axis=1)
        head = b"\1" + np.array([3, 1, 9], "<u4").tobytes()
        for plot, ring in zip(plots.tolist(), rings):
            feature, shape = ogr.Feature(layer.GetLayerDefn()), head + ring.tobytes()
            feature.SetGeometryDirectly(ogr.CreateGeometryFromWkb(shape))
            feature.SetField(0, f"{row}-{plot}")
            feature.SetField(1, row)
            feature.SetField(2, feature.GetGeometryRef().GetArea())
            layer.CreateFeature(feature)
    dataset.CommitTransaction()


def vector_error(source: Path, path: Path, fit: tieline.Fit) -> float:
    """The largest distance from a mapped corner to the output's nearest, among 2,000 parcels."""
    datasets = [ogr.Open(str(name)) for name in (source, path)]
    layers = [dataset.GetLayer() for dataset in datasets]
    firsts = [layer.GetNextFeature().GetFID() for layer in layers]
    count, worst = layers[0].GetFeatureCount(), 0.0
    for fid in np.random.default_rng(6).integers(0, count, 2000).tolist():
        features = [layer.GetFeature(first + fid) for layer, first in zip(layers, firsts)]
        old, new = (np.array(f.GetGeometryRef().GetGeometryRef(0).GetPoints()) for f in features)
        gaps = np.linalg.norm(fit.mapping(old)[:, None] - new, axis=-1)
        worst = max(worst, float(gaps.min(axis=1).max()))
    return worst


def write_town(real: Path, path: Path, size: np.ndarray, copies: int) -> None:
    """Real parcels, so many times side by side, and scaled onto the sheet of the control."""
    from tieline.core.warp.vector.runs import Vertices
    from tieline.core.warp.vector.wkb import Geometries

    town = ogr.Open(str(real))
    rows = [(f.GetField(0), bytes(f.GetGeometryRef().ExportToIsoWkb(1))) for f in town.GetLayer()]
    shapes = Geometries([blob for _, blob in rows])
    low, span, every = shapes.xy.min(axis=0), np.ptp(shapes.xy, axis=0), np.arange(len(shapes.xy))
    scale = (size / span / (copies, 1)).min()
    dataset = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = dataset.CreateLayer("parcels", geom_type=ogr.wkbMultiPolygon)
    layer.CreateField(ogr.FieldDefn("built", ogr.OFTString))
    dataset.StartTransaction()
    for copy in range(copies):
        xy = (shapes.xy - low + span * (copy, -1)) * scale
        for (built, _), blob in zip(
            rows, shapes.rebuilt(Vertices(xy, every, 0 * every, shapes.joined))
        ):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetField(0, built)
            feature.SetGeometry(ogr.ForceToMultiPolygon(ogr.CreateGeometryFromWkb(blob)))
            layer.CreateFeature(feature)
    dataset.CommitTransaction()
