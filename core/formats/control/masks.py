"""Masks in the cells of a control table, and in SVG."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...control import ControlSet, Mask
from ...geometry import outline


def mask_cells(control: ControlSet) -> list[str | None]:
    """Each feature's cell. A mask stands in the first row of its sheet."""
    waiting = dict(control.sheet_masks)
    if control.mask and len(control):
        waiting.setdefault(control.features[0].source_sheet, control.mask)
    return [mask.wkt if (mask := waiting.pop(f.source_sheet, None)) else None for f in control]


def with_masks(control: ControlSet, cells: Sequence[object]) -> ControlSet:
    """The control with the masks that stand in its features' cells."""
    if not any(cells):
        return control
    masks = {f.source_sheet: Mask.from_wkt(str(cell)) for f, cell in zip(control, cells) if cell}
    if len({f.source_sheet for f in control}) == 1:
        return replace(control, mask=masks.popitem()[1])
    return replace(control, sheet_masks=tuple(masks.items()))


def mask_of_svg(svg: str) -> Mask | None:
    """The polygon or the rectangle of a IIIF selector, whose rows count downwards."""
    if points := re.search(r"""<polygon[^>]*\spoints\s*=\s*["']([^"']*)""", svg):
        ring = np.reshape(
            [float(number) for number in points[1].replace(",", " ").split()], (-1, 2)
        )
    elif rectangle := re.search(r"<rect([^>]*)", svg):
        values = dict(re.findall(r"""(\w+)\s*=\s*["']([^"']*)""", rectangle[1]))
        x, y, width, height = (float(values.get(key, 0)) for key in ("x", "y", "width", "height"))
        ring = outline((x, y, x + width, y + height), 1)
    else:
        return None
    return Mask([(ring * (1, -1) + 0.0).tolist()]) if len(np.unique(ring, axis=0)) > 2 else None
