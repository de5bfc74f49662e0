"""Two neighbouring sheets of a made-up series, each with a margin, a border and a graticule."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..formats.export.image import write_image
from ..formats.output import write_text
from ..formats.tables.table import format_csv
from ..geometry import inside, outline, widened
from ..ground import WGS84, reproject
from ..types import Array
from .drawing import draw_sheet

#: Each sheet's bounds, as they are printed and in degrees.
SHEETS = {
    "north": ("15°00'E 48°45'N 15°15'E 48°55'N", (15, 48.75, 15.25, 48 + 11 / 12)),
    "south": ("15°00'E 48°35'N 15°15'E 48°45'N", (15, 48 + 7 / 12, 15.25, 48.75)),
}
SIZE, METRES_A_PIXEL, SPACING = (1800, 1900), 13, 1 / 12


def on_scan(name: str, degrees: Array) -> Array:
    """The (column, row) of longitudes and latitudes (..., 2). Each scan is a little askew."""
    west, south, east, north = SHEETS[name][1]
    plane = f"+proj=poly +lon_0={(west + east) / 2} +lat_0={(south + north) / 2} +ellps=WGS84"
    turned = (
        reproject(degrees, WGS84, plane) @ (1, -1j) * np.exp(0.012j if name == "north" else -0.02j)
    )
    return np.stack([turned.real, turned.imag], axis=-1) / METRES_A_PIXEL + (900, 900)


def _roads() -> Array:
    """Segments (n, 2, 2) in degrees that wander over both sheets."""
    rng = np.random.default_rng(17)
    starts = rng.uniform((14.97, 48.56), (15.28, 48.94), (420, 1, 2))
    headings = rng.uniform(0, 2 * np.pi, (420, 1)) + rng.normal(0, 0.35, (420, 24)).cumsum(axis=1)
    ways = starts + (np.stack([1.5 * np.cos(headings), np.sin(headings)], axis=-1) * 0.002).cumsum(
        axis=1
    )
    return np.stack([ways[:, :-1], ways[:, 1:]], axis=2).reshape(-1, 2, 2)


def write_series(folder: Path, overwrite: bool) -> None:
    """Write the scans, and a table of jobs that gives their bounds."""
    roads, jobs = _roads(), [("input", "bounds", "crs", "output")]
    for seed, (name, (printed, bounds)) in enumerate(SHEETS.items()):
        low, high = np.reshape(bounds, (2, 2))
        own = roads[inside(bounds, roads).any(axis=1)].clip(low, high)
        meridians = [
            np.linspace((x, low[1]), (x, high[1]), 9)
            for x in np.arange(low[0], high[0] + 1e-6, SPACING)
        ]
        parallels = [
            np.linspace((low[0], y), (high[0], y), 9)
            for y in np.arange(low[1], high[1] + 1e-6, SPACING)
        ]
        border = [outline(widened(bounds, margin), 4) for margin in (0.04, 0.046)]
        lines = [*meridians, *parallels, *border]
        segments = np.vstack([own, *(np.stack([line[:-1], line[1:]], axis=1) for line in lines)])
        picture = draw_sheet(on_scan(name, segments), SIZE, seed, framed=False)
        write_image(picture, folder / f"{name}.tif", overwrite)
        jobs.append((f"{name}.tif", printed, WGS84, f"warped/{name}.tif"))
    write_text(folder / "jobs.csv", format_csv(jobs), overwrite)
