"""Sheets with a known truth, and measures of an alignment that rest on GEOS alone."""

import numpy as np
from osgeo import gdal, ogr
from scipy.spatial import cKDTree

from .parcels import angles, shapes_of, write_shapes

EXACT = 0.01


def runs_of(shape):
    """The rings and lines of a geometry, as OGR's own objects."""
    if shape is None:
        return []
    parts = [shape.GetGeometryRef(at) for at in range(shape.GetGeometryCount())]
    return [run for part in parts for run in runs_of(part)] if parts else [shape]


def vertices_of(shape):
    return np.vstack([run.GetPoints() for run in runs_of(shape)])


def moved(shape, move):
    """A copy whose vertices (n, 2) have gone through ``move``, which may give them heights."""
    copy = shape.Clone()
    for run in runs_of(copy):
        places = move(np.array(run.GetPoints())[:, :2])
        copy.Set3D(places.shape[1] > 2)
        for at, place in enumerate(places.tolist()):
            (run.SetPoint if len(place) > 2 else run.SetPoint_2D)(at, *place)
    return copy


def write(path, shapes, crs="EPSG:2154", **columns):
    """Geometries with all their digits."""
    write_shapes(path, [None] * len(shapes), crs, **columns)
    dataset = ogr.Open(str(path), 1)
    layer = dataset.GetLayer(0)
    layer.StartTransaction()
    for id, shape in enumerate(shapes, 1):
        feature = layer.GetFeature(id)
        feature.SetGeometry(shape)
        layer.SetFeature(feature)
    layer.CommitTransaction()
    return path


def is_valid(shape):
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return shape.IsValid()
    finally:
        gdal.PopErrorHandler()


def mended(shapes):
    return [shape if is_valid(shape) else shape.MakeValid().Buffer(0) for shape in shapes]


def neighbours(shapes, others, margin=0.0):
    """For each shape, the numbers of the others whose boxes meet its own."""
    boxes = np.array([other.GetEnvelope() for other in others])
    for shape in shapes:
        box = np.array(shape.GetEnvelope())
        is_near = (boxes[:, ::2] <= box[1::2] + margin) & (boxes[:, 1::2] >= box[::2] - margin)
        yield np.flatnonzero(is_near.all(axis=1)).tolist()


def area_of(shape):
    if shape.GetGeometryName() == "GEOMETRYCOLLECTION":
        return sum(map(area_of, shape))
    return shape.GetArea() if shape.GetDimension() == 2 else 0.0


def overlap(shapes, sheets=None):
    """The area that pairs of polygons share; with ``sheets``, only pairs from different ones."""
    shapes, sheets = mended(shapes), range(len(shapes)) if sheets is None else sheets
    return sum(
        area_of(shapes[one].Intersection(shapes[other]))
        for one, near in enumerate(neighbours(shapes, shapes))
        for other in near
        if other > one and sheets[one] != sheets[other]
    )


def union(shapes):
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    for shape in mended(shapes):
        for part in ogr.ForceToMultiPolygon(shape.Clone()):
            whole.AddGeometry(part)
    return whole.UnionCascaded()


def outline(shape):
    """As lines. Another program's result may have rings that have shrunk to one vertex."""
    lines = ogr.Geometry(ogr.wkbMultiLineString)
    for run in runs_of(shape):
        if run.GetPointCount() > 1:
            line = ogr.Geometry(ogr.wkbLineString)
            for x, y, *_ in run.GetPoints():
                line.AddPoint_2D(x, y)
            lines.AddGeometry(line)
    return lines


def share_on(shapes, reference):
    """The share of the outlines' length that lies within 1 cm of the reference's."""
    bands, on, whole = {}, 0.0, 0.0
    for shape, near in zip(shapes, neighbours(shapes, reference, EXACT)):
        rest = outline(shape)
        whole += rest.Length()
        on += rest.Length()
        for other in near:
            if other not in bands:
                bands[other] = outline(reference[other]).Buffer(EXACT, 2)
            rest = rest.Difference(bands[other])
        on -= 0 if rest.IsEmpty() else rest.Length()
    return on / whole


def distortion(rng, size, wavelength=600):
    """A smooth field of shifts, whose RMS on each axis is ``size``."""
    waves = rng.normal(0, 2 * np.pi / wavelength, (2, 6))
    phases, weights = rng.uniform(0, 2 * np.pi, 6), rng.normal(0, size / 3**0.5, (6, 2))
    return lambda xy: np.sin(xy @ waves + phases) @ weights


class CutSheets:
    """True parcels in four sheets, each distorted in its own way and redrawn with noise.

    The reference lacks a tenth of the parcels. Each drawn vertex has its number as its height.
    """

    def __init__(self, true, folder, seed, crs="EPSG:2154", size=0.5, noise=0.1):
        rng = np.random.default_rng(seed)
        middles = np.array([shape.Centroid().GetPoint_2D() for shape in true])
        quarter = (middles > np.median(middles, axis=0)) @ (1, 2)
        self.true = [true[row] for row in np.argsort(quarter, kind="stable")]
        self.sheet_of = np.sort(quarter)
        self.places = np.unique(np.vstack([vertices_of(s)[:, :2] for s in true]).round(3), axis=0)
        self.tree, self.drawn, self.files = cKDTree(self.places), [], []
        for sheet in np.unique(quarter):
            xy = self.places + distortion(rng, size)(self.places)
            xyz = np.column_stack([xy + rng.normal(0, noise, xy.shape), np.arange(len(xy))])
            own = [
                moved(self.true[row], lambda xy, xyz=xyz: xyz[self.tree.query(xy)[1]])
                for row in np.flatnonzero(self.sheet_of == sheet)
            ]
            self.drawn += own
            self.files.append(write(folder / f"sheet{sheet}.gpkg", own, crs))
        self.kept = [shape for shape in true if rng.random() > 0.1]
        self.reference = write(folder / "reference.gpkg", self.kept, crs)

    def corners(self, output):
        """The shares of the surviving corners that end on their true corner, and on another."""
        theirs = cKDTree(np.vstack([vertices_of(shape)[:, :2] for shape in self.kept]))
        right = wrong = count = 0
        for true, found in zip(self.true, map(vertices_of, shapes_of(output))):
            rings = [np.array(run.GetPoints())[:-1, :2] for run in runs_of(true)]
            with np.errstate(all="ignore"):
                corners = np.vstack([ring[angles(ring) > 20] for ring in rings])
            corners = corners[theirs.query(corners)[0] < EXACT]
            is_right = cKDTree(found[:, :2]).query(corners)[0] < EXACT
            for number in self.tree.query(corners[~is_right])[1]:
                wrong += (theirs.query(found[found[:, 2] == number, :2])[0] < EXACT).any()
            right, count = right + is_right.sum(), count + len(corners)
        return right / count, wrong / count

    def seam_faults(self, shapes):
        """The overlap between sheets, and the area along the true seams that no sheet covers."""
        sheets = [
            union([s for s, own in zip(self.true, self.sheet_of) if own == n]) for n in range(4)
        ]
        seams = [
            one.Buffer(EXACT, 2).Intersection(other)
            for at, one in enumerate(sheets)
            for other in sheets[:at]
        ]
        seams = ogr.ForceToMultiPolygon(union([s.Buffer(3, 2) for s in seams if not s.IsEmpty()]))
        # The band keeps clear of the streets, whose sides a distortion moves without any gap.
        band = seams.Intersection(union(self.true).Buffer(EXACT, 2).Buffer(-3, 2))
        return overlap(shapes, self.sheet_of), area_of(band.Difference(union(shapes)))


HOME = np.array([650000.0, 6885000.0])


def lot(x0, y0, x1, y1):
    return shape_of([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])


def shape_of(ring, kind=ogr.wkbPolygon):
    """A polygon or a line, from places that are counted from ``HOME``."""
    is_polygon = kind == ogr.wkbPolygon
    run = ogr.Geometry(ogr.wkbLinearRing if is_polygon else kind)
    for x, y in (HOME + np.array([*ring, *ring[:1]] if is_polygon else ring, float)).tolist():
        run.AddPoint_2D(x, y)
    if not is_polygon:
        return run
    polygon = ogr.Geometry(kind)
    polygon.AddGeometry(run)
    return polygon


def lots(columns=6, rows=3, seed=0):
    """A block of lots of unequal sizes, about 18 m by 30 m, whose corners are not quite square."""
    rng = np.random.default_rng(seed)
    x, y = (np.append(0, rng.uniform(0.6, 1.4, n).cumsum()) for n in (columns, rows))
    grid = np.stack(np.meshgrid(18 * x, 30 * y, indexing="ij"), axis=-1)
    grid = (grid + rng.uniform(-2, 2, grid.shape)).round(2)
    return [
        shape_of([grid[i, j], grid[i + 1, j], grid[i + 1, j + 1], grid[i, j + 1]])
        for j in range(rows)
        for i in range(columns)
    ]


def shifted(shapes, by):
    return [moved(shape, lambda xy: xy + by) for shape in shapes]


def redrawn(shapes, rng, noise=0.1, by=(0.5, -0.3)):
    """Shifted, and with noise on each corner, which neighbours share."""
    places = np.unique(np.vstack([vertices_of(shape) for shape in shapes]), axis=0)
    drawn, tree = places + by + rng.normal(0, noise, places.shape), cKDTree(places)
    return [moved(shape, lambda xy: drawn[tree.query(xy)[1]]) for shape in shapes]


def corners_of(shape):
    """The set of a geometry's vertices, with all their digits."""
    return set(map(tuple, vertices_of(shape)[:, :2].tolist()))


def of_another_age(shapes, rng, size=1.0, noise=0.3, estate=6):
    """Parcels as an old cadastre had them, distorted and rough. Hardly one of them survives.

    Neighbours make up an estate of up to so many, which is then divided into strips.
    """
    old, taken = [], set()
    for number, near in enumerate(neighbours(shapes, shapes)):
        if number in taken:
            continue
        own = [n for n in near if n not in taken and shapes[number].Intersects(shapes[n])][:estate]
        taken.update(own)
        whole = union([shapes[n] for n in own])
        middle, width = whole.Centroid().GetPoint_2D() - HOME, whole.GetArea() ** 0.5
        along = np.exp(1j * rng.uniform(0, np.pi))
        cuts = [-9 * width, *np.sort(rng.uniform(-width / 2, width / 2, len(own))), 9 * width]
        for low, high in zip(cuts, cuts[1:]):
            box = along * (np.array([low, high, high, low]) + 9j * width * np.array([-1, -1, 1, 1]))
            strip = whole.Intersection(shape_of(middle + np.column_stack([box.real, box.imag])))
            if strip.GetGeometryName().endswith("POLYGON") and not strip.IsEmpty():
                old.append(strip)
    bend = distortion(rng, size)
    return [moved(shape, lambda xy: xy + bend(xy)) for shape in redrawn(old, rng, noise, (0, 0))]


def sheet_round(shapes, rng, count=500):
    """So many parcels that are nearest to one that is picked at random."""
    middles = np.array([shape.Centroid().GetPoint_2D() for shape in shapes])
    return [shapes[row] for row in cKDTree(middles).query(rng.choice(middles), count)[1]]
