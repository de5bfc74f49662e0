"""Layers into the linework of a conflation, and its nodes back into geometries."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...cadastre.conflation.network import Linework
from ...cadastre.conflation.register import Features
from ...cadastre.conflation.result import Conflation
from ...errors import InputError, Notice, listed, text
from ...fitting.layers import Layer, ShapeLayer
from ...gdal_access import ogr
from ...types import Array
from .audit import Rings, invalid_among
from .runs import Path
from .wkb import Geometries


class Parcels:
    """The geometries of all the layers, end to end. ``names`` (n,) are the features'."""

    def __init__(self, layers: Sequence[Features], names: Array) -> None:
        blobs, self.names = [bytes(blob) for layer in layers for blob in layer.shapes], names
        self.geometries, self.notices = Geometries(blobs), list[Notice]()
        self.has_curves = self.geometries.has_curves
        if self.has_curves:
            curved = names[self.geometries.owners[self.geometries.types == 8]]
            self._tell(
                "arcs",
                curved,
                text(
                    "The arcs of {ids} became short straight edges.",
                    ids=listed(dict.fromkeys(curved)),
                ),
            )
            self.geometries = Geometries(blobs := list(map(_straightened, blobs)))
        geometries = self.geometries
        owners = geometries.owners[geometries.run_of]
        is_blank = np.bincount(owners, ~np.isfinite(geometries.xy).all(axis=1), len(blobs)) > 0
        is_blank |= np.bincount(owners, minlength=len(blobs)) == 0
        if is_blank.all():
            raise InputError(
                text("The layers hold no geometry. Choose layers of parcels or buildings.")
            )
        self._given = blobs
        of_layer = np.repeat(np.arange(len(layers)), [len(layer.shapes) for layer in layers])
        if is_blank.any():
            # A table that has no geometry at all is simply copied.
            lost = names[is_blank & np.isin(of_layer, of_layer[~is_blank])]
            self._tell(
                "no-geometry",
                lost,
                text(
                    "Features {ids} have no geometry, and were copied as they are.",
                    ids=listed(lost),
                ),
            )
            self.geometries = geometries = Geometries(
                [b"" if blank else blob for blob, blank in zip(blobs, is_blank)]
            )
        self.is_polygon = np.bincount(geometries.owners, geometries.signs > 0, len(blobs)) > 0
        is_valid = ~self._invalid(geometries)
        self._tell(
            "invalid-input",
            names[~is_valid],
            text(
                "Polygons {ids} are invalid, so they only follow their neighbours. Repair them "
                "with Fix geometries, to have their shapes and areas kept.",
                ids=listed(names[~is_valid]),
            ),
        )
        self.linework = Linework(
            geometries.xy,
            geometries.run_of,
            geometries.joined,
            geometries.signs,
            geometries.owners,
            of_layer,
            is_valid,
        )

    def _tell(self, code: str, names: Array, message: str) -> None:
        if len(names):
            self.notices.append(Notice(code, message, tuple(dict.fromkeys(names))))

    @staticmethod
    def _invalid(geometries: Geometries) -> Array:
        return invalid_among(geometries, Rings(geometries).doubtful())

    def moved(self, result: Conflation) -> list[bytes]:
        """Every geometry at the adjusted nodes. One that has not moved stays exactly as it was."""
        network = result.solver.network
        xy, joined = result.adjusted[network.node], self.linework.joined[network.original]
        blobs = self.geometries.rebuilt(Path(xy, network.original, network.fraction, joined))
        has_moved = (result.adjusted != self.linework.xy[network.vertex]).any(axis=1)
        is_still = network.nodes_by_feature @ has_moved == 0
        blobs = [old if still else new for old, new, still in zip(self._given, blobs, is_still)]
        spoilt = self.names[self._invalid(Geometries(blobs)) & self.linework.is_valid]
        self._tell(
            "invalid",
            spoilt,
            text("Polygons {ids} became invalid. Check the control near them.", ids=listed(spoilt)),
        )
        return blobs

    def area_layer(self, result: Conflation, blobs: Sequence[bytes]) -> Layer:
        """The polygons with their areas. If there is a register, only the layers that it covers."""
        of_layer, is_known = self.linework.layers, np.isfinite(result.registered)
        rows = np.flatnonzero(
            self.is_polygon & (np.isin(of_layer, of_layer[is_known]) | ~is_known.any())
        )
        columns = {name: values[rows] for name, values in result.areas.items()}
        return ShapeLayer(
            "areas",
            "MultiPolygon",
            np.empty((0, 0, 2)),
            columns,
            [_flat(blobs[row]) for row in rows],
        )


def _straightened(blob: bytes) -> bytes:
    """GDAL cuts an arc the same way from either end, so neighbours stay together."""
    shape = ogr.CreateGeometryFromWkb(blob) if blob else None
    if shape is None or not shape.HasCurveGeometry():
        return blob
    return bytes(shape.GetLinearGeometry().ExportToIsoWkb(ogr.wkbNDR))


def _flat(blob: bytes) -> bytes:
    shape = ogr.ForceToMultiPolygon(ogr.CreateGeometryFromWkb(blob))
    shape.FlattenTo2D()
    return bytes(shape.ExportToIsoWkb(ogr.wkbNDR))
