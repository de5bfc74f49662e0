"""Adjust the nodes to the conditions, and drop the conditions that contradict the rest."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...adjustment.sparse import groups_of, selected_inverse, solve_sparse
from ...geometry import pair_keys
from ...types import Array, Progress
from .conditions import AREA, CLEARANCE, STRAIGHT, Conditions, Equations
from .network import CLEAR, Network, beside, near_edges

#: Conditions repeat one another, so each gets this share of its misclosure's sigma as its own.
SLACK = 1e-3
#: In sigmas: a test fails above the first, which one in a thousand does by chance. A misclosure
#: above the second needs no test, and no node is moved further than that.
CRITICAL, GROSS = 3.3, 5.0
#: An area that is off by twice its tolerance is dropped on this weaker evidence.
SUSPICIOUS = 2.5
#: A measurement is dropped before a shape beside it only if its test is so many times worse.
BENEFIT = 1.5
#: The iteration has settled when no node moves by more metres than this.
SETTLED, MOST_ITERATIONS = 1e-5, 25
MOST_ROUNDS = 40
#: What became of a condition.
KEPT, CONTRADICTS, STRAINS, CROSSES, OFF = range(5)


@dataclass(eq=False)
class Solver:
    """The nodes are observed at ``observed`` (n, 2) with ``sigmas`` (n,), of which 0 holds one.

    A surveyed node goes back to its ``warped`` place only if it would cross a boundary.
    """

    network: Network
    equations: Equations
    conditions: Conditions
    fates: Array
    #: For each feature, the tolerance of its area.
    tolerances: Array
    warped: Array
    observed: Array
    sigmas: Array
    sigma: float
    xy: Array = field(init=False)

    def run(self, progress: Progress) -> None:
        self.xy, self._given_up = self.observed.copy(), np.zeros(len(self.observed), bool)
        self._drop_gross()
        jumps = np.linalg.norm(self.observed - self.warped, axis=1)
        reach = (
            2 * GROSS * self.sigma + np.percentile(jumps[jumps > 0], 99.9)
            if jumps.any()
            else 2 * GROSS * self.sigma
        )
        node, edge = near_edges(self.warped, self.network.edges, reach)
        near = np.column_stack([self.network.edges[edge], node])
        is_guarded, changed = np.zeros(len(near), bool), np.ones(len(self.xy), bool)
        for turn in range(MOST_ROUNDS):
            progress(1 - 0.7**turn)
            self.xy[changed] = self.observed[changed]
            rows = self._connected(changed)
            self.xy[self._nodes_of(rows)] = self.observed[self._nodes_of(rows)]
            is_strained = self._settle(self._tested(rows))
            is_strained |= (
                np.linalg.norm(self.xy - self.observed, axis=1) > GROSS * self.sigmas + SETTLED
            )
            changed = self._release(is_strained, STRAINS)
            crossing = (
                self._crossing(near) & ~changed[near].any(axis=1) & self.sigmas[near].any(axis=1)
            )
            changed |= self._release(
                np.isin(np.arange(len(self.xy)), near[crossing & is_guarded]), CROSSES
            )
            self._guard(near[crossing & ~is_guarded])
            changed[near[crossing]], is_guarded = True, is_guarded | crossing
            if not changed.any():
                return
        # What has still not come to rest stays as it was warped.
        while changed.any():
            changed |= self._nodes_of(rows := self._connected(changed))
            self.fates[rows] = STRAINS
            self._give_up(changed)
            self.xy[changed] = self.warped[changed]
            changed = np.isin(np.arange(len(self.xy)), near[self._crossing(near)]) & (
                self.sigmas > 0
            )

    @property
    def given_up(self) -> Array:
        """Which nodes (n,) had to stay as they were warped."""
        return self._given_up

    def _linearised(self, rows: Array, xy: Array) -> tuple[Array, Any, Any, Array]:
        """Misclosures and slopes in units of their sigmas, their covariance, and those sigmas."""
        from scipy.sparse import diags

        conditions = self.conditions[rows]
        misclosures, slopes = self.equations(conditions, xy)
        slopes.data *= self.sigmas[slopes.indices // 2]
        spread = np.sqrt(np.asarray(slopes.power(2).sum(axis=1)).ravel())
        own = np.maximum(conditions.sigma, SLACK * spread)
        total = np.hypot(spread, own)
        # Nothing can be done about a condition whose nodes are all held.
        scale = np.where(spread > 0, 1 / total.clip(1e-300), 0)
        slopes = (diags(scale) @ slopes).tocsr()
        slopes.eliminate_zeros()
        # Entries that happen to cancel must stay in the pattern, since the inverse is needed there.
        touches = self._touches(slopes)
        covariance = (
            slopes @ slopes.T
            + diags(np.where(spread > 0, own * scale, 1) ** 2)
            + 1e-30 * (touches @ touches.T)
        )
        return misclosures * scale, slopes, covariance.tocsr(), total

    def _touches(self, slopes: Any) -> Any:
        """A sparse matrix (conditions, nodes) that is set where a condition can move a node."""
        from scipy.sparse import csr_matrix

        return csr_matrix(
            (np.ones(slopes.nnz), slopes.indices // 2, slopes.indptr.copy()),
            (slopes.shape[0], len(self.xy)),
        )

    def _involved(self, rows: Array) -> Any:
        return self._touches(self.equations(self.conditions[rows], self.observed)[1])

    def _nodes_of(self, rows: Array) -> Array:
        return self._involved(rows).getnnz(axis=0) > 0

    def _connected(self, changed: Array) -> Array:
        """The kept conditions that movable nodes connect with these nodes (n,)."""
        from scipy.sparse import bmat, diags

        rows = np.flatnonzero(self.fates == KEPT)
        if not len(rows):
            return rows
        involved = self._involved(rows)
        touches = involved @ diags(1.0 * (self.sigmas > 0))
        groups = groups_of(bmat([[None, touches], [touches.T, None]]))[: len(rows)]
        return rows[np.isin(groups, groups[involved @ changed > 0])]

    def _critical(self, rows: Array, sigmas: Array) -> Array:
        conditions = self.conditions[rows]
        lenient = (2 * self.tolerances[conditions.feature] / sigmas.clip(1e-300)).clip(
            SUSPICIOUS, CRITICAL
        )
        return np.where(conditions.kind == AREA, lenient, CRITICAL)

    def _drop_gross(self) -> None:
        rows = np.flatnonzero(self.fates == KEPT)
        misclosures, _, _, sigmas = self._linearised(rows, self.observed)
        is_gross = np.abs(misclosures) > GROSS / CRITICAL * self._critical(rows, sigmas)
        self.fates[rows[is_gross]] = CONTRADICTS

    def _hypotheses(self, conditions: Conditions, sigmas: Array) -> Any:
        """What may be wrong, as a sparse matrix over the conditions: any one, or an edge's bearing.

        No one corner of a rectangle can be wrong alone, but one of its sides can.
        """
        from scipy.sparse import csr_matrix, identity, vstack

        rows = np.flatnonzero(conditions.is_shape)
        ends = np.sort(conditions.nodes[rows].reshape(-1, 2), axis=1)
        keys = pair_keys(ends[:, 0], ends[:, 1], len(self.xy))
        edges, each = np.unique(keys, return_inverse=True)
        signs = np.outer(1 / sigmas[rows].clip(1e-9), (-1, 1)).ravel()
        of_edges = csr_matrix((signs, (each, rows.repeat(2))), (len(edges), len(conditions)))
        is_free = self.sigmas[np.column_stack(np.divmod(edges, len(self.xy)))].any(axis=1)
        shared = of_edges[is_free & (of_edges.getnnz(axis=1) > 1)]
        return vstack([identity(len(conditions)), shared]).tocsr()

    def _tested(self, rows: Array) -> Array:
        """Drop each neighbourhood's worst condition until all pass, and return the rest."""
        doubtful = rows
        for turn in range(MOST_ROUNDS):
            if not len(doubtful):
                break
            conditions = self.conditions[doubtful]
            misclosures, _, covariance, sigmas = self._linearised(doubtful, self.observed)
            inverse = selected_inverse(covariance, self.observed[conditions.nodes[:, 1]])
            tests = self._hypotheses(conditions, sigmas)
            variances = np.asarray((tests @ inverse).multiply(tests).sum(axis=1)).ravel()
            scores = np.abs(tests @ solve_sparse(covariance, misclosures)) / np.sqrt(
                variances.clip(1e-300)
            )
            own = np.where(conditions.kind == CLEARANCE, np.inf, self._critical(doubtful, sigmas))
            scores /= np.concatenate([own, np.full(len(scores) - len(own), CRITICAL)])
            failed = _culprits(conditions, tests, scores, covariance, 2 if turn < 8 else 1)
            self.fates[doubtful[failed]] = CONTRADICTS
            groups = groups_of(covariance)
            doubtful = doubtful[np.isin(groups, groups[failed]) & (self.fates[doubtful] == KEPT)]
        return rows[self.fates[rows] == KEPT]

    def _settle(self, rows: Array) -> Array:
        """Move the nodes onto these conditions, and tell which (n,) have not come to rest."""
        moved = np.zeros(len(self.xy))
        for _ in range(MOST_ITERATIONS):
            if not len(rows):
                break
            misclosures, slopes, covariance, _ = self._linearised(rows, self.xy)
            so_far = ((self.xy - self.observed) / self.sigmas[:, None].clip(1e-300)).ravel()
            corrections = slopes.T @ solve_sparse(covariance, slopes @ so_far - misclosures)
            touches = self._touches(slopes)
            step = self.observed + self.sigmas[:, None] * corrections.reshape(-1, 2) - self.xy
            step[touches.getnnz(axis=0) == 0] = 0
            self.xy += step
            moved, groups = np.abs(step).max(axis=1), groups_of(covariance)
            rows = rows[np.isin(groups, groups[touches @ (moved > SETTLED) > 0])]
        # A short edge that does not settle shakes its whole group a little.
        return moved > max(100 * SETTLED, 0.3 * moved.max())

    def _release(self, nodes: Array, fate: int) -> Array:
        """Drop the shapes at these nodes (n,), else their areas and lengths, else give them up."""
        changed, nodes = np.zeros(len(nodes), bool), nodes & (self.sigmas > 0)
        for kinds in (self.conditions.is_shape, self.conditions.kind != CLEARANCE):
            if nodes.any():
                rows = np.flatnonzero((self.fates == KEPT) & kinds)
                rows = rows[self._involved(rows) @ nodes > 0]
                self.fates[rows] = fate
                changed |= self._nodes_of(rows)
                nodes = nodes & ~changed
        self._give_up(nodes)
        return changed | nodes

    def _give_up(self, nodes: Array) -> None:
        self._given_up |= nodes & (self.sigmas > 0)
        self.observed[nodes], self.sigmas[nodes] = self.warped[nodes], 0

    def _crossing(self, near: Array) -> Array:
        """Which nodes pass through their edge on the way from the drawing, for a, b, node (n, 3).

        If none does, no polygon comes to cross itself or to overlap another.
        """
        (before, start), (after, end) = (
            beside(xy, near[:, 2], near[:, :2]) for xy in (self.network.drawn, self.xy)
        )
        flips = (before * after <= 0) & (np.abs(before) > 1e-7)
        meeting = start + (end - start) * before / np.where(flips, before - after, 1)
        return flips & (meeting >= 0) & (meeting <= 1)

    def _guard(self, near: Array) -> None:
        off = beside(self.network.drawn, near[:, 2], near[:, :2])[0]
        least = self.sigma / CLEAR
        self.conditions += Conditions.of(CLEARANCE, near[:, [0, 1, 2, 2]], off.clip(-least, least))
        self.fates = np.concatenate([self.fates, np.full(len(near), KEPT)])

    def precision(self, is_warped: Array) -> tuple[Array, Array]:
        """Each node's covariance (n, 2, 2), and how it follows a shift of the warped nodes."""
        rows = np.flatnonzero((self.fates == KEPT) & (self.conditions.kind != CLEARANCE))
        left = np.tile(np.eye(2), (len(self.xy), 1, 1))
        follows = left * is_warped[:, None, None]
        if len(rows):
            _, slopes, covariance, _ = self._linearised(rows, self.xy)
            inverse = selected_inverse(covariance, self.xy[self.conditions.nodes[rows, 1]])
            by_node = slopes.T.tocsr()
            for start in range(0, len(self.xy), 20_000):
                axes = [by_node[2 * start + axis : 2 * start + 40_000 : 2] for axis in (0, 1)]
                for i, weighted in enumerate(axis @ inverse for axis in axes):
                    for j, axis in enumerate(axes):
                        left[start : start + 20_000, i, j] -= np.asarray(
                            weighted.multiply(axis).sum(axis=1)
                        ).ravel()
            sigmas = self.sigmas.repeat(2)[:, None]
            pulls = solve_sparse(covariance, slopes @ (follows.reshape(-1, 2) / sigmas.clip(1e-9)))
            follows -= (sigmas * (by_node @ pulls)).reshape(-1, 2, 2)
        return left * np.where(self._given_up, self.sigma, self.sigmas)[:, None, None] ** 2, follows


def _culprits(conditions: Conditions, tests: Any, scores: Array, links: Any, reach: int) -> Array:
    """The conditions to drop, for the failed tests that are the worst within so many links."""
    ranks = scores.round(4)
    ranks[: len(conditions)][~conditions.is_shape] /= BENEFIT
    # Of tests that are equal, as those of one edge's conditions can be, the first is taken.
    ranks = np.where(scores > 1, ranks - np.linspace(0, 5e-5, len(scores)), 0)
    worst = _greatest(tests.T.tocsr(), ranks)
    for _ in range(reach):
        worst = _greatest(links, worst)
    failed = tests[(ranks > 0) & (ranks >= _greatest(tests, worst))]
    # Where lots meet a straight front at a slight angle, the front is to stay straight.
    is_corner = conditions.kind != STRAIGHT
    has_corners = np.repeat(abs(failed) @ is_corner > 0, np.diff(failed.indptr))
    return np.unique(failed.indices[is_corner[failed.indices] | ~has_corners])


def _greatest(matrix: Any, values: Array) -> Array:
    """For each row of a sparse matrix without empty rows, the greatest value among its columns."""
    return np.maximum.reduceat(values[matrix.indices], matrix.indptr[:-1])
