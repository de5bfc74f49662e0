"""Warp many sheets, each with its own fit, into one raster or one layer."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError, Notice, OutputError, listed
from ..fit import Fit
from ..formats.crs import is_geographic
from ..formats.gdal_access import checked, gdal, relaying
from ..formats.output import check_output, staged
from ..types import PathLike, Progress
from .frames import control_frame
from .placement import Placement
from .raster import warp_raster
from .result import Warped
from .source import Source
from .vector import warp_vector

Sheet = tuple[Fit, PathLike]


def sheets_for(fits: dict[str, Fit], files: Sequence[PathLike]) -> list[Sheet]:
    """A file belongs to the sheet of its name, with or without its ending."""
    keys = [Path(file).name if Path(file).name in fits else Path(file).stem for file in files]
    if unknown := [key for key in keys if key not in fits]:
        raise InputError(
            f"The block has no sheet {listed(unknown)}. Name each file after its sheet: "
            f"{listed(fits)}."
        )
    return [(fits[key], file) for key, file in zip(keys, files)]


def warp_mosaic(
    sheets: Sequence[Sheet],
    output: PathLike,
    *,
    resampling: str | None = None,
    resolution: float | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Warped:
    """Rasters make a ``.tif``, later ones on top. Vectors make one layer of a ``.gpkg``."""
    report, ending, notices = (
        progress or (lambda _: None),
        Path(output).suffix.lower(),
        list[Notice](),
    )
    files = [file for _, file in sheets]
    check_output(output, overwrite, files)
    if ending not in (".tif", ".tiff", ".gpkg") or not sheets:
        raise OutputError(
            "A mosaic is a .tif of rasters or a .gpkg of vectors. Give its sheets, and one of "
            "those endings."
        )
    with staged(output, overwrite, files) as scratch:
        work = scratch.parent / f"{scratch.name}.work"
        work.mkdir()
        if ending != ".gpkg":
            placements = [_placement(*sheet) for sheet in sheets]
            pixel = resolution or min(
                min(p.pixel_size(is_geographic(sheets[0][0].crs))) for p in placements
            )
        parts = []
        for number, (fit, file) in enumerate(sheets):

            def stage(done: float, before: int = number) -> None:
                report(0.8 * (before + done) / len(sheets))

            if ending == ".gpkg":
                parts.append(warp_vector(fit, file, work / f"{number}.gpkg", progress=stage))
            else:
                # On one common grid, joining the sheets needs no second resampling.
                low, high = np.reshape(placements[number].footprint(), (2, 2)) / pixel
                (x0, y0), (x1, y1) = np.floor(low) * pixel, np.ceil(high) * pixel
                parts.append(
                    warp_raster(
                        fit,
                        file,
                        work / f"{number}.tif",
                        resampling=resampling or "cubic",
                        resolution=pixel,
                        extent=(x0, y0, x1, y1),
                        progress=stage,
                    )
                )
            notices += parts[-1].warnings
        with (
            relaying(lambda done: report(0.8 + 0.2 * done)) as told,
            checked(OutputError, f"Cannot write {output}", "Check the free space."),
        ):
            if ending == ".gpkg":
                _merge(parts, files, scratch)
            else:
                _join([part.path for part in parts], pixel, scratch, told)
    return Warped(
        Path(output),
        f"{len(sheets)} sheets",
        tuple(notices),
        ("mosaic",) if ending == ".gpkg" else (),
    )


def _placement(fit: Fit, file: PathLike) -> Placement:
    raster = Source(file)
    return Placement(
        fit.mapping,
        control_frame(raster, fit.control, fit.mapping.domain, None)[0],
        raster.width,
        raster.height,
    )


def _join(parts: list[Path], pixel: float, output: Path, told: object) -> None:
    datasets = [gdal.Open(str(part)) for part in parts]
    kinds = {
        (d.RasterCount, d.GetRasterBand(1).DataType, bool(d.GetRasterBand(1).GetColorTable()))
        for d in datasets
    }
    if len(kinds) > 1:
        raise InputError(
            "The sheets differ in their bands or their depth. Convert them to one kind first."
        )
    first = datasets[0].GetRasterBand(1)
    size, last = repr(float(pixel)), datasets[0].GetRasterBand(datasets[0].RasterCount)
    options = ["-r", "near", "-tr", size, size]
    options += ["-co", "TILED=YES", "-co", "COMPRESS=DEFLATE", "-co", "BIGTIFF=IF_SAFER"]
    # Unless told, GDAL keeps the sheets' alpha as an empty band beside its own, which hides all.
    options += ["-srcalpha"] * (last.GetColorInterpretation() == gdal.GCI_AlphaBand)
    options += ["-dstalpha"] * (first.GetNoDataValue() is None)
    gdal.Warp(str(output), datasets, options=options, callback=told)


def _merge(parts: list[Warped], files: list[PathLike], output: Path) -> None:
    for part, file in zip(parts, files):
        dataset = gdal.OpenEx(str(part.path), gdal.OF_VECTOR)
        for name in part.layers:
            if dataset.GetLayerByName(name).GetGeometryColumn():
                sheet, table = Path(file).stem.replace("'", "''"), name.replace('"', '""')
                query = " ".join(["SELECT", f"'{sheet}' AS sheet, *", "FROM", f'"{table}"'])
                options = ["-f", "GPKG", "-nln", "mosaic", "-nlt", "GEOMETRY", "-unsetFid"]
                options += ["-sql", query]
                gdal.VectorTranslate(
                    str(output), dataset, options=options + ["-addfields"] * output.exists()
                )
