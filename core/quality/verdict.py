"""The global test, and what the tests mean for the user."""

from __future__ import annotations

from collections.abc import Iterator

from scipy import special

from ..errors import Notice, listed, text
from ..fit import GlobalTest
from ..types import Array
from .reliability import SIGNIFICANCE


def global_test(sigma0: float, redundancy: int) -> GlobalTest:
    """Two-sided: does σ̂0 agree with 1, as it should if the sigmas and the model are right?"""
    tails = (1 - SIGNIFICANCE / 2, SIGNIFICANCE / 2)
    lower, upper = (float(special.chdtri(redundancy, tail) / redundancy) ** 0.5 for tail in tails)
    above = float(special.chdtrc(redundancy, redundancy * sigma0**2))
    return GlobalTest(lower, upper, 2 * min(above, 1 - above), lower <= sigma0 <= upper)


def verdict_notices(
    test: GlobalTest | None, sigma0: float | None, suspects: Array, left_out: Array
) -> Iterator[Notice]:
    if len(left_out):
        message = text(
            "The robust fit left out {ids} as gross errors. Mend them, or switch them off.",
            ids=listed(left_out),
        )
        yield Notice("left-out", message, tuple(left_out))
    if len(suspects):
        message = text(
            "Suspected blunders: {ids}. They are still in the fit. "
            "Mend them, switch them off, or use the robust fit.",
            ids=listed(suspects),
        )
        yield Notice("suspects", message, tuple(suspects))
    if test and sigma0 is not None and sigma0 > test.upper:
        message = text(
            "The residuals are {sigma0} times what the sigmas allow. Look for blunders, "
            "try a richer model, or state larger sigmas.",
            sigma0=f"{sigma0:.3g}",
        )
        yield Notice("global-test", message)


def misfit_notices(distance: float, radius: float) -> Iterator[Notice]:
    """With no sigmas there is no global test, but a fit this bad needs none."""
    if distance > 0.05 * radius:
        message = text(
            "The residuals are a large part of the map's size, so the fit is of no use. "
            "Look for wrong pairs, try the robust fit, or choose a richer model."
        )
        yield Notice("misfit", message)
