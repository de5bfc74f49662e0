"""Find the projection in which a sheet was drawn.

Each family's targets are mapped back onto the sheet, by a similarity and by an affine, while the
parameters that change its shape are adjusted too. Misses are measured on the sheet, where they
mean the same for every projection.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..control import Pairs, directions
from ..errors import InputError
from ..gdal_access import checked, osr
from ..geometry import Frame, bounds_of, lattice, widened, wrapped
from ..ground import apply_operation, ellipsoid_of, in_degrees, is_geographic, reproject_or_nan
from ..types import Array
from .longitudes import sheet_middle
from .projections import AZIMUTHAL, CONES, FAMILIES, LOCAL, Family, proj_string, starting_values

#: The search uses no more features than this.
MOST_FEATURES = 200
#: Misses are taken to follow Student's t with so many degrees, so that sloppy ones count for less.
TAILS = 4
#: What each parameter costs, in −2 log likelihood.
PRICE = 2.5
#: What leaving the local plane costs. The best of so many families gains this much by chance.
PRICE_OF_CHOOSING = 2 * np.log(len(FAMILIES))
#: In degrees: a projection's centre is expected within the sheet's span of it, or at least this.
NEAR = 3.0
#: The parameters of a similarity, of an affine, and of a second-order bend.
SIMILARITY, AFFINE, BEND = 4, 6, 12
#: A projected target CRS is left only for a plane that leaves less than this share of its misses.
WORTH_LEAVING = 0.8
#: In degrees of arc: a sheet whose corners may lie off the globe, or beyond a cone's cut.
VERY_WIDE = 40
#: In degrees: the step of a numerical derivative, and the longest step of the search.
_NUDGE, _STRIDE = 1e-3, 20


class Found(NamedTuple):
    #: Lower is better.
    score: float
    crs: str
    #: How many of its parameters were estimated. The choice of its family counts as one.
    estimated: int
    #: The typical miss, as a share of the control's radius.
    miss: float
    family: Family
    values: dict[str, float]


def find_projection(pairs: Pairs, crs: str, conformal: bool) -> Found | None:
    """The likeliest plane for targets in ``crs``; ``None`` if that CRS's own will do.

    ``conformal`` is for a model that cannot stretch the sheet one way more than the other.
    """
    pairs = pairs[np.random.default_rng(0).permutation(len(pairs))[:MOST_FEATURES]]
    if not (len(pairs) and np.isfinite(degrees := in_degrees(pairs.target, crs)).all()):
        return None
    sheet = _Sheet(pairs, degrees, ellipsoid_of(crs))
    sizes = (SIMILARITY,) if conformal else (SIMILARITY, AFFINE)
    trials = [sheet.adjusted(*start, size) for start in sheet.starts() for size in sizes]
    # Paper and draughtsmen bend a sheet too, and some projection would follow a part of that.
    # So the local plane also competes with the score of a bend in it.
    local = [trial for trial in trials if trial.family is LOCAL][-1]
    bent = sheet.adjusted(*next(sheet.starts()), BEND)
    trials.append(local._replace(score=bent.score))
    own = min(sheet.regressed(pairs.target, size)[1] for size in sizes)
    for found in sorted(trials, key=lambda trial: trial.score):
        if not is_geographic(crs) and not found.miss < WORTH_LEAVING * own:
            return None
        if _can_hold((found := sheet.upright(found)).crs, pairs.target, crs, sheet.span):
            return found
    return None


def _can_hold(plane: str, targets: Array, crs: str, span: float) -> bool:
    """Far from their middle, PROJ cannot invert some projections, or not precisely."""
    with suppress(InputError):
        there = reproject_or_nan(targets, crs, plane).reshape(-1, 2)
        # The sheet reaches beyond its control. Only a very wide one may reach off the globe.
        if span < VERY_WIDE and np.isfinite(there).all():
            there = np.vstack([there, lattice(widened(bounds_of(there), 0.2), 15)])
        again = reproject_or_nan(reproject_or_nan(there, plane, crs), crs, plane)
        return bool(np.abs(again - there).max() <= 1e-6 * Frame.around(there).scale)
    return False


class _Sheet:
    """The control, whose targets are ``degrees`` (n, end, 2)."""

    def __init__(self, pairs: Pairs, degrees: Array, ellipsoid: str) -> None:
        self.ellipsoid, self.lon = ellipsoid, sheet_middle(pairs.source, degrees[..., 0], 360)
        self.degrees = wrapped(degrees, self.lon, 360)
        lon, lat = np.radians(degrees.reshape(-1, 2).T)
        rays = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        x, y, z = rays.mean(axis=0)
        #: The middle on the globe, which round a pole is not that of the longitudes.
        self.centre = (
            np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(4).tolist()
        )
        self.span = float(np.degrees(np.arccos(np.clip((rays @ rays.T).min(), -1, 1))))
        frame = Frame.around(pairs.source)
        source = frame.reduce(pairs.source)
        if self._is_mirrored(source):
            source = source * (1, -1)
        self.normals = directions(source, pairs.is_line)
        self.wanted = (self.normals * source).sum(axis=-1).ravel()
        scale = Frame.around(pairs.target).scale / frame.scale
        sigmas = np.hypot(pairs.sigma_source * scale, pairs.sigma_target)
        self.weights = np.minimum(np.median(sigmas) / sigmas, 10) ** 2

    def _is_mirrored(self, source: Array) -> bool:
        local = self._projected(LOCAL, starting_values(LOCAL, self.centre)).reshape(-1, 2)
        local = np.nan_to_num(local, posinf=0, neginf=0)
        return bool(np.linalg.det((local - local.mean(axis=0)).T @ source.reshape(-1, 2)) < 0)

    def starts(self) -> Iterator[tuple[Family, dict[str, float]]]:
        """Each family that is worth trying, with the values from which to adjust it."""
        yield LOCAL, starting_values(LOCAL, self.centre)
        south, north = self.degrees[..., 1].min(), self.degrees[..., 1].max()
        middle = round(self.lon, 4), round((south + north) / 2, 4)
        for family in (family for family in FAMILIES if family.least_span <= self.span):
            lon, lat = self.centre if family in AZIMUTHAL else middle
            yield family, starting_values(family, (lon, lat), north - south)
            if family.key == "eqc":
                yield family, starting_values(family, (lon, 0))
            if family in AZIMUTHAL and abs(lat) > 40:
                yield replace(family, free=()), starting_values(family, (lon, 90 * np.sign(lat)))

    def _projected(self, family: Family, values: dict[str, float]) -> Array:
        """A bare pipeline is set up a hundred times as fast as a conversion between two CRSs."""
        options = osr.CoordinateTransformationOptions()
        options.SetOperation(
            "+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad +step "
            + proj_string(family, values, self.ellipsoid)
        )
        try:
            with checked(InputError):
                operation = osr.CoordinateTransformation(None, None, options)
        except InputError:
            return self.degrees + np.inf
        return apply_operation(operation, self.degrees)

    def _design(self, plane: Array, size: int) -> Array:
        """How the two equations of each feature depend on ``size`` parameters, as (2n, size)."""
        (x, y), (across, up) = plane.reshape(-1, 2).T, self.normals.reshape(-1, 2).T
        if size == SIMILARITY:
            return np.column_stack([across, up, across * x + up * y, up * x - across * y])
        terms = (1, x, y, x * x, x * y, y * y)[: size // 2]
        return np.column_stack([side * term for term in terms for side in (across, up)])

    def regressed(self, plane: Array, size: int) -> tuple[float, float, Array, Array]:
        """A robust fit: its −2 log likelihood, typical miss, parameters and equations' weights."""
        design, weights = self._design(Frame.around(plane).reduce(plane), size), self.weights
        for _ in range(5):
            root = np.repeat(np.sqrt(weights), 2)
            solved = np.linalg.lstsq(design * root[:, None], self.wanted * root, rcond=None)[0]
            squares = ((self.wanted - design @ solved) ** 2).reshape(-1, 2).sum(axis=1)
            # The floor lets the simplest of several exact fits win.
            variance = max(float((weights * squares).mean()) / 2, 1e-14)
            surprise = 1 + self.weights * squares / (TAILS * variance)
            weights = self.weights * (TAILS + 2) / (TAILS * surprise)
        deviance = len(design) * np.log(variance) + (TAILS + 2) * np.log(surprise).sum()
        return float(deviance), variance**0.5, solved, np.repeat(np.sqrt(weights), 2)

    def adjusted(self, family: Family, values: dict[str, float], size: int) -> Found:
        """The family's best member, found by Gauss–Newton steps from the ``values``."""
        unknowns, equations = size + len(family.free), len(self.wanted)
        # With too little control to tell, the local projection is taken.
        last_resort = 1e300 if family is LOCAL else np.inf
        best = Found(
            last_resort, proj_string(family, values, self.ellipsoid), 0, np.inf, family, values
        )
        if equations < unknowns + 3:
            return best
        price = PRICE * unknowns * equations / (equations - unknowns - 1)
        # A sheet that is stretched anyway is as likely to be a plain grid of degrees as anything.
        is_usual = family is LOCAL or (family.key == "eqc" and size == AFFINE)
        price += PRICE_OF_CHOOSING * (not is_usual)
        step, trial, start = np.zeros(len(family.free)), values, values
        # A parameter that the control hardly shows would otherwise wander round the earth.
        reach = max(self.span, _STRIDE)
        for _ in range(14):
            plane = self._projected(family, trial)
            fitted = self.regressed(plane, size) if np.isfinite(plane).all() else None
            # From far enough away, any family can mimic any gentle bend.
            strayed = sum((trial[name] - start[name]) ** 2 for name in family.free)
            cost = price + PRICE * strayed / max(self.span, NEAR) ** 2
            gain = best.score - (fitted[0] + cost) if fitted else -np.inf
            if fitted and gain > 0:
                values, crs = trial, proj_string(family, trial, self.ellipsoid)
                spent = len(family.free) if family is LOCAL else len(family.free) + 1
                best = Found(fitted[0] + cost, crs, spent, fitted[1], family, values)
                step = self._step(family, values, plane, *fitted[2:])
            else:
                step = step / 3
            if abs(gain) < 0.05 or not step.any():
                break
            moved = {
                name: np.clip(values[name] + change, start[name] - reach, start[name] + reach)
                for name, change in zip(family.free, step)
            }
            trial = values | {
                k: v if k == "lon_0" else np.clip(v, -89.9, 89.9) for k, v in moved.items()
            }
        return best

    def upright(self, found: Found) -> Found:
        """A cone's central meridian only turns the sheet, so take the one that is upright."""
        family, values = found.family, found.values
        is_polar = abs(values.get("lat_0", 0)) == 90
        if not (family.key in CONES or is_polar) or not np.isfinite(found.miss):
            return found

        def fitted(shift: float) -> tuple[float, float]:
            plane = self._projected(family, values | {"lon_0": values["lon_0"] + shift})
            _, miss, (*_, cos, sin), _ = self.regressed(np.nan_to_num(plane, posinf=0), SIMILARITY)
            return miss, float(np.degrees(np.arctan2(sin, cos)))

        miss, turn = fitted(0)
        shift = -turn / (((fitted(0.1)[1] - turn + 180) % 360 - 180) / 0.1 or np.inf)
        # A larger shift is that of a scan that lay askew, and may move the cone's cut onto it.
        if not (is_polar or abs(shift) < self.span / 2) or fitted(shift)[0] > 1.001 * miss:
            return found
        values = values | {"lon_0": round((values["lon_0"] + shift + 180) % 360 - 180, 4)}
        return found._replace(crs=proj_string(family, values, self.ellipsoid), values=values)

    def _step(
        self, family: Family, values: dict[str, float], plane: Array, solved: Array, root: Array
    ) -> Array:
        frame = Frame.around(plane)
        design = self._design(frame.reduce(plane), len(solved))
        nudged = [self._projected(family, values | {n: values[n] + _NUDGE}) for n in family.free]
        if not (nudged and np.isfinite(nudged).all()):
            return np.zeros(len(family.free))
        slopes = [
            (self._design(frame.reduce(p), len(solved)) - design) @ solved / _NUDGE for p in nudged
        ]
        system = np.column_stack([design, *slopes]) * root[:, None]
        step = np.linalg.lstsq(system, self.wanted * root, rcond=1e-9)[0][len(solved) :]
        return step * _STRIDE / max(np.abs(step).max(), _STRIDE)
