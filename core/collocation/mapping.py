"""A trend plus the signal that collocation predicts."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..geometry import transposed
from ..models.mapping import Mapping
from ..models.parametric import ParametricMapping
from ..types import Array
from .kernels import Kernel, row_strips
from .noise_field import NoiseField
from .patches import Patch
from .sites import Sites
from .sums import CellSum, Sum

if TYPE_CHECKING:
    from .system import System


@dataclass(eq=False)
class CollocationMapping(Mapping):
    trend: ParametricMapping
    kernel: Kernel
    sites: Sites
    patches: list[Patch]
    #: The variance that no neighbour predicts. Every converted point has it.
    nugget: float
    #: Distance (reduced) and empirical covariance, for the report.
    covariogram: Array
    #: How far the signal may be off, as a share of the control's radius, for the sake of speed.
    tolerance: float = 0.0
    #: Where that variance differs from place to place, ``nugget`` is only its median.
    noise_field: NoiseField | None = None
    _kept: dict[int, tuple[System, Array]] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        self.domain = self.trend.domain

    def _shares(self, xy: Array) -> Iterator[tuple[int, Any, Array]]:
        """Each patch that counts, the positions where it does, and its share there."""
        if len(self.patches) == 1:
            yield 0, slice(None), np.ones(len(xy))
            return
        total, parts = np.zeros(len(xy)), []
        for number, patch in enumerate(self.patches):
            reach = patch.cell + patch.band / 2 * np.array([[-1], [1]])
            rows = np.flatnonzero(((xy > reach[0]) & (xy < reach[1])).all(axis=1))
            if len(rows):
                parts.append((number, rows, patch.influence(xy[rows])))
                total[rows] += parts[-1][2]
        yield from ((number, rows, share / total[rows]) for number, rows, share in parts)

    @cached_property
    def _sums(self) -> list[Sum]:
        """One for each patch. A point's two equations are one term."""
        sums: list[Sum] = []
        for patch in self.patches:
            ends, line = self.sites.ends[patch.rows], self.sites.is_line[patch.rows]
            first = np.where(line[:, None], patch.weights[:, 0], patch.weights.sum(axis=1))
            places = np.vstack([ends[:, 0], ends[line, 1]])
            weights = np.vstack([first, patch.weights[line, 1]]).T
            if self.tolerance and len(places) > 60:
                allowed = self.tolerance * self.trend.target.scale
                degree = 9 if self.tolerance < 1e-7 else 5
                sums.append(CellSum(self.kernel, places, weights, allowed, degree))
            else:
                sums.append(Sum(self.kernel, places, weights))
        return sums

    def for_warping(self, tolerance: float = 1e-9) -> Mapping:
        return replace(self, tolerance=tolerance)

    @property
    def included_noise(self) -> float:
        return self.nugget

    def _signal(self, xy: Array) -> Array:
        signal = np.zeros_like(xy)
        for number, rows, share in self._shares(xy):
            signal[rows] += share[:, None] * self._sums[number].values(xy[rows])
        return signal

    def _forward(self, xy: Array) -> Array:
        return self.trend._forward(xy) + self._signal(self.trend.source.reduce(xy))

    def _jacobian(self, xy: Array) -> Array:
        reduced = self.trend.source.reduce(xy)
        # The patches' shares vary too, so the slope is taken numerically.
        if len(self.patches) > 1:
            here, step = self._signal(reduced), 1e-6
            slopes = (
                np.stack([self._signal(reduced + n) - here for n in step * np.eye(2)], -1) / step
            )
        else:
            slopes = self._sums[0].slopes(reduced)
        return self.trend._jacobian(xy) + slopes / self.trend.source.scale

    def _system(self, number: int) -> tuple[System, Array]:
        """A patch's factor and whitened trend design. They are large, so few are kept."""
        from .system import System

        if (kept := self._kept.get(number)) is None:
            sites = self.sites[self.patches[number].rows]
            system = System(sites, self.kernel)
            kept = system, system.whiten(sites.design(self.trend))
            self._kept = dict(list(self._kept.items())[-3:]) | {number: kept}
        return kept

    def _covariance(self, xy: Array) -> Array:
        reduced = self.trend.source.reduce(xy)
        noise = self.noise_field(reduced)[:, None, None] if self.noise_field else self.nugget
        covariance = np.where(np.isfinite(xy[:, :1, None]), noise * np.eye(2), np.nan)
        for number, rows, share in self._shares(reduced):
            (system, design), indices = self._system(number), np.arange(len(xy))[rows]
            for strip in row_strips(len(indices), len(system.xy), 2_000_000):
                at = indices[strip]
                explained, known = system.explained(reduced[at], design)
                unknown = self.trend.by_parameter(xy[at]) - known
                part = self.kernel.own(reduced[at])[:, None, None] * np.eye(2) - explained
                part += unknown @ self.trend.parameter_covariance @ transposed(unknown)
                covariance[at] += share[strip, None, None] * part
        return covariance

    def joint_covariance(self, xy: Array) -> Array | None:
        if len(self.patches) > 1:
            return None
        (system, design), reduced = self._system(0), self.trend.source.reduce(xy)
        explained, known = system.explained(reduced, design, joint=True)
        unknown = (self.trend.by_parameter(xy) - known).reshape(2 * len(xy), -1)
        prior = np.einsum("ab,ij->aibj", self.kernel.between(reduced, reduced), np.eye(2))
        of_trend = unknown @ self.trend.parameter_covariance @ unknown.T
        return prior - explained + of_trend.reshape(prior.shape)

    def to_dict(self) -> dict[str, Any]:
        field = self.noise_field
        varying = {name: getattr(field, name).tolist() for name in ("xy", "variances") if field}
        return {
            "kind": "collocation",
            **({"noise_field": varying} if varying else {}),
            "trend": self.trend.to_dict(),
            "kernel": asdict(self.kernel),
            "nugget": self.nugget,
            "covariogram": self.covariogram.tolist(),
            "sites": {name: column.tolist() for name, column in vars(self.sites).items()},
            "patches": [
                {k: np.asarray(v).tolist() for k, v in vars(p).items()} for p in self.patches
            ],
        }

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> CollocationMapping:
        varying = {name: np.array(v, float) for name, v in saved.get("noise_field", {}).items()}
        return cls(
            ParametricMapping.from_dict(saved["trend"]),
            Kernel(**saved["kernel"]),
            Sites(**{name: np.array(column) for name, column in saved["sites"].items()}),
            [
                Patch(np.array(p["cell"]), p["band"], np.array(p["rows"]), np.array(p["weights"]))
                for p in saved["patches"]
            ],
            float(saved["nugget"]),
            np.array(saved["covariogram"], float).reshape(-1, 2),
            noise_field=NoiseField(**varying) if varying else None,
        )
