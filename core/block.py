"""From control on many sheets to one fit for each, with the block's own statistics."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping as Dictionary
from dataclasses import dataclass, replace

import numpy as np

from .adjustment.block.conditions import GROUND, Links
from .adjustment.block.solve import BlockSolution, solve_block, undetermined
from .adjustment.block.start import Placer
from .adjustment.solvability import require_lengths
from .adjustment.weights import weigh
from .assessment import readable_parameters, spread_out, variance_basis
from .control import ControlSet, Feature, Pairs, check_sigma, directions
from .errors import InputError, Notice, listed
from .fit import Fit, GlobalTest
from .mapping import Mapping
from .models import get_model
from .quality.layout import fold_notices
from .quality.reliability import level_per_feature, p_values
from .quality.verdict import global_test, verdict_notices
from .types import Array


@dataclass(frozen=True)
class Seam:
    """The RMS gap at the ties of two sheets, in ground units."""

    sheets: tuple[str, str]
    ties: int
    #: Under separate fits; ``None`` if a sheet's own ground control does not determine it.
    before: float | None
    after: float


@dataclass(frozen=True)
class Block:
    #: In each fit's control, a tie's target is where the other sheet puts it.
    fits: dict[str, Fit]
    seams: tuple[Seam, ...]
    redundancy: int
    sigma0: float | None
    global_test: GlobalTest | None
    flagged: tuple[str, ...]
    warnings: tuple[Notice, ...]


def adjust_block(
    control: ControlSet,
    model: str = "affine",
    *,
    models: Dictionary[str, str] | None = None,
    sigma_source: float | None = None,
    sigma_target: float | None = None,
    variance: str | None = None,
    robust: bool = False,
) -> Block:
    """Adjust every sheet at once. ``models`` gives single sheets another model.

    ``sigma_source`` is the default on sheets, both sides of a tie included, and ``sigma_target``
    on the ground. With no sigmas, the ground is exact and all sheets weigh equally on it.
    """
    check_sigma(sigma_source, "the sheets")
    check_sigma(sigma_target, "the ground")
    names, every = _links(control)
    spellings = Counter(name.casefold() for name in names)
    if alike := [name for name in names if spellings[name.casefold()] > 1]:
        raise InputError(f"The sheets {listed(alike)} differ only in case. Spell each one way.")
    if unknown := set(models or ()) - set(names):
        raise InputError(f"There is no sheet {listed(unknown)}. The control has {listed(names)}.")
    families = [get_model((models or {}).get(name, model)) for name in names]
    used, is_tie = control.roles == "control", every.sheets[:, 1] != GROUND
    require_lengths(every.pairs[control.roles != "off"])
    pairs, stated, notices = weigh(
        _tie_sigmas(every, is_tie, sigma_source), used, sigma_source, sigma_target
    )
    starts = Placer(Links(pairs, every.sheets)[used], len(names)).place(families, stated)
    sheets = [sheet for sheet in starts.placed if sheet is not None]
    if len(sheets) < len(names):
        raise undetermined([name for name, sheet in zip(names, starts.placed) if sheet is None])
    if not stated:
        on_sheets = np.array([*(s.source.scale / s.target.scale for s in sheets), 0])[every.sheets]
        pairs = replace(pairs, sigma_source=on_sheets[:, 0], sigma_target=on_sheets[:, 1])
    links, active = Links(pairs, every.sheets), used.copy()

    for turn in range(12):
        solution = solve_block(links[used], sheets, names)
        suspect, chances = _suspects(solution, links[used], stated and variance != "posterior")
        if not (robust and suspect.any()) or turn == 11:
            break
        sheets, used[np.flatnonzero(used)[suspect]] = solution.sheets, False
    flagged = active & ~used
    flagged[used] = suspect

    sigma0, redundancy = solution.adjustment.sigma0, solution.adjustment.redundancy
    test = global_test(sigma0, redundancy) if stated and sigma0 is not None else None
    basis, factor = variance_basis(variance, stated, sigma0, test)
    notices += [
        *control.notices,
        *verdict_notices(test, sigma0, pairs.ids[flagged & used], pairs.ids[active & ~used]),
    ]
    figures = {
        "redundancy": spread_out(solution.checks.shares.sum(axis=1), used),
        "p_value": spread_out(chances, used),
    }
    placer, fits = Placer(links, len(names)), {}
    ground = _on_ground(placer, dict(enumerate(solution.sheets)))
    for number, (name, sheet) in enumerate(zip(names, solution.sheets)):
        rows, sides = placer.touching(number)
        mapping = replace(sheet, parameter_covariance=factor * sheet.parameter_covariance)
        parameters, correlations = readable_parameters(mapping, sheet.parameter_covariance, factor)
        features = [
            _seen_from(control.features[row], placer.ends[row, side], ground[row, 1 - side])
            for row, side in zip(rows, sides)
        ]
        folds = [
            replace(n, message=f"{name}: {n.message}")
            for n in fold_notices(mapping, mapping.domain)
        ]
        notices += folds
        fits[name] = Fit(
            sheet.model.name, mapping, ControlSet(features, control.crs, control.source_units),
            sheet.model.formula, parameters, correlations, redundancy, sigma0, basis, used[rows],
            flagged[rows], mapping.domain, global_test=test, warnings=tuple(folds),
            reliability={key: values[rows] for key, values in figures.items()},
        )  # fmt: skip
    seams = _seams(links, names, used & is_tie, _on_ground(placer, starts.separate), ground)
    return Block(fits, seams, redundancy, sigma0, test, tuple(pairs.ids[flagged]), tuple(notices))


def _links(control: ControlSet) -> tuple[list[str], Links]:
    if not len(control):
        raise InputError("There is no control. Add features with their source_sheet.")
    if loose := [f.id for f in control if not f.source_sheet or f.source_sheet == f.target_sheet]:
        raise InputError(
            f"Features {listed(loose)} need a source_sheet, and a target_sheet that is another "
            "one or empty."
        )
    names = sorted({name for f in control for name in (f.source_sheet, f.target_sheet)} - {""})
    number = {name: i for i, name in enumerate(names)} | {"": GROUND}
    return names, Links(
        control.pairs, np.array([(number[f.source_sheet], number[f.target_sheet]) for f in control])
    )


def _tie_sigmas(links: Links, is_tie: Array, default: float | None) -> Pairs:
    """A tie's target is measured on a sheet, like its source."""
    pairs = links.pairs
    on_sheet = np.where(
        np.isnan(pairs.sigma_source), np.nan if default is None else default, pairs.sigma_source
    )
    return replace(
        pairs,
        sigma_target=np.where(is_tie & np.isnan(pairs.sigma_target), on_sheet, pairs.sigma_target),
    )


def _suspects(solution: BlockSolution, links: Links, by_sigmas: bool) -> tuple[Array, Array]:
    """A blunder smears over its sheets and their neighbours, so only the worst there is named."""
    adjustment, checks = solution.adjustment, solution.checks
    statistic, squares = checks.statistic, adjustment.weighted_squares
    believable = by_sigmas and bool(np.median(statistic) < 3 or adjustment.redundancy < 20)
    rounding = 1e-18 * float((adjustment.whitener**2).sum())
    chances = p_values(
        statistic, checks.freedom, squares + rounding, adjustment.redundancy, believable
    )
    worst = np.zeros(len(solution.sheets) + 1)
    np.maximum.at(worst, links.sheets, statistic[:, None])
    worst[GROUND], around = 0, worst.copy()
    np.maximum.at(around, links.sheets, worst[links.sheets].max(axis=1)[:, None])
    around[GROUND] = 0
    return (chances < level_per_feature(len(chances))) & (
        statistic >= 0.999 * around[links.sheets].max(axis=1)
    ), chances


def _on_ground(placer: Placer, mappings: Dictionary[int, Mapping]) -> Array:
    """Both sides (n, side, end, xy) of every feature; NaN on a sheet that has no mapping."""
    ground = np.where((placer.links.sheets == GROUND)[..., None, None], placer.ends, np.nan)
    for sheet, mapping in mappings.items():
        ground[placer.touching(sheet)] = mapping(placer.ends[placer.touching(sheet)])
    return ground


def _seen_from(feature: Feature, source: Array, target: Array) -> Feature:
    ends = len(feature.source)
    return Feature(feature.id, source[:ends].tolist(), target[:ends].tolist(), feature.role)


def _seams(
    links: Links, names: list[str], ties: Array, before: Array, after: Array
) -> tuple[Seam, ...]:
    def squares(ground: Array) -> Array:
        # Lines that only meet at the seam are compared there, at their nearest ends.
        apart = (
            np.nan_to_num(np.linalg.norm(ground[:, 0, :, None] - ground[:, 1, None], axis=-1))
            .reshape(-1, 4)
            .argmin(axis=1)
        )
        gap = ground[range(len(ground)), 0, apart // 2] - ground[range(len(ground)), 1, apart % 2]
        misses = (directions(ground[:, 1], links.pairs.is_line) * gap[:, None]).sum(axis=-1)
        return (misses**2).sum(axis=1) / (1 + links.pairs.is_line)

    rows, old, new = defaultdict(list), squares(before), squares(after)
    for row in np.flatnonzero(ties):
        rows[tuple(sorted(links.sheets[row]))].append(row)
    return tuple(
        Seam(
            (names[a], names[b]),
            len(own),
            None if np.isnan(old[own]).any() else float(np.sqrt(old[own].mean())),
            float(np.sqrt(new[own].mean())),
        )
        for (a, b), own in sorted(rows.items())
    )
