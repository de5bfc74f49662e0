"""The fixed choices of every option. This module is cheap to import."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from .errors import InputError, listed

VARIANCES = ("prior", "posterior")
RESAMPLINGS = ("nearest", "bilinear", "cubic", "lanczos")
COMPRESSIONS = ("deflate", "none", "lzw", "zstd", "packbits", "jpeg", "auto")
PLANE_METHODS = ("gauss-helmert", "gauss-markov")
SOURCE_UNITS = ("pixel", "map")
EXPORTS = ("world", "proj", "ntv2", "rpc", "iiif")
PIPELINE_READERS = ("proj", "gdal")
EXIF_USES = ("ignore", "apply")
PRESETS = ("taiwan-ken",)
#: The width and height of a 1:1200 sheet of Taiwan's cadastre, in ken.
TAIWAN_SHEET = (500.0, 400.0)
COVARIANCES = ("gaussian", "exponential", "matern")
#: The options that only these models have.
LOCAL_OPTIONS = {
    "collocation": ("trend", "covariance", "range", "noise"),
    "tps": ("noise", "smooth"),
}
FEATURE_KINDS = ("both", "points", "lines")
#: The shapes that a conflation can keep.
SHAPES = ("right-angles", "straight", "parallel")
#: Square metres in each unit of a register. A ping is a square ken.
AREA_UNITS = {"m2": 1.0, "ha": 1e4, "ping": 400 / 121, "ft2": 0.3048**2, "acre": 4046.8564224}
#: Degrees in each unit of a bearing that is a plain number.
BEARING_UNITS = {"degrees": 1.0, "gon": 0.9}
#: The a and b of (a + b F^¼) √F. They were read second-hand, so users can give their own.
TOLERANCES = {
    "taiwan-1200": (0.25, 0.07),
    "japan-ko1": (0.025, 0.003),
    "japan-ko2": (0.05, 0.01),
    "japan-ko3": (0.10, 0.02),
    "japan-otsu1": (0.10, 0.04),
    "japan-otsu2": (0.25, 0.07),
    "japan-otsu3": (0.50, 0.14),
}
ORIENTATIONS = ("orbit", "bundle", "shift", "image-affine")


def named_values(typed: str) -> dict[str, str]:
    """The pairs in text like NAME=VALUE,NAME=VALUE.

    >>> named_values("a=poly2, b=rigid")
    {'a': 'poly2', 'b': 'rigid'}
    """
    pairs = [item.partition("=") for item in typed.split(",") if item.strip()]
    if not all(name.strip() and value.strip() for name, _, value in pairs):
        raise InputError(f"'{typed}' cannot be read. Write it like NAME=VALUE,NAME=VALUE.")
    return {name.strip(): value.strip() for name, _, value in pairs}


def version() -> str:
    """The release of Tieline that is running."""
    metadata = (Path(__file__).parents[1] / "metadata.txt").read_text("utf-8")
    return metadata.partition("\nversion=")[2].split()[0]


def check_choice(value: object, choices: Sequence[str], what: str) -> None:
    """Refuse a value that is not among the choices. ``what`` names the option."""
    if value not in choices:
        raise InputError(f"There is no {what} '{value}'. Choose from {listed(choices, 20)}.")
