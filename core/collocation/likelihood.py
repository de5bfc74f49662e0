"""Estimate the signal's covariance and the noise by restricted maximum likelihood."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize

from ..types import Array
from .kernels import Kernel, distances
from .sites import Sites
from .system import System

#: Larger problems are judged on three samples of about half this many equations.
MOST_EXACT = 1000


@dataclass(frozen=True, eq=False)
class TrendResiduals:
    """What the trend leaves. The noise is ``sites.noise`` plus a variance times ``unit_noise``."""

    sites: Sites
    unit_noise: Array  # (n, 2, 2)
    design: Array  # (n, 2, k)
    misses: Array  # (n, 2)

    def __getitem__(self, rows: Array) -> TrendResiduals:
        return TrendResiduals(*(column[rows] for column in vars(self).values()))

    def noisy(self, variance: float) -> Sites:
        return replace(self.sites, noise=self.sites.noise + variance * self.unit_noise)


def trend_step(system: System, residuals: TrendResiduals) -> tuple[Array, Array, float]:
    """Generalised least squares: the step of the trend, its covariance, and the squares left."""
    both = system.whiten(np.dstack([residuals.design, residuals.misses])).reshape(
        residuals.misses.size, -1
    )
    design, misses = both[:, :-1], both[:, -1]
    covariance = np.linalg.inv(design.T @ design)
    step = covariance @ (design.T @ misses)
    return step, covariance, float(((misses - design @ step) ** 2).sum())


def estimate_covariance(
    residuals: TrendResiduals, shapes: tuple[str, ...], reach: float | None, noise: float | None
) -> tuple[Kernel, float]:
    """The likeliest kernel and noise variance. ``reach`` and ``noise`` are held if given."""
    samples, size = _samples(residuals), max(float(np.mean(residuals.misses**2)), 1e-24)
    # Without a noise of known size, the overall scale has a closed form and needs no search.
    scalable = not residuals.sites.noise.any() and not noise
    free = np.array([reach is None, noise is None, not scalable])
    lower, upper = np.log([2e-3, 1e-9, 1e-6]), np.log([8, 1e4, 1e6])

    def judge(shape: str, searched: Array) -> tuple[float, Kernel, float]:
        logs = np.zeros(3)
        logs[free] = searched
        held = logs.clip(lower, upper)
        span, ratio, factor = np.exp(held)
        kernel = Kernel(shape, reach or float(span), float(size * factor))
        variance = float(ratio * kernel.variance) if noise is None else noise**2
        logarithm, squares, freedom = float(((logs - held) ** 2).sum()), 1e-30, 0
        for sample in samples:
            try:
                system = System(sample.noisy(variance), kernel)
                _, covariance, left = trend_step(system, sample)
            except np.linalg.LinAlgError:
                return 1e30, kernel, variance
            logarithm += system.log_determinant - np.linalg.slogdet(covariance)[1]
            squares, freedom = squares + left, freedom + sample.misses.size - len(covariance)
        if not scalable:
            return logarithm + squares, kernel, variance
        scale = max(squares / max(freedom, 1), 1e-12)
        scaled = replace(kernel, variance=scale * kernel.variance)
        return logarithm + freedom * np.log(scale), scaled, scale * variance

    guesses = np.log([(reach, noise, 1) for reach in (0.08, 0.4, 2) for noise in (1e-4, 0.02, 1)])
    starts = np.unique(guesses[:, free], axis=0) if free.any() else np.empty((1, 0))
    results = []
    for shape in shapes:
        start = starts[np.argmin([judge(shape, logs)[0] for logs in starts])]
        if free.any():
            simplex = start + np.vstack(
                [np.zeros(len(start)), np.diag(np.array([0.7, 1.5, 1])[free])]
            )
            options = {
                "initial_simplex": simplex,
                "xatol": 0.15,
                "fatol": 0.1,
                "maxfev": 40 * len(start),
            }
            start = optimize.minimize(
                lambda logs, s: judge(s, logs)[0], start, (shape,), "Nelder-Mead", options=options
            ).x
        results.append(judge(shape, start))
    return min(results, key=lambda result: result[0])[1:]


def _samples(residuals: TrendResiduals) -> list[TrendResiduals]:
    """A thin sample shows the long distances, and two clusters show the short ones."""
    count, most = len(residuals.misses), MOST_EXACT // (1 + residuals.sites.is_line.any())
    if count <= most:
        return [residuals]
    xy, order = residuals.sites.ends[:, 0], np.random.default_rng(0).permutation(count)
    first = xy[order[0]]
    second = xy[order[:20][np.linalg.norm(xy[order[:20]] - first, axis=1).argmax()]]
    clusters = [
        np.argsort(np.linalg.norm(xy - centre, axis=1))[: most // 2] for centre in (first, second)
    ]
    return [residuals[rows] for rows in (order[: most // 2], *clusters)]


def covariogram(residuals: TrendResiduals, bins: int = 24) -> Array:
    """Rows of distance and empirical covariance; the first is the variance, at distance 0."""
    rows = np.random.default_rng(0).permutation(len(residuals.misses))[:1000]
    sites, misses = residuals.sites[rows], residuals.misses[rows].ravel()
    xy, normals = sites.ends.reshape(-1, 2), sites.normals.reshape(-1, 2)
    apart, alike = distances(xy, xy), np.triu(normals @ normals.T, 1)
    slot = (apart / (0.6 * apart.max() + 1e-30) * bins).astype(int).ravel()
    weight, spread, product = (
        np.bincount(slot, values.ravel(), bins)[:bins]
        for values in (alike**2, alike**2 * apart, alike * np.outer(misses, misses))
    )
    seen = weight >= 3
    return np.vstack(
        [(0, np.mean(misses**2)), np.column_stack([spread, product])[seen] / weight[seen, None]]
    )
