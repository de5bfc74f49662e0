"""Tieline registers one map to another and says how far the result can be trusted.

The names in ``__all__`` are the public API. They load on first use, so importing the package
costs QGIS nothing and needs neither Qt nor SciPy.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

_MODULES = {
    "core.batch.run": ("run_batch",),
    "core.block": ("adjust_block",),
    "core.formats.block_files": ("save_block",),
    "core.warp.mosaic": ("warp_mosaic",),
    "core.control": ("ControlSet", "Feature"),
    "core.errors": (
        "Cancelled", "InputError", "Notice", "OutputError", "TielineError", "UnsolvableError",
    ),
    "core.export": ("export_fit",),
    "core.derived": ("bake_grid", "chain_fits"),
    "core.match": ("match",),
    "core.sensors.orientation": ("orient",),
    "core.sensors.readers": ("read_scene",),
    "core.warp.ortho": ("orthorectify",),
    "core.fit": ("Fit",),
    "core.fitting": ("compare", "fit"),
    "core.adjustment.plane": ("fit_plane",),
    "core.quality.planning": ("suggest",),
    "core.formats.report": ("write_report",),
    "core.formats.control_files": ("read_control", "write_control"),
    "core.formats.saved_fit": ("load_fit", "save_fit"),
    "core.warp.raster": ("warp_raster",),
    "core.warp.vector": ("warp_vector",),
}  # fmt: skip
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__


def classFactory(iface: Any) -> Any:
    """The entry point that QGIS calls."""
    from .plugin import TielinePlugin

    return TielinePlugin(iface)
