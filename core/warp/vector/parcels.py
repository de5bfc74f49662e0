"""Layers into the linework of a conflation, and its nodes back into geometries."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...cadastre.conflation.network import Linework
from ...cadastre.conflation.register import Features
from ...cadastre.conflation.result import Conflation
from ...errors import InputError, Notice, naming, text
from ...fitting.layers import Layer, ShapeLayer
from ...gdal_access import ogr, wkb_of
from ...types import Array
from .audit import Rings, invalid_among
from .runs import Vertices
from .wkb import CIRCULAR, Geometries


class Parcels:
    """The geometries of all the layers, end to end. ``names`` (n,) are the features'."""

    def __init__(self, layers: Sequence[Features], names: Array) -> None:
        self.names, self.notices = names, list[Notice]()
        given = Geometries([bytes(blob) for layer in layers for blob in layer.shapes])
        self.has_curves = given.has_curves
        if given.has_curves:
            curved = names[given.owners[given.types == CIRCULAR]]
            self.notices += naming(curved, "arcs", "The arcs of {ids} became short straight edges.")
            given = Geometries(list(map(straightened, given.blobs)))
        self._given = given.blobs
        of_layer = np.repeat(np.arange(len(layers)), [len(layer.shapes) for layer in layers])
        self.geometries = own = self._without_blanks(given, of_layer)
        self.is_polygon = np.bincount(own.owners, own.signs > 0, own.size) > 0
        is_valid = ~_invalid(own)
        self.notices += naming(
            names[~is_valid],
            "invalid-input",
            "Polygons {ids} are invalid, so they only follow their neighbours. Repair them "
            "with Fix geometries, to have their shapes and areas kept.",
        )
        self.linework = Linework(
            own.xy, own.run_of, own.joined, own.signs, own.owners, of_layer, is_valid
        )

    def _without_blanks(self, given: Geometries, of_layer: Array) -> Geometries:
        """Geometries that are empty, or that have a vertex at no place, become null ones."""
        owners, is_nowhere = given.owners[given.run_of], ~np.isfinite(given.xy).all(axis=1)
        is_blank = np.bincount(owners, minlength=given.size) == 0
        is_blank[owners[is_nowhere]] = True
        if is_blank.all():
            message = text("The layers hold no geometry. Choose layers of parcels or buildings.")
            raise InputError(message)
        if not is_blank.any():
            return given
        # A table that has no geometry at all is simply copied.
        lost = self.names[is_blank & np.isin(of_layer, of_layer[~is_blank])]
        self.notices += naming(
            lost, "no-geometry", "Features {ids} have no geometry, and were copied as they are."
        )
        return Geometries([b"" if blank else blob for blob, blank in zip(given.blobs, is_blank)])

    def moved(self, result: Conflation) -> list[bytes]:
        """Every geometry at the adjusted nodes. One that has not moved stays exactly as it was."""
        network = result.solver.network
        xy, joined = result.adjusted[network.node], self.linework.joined[network.original]
        blobs = self.geometries.rebuilt(Vertices(xy, network.original, network.fraction, joined))
        if result.on_reference:
            blobs = Geometries(blobs).without(result.on_reference.is_needless)
        has_moved = (result.adjusted != self.linework.xy[network.vertex]).any(axis=1)
        is_still = network.nodes_by_feature @ has_moved == 0
        blobs = [old if still else new for old, new, still in zip(self._given, blobs, is_still)]
        spoilt = self.names[_invalid(Geometries(blobs)) & self.linework.is_valid]
        self.notices += naming(
            spoilt, "invalid", "Polygons {ids} became invalid. Check the control near them."
        )
        return blobs

    def area_layer(self, result: Conflation, blobs: Sequence[bytes]) -> Layer:
        """The polygons with their areas. If there is a register, only the layers that it covers."""
        of_layer, is_known = self.linework.layers, np.isfinite(result.registered)
        is_covered = np.isin(of_layer, of_layer[is_known]) | ~is_known.any()
        rows = np.flatnonzero(self.is_polygon & is_covered)
        columns = {name: values[rows] for name, values in result.areas.items()}
        shapes = [flat_polygons(blobs[row]) for row in rows]
        return ShapeLayer("areas", "MultiPolygon", np.empty((0, 0, 2)), columns, shapes)


def _invalid(geometries: Geometries) -> Array:
    return invalid_among(geometries, Rings(geometries).doubtful())


def straightened(blob: bytes) -> bytes:
    """GDAL cuts an arc the same way from either end, so neighbours stay together."""
    shape = ogr.CreateGeometryFromWkb(blob) if blob else None
    if shape is None or not shape.HasCurveGeometry():
        return blob
    return wkb_of(shape.GetLinearGeometry())


def flat_polygons(blob: bytes) -> bytes:
    """A surface as a multipolygon without heights, for a layer to inspect."""
    shape = ogr.ForceToMultiPolygon(ogr.CreateGeometryFromWkb(blob))
    shape.FlattenTo2D()
    return wkb_of(shape)
