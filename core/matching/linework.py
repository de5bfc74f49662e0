"""Match the corners and segments of two drawings, or two patterns of points."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from ..control import Pairs, lengths
from ..errors import UnsolvableError
from ..geometry import cross, inside, spread_along
from ..models.mapping import Mapping
from ..types import Array, Bounds, Progress
from .evidence import as_pairs, no_match_error, point_ends, significance, trimmed_fit
from .patterns import propose_correspondences

#: −log10 of the chance that a match must beat. The search tries about a million hypotheses.
LEAST_SIGNIFICANCE = 10.0


@dataclass(frozen=True, eq=False)
class Drawing:
    corners: Array  # (n, 2)
    segments: Array  # (m, 2, 2)
    #: Sets of points by which the whole can be recognised, most telling first.
    landmarks: list[Array] = field(default_factory=list)

    def within(self, area: Bounds) -> Drawing:
        """The part that lies in an area."""
        corners, *landmarks = (xy[inside(area, xy)] for xy in (self.corners, *self.landmarks))
        return Drawing(corners, self.segments[inside(area, self.segments).any(axis=1)], landmarks)

    @cached_property
    def corner_tree(self) -> cKDTree:
        return cKDTree(self.corners)

    @cached_property
    def segment_tree(self) -> tuple[cKDTree, Array]:
        """Samples along the segments, and the segment that each is on."""
        length = lengths(self.segments)
        counts = np.clip(np.ceil(2 * length / np.median(length)), 1, 200).astype(int)
        samples, owner = spread_along(self.segments, counts)
        return cKDTree(samples), owner


class Hypothesis(NamedTuple):
    """A mapping, the pairs that bear it out, and −log10 of the chance of so many."""

    significance: float
    pairs: Pairs
    mapping: Mapping
    rates: tuple[float, float]


def _corner_pairs(mapped: Array, target: Drawing, radius: float) -> tuple[Array, Array]:
    if not len(mapped) or not len(target.corners):
        return np.zeros(0, int), np.zeros(0, int)
    gap, nearest = target.corner_tree.query(mapped, distance_upper_bound=radius)
    return _one_each(gap, nearest, gap)


def _one_each(gap: Array, nearest: Array, cost: Array) -> tuple[Array, Array]:
    """Each target goes to the source that fits it best."""
    order = np.flatnonzero(np.isfinite(gap))
    order = order[np.argsort(cost[order], kind="stable")]
    rows = order[np.unique(nearest[order], return_index=True)[1]]
    return rows, nearest[rows]


def _segment_pairs(
    mapped: Array, target: Drawing, radius: float, directed: bool
) -> tuple[Array, Array, Array]:
    """Rows of the source and the target, and where they overlap, as fractions of the source."""
    if not len(mapped) or not len(target.segments):
        return np.zeros(0, int), np.zeros(0, int), np.zeros((0, 2))
    tree, owner = target.segment_tree
    candidates = owner[tree.query(mapped.mean(axis=1), [*range(1, min(12, tree.n) + 1)])[1]]
    along = mapped[:, None, 1] - mapped[:, None, 0]
    ends = target.segments[candidates] - mapped[:, None, :1]
    length, other = np.linalg.norm(along, axis=-1), lengths(target.segments)[candidates]
    t = (ends * along[:, :, None]).sum(axis=-1) / length[..., None] ** 2
    off = cross(along[:, :, None], ends) / length[..., None]
    shared = np.sort(t, axis=-1).clip(0, 1)
    run = t[..., 1] - t[..., 0]
    slope = (off[..., 1] - off[..., 0]) / np.where(np.abs(run) > 1e-9, run, np.inf)
    gap = np.abs(off[..., :1] + (shared - t[..., :1]) * slope[..., None]).max(axis=-1)
    overlap = (shared[..., 1] - shared[..., 0]) * length
    alike = (np.abs(run) * length > 0.985 * other) & (overlap > 0.5 * np.minimum(length, other))
    gap = np.where(alike & (gap < radius) & ((run > 0) | (not directed)), gap, np.inf)
    every, best = np.arange(len(mapped)), gap.argmin(axis=1)
    rows, partners = _one_each(gap[every, best], candidates[every, best], -overlap[every, best])
    return rows, partners, shared[rows, best[rows]]


class Matcher:
    """``directed`` segments have their dark side on the same hand in both drawings."""

    def __init__(
        self, source: Drawing, target: Drawing, richest: str, directed: bool = False
    ) -> None:
        self.source, self.target, self.richest, self.directed = source, target, richest, directed
        if len(target.segments):
            self.spacing = float(np.median(lengths(target.segments)))
        else:
            self.spacing = float(np.median(target.corner_tree.query(target.corners, 2)[0][:, 1]))
        self.places = np.vstack([source.corners, source.segments.mean(axis=1)])
        self.land = cKDTree(np.vstack([target.corners, target.segments.mean(axis=1)]))

    def pairs(
        self, mapping: Mapping, radius: float, near: Array | None = None, shift: complex = 0
    ) -> Pairs:
        count, offset = len(self.source.corners), np.array([shift.real, shift.imag])
        near = np.ones(len(self.places), bool) if near is None else near
        corners, segments = self.source.corners[near[:count]], self.source.segments[near[count:]]
        rows, partners = _corner_pairs(
            np.nan_to_num(mapping(corners)) + offset, self.target, radius
        )
        lines, others, shared = _segment_pairs(
            np.nan_to_num(mapping(segments)) + offset, self.target, radius, self.directed
        )
        a, b = segments[lines, :1], segments[lines, 1:]
        return as_pairs(
            np.vstack([point_ends(corners[rows]), a + shared[..., None] * (b - a)]),
            np.vstack([point_ends(self.target.corners[partners]), self.target.segments[others]]),
        )

    def grow(self, mapping: Mapping, radius: float, seed: Array | None = None) -> Hypothesis:
        """Match, refit and tighten; from round a ``seed`` outwards, if there is one."""
        reaches: list[Array | None] = []
        if seed is not None:
            away = np.linalg.norm(self.places - seed.mean(axis=0), axis=1)
            reach = 1.3 * np.linalg.norm(seed - seed.mean(axis=0), axis=1).max()
            reaches = [away < reach * 1.6**i for i in range(20) if reach * 1.6**i < away.max()]
        widest = radius
        for near in [*reaches, *[None] * 5]:
            pairs = self.pairs(mapping, radius, near)
            model = self.richest
            if near is not None and model != "similarity":
                model = "similarity" if len(pairs) < 40 else "affine"
            mapping, miss = trimmed_fit(pairs, model)
            floor = 0.5 * widest if near is not None else 1e-6 * widest
            radius = float(np.clip(4.5 * miss, floor, widest))

        # The same matching with the source moved aside shows what chance alone would find.
        pairs, mapped = self.pairs(mapping, radius), np.nan_to_num(mapping(self.places))
        tried = max(int((self.land.query(mapped)[0] < 2.5 * self.spacing).sum()), len(pairs), 4)
        shifts = (
            max(4 * radius, 0.4 * self.spacing) * np.linspace(1, 2, 6) * np.exp(2.4j * np.arange(6))
        )
        chance = (sum(len(self.pairs(mapping, radius, shift=shift)) for shift in shifts) + 1) / (
            6 * tried
        )
        return Hypothesis(
            significance(len(pairs), tried, chance), pairs, mapping, (len(pairs) / tried, chance)
        )

    def _starts(
        self, start: Mapping | None
    ) -> Iterator[Iterator[tuple[Mapping, float, Array | None]]]:
        """Groups of starts. A later group is needed only if the earlier ones lead nowhere."""

        def from_landmarks(
            ours: Array, theirs: Array
        ) -> Iterator[tuple[Mapping, float, Array | None]]:
            placed = ours if start is None else start(ours)
            back = cKDTree(placed)
            for guess in propose_correspondences(placed, theirs, start is not None):
                seed = ours[back.query(guess.source)[1]]
                with suppress(UnsolvableError):
                    seed_pairs = as_pairs(point_ends(seed), point_ends(guess.target))
                    yield trimmed_fit(seed_pairs, "similarity")[0], 0.3 * self.spacing, seed

        if start is not None:
            yield iter([(start, factor * self.spacing, None) for factor in (0.3, 0.8)])
        for ours, theirs in zip(self.source.landmarks, self.target.landmarks):
            yield from_landmarks(ours, theirs)

    def search(self, start: Mapping | None, progress: Progress) -> Hypothesis:
        for number, group in enumerate(self._starts(start)):
            attempts: list[Hypothesis] = []
            for mapping, radius, seed in group:
                progress(1 - 0.8 ** (number + 1))
                if seed is not None and any(self._agree(a, mapping, seed) for a in attempts):
                    continue
                with suppress(UnsolvableError):
                    attempts.append(self.grow(mapping, radius, seed))
            best = max(attempts, key=lambda attempt: attempt.significance, default=None)
            if best and best.significance >= LEAST_SIGNIFICANCE:
                sample = best.pairs.source[:, 0]
                rivals = [a for a in attempts if not self._agree(best, a.mapping, sample)]
                # A regular pattern fits in several places, and then none can be trusted.
                if all(rival.significance < 0.6 * best.significance for rival in rivals):
                    return best
        raise no_match_error()

    def _agree(self, attempt: Hypothesis, mapping: Mapping, at: Array) -> bool:
        apart = np.median(np.linalg.norm(attempt.mapping(at) - mapping(at), axis=1))
        return bool(attempt.significance >= LEAST_SIGNIFICANCE and apart < 0.5 * self.spacing)
