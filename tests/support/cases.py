"""The small inputs of ``tests/cases``, each of which stands for a kind of fault."""

import shutil

import numpy as np
from osgeo import ogr

from support import ROOT
from support.files import read_raster, read_vector, vertices

#: The dots on the small sheet of 240 × 160 pixels, as (column, row), and their colours.
DOTS = np.array([(30, 20), (210, 24), (204, 140), (36, 130)], float)
COLOURS = np.array([(255, 0, 0), (0, 200, 0), (0, 0, 255), (0, 0, 0)])
CUSTOM_CRS = "+proj=tmerc +lon_0=14.2 +x_0=500000 +ellps=bessel"


def copy_case(name, folder):
    """A writable copy of a case, in a new subfolder."""
    number = len(list(folder.glob(f"{name}_*")))
    return shutil.copytree(ROOT / "tests" / "cases" / name, folder / f"{name}_{number}")


def on_ground(pixels):
    """Where a (column, row) of the small sheet belongs, in EPSG:32633."""
    cos, sin = np.cos(0.3), np.sin(0.3)
    return (500000, 5000000) + 2 * np.asarray(pixels) @ [(cos, sin), (sin, -cos)]


def has_dots(colours):
    """Whether four colours, taken at the dots' places, are those of the dots."""
    return np.abs(np.asarray(colours, float)[:, :3] - COLOURS).max() < 70


def colours_at(path, xy):
    """The colours of a warped RGB raster at target positions."""
    values, _, centres = read_raster(path)
    nearest = [np.linalg.norm(centres - p, axis=2).argmin() for p in xy]
    return values.reshape(len(values), -1)[:3, nearest].T


def places(path, layer=0):
    """The first vertex (x, y, z) of each feature."""
    return np.array([vertices(shape)[0, :3] for _, shape, _ in read_vector(path, layer)])


def counts(path):
    """How many features each layer of a file has."""
    dataset = ogr.Open(str(path))
    return {layer.GetName(): layer.GetFeatureCount() for layer in dataset}
