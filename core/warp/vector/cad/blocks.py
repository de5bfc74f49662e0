"""Move entities, among them blocks, which can only be shifted, turned and scaled as a whole.

A symbol is placed by its insertion point. A block that holds a piece of the map is often inserted
at (0, 0), far from what it draws, and is placed by the middle of that instead.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import partial
from typing import Callable

import numpy as np

from ....formats.dxf import Record
from ....geometry import apply_matrix, bounds_of, inside, lattice, middle_of, widened
from ....types import Array, Bounds, Progress, part_of, unreported
from .entities import is_movable, is_seen_from_below, moved_tags, positions_of, with_numbers

#: Gives the targets (n, 2) of positions (n, 2), and the Jacobians (n, 2, 2) there.
Move = Callable[[Array], tuple[Array, Array]]
#: A block is judged at about so many of its positions, and at its outermost ones.
_SAMPLES = 40
#: A block that spans more than this share of the control is a piece of the map, and no symbol.
_LARGEST_SYMBOL = 0.02
#: The flag of a block that stands for another file.
_EXTERNAL = 4


class Mover:
    """``domain`` is where the control lies. A miss of ``tolerance`` target units is no fault."""

    def __init__(self, records: list[Record], domain: Bounds, tolerance: float) -> None:
        self.domain, self.tolerance = domain, tolerance
        self._heads = {record.block: record for record in records if record.kind == "BLOCK"}
        self._contents: dict[bytes, list[Record]] = defaultdict(list)
        for record in records:
            if record.block and record.kind not in ("BLOCK", "ENDBLK", "ENDSEC"):
                self._contents[record.block].append(record)
        self._uses = Counter(name_of(record) for record in records if record.kind == "INSERT")
        self._samples: dict[bytes, Array] = {}
        #: By name, the miss of each block that stayed rigid, and of each that was bent instead.
        self.missed, self.bent = dict[bytes, float](), dict[bytes, float]()

    def with_pictures(self, entities: list[Record]) -> list[Record]:
        """The entities, and those of the blocks that draw the dimensions among them."""
        names = dict.fromkeys(name_of(e) for e in entities if e.kind.endswith("DIMENSION"))
        return entities + [record for name in names for record in self.contents(name)]

    def contents(self, name: bytes) -> list[Record]:
        return self._contents.get(name, [])

    def move(self, entities: list[Record], move: Move, report: Progress) -> Array:
        """Edit those that can be moved, and return the positions (n, 2) that they had."""
        plain = [entity for entity in entities if is_movable(entity) and entity.kind != "INSERT"]
        inserts = [entity for entity in entities if is_movable(entity) and entity.kind == "INSERT"]
        xy = positions_of(plain, part_of(report, 0, 0.3))
        landed, jacobians = move(xy)
        row_of = {(x, y): row for row, (x, y) in enumerate(xy.tolist())}
        for done, entity in enumerate(plain):
            report(0.3 + 0.6 * done / len(plain))
            entity.tags = moved_tags(entity, lambda at: (landed[row_of[at]], jacobians[row_of[at]]))
        if not inserts:
            return xy

        # One call maps the anchors and the samples of every block.
        within = [self._anchor_and_samples(insert) for insert in inserts]
        drawn = np.vstack([apply_matrix(self._matrix(i), own) for i, own in zip(inserts, within)])
        cuts = np.cumsum([len(own) for own in within])[:-1]
        moved = zip(*(np.split(values, cuts) for values in move(drawn)))
        for done, (insert, own, (targets, slopes)) in enumerate(zip(inserts, within, moved)):
            report(0.9 + 0.1 * done / len(inserts))
            self._place(insert, own, targets, slopes[0], move)
        return np.vstack([xy, drawn])

    def _base(self, insert: Record) -> Array:
        """The point of the block that lies at its insertion point."""
        head = self._heads.get(name_of(insert))
        return np.zeros(2) if head is None else np.array([head.number(10), head.number(20)])

    def _matrix(self, insert: Record) -> Array:
        """From the block's own coordinates to those that it is inserted in."""
        angle, matrix = np.radians(insert.number(50)), np.eye(3)
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
        matrix[:2, :2] = turn * (insert.number(41) or 1, insert.number(42) or 1)
        matrix[:2, 2] = (insert.number(10), insert.number(20)) - matrix[:2, :2] @ self._base(insert)
        if is_seen_from_below(insert):
            matrix[0] *= -1
        return matrix

    def _samples_of(self, name: bytes) -> Array:
        """Some positions (n, 2) of what a block draws, in its own coordinates."""
        if name not in self._samples:
            self._samples[name] = np.empty((0, 2))  # A damaged block may hold itself.
            movable = list(filter(is_movable, self.contents(name)))
            parts = [positions_of([e for e in movable if e.kind != "INSERT"], unreported)]
            for insert in (e for e in movable if e.kind == "INSERT"):
                parts.append(apply_matrix(self._matrix(insert), self._samples_of(name_of(insert))))
            xy = np.vstack(parts)
            if len(xy) > _SAMPLES:
                reach = xy @ np.array([(1, 0, 1, 1), (0, 1, 1, -1)])
                outermost = xy[np.r_[reach.argmin(axis=0), reach.argmax(axis=0)]]
                xy = np.vstack([outermost, xy[:: len(xy) // _SAMPLES]])
            self._samples[name] = xy
        return self._samples[name]

    def _anchor_and_samples(self, insert: Record) -> Array:
        """In the block's own coordinates: the position that must land exactly, and then others."""
        head, base = self._heads.get(name_of(insert)), self._base(insert)
        samples = self._samples_of(name_of(insert))
        if head is not None and int(head.number(70)) & _EXTERNAL and not insert.block:
            # What another file draws is unknown, and is taken to lie on the control.
            samples = apply_matrix(np.linalg.inv(self._matrix(insert)), lattice(self.domain, 3))
        if not len(samples):
            return base[None]
        bounds = bounds_of(samples)
        to_middle = self._matrix(insert)[:2, :2] @ (middle_of(bounds) - base)
        is_far = not inside(widened(bounds, 1), base) and np.hypot(*to_middle) > self._symbol_size
        return np.vstack([middle_of(bounds) if is_far else base, samples])

    @property
    def _symbol_size(self) -> float:
        x0, y0, x1, y1 = self.domain
        return _LARGEST_SYMBOL * float(np.hypot(x1 - x0, y1 - y0))

    def _place(
        self, insert: Record, within: Array, targets: Array, slopes: Array, move: Move
    ) -> None:
        """``within`` are the anchor and the samples, and ``slopes`` the Jacobian at the anchor."""
        name, before = name_of(insert), self._matrix(insert)
        insert.tags = moved_tags(insert, lambda _: (targets[0], slopes))
        shift = targets[0] - apply_matrix(self._matrix(insert), within[0])
        if is_seen_from_below(insert):
            shift[0] *= -1
        place = {10: insert.number(10) + shift[0], 20: insert.number(20) + shift[1]}
        insert.tags = with_numbers(insert.tags, place)

        after = self._matrix(insert)
        miss = float(np.nan_to_num(np.hypot(*(apply_matrix(after, within) - targets).T)).max())
        if miss <= self.tolerance:
            return
        extent = apply_matrix(before, np.vstack([within, self._base(insert)]))
        is_symbol = np.ptp(extent, axis=0).max() <= self._symbol_size
        contents = self.with_pictures(self.contents(name))
        if is_symbol or self._uses[name] > 1 or not contents or not all(map(is_movable, contents)):
            self.missed[name] = max(miss, self.missed.get(name, 0))
            return
        # No other insertion shares the block, so what it holds can follow the fit exactly.
        self.bent[name] = miss
        self.move(contents, partial(_within_block, move, before, after), unreported)


def name_of(entity: Record) -> bytes:
    """The name of the block that an insertion or a dimension shows."""
    return entity.text(2).upper()


def _within_block(move: Move, before: Array, after: Array, xy: Array) -> tuple[Array, Array]:
    """The move in the coordinates of a block whose matrix has changed."""
    landed, jacobians = move(apply_matrix(before, xy))
    back = np.linalg.inv(after)
    return apply_matrix(back, landed), back[:2, :2] @ jacobians @ before[:2, :2]
