"""Adjust a block, and work out each sheet's precision and each feature's checks."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..adjustment.solver import Adjustment, adjust, whiten
from ..errors import UnsolvableError, listed, text
from ..geometry import Frame, lattice, transposed
from ..models.parametric import ParametricMapping
from ..quality.reliability import Checks
from ..types import Array
from .conditions import BlockConditions, Links
from .normals import SparseNormals


@dataclass(frozen=True, eq=False)
class BlockSolution:
    #: With their covariances for a unit variance of 1.
    sheets: list[ParametricMapping]
    adjustment: Adjustment
    checks: Checks


def undetermined_error(names: list[str]) -> UnsolvableError:
    """The refusal for sheets that too little ties to the ground."""
    message = text(
        "Sheets {names} are not determined: too little ties them to the ground. Give them ground "
        "control, or ties on more than one side, or a simpler model.",
        names=listed(names, 30),
    )
    return UnsolvableError(message, "undetermined-sheet", names)


def solve_block(links: Links, sheets: list[ParametricMapping], names: list[str]) -> BlockSolution:
    """Adjust all sheets at once, starting from ``sheets``. ``names`` are for a refusal."""
    centres = np.array([sheet.target.centre for sheet in sheets])
    ground = Frame(
        Frame.around(centres).centre, float(np.median([sheet.target.scale for sheet in sheets]))
    )
    conditions = BlockConditions(links, sheets, ground)
    start = np.concatenate([sheet.parameters for sheet in sheets])
    normals = partial(SparseNormals, columns=conditions.columns, size=len(start))
    _require_determined(conditions, start, normals, names)
    try:
        adjustment = adjust(conditions, start, normals=normals)
    except UnsolvableError:
        adjustment = adjust(conditions, start, rigorous=False, normals=normals)

    # Features between the same two sheets need the same part of the inverse.
    kinds, kind = np.unique(conditions.columns, axis=0, return_inverse=True)
    kind = kind.ravel()
    local = normals(adjustment.design).cofactors(kinds[:, :, None], kinds[:, None, :])
    design, solved = adjustment.design, []
    for number, sheet in enumerate(sheets):
        side = 0 if len(conditions.rows[0][number]) else 1
        own = slice(side * conditions.width, side * conditions.width + sheet.model.size)
        parameters = adjustment.parameters[
            conditions.offsets[number] : conditions.offsets[number + 1]
        ]
        cofactor = local[kind[conditions.rows[side][number][0]], own, own]
        solved.append(replace(sheet, parameters=parameters, parameter_covariance=cofactor))
    checks = Checks.given(design @ local[kind] @ transposed(design), adjustment.misclosure)
    return BlockSolution(solved, adjustment, checks)


def _require_determined(
    conditions: BlockConditions, start: Array, normals: partial[SparseNormals], names: list[str]
) -> None:
    """A sheet is free if its corners are hundreds of times less sure than one measurement.

    That holds too where only noise keeps its ties off one line, and needs no true sigmas.
    """
    _, a, b = conditions.linearise(start, conditions.observations)
    whitener = whiten(b, conditions.variances)
    draws, free = normals(whitener @ a).draws(16), []
    one = np.median(1 / np.abs(whitener[:, 0, 0])) * conditions.ground.scale
    for number, sheet in enumerate(conditions.sheets):
        corners = sheet.source.restore(lattice((-1, -1, 1, 1), 2))
        moves = (
            sheet.by_parameter(corners)
            @ draws[conditions.offsets[number] : conditions.offsets[number + 1]]
        )
        if not np.sqrt((moves**2).sum(axis=1).mean()) < 150 * one:
            free.append(names[number])
    if free:
        raise undetermined_error(free)
