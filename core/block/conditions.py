"""The conditions of a block: a single fit's, with the target on the ground or on another sheet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..adjustment.conditions import incidence, own_end
from ..control import Pairs
from ..geometry import Frame
from ..models.parametric import ParametricMapping
from ..types import Array

#: The sheet number of a target that is on the ground.
GROUND = -1


@dataclass(frozen=True, eq=False)
class Links:
    """Features, with the sheet number of each side."""

    pairs: Pairs
    sheets: Array  # (n, side)

    def __getitem__(self, rows: Array) -> Links:
        return Links(self.pairs[rows], self.sheets[rows])

    def by_sheet(self, count: int) -> list[list[Array]]:
        """For each side, the rows on each sheet."""
        orders = np.argsort(self.sheets, axis=0, kind="stable").T
        return [
            np.split(order, np.searchsorted(side[order], np.arange(count)))[1:]
            for side, order in zip(self.sheets.T, orders)
        ]


class BlockConditions:
    """``sheets`` give each one's model and frames. Conditions are in the ``ground`` frame."""

    def __init__(self, links: Links, sheets: list[ParametricMapping], ground: Frame) -> None:
        self.sheets, self.ground, self.is_line = sheets, ground, links.pairs.is_line
        self.rows, sizes = links.by_sheet(len(sheets)), np.array([s.model.size for s in sheets])
        self.offsets, self.width = np.concatenate([[0], np.cumsum(sizes)]), int(sizes.max())
        # Slots that a side does not use point at any parameter, and have a design of 0.
        columns = self.offsets[links.sheets.clip(0), None] + np.arange(self.width)
        self.columns = np.minimum(
            columns, self.offsets[links.sheets.clip(0) + 1, None] - 1
        ).reshape(len(columns), -1)

        frames = [*(sheet.source for sheet in sheets), ground]
        centre = np.array([f.centre for f in frames])[links.sheets]
        scale = np.array([f.scale for f in frames])[links.sheets]
        ends = np.stack([links.pairs.source, links.pairs.target], axis=1)
        self.observations = ((ends - centre[:, :, None]) / scale[:, :, None, None]).reshape(-1, 8)
        sigmas = np.column_stack([links.pairs.sigma_source, links.pairs.sigma_target]) / scale
        self.variances = np.repeat(sigmas**2, 4, axis=1)

    def linearise(self, parameters: Array, observations: Array) -> tuple[Array, Array, Array]:
        n, line = len(observations), self.is_line
        ends = observations.reshape(n, 2, 2, 2)
        ends = np.where(line[:, None, None, None], ends, ends[:, :, :1])
        mapped, by_parameter = ends.copy(), np.zeros((n, 2, 2, 2, self.width))
        by_coordinate = np.tile(np.eye(2), (n, 2, 2, 1, 1))
        for number, sheet in enumerate(self.sheets):
            rows = np.concatenate([side[number] for side in self.rows])
            sides = np.repeat([0, 1], [len(side[number]) for side in self.rows])
            model = sheet.model
            xy = ends[rows, sides].reshape(-1, 2)
            ratio = sheet.target.scale / self.ground.scale
            p = parameters[self.offsets[number] : self.offsets[number + 1]]
            origin = self.ground.reduce(np.array(sheet.target.centre))
            mapped[rows, sides] = (origin + ratio * model.value(p, xy)).reshape(-1, 2, 2)
            by_parameter[rows, sides, ..., : model.size] = ratio * model.by_parameter(
                p, xy
            ).reshape(-1, 2, 2, model.size)
            by_coordinate[rows, sides] = ratio * model.by_coordinate(p, xy).reshape(-1, 2, 2, 2)

        f, by_own, by_target = incidence(mapped[:, 0], mapped[:, 1], line)
        by_mapped = np.stack([own_end(line)[..., None] * by_own[:, :, None], by_target], axis=2)
        a = np.einsum("ncsei,nseik->ncsk", by_mapped, by_parameter)
        b = np.einsum("ncsei,nseij->ncsej", by_mapped, by_coordinate)
        return f, a.reshape(n, 2, -1), b.reshape(n, 2, 8)
