"""Adjust the nodes to the conditions, and drop the conditions that cannot be met.

Conditions are picked by their ``rows`` (numbers), and nodes by boolean arrays (n,).
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.sparse import bmat, csr_matrix, diags

from ...adjustment.sparse import groups_of, selected_inverse, solve_sparse
from ...geometry import length_of
from ...types import Array, Progress
from .conditions import (
    AREA,
    CLEARANCE,
    CONTRADICTS,
    CROSSES,
    HARMS,
    KEPT,
    OFF,
    STRAINS,
    Conditions,
    Equations,
)
from .harm import Harm, find_harms
from .network import SIGNIFICANT, Network, beside, near_edges
from .snooping import CRITICAL, System, critical_values, culprits, hypotheses, scores_of

#: Conditions repeat one another, so each gets this share of its misclosure's sigma as its own.
SLACK = 1e-3
#: In sigmas. A larger misclosure needs no test, and no node is moved further.
GROSS = 5.0
#: The iteration has settled when no node moves by more metres than this.
SETTLED, MOST_ITERATIONS = 1e-5, 25
#: The rounds of dropping conditions. After the careful ones, more are dropped in each.
MOST_ROUNDS, CAREFUL_ROUNDS = 40, 8
_NODES_AT_ONCE = 20_000


@dataclass(eq=False)
class Solver:
    """A least-squares adjustment by condition equations, whose observations are the nodes."""

    network: Network
    equations: Equations
    conditions: Conditions
    fates: Array
    #: For each feature, the tolerance of its area in m².
    tolerances: Array
    #: Where the fit puts the nodes (n, 2), and the same with surveyed ones at their targets.
    warped: Array
    observed: Array
    #: Each node's sigma (n,), of which 0 holds it fixed; and the vertex sigma.
    sigmas: Array
    sigma: float
    #: The result (n, 2), and which nodes (n,) had to stay as they were warped.
    xy: Array = field(init=False)
    given_up: Array = field(init=False)
    #: Which surveyed nodes (n,) were freed to save an area, and every harm that was averted.
    freed: Array = field(init=False)
    harms: list[Harm] = field(default_factory=list)

    def run(self, progress: Progress) -> None:
        """Adjust, check the result, and adjust again wherever that has changed the conditions."""
        self.xy, self.given_up = self.observed.copy(), np.zeros(len(self.observed), bool)
        self.freed = self.given_up.copy()
        self._drop_gross()
        near = self._within_reach()
        is_guarded, changed = np.zeros(len(near), bool), np.ones(len(self.xy), bool)
        for done in range(MOST_ROUNDS):
            progress(1 - 0.7**done)
            changed = self._release(self._adjust_round(changed), STRAINS)
            can_move = ~changed[near].any(axis=1) & self.sigmas[near].any(axis=1)
            crossing = self._crossing(near) & can_move
            # A crossing first gets a clearance. If it comes again, what causes it is dropped.
            changed |= self._release(self._among(near[crossing & is_guarded]), CROSSES)
            self._add_clearances(near[crossing & ~is_guarded])
            changed |= self._among(near[crossing])
            is_guarded |= crossing
            changed |= self._avert_harms(changed)
            if not changed.any():
                return
        # What has still not come to rest stays as it was warped.
        while changed.any():
            rows = self._connected(changed)
            changed |= self._nodes_of(rows)
            self.fates[rows] = STRAINS
            self._give_up(changed)
            self.xy[changed] = self.warped[changed]
            changed = self._among(near[self._crossing(near)]) & (self.sigmas > 0)
            changed |= self._among(np.array([harm.node for harm in self._harms(changed)], int))

    def _harms(self, unsettled: Array) -> list[Harm]:
        """The parcels that passed and now fail, but for those with a node that will move again."""
        areas = self.conditions[(self.conditions.kind == AREA) & (self.fates != OFF)]
        is_settled = (self.network.nodes_by_feature @ unsettled == 0)[areas.feature]
        is_surveyed = (self.observed != self.warped).any(axis=1)
        return find_harms(
            self.equations, areas[is_settled], self.tolerances, self.warped, self.xy, is_surveyed
        )

    def _avert_harms(self, unsettled: Array) -> Array:
        """Let go of what pulls a parcel out of tolerance. Returns the nodes to adjust again."""
        harms = self._harms(unsettled)
        self.harms += harms
        nodes = self._among(np.array([harm.node for harm in harms], int))
        surveyed = nodes & (self.observed != self.warped).any(axis=1)
        self.freed |= surveyed
        self.observed[surveyed], self.sigmas[surveyed] = self.warped[surveyed], self.sigma
        changed = surveyed | self._release(nodes & ~surveyed, HARMS)
        # With the culprit gone, a register that seemed to contradict it is tested afresh.
        is_harmed = np.isin(self.conditions.feature, [harm.feature for harm in harms])
        rows = np.flatnonzero(
            is_harmed & (self.conditions.kind == AREA) & (self.fates == CONTRADICTS)
        )
        self.fates[rows] = KEPT
        return changed | self._nodes_of(rows)

    def _within_reach(self) -> Array:
        """Each edge's two nodes with a third that could come to cross it, as (k, 3)."""
        jumps = length_of(self.observed - self.warped)
        largest_jump = np.percentile(jumps[jumps > 0], 99.9) if jumps.any() else 0
        reach = 2 * GROSS * self.sigma + largest_jump
        node, edge = near_edges(self.warped, self.network.edges, reach)
        return np.column_stack([self.network.edges[edge], node])

    def _adjust_round(self, changed: Array) -> Array:
        """Adjust afresh all that hangs on these nodes, and return the nodes that are strained."""
        rows = self._connected(changed)
        restarted = changed | self._nodes_of(rows)
        self.xy[restarted] = self.observed[restarted]
        is_unsettled = self._settle(self._tested(rows))
        return is_unsettled | (length_of(self.xy - self.observed) > GROSS * self.sigmas + SETTLED)

    def _linearised(self, rows: Array, xy: Array) -> System:
        conditions = self.conditions[rows]
        misclosures, jacobian = self.equations(conditions, xy)
        jacobian.data *= self.sigmas[jacobian.indices // 2]
        of_nodes = np.sqrt(np.asarray(jacobian.power(2).sum(axis=1)).ravel())
        own = np.maximum(conditions.sigma, SLACK * of_nodes)
        sigmas = np.hypot(of_nodes, own)
        # Nothing can be done about a condition whose nodes are all held.
        scale = np.where(of_nodes > 0, 1 / sigmas.clip(1e-300), 0)
        jacobian = (diags(scale) @ jacobian).tocsr()
        jacobian.eliminate_zeros()
        covariance = jacobian @ jacobian.T + diags(np.where(of_nodes > 0, own * scale, 1) ** 2)
        # Entries that happen to cancel must stay in the pattern, since the inverse is needed there.
        touches = self._touches(jacobian)
        covariance += 1e-30 * (touches @ touches.T)
        return System(conditions, misclosures * scale, jacobian, covariance.tocsr(), sigmas)

    def _touches(self, jacobian: Any) -> Any:
        """A sparse matrix (conditions, nodes) that is set where the Jacobian has entries."""
        entries = np.ones(jacobian.nnz), jacobian.indices // 2, jacobian.indptr.copy()
        return csr_matrix(entries, (jacobian.shape[0], len(self.xy)))

    def _involved(self, rows: Array) -> Any:
        return self._touches(self.equations(self.conditions[rows], self.observed)[1])

    def _nodes_of(self, rows: Array) -> Array:
        return self._involved(rows).getnnz(axis=0) > 0

    def _among(self, numbers: Array) -> Array:
        return np.isin(np.arange(len(self.xy)), numbers)

    def _connected(self, nodes: Array) -> Array:
        """The kept conditions that are linked to these nodes through nodes that can move."""
        rows = np.flatnonzero(self.fates == KEPT)
        if not len(rows):
            return rows
        involved = self._involved(rows)
        touches = involved @ diags(1.0 * (self.sigmas > 0))
        groups = groups_of(bmat([[None, touches], [touches.T, None]]))[: len(rows)]
        return rows[np.isin(groups, groups[involved @ nodes > 0])]

    def _drop_gross(self) -> None:
        rows = np.flatnonzero(self.fates == KEPT)
        system = self._linearised(rows, self.observed)
        limits = GROSS / CRITICAL * critical_values(system, self.tolerances)
        self.fates[rows[np.abs(system.misclosures) > limits]] = CONTRADICTS

    def _tested(self, rows: Array) -> Array:
        """Drop each neighbourhood's worst condition until all pass, and return the rest."""
        doubtful = rows
        for done in range(MOST_ROUNDS):
            if not len(doubtful):
                break
            system = self._linearised(doubtful, self.observed)
            tests = hypotheses(system, self.sigmas > 0)
            scores = scores_of(system, tests, self.observed, self.tolerances)
            failed = culprits(system, tests, scores, reach=2 if done < CAREFUL_ROUNDS else 1)
            self.fates[doubtful[failed]] = CONTRADICTS
            groups = groups_of(system.covariance)
            doubtful = doubtful[np.isin(groups, groups[failed]) & (self.fates[doubtful] == KEPT)]
        return rows[self.fates[rows] == KEPT]

    def _settle(self, rows: Array) -> Array:
        """Take Gauss-Newton steps onto these conditions, and return the nodes not yet at rest."""
        moved = np.zeros(len(self.xy))
        for _ in range(MOST_ITERATIONS):
            if not len(rows):
                break
            _, misclosures, jacobian, covariance, _ = self._linearised(rows, self.xy)
            so_far = ((self.xy - self.observed) / self.sigmas[:, None].clip(1e-300)).ravel()
            corrections = jacobian.T @ solve_sparse(covariance, jacobian @ so_far - misclosures)
            touches = self._touches(jacobian)
            step = self.observed + self.sigmas[:, None] * corrections.reshape(-1, 2) - self.xy
            step[touches.getnnz(axis=0) == 0] = 0
            self.xy += step
            moved, groups = np.abs(step).max(axis=1), groups_of(covariance)
            rows = rows[np.isin(groups, groups[touches @ (moved > SETTLED) > 0])]
        # A short edge that does not settle shakes its whole group, so only the worst nodes count.
        return moved > max(100 * SETTLED, 0.3 * moved.max())

    def _release(self, nodes: Array, fate: int) -> Array:
        """Drop the shapes at these nodes, else their areas and lengths, else give them up.

        Returns the nodes that have to be adjusted again.
        """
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
        """Hold nodes where the fit puts them, even surveyed ones."""
        self.given_up |= nodes & (self.sigmas > 0)
        self.observed[nodes] = self.warped[nodes]
        self.sigmas[nodes] = 0

    def _crossing(self, near: Array) -> Array:
        """Which nodes have passed through their edge since the drawing, for a, b, node (k, 3).

        If none has, no polygon has come to cross itself or to overlap another.
        """
        off_before, along_before = beside(self.network.drawn, near[:, 2], near[:, :2])
        off_now, along_now = beside(self.xy, near[:, 2], near[:, :2])
        flips = (off_before * off_now <= 0) & (np.abs(off_before) > 1e-7)
        travelled = np.where(flips, off_before - off_now, 1)
        meeting = along_before + (along_now - along_before) * off_before / travelled
        return flips & (meeting >= 0) & (meeting <= 1)

    def _add_clearances(self, near: Array) -> None:
        """Keep nodes on their sides of edges, by the drawn gap or by a third of a sigma."""
        off, gap = beside(self.network.drawn, near[:, 2], near[:, :2])[0], self.sigma / SIGNIFICANT
        self.conditions += Conditions.of(CLEARANCE, near[:, [0, 1, 2, 2]], off.clip(-gap, gap))
        self.fates = np.concatenate([self.fates, np.full(len(near), KEPT)])

    def precision(self, share: Array) -> tuple[Array, Array]:
        """Each node's covariance (n, 2, 2) in m², and how it follows an error of the fit (n, 2, 2).

        That error is taken to shift all observations alike, each by its ``share`` (n,).
        """
        rows = np.flatnonzero((self.fates == KEPT) & (self.conditions.kind != CLEARANCE))
        cofactors = np.tile(np.eye(2), (len(self.xy), 1, 1))
        follows = cofactors * share[:, None, None]
        if len(rows):
            conditions, _, jacobian, covariance, _ = self._linearised(rows, self.xy)
            inverse = selected_inverse(covariance, self.xy[conditions.nodes[:, 1]])
            by_node, sigmas = jacobian.T.tocsr(), self.sigmas.repeat(2)[:, None]
            for start in range(0, len(self.xy), _NODES_AT_ONCE):
                end = start + _NODES_AT_ONCE
                cofactors[start:end] -= _diagonal_blocks(by_node[2 * start : 2 * end], inverse)
            misclosures = jacobian @ (follows.reshape(-1, 2) / sigmas.clip(1e-9))
            follows -= (sigmas * (by_node @ solve_sparse(covariance, misclosures))).reshape(
                -1, 2, 2
            )
        sigmas = np.where(self.given_up, self.sigma, self.sigmas)
        return cofactors * sigmas[:, None, None] ** 2, follows


def _diagonal_blocks(outer: Any, inner: Any) -> Array:
    """The 2 × 2 blocks (n, 2, 2) on the diagonal of outer · inner · outerᵀ, all sparse."""
    axes = outer[0::2], outer[1::2]
    sums = [row.multiply(axis).sum(axis=1) for row in (a @ inner for a in axes) for axis in axes]
    return np.asarray(np.hstack(sums)).reshape(-1, 2, 2)
