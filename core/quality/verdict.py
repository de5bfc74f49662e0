"""What the tests mean for the user, as warnings."""

from __future__ import annotations

from collections.abc import Iterator

from ..errors import Notice, naming, text
from ..types import Array
from .global_test import GlobalTest

#: A model is too simple for matched control whose residuals are this many times their scatter.
FAR_BEYOND_SCATTER = 2


def verdict_notices(
    test: GlobalTest | None, sigma0: float | None, ids: Array, flagged: Array, used: Array
) -> Iterator[Notice]:
    """Warn of flagged features and of a failed global test. Arrays are over all features."""
    yield from naming(
        ids[flagged & ~used],
        "left-out",
        "The robust fit left out {ids} as gross errors. Mend them, or switch them off.",
    )
    yield from naming(
        ids[flagged & used],
        "suspects",
        "Suspected blunders: {ids}. They are still in the fit. "
        "Mend them, switch them off, or use the robust fit.",
    )
    yield from global_test_notices(test, sigma0)


def global_test_notices(test: GlobalTest | None, sigma0: float | None) -> Iterator[Notice]:
    """Warn if the residuals are larger than the stated sigmas allow."""
    if test and sigma0 is not None and sigma0 > test.upper:
        message = text(
            "The residuals are {sigma0} times what the sigmas allow. Look for blunders, "
            "try a richer model, or state larger sigmas.",
            sigma0=f"{sigma0:.3g}",
        )
        yield Notice("global-test", message)


def scatter_notices(sigma0: float | None) -> Iterator[Notice]:
    """Warn if matched control misses by far more than the scatter that was measured on it."""
    if sigma0 is not None and sigma0 > FAR_BEYOND_SCATTER:
        message = text(
            "The residuals are {sigma0} times the scatter of the matches, so this model does not "
            "follow the map. Choose a richer one, or auto.",
            sigma0=f"{sigma0:.3g}",
        )
        yield Notice("too-simple", message)


def misfit_notices(distance: float, radius: float) -> Iterator[Notice]:
    """Warn if a typical residual ``distance`` is a large part of the control's ``radius``."""
    if distance > 0.05 * radius:
        message = text(
            "The residuals are a large part of the map's size, so the fit is of no use. "
            "Look for wrong pairs, try the robust fit, or choose a richer model."
        )
        yield Notice("misfit", message)
