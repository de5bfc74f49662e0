"""Sheets of a large part of the earth, drawn in a known projection by PROJ itself."""

import numpy as np
from osgeo import osr

from tieline import ControlSet, Feature

#: Each takes the longitude and latitude of the sheet's middle, and two standard parallels.
FAMILIES = {
    "merc": "+proj=merc +lon_0={0}",
    "eqc": "+proj=eqc +lon_0={0} +lat_ts={1}",
    "tmerc": "+proj=tmerc +lon_0={0} +lat_0={1}",
    "lcc": "+proj=lcc +lon_0={0} +lat_0={1} +lat_1={2} +lat_2={3}",
    "aea": "+proj=aea +lon_0={0} +lat_0={1} +lat_1={2} +lat_2={3}",
    "eqdc": "+proj=eqdc +lon_0={0} +lat_0={1} +lat_1={2} +lat_2={3}",
    "bonne": "+proj=bonne +lon_0={0} +lat_1={1}",
    "poly": "+proj=poly +lon_0={0} +lat_0={1}",
    "laea": "+proj=laea +lon_0={0} +lat_0={1}",
    "stere": "+proj=stere +lon_0={0} +lat_0={1}",
}
PIXELS = np.array([4000, 3000])


def convert(xy, source, target):
    references = [osr.SpatialReference(), osr.SpatialReference()]
    for reference, crs in zip(references, (source, target)):
        reference.SetFromUserInput(crs)
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    moved = osr.CoordinateTransformation(*references).TransformPoints(
        np.reshape(xy, (-1, 2)).tolist()
    )
    return np.array(moved)[:, :2].reshape(np.shape(xy))


def apart(first, second, crs="EPSG:4326"):
    """The distances in metres between positions that are close to each other."""
    ends = []
    for xy in (first, second):
        lon, lat = np.radians(convert(xy, crs, "EPSG:4326").reshape(-1, 2).T)
        radius = 6378137 / np.sqrt(1 - 0.00669438 * np.sin(lat) ** 2)
        across = radius * np.cos(lat)
        ends.append([across * np.cos(lon), across * np.sin(lon), 0.99330562 * radius * np.sin(lat)])
    return np.linalg.norm(np.subtract(*ends), axis=0)


class Sheet:
    """A scan of 4000 × 3000 pixels and ``width`` metres, with its sources as (column, −row)."""

    def __init__(self, projection, lon, lat, width, turn=0.02, stretch=1.0):
        self.crs, self.pixel = projection + " +ellps=WGS84", width / PIXELS[0]
        self.middle = convert([lon, lat], "EPSG:4326", self.crs)
        cos, sin = np.cos(turn), np.sin(turn)
        self.matrix = self.pixel * np.array([(cos, -sin * stretch), (sin, cos * stretch)])

    @classmethod
    def drawn(cls, random, family, width):
        """Anywhere on the earth, with the projection's own middle a little off the sheet's."""
        span = width / 111e3
        lon, lat = (
            random.uniform(-180, 180),
            random.choice([-1, 1]) * random.uniform(15, 62 - span / 3),
        )
        # PROJ 9.1 cannot invert Bonne's projection in the south.
        lat = abs(lat) if family == "bonne" else lat
        off = random.normal(0, span / 12, 2)
        values = lon + off[0], lat + off[1], lat + off[1] - span / 5, lat + off[1] + span / 5
        turn, stretch = random.normal(0, 0.03), random.normal(1, 0.002)
        return cls(FAMILIES[family].format(*values), lon, lat, width, turn, stretch)

    def truth(self, source, crs="EPSG:4326"):
        plane = self.middle + (np.asarray(source) - PIXELS * (0.5, -0.5)) @ self.matrix.T
        return convert(plane, self.crs, crs)

    def places(self, random, count):
        return random.uniform(0.04, 0.96, (count, 2)) * PIXELS * (1, -1)

    def control(self, random, count, noise=0.0, sloppy=0, crs="EPSG:4326", lines=0):
        """Points with ``noise`` in pixels, which is five times as large for the ``sloppy`` ones."""
        source = self.places(random, count)
        misses = random.normal(0, noise, source.shape)
        misses[:sloppy] *= 5
        shapes = list(zip((source + misses)[:, None], self.truth(source, crs)[:, None]))
        for ends in self.places(random, 2 * lines).reshape(-1, 2, 2):
            slid = ends + np.outer([0.2, -0.1], ends[1] - ends[0])
            shapes.append((ends + random.normal(0, noise, (2, 2)), self.truth(slid, crs)))
        return ControlSet([Feature(n, *pair) for n, pair in enumerate(shapes, 1)], crs)

    def error(self, fit, random, noise=0.0):
        """The fit's RMS miss in metres at new points, which are measured with ``noise``."""
        source = self.places(random, 200)
        mapped = fit.mapping(source + random.normal(0, noise, source.shape))
        return float(np.sqrt(np.mean(apart(mapped, self.truth(source, fit.crs), fit.crs) ** 2)))
