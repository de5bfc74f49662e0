"""What a conflation has found, as figures, warnings and map layers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...errors import Figure, Notice, naming, text
from ...fitting.layers import Layer
from ...geometry import length_of, transposed
from ...quality.ellipses import Ellipses, confidence_factor
from ...quality.units import Units
from ...types import Array
from .conditions import (
    AREA,
    BEARING,
    CLEARANCE,
    CONTRADICTS,
    CROSSES,
    FIELD_WORK,
    HARMS,
    KINDS,
    LENGTH,
    ON_BOUNDARY,
    PARALLEL,
    Conditions,
)
from .harm import Harm
from .measurements import SurveyedNodes
from .network import vectors_of
from .onto import OnReference
from .solver import Solver

#: What became of a condition, by its fate.
STATUSES = np.array(["kept", "dropped", "dropped", "dropped", "off", "dropped"], object)
_HARMS = "would put an area out of tolerance"
REASONS = np.array(
    ["", "contradicts the rest", "would move a node too far", "would cross a boundary", "", _HARMS],
    object,
)
#: If more than this share of the field work is dropped, the cause is a common one.
_MANY_DROPPED = 0.2
#: In metres: the most that a corner's mark measures, and half the mark of a surveyed node.
_CORNER_MARK, _TICK = 2, 0.5
CONFIDENCE = 0.95


def condition_ids(
    conditions: Conditions, features: Array, lines: Array, points: Array
) -> list[str]:
    """Names that stay the same while the layers do. A shape is named after its nodes."""
    ids, names = [], {AREA: features, LENGTH: lines, BEARING: lines, ON_BOUNDARY: points}
    columns = conditions.kind.tolist(), conditions.nodes.tolist(), conditions.feature.tolist()
    for kind, nodes, feature in zip(*columns):
        name = names[kind][feature] if kind in names else "-".join(map(str, dict.fromkeys(nodes)))
        ids.append(f"{KINDS[kind]}:{name}")
    return ids


def _ticks(places: Array, from_metres: Array) -> Array:
    """A short diagonal line (n, 3, 2) through each place, by the matrices (n, 2, 2) there."""
    half = from_metres @ (_TICK, _TICK)
    return np.stack([places - half, places, places + half], axis=1)


@dataclass(frozen=True, eq=False)
class Conflation:
    crs: str | None
    solver: Solver
    #: The conditions that were asked for come first, and have these ids. Clearances follow them.
    ids: list[str]
    surveyed: SurveyedNodes
    #: For each feature: its name, and its registered area in m² or NaN.
    names: Array
    registered: Array
    tolerance: tuple[float, float]
    #: For each node (n, 2), in the target CRS: its plain warp and its adjusted place.
    warped: Array
    adjusted: Array
    #: The plain warp in metres (n, 2).
    plain: Array
    #: At each node (n, 2, 2), from a small change in the target CRS to metres.
    to_metres: Array
    #: Of the adjusted nodes, in m².
    covariance: Array
    notices: tuple[Notice, ...]
    on_reference: OnReference | None = None

    @cached_property
    def shifts(self) -> Array:
        """How far each node (n,) lies from its plain warp, in metres."""
        return length_of(self.solver.xy - self.plain)

    @cached_property
    def areas(self) -> dict[str, Array]:
        """Columns for every feature, in m². The ``status`` is pass, fail or none."""
        solver, every = self.solver, np.arange(len(self.names))
        warped, new = (solver.equations.areas(xy, every)[0] for xy in (self.plain, solver.xy))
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
        solver, surveyed = self.solver, self.surveyed
        own = solver.conditions[: len(self.ids)]

        def misclosures(xy: Array) -> Array:
            of_own = solver.equations(own, xy)[0] * np.where(own.is_angle, 180 / np.pi, 1)
            return np.concatenate([of_own, length_of(xy[surveyed.nodes] - surveyed.targets)])

        of_surveyed = np.where(solver.given_up[surveyed.nodes], CROSSES, surveyed.fates)
        of_surveyed[solver.freed[surveyed.nodes]] = HARMS
        fates = np.concatenate([solver.fates[: len(own)], of_surveyed])
        kinds = [KINDS[kind] for kind in own.kind.tolist()] + ["control"] * len(surveyed.ids)
        columns = {
            "id": np.array(self.ids + surveyed.ids, object),
            "kind": np.array(kinds, object),
            "status": STATUSES[fates],
            "reason": REASONS[fates],
            "before": misclosures(self.plain),
            "after": misclosures(solver.xy),
        }
        ticks = _ticks(self.adjusted[surveyed.nodes], np.linalg.inv(self.to_metres[surveyed.nodes]))
        return Layer("conditions", "LineString", np.vstack([self._marks(own), ticks]), columns)

    def _marks(self, conditions: Conditions) -> Array:
        """As (m, 3, 2): a square in a corner, a bar between parallel sides, a dash in a parcel."""
        nodes, xy = conditions.nodes, self.solver.xy
        a, b, c, d = self.adjusted[nodes.T]
        ab, cd = (
            length_of(vectors_of(xy, ends)).clip(1e-9)[:, None] for ends in np.hsplit(nodes, 2)
        )
        size = np.minimum(np.minimum(ab, cd) / 4, _CORNER_MARK)
        back, on = (a - b) * size / ab, (d - c) * size / cd
        marks = np.stack([b + back, b + back + on, b + on], axis=1)
        rows = conditions.kind == PARALLEL
        marks[rows] = np.linspace((2 * a + b)[rows] / 3, (c + d)[rows] / 2, 3, axis=1)
        rows = conditions.kind == LENGTH
        marks[rows] = np.linspace(a[rows], b[rows], 3, axis=1)
        rows = conditions.kind == BEARING
        marks[rows] = np.linspace(a[rows], (3 * a + b)[rows] / 4, 3, axis=1)
        rows = conditions.kind == ON_BOUNDARY
        to_target = np.linalg.inv(self.to_metres[nodes[rows, 0]])
        arms = conditions.point[rows] - xy[nodes[rows, 0]]
        marks[rows] = _ticks(a[rows] + np.einsum("nij,nj->ni", to_target, arms), to_target)
        rows = conditions.kind == AREA
        members = self.solver.network.nodes_by_feature[conditions.feature[rows]].sign()
        middles = members @ self.adjusted / np.asarray(members.sum(axis=1))
        side = np.sqrt(
            conditions.value[rows] / np.abs(np.linalg.det(self.to_metres[nodes[rows, 0]]))
        )
        marks[rows] = middles[:, None] + side[:, None, None] / 12 * [(-1, 0), (0, 0), (1, 0)]
        return marks

    def boundaries(self) -> Layer | None:
        """Each edge, and whether it lies on the reference, if there is one."""
        if self.on_reference is None:
            return None
        statuses = np.where(self.on_reference.is_along, "reference", "free")
        ends = self.adjusted[self.solver.network.edges]
        return Layer("boundaries", "LineString", ends, {"status": statuses})

    def node_layers(self) -> list[Layer]:
        """Each node's shift from its plain warp, and its 95 % ellipse, both at their true size."""
        factor, back = confidence_factor(CONFIDENCE), np.linalg.inv(self.to_metres)
        on_ground, drawn = (
            Ellipses.from_covariance(self.adjusted, covariance, factor)
            for covariance in (self.covariance, back @ self.covariance @ transposed(back))
        )
        node, (x, y) = np.arange(len(back)).astype(str), (self.solver.xy - self.plain).T
        shifts = {"node": node, "shift_x": x, "shift_y": y, "shift": self.shifts}
        ellipses = {
            "node": node,
            "semi_major": on_ground.major,
            "semi_minor": on_ground.minor,
            "direction": on_ground.angle,
            "confidence": np.full(len(node), CONFIDENCE),
        }
        return [
            Layer("shifts", "LineString", np.stack([self.warped, self.adjusted], axis=1), shifts),
            Layer("node_ellipses", "Polygon", drawn.rings(vertices=24), ellipses),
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
        if self.on_reference is not None:
            share = Figure(f"{100 * self.on_reference.share:.1f}")
            more = text("{share} % of the boundaries lie on the reference", share=share)
            line = text("{line}; {more}", line=line, more=more)
        count = int(np.isfinite(self.registered).sum())
        of_areas = {"line": line, "passed": count - len(self.failing), "count": count}
        return (
            text("{line}; {passed} of {count} areas within tolerance", **of_areas)
            if count
            else line
        )

    def length(self, metres: float) -> str:
        """A length for people. Without a CRS, the target units were taken for metres."""
        return Units(bool(self.crs)).plain(metres)

    def _is_contradicted(self, features: Any) -> Array:
        asked, fates = self.solver.conditions, self.solver.fates
        return np.isin(features, asked.feature[(asked.kind == AREA) & (fates == CONTRADICTS)])

    def _is_spoilt(self, features: Any) -> Array:
        """Whether they pass after a plain warp. Only the reference may make such a one fail."""
        misses = np.abs(self.areas["warped_area"] - self.registered)
        return (misses <= self.solver.tolerances)[features] & (self.on_reference is not None)

    def failure(self, feature: int) -> str:
        """What is wrong with a parcel that is out of tolerance."""
        values = {
            name: Figure(f"{abs(self.areas[name][feature]):.1f}")
            for name in ("registered", "warped_area", "new_area", "difference", "tolerance")
        }
        facts = text(
            "Parcel {name} has {new_area} m², and the register says {registered}. That is "
            "{difference} off, where {tolerance} is allowed. A plain warp gives {warped_area}.",
            name=self.names[feature],
            **values,
        )
        if self._is_spoilt(feature):
            return text("{facts} The reference gives it that area.", facts=facts)
        if self._is_contradicted(feature):
            return text("{facts} The register may have a typing error.", facts=facts)
        return facts

    def warnings(self) -> list[Notice]:
        return [*self.notices, *self._of_areas(), *self._of_measurements()]

    def _of_areas(self) -> list[Notice]:
        is_spoilt = self._is_spoilt(self.failing)
        is_contradicted = self._is_contradicted(self.failing) & ~is_spoilt
        wrong = naming(
            self.names[self.failing[is_contradicted]],
            "area-error",
            "The registered areas of {ids} contradict the drawing, and were not forced. "
            "Check them for typing errors.",
        )
        spoilt = naming(
            self.names[self.failing[is_spoilt]],
            "reference-area",
            "The areas of {ids} pass after a plain warp, and fail on the reference's boundaries. "
            "Check whether those have changed, or give a smaller reach.",
        )
        others = naming(
            self.names[self.failing[~is_contradicted & ~is_spoilt]],
            "out-of-tolerance",
            "The areas of {ids} are out of tolerance. Check their boundaries and the register.",
        )
        return wrong + spoilt + others

    def _of_measurements(self) -> list[Notice]:
        columns = self.conditions.columns
        is_field_work = np.isin(columns["kind"], [KINDS[kind] for kind in FIELD_WORK])
        is_dropped = columns["status"] == "dropped"
        is_lost = is_dropped & (is_field_work | (columns["kind"] == "control"))
        does_harm = is_lost & (columns["reason"] == _HARMS)
        notices = naming(
            columns["id"][is_lost & ~does_harm],
            "dropped",
            "The measurements {ids} contradict the rest, and were not forced. Check them.",
        )
        if does_harm.any():
            worst = max(self.solver.harms, key=self._excess)
            areas = (
                worst.area,
                self.areas["warped_area"][worst.feature],
                self.registered[worst.feature],
            )
            notices += naming(
                columns["id"][does_harm],
                "would-harm",
                "The measurements {ids} would put areas out of tolerance, and were not forced. "
                "Parcel {name} would go from {before} to {after} m², against {registered} in the "
                "register. Check them.",
                name=self.names[worst.feature],
                **{k: Figure(f"{v:.1f}") for k, v in zip(("after", "before", "registered"), areas)},
            )
        dropped = int((is_dropped & is_field_work).sum())
        count = int(((columns["status"] != "off") & is_field_work).sum())
        if dropped > max(_MANY_DROPPED * count, 2):
            message = text(
                "{dropped} of {count} measurements were dropped. Check that lengths are in "
                "metres, and the unit of bearings, or state a vertex sigma above {sigma}.",
                dropped=dropped,
                count=count,
                sigma=self.length(self.solver.sigma),
            )
            notices.append(Notice("many-dropped", message))
        return notices

    def _excess(self, harm: Harm) -> float:
        """By how many tolerances a parcel would have missed its registered area."""
        miss = abs(harm.area - self.registered[harm.feature])
        return float(miss / self.solver.tolerances[harm.feature])
