"""Ellipsoidal heights from a DEM in any CRS."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from ..errors import InputError, Notice
from ..gdal_access import gdal, open_dataset, own_frame, reading
from ..geometry import apply_matrix
from ..ground import WGS84, reproject, wkt
from ..types import Array, PathLike

MOST_CELLS = 60_000_000


class Surface:
    """The part of a raster that covers some longitudes and latitudes, looked up bilinearly."""

    def __init__(self, path: PathLike, cover: Array) -> None:
        dataset, name = open_dataset(path, gdal.OF_RASTER), Path(path).name
        reference, frame = dataset.GetSpatialRef(), own_frame(dataset)
        if reference is None or frame is None:
            raise InputError(f"{name} has no CRS or no position. Give a georeferenced DEM.")
        self.vertical = reference.GetAttrValue("VERT_CS")
        self.is_ellipsoidal = reference.GetAxesCount() == 3 and not self.vertical
        flat = reference.Clone()
        flat.DemoteTo2D(None)
        self.crs, self._to_cells = wkt(flat), np.linalg.inv(frame)
        cells, size = self.cells(cover), (dataset.RasterXSize, dataset.RasterYSize)
        cells = cells[np.isfinite(cells).all(axis=1)]
        low = np.clip(cells.min(axis=0, initial=1e9) - 3, 0, size).astype(int)
        high = np.clip(cells.max(axis=0, initial=-1e9) + 4, 0, size).astype(int)
        if (high - low < 2).any():
            raise InputError(f"{name} does not cover the scene. Give a DEM of that area.")
        if np.prod(high - low, dtype=float) > MOST_CELLS:
            raise InputError(
                f"{name} has more than {MOST_CELLS:,} cells over the scene. Give a coarser DEM."
            )
        band, window = dataset.GetRasterBand(1), (*low.tolist(), *(high - low).tolist())
        with reading(name):
            values = np.frombuffer(band.ReadRaster(*window, buf_type=gdal.GDT_Float32), "f4")
            valid = np.frombuffer(band.GetMaskBand().ReadRaster(*window), "u1") > 0
        metres = 0.3048 if band.GetUnitType().lower().endswith(("ft", "foot", "feet")) else 1
        values = (values * (band.GetScale() or 1) + (band.GetOffset() or 0)) * metres
        self.values = np.where(valid, values, np.nan).astype("f4").reshape(window[3], window[2])
        self._to_cells[:2, 2] -= low

    def cells(self, lonlat: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return (
                apply_matrix(self._to_cells, reproject(np.nan_to_num(lonlat), WGS84, self.crs))
                + 0 * lonlat
            )

    def at(self, cells: Array) -> Array:
        size = np.array(self.values.shape[::-1])
        place = (np.nan_to_num(cells) - 0.5).clip(0, size - 1)
        corner = np.minimum(place.astype(int), size - 2)
        (column, row), (s, t), v = corner.T, (place - corner).T, self.values
        top, bottom = (v[r, column] * (1 - s) + v[r, column + 1] * s for r in (row, row + 1))
        return np.where(
            ((cells >= 0) & (cells <= size)).all(axis=1), top * (1 - t) + bottom * t, np.nan
        )


class Terrain:
    """``geoid`` is the geoid's height over the ellipsoid: a number, or a raster of it."""

    def __init__(
        self,
        dem: PathLike,
        cover: Array,
        geoid: float | str | None = None,
        void_height: float | None = None,
    ) -> None:
        self.surface, name = Surface(dem, cover), Path(dem).name
        self.settings = {"dem": os.path.abspath(dem), "geoid": geoid, "void_height": void_height}
        self.void_height, self.notices = void_height, list[Notice]()
        remedy = "Give --geoid, as the geoid's height there in metres or as a geoid grid"
        if geoid is None and self.surface.vertical:
            raise InputError(
                f"The heights of {name} are {self.surface.vertical}, and a scene needs "
                f"ellipsoidal ones. {remedy}."
            )
        if geoid is None and not self.surface.is_ellipsoidal:
            message = (
                f"{name} does not say what its heights are above, so they were taken as "
                f"ellipsoidal. Most DEMs are not. {remedy}, or 0 to confirm."
            )
            self.notices.append(Notice("heights", message))
        try:
            self._offset, self._geoid = float(geoid or 0), None
        except ValueError:
            self._offset, self._geoid = 0.0, Surface(str(geoid), cover)
            self.settings["geoid"] = os.path.abspath(str(geoid))
        known = self.surface.values[np.isfinite(self.surface.values)]
        if not len(known):
            raise InputError(f"{name} has only voids over the scene. Give another DEM.")
        lift = self.undulation(cover)
        if np.isnan(lift).any():
            raise InputError(f"The geoid grid {geoid} does not cover the scene. Give another.")
        filled = [] if void_height is None else [void_height]
        self.low = float(min([known.min(), *filled]) + lift.min() - 1)
        self.high = float(max([known.max(), *filled]) + lift.max() + 1)

    def undulation(self, lonlat: Array) -> Array:
        if self._geoid is None:
            return np.full(len(lonlat), self._offset)
        return self._geoid.at(self._geoid.cells(lonlat))

    def at_cells(self, cells: Array, undulation: Array) -> Array:
        heights = self.surface.at(cells)
        return undulation + (
            heights if self.void_height is None else np.nan_to_num(heights, nan=self.void_height)
        )

    def height(self, lonlat: Array) -> Array:
        """NaN in a void or outside the DEM, unless those have been given a height."""
        return self.at_cells(self.surface.cells(lonlat), self.undulation(lonlat))
