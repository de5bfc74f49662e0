"""Snap geometries to a reference, and take back each snap that would spoil one of them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...cadastre.alignment.drawing import ON_LINE, Drawing, Paths, Redrawn
from ...cadastre.alignment.graph import Graph, lie_on
from ...cadastre.alignment.sides import NO_SWITCHES, Switches
from ...cadastre.alignment.snaps import find_snaps
from ...cadastre.conflation.junctions import with_junctions
from ...cadastre.conflation.network import Linework, Network, near_segments
from ...types import Array, Progress, part_of
from .audit import Rings, invalid_among
from .runs import Runs, Vertices
from .topology import Topology
from .wkb import Geometries

#: After each so many rounds, twice as many snaps are taken back for a fault that is still there.
_PATIENCE = 6


class Boundaries:
    """Geometries in metres, as WKB without arcs, and the network of their edges.

    ``layers`` (features,) tells apart those that may overlap, such as parcels and buildings.
    """

    def __init__(self, blobs: Sequence[bytes], layers: Array | None = None) -> None:
        self.blobs, self.geometries = list(blobs), Geometries(blobs)
        self.layers = np.zeros(len(blobs), int) if layers is None else layers

    @cached_property
    def network(self) -> Network:
        own, is_fixed = self.geometries, np.zeros(len(self.blobs), bool)
        linework = Linework(
            own.xy, own.run_of, own.joined, own.signs, own.owners, self.layers, ~is_fixed
        )
        return with_junctions(Network.of(linework, own.xy, is_fixed), sigma=0.0)

    @cached_property
    def whole(self) -> Graph:
        """All the edges."""
        return Graph.of(self.network)

    @cached_property
    def border(self) -> Graph:
        """The edges that have a polygon on only one side."""
        network = self.network
        is_ring = network.linework.signs[network.steps.run] != 0
        uses = np.bincount(network.edge_of_step[is_ring], minlength=len(network.edges))
        return Graph(network.drawn, network.edges, uses == 1, is_border=True)

    @cached_property
    def outline(self) -> Array:
        """The border as segments (m, 2, 2) that have their polygon on the left."""
        network = self.network
        sides = np.asarray(network.rings(network.drawn).sum(axis=0)).ravel()
        ends = np.column_stack([network.steps.tail, network.steps.head])
        ends[sides < 0] = ends[sides < 0, ::-1]
        return network.drawn[ends[self.border.is_used[network.edge_of_step] & (sides != 0)]]

    @cached_property
    def areas(self) -> Array:
        """Each feature's area (features,)."""
        return Rings(self.geometries).areas()

    @cached_property
    def polygon_boxes(self) -> Array:
        """As ``Runs.boxes``, but NaN for whatever is no polygon."""
        return np.where(self.areas[:, None] > 0, self.geometries.boxes(), np.nan)

    def nodes_on(self, segments: Array) -> Array:
        """Which nodes (n,) lie on any of some segments (m, 2, 2)."""
        xy = self.network.drawn
        return np.isin(np.arange(len(xy)), near_segments(xy, segments, ON_LINE)[0])


class Snapped(NamedTuple):
    boundaries: Boundaries
    #: The places (k, 2) of the snaps that would have spoilt a feature.
    undone: Array
    paths: Paths


def snap(
    own: Boundaries,
    graph: Graph,
    reference: Graph,
    reach: float,
    progress: Progress,
    switches: Switches = NO_SWITCHES,
    is_held: Array | None = None,
    firm: Array | None = None,
) -> Snapped:
    """Snap a ``graph`` of the boundaries. No feature is spoilt, and no overlap grows.

    Nodes (n,) that are held stay where they are. If the reference is going to move too, give the
    segments (m, 2, 2) of it that are ``firm``: the boundaries go only half-way to the others.
    """
    network = own.network
    is_off, is_forced = (lie_on(own.whole.segments, each) for each in (switches.off, switches.on))
    reaches = np.full(len(network.drawn), float(reach))
    reaches[network.edges[is_forced]] = switches.reach
    guard = Guard(own.geometries, network, reaches.max())
    # Making nodes of near vertices spoils a polygon that is under a centimetre wide.
    is_fragile = guard.topology.was_invalid
    is_fragile = is_fragile & ~invalid_among(own.geometries, is_fragile)
    is_held = np.zeros(len(network.drawn), bool) if is_held is None else is_held
    is_held = is_held | (network.nodes_by_feature.T @ is_fragile > 0)
    snaps = find_snaps(graph, reference, np.where(is_held, ON_LINE, reaches), is_off, is_forced)
    if firm is not None:
        snaps = snaps.half_way(network.drawn, firm)
    drawing = Drawing(network, snaps, is_held, reach)
    redrawn, vertices = guard.settle(drawing, part_of(progress, 0.4, 1), graph.is_border)
    moved = Geometries(own.geometries.rebuilt(vertices))
    blobs = moved.without(drawing.is_needless(redrawn, vertices.joined))
    is_new = _has_changed(network, redrawn) & ~is_fragile
    blobs = [new if is_moved else old for old, new, is_moved in zip(own.blobs, blobs, is_new)]
    return Snapped(Boundaries(blobs, own.layers), drawing.undone, drawing.paths())


class Guard:
    """Keeps the features of a network as sound as it draws them, while they move by ``reach``."""

    def __init__(self, runs: Runs, network: Network, reach: float) -> None:
        joined = network.linework.joined[network.original]
        self.nodes = Vertices(
            network.drawn[network.node], network.original, network.fraction, joined
        )
        self.runs = runs
        self.topology = Topology(Runs.moved(runs, self.nodes), network.linework.layers, 2 * reach)

    def settle(
        self, drawing: Drawing, progress: Progress, is_seam: bool = False
    ) -> tuple[Redrawn, Vertices]:
        """Take back snaps until no feature is spoilt. At worst, all is then as it was drawn.

        A seam has to be closed, so there any feature may change its size.
        """
        redrawn, done = drawing.redrawn(), 0
        changed = np.flatnonzero(_has_changed(drawing.network, redrawn))
        while True:
            progress(1 - 0.7**done)
            vertices = _vertices(self.nodes, redrawn)
            may_change = drawing.may_change_size(redrawn, vertices.joined) | is_seam
            faults = self.topology.faults(Runs.moved(self.runs, vertices), changed, may_change)
            if not faults:
                return redrawn, vertices
            changed = drawing.undo(redrawn, faults, 2 ** (done // _PATIENCE))
            redrawn, done = drawing.redrawn(), done + 1


def _vertices(nodes: Vertices, redrawn: Redrawn) -> Vertices:
    is_added = redrawn.row >= 0
    more = nodes.with_more(redrawn.vertex[is_added], redrawn.along[is_added], redrawn.xy[is_added])
    return more._replace(xy=redrawn.xy)


def _has_changed(network: Network, redrawn: Redrawn) -> Array:
    """Which features (f,) have a vertex that has moved, or a new one."""
    linework = network.linework
    is_new = (redrawn.xy != network.drawn[network.node[redrawn.vertex]]).any(axis=1)
    owners = linework.owners[linework.run_of[network.original[redrawn.vertex[is_new]]]]
    return np.bincount(owners, minlength=len(linework.layers)) > 0
