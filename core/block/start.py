"""Place every sheet roughly: from the ground where it can be, or else from its neighbours."""

from __future__ import annotations

from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.estimate import estimate
from ..adjustment.start import direct_solution
from ..control import Pairs
from ..errors import UnsolvableError
from ..geometry import Frame, apply_matrix, bounds_of, lattice
from ..models import get_model
from ..models.base import Model
from ..models.mapping import Mapping
from ..models.parametric import ParametricMapping
from ..types import Array
from .conditions import GROUND, Links


@dataclass(frozen=True)
class Starts:
    #: ``None`` for a sheet that nothing places.
    placed: list[ParametricMapping | None]
    #: The sheets that their own ground control determines, fitted by it alone.
    separate: dict[int, Mapping]


def _plain(pairs: Pairs, source: Array, target: Array) -> Pairs:
    exact, unit = np.zeros(len(pairs)), np.ones(len(pairs))
    return replace(pairs, source=source, target=target, sigma_source=exact, sigma_target=unit)


def _rough(pairs: Pairs, mirrored: bool) -> Array | None:
    """A matrix that fits. Ties lie along a seam, so anything richer than need be is avoided."""
    best, size = None, Frame.around(pairs.target).scale if len(pairs) else 0
    for model in (
        get_model("similarity", mirrored),
        get_model("affine"),
        get_model("projective"),
    ):
        with suppress(UnsolvableError):
            solved = estimate(model, pairs, False)
            if best is None or solved.adjustment.redundancy >= 2:
                best = solved.mapping().matrix
            if (solved.adjustment.sigma0 or 0) < 0.03 * size:
                break
    return best


class SheetPlacer:
    def __init__(self, links: Links, count: int) -> None:
        self.links, self.rows, self.mirrored = links, links.by_sheet(count), False
        self.ends = np.stack([links.pairs.source, links.pairs.target], axis=1)

    def touching(self, sheet: int) -> tuple[Array, Array]:
        """The rows on a sheet, and the side of each that is."""
        own = [side[sheet] for side in self.rows]
        return np.concatenate(own), np.repeat([0, 1], list(map(len, own)))

    def _towards(self, group: dict[int, Array], known: dict[int, Array]) -> Pairs:
        """The features between a group of sheets, in its own frame, and the known ones."""
        found = []
        for sheet, matrix in group.items():
            for row, side in zip(*self.touching(sheet)):
                other = self.links.sheets[row, 1 - side]
                if other in known:
                    theirs = apply_matrix(known[other], self.ends[row, 1 - side])
                    found.append((row, apply_matrix(matrix, self.ends[row, side]), theirs))
        source, target = (np.reshape([item[i] for item in found], (-1, 2, 2)) for i in (1, 2))
        return _plain(self.links.pairs[[item[0] for item in found]], source, target)

    def spread(
        self, known: dict[int, Array], queue: deque[int], taken: dict[int, Array], mirrored: bool
    ) -> None:
        while queue:
            sheet = queue.popleft()
            if sheet in known or sheet in taken or sheet == GROUND:
                continue
            if (matrix := _rough(self._towards({sheet: np.eye(3)}, known), mirrored)) is not None:
                known[sheet] = matrix
                queue.extend(self.neighbours(sheet))

    def neighbours(self, sheet: int) -> list[int]:
        rows, sides = self.touching(sheet)
        return list(np.unique(self.links.sheets[rows, 1 - sides]).tolist())

    def place(self, models: list[Model], stated: bool) -> Starts:
        known, separate = {GROUND: np.eye(3)}, dict[int, Mapping]()
        for sheet, model in enumerate(models):
            rows = self.rows[0][sheet]
            own = self.links.pairs[rows[self.links.sheets[rows, 1] == GROUND]]
            with suppress(UnsolvableError):
                separate[sheet] = estimate(model, own, stated).mapping()
            if (
                len(own) >= 3
                and (matrix := _rough(_plain(own, own.source, own.target), False)) is not None
            ):
                known[sheet] = matrix
        self.mirrored = sum(np.sign(np.linalg.det(m)) for s, m in known.items() if s != GROUND) < 0
        beside = [other for sheet in known if sheet != GROUND for other in self.neighbours(sheet)]
        self.spread(known, deque([*beside, *range(len(models))]), {}, self.mirrored)

        # What is left may have too little control sheet by sheet, but enough once joined.
        tried: dict[int, Array] = {}
        for seed in range(len(models)):
            if seed not in known and seed not in tried:
                group = {seed: np.eye(3)}
                self.spread(group, deque(self.neighbours(seed)), known, False)
                tried |= group
                if (matrix := _rough(self._towards(group, known), self.mirrored)) is not None:
                    known |= {sheet: matrix @ own for sheet, own in group.items()}
                    self.spread(known, deque(range(len(models))), {}, self.mirrored)
        placed = [
            self._as_model(model, at, known[at]) if at in known else None
            for at, model in enumerate(models)
        ]
        return Starts(placed, separate)

    def _as_model(self, model: Model, sheet: int, matrix: Array) -> ParametricMapping:
        ends = self.ends[self.touching(sheet)]
        source, domain = Frame.around(ends), bounds_of(ends)
        xy = source.restore(lattice((-1, -1, 1, 1), 7))
        uv = apply_matrix(matrix, xy)
        target = Frame.around(uv)
        target = replace(target, scale=source.scale if model.keeps_scale else target.scale)
        if np.linalg.det(matrix) < 0:
            model = model.reflected() or model
        both = [
            frame.reduce(side)[:, None].repeat(2, axis=1)
            for frame, side in ((source, xy), (target, uv))
        ]
        pairs = Pairs(
            np.arange(len(xy)), np.zeros(len(xy), bool), both[0], both[1], xy[:, 0], xy[:, 0]
        )
        parameters, covariance = direct_solution(model, pairs), np.zeros((model.size, model.size))
        return ParametricMapping(model, parameters, covariance, source, target, domain)
