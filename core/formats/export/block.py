"""A block as a folder: a fit for each sheet, the seams, and residuals and ellipses."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...block.adjust import Block
from ...errors import OutputError, listed
from ...fitting.layers import Layer, result_layers, suggest_exaggeration
from ...types import PathLike
from ..destination import check_outputs
from ..geopackage import write_layers
from ..output import write_text
from ..saved_fit import save_fit
from ..tables.table import format_csv


def save_block(
    block: Block, folder: PathLike, *, overwrite: bool = False, inputs: Iterable[PathLike] = ()
) -> None:
    """Write ``SHEET.json`` for each sheet, ``seams.csv`` and ``quality.gpkg``."""
    paths = block_files(block, folder)
    check_outputs(paths, overwrite, list(inputs))
    for path, fit in zip(paths, block.fits.values()):
        save_fit(fit, path, overwrite=overwrite)
    rows = [(*seam.sheets, seam.ties, seam.before, seam.after) for seam in block.seams]
    header = ("sheet", "neighbour", "ties", "gap_before", "gap_after")
    write_text(paths[-2], format_csv([header, *rows]), overwrite)
    write_layers(block_layers(block), paths[-1], next(iter(block.fits.values())).crs, overwrite)


def block_files(block: Block, folder: PathLike) -> list[Path]:
    """The files that ``save_block`` writes, in their order. This makes their folder."""
    if unfit := [name for name in block.fits if re.search(r'[\\/:*?"<>|\x00-\x1f]|^\.', name)]:
        raise OutputError(
            f"The sheets {listed(unfit)} cannot name files. Rename them, without / \\ : or a "
            "leading dot."
        )
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"Cannot make the folder {folder}: {error.strerror}. Choose another."
        ) from None
    return [
        Path(folder, name)
        for name in (*(f"{sheet}.json" for sheet in block.fits), "seams.csv", "quality.gpkg")
    ]


def block_exaggeration(block: Block) -> float:
    """How many times larger than life the errors of all the sheets are drawn."""
    scales = sorted(map(suggest_exaggeration, list(block.fits.values())[:50]))
    return scales[len(scales) // 2]


def block_layers(block: Block) -> list[Layer]:
    """Every sheet's residuals and ellipses together, at one exaggeration."""
    scale = block_exaggeration(block)
    merged = []
    for layers in zip(*(result_layers(fit, scale) for fit in block.fits.values())):
        columns = {"sheet": np.repeat(list(block.fits), [len(layer.vertices) for layer in layers])}
        columns |= {
            name: np.concatenate([layer.columns[name] for layer in layers])
            for name in layers[0].columns
        }
        vertices = np.vstack([layer.vertices for layer in layers])
        merged.append(replace(layers[0], vertices=vertices, columns=columns))
    return merged
