"""Propose where a scan may lie anywhere in a reference.

One side of a parcel, found on both, fixes the shift, the turn and the scale at once. So each side
is an anchor, and the lines round it are described in its own frame. Anchors that look alike vote.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ...control import lengths
from ...errors import InputError, text
from ...geometry import PIXEL_FRAME, cross
from ...threads import map_in_threads
from ...types import Array, Progress
from .local import Scan
from .overlay import Overlay, cut, similarity_between
from .strokes import DIRECTIONS, SIDE, Strokes, direction_of

#: An anchor's surroundings are so many cells across, in so many directions, and it spans ``SPAN``.
CELLS, HEADINGS, SPAN = 32, 8, 10
MOST_ON_SCAN, MOST_IN_REFERENCE = 900, 150_000
#: The samples of line that describe an anchor of the reference, and the votes of one on the scan.
SAMPLES, VOTES = 250, 25
#: Votes are for one place if they differ by less than this share of the sheet, turn and scale.
TOGETHER = 0.045
_BLOCK = 2000


def sides_of(runs: Array, merits: Array, steps: int, slack: float) -> tuple[Array, Array]:
    """The stretches (n, end, xy) between the junctions and ends of runs, and a merit for each.

    A side may pass over ``steps`` − 1 junctions. Runs meet if they come within ``slack``.
    """
    pieces, owner = cut(runs, 4 * slack)
    near = owner[cKDTree(pieces.mean(axis=1)).query_pairs(5 * slack, output_type="ndarray")]
    own, other = np.unique(np.vstack([near, near[:, ::-1]]), axis=0).T
    length = lengths(runs)
    units = (runs[:, 1] - runs[:, 0]) / length[:, None]
    steep = np.abs(cross(units[own], units[other])) > 0.5
    own, other = own[steep], other[steep]
    gap, sine = runs[other, 0] - runs[own, 0], cross(units[own], units[other])
    here, there = cross(gap, units[other]) / sine, cross(gap, units[own]) / sine
    meet = (np.abs(here - length[own] / 2) < length[own] / 2 + slack) & (
        np.abs(there - length[other] / 2) < length[other] / 2 + slack
    )
    every = np.arange(len(runs))
    run, at = np.r_[own[meet], every, every], np.r_[here[meet], 0 * length, length]
    merit = np.r_[merits[other[meet]], merits / 3, merits / 3]
    order = np.lexsort((at, run))
    run, at, merit = run[order], at[order], merit[order]
    # Of the marks that lie together, the plainest stays.
    group = np.cumsum(np.r_[True, (np.diff(run) != 0) | (np.diff(at) > slack)])
    order = np.lexsort((-merit, group))
    kept = order[np.unique(group[order], return_index=True)[1]]
    run, at, merit = run[kept], at[kept], merit[kept]
    ends = np.vstack(
        [np.flatnonzero(run[k:] == run[:-k])[:, None] + (0, k) for k in range(1, steps + 1)]
    )
    sides = runs[run[ends], 0] + at[ends][..., None] * units[run[ends]]
    return sides, merit[ends].prod(axis=1) * merits[run[ends[:, 0]]]


def propose(scan: Scan, count: int, progress: Progress) -> list[tuple[float, Overlay]]:
    """The ``count`` overlays that most anchors vote for, each with its votes."""
    witnesses = scan.witnesses
    merits = np.minimum(witnesses.strengths, 1) * np.minimum(lengths(witnesses.runs) / 80, 1)
    sides, merits = sides_of(witnesses.runs, merits, 4, 7)
    merits = merits * (lengths(sides) > 30) * (lengths(sides) < SIDE / 3)
    ours = sides[np.argsort(-merits)[: min(MOST_ON_SCAN, (merits > 0).sum())]]
    # With y downwards, as on the scan, the two differ by no more than a similarity.
    segments = scan.segments * (1, -1)
    theirs = segments[lengths(segments) > np.median(lengths(segments)) / 2]
    if len(theirs) > MOST_IN_REFERENCE:
        raise InputError(
            text(
                "The reference is too large to search whole. Give a smaller area, or two or three "
                "points as a start."
            )
        )
    if not len(ours):
        return []
    patches = np.array([_scan_patch(scan.strokes, side) for side in ours])
    patches = np.concatenate([patches, patches[:, ::-1, ::-1]]).reshape(2 * len(ours), -1)
    rows = _most_alike(patches, theirs, segments, progress)
    pixels = np.repeat(np.concatenate([ours, ours[:, ::-1]]) @ (1, 1j), rows.shape[1], axis=0)
    weights = np.tile(1 / np.sqrt(1 + np.arange(rows.shape[1])), len(rows))
    return _elected(pixels, theirs[rows.ravel()] @ (1, 1j), weights, count)


def _scan_patch(strokes: Strokes, side: Array) -> Array:
    """The ink round a side, as (across, along, heading) with a norm of 1."""
    first, last = side @ (1, 1j)
    cell, steps = (last - first) / SPAN, np.arange(CELLS) - (CELLS - 1) / 2
    step = min(
        (2, 3, 4, 6, 8, 12, 16, 24, 32), key=lambda step: abs(np.log(1.3 * step / abs(cell)))
    )
    places = ((first + last) / 2 + cell * (steps + 1j * steps[:, None])) / step
    image = strokes.field(step)
    rows, columns = np.floor(places.imag).astype(int), np.floor(places.real).astype(int)
    on_sheet = (rows >= 0) & (rows < image.shape[1]) & (columns >= 0) & (columns < image.shape[2])
    values = image[:, rows * on_sheet, columns * on_sheet] * on_sheet
    channels = direction_of(side[1] - side[0]) + np.arange(HEADINGS) * DIRECTIONS / HEADINGS
    turns = (
        np.arange(DIRECTIONS)[:, None] - channels + DIRECTIONS / 2
    ) % DIRECTIONS - DIRECTIONS / 2
    patch = np.tensordot(values, np.maximum(1 - np.abs(turns) / 1.5, 0), (0, 0))
    return (patch / (np.linalg.norm(patch) + 1e-30)).astype("f4")


def _most_alike(patches: Array, anchors: Array, segments: Array, progress: Progress) -> Array:
    """For each patch of the scan, the rows of the anchors that are most like it, best first."""
    # Narrow strips of the patches stay in the CPU's cache while the anchors pass by.
    strips = [np.ascontiguousarray(patches[i : i + 96].T) for i in range(0, len(patches), 96)]
    levels, blocks = np.round(2 * np.log2(lengths(anchors) / SPAN)), []

    def work() -> Iterator[tuple[Array, cKDTree, Array]]:
        for level in np.unique(levels):
            spacing = 1.4 * 2 ** (level / 2)
            pieces = cut(segments, spacing)[0]
            # A piece that is much shorter than the spacing counts by chance, as much as it should.
            pieces = pieces[
                np.random.default_rng(0).random(len(pieces)) < 2 * lengths(pieces) / spacing
            ]
            tree = cKDTree(pieces.mean(axis=1), balanced_tree=False)
            rows = np.flatnonzero(levels == level)
            headings = np.append(np.angle((pieces[:, 1] - pieces[:, 0]) @ (1, 1j)), 0)
            for start in range(0, len(rows), _BLOCK):
                yield rows[start : start + _BLOCK], tree, headings

    def compare(block: tuple[Array, cKDTree, Array]) -> tuple[Array, Array]:
        described = _described(anchors[block[0]], *block[1:])
        scores = np.vstack([(described @ strip).T for strip in strips])
        best = np.argpartition(-scores, min(VOTES, scores.shape[1]) - 1, axis=1)[:, :VOTES]
        return block[0][best], np.take_along_axis(scores, best, axis=1)

    done = 0
    for (rows, *_), best in map_in_threads(compare, work(), 4):
        blocks.append(best)
        progress((done := done + len(rows)) / len(anchors))
    rows, scores = map(np.hstack, zip(*blocks))
    return np.take_along_axis(rows, np.argsort(-scores, axis=1)[:, :VOTES], axis=1)


def _described(anchors: Array, tree: cKDTree, headings: Array) -> sparse.csr_matrix:
    """A row for each anchor, which marks the cells that a line passes, with a norm of 1."""
    first, last = (anchors @ (1, 1j)).T
    cell = (last - first)[:, None] / SPAN
    apart, nearest = tree.query(
        anchors.mean(axis=1), SAMPLES, distance_upper_bound=np.abs(cell).max() * CELLS / 2
    )
    is_near = apart < np.abs(cell) * (CELLS / 2 - 0.01)
    places = (
        tree.data[np.minimum(nearest, tree.n - 1)] @ (1, 1j) - (first + last)[:, None] / 2
    ) / cell
    heading = (
        np.round((headings[nearest] - np.angle(cell)) * HEADINGS / np.pi).astype(int) % HEADINGS
    )
    across, along = ((axis + CELLS / 2).astype(int) for axis in (places.imag, places.real))
    columns = ((across * CELLS + along) * HEADINGS + heading)[is_near]
    starts = np.r_[0, np.cumsum(is_near.sum(axis=1))]
    marks = sparse.csr_matrix(
        (np.ones(len(columns), "f4"), columns, starts), (len(anchors), CELLS * CELLS * HEADINGS)
    )
    marks.sum_duplicates()
    counts = np.diff(marks.indptr)
    marks.data[:] = np.repeat(1 / np.sqrt(np.maximum(counts, 1)), counts)
    return marks


def _elected(
    pixels: Array, ground: Array, weights: Array, count: int
) -> list[tuple[float, Overlay]]:
    """The best supported overlays among votes whose two ends (n, 2) are complex numbers."""
    factors = (ground[:, 1] - ground[:, 0]) / (pixels[:, 1] - pixels[:, 0])
    middles = ground[:, 0] + factors * (pixels.mean() - pixels[:, 0])
    sizes, turns = np.abs(factors) * SIDE, factors / np.abs(factors)
    bands, links = np.floor(np.log(sizes) / (2 * TOGETHER)), []
    for band in np.unique(bands):
        rows = np.flatnonzero(np.abs(bands - band) <= 1)
        where = middles[rows] / np.exp((band + 0.5) * 2 * TOGETHER) * 1.5
        poses = np.column_stack(
            [where.real, where.imag, turns[rows].real, turns[rows].imag, np.log(sizes[rows])]
        )
        pairs = rows[cKDTree(poses).query_pairs(TOGETHER, output_type="ndarray")]
        pairs = np.vstack([pairs, pairs[:, ::-1], np.column_stack([rows, rows])])
        links.append(pairs[bands[pairs[:, 0]] == band])
    voter, fellow = np.vstack(links).T
    fellows = sparse.csr_matrix((weights[fellow], (voter, fellow)), (len(weights),) * 2)
    votes, spent = fellows @ np.ones(len(weights)), np.zeros(len(weights), bool)
    elected: list[tuple[float, Overlay]] = []
    for row in np.argsort(-votes):
        members = fellows.indices[fellows.indptr[row] : fellows.indptr[row + 1]]
        if not spent[row]:
            matrix = similarity_between(ground[members].ravel(), pixels[members].ravel())
            elected.append((float(votes[row]), Overlay(matrix @ PIXEL_FRAME)))
            spent[fellows[members].indices] = True
        if len(elected) == count:
            break
    return elected
