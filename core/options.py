"""The choices that the panel, Processing and the command line offer. Cheap to import."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .errors import InputError, listed

MODELS = (
    "translation", "rigid", "similarity", "affine", "projective",
    "poly2", "poly3", "poly4", "poly5", "tps", "collocation", "auto",
)  # fmt: skip
VARIANCES = ("prior", "posterior")
RESAMPLINGS = ("nearest", "bilinear", "cubic", "lanczos")
COMPRESSIONS = ("deflate", "none", "lzw", "zstd", "packbits", "jpeg")
PLANE_METHODS = ("gauss-helmert", "gauss-markov")
SOURCE_UNITS = ("pixel", "map")
EXPORTS = ("world", "proj", "ntv2", "rpc")
PRESETS = ("taiwan-ken",)
TRENDS = MODELS[: MODELS.index("tps")]
COVARIANCES = ("gaussian", "exponential", "matern")
#: The options that only these models have.
LOCAL_OPTIONS = {
    "collocation": ("trend", "covariance", "range", "noise"),
    "tps": ("noise", "smooth"),
}
FEATURE_KINDS = ("both", "points", "lines")
ORIENTATIONS = ("orbit", "bundle", "shift", "image-affine")

# The keywords of reading control, fitting and warping, each with its type or its choices.
CONTROL_OPTIONS: dict[str, Any] = {"crs": str, "part": str, "columns": dict, "decimal": (".", ",")}
FIT_OPTIONS: dict[str, Any] = {
    "model": MODELS, "sigma_source": float, "sigma_target": float, "variance": VARIANCES,
    "robust": bool, "source_extent": tuple, "trend": TRENDS, "covariance": COVARIANCES,
    "range": float, "noise": float, "smooth": bool,
}  # fmt: skip
RASTER_OPTIONS: dict[str, Any] = {
    "resampling": RESAMPLINGS, "resolution": float, "extent": tuple, "compress": COMPRESSIONS,
    "cog": bool, "dpi": float, "source_units": SOURCE_UNITS,
}  # fmt: skip
VECTOR_OPTIONS: dict[str, Any] = {
    "layers": list, "densify": float, "keep_vertices": bool, "encoding": str,
}  # fmt: skip


def check_model(model: str) -> None:
    if model not in MODELS:
        raise InputError(f"There is no model '{model}'. Choose from {listed(MODELS, 20)}.")


def flag(keyword: str) -> str:
    """A keyword as the command line spells it."""
    return "--layer" if keyword == "layers" else "--" + keyword.replace("_", "-")


def named_values(typed: str) -> dict[str, str]:
    """
    >>> named_values("a=poly2, b=rigid")
    {'a': 'poly2', 'b': 'rigid'}
    """
    pairs = [item.partition("=") for item in typed.split(",") if item.strip()]
    if not all(name.strip() and value.strip() for name, _, value in pairs):
        raise InputError(f"'{typed}' cannot be read. Write it like NAME=VALUE,NAME=VALUE.")
    return {name.strip(): value.strip() for name, _, value in pairs}


def version() -> str:
    metadata = (Path(__file__).parents[1] / "metadata.txt").read_text("utf-8")
    return metadata.partition("\nversion=")[2].split()[0]
