"""Parcels and buildings with a known truth, and what a land office would check in them."""

import numpy as np
from osgeo import ogr, osr

import tieline


def shapes_of(path, layer=0):
    dataset = ogr.Open(str(path))
    return [f.GetGeometryRef() and f.GetGeometryRef().Clone() for f in dataset.GetLayer(layer)]


def rings_of(path, layer=0):
    """Each feature's first outer ring, without its closing vertex."""
    polygons = (ogr.ForceToMultiPolygon(shape) for shape in shapes_of(path, layer))
    return [np.array(p.GetGeometryRef(0).GetGeometryRef(0).GetPoints())[:-1, :2] for p in polygons]


def table_of(path, layer):
    dataset = ogr.Open(str(path))
    return [feature.items() for feature in dataset.GetLayer(layer)]


def polygon(ring):
    return (
        "POLYGON(("
        + ",".join(f"{x!r} {y!r}" for x, y in np.vstack([ring, ring[:1]]).tolist())
        + "))"
    )


def write_shapes(path, shapes, crs="EPSG:2154", **columns):
    """Rings or WKT, with columns whose type is that of their first value."""
    dataset, reference = (
        ogr.GetDriverByName("GPKG").CreateDataSource(str(path)),
        osr.SpatialReference(),
    )
    reference.SetFromUserInput(crs)
    layer = dataset.CreateLayer(path.stem, reference)
    for name, values in columns.items():
        layer.CreateField(
            ogr.FieldDefn(name, ogr.OFTString if isinstance(values[0], str) else ogr.OFTReal)
        )
    layer.StartTransaction()
    for row, shape in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        if shape is not None:
            feature.SetGeometry(
                ogr.CreateGeometryFromWkt(shape if isinstance(shape, str) else polygon(shape))
            )
        for name, values in columns.items():
            if values[row] is not None:
                feature.SetField(
                    name, values[row] if isinstance(values[row], str) else float(values[row])
                )
        layer.CreateFeature(feature)
    layer.CommitTransaction()
    return path


def area(ring):
    x, y = (ring - ring[0]).T
    return abs(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


def angles(ring):
    """The turn at each corner, in degrees."""
    sides = (np.roll(ring, -1, axis=0) - ring) @ (1, 1j)
    return np.abs(np.degrees(np.angle(sides / np.roll(sides, 1))))


def squared(ring):
    """The building with exactly right angles, or ``None`` if it does not nearly have them."""
    ring = ring[angles(ring) > 10]
    if len(ring) < 4 or np.abs(angles(ring) - 90).max() > 10:
        return None
    sides = (np.roll(ring, -1, axis=0) - ring) @ (1, 1j)
    turn = np.exp(1j * np.angle((sides**4 / np.abs(sides) ** 3).sum()) / 4)
    upright = (ring - ring[0]) @ (1, 1j) / turn
    middles, is_level = (
        upright + sides / turn / 2,
        np.abs((sides / turn).real) > np.abs((sides / turn).imag),
    )
    before = np.roll(middles, 1)
    upright = (
        np.where(is_level, before.real + 1j * middles.imag, middles.real + 1j * before.imag) * turn
    )
    return ring[0] + np.column_stack([upright.real, upright.imag])


def distortion(xy, size=1.0):
    """An old survey's smooth errors, of a metre or two."""
    x, y = np.moveaxis(np.asarray(xy), -1, 0)
    return xy + size * np.stack(
        [3 + np.sin(x / 410) * np.cos(y / 330), -2 + np.cos(x / 290 + y / 520)], axis=-1
    )


def fit_over(truth, rng, count=300, noise=0.02, crs="EPSG:2154", model="collocation"):
    """A fit from the distorted frame back to the true one, with control that lies on no vertex."""
    places = truth[rng.integers(len(truth), size=count)] + rng.normal(0, 30, (count, 2))
    control = tieline.ControlSet.from_points(
        distortion(places) + rng.normal(0, noise, places.shape), places
    )
    return tieline.fit(control, model, crs=crs)


def topology(shapes):
    """The invalid polygons, the parts and holes of the union, and the area covered twice."""
    valid, together = (
        [shape for shape in shapes if shape.IsValid()],
        ogr.Geometry(ogr.wkbMultiPolygon),
    )
    for shape in valid:
        for part in ogr.ForceToMultiPolygon(shape):
            together.AddGeometry(part)
    union = ogr.ForceToMultiPolygon(together.UnionCascaded())
    return {
        "invalid": len(shapes) - len(valid),
        "parts": union.GetGeometryCount(),
        "holes": sum(part.GetGeometryCount() - 1 for part in union),
        "overlap": round(together.GetArea() - union.GetArea(), 3),
    }


def redrawn_buildings(path, folder, seed=0, noise=0.1, control_noise=0.02):
    """A fit, the file of the squared buildings as they were redrawn, and their true rings."""
    rng = np.random.default_rng(seed)
    truth = [ring for ring in map(squared, rings_of(path)) if ring is not None]
    drawn = [distortion(ring) + rng.normal(0, noise, ring.shape) for ring in truth]
    source = write_shapes(folder / "drawn.gpkg", drawn, area=list(map(area, truth)))
    return fit_over(np.vstack(truth), rng, noise=control_noise), source, truth


def building_figures(fit, source, truth, result):
    """What the conflation of redrawn buildings has achieved."""
    from scipy.spatial import cKDTree

    found, drawn = result.adjustment, rings_of(source)
    warped = fit.mapping(np.vstack(drawn))
    nodes = cKDTree(found.warped).query(warped)[1]
    rings = np.split(found.adjusted[nodes], np.cumsum(list(map(len, truth)))[:-1])
    errors = np.vstack(rings) - np.vstack(truth)
    squares = np.einsum("ni,nij,nj->n", errors, np.linalg.inv(found.covariance[nodes]), errors)
    return {
        "right": np.mean(np.abs(np.concatenate(list(map(angles, rings))) - 90) < 0.1),
        "areas": np.mean(
            [abs(area(ring) / area(true) - 1) < 0.005 for ring, true in zip(rings, truth)]
        ),
        "error": np.sqrt((errors**2).sum() / ((warped - np.vstack(truth)) ** 2).sum()),
        "held": np.mean(squares < 5.991),
    }


def check_errors(fit, result):
    """The RMS miss of the check points that are nodes: under the fit alone, and once conflated."""
    from scipy.spatial import cKDTree

    pairs, found = fit.control.pairs[fit.control.roles == "check"], result.adjustment
    gaps, nodes = cKDTree(found.warped).query(fit.mapping(pairs.source[:, 0]))
    nodes, targets = nodes[gaps < 0.01], pairs.target[gaps < 0.01, 0]
    return [
        np.sqrt(((xy[nodes] - targets) ** 2).sum(axis=1).mean())
        for xy in (found.warped, found.adjusted)
    ]
