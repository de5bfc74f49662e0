"""What a conflation has found, as figures, warnings and map layers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...errors import Figure, Notice, listed, text
from ...fitting.layers import Layer
from ...geometry import transposed
from ...quality.ellipses import Ellipses, confidence_factor
from ...quality.units import Units
from ...types import Array
from .conditions import AREA, CLEARANCE, KINDS, LENGTH, PARALLEL, Conditions
from .network import CLEAR
from .solver import CONTRADICTS, CROSSES, KEPT, OFF, Solver

#: What became of a condition, by its fate.
STATUSES = np.array(["kept", "dropped", "dropped", "dropped", "off"])
REASONS = np.array(
    ["", "contradicts the rest", "would move a node too far", "would cross a boundary", ""]
)
CONFIDENCE = 0.95


def condition_ids(conditions: Conditions, features: Array, lengths: Array) -> list[str]:
    """Names that stay the same while the layers do. A shape is named after its nodes."""
    ids = []
    for kind, nodes, feature in zip(
        *(v.tolist() for v in (conditions.kind, conditions.nodes, conditions.feature))
    ):
        if kind in (AREA, LENGTH):
            ids.append(f"{KINDS[kind]}:{(features if kind == AREA else lengths)[feature]}")
        else:
            ids.append(f"{KINDS[kind]}:{'-'.join(map(str, dict.fromkeys(nodes)))}")
    return ids


class Ties(NamedTuple):
    """Control points on nodes, with their targets and sigmas in the plane."""

    ids: list[str]
    nodes: Array
    targets: Array
    sigmas: Array
    fates: Array

    @classmethod
    def judged(
        cls,
        names: Array,
        nodes: Array,
        targets: Array,
        sigmas: Array,
        is_suspect: Array,
        off: Sequence[str],
    ) -> Ties:
        """Suspected blunders are dropped, as are points that give one node two targets."""
        ids = [f"control:{name}" for name in names]
        fates = (
            np.where(np.isin(ids, list(off)), OFF, np.where(is_suspect, CONTRADICTS, KEPT))
            if ids
            else np.empty(0, int)
        )
        rows = np.flatnonzero(fates == KEPT)
        _, first, each = np.unique(nodes[rows], return_index=True, return_inverse=True)
        differs = (
            np.linalg.norm(targets[rows] - targets[rows[first[each]]], axis=1)
            > CLEAR * sigmas[rows]
        )
        fates[rows[np.isin(each, each[differs])]] = CONTRADICTS
        return cls(ids, nodes, targets, sigmas, fates)


@dataclass(frozen=True, eq=False)
class Conflation:
    crs: str | None
    solver: Solver
    #: The conditions that were asked for come first, and have these ids. Clearances follow them.
    ids: list[str]
    ties: Ties
    #: For each feature: its name, and its registered area in m² or NaN.
    names: Array
    registered: Array
    tolerance: tuple[float, float]
    #: For each node, in the target CRS: its plain warp, its adjusted place, and the plane's slopes.
    warped: Array
    adjusted: Array
    slopes: Array
    #: Of the adjusted nodes, in m².
    covariance: Array
    notices: tuple[Notice, ...]

    @cached_property
    def shifts(self) -> Array:
        """How far each node (n,) lies from its plain warp, in metres."""
        return np.linalg.norm(self.solver.xy - self.solver.warped, axis=1)

    @cached_property
    def areas(self) -> dict[str, Array]:
        """Columns for every feature, in m². The ``status`` is pass, fail or none."""
        solver, every = self.solver, np.arange(len(self.names))
        warped, new = (solver.equations.areas(xy, every)[0] for xy in (solver.warped, solver.xy))
        is_area, used = solver.conditions.kind == AREA, np.full(len(every), "", object)
        used[solver.conditions.feature[is_area]] = STATUSES[solver.fates[is_area]]
        passes = np.abs(new - self.registered) <= solver.tolerances
        return {
            "id": self.names,
            "registered": self.registered,
            "warped_area": warped,
            "new_area": new,
            "difference": new - self.registered,
            "tolerance": solver.tolerances,
            "status": np.where(np.isnan(self.registered), "none", np.where(passes, "pass", "fail")),
            "condition": used,
        }

    @cached_property
    def failing(self) -> Array:
        """The features that are out of tolerance, from the worst down."""
        rows = np.flatnonzero(self.areas["status"] == "fail")
        return rows[np.argsort(-np.abs(self.areas["difference"] / self.areas["tolerance"])[rows])]

    @cached_property
    def conditions(self) -> Layer:
        """Each condition as a line of three vertices, with its misclosures in degrees, m or m²."""
        solver, ties = self.solver, self.ties
        own = solver.conditions[: len(self.ids)]
        before, after = (
            solver.equations(own, xy)[0] * np.where(own.is_shape, 180 / np.pi, 1)
            for xy in (solver.warped, solver.xy)
        )
        missed = (
            np.linalg.norm(xy[ties.nodes] - ties.targets, axis=1)
            for xy in (solver.warped, solver.xy)
        )
        fates = np.concatenate(
            [
                solver.fates[: len(self.ids)],
                np.where(solver.given_up[ties.nodes], CROSSES, ties.fates),
            ]
        )
        columns = {
            "id": np.array(self.ids + ties.ids, object),
            "kind": np.array([*KINDS, "control"], object)[
                np.concatenate([own.kind, np.full(len(ties.ids), -1)])
            ],
            "status": STATUSES.astype(object)[fates],
            "reason": REASONS.astype(object)[fates],
            "before": np.concatenate([before, next(missed)]),
            "after": np.concatenate([after, next(missed)]),
        }
        at_node = self.adjusted[ties.nodes]
        tick = np.linalg.solve(
            self.slopes[ties.nodes], np.broadcast_to([[0.5], [0.5]], (len(at_node), 2, 1))
        )[..., 0]
        return Layer(
            "conditions",
            "LineString",
            np.vstack(
                [self._signs(own), np.stack([at_node - tick, at_node, at_node + tick], axis=1)]
            ),
            columns,
        )

    def _signs(self, conditions: Conditions) -> Array:
        """The marks (m, 3, 2) of a drawing: a square in a corner, a bar between parallel sides."""
        a, b, c, d = self.adjusted[conditions.nodes.T]
        metres = [
            np.linalg.norm(
                np.diff(self.solver.xy[conditions.nodes[:, k : k + 2]], axis=1), axis=2
            ).clip(1e-9)
            for k in (0, 2)
        ]
        size = np.minimum(np.minimum(*metres) / 4, 2)
        back, on = (a - b) * size / metres[0], (d - c) * size / metres[1]
        signs = np.stack([b + back, b + back + on, b + on], axis=1)
        rows = conditions.kind == PARALLEL
        signs[rows] = np.linspace((2 * a + b)[rows] / 3, (c + d)[rows] / 2, 3, axis=1)
        rows = conditions.kind == LENGTH
        signs[rows] = np.linspace(a[rows], b[rows], 3, axis=1)
        rows = conditions.kind == AREA
        members = self.solver.network.nodes_by_feature[conditions.feature[rows]].sign()
        middles = members @ self.adjusted / np.asarray(members.sum(axis=1))
        reach = (
            np.sqrt(
                conditions.value[rows]
                / np.abs(np.linalg.det(self.slopes[conditions.nodes[rows, 0]]))
            )
            / 12
        )
        signs[rows] = middles[:, None] + reach[:, None, None] * np.array([(-1, 0), (0, 0), (1, 0)])
        return signs

    def node_layers(self) -> list[Layer]:
        """Each node's shift from its plain warp, and its 95 % ellipse, both at their true size."""
        factor, back = confidence_factor(CONFIDENCE), np.linalg.inv(self.slopes)
        on_ground = Ellipses.from_covariance(self.adjusted, self.covariance, factor)
        drawn = Ellipses.from_covariance(
            self.adjusted, back @ self.covariance @ transposed(back), factor
        )
        node, moves = np.arange(len(self.shifts)).astype(str), self.solver.xy - self.solver.warped
        shifts = {
            "node": node,
            "shift_x": moves[:, 0],
            "shift_y": moves[:, 1],
            "shift": self.shifts,
        }
        axes = {
            "semi_major": on_ground.major,
            "semi_minor": on_ground.minor,
            "direction": on_ground.angle,
        }
        return [
            Layer("shifts", "LineString", np.stack([self.warped, self.adjusted], axis=1), shifts),
            Layer(
                "node_ellipses",
                "Polygon",
                drawn.rings(vertices=24),
                {"node": node, **axes, "confidence": np.full(len(node), CONFIDENCE)},
            ),
        ]

    def tally(self) -> dict[str, list[int]]:
        """For each kind of condition that there is, how many were kept, dropped and off."""
        kinds, statuses = (self.conditions.columns[name] for name in ("kind", "status"))
        counts = {
            kind: [int((statuses[kinds == kind] == s).sum()) for s in ("kept", "dropped", "off")]
            for kind in (*KINDS[:CLEARANCE], "control")
        }
        return {kind: own for kind, own in counts.items() if any(own)}

    @property
    def summary(self) -> str:
        kept, dropped, _ = np.sum([[0, 0, 0], *self.tally().values()], axis=0).tolist()
        line = text(
            "{nodes} nodes adjusted by {shift} (RMS), at a vertex sigma of {sigma}; {kept} "
            "conditions kept, {dropped} dropped",
            nodes=len(self.shifts),
            shift=self.length(float(np.sqrt(np.mean(self.shifts**2)))),
            sigma=self.length(self.solver.sigma),
            kept=kept,
            dropped=dropped,
        )
        if not (count := int(np.isfinite(self.registered).sum())):
            return line
        return text(
            "{line}; {passed} of {count} areas within tolerance",
            line=line,
            passed=count - len(self.failing),
            count=count,
        )

    def length(self, metres: float) -> str:
        """A length for people. Without a CRS, the target units were taken for metres."""
        return Units(bool(self.crs)).plain(metres)

    def _is_contradicted(self, features: Any) -> Array:
        asked, fates = self.solver.conditions, self.solver.fates
        return np.isin(features, asked.feature[(asked.kind == AREA) & (fates == CONTRADICTS)])

    def failure(self, feature: int) -> str:
        """What is wrong with a parcel that is out of tolerance."""
        values = {
            name: Figure(f"{abs(self.areas[name][feature]):.1f}")
            for name in ("registered", "new_area", "difference", "tolerance")
        }
        facts = text(
            "Parcel {name} has {new_area} m², and the register says {registered}. That is "
            "{difference} off, where {tolerance} is allowed.",
            name=self.names[feature],
            **values,
        )
        return (
            text("{facts} The register may have a typing error.", facts=facts)
            if self._is_contradicted(feature)
            else facts
        )

    def warnings(self) -> list[Notice]:
        columns, failing = self.conditions.columns, self.failing
        is_dropped = self._is_contradicted(failing)
        wrong, others = (self.names[failing[rows]].tolist() for rows in (is_dropped, ~is_dropped))
        surveyed = columns["id"][
            (columns["status"] == "dropped") & np.isin(columns["kind"], ("length", "control"))
        ].tolist()
        found = [
            (
                "area-error",
                wrong,
                text(
                    "The registered areas of {ids} contradict the drawing, and were not forced. "
                    "Check them for typing errors.",
                    ids=listed(wrong),
                ),
            ),
            (
                "out-of-tolerance",
                others,
                text(
                    "The areas of {ids} are out of tolerance. Check their boundaries and the "
                    "register.",
                    ids=listed(others),
                ),
            ),
            (
                "dropped",
                surveyed,
                text(
                    "The measurements {ids} contradict the rest, and were not forced. Check them.",
                    ids=listed(surveyed),
                ),
            ),
        ]
        return [
            *self.notices,
            *(Notice(code, message, tuple(ids)) for code, ids, message in found if ids),
        ]
