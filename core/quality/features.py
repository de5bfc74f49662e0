"""Each feature's reliability, in target units."""

from __future__ import annotations

import numpy as np

from ..adjustment.estimate import Estimate
from ..control import directions
from ..geometry import eigen, lattice, solve_2x2, transposed
from ..types import Array
from .reliability import UNCHECKED, Checks, detectable


def checks_of(solved: Estimate) -> Checks:
    """How each feature of an estimate is checked by the others."""
    adjustment = solved.adjustment
    return Checks.of(adjustment.design, adjustment.cofactor, adjustment.misclosure)


def leave_one_out(solved: Estimate, checks: Checks) -> Array:
    """How far each feature would miss a fit without it. For a line, the RMS of its two ends."""
    misses = solve_2x2(solved.adjustment.whitener, checks.left_out)
    squares = (misses**2).sum(axis=1) / (1 + solved.pairs.is_line)
    return np.sqrt(squares) * solved.target.scale


def smallest_blunders(solved: Estimate, checks: Checks, prior: bool) -> tuple[Array, Array]:
    """Each feature's smallest detectable blunder (n, end or xy), and how far it moves the map.

    A blunder moves a point's target, or a line's two target ends across the line. It is taken
    in the direction where it shows least.
    """
    adjustment, pairs = solved.adjustment, solved.pairs
    count, by_target = len(pairs), adjustment.by_observation[:, :, 4:]
    normal = directions(pairs.target, pairs.is_line)[:, 0]
    across = np.einsum("ncei,ni->nce", by_target.reshape(count, 2, 2, 2), normal)
    felt = np.where(pairs.is_line[:, None, None], across, by_target[:, :, :2])
    along_axes = transposed(checks.axes) @ felt
    shown, ways = eigen(transposed(along_axes) @ (checks.shares[..., None] * along_axes))

    variance = 1.0 if prior else (adjustment.sigma0 or np.nan) ** 2
    needed = variance * detectable(count, None if prior else adjustment.redundancy)
    checked = (checks.shares[:, 0] > UNCHECKED) & (shown[:, 0] > 0) & np.isfinite(needed)
    size = np.sqrt(needed / np.where(checked, shown[:, 0], np.nan))
    blunders = size[:, None] * ways[:, :, 0]

    pull = np.einsum("nck,nc->nk", adjustment.design, np.einsum("nce,ne->nc", felt, blunders))
    mapping = solved.mapping()
    response = (
        mapping.by_parameter(lattice(mapping.domain, 3)).reshape(18, -1) @ adjustment.cofactor
    )
    moves = (pull @ response.T).reshape(count, 9, 2)
    return blunders * solved.target.scale, np.sqrt((moves**2).sum(axis=2).max(axis=1))
