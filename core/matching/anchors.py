"""Propose where a sheet may lie anywhere in a reference, be it a scan or a drawing.

One side of a parcel, found on both, fixes the shift, the turn and the scale at once. So each side
is an *anchor*, and the lines round it are described in its own frame, as a *patch*. Anchors that
look alike vote for the place that they imply.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage, sparse
from scipy.spatial import cKDTree

from ..control import lengths
from ..errors import InputError, text
from ..geometry import cut
from ..threads import map_in_threads
from ..types import Array, Progress

#: A patch is so many cells across, in so many directions, and its anchor spans ``SPAN`` cells.
CELLS, HEADINGS, SPAN = 32, 8, 10
#: The search takes about a minute for so many anchors.
MOST_IN_REFERENCE = 150_000
#: The samples of line that describe an anchor, and the votes of each one on the sheet.
SAMPLES, VOTES = 250, 25
#: Votes are for one place if they differ by less than this share of the sheet, turn and scale.
TOGETHER = 0.045
#: In cells: how far a drawing's lines are blurred, and over what width their mean is taken off.
_BLUR, _SURROUNDINGS = 0.7, 11
_BLOCK = 2000


class Sheet(NamedTuple):
    """Its anchors (n, 2, 2), their patches, and the length of its longer side."""

    anchors: Array
    patches: Array
    size: float


class Candidate(NamedTuple):
    """A place, with the ends (k,) of the anchors that voted for it, as x + iy."""

    votes: float
    on_sheet: Array
    in_reference: Array


class _Block(NamedTuple):
    """Some anchors of about one length, and the lines sampled to suit them."""

    rows: Array
    samples: cKDTree
    headings: Array


def anchors_of(segments: Array, shortest: float) -> Array:
    """The segments (m, 2, 2) that are over so many times the median's length.

    The shortest are mostly parts of curves, and take longest to describe.
    """
    return segments[lengths(segments) > shortest * np.median(lengths(segments))]


def patches_of(anchors: Array, segments: Array) -> Array:
    """A drawing round each of its anchors, as (n, across, along, heading) with a norm of 1."""
    marks = np.empty((len(anchors), CELLS * CELLS * HEADINGS), "f4")
    for block in _blocks(anchors, segments):
        marks[block.rows] = _described(anchors, block).toarray()
    marks = marks.reshape(-1, CELLS, CELLS, HEADINGS)
    marks = ndimage.gaussian_filter1d(marks, _BLUR / 2, axis=3, mode="wrap")
    patches = ndimage.gaussian_filter(marks, (0, _BLUR, _BLUR, 0), mode="constant")
    # A line that is laid at random then scores 0, however dense the drawing is.
    patches -= ndimage.uniform_filter(marks, (1, _SURROUNDINGS, _SURROUNDINGS, 1))
    return patches / np.sqrt((patches**2).sum(axis=(1, 2, 3), keepdims=True) + 1e-30)


def vote(
    sheet: Sheet, theirs: Array, segments: Array, count: int, progress: Progress
) -> list[Candidate]:
    """The ``count`` places that get most votes among the anchors ``theirs`` (k, 2, 2).

    ``segments`` (m, 2, 2) are all the reference's lines. Its frame must differ from the sheet's by
    no more than a similarity.
    """
    anchors, patches, size = sheet
    if len(theirs) > MOST_IN_REFERENCE:
        raise InputError(
            text(
                "The reference is too large to search whole. Give a smaller area, or two or three "
                "points as a start."
            )
        )
    if not len(anchors):
        return []
    both_ways = np.concatenate([patches, patches[:, ::-1, ::-1]]).reshape(2 * len(anchors), -1)
    rows = _most_alike(both_ways, theirs, segments, progress)
    ours = np.repeat(np.concatenate([anchors, anchors[:, ::-1]]) @ (1, 1j), rows.shape[1], axis=0)
    weights = np.tile(1 / np.sqrt(1 + np.arange(rows.shape[1])), len(rows))
    return _elected(ours, theirs[rows.ravel()] @ (1, 1j), weights, size, count)


def _blocks(anchors: Array, segments: Array) -> Iterator[_Block]:
    levels = np.round(2 * np.log2(lengths(anchors) / SPAN))
    for level in np.unique(levels):
        spacing = 1.4 * 2 ** (level / 2)
        pieces = cut(segments, spacing)[0]
        # A piece that is much shorter than the spacing counts by chance, as much as it should.
        chances = 2 * lengths(pieces) / spacing
        pieces = pieces[np.random.default_rng(0).random(len(pieces)) < chances]
        samples = cKDTree(pieces.mean(axis=1), balanced_tree=False)
        rows = np.flatnonzero(levels == level)
        headings = np.append(np.angle((pieces[:, 1] - pieces[:, 0]) @ (1, 1j)), 0)
        for start in range(0, len(rows), _BLOCK):
            yield _Block(rows[start : start + _BLOCK], samples, headings)


def _most_alike(patches: Array, anchors: Array, segments: Array, progress: Progress) -> Array:
    """For each patch of the sheet, the rows of the anchors that are most like it, best first."""
    # Narrow strips of the patches stay in the CPU's cache while the anchors pass by.
    strips = [np.ascontiguousarray(patches[i : i + 96].T) for i in range(0, len(patches), 96)]

    def compare(block: _Block) -> tuple[Array, Array]:
        described = _described(anchors, block)
        scores = np.vstack([(described @ strip).T for strip in strips])
        best = np.argpartition(-scores, min(VOTES, scores.shape[1]) - 1, axis=1)[:, :VOTES]
        return block.rows[best], np.take_along_axis(scores, best, axis=1)

    done, found = 0, []
    for block, best in map_in_threads(compare, _blocks(anchors, segments), 4):
        found.append(best)
        done += len(block.rows)
        progress(done / len(anchors))
    rows, scores = map(np.hstack, zip(*found))
    return np.take_along_axis(rows, np.argsort(-scores, axis=1)[:, :VOTES], axis=1)


def _described(anchors: Array, block: _Block) -> sparse.csr_matrix:
    """A row of norm 1 for each of the block's anchors, which marks the cells that lines pass."""
    anchors, tree, headings = anchors[block.rows], block.samples, block.headings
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
    sheet: Array, ground: Array, weights: Array, size: float, count: int
) -> list[Candidate]:
    """The best supported places among votes whose two ends (n, 2) are complex numbers."""
    factors = (ground[:, 1] - ground[:, 0]) / (sheet[:, 1] - sheet[:, 0])
    middles = ground[:, 0] + factors * (sheet.mean() - sheet[:, 0])
    sizes, turns = np.abs(factors) * size, factors / np.abs(factors)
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
    elected: list[Candidate] = []
    for row in np.argsort(-votes):
        members = fellows.indices[fellows.indptr[row] : fellows.indptr[row + 1]]
        if not spent[row]:
            ends = sheet[members].ravel(), ground[members].ravel()
            elected.append(Candidate(float(votes[row]), *ends))
            spent[fellows[members].indices] = True
        if len(elected) == count:
            break
    return elected
